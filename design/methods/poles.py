"""Where an all-pass's poles are over its tuning range, as the optimisers need it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..targets import Array, PhaseTarget
from .grid import Complex, tunings

__all__ = ["OuterPoles", "inside", "outer_poles", "poles", "usual_radius", "within"]


def inside(denominators: NDArray[Any], radius: float) -> NDArray[np.bool_]:
    """The Schur-Cohn test: for each [1, a_1, ..., a_N] along the last axis, are all roots within `radius`?"""
    good = np.ones(denominators.shape[:-1], dtype=bool)
    with np.errstate(all="ignore"):
        a = denominators * radius ** -np.arange(denominators.shape[-1], dtype=float)
        while a.shape[-1] > 1:
            reflection = a[..., -1:] / a[..., :1]
            good &= np.abs(reflection[..., 0]) < 1
            a = a[..., :-1] - reflection * a[..., :0:-1].conj()
    return good


def within(allpass: AllPass, tune_range: tuple[float, float], radius: float = 1.0) -> bool:
    """Are the poles within `radius` at each of many tunings?"""
    return bool(inside(allpass.denominator(tunings(tune_range, 32 * allpass.degree + 225)), radius).all())


def poles(allpass: AllPass, mu: NDArray[np.float64]) -> Complex:
    """A row of N poles for each mu."""
    a = allpass.denominator(mu)
    companion = np.zeros((len(mu), allpass.order, allpass.order), dtype=a.dtype) + np.eye(allpass.order, k=-1)
    companion[:, 0] = -a[:, 1:]
    return np.linalg.eigvals(companion).astype(complex)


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
    close = ~inside(denominators, near)
    found: dict[int, Complex] = {}

    def radius(index: int) -> float:
        if not (0 <= index < len(dense) and close[index]):
            return 0.0
        if index not in found:
            found[index] = poles(allpass, dense[index : index + 1])[0]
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
        missed = np.flatnonzero(~inside(denominators, highest * (1 + 1e-7)))
        runs = np.split(missed, np.flatnonzero(np.diff(missed) > 1) + 1)
        summits += [climb(int(run[len(run) // 2]), 16) for run in runs if len(run)]
    chosen = sorted(index for index in {*coarse, *summits} if radius(index))
    z = np.array([found[index] for index in chosen], dtype=complex).reshape(-1, target.order)
    row, column = np.nonzero((np.abs(z) > near) & (target.is_complex | (np.imag(z) >= 0)))
    return OuterPoles(z[row, column], dense[chosen][row])
