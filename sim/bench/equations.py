"""A tunable core's equations in floating point, under any sequence of tuning codes.

The samples pass through the graph's nodes in turn. Each form of section has its own equations, which are
written from `docs/fixed-point.md` and `docs/delays.md` and use only the stored coefficients and word lengths.
On purpose they share no code with the graph, the network, the sizing or the golden model. Look-ahead does not
appear: but for rounding, it must give the plain recursion under any sequence of codes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...design.compiled import compiled
from ...design.core.core import Core
from ...design.graph.allpass import AllPass
from ...design.graph.analogue import OnePole, StateVariable
from ...design.graph.blocks import Branch, Section
from ...design.measure.probe import Values, through_nodes
from ...design.measure.section_probes import plain_denominator, table_entries

Errors = Callable[[tuple[int, ...]], Values]
"""Gives an array of this shape, in LSBs, whose values are added where the core rounds a word."""


class Solution(NamedTuple):
    """The equations' answer to one channel's samples, in LSBs."""

    lanes: Values
    """A row for each output, and a column for each lane, before they saturate."""
    state_peaks: Values
    """At each sample, the size of the largest state that can overflow. That of an analogue section cannot."""


@compiled
def _allpass(x: Any, a: Any, choices: Any, line: Any, glide: bool, errors: Any) -> Any:
    """Sample k has the denominator `a[choices[k]]`, behind a delay line of `line[k]` samples."""
    order = a.shape[1] - 1
    y = np.zeros(len(x))
    for k in range(len(x)):
        total = errors[k]
        for j in range(min(order, k) + 1):
            read = k - j - (line[k] if glide else line[k - j])
            if read >= 0:
                total += a[choices[k], order - j] * x[read]
            if j > 0:
                total -= a[choices[k], j] * y[k - j]
        y[k] = total
    return y


@compiled
def _first_order_section(x: Any, h: Any, errors: Any) -> Any:
    """The low-pass and the all-pass output, as two rows."""
    outputs = np.zeros((2, len(x)))
    s = 0.0
    for i in range(len(x)):
        low = s + h[i] * (x[i] - s) + errors[i]
        s = 2 * low - s
        outputs[0, i] = low
        outputs[1, i] = 2 * low - x[i]
    return outputs


@compiled
def _second_order_section(x: Any, g: Any, h: Any, k: Any, errors: Any) -> Any:
    """The low-pass and the all-pass output, as two rows."""
    outputs = np.zeros((2, len(x)))
    s1 = 0.0
    s2 = 0.0
    for i in range(len(x)):
        drive = x[i] - s2 - (g[i] + k[i]) * s1 + errors[i, 0]
        band = s1 + h[i] * drive + errors[i, 1]
        low = s2 + g[i] * band + errors[i, 2]
        s1 = 2 * band - s1
        s2 = 2 * low - s2
        outputs[0, i] = low
        outputs[1, i] = x[i] - 2 * k[i] * band
    return outputs


@compiled
def _resonator(x: Any, g: Any, n: Any, b: Any, q: Any, errors: Any) -> Any:
    """The band-pass output."""
    band = np.zeros(len(x))
    real = 0.0
    imag = 0.0
    for i in range(len(x)):
        w = real + q[i] * imag + errors[i, 0]
        drive = b[i] * (x[i] - w) + errors[i, 1]
        sheared = w + 2 * drive + g[i] * imag + errors[i, 2]
        imag = imag + n[i] * sheared + errors[i, 3]
        real = sheared + (g[i] - q[i]) * imag + errors[i, 4]
        band[i] = w + drive
    return band


def core_denominators(core: Core, section: AllPass, codes: Values) -> Values:
    """A row [1, a_1, ..., a_N] for each code of mu, in the platform's longest float."""
    if core.structure != "direct":
        return plain_denominator(section, codes / 2**core.tune_fraction_bits)
    # A direct core rounds each power of mu, and then each a_n(mu), to `weight_bits` fraction bits.
    one = 1 << core.weight_bits
    mu = codes.astype(object) * (one >> core.tune_fraction_bits)
    power = np.full(len(codes), one, dtype=object)
    total = np.zeros((len(codes), section.order), dtype=object)
    for row in section.c:
        total = total + np.outer(power, np.array([int(c * one) for c in row], dtype=object))
        power = (power * mu + one // 2) // one
    return np.insert((total + one // 2) // one, 0, one, axis=1).astype(np.longdouble) / np.longdouble(one)


class TimeVarying:
    """What a tunable core computes under a sequence of codes. `glide` matters only if a delay line moves."""

    def __init__(self, core: Core, codes: Values, *, glide: bool) -> None:
        self._graph = graph = core.design.graph
        self._glide = glide
        codes = np.clip(codes, *core.code_range).astype(np.int64)
        self._line = np.zeros(len(codes), dtype=np.int64)
        """The delay line's length at each sample."""
        if line := graph.delay_line:
            unit = 2**core.tune_fraction_bits
            self._line = np.clip((codes + unit // 2) // unit - graph.order, line.shortest, line.longest)
            codes = codes - (self._line + graph.order) * unit
        used, self._choices = np.unique(codes, return_inverse=True)
        self._denominators = {
            each: core_denominators(core, each, used).astype(float, order="C") for each in graph.allpasses
        }
        self._weights = {
            name: (table_entries(table, used).astype(float) / 2**table.fraction_bits)[self._choices]
            for name, table in graph.tables.items()
        }

    def solve(self, x: Values, errors: Errors) -> Solution:
        """The answer to these samples, with these rounding errors."""
        states = [np.zeros(len(x))]
        # The taps of the very first section read the delay line, and no others do.
        lines = iter([self._line])

        def through(branch: Branch, signal: Values, _: int) -> Values:
            signal = np.pad(signal, (branch.delay, 0))[: len(x)]
            for section in branch.sections:
                signal = self._section(section, signal, next(lines, 0 * self._line), errors)
                if isinstance(section, AllPass):
                    states.append(signal)
            return branch.sign * signal

        lanes = through_nodes(self._graph, x, through)
        return Solution(np.column_stack(lanes), np.abs(states).max(axis=0))

    def _section(self, section: Section, x: Values, line: Values, errors: Errors) -> Values:
        if isinstance(section, AllPass):
            return _allpass(x, self._denominators[section], self._choices, line, self._glide, errors(x.shape))
        w = self._weights
        if isinstance(section, OnePole):
            low, whole = _first_order_section(x, w[section.h], errors(x.shape))
            return low if section.output == "low" else whole
        if isinstance(section, StateVariable):
            low, whole = _second_order_section(
                x, w[section.g], w[section.h], w[section.k], errors((len(x), 3))
            )
            return low if section.output == "low" else whole
        q = w[section.q] if section.q else np.zeros(len(x))
        band = _resonator(x, w[section.g], w[section.n], w[section.b], q, errors((len(x), 5)))
        return band if section.output == "band" else x - band
