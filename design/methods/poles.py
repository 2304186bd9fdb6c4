"""Where an all-pass's poles are over its tuning range, as the optimisers need it."""

from dataclasses import dataclass

import numpy as np

from ..graph.allpass import AllPass
from ..measure.poles import poles, rows_within
from ..targets import Array, PhaseTarget
from .grid import Complex, tunings

__all__ = ["OuterPoles", "outer_poles", "usual_radius", "within"]


def within(allpass: AllPass, tune_range: tuple[float, float], radius: float = 1.0) -> bool:
    """Are the poles within `radius` at each of many tunings?"""
    return bool(
        rows_within(allpass.denominator(tunings(tune_range, 32 * allpass.degree + 225)), radius).all()
    )


@dataclass(frozen=True, eq=False)
class OuterPoles:
    """Poles near or beyond a limit, each with its tuning; one of each conjugate pair."""

    z: Complex
    mu: Array

    @property
    def radius(self) -> float:
        """Zero if no pole is near the limit."""
        return float(np.abs(self.z).max(initial=0))


def usual_radius(target: PhaseTarget) -> float:
    """The spec's limit, or one that only keeps idle poles off the unit circle.

    A pole nearer than this makes a feature much narrower than a ripple, which does not help the error.
    """
    width = sum(band.stop - band.start for band in target.bands)
    return min(target.max_pole_radius or 1.0, 1 - float(np.clip(width / (30 * target.order), 1e-5, 0.02)))


def outer_poles(target: PhaseTarget, allpass: AllPass, limit: float) -> OuterPoles:
    """The poles near `limit` on a coarse grid of mu, and at each summit of the radius in between."""
    near = limit * np.exp(-0.7 / target.order)
    dense = tunings(target.tune_range, 256 * target.degree + 1)
    denominators = allpass.denominator(dense)
    close = ~rows_within(denominators, near)
    found: dict[int, Complex] = {}

    def radius(index: int) -> float:
        if not (0 <= index < len(dense) and close[index]):
            return 0.0
        if index not in found:
            found[index] = poles(denominators[index])
        return float(np.abs(found[index]).max())

    def climb(index: int, stride: int) -> int:
        while stride:
            index = max(index, index - stride, index + stride, key=radius)
            stride //= 2
        return index

    coarse = range(0, len(dense), 32)
    summits = [climb(i, 16) for i in coarse if 0 < radius(i) >= max(radius(i - 32), radius(i + 32))]
    if len(dense) > 1 and close.any():
        # Poles that meet can spike between the coarse tunings.
        highest = max([near, *map(radius, summits)])
        missed = np.flatnonzero(~rows_within(denominators, highest * (1 + 1e-7)))
        runs = np.split(missed, np.flatnonzero(np.diff(missed) > 1) + 1)
        summits += [climb(int(run[len(run) // 2]), 16) for run in runs if len(run)]
    chosen = sorted(index for index in {*coarse, *summits} if radius(index))
    z = np.array([found[index] for index in chosen], dtype=complex).reshape(-1, target.order)
    row, column = np.nonzero((np.abs(z) > near) & (target.is_complex | (np.imag(z) >= 0)))
    return OuterPoles(z[row, column], dense[chosen][row])
