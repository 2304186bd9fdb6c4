"""Least squares: the minimum of the integral of (W sum_n a_n sin Phi_n)^2, which is linear algebra.

The matrix is Toeplitz plus Hankel, as in Jou and Chen, "An Improved All-Pass Filter Design Using Closed-Form
Toeplitz-plus-Hankel Matrix". Summed over the tuning range it is Deng's design of a variable filter.
"""

from collections.abc import Iterator

import numpy as np

from ....graph.allpass import AllPass
from ....progress import Progress, silent
from ....targets import Array, Band, PhaseTarget, Solution
from ...grid import Complex, peak_error, phase_error, sample
from .delay import DelayFit
from .rms import least_rms
from .solver import minimise

__all__ = ["applies", "solve"]


def applies(target: PhaseTarget) -> bool:
    """To every target but one with a free delay, which has no phase to fit."""
    return not target.free_delay


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """The least-squares phase, or for a group-delay criterion the iterations that start from it."""
    if target.criterion == "phase":
        allpass = _fit_phase(target)
    else:
        fit = DelayFit(target)
        allpass = fit.hold_phase(lambda alpha: fit.settle(alpha, progress=progress))
    if target.by_rms:
        allpass = least_rms(target, allpass, progress=progress)
    return Solution(allpass, peak_error(target, allpass))


def _fit_phase(target: PhaseTarget) -> AllPass:
    low, high = target.tune_range
    nodes, shares = np.polynomial.legendre.leggauss(3 * target.degree + 4 if low < high else 1)
    mu = low + (high - low) * (nodes + 1) / 2
    allpass = minimise(target, mu, shares[:, None, None] * np.array([_form(target, at) for at in mu]))
    if np.cos(phase_error(allpass, sample(target, 2, 1)) / 2).mean() < 0 and target.is_complex:
        # The square cannot tell a rotation from one a whole turn away, but the unwrapped error can.
        return AllPass(allpass.c, allpass.c_imag, allpass.rotation - np.copysign(2 * np.pi, allpass.rotation))
    return allpass


def _form(target: PhaseTarget, mu: float) -> Array:
    """The integrals of sin Phi_m sin Phi_n, and for a complex target those with -cos Phi too."""
    n = np.arange(target.order + 1)
    k = np.arange(-target.order, target.order + 1)
    toeplitz, hankel = sum(_integrals(band, mu, k.astype(float)) for band in target.bands) + np.zeros(
        (2, len(k))
    )
    t, h = toeplitz[n[:, None] - n + target.order], hankel[n[:, None] + n]
    if not target.is_complex:
        return (t - h).real / 2
    mixed = -(h + t).imag
    return np.block([[(t - h).real, mixed], [mixed.T, (t + h).real]]) / 2


def _integrals(band: Band, mu: float, k: Array) -> Complex:
    """Over the band, of W^2 exp(j k w) and of W^2 exp(j (k w - theta_d))."""
    total = np.zeros((2, len(k)), dtype=complex)
    for w, width, phase, rise in _pieces(band, mu, int(k[-1])):
        area = band.weights(w) ** 2 * width
        angle, sweep = np.outer(k, w), np.outer(k, width)
        if rise is None:
            total += [np.exp(1j * angle) @ area, np.exp(1j * (angle - phase)) @ area]
        else:
            total[0] += (np.exp(1j * angle) * np.sinc(sweep / (2 * np.pi))) @ area
            total[1] += (np.exp(1j * (angle - phase)) * np.sinc((sweep - rise) / (2 * np.pi))) @ area
    return total


def _pieces(band: Band, mu: float, order: int) -> Iterator[tuple[Array, Array, Array, Array | None]]:
    """Blocks of (middle, width, phase, rise of phase) of straight pieces; with no rise, of Gauss samples."""
    start, stop = band.edges(mu)
    knots = band.curve.knots if band.curve and band.curve.knots is not None else np.zeros(0)
    edges = np.concatenate([[start], knots[(knots > start) & (knots < stop)], [stop]])
    straight = band.curve is None or band.curve.knots is not None
    level = np.allclose(
        *(band.weights(edges[:-1] + share * np.diff(edges)) for share in (0.2, 0.7)), rtol=1e-12, atol=0
    )
    if not (straight and level):
        edges = np.union1d(edges, np.linspace(start, stop, 4 * order + 32))
    for first in range(0, len(edges) - 1, 512):
        block = edges[first : first + 513]
        middle, width = (block[1:] + block[:-1]) / 2, np.diff(block)
        if straight and level:
            yield middle, width, band.desired_phase(middle, mu), np.diff(band.desired_phase(block, mu))
        else:
            nodes, shares = np.polynomial.legendre.leggauss(4)
            w = (middle[:, None] + np.outer(width, nodes) / 2).ravel()
            yield w, np.outer(width, shares).ravel() / 2, band.desired_phase(w, mu), None
