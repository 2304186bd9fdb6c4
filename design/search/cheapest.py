"""The choice of one filter from a kind's families, and the message if none will do.

Where the spec gives the size, the best filter of that size wins. Where it does not, the families' candidates
are taken in the order of their multipliers, and rounding decides among the first few.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from heapq import merge
from itertools import chain
from typing import Any

from ..errors import RequirementError
from ..mistakes import cautious
from ..network.choice import structures_for
from ..rounding.digits import section_adders
from .sizes import Solver, Task
from .solvers import solver_for
from .trials import Trial, best_of

__all__ = ["best_filter"]

Solvers = Sequence[Solver[Any, Any]]


def best_filter(task: Task, check: bool) -> Trial:
    """The best filter that the hardware allows, with advice if another structure would do better."""
    structures = (None, *structures_for(task.hardware))
    solvers = [solver_for(family, task) for family in task.keys.families(task.hardware)]
    forbidden = [each for each in solvers if each.family.structure not in structures]
    try:
        found = _best([each for each in solvers if each not in forbidden], task, check)
    except RequirementError as error:
        for other in forbidden:
            with suppress(RequirementError):
                order = _best([other], task, True).graph.order
                advice = f'or use structure = "{other.family.structure}", which does it at order {order}'
                error = RequirementError(f"{error}; {advice}")
        raise error from None
    for other in forbidden:
        other.compare_with(found)
    return found


def _best(solvers: Solvers, task: Task, check: bool) -> Trial:
    size = solvers[0].given_size

    def is_acceptable(trial: Trial) -> bool:
        return trial.passed or (size is not None and not check and trial.evaluation.stable)

    if size:
        found = _in_turn(solvers, lambda solver: filter(None, [solver.solve(size)]), is_acceptable)
        reached = {trial: solver for solver, trials in found.items() for trial in trials}
    else:
        found = _in_turn(solvers, lambda solver: solver.candidates(), is_acceptable)
        chosen = _cheapest(merge(*found.values(), key=_size_cost), task)
        if chosen and chosen.passed:
            return chosen
        reached = {trial: solver for solver in found if (trial := solver.closest())}
    # A size that was tried may pass after all, with less to spare than the search asks for.
    best = best_of(reached) if reached else None
    if best and is_acceptable(best):
        return best
    raise _out_of_reach(list(found), reached[best] if best else solvers[0], best)


def _in_turn(
    solvers: Solvers,
    filters: Callable[[Solver[Any, Any]], Iterator[Trial]],
    is_acceptable: Callable[[Trial], bool],
) -> dict[Solver[Any, Any], Iterable[Trial]]:
    """The `filters` of each family that no earlier one rules out. If all raise an error, the first counts."""
    found: dict[Solver[Any, Any], Iterable[Trial]] = {}
    leaders: dict[Solver[Any, Any], Trial | None] = {}
    errors: list[RequirementError] = []
    for solver in solvers:
        if any(earlier.rules_out(solver, leader) for earlier, leader in leaders.items()):
            continue
        try:
            trials = filters(solver)
            first = next(trials, None)
        except RequirementError as error:
            errors.append(error)
            continue
        found[solver] = chain([first], trials) if first else ()
        leaders[solver] = first if first and is_acceptable(first) else None
    if not found:
        raise errors[0]
    return found


def _size_cost(trial: Trial) -> tuple[int, bool, int]:
    return trial.graph.multipliers, trial.loses_ties, trial.graph.order


def _cheapest(candidates: Iterable[Trial], task: Task) -> Trial | None:
    """The first candidate that survives the spec's word length, or else the first of all.

    `quantise` can then say what word length would do. Sections that are built from shifts and adders may have
    fewer adders at a higher order, so there the choice goes on for as long as the adders fall.
    """
    candidates = iter(candidates)
    if (first := next(candidates, None)) is None:
        return None
    by_adders = task.hardware.multipliers == "shift-add" and first.graph.factored
    if task.hardware.coefficient_bits is None and not by_adders:
        return first
    best = first
    fewest_adders = math.inf
    for candidate in chain([first], candidates):
        rounded, evaluation = task.rounded(candidate)
        if not evaluation.passed:
            continue
        adders = section_adders(rounded.design.graph, rounded.bits)
        if adders >= fewest_adders:
            break
        best = candidate
        fewest_adders = adders
        if not by_adders:
            break
    return best.noting(rounded=task.rounded(best)[0])


def _out_of_reach(solvers: Solvers, nearest: Solver[Any, Any], reached: Trial | None) -> RequirementError:
    """Says what the `nearest` family has `reached`, and what size or other change would do."""
    miss = f"no size gives a filter: {nearest.refusal}"
    if reached:
        miss = f"{reached.size} reaches {reached.evaluation.summary()}"
    cure = (reached and nearest.obstacle(reached)) or _size_that_would_do(solvers)
    return RequirementError(f"{miss}; {cure or nearest.family.cure or nearest.cure()}")


def _size_that_would_do(solvers: Solvers) -> str | None:
    enough = min(filter(None, (solver.enough() for solver in solvers)), key=_size_cost, default=None)
    if enough is None:
        return None
    limit = enough.keys.max_pole_radius
    if limit and limit < (radius := enough.evaluation.max_pole_radius) < 1:
        return f"{enough.size} would do, with max_pole_radius = {cautious(radius, digits=3)} or more"
    return f"{enough.size} would do"
