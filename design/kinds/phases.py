"""What holds for the phase of every stable all-pass, and what symmetry a target passes on to it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..measure.poles import poles
from ..targets import Array, Band, PhaseTarget

__all__ = ["branch_phase", "distance", "free_coefficients", "unwrapped_phase"]


def unwrapped_phase(allpass: AllPass, w: Array, mu: float) -> Array:
    """The phase of a stable all-pass. Each pole adds less than half a turn, so nothing needs unwrapping."""
    factors = 1 - np.multiply.outer(poles(allpass.denominator(mu)), np.exp(-1j * w))
    return allpass.rotation - allpass.order * w - 2 * np.angle(factors).sum(axis=0)


def branch_phase(branch: Branch, w: Array, mu: float) -> Array:
    """The unwrapped phase of a branch's sections and delay, without its sign."""
    return sum((unwrapped_phase(section, w, mu) for section in branch.allpasses), -branch.delay * w)


def distance(branch: Branch, target: PhaseTarget) -> float:
    """The summed phase error at the bands' centres, in which a whole turn counts."""
    mu = sum(target.tune_range) / 2
    w = np.array([sum(band.edges(mu)) / 2 for band in target.bands])
    desired = [band.desired_phase(w[index : index + 1], mu)[0] for index, band in enumerate(target.bands)]
    error = branch_phase(branch, w, mu) - desired
    return float(np.abs(error - (error[0] if target.is_complex else 0)).sum())


def free_coefficients(order: int, degree: int, bands: Sequence[Band] = ()) -> NDArray[np.bool_]:
    """Which c_pn may be non-zero.

    If the target is its own mirror image about half the Nyquist frequency, with mu reversed, then so is
    the optimum: its c_pn are zero where p + n is odd.
    """
    free = np.ones((degree + 1, order), dtype=bool)
    if bands and all(_mirrors(band, other, order) for band, other in zip(bands, bands[::-1], strict=True)):
        free &= np.add.outer(np.arange(degree + 1), np.arange(1, order + 1)) % 2 == 0
    return free


def _mirrors(band: Band, other: Band, order: int) -> bool:
    differences = (
        band.start + other.stop - np.pi,
        band.start_shift - other.stop_shift,
        band.weight / other.weight - 1,
        band.delay - other.delay,
        band.offset + other.offset + (order - band.delay) * np.pi,
    )
    return not (band.curve or band.delay_shift) and max(map(abs, differences)) < 1e-9
