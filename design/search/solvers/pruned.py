"""Which sizes of polynomial all-passes are worth pruning, and the cheapest filter that pruning leaves.

A little more order than is needed often frees more coefficients than it adds. So the smallest sizes are
pruned with some extra order, and the best of them also with less and with more.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...kinds import FilterKeys
from ...limits import MAX_COEFFICIENTS
from ...network.choice import structures_for
from ...progress import Progress
from ...targets import Problem, Solution
from ..prune import Pruner
from ..sizes import Solver
from ..trials import Size, Trial

__all__ = ["Solved", "assemble", "cheapest_pruned"]

_MARGIN = 0.005
"""The share of the tolerance that pruning leaves for quantisation. Less would take very long words."""
_LARGE, _HUGE = 64, 250
"""Counts of coefficients beyond which fewer sizes are pruned, as each step costs about their cube."""
_EXCHANGE_EFFORT = 300
"""How many small linear programmes may be spent on swapping coefficients, for each of the best sizes."""
_STILL_WORTH_PRUNING = 1.25
"""A higher degree with more than this times the fewest coefficients ends the search for sizes."""
_ORDER_AS_ERROR = 0.01
"""This share of the error is worth about as much hardware as one more order."""
_SAME_ERROR = 1.001
"""Dropping coefficients that are zero moves the error's grid, and so its figure by up to this factor."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Solved(Trial):
    """A trial of polynomials, with the problem that they answer."""

    problem: Problem
    solutions: tuple[Solution, ...]


def assemble(keys: FilterKeys, problem: Problem, solutions: Sequence[Solution]) -> Solved:
    """The filter that one solution for each of the problem's targets makes."""
    bounds = [each.lower_bound for each in solutions if each.lower_bound is not None]
    return Solved(
        keys,
        keys.graph(problem, [each.allpass for each in solutions], solutions[0].added_delay),
        tolerance=problem.targets[0].tolerance,
        estimate=min(each.error for each in solutions),
        lower_bound=max(bounds, default=None),
        problem=problem,
        solutions=tuple(solutions),
    )


def cheapest_pruned(solver: Solver[Any, Solved]) -> Trial | None:
    """The filter with the fewest multipliers, then the lowest degree, and then the least error."""
    orders, degrees = solver.allowed_sizes()
    found: list[Solved] = []
    for solved in solver.smallest(orders, degrees):
        found.append(solved)
        count = solved.graph.multipliers
        fewest = min(each.graph.multipliers for each in found)
        if count > _STILL_WORTH_PRUNING * fewest or (count > _HUGE and len(found) > 1):
            break
    if not found:
        return None
    found.sort(key=_cost)
    # A target can forbid a complex coefficient only as a whole, and a zero part is left to quantisation.
    # The factors of a pruned polynomial have no zeros left.
    keys = solver.keys
    if (
        keys.method == "minimax"
        and not keys.is_complex
        and structures_for(solver.task.hardware) != ("cascade",)
    ):
        found += _pruned(solver, found, orders)
    return min(found, key=_cost)


def _cost(solved: Solved) -> tuple[int, int, float]:
    order, degree = solved.size
    return solved.graph.multipliers, degree, math.log(solved.error + 1e-300) + _ORDER_AS_ERROR * order


def _pruned(solver: Solver[Any, Solved], smallest: Sequence[Solved], orders: Sequence[int]) -> list[Solved]:
    """What pruning makes of the `smallest` filters, the cheapest of which comes first, and of larger ones."""
    count = smallest[0].graph.multipliers
    prunings: list[_Pruning] = []

    def prune(solved: Solved, extra_orders: int) -> None:
        order, degree = solved.size
        size = Size(orders[min(orders.index(order) + extra_orders, len(orders) - 1)], degree)
        fits = size.coefficients <= MAX_COEFFICIENTS and solver.passes(size)
        start = (fits and solver.attempt(size)) or solved
        if start.graph.multipliers > 1 and all(start is not each.start for each in prunings):
            prunings.append(_Pruning(start, solver.share * (1 - _MARGIN), solver.task.progress))
            prunings.sort(key=lambda each: _cost(each.solved))

    for solved in smallest[: 3 if count <= _LARGE else 2 if count <= _HUGE else 1]:
        prune(solved, 1 + solved.size.order // 24)
    if prunings and count <= _LARGE:
        best = next(each for each in smallest if each.size.degree == prunings[0].start.size.degree)
        prune(best, 0)
        prune(best, 2 + best.size.order // 12)
        for pruning in prunings[:2]:
            pruning.exchange()
    return [each.solved for each in prunings]


class _Pruning:
    """The pruning of one size."""

    def __init__(self, start: Solved, share: float, progress: Progress) -> None:
        self.start = start
        self._pruners = [
            Pruner(target, solution.allpass, share, progress)
            for target, solution in zip(start.problem.targets, start.solutions, strict=True)
        ]
        for pruner in self._pruners:
            pruner.descend()
        self.solved = self._result()

    def exchange(self) -> None:
        for pruner in self._pruners:
            pruner.exchange(_EXCHANGE_EFFORT)
        self.solved = self._result()

    def _result(self) -> Solved:
        start = self.start
        if sum(pruner.best.allpass.multipliers for pruner in self._pruners) == start.graph.multipliers:
            return start
        solved = assemble(start.keys, start.problem, [each.result() for each in self._pruners])
        return _trimmed(solved) if solved.passed else start


def _trimmed(solved: Solved) -> Solved:
    """The same filter without the last rows and columns of c_pn, if pruning has emptied them."""
    keys = solved.keys
    allpass, *others = solved.graph.allpasses
    rows, columns = np.nonzero(allpass.matrix)
    if others or not len(rows):
        return solved
    degree = allpass.degree if keys.degree is not None else max(int(rows.max()), 1)
    orders = [keys.order] if keys.order else [n for n in keys.orders() if columns.max() < n <= allpass.order]
    for order in orders:
        if (order, degree) == solved.size:
            break
        shorter = AllPass.from_array(allpass.matrix[: degree + 1, :order], rotation=allpass.rotation)
        with suppress(RequirementError):
            for problem in keys.problems(order, degree):
                trial = assemble(keys, problem, [replace(solved.solutions[0], allpass=shorter)])
                if trial.passed and trial.error <= _SAME_ERROR * solved.error:
                    return trial
    return solved
