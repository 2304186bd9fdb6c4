"""The solver for a polynomial all-pass together with the value of one key, such as a phase table's delay.

Too little delay asks for a phase that rises, and too much for more phase than the order has. Between them the
error has several dips. A scan of quick fits finds the dips, and Brent's method their floors.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from operator import attrgetter

import numpy as np
import scipy

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...kinds import FilterKeys
from ...kinds.families import ScannedPolynomials
from ...measure.poles import rows_within
from ...methods.grid import phase_error, sample
from ...methods.minimax.correction import correct
from ...methods.poles import usual_radius
from ...methods.start import bridged_starts, starts
from ...targets import Problem
from ..sizes import Patience, Solver
from ..trials import Size, Trial
from .polynomials import PolynomialSolver

__all__ = ["ScanSolver"]

DIPS = 3
"""The deepest dips of the scan that are followed to their floors."""
FAR_MISS = 10.0
"""Following a dip does not divide its error by this much."""
STALL_FROM, STALLED, FOLLOWED = 12, 0.75, 0.2
"""The search gives up if, from this order on, doubling the order leaves this share of an error that is
already under this many radians. What is left then is a table's noise or its corners."""
DECIMALS = 6
"""The value is rounded to this many, so that a user can type it."""
OUT_OF_REACH = 1e30
"""Stands for the error at a value with no stable fit. SciPy's search needs a finite number."""


@dataclass(frozen=True, eq=False)
class _Fit:
    """A stable all-pass for one value of the key, and about its peak error."""

    error: float
    value: float
    problem: Problem
    allpass: AllPass


def _fits(keys: FilterKeys, order: int, value: float, give_up_above: float) -> Iterator[_Fit]:
    """The stable fits that are quick to find; none if a bound puts their error over `give_up_above`."""
    try:
        problems = keys.problems(order, 0)
    except RequirementError:
        return
    for problem in problems:
        (target,) = problem.targets
        allpasses = list(starts(target))
        radius = usual_radius(target)
        minimax = correct(target, allpasses[-1], gap=0.01, give_up_above=give_up_above)
        if (minimax.lower_bound or 0) > give_up_above:
            continue
        allpasses.append(minimax.allpass)
        if not rows_within(allpasses[-1].denominator(0.0), radius):
            # Where the closest fit is unstable, one that also bridges the gaps between the bands may do.
            allpasses += bridged_starts(target, 1.0)
        points = sample(target, 8, 1)
        are_stable = rows_within(np.array([each.denominator(0.0) for each in allpasses]), radius)
        for allpass in compress(allpasses, are_stable):
            error = np.abs(phase_error(allpass, points))
            peak = float((points.weight * np.minimum(error, 2 * np.pi - error)).max())
            yield _Fit(peak, value, problem, allpass)


class ScanSolver(Solver[ScannedPolynomials, Trial]):
    """The keys of each trial have the value that was chosen for its order."""

    share = 0.95  # The fits are rough, and the filter is designed again once the value is known.

    def solve(self, size: Size, *, quick: bool = False) -> Trial | None:
        family = self.family
        self.task.progress(f"order {size.order}: choosing the {family.key}")
        fit = self._best_fit(size.order, FAR_MISS * self.limit(family.tolerance) if quick else np.inf)
        if fit is None:
            self.refusal = self.keys.unreachable(size.order, family.obstacle)
            if family.tolerance:
                return None
            raise self.refusal
        keys = self.keys.model_copy(update={family.key: fit.value})
        graph = keys.graph(fit.problem, [fit.allpass])
        trial = Trial(keys, graph, tolerance=family.tolerance, estimate=fit.error)
        return trial if quick else self.finished(trial)

    def finished(self, trial: Trial) -> Trial:
        """The full optimiser also finds filters with a pole at its limit, which the quick fits pass over."""
        if not trial.passed:
            with suppress(RequirementError):
                return PolynomialSolver(self.family, replace(self.task, keys=trial.keys)).solve(trial.size)
        return trial

    def patience(self, missed: Trial, sizes: Sequence[Size]) -> Patience:
        usual = super().patience(missed, sizes)
        is_followed = missed.size.order >= STALL_FROM and missed.error <= STALLED * FOLLOWED
        return replace(usual, stall=STALLED) if is_followed else usual

    def _best_fit(self, order: int, give_up_above: float) -> _Fit | None:
        """The fit with this order's best value. A dip with an error over `give_up_above` is not followed."""
        # Every value is ranked by its error, even one that misses the requirement.
        unlimited = dict.fromkeys(self.keys.requirement_keys)
        found: list[_Fit] = []

        def error(value: float) -> float:
            rounded = round(float(value), DECIMALS) + 0.0
            keys = self.keys.model_copy(update={**unlimited, self.family.key: rounded})
            far_miss = FAR_MISS * min((fit.error for fit in found), default=np.inf)
            fits = sorted(_fits(keys, order, rounded, far_miss), key=attrgetter("error"))
            found.extend(fits[:1])
            return fits[0].error if fits else OUT_OF_REACH

        values = self.family.values(order)
        errors = np.array([error(value) for value in values])
        beside = np.pad(errors, 1, constant_values=np.inf)
        is_dip = (
            (errors <= beside[:-2]) & (errors <= beside[2:]) & (errors < min(give_up_above, OUT_OF_REACH))
        )
        for dip in sorted(np.flatnonzero(is_dip), key=lambda dip: errors[dip])[:DIPS]:
            low, high = values[max(dip - 1, 0)], values[min(dip + 1, len(values) - 1)]
            options = {"xatol": 1e-3 * (high - low), "maxiter": 14}
            scipy.optimize.minimize_scalar(error, bounds=(low, high), method="bounded", options=options)
        return min(found, key=attrgetter("error"), default=None)
