"""The outer loop of Chan, Pei and Shyu: least-squares group delay, reweighted until its ripples are level."""

import numpy as np

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import peak_error
from .least_squares.delay import DelayFit

__all__ = ["applies", "solve"]


def applies(target: PhaseTarget) -> bool:
    """To a given group delay, fixed or tunable."""
    return target.criterion == "group-delay" and not (target.free_delay or target.is_complex)


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """Nearly minimax group delay."""
    fit = DelayFit(target)
    allpass = fit.hold_phase(lambda alpha: _level(fit, alpha, progress))
    return Solution(allpass, peak_error(target, allpass))


def _ripple_heights(error: Array) -> Array:
    """At each point, the peak of the stretch between changes of sign in which it lies."""
    starts = np.append(0, np.flatnonzero(np.diff(error > 0)) + 1)
    return np.repeat(np.maximum.reduceat(np.abs(error), starts), np.diff(starts, append=len(error)))


def _level(fit: DelayFit, alpha: float, progress: Progress) -> AllPass:
    emphasis = np.ones(fit.columns)
    allpass = fit.settle(alpha)
    errors = fit.errors(allpass)
    worst = int(np.abs(errors).max(axis=1).argmax())
    tried = [(np.abs(errors).max(), allpass)]
    for count in range(30):
        heights = _ripple_heights(errors[worst])
        if heights.min() >= 0.99 * heights.max():
            break
        progress(f"reweighting {count + 1}: error {tried[-1][0]:.5g}")
        emphasis *= (heights / heights.max()) ** 2
        emphasis = np.maximum(emphasis / emphasis.max(), 1e-6)
        allpass = fit.settle(alpha, emphasis, allpass)
        errors = fit.errors(allpass)
        tried.append((np.abs(errors).max(), allpass))
    # Only one tuning is levelled, so the last pass need not be the best over the whole range.
    return min(tried, key=lambda entry: entry[0])[1]
