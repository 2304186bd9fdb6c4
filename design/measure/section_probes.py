"""Each form of section at one tuning, as a ratio of polynomials for SciPy.

Like `probe.py`, this repeats on purpose what `graph/` and the network know. It is written from the equations
in `docs/fixed-point.md`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..graph.analogue import AnalogueSection, OnePole, StateVariable
from ..graph.controls import Table

__all__ = [
    "RatioInS",
    "RatioInZ",
    "Values",
    "analogue_ratio",
    "plain_denominator",
    "ratio_delay",
    "table_entries",
]

Values = NDArray[Any]

ANALOGUE_NOISE = 1e-13
"""A lane at -60 dB is the difference of two responses near 1, each good to about 1e-16."""


def _signal() -> Any:
    from scipy import signal  # It is slow to import, and reading a spec does not need it.

    return signal


def ratio_delay(b: Values, a: Values, w: Values) -> Values:
    """The group delay of b / a in samples. SciPy's `group_delay` multiplies the two, which loses digits."""
    top, bottom = (_signal().freqz(taps * np.arange(len(taps)), taps, w)[1].real for taps in (b, a))
    return top - bottom


@dataclass(frozen=True, eq=False)
class RatioInZ:
    """b / a in powers of 1/z, in the platform's longest float."""

    b: Values
    a: Values

    @property
    def _doubles(self) -> tuple[Values, Values]:
        kind = complex if np.iscomplexobj(self.b) else float
        return self.b.astype(kind), self.a.astype(kind)

    def filtered(self, columns: Values) -> Values:
        return _signal().lfilter(self.b, self.a, columns, axis=0)

    def response(self, w: Values) -> tuple[Values, float]:
        """The response, and about its largest floating-point error."""
        b, a = self._doubles
        top, bottom = (_signal().freqz(taps, 1, w)[1] for taps in (b, a))
        return top / bottom, np.finfo(float).eps * np.abs(a).sum() / np.abs(bottom).min()

    def delay(self, w: Values) -> Values:
        return ratio_delay(*self._doubles, w)

    def poles(self) -> Values:
        return np.roots(self._doubles[1])


@dataclass(frozen=True, eq=False)
class RatioInS(RatioInZ):
    """The same, and also in s = (z - 1) / (z + 1) with the highest power first, which keeps more digits."""

    top: Values
    bottom: Values

    def response(self, w: Values) -> tuple[Values, float]:
        return _signal().freqs(self.top, self.bottom, np.tan(w / 2))[1].astype(complex), ANALOGUE_NOISE

    def poles(self) -> Values:
        s = np.roots(self.bottom.astype(float))
        return (1 + s) / (1 - s)


def plain_denominator(section: AllPass, mu: Any) -> Values:
    """[1, a_1, ..., a_N] from the plain sums of c_pn mu^p; for an array of mu, such a row for each."""
    sums = polyval(np.asarray(mu, dtype=np.longdouble), section.matrix).T
    a = np.insert(sums, 0, 1, axis=-1)
    if section.form == "reflection" and section.order == 2:
        a[..., 1] *= 1 + a[..., 2]
    return a


def table_entries(table: Table, codes: Values) -> Values:
    """The weight at each of these codes, as a Python integer with the table's fraction bits."""
    size = 2**table.segments.bits
    top = 2**table.segments.code_fraction_bits
    segments = _nearest(codes, size)
    columns = segments - _nearest(-top, size)
    # r is a code's distance from the middle of its segment, over this reach.
    distances = (codes - segments * size).astype(object)
    reach = max(1, min(size // 2, top))
    total = np.zeros(len(codes), dtype=object)
    for row in table.rows[::-1]:
        entries = np.array(row, dtype=object)[columns if len(row) > 1 else 0]
        total = entries + _nearest(total * distances, reach)
    return total


def _nearest(numerator: Any, denominator: int) -> Any:
    """The integer nearest to this ratio, with ties upwards."""
    return (2 * numerator + denominator) // (2 * denominator)


def analogue_ratio(section: AnalogueSection, weights: Mapping[str, Any]) -> RatioInS:
    """The section with these values of its weights."""
    if isinstance(section, OnePole):
        h = weights[section.h]
        bottom = np.array([1 - h, h])
    elif isinstance(section, StateVariable):
        g, h, k = weights[section.g], weights[section.h], weights[section.k]
        bottom = np.array([1 - h * (g + k), h * k, h * g])
    else:
        g, n, b = weights[section.g], weights[section.n], weights[section.b]
        bottom = np.array([(2 + g * n) * (1 - b), 2 * b, -g * n * (1 - b)])
    mirrored = bottom * [1, -1, 1][-len(bottom) :]
    top = {
        "all": mirrored,
        "low": bottom[-1:],
        "notch": (bottom + mirrored) / 2,
        "band": (bottom - mirrored)[1:] / 2,
    }[section.output]
    order = len(bottom) - 1
    return RatioInS(_in_z(top, order), _in_z(bottom, order), top, bottom)


def _in_z(polynomial: Values, order: int) -> Values:
    """polynomial(s) (1 + 1/z)^order, in powers of 1/z."""
    factors = ([[1, -1]] * power + [[1, 1]] * (order - power) for power in range(order + 1))
    terms = zip(polynomial[::-1], factors, strict=False)
    return np.sum([reduce(np.convolve, each, np.array([c])) for c, each in terms], axis=0)
