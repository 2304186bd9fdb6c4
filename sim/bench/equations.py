"""A tunable core's equations in floating point, under any sequence of tuning codes.

They are written from `docs/fixed-point.md` and `docs/delays.md`, and use only the stored coefficients and
word lengths. On purpose they share nothing with the network, the sizing or the golden model. Look-ahead does
not appear: but for rounding, it must give the plain recursion under any sequence of codes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...design.compiled import compiled
from ...design.graph.allpass import AllPass
from ...design.graph.blocks import Branch
from ...design.measure.probe import Values
from ...design.measure.section_probes import table_entries
from ...design.network.core import Core

Errors = Callable[[tuple[int, ...]], Values]
"""Gives an array of this shape, in LSBs, whose values are added where the core rounds a word."""


class Solution(NamedTuple):
    """The equations' answer to one channel's samples, in LSBs."""

    lanes: Values
    """A row for each output, and a column for each lane, before they saturate."""
    state_peaks: Values
    """At each sample, the size of the largest state that can overflow."""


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
    """A notch's lane `band`."""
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


def direct_denominators(core: Core, section: AllPass, codes: Values) -> Values:
    """A row [1, a_1, ..., a_N] for each code of mu, in integers with the core's `weight_bits` fraction bits.

    A direct core rounds each power of mu, and then each a_n(mu).
    """
    one = 1 << core.weight_bits
    mu = codes.astype(object) * (one >> core.tune_fraction_bits)
    power = np.full(len(codes), one, dtype=object)
    total = np.zeros((len(codes), section.order), dtype=object)
    for row in section.c:
        total = total + np.outer(power, np.array([int(c * one) for c in row], dtype=object))
        power = (power * mu + one // 2) // one
    return np.column_stack([np.full(len(codes), one, dtype=object), (total + one // 2) // one])


class _Allpasses:
    """A pair or a delay: the gathering and the direct structure, reflection sections and total delays."""

    def __init__(self, core: Core, codes: Values, glide: bool) -> None:
        self.core = core
        self.glide = glide
        self.line = np.zeros(len(codes), dtype=np.int64)
        if line := core.design.line:
            unit = 2**core.tune_fraction_bits
            order = core.design.order
            self.line = np.clip((codes + unit // 2) // unit - order, line.shortest, line.longest)
            codes = codes - (self.line + order) * unit
        used, self.choices = np.unique(codes, return_inverse=True)
        self.denominators = {each: self._denominators(each, used) for each in core.design.allpasses}

    def _denominators(self, section: AllPass, codes: Values) -> Values:
        if self.core.structure == "direct":
            return direct_denominators(self.core, section, codes).astype(float) / 2**self.core.weight_bits
        sums = polyval(codes / 2**self.core.tune_fraction_bits, section.matrix).T
        a = np.column_stack([np.ones(len(codes)), sums])
        if section.form == "reflection" and section.order == 2:
            a[:, 1] *= 1 + a[:, 2]
        return np.ascontiguousarray(a)

    def _branch(self, branch: Branch, x: Values, errors: Errors, states: list[Values]) -> Values:
        y = np.pad(x, (branch.delay, 0))[: len(x)]
        for section in branch.allpasses:
            y = _allpass(y, self.denominators[section], self.choices, self.line, self.glide, errors(y.shape))
            states.append(y)
        return branch.sign * y

    def solve(self, x: Values, errors: Errors) -> Solution:
        states: list[Values] = []
        a, r = (self._branch(branch, x, errors, states) for branch in self.core.design.branches)
        lanes = {
            "allpass": [a],
            "sum-difference": [(r + a) / 2, (r - a) / 2],
            "difference-sum": [(r - a) / 2, (r + a) / 2],
            "quadrature": [r, a],
        }[self.core.design.layout]
        return Solution(np.column_stack(lanes), np.abs(states).max(axis=0))


class _StateVariables:
    """A crossover or a notch. No sequence of codes overflows its state."""

    def __init__(self, core: Core, codes: Values) -> None:
        assert core.design.prototype and core.design.prototype.tables
        used, choices = np.unique(codes, return_inverse=True)
        self.family = core.design.prototype.family
        self.weights = {
            name: (table_entries(table, used).astype(float) / 2**table.fraction_bits)[choices]
            for name, table in core.design.graph.tables.items()
        }
        self.second_orders = list(range(1, 1 + sum(name.startswith("k") for name in self.weights)))
        self.first_order = [0] if "h0" in self.weights else []

    def _section(self, number: int, x: Values, errors: Errors) -> Values:
        w = self.weights
        if number == 0:
            return _first_order_section(x, w["h0"], errors(x.shape))
        return _second_order_section(x, w["g"], w[f"h{number}"], w[f"k{number}"], errors((len(x), 3)))

    def _lowpass(self, sections: list[int], x: Values, errors: Errors) -> Values:
        for number in sections:
            x, _ = self._section(number, x, errors)
        return x

    def _allpass(self, sections: list[int], x: Values, errors: Errors) -> Values:
        for number in sections:
            _, x = self._section(number, x, errors)
        return x

    def _lanes(self, x: Values, errors: Errors) -> list[Values]:
        if self.family == "notch":
            w = self.weights
            band = _resonator(x, w["g"], w["n"], w["b"], w["q"], errors((len(x), 5)))
            return [x - band, band]
        if self.family == "linkwitz-riley":
            sections = self.second_orders + self.first_order
            low = self._lowpass(2 * sections, x, errors)
            return [low, self._allpass(sections, x, errors) - low]
        sections = self.first_order + self.second_orders
        by_order = sorted((sections[::2], sections[1::2]), key=lambda each: 2 * len(each) - each.count(0))
        lower, higher = (self._allpass(each, x, errors) for each in by_order)
        return [(lower + higher) / 2, (lower - higher) / 2]

    def solve(self, x: Values, errors: Errors) -> Solution:
        return Solution(np.column_stack(self._lanes(x, errors)), np.zeros(len(x)))


def equations(core: Core, codes: Values, *, glide: bool) -> Callable[[Values, Errors], Solution]:
    """What a tunable core computes under these codes, as a function of its samples and its rounding errors.

    `glide` matters only to a total delay whose line moves.
    """
    codes = np.clip(codes, *core.code_range).astype(np.int64)
    if core.design.prototype:
        return _StateVariables(core, codes).solve
    return _Allpasses(core, codes, glide).solve
