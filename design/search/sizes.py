"""A spec solved at one order and degree, and the smallest sizes that meet its requirement."""

import logging
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from .. import methods
from ..errors import InputError, RequirementError
from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, design_of
from ..kinds.base import FilterKeys
from ..limits import MAX_COEFFICIENTS
from ..methods.measure import held_at
from ..methods.minimax import attempt, exceeds
from ..progress import Progress
from ..targets import PhaseTarget, Problem, Solution
from .advice import free_phase_estimate
from .least_degree import least_degree

__all__ = ["Sizes", "Solved", "assemble"]

log = logging.getLogger(__name__)

_HOPELESS = 1.05
"""A lower bound this far over the tolerance ends the optimisation of a size that is only being tried."""
_TREND_FROM = 32
"""From this order on, the error's fall is extrapolated, to see whether the highest order is worth a look."""
_SLOW_COEFFICIENTS = 250
"""A trial with more coefficients than this takes seconds."""
_FAR_MISS = 30
"""A tunable filter with this many times the allowed error is beyond the help of a higher order."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A design without metrics, the problem that it answers, and its evaluation."""

    problem: Problem
    solutions: tuple[Solution, ...]
    design: Design
    evaluation: Evaluation
    lower_bound: float | None


def assemble(keys: FilterKeys, name: str, problem: Problem, solutions: Sequence[Solution]) -> Solved:
    graph = keys.graph(problem, [each.allpass for each in solutions], solutions[0].added_delay)
    design = design_of(name, keys, graph)
    bounds = [each.lower_bound for each in solutions if each.lower_bound is not None]
    return Solved(problem, tuple(solutions), design, evaluate(design), max(bounds, default=None))


def _least(orders: Sequence[int], passes: Callable[[int], bool], high: int) -> int:
    """The index of the lowest order that passes, given that the one at `high` does."""
    return bisect_left(orders, True, hi=high, key=passes)


