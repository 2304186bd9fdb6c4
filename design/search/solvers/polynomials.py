"""The solver for the papers' filters, whose all-passes are each one polynomial.

Their optimum is global and comes with a lower bound, which ends a hopeless trial early. A tunable filter is
searched degree by degree, from the lowest order at which fixed filters could meet the requirement.
"""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ... import methods
from ...errors import InputError, RequirementError
from ...kinds.families import Polynomials
from ...limits import MAX_COEFFICIENTS
from ...methods.minimax import attempt, exceeds
from ...targets import PhaseTarget, Solution
from ..sizes import SLOW_COEFFICIENTS, Patience, Solver
from ..trials import Size, Trial, best_of
from .pruned import Solved, assemble, cheapest_pruned

__all__ = ["PolynomialSolver"]

log = logging.getLogger(__name__)

_HOPELESS = 1.05
"""A lower bound this far over the tolerance ends the optimisation of a size that is only being tried."""
_TREND_FROM = 32
"""From this order on, the error's fall is extrapolated, to see whether the highest order is worth a look."""
_MORE_STEPS = 3
"""A degree is given up if this many more steps in order, each as good as the last, would still miss."""
_FAR_MISS = 30
"""A tunable filter with this many times the allowed error is beyond the help of a higher order."""
_ROUNDS = 4
"""How often the search may run, each time leaving more of the tolerance to short coefficient words."""
_HOPELESS_OVERSHOOT = 4
"""Words that leave this many times the allowed error are too short for any filter."""
_LEAST_TIGHTENING, _MOST_TIGHTENING, _OVERSHOOT_MARGIN = 1.05, 2.0, 1.03
"""A round divides the error by what rounding overshot, with a margin, and within these bounds."""


