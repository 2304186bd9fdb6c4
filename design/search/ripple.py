"""The most attenuation that a size and a passband ripple leave."""

import math
from contextlib import suppress
from dataclasses import replace

import scipy

from ..errors import AllpassError
from ..evaluation.evaluation import evaluate
from ..kinds.base import FilterKeys
from ..progress import Progress
from .sizes import Sizes, Solved

__all__ = ["spend_ripple"]

_USED = 0.99
"""The share of the passband's allowed error that is spent; the rest is left for quantisation."""
_MOST_DB = 170.0


def spend_ripple(keys: FilterKeys, even: Solved, progress: Progress) -> Solved:
    """Weight the stopbands ever more, starting from `even`, which meets `ripple_db` with equal weights."""
    design = even.design
    best, least = even, even.evaluation.metrics["attenuation_db"]
    reached = least

    def overspent(attenuation_db: float) -> float:
        nonlocal best, reached
        asked = keys.model_copy(update={"attenuation_db": attenuation_db})
        solved = Sizes(asked, design.name, progress).solve(design.order, design.degree)
        share = solved.evaluation.error / (_USED * (solved.problem.targets[0].tolerance or math.inf))
        got = solved.evaluation.metrics["attenuation_db"]
        if share < 1.002 and solved.evaluation.passed and got > reached:
            mine = replace(solved.design, filter=design.filter)
            best, reached = replace(solved, design=mine, evaluation=evaluate(mine), lower_bound=None), got
        return math.log(max(share, 1e-300))

    # Whatever ends the search, `best` meets the spec.
    with suppress(AllpassError, ValueError):
        low, high = least - 0.1, min(least + 30, _MOST_DB)
        while low < high and overspent(high) < 0:
            low, high = high, min(high + 30, _MOST_DB)
        if low < high:
            scipy.optimize.brentq(overspent, low, high, xtol=0.01, maxiter=12, disp=False)
    return best
