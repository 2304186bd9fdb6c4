"""The most attenuation that a size and a passband ripple leave.

The stopbands are weighted by asking for some attenuation. Brent's method finds the attenuation at which the
optimiser's filter just uses up the passband's ripple.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import scipy

from ..errors import AllpassError
from .base import FilterKeys, Found

__all__ = ["most_attenuation"]

_NEAR_ENOUGH = 1.002
"""The root is only approached, so a filter may spend this many times its share."""
_LEAST_DB, _MOST_DB, _STEP_DB = 0.5, 170.0, 30.0
"""The attenuations that may be asked for, and the step by which the root is bracketed."""


def most_attenuation(even: Found, spent: float, design: Callable[[FilterKeys], Found]) -> Found:
    """The filter that uses the share `spent` of the passband's allowed error.

    `even` is the filter whose bands have equal weights. It is returned if no better one meets its keys.
    """
    found = [even] if even.passed else []

    @cache
    def overspent(attenuation_db: float) -> float:
        """The logarithm of the share of the ripple that is used, if this much attenuation is asked for."""
        trial = design(even.keys.model_copy(update={"attenuation_db": attenuation_db}))
        share = trial.error / (spent * (trial.tolerance or math.inf))
        if share < _NEAR_ENOUGH and trial.passed:
            found.append(trial)
        return math.log(max(share, 1e-300))

    # Whatever ends the search, the filters found so far meet the spec.
    with suppress(AllpassError, ValueError):
        start = even.figures["attenuation_db"]
        low = start - 0.1 if even.passed else _LEAST_DB
        high = min(start + _STEP_DB, _MOST_DB)
        while low < high and overspent(high) < 0:
            low = high
            high = min(high + _STEP_DB, _MOST_DB)
        if low < high:
            scipy.optimize.brentq(overspent, low, high, xtol=0.01, maxiter=12, disp=False)
    best = max(found, key=lambda each: each.figures["attenuation_db"], default=even)
    return best if best is even else best.for_keys(even.keys)
