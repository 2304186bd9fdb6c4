"""The pure delay with which an all-pass follows a phase table best.

Too little delay asks for a phase that rises, and too much for more phase than the order has. Between them the
error has several dips. A scan of delays finds the dips, and Brent's method their floors.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from operator import attrgetter

import numpy as np
import scipy

from ..errors import RequirementError
from ..graph.allpass import AllPass
from ..kinds.phase import PhaseKeys
from ..methods.grid import phase_error, sample
from ..methods.minimax.correction import correct
from ..methods.poles import inside, usual_radius
from ..methods.start import bridged_starts, starts
from ..progress import Progress
from ..spec.parse import Spec
from ..targets import Array, Problem, Solution
from .cheapest import out_of_reach
from .local_sizes import LocalSizes
from .sizes import Sizes, Solved, assemble

__all__ = ["with_best_delay"]

PHASE_STEP = np.pi / 4
"""From one delay of the scan to the next, the phase at the band's far edge moves by this many radians."""
FEWEST_DELAYS, MOST_DELAYS = 24, 240
DIPS = 3
"""The deepest dips of the scan that are followed to their floors."""
FAR_MISS = 10.0
"""Following a dip does not divide its error by this much."""
SHARE = 0.95
"""The share of `max_phase_error` that a searched order may use, so that quantisation has room."""
STALL_FROM, STALLED, FOLLOWED = 12, 0.75, 0.2
"""The search gives up if, from this order on, doubling the order leaves this share of an error that is
already under this many radians."""
DECIMALS = 6
"""The delay is rounded to this many, so that a user can type it."""
OUT_OF_REACH = 1e30
"""Stands for the error at a delay with no stable fit. SciPy's search needs a finite number."""


@dataclass(frozen=True, eq=False)
class _Fit:
    """A stable all-pass for the table with one delay, and about its peak error."""

    error: float
    delay: float
    problem: Problem
    allpass: AllPass


def _with_delay(keys: PhaseKeys, delay: float) -> PhaseKeys:
    return keys.model_copy(update={"delay": delay})


def _fits(keys: PhaseKeys, order: int, delay: float, give_up_above: float) -> Iterator[_Fit]:
    """The stable fits that are quick to find; none if a bound puts their error over `give_up_above`."""
    try:
        problems = _with_delay(keys, delay).problems(order, 0)
    except RequirementError:
        return
    for problem in problems:
        (target,) = problem.targets
        allpasses, radius = list(starts(target)), usual_radius(target)
        minimax = correct(target, allpasses[-1], gap=0.01, give_up_above=give_up_above)
        if (minimax.lower_bound or 0) > give_up_above:
            continue
        allpasses.append(minimax.allpass)
        if not inside(allpasses[-1].denominator(0.0), radius):
            # Where the closest fit is unstable, one that also bridges the gaps between the bands may do.
            allpasses += bridged_starts(target, 1.0)
        points = sample(target, 8, 1)
        are_stable = inside(np.array([each.denominator(0.0) for each in allpasses]), radius)
        for allpass in compress(allpasses, are_stable):
            error = np.abs(phase_error(allpass, points))
            peak = float((points.weight * np.minimum(error, 2 * np.pi - error)).max())
            yield _Fit(peak, delay, problem, allpass)


def _delays(keys: PhaseKeys, order: int) -> Array:
    """The delays to scan: from that at which the table's phase no longer falls, to the order's most."""
    parts = keys.unwrapping.stretches
    width = sum(float(np.ptp(each.w)) for each in parts)
    least = sum(each.phase[-1] - each.phase[0] for each in parts) / width
    most = least + order * np.pi * (2 if keys.complex else 1) / width
    reach = max(abs(parts[0].w[0]), abs(parts[-1].w[-1]))
    count = int(np.clip((most - least) * reach / PHASE_STEP, FEWEST_DELAYS, MOST_DELAYS))
    delays = np.linspace(least, most, count)
    # A table that goes to the end of the axis, where an all-pass's phase is fixed, leaves no choice.
    if keys.complex:
        span, fall = parts[-1].w[-1] - parts[0].w[0], parts[0].phase[0] - parts[-1].phase[-1]
    else:
        span, fall = parts[-1].w[-1], -parts[-1].phase[-1]
    turns = np.arange(np.floor((least * span + fall) / np.pi), np.ceil((most * span + fall) / np.pi) + 1)
    landings = (np.pi * turns - fall) / span
    return np.union1d(delays, landings) if keys.unwrapping.reaches_end else delays


