"""The default method: the smallest peak error, with a lower bound wherever the problem is quasi-convex."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import PhaseTarget, Solution
from ..grid import phase_error, sample
from ..poles import within
from ..start import bridged_starts, placed_starts, starts
from . import local
from .confined import confine
from .correction import FLOOR, correct

__all__ = ["applies", "attempt", "exceeds", "solve", "solve_phase"]

_BARELY_STABLE = 0.9998
"""A free optimum with a pole beyond this radius would ring for tens of thousands of samples."""
_MANY = 100
"""With more coefficients than this, the search within a radius is made from one start only."""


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


def exceeds(target: PhaseTarget, level: float) -> bool:
    """Whether every all-pass, stable or not, is shown to have a phase error above `level`."""
    start = _ranked(target, starts(target))[0]
    return (correct(target, start, give_up_above=level, enough=level).lower_bound or 0) > level


def _ranked(target: PhaseTarget, fits: Iterable[AllPass]) -> list[AllPass]:
    """The fits by their peak error, up to the first that is as exact as is ever needed."""
    points = sample(target, 4, target.degree + 3)
    found: list[tuple[float, AllPass]] = []
    for fit in fits:
        error = np.abs(phase_error(fit, points))
        error = error if error.mean() < np.pi else 2 * np.pi - error
        found.append((float((points.weight * error).max()), fit))
        if error.max() < FLOOR:
            break
    return [fit for _, fit in sorted(found, key=lambda entry: entry[0])]


def solve_phase(
    target: PhaseTarget, *, gap: float = 3e-4, give_up_above: float = np.inf, progress: Progress = silent
) -> Solution:
    """The stable all-pass with the least weighted phase error, whatever the target's criterion is."""
    fits = _ranked(target, starts(target))
    free = correct(target, fits[0], gap=gap, give_up_above=give_up_above, progress=progress)
    limit = min((target.max_pole_radius or 1.0) * (1 - 1e-5), _BARELY_STABLE)
    if (free.lower_bound or 0) > give_up_above or within(free.allpass, target.tune_range, limit):
        return free

    return replace(_within_radius(target, gap, progress), lower_bound=free.lower_bound)


def _within_radius(target: PhaseTarget, gap: float, progress: Progress) -> Solution:
    """The best of a few local optima, for a target whose global one has a pole too far out."""
    # With no limit given, the stable optimum has a pole on the circle, where it would ring for ever.
    target = replace(target, max_pole_radius=target.max_pole_radius or 1 - min(0.01, 0.2 / target.order))
    radius = (target.max_pole_radius or 1.0) * (1 - 1e-4)
    start_radius = radius if radius < 0.99 * (1 - 1e-4) else 1.0
    tries = 3 if target.free.sum() <= _MANY else 1
    found: list[Solution] = []
    for family in (
        bridged_starts(target, start_radius),
        placed_starts(target, radius),
        starts(target, start_radius),
    ):
        start = next((fit for fit in _ranked(target, family) if within(fit, target.tune_range, radius)), None)
        if start and len(found) < tries:
            found.append(confine(target, start, radius, gap=10 * gap, progress=progress))
    best = min(found, key=lambda each: each.error, default=None)
    if best and best.error <= FLOOR:
        return best

    # `confine` converges from far away, but cannot move a pole along the circle; `refine` can.
    start = best.allpass if best else next(starts(target, start_radius))
    turns = int(np.abs(phase_error(start, sample(target, 2, 3))).mean() > np.pi)
    bands = tuple(replace(band, offset=band.offset + 2 * np.pi * turns) for band in target.bands)
    polished = local.refine(
        replace(target, bands=bands, criterion="phase", other_limit=None), start, progress=progress
    )
    return best if best and best.error < polished.error else polished
