"""Crossovers and notches: analogue prototypes whose frequency may move over decades.

`docs/fixed-point.md` has the sections, and the weights that are named here. The sections are all-passes or
low-passes whatever their weights are, so rounding moves the poles and nothing else.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .bilinear import Bilinear, Cascade
from .piecewise import WeightTables

__all__ = ["FIRST_ORDER", "RESONATOR", "Prototype"]

Array = NDArray[np.float64]

FIRST_ORDER = "0"
"""The section with the real pole. Those with complex poles are "1", "2" and so on, the most damped first."""
RESONATOR = "resonator"
"""A notch's one section."""


@dataclass(frozen=True, kw_only=True)
class Prototype:
    """Frequencies are in units of the Nyquist frequency."""

    family: Literal["linkwitz-riley", "butterworth", "notch"]
    order: int
    frequencies: tuple[float, float]
    """The crossover frequency or the notch's centre, at mu = -1 and at mu = 1."""
    width: float = 0.0
    """A notch's, between its -3 dB points."""
    tables: WeightTables | None = None
    """The quantised weights. Without them the weights are exact."""

    @property
    def tunable(self) -> bool:
        return self.frequencies[0] < self.frequencies[1]

    @property
    def tunings(self) -> Array:
        """Every code's mu or, before quantisation, a grid."""
        bits = self.tables.code_fraction_bits if self.tables else 6
        return np.linspace(-1, 1, 2 ** (bits + 1) + 1) if self.tunable else np.zeros(1)

    def frequency(self, mu: ArrayLike) -> Array:
        low, high = self.frequencies
        return math.sqrt(low * high) * (high / low) ** (np.asarray(mu, dtype=float) / 2)

    @property
    def _butterworth_order(self) -> int:
        return self.order // 2 if self.family == "linkwitz-riley" else self.order

    @property
    def dampings(self) -> dict[str, float]:
        """k of each section s^2 + k s + 1 of a crossover's Butterworth polynomial."""
        n = self._butterworth_order
        return {str(i): 2 * math.cos(math.pi * (2 * i - 1 + n % 2) / (2 * n)) for i in range(1, n // 2 + 1)}

    @property
    def lanes(self) -> tuple[tuple[Cascade, ...], tuple[Cascade, ...]]:
        """Each lane as a sum of cascades."""
        odd = (FIRST_ORDER,) * (self._butterworth_order % 2)
        if self.family == "linkwitz-riley":
            sections = (*self.dampings, *odd)
            low = Cascade(1.0, 2 * sections, lowpass=True)
            return (low,), (Cascade(1.0, sections), low._replace(share=-1.0))
        # The poles go to two all-passes in turn. The lanes add up to the one of lower order.
        poles = (*odd, *self.dampings)
        branches = [(), (RESONATOR,)] if self.family == "notch" else [poles[1::2], poles[::2]]
        short, long = sorted(branches, key=lambda each: 2 * len(each) - each.count(FIRST_ORDER))
        return (Cascade(0.5, short), Cascade(0.5, long)), (Cascade(0.5, short), Cascade(-0.5, long))

    @property
    def multipliers(self) -> int:
        """The products of a signal and a weight for each sample, in all sections."""
        if self.family == "notch":
            return 5 if self.tunable else 4
        pairs, odd = divmod(self._butterworth_order, 2)
        # The low-pass and the all-pass of a Linkwitz-Riley crossover share their first section.
        allpass = 4 * pairs + odd
        return (
            allpass if self.family == "butterworth" else allpass + 6 * pairs + 2 * odd - (3 if pairs else 1)
        )

    def exact_weights(self, mu: ArrayLike) -> dict[str, Array]:
        """Each weight before rounding. Those that do not move with mu have one value."""
        w = np.pi * self.frequency(np.atleast_1d(mu))
        g = np.tan(w / 2)
        if self.family == "notch":
            t = math.tan(math.pi * self.width / 2)
            skew = {"q": t / np.tan(w)} if self.tunable else {}
            return {"g": g, "n": -np.sin(w), "b": np.array([t / (1 + t)]), **skew}
        weights = {"g": g} if self.dampings else {}
        for name, k in self.dampings.items():
            weights |= {f"h{name}": g / (1 + g * (g + k)), f"k{name}": np.array([k])}
        return weights | ({f"h{FIRST_ORDER}": g / (1 + g)} if self._butterworth_order % 2 else {})

    def weights(self, mu: ArrayLike) -> Mapping[str, Array]:
        """Each weight at these tunings or, once quantised, at the nearest codes."""
        if self.tables is None:
            return self.exact_weights(mu)
        return self.tables.values(np.floor(np.ldexp(np.atleast_1d(mu), self.tables.code_fraction_bits) + 0.5))

    @np.errstate(all="ignore")
    def denominators(self, mu: ArrayLike) -> dict[str, Array]:
        """Each section's D(s), monic and the lowest power first, with a column for each tuning."""
        weights = self.weights(mu)

        def monic(*coefficients: Array) -> Array:
            return np.array(np.broadcast_arrays(*coefficients, 1.0))

        if self.family == "notch":
            versine, b = -weights["g"] * weights["n"], weights["b"]
            centre = versine / (2 - versine)
            return {RESONATOR: monic(centre, b / (1 - b) * (1 + centre))}
        sections = {}
        for name in self.dampings:
            g, h, k = weights["g"], weights[f"h{name}"], weights[f"k{name}"]
            # The gain of the section's first integrator. It is g, if h is exact.
            first = h / (1 - h * (g + k))
            sections[name] = monic(first * g, first * k)
        if self._butterworth_order % 2:
            h = weights[f"h{FIRST_ORDER}"]
            sections[FIRST_ORDER] = monic(h / (1 - h))
        return sections

    @np.errstate(all="ignore")
    def poles(self, mu: ArrayLike) -> NDArray[np.complex128]:
        """[tuning, pole]: in z. A Linkwitz-Riley crossover's lanes have each of them twice."""
        roots = []
        for d in self.denominators(mu).values():
            spread = np.sqrt(d[1] ** 2 / 4 - d[0] + 0j)
            roots += [-d[0] + 0j] if len(d) == 2 else [spread - d[1] / 2, -spread - d[1] / 2]
        s = np.array(roots, dtype=np.complex128).T
        return (1 + s) / (1 - s)

    def transfer(self, mu: float, *lanes: int) -> Bilinear:
        """The sum of these lanes."""
        cascades = tuple(cascade for lane in lanes for cascade in self.lanes[lane])
        return Bilinear(cascades, {name: each[:, 0] for name, each in self.denominators(mu).items()})
