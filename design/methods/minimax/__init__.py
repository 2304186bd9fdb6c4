"""The default method: the smallest peak error, with a lower bound wherever the problem is quasi-convex.

Differential correction (`correction.py`) finds the global optimum of a phase criterion. A group-delay
criterion, a limit on the other error and a pole limit that binds are left to the local optimiser.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import PhaseTarget, Solution
from ..grid import peak_error, phase_error, sample
from ..local import USUAL_GAP, local_minimum
from ..poles import outer_poles, usual_radius, within
from ..polynomial import PolynomialErrors
from ..start import bridged_starts, placed_starts, start_within, starts
from .correction import FLOOR, correct
from .equaliser import cold_start

__all__ = ["applies", "attempt", "exceeds", "solve"]

_BARELY_STABLE = 0.9998
"""A free optimum with a pole beyond this radius would ring for tens of thousands of samples."""
_MANY = 100
"""With more coefficients than this, the search within a radius is made from one start only."""
_TRIAL_STEPS = 8
_TRIAL_GAP = 0.02
"""Each of several starts is followed for this long, or to this share of its optimum, to find the best."""


def applies(target: PhaseTarget) -> bool:
    return True


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """The global optimum of a phase criterion; a local one under a delay criterion or a limit that binds."""
    return attempt(target, np.inf, progress=progress)


def attempt(
    target: PhaseTarget, give_up_above: float, *, near: AllPass | None = None, progress: Progress = silent
) -> Solution:
    """Like `solve`, but a lower bound over `give_up_above` ends it, with an answer that may be unstable.

    If the pole limit binds, the search starts from `near`, which must have the target's structure.
    """
    if target.free_delay:
        return _refine(target, cold_start(target), progress)
    if target.criterion == "group-delay":
        return _refine(target, start_within(target, target.max_pole_radius or 1.0), progress)

    free = correct(target, _ranked(target, starts(target))[0], give_up_above=give_up_above, progress=progress)
    if (free.lower_bound or 0) > give_up_above:
        return free
    solution = free
    radius = min((target.max_pole_radius or 1.0) * (1 - 1e-5), _BARELY_STABLE)
    if not within(free.allpass, target.tune_range, radius):
        solution = _within_radius(target, near, progress)
    if target.other_limit is not None:
        solution = _refine(target, solution.allpass, progress)
    return replace(solution, lower_bound=free.lower_bound)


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


def _starts_within(target: PhaseTarget, radius: float) -> Iterator[AllPass]:
    """The best fit of each family that has its poles within `radius`, or else the most damped fit."""
    circle = radius if radius < 0.99 * (1 - 1e-4) else 1.0
    found = False
    for family in (bridged_starts(target, circle), placed_starts(target, radius), starts(target, circle)):
        fits = (fit for fit in _ranked(target, family) if within(fit, target.tune_range, radius))
        if start := next(fits, None):
            found = True
            yield start
    if not found:
        yield next(starts(target, circle))


def _within_radius(target: PhaseTarget, near: AllPass | None, progress: Progress) -> Solution:
    """The best of a few local optima of the phase, for a target whose global one has a pole too far out."""
    # With no limit given, the stable optimum has a pole on the circle, where it would ring for ever.
    radius = target.max_pole_radius or 1 - min(0.01, 0.2 / target.order)
    target = replace(target, max_pole_radius=radius, other_limit=None)
    inner = radius * (1 - 1e-4)
    count = 3 if target.free.sum() <= _MANY else 1
    choices = [near] if near else list(islice(_starts_within(target, inner), count))
    tried: list[Solution] = []
    for start in choices if len(choices) > 1 else ():
        with suppress(RequirementError):
            tried.append(_refine(target, start, progress, radius=radius, is_trial=True))
    best = min(tried, key=lambda each: each.error).allpass if tried else choices[0]
    try:
        return _refine(target, best, progress, radius=radius)
    except RequirementError:
        # With large coefficients the test of the poles is noisy, and may refuse all but the start.
        if not within(best, target.tune_range, inner):
            raise
        return Solution(best, peak_error(target, best))


def _radius_for(target: PhaseTarget, start: AllPass) -> float:
    """The usual limit on the poles, or the start's own radius if that is larger and the spec allows it."""
    radius = usual_radius(target)
    hard_limit = target.max_pole_radius or 1 - 1e-6
    if not within(start, target.tune_range, hard_limit):
        return radius
    return min(max(radius, outer_poles(target, start, radius).radius * (1 + 1e-7)), hard_limit)


def _refine(
    target: PhaseTarget,
    start: AllPass,
    progress: Progress,
    *,
    radius: float | None = None,
    is_trial: bool = False,
) -> Solution:
    """The local minimum near `start`, which has the target's structure, with the poles within their limit.

    If `other_limit` is out of reach, the result comes as near to it as it can, and its `error` is raised
    by the same share above the tolerance.
    """
    if target.criterion == "phase" and np.abs(phase_error(start, sample(target, 2, 3))).mean() > np.pi:
        # The start follows the phase a whole turn away, which is the same filter.
        bands = tuple(replace(band, offset=band.offset + 2 * np.pi) for band in target.bands)
        target = replace(target, bands=bands)
    radius = radius or _radius_for(target, start)
    model = PolynomialErrors(target, 1.0, radius=radius)
    # The steps of a large filter are slow, so it gets fewer.
    steps = _TRIAL_STEPS if is_trial else int(np.clip(15_000 / (model.count + 1), 25, 150))
    gap = _TRIAL_GAP if is_trial else USUAL_GAP
    found = local_minimum(model, model.start(start), steps=steps, enough=FLOOR, gap=gap, progress=progress)
    if found is None:
        raise RequirementError(
            f"found no all-pass of order {target.order} with its poles within {radius:.4g}"
        )
    allpass, added_delay = model.filter_at(found.x)
    error = found.error
    if (load := model.other_load(found.x)) > 1:
        error = max(error, target.tolerance or 0.0) * load
    return Solution(allpass, error, added_delay=added_delay)