def _best_fit(keys: PhaseKeys, order: int, give_up_above: float = np.inf) -> _Fit:
    """The fit with this order's best delay. A dip with an error over `give_up_above` is not followed."""
    # Every delay is ranked by its error, even one that misses the requirement.
    unlimited = keys.model_copy(update={"max_phase_error": None})
    found: list[_Fit] = []

    def error(delay: float) -> float:
        rounded = round(float(delay), DECIMALS) + 0.0
        far_miss = FAR_MISS * min((fit.error for fit in found), default=np.inf)
        fits = sorted(_fits(unlimited, order, rounded, far_miss), key=attrgetter("error"))
        found.extend(fits[:1])
        return fits[0].error if fits else OUT_OF_REACH

    delays = _delays(unlimited, order)
    errors = np.array([error(delay) for delay in delays])
    if not found:
        cause = keys.inverted_polarity() or "no delay brings it within reach; raise order, or narrow band"
        raise keys.unreachable(order, cause)
    beside = np.pad(errors, 1, constant_values=np.inf)
    is_dip = (errors <= beside[:-2]) & (errors <= beside[2:]) & (errors < min(give_up_above, OUT_OF_REACH))
    for dip in sorted(np.flatnonzero(is_dip), key=lambda dip: errors[dip])[:DIPS]:
        low, high = delays[max(dip - 1, 0)], delays[min(dip + 1, len(delays) - 1)]
        options = {"xatol": 1e-3 * (high - low), "maxiter": 14}
        scipy.optimize.minimize_scalar(error, bounds=(low, high), method="bounded", options=options)
    return min(found, key=attrgetter("error"))


class _DelayedSizes(LocalSizes):
    """Solves one table at any order, with the best delay for that order."""

    def solve(self, order: int, degree: int, *, trial: bool = False) -> Solved:
        keys = self._keys
        assert isinstance(keys, PhaseKeys) and keys.max_phase_error
        self._progress(f"order {order}: choosing the delay")
        fit = _best_fit(keys, order, FAR_MISS * keys.max_phase_error)
        targets = (replace(fit.problem.targets[0], tolerance=keys.max_phase_error),)
        problem = replace(fit.problem, targets=targets)
        return assemble(_with_delay(keys, fit.delay), self._name, problem, [Solution(fit.allpass, fit.error)])

    def passes(self, order: int, degree: int) -> bool:
        return not self._has_stalled_below(order) and super().passes(order, degree)

    def _has_stalled_below(self, order: int) -> bool:
        """Whether lower orders follow the table's shape, and are left with its noise or its corners."""
        errors = {
            n: solved.evaluation.error for (n, _), solved in self._tried.items() if solved and n < order
        }
        last = max(errors, default=0)
        earlier = min((error for n, error in errors.items() if 2 * n <= last), default=np.inf)
        if last < STALL_FROM or earlier > FOLLOWED:
            return False
        return min(errors.values()) > STALLED * earlier


def with_best_delay(spec: Spec, *, check: bool, progress: Progress) -> Spec:
    """The spec with a number in place of `delay = "auto"`, if it has that.

    The number is the best at the spec's order, or else at the lowest order that meets its requirement.
    """
    keys = spec.filter
    if not (isinstance(keys, PhaseKeys) and keys.delay == "auto"):
        return spec
    if keys.order is not None and not (check and keys.has_requirement):
        progress("choosing the delay")
        return spec.replace(delay=_best_fit(keys, keys.order).delay)
    sizes = _DelayedSizes(keys, spec.name, progress)
    if keys.order is None:
        sizes.share = SHARE
        solved = next(sizes.smallest(keys.orders(), (0,)), None) or sizes.closest()
    else:
        solved = sizes.attempt(keys.order, 0)
    if solved and not solved.evaluation.passed:
        # The full optimiser also finds filters with a pole at its limit, which the quick fits pass over.
        with suppress(RequirementError):
            chosen = _with_delay(keys, solved.design.filter["delay"])
            solved = Sizes(chosen, spec.name, progress).solve(solved.design.order, 0)
    if solved is None or not solved.evaluation.passed:
        raise out_of_reach(keys, sizes, solved)
    return spec.replace(delay=solved.design.filter["delay"])