def _first_step(orders: Sequence[int]) -> int:
    """The index of the first order to try with tuning, if fixed filters need `orders[0]`."""
    return min(1 + orders[0] // 12, len(orders) - 1)


class Sizes:
    """Solves one spec at any size, and remembers the answers."""

    def __init__(self, keys: FilterKeys, name: str, progress: Progress) -> None:
        self._keys, self._name, self._progress = keys, name, progress
        self._tried: dict[tuple[int, int], Solved | None] = {}
        self._finished: dict[tuple[int, int], Solved] = {}
        self.share = 1.0
        """The share of the tolerance that a size may use; the rest is left for quantisation."""
        self.refusal: RequirementError | None = None
        """Why the last size that gave no filter gave none."""

    def _solve(self, target: PhaseTarget, trial: bool) -> Solution:
        def progress(message: str) -> None:
            self._progress(f"order {target.order}, degree {target.degree}: {message}")

        if trial and self._keys.method == "minimax" and target.tolerance:
            # Two all-passes' errors may cancel, so their own tolerance does not rule a size out.
            return attempt(target, _HOPELESS * self._keys.branch_count * target.tolerance, progress=progress)
        return methods.solve(target, self._keys.method, progress=progress)

    def solve(self, order: int, degree: int, *, trial: bool = False) -> Solved:
        """The best of the alternatives at this size. A `trial` that cannot pass is left unfinished."""
        found: list[Solved] = []
        failure: InputError | RequirementError | None = None
        problems = self._keys.problems(order, degree)
        for problem in problems:
            try:
                solutions = [self._solve(target, trial) for target in problem.targets]
            except (InputError, RequirementError) as error:
                failure = failure or error
            else:
                found.append(assemble(self._keys, self._name, problem, solutions))
        if failure and not found:
            raise failure

        def rank(each: Solved) -> tuple[bool, int, float]:
            passed = each.evaluation.passed
            count = each.design.multipliers if passed and self._keys.has_requirement else 0
            return not (passed or each.evaluation.stable), count if passed else 1 << 20, each.evaluation.error

        best = min(found, key=rank) if len(found) > 1 else found[0]
        bounds = [each.lower_bound for each in found if each.lower_bound is not None]
        return replace(best, lower_bound=min(bounds) if len(bounds) == len(found) else None)

    def attempt(self, order: int, degree: int) -> Solved | None:
        """What a trial at this size gives, if anything."""
        if (order, degree) not in self._tried:
            self._progress(f"trying order {order}, degree {degree}")
            try:
                self._tried[order, degree] = self.solve(order, degree, trial=True)
            except RequirementError as error:
                self._tried[order, degree], self.refusal = None, error
        return self._tried[order, degree]

    def passes(self, order: int, degree: int) -> bool:
        solved = self.attempt(order, degree)
        if solved is None or not solved.evaluation.passed:
            return False
        tolerance = solved.problem.targets[0].tolerance
        return self.share == 1 or not tolerance or solved.evaluation.error <= self.share * tolerance

    def _error(self, order: int, degree: int) -> float:
        solved = self.attempt(order, degree)
        return min(each.error for each in solved.solutions) if solved else math.inf

    def closest(self) -> Solved | None:
        """The filter of the size that came nearest; if possible, of a size that is quick to solve."""
        tried = {size: solved for size, solved in self._tried.items() if solved}
        quick = [(n, p) for n, p in tried if not p or n * (p + 1) <= _SLOW_COEFFICIENTS]
        if (size := min(quick or tried, key=lambda size: self._error(*size), default=None)) is None:
            return None
        if self._ended_early(tried[size]) and size not in self._finished:
            self._finished[size] = self.solve(*size)
        return self._finished.get(size, tried[size])

    def _tolerance(self, solved: Solved) -> float:
        """Two all-passes' errors may cancel, so their own tolerance does not rule a size out."""
        return self._keys.branch_count * (solved.problem.targets[0].tolerance or math.inf)

    def _ended_early(self, solved: Solved) -> bool:
        """Whether a lower bound has cut the trial short."""
        return any((each.lower_bound or 0) > self._tolerance(solved) for each in solved.solutions)

    def _falls_too_slowly(self, order: int, highest: int) -> bool:
        """Whether a fixed filter's error would miss at `highest`, if it went on falling exponentially."""
        solved = self._tried.get((order, 0))
        earlier = [n for (n, degree), each in self._tried.items() if each and not degree and n < order]
        # Trials that a lower bound ends early cost too little to skip.
        if order < _TREND_FROM or not solved or not earlier or self._ended_early(solved):
            return False
        error, tolerance = self._error(order, 0), self._tolerance(solved)
        if solved.lower_bound is None or error <= tolerance:
            return False
        rate = max(math.log(self._error(n, 0) / error) / (order - n) for n in sorted(earlier)[-3:])
        return math.log(error / tolerance) > rate * (highest - order)

    def _gallop(self, orders: Sequence[int], passes: Callable[[int], bool]) -> int | None:
        """The index of the lowest order that passes, found from below."""
        low, index = 0, 0
        while not passes(orders[index]):
            if index == len(orders) - 1:
                return None
            # An error can stall and then drop, so a trend alone never rules a spec out.
            if self._falls_too_slowly(orders[index], orders[-1]) and not passes(orders[-1]):
                return None
            low, index = index + 1, min(index + 1 + index // 3, len(orders) - 1)
        return low + _least(orders[low:], passes, index - low)

    def _fixed_could(self, order: int) -> bool:
        """Whether fixed all-passes of this order can meet the requirement at the ends of the tuning range."""

        def could(target: PhaseTarget) -> bool:
            limit = self._keys.branch_count * (target.tolerance or math.inf)
            for mu in target.tune_range:
                fixed = attempt(held_at(replace(target, equalities=None), mu), limit)
                if fixed.error > limit:
                    times = math.floor(10 * (fixed.lower_bound or 0) / limit) / 10
                    self.refusal = RequirementError(
                        f"at tuning {mu:g}, even a fixed filter of order {order} has "
                        f"{f'at least {times:g} times' if times > 1 else 'more than'} the allowed error"
                    )
                    return False
            return True

        self._progress(f"trying order {order} at the ends of the tuning range")
        try:
            return any(all(map(could, problem.targets)) for problem in self._keys.problems(order, 1))
        except RequirementError as error:
            self.refusal = error
            return False

    def smallest(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[Solved]:
        """The lowest degree with its lowest order that passes, then each degree that lowers the order."""
        if not self._keys.tunable:
            index = self._gallop(orders, lambda order: self.passes(order, 0))
            if index is not None and (solved := self.attempt(orders[index], 0)):
                yield solved
            return
        first = self._gallop(orders, self._fixed_could)
        if first is None:
            return
        orders, found, least = orders[first:], False, least_degree(self._keys)
        possible = [each for each in degrees if least <= each <= MAX_COEFFICIENTS // orders[0] - 1]
        if not possible:
            self.refusal = RequirementError(
                f"no order can tune this far with a degree below {least}"
                if least > degrees[-1]
                else f"order {orders[0]} with degree {max(least, degrees[0])} is the least that could do"
            )
        slow = next((each for each in possible if orders[0] * (each + 1) > _SLOW_COEFFICIENTS), None)
        for degree in possible:
            if degree == slow and not found:
                if self._too_wide_a_range(orders, possible[-1]):
                    return
                log.info(
                    "note: the search has come to order %d and degree %d, so it may take minutes%s",
                    *(orders[0], degree, free_phase_estimate(self._keys)),
                )
            allowed = [order for order in orders if order * (degree + 1) <= MAX_COEFFICIENTS]
            index = self._lowest(allowed, degree) if allowed else None
            if index is not None and (solved := self.attempt(allowed[index], degree)):
                yield solved
                orders, found = orders[:index], True
            elif found:
                return

    def _too_wide_a_range(self, orders: Sequence[int], degree: int) -> bool:
        """Whether the highest degree misses by far, at an order above what fixed filters need.

        It is then the degree that limits the error, and a higher order hardly lowers it.
        """
        order = orders[_first_step(orders)]
        self._progress(f"trying the highest degree, {degree}")

        def misses(target: PhaseTarget) -> bool:
            limit = _FAR_MISS * self._keys.branch_count * (target.tolerance or math.inf)
            return target.criterion == "phase" and exceeds(target, limit)

        try:
            if not all(any(map(misses, each.targets)) for each in self._keys.problems(order, degree)):
                return False
        except RequirementError:
            return False
        self.refusal = RequirementError(
            f"order {order} with degree {degree} has over {_FAR_MISS} times the allowed error, "
            "so the tuning range is too wide"
        )
        return True

    def _lowest(self, orders: Sequence[int], degree: int) -> int | None:
        """The index of the lowest order that passes. It gives up once the degree is what limits the error."""
        low, last = 0, math.inf
        index = _first_step(orders)
        while not self.passes(orders[index], degree):
            solved, error = self.attempt(orders[index], degree), self._error(orders[index], degree)
            tolerance = solved and solved.problem.targets[0].tolerance
            # Give up if three more steps, each dividing the error as the last did, would still miss.
            slow = (
                bool(tolerance) and error * (error / last) ** 3 > (tolerance or 0) * self._keys.branch_count
            )
            if index == len(orders) - 1 or slow or orders[index] > 4 * orders[0] + 8:
                return None
            low, last = index + 1, error
            index = min(index + 2 + orders[0] // 8, len(orders) - 1)
        return low + _least(orders[low:], lambda order: self.passes(order, degree), index - low)
