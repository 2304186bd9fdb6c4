"""The default method: the smallest peak error, with a lower bound wherever the problem is quasi-convex."""

from dataclasses import replace

import numpy as np

from ..errors import RequirementError
from ..filter import AllPass
from ..progress import Progress, silent
from ..target import PhaseTarget, Solution
from . import local
from .confined import confine
from .correction import FLOOR, correct
from .grid import phase_error, sample
from .poles import within
from .start import starts

__all__ = ["applies", "attempt", "solve", "solve_phase"]


def applies(target: PhaseTarget) -> bool:
    return True


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """The global optimum of a phase criterion; a local one under a delay criterion or a limit that binds."""
    return attempt(target, np.inf, progress=progress)


def attempt(target: PhaseTarget, give_up_above: float, *, progress: Progress = silent) -> Solution:
    """Like `solve`, but a lower bound over `give_up_above` ends it, with an answer that may be unstable."""
    if target.criterion == "group-delay":
        return local.solve(target, progress=progress)
    solution = solve_phase(target, give_up_above=give_up_above, progress=progress)
    if target.other_limit is None or (solution.lower_bound or 0) > give_up_above:
        return solution
    return replace(
        local.refine(target, solution.allpass, progress=progress), lower_bound=solution.lower_bound
    )


def solve_phase(
    target: PhaseTarget, *, gap: float = 3e-4, give_up_above: float = np.inf, progress: Progress = silent
) -> Solution:
    """The stable all-pass with the least weighted phase error, whatever the target's criterion is."""
    points = sample(target, 4, target.degree + 3)
    fits: list[tuple[float, AllPass]] = []
    for fit in starts(target):
        error = np.abs(phase_error(fit, points))
        fits.append((float((points.weight * error).max()), fit))
        if error.max() < FLOOR:
            break
    fits.sort(key=lambda entry: entry[0])
    free = correct(target, fits[0][1], gap=gap, give_up_above=give_up_above, progress=progress)
    limit = target.max_pole_radius or 1.0
    if (free.lower_bound or 0) > give_up_above or within(free.allpass, target.tune_range, limit * (1 - 1e-6)):
        return free
    radius = min(limit * (1 - 1e-5), 1 - min(0.01, 0.2 / target.order))
    start = next((fit for _, fit in fits if within(fit, target.tune_range, radius)), None)
    if start is None:
        raise RequirementError(
            f"found no all-pass of order {target.order} with its poles within {radius:.4g}"
        )
    return replace(confine(target, start, radius, gap=gap, progress=progress), lower_bound=free.lower_bound)