def _steps(sizes: Sequence[Size]) -> list[int]:
    """The indices to try with tuning, if fixed filters need `sizes[0]`. It seldom takes far more order."""
    least = sizes[0].order
    steps = [min(1 + least // 12, len(sizes) - 1)]
    while steps[-1] < len(sizes) - 1 and sizes[steps[-1]].order <= 4 * least + 8:
        steps.append(min(steps[-1] + 2 + least // 8, len(sizes) - 1))
    return steps


class PolynomialSolver(Solver[Polynomials, Solved]):
    """Solves the kind's `problems` by the spec's method."""

    def solve(self, size: Size, *, quick: bool = False) -> Solved:
        """The best of the kind's alternatives at this size."""
        found: list[Solved] = []
        failures: list[InputError | RequirementError] = []
        for problem in self.keys.problems(*size):
            try:
                solutions = [self._solution(target, quick) for target in problem.targets]
            except (InputError, RequirementError) as error:
                failures.append(error)
            else:
                found.append(assemble(self.keys, problem, solutions))
        if not found:
            raise failures[0]
        if len(found) == 1:
            return found[0]
        bounds = [each.lower_bound for each in found if each.lower_bound is not None]
        return best_of(found).noting(lower_bound=min(bounds) if len(bounds) == len(found) else None)

    def _solution(self, target: PhaseTarget, quick: bool) -> Solution:
        def progress(message: str) -> None:
            self.task.progress(f"order {target.order}, degree {target.degree}: {message}")

        if quick and self.keys.method == "minimax" and target.tolerance:
            return attempt(target, _HOPELESS * self.limit(target.tolerance), progress=progress)
        return methods.solve(target, self.keys.method, progress=progress)

    def _ended_early(self, trial: Solved) -> bool:
        """Whether a lower bound has cut the trial short."""
        return any((each.lower_bound or 0) > self.limit(trial.tolerance) for each in trial.solutions)

    def finished(self, trial: Solved) -> Solved:
        return self.solve(trial.size) if self._ended_early(trial) else trial

    def patience(self, missed: Solved, sizes: Sequence[Size]) -> Patience:
        order, degree = missed.size
        if degree:
            tried = [sizes[index].order for index in _steps(sizes) if sizes[index].order < order]
            return Patience(memory=1, reach=_MORE_STEPS * (order - max(tried, default=0)))
        # Trials that a lower bound ends early cost too little to skip.
        if order < _TREND_FROM or missed.lower_bound is None or self._ended_early(missed):
            return Patience()
        return Patience(reach=sizes[-1].order - order, tries_largest=True)

    def candidates(self) -> Iterator[Trial]:
        """The cheapest filter. If the spec's words are too short for it, then filters with more to spare."""
        for _ in range(_ROUNDS):
            if (found := cheapest_pruned(self)) is None:
                return
            found = self._for_the_spec(found)
            yield found
            rounded = self.task.rounded(found)[1]
            tolerance = found.tolerance or math.inf
            overshoot = rounded.error / tolerance
            used = found.error / tolerance
            if rounded.passed or not used or overshoot >= _HOPELESS_OVERSHOOT:
                return
            tightening = min(max(_OVERSHOOT_MARGIN * overshoot, _LEAST_TIGHTENING), _MOST_TIGHTENING)
            self.share = min(self.share, used) / tightening

    def _for_the_spec(self, trial: Trial) -> Trial:
        """A subclass may search with other keys than the spec's."""
        return trial

    def closest(self) -> Trial | None:
        nearest = super().closest()
        return nearest and self._for_the_spec(nearest)

    def note_slow_search(self, reason: str) -> None:
        quicker = f"; {self.family.quicker_way}" if self.family.quicker_way else ""
        log.info("note: %s may take minutes%s", reason, quicker)

    def smallest(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[Solved]:
        """The lowest degree with its lowest order that passes, then each degree that lowers the order."""
        if not self.keys.tunable:
            yield from super().smallest(orders, degrees)
            return
        first = self.lowest([Size(order) for order in orders], passes=self._fixed_could)
        if first is None:
            return
        orders = orders[first:]
        least_order = orders[0]
        degrees = self._possible_degrees(least_order, degrees)
        slow = next((each for each in degrees if Size(least_order, each).coefficients > SLOW_COEFFICIENTS), 0)
        has_found = False
        for degree in degrees:
            if degree == slow and not has_found:
                if self._range_is_too_wide([Size(order, degrees[-1]) for order in orders]):
                    return
                self.note_slow_search(
                    f"the search has come to order {least_order} and degree {degree}, so it"
                )
            sizes = [
                size for order in orders if (size := Size(order, degree)).coefficients <= MAX_COEFFICIENTS
            ]
            index = self.lowest(sizes, steps=_steps(sizes)) if sizes else None
            if index is not None and (trial := self.attempt(sizes[index])):
                yield trial
                orders = orders[:index]
                has_found = True
            elif has_found:
                return

    def _possible_degrees(self, order: int, degrees: Sequence[int]) -> list[int]:
        least = self.family.least_degree
        possible = [each for each in degrees if least <= each <= MAX_COEFFICIENTS // order - 1]
        if least > degrees[-1]:
            self.refusal = f"no order can tune this far with a degree below {least}"
        elif not possible:
            self.refusal = f"order {order} with degree {max(least, degrees[0])} is the least that could do"
        return possible

    def _fixed_could(self, size: Size) -> bool:
        """Whether fixed all-passes of this order can meet the requirement at the ends of the tuning range."""

        def could(target: PhaseTarget) -> bool:
            limit = self.limit(target.tolerance)
            for mu in target.tune_range:
                fixed = attempt(replace(target, equalities=None).held_at(mu), limit)
                if fixed.error > limit:
                    times = math.floor(10 * (fixed.lower_bound or 0) / limit) / 10
                    self.refusal = (
                        f"at tuning {mu:g}, even a fixed filter of order {size.order} has "
                        f"{f'at least {times:g} times' if times > 1 else 'more than'} the allowed error"
                    )
                    return False
            return True

        self.task.progress(f"trying order {size.order} at the ends of the tuning range")
        try:
            return any(all(map(could, problem.targets)) for problem in self.keys.problems(size.order, 1))
        except RequirementError as error:
            self.refusal = error
            return False

    def _range_is_too_wide(self, sizes: Sequence[Size]) -> bool:
        """Whether the highest degree misses by far, at an order above what fixed filters need.

        It is then the degree that limits the error, and a higher order hardly lowers it.
        """
        order, degree = sizes[_steps(sizes)[0]]
        self.task.progress(f"trying the highest degree, {degree}")

        def misses(target: PhaseTarget) -> bool:
            return target.criterion == "phase" and exceeds(target, _FAR_MISS * self.limit(target.tolerance))

        try:
            if not all(any(map(misses, each.targets)) for each in self.keys.problems(order, degree)):
                return False
        except RequirementError:
            return False
        self.refusal = (
            f"order {order} with degree {degree} has over {_FAR_MISS} times the allowed error, "
            "so the tuning range is too wide"
        )
        return True
