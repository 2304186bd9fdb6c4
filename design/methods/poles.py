"""Where an all-pass's poles are over its tuning range, as the optimisers need it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..filter.design import AllPass
from .grid import Complex, tunings

__all__ = ["inside", "poles", "within"]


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
