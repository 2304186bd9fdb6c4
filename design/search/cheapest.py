"""The filter with the fewest multipliers that meets a requirement."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..graph.allpass import AllPass
from ..kinds.base import FilterKeys
from ..kinds.hilbert import HilbertKeys
from ..kinds.pair import PairKeys
from ..limits import MAX_COEFFICIENTS, MAX_DEGREE, MAX_ORDER
from ..progress import Progress
from ..rounding import quantise
from ..rounding.digits import count_digits
from ..spec.parse import Spec
from .prune import Pruner
from .sizes import Sizes, Solved, assemble

__all__ = ["cheapest", "out_of_reach"]

_MARGIN = 0.005
"""The share of the tolerance that pruning leaves for quantisation. Less would take very long words."""
_LARGE, _HUGE = 64, 250
"""Counts of coefficients beyond which fewer sizes are pruned, as each step costs about their cube."""
_EXCHANGE_EFFORT = 300
"""How many small linear programmes may be spent on swapping coefficients, for each of the best sizes."""
_STILL_WORTH_PRUNING = 1.25
"""A higher degree with more than this times the fewest coefficients ends the search for sizes."""


def _size(order: int, degree: int) -> str:
    return f"order = {order}, degree = {degree}" if degree else f"order = {order}"


def out_of_reach(keys: FilterKeys, sizes: Sizes, reached: Solved | None) -> RequirementError:
    """Says what was reached, and what size would do."""
    if reached is None:
        text = f"no size gives a filter: {sizes.refusal}"
    else:
        text = f"{_size(reached.design.order, reached.design.degree)} reaches {reached.evaluation.summary()}"
    enough = None
    if keys.has_requirement and (keys.order is not None or keys.degree):
        if keys.degree:
            enough = next(sizes.smallest(keys.orders(), [keys.degree]), None)
        enough = enough or next(sizes.smallest(keys.orders(), keys.degrees()), None)
    if enough:
        return RequirementError(f"{text}; {_size(enough.design.order, enough.design.degree)} would do")
    if isinstance(keys, PairKeys | HilbertKeys) and keys.delay is not None and keys.has_requirement:
        return RequirementError(
            f"{text}; {keys.quote('delay')} leaves no higher order that would do, so change delay or leave "
            "it out, or ease the spec"
        )
    limits = f"order {MAX_ORDER}, degree {MAX_DEGREE}, {MAX_COEFFICIENTS} coefficients"
    return RequirementError(
        f"{text}; found no size within the limits ({limits}) that would do, so ease the spec"
    )


def _trimmed(keys: FilterKeys, solved: Solved) -> Solved:
    """The same filter without the last rows and columns of c_pn, if pruning has emptied them."""
    design = solved.design
    rows, columns = np.nonzero(design.allpasses[0].matrix)
    if len(design.allpasses) > 1 or not len(rows):
        return solved
    degree = design.degree if keys.degree is not None else max(int(rows.max()), 1)
    for order in (
        [keys.order] if keys.order else [n for n in keys.orders() if columns.max() < n <= design.order]
    ):
        if (order, degree) == (design.order, design.degree):
            break
        first = solved.design.allpasses[0]
        shorter = AllPass.from_array(first.matrix[: degree + 1, :order], rotation=first.rotation)
        with suppress(RequirementError):
            for problem in keys.problems(order, degree):
                trial = assemble(keys, design.name, problem, [replace(solved.solutions[0], allpass=shorter)])
                if trial.evaluation.passed and trial.evaluation.error <= 1.001 * solved.evaluation.error:
                    return trial
    return solved


def _cost(solved: Solved) -> tuple[int, int, float]:
    design = solved.design
    # A hundredth of the error is worth about as much hardware as one more order.
    return design.multipliers, design.degree, math.log(solved.evaluation.error + 1e-300) + 0.01 * design.order


class _Pruning:
    """The pruning of one size."""

    def __init__(self, keys: FilterKeys, start: Solved, share: float, progress: Progress) -> None:
        self._keys, self.start = keys, start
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
        if sum(pruner.best.allpass.multipliers for pruner in self._pruners) == start.design.multipliers:
            return start
        solved = assemble(
            self._keys, start.design.name, start.problem, [each.result() for each in self._pruners]
        )
        return _trimmed(self._keys, solved) if solved.evaluation.passed else start


def _candidates(spec: Spec, sizes: Sizes, progress: Progress) -> list[Solved]:
    """Filters that meet the requirement, the cheapest first."""
    keys = spec.filter
    orders = list(keys.orders()) if keys.order is None else [keys.order]
    degrees = keys.degrees() if keys.degree is None else [keys.degree]
    smallest: list[Solved] = []
    for solved in sizes.smallest(orders, degrees):
        smallest.append(solved)
        count = solved.design.multipliers
        if count > _STILL_WORTH_PRUNING * min(each.design.multipliers for each in smallest) or (
            count > _HUGE and smallest[1:]
        ):
            break
    smallest.sort(key=_cost)
    # A target can forbid a complex coefficient only as a whole, and a zero part is left to quantisation.
    # The factors of a pruned polynomial have no zeros left.
    if keys.method != "minimax" or keys.is_complex or spec.hardware.structure == "cascade" or not smallest:
        return smallest

    # A little more order than is needed often frees more coefficients than it adds.
    count = smallest[0].design.multipliers
    prunings: list[_Pruning] = []

    def prune(solved: Solved, extra: int) -> None:
        degree = solved.design.degree
        order = orders[min(orders.index(solved.design.order) + extra, len(orders) - 1)]
        fits = order * (degree + 1) <= MAX_COEFFICIENTS and sizes.passes(order, degree)
        start = (fits and sizes.attempt(order, degree)) or solved
        if start.design.multipliers > 1 and all(start is not each.start for each in prunings):
            prunings.append(_Pruning(keys, start, sizes.share * (1 - _MARGIN), progress))
            prunings.sort(key=lambda each: _cost(each.solved))

    for solved in smallest[: 3 if count <= _LARGE else 2 if count <= _HUGE else 1]:
        prune(solved, 1 + solved.design.order // 24)
    if prunings and count <= _LARGE:
        best = next(each for each in smallest if each.design.degree == prunings[0].start.design.degree)
        prune(best, 0)
        prune(best, 2 + best.design.order // 12)
        for pruning in prunings[:2]:
            pruning.exchange()
    distinct: dict[bytes, Solved] = {}
    for solved in sorted([*smallest, *(each.solved for each in prunings)], key=_cost):
        distinct.setdefault(
            b"".join((each.matrix != 0).tobytes() for each in solved.design.allpasses), solved
        )
    return list(distinct.values())


def _fewest_digits(spec: Spec, candidates: list[Solved], progress: Progress) -> tuple[Solved | None, float]:
    """Of the cheapest candidates that survive quantisation, the one with the fewest signed digits.

    If none does at the spec's word length, also how far the nearest is over its tolerance.
    """
    best: tuple[int, Solved] | None = None
    overshoot = math.inf
    few = 2 if candidates[0].design.multipliers <= _LARGE else 1
    count, degree, error = _cost(candidates[0])
    rivals = [each for each in candidates[:few] if _cost(each) <= (count, degree, error + 0.05)]
    if spec.hardware.coefficient_bits is None and len(rivals) == 1:
        return rivals[0], 0.0
    for solved in rivals:
        quantised = quantise(solved.design, spec.hardware, check=False, progress=progress)
        evaluation = evaluate(quantised.design)
        cost = (
            1000 * quantised.design.multipliers
            + count_digits(quantised.design, quantised.bits)
            + solved.design.order
        )
        if evaluation.passed and (best is None or cost < best[0]):
            best = cost, solved
        overshoot = min(overshoot, evaluation.error / (solved.problem.targets[0].tolerance or math.inf))
    return best and best[1], overshoot


def cheapest(spec: Spec, sizes: Sizes, progress: Progress) -> Solved:
    """The fewest multipliers, then the lowest degree, then the fewest signed digits."""
    keys = spec.filter
    candidates = first = _candidates(spec, sizes, progress)
    if not first:
        reached = sizes.closest()
        if reached and reached.evaluation.passed:
            return reached
        raise out_of_reach(keys, sizes, reached)
    # Short coefficient words need a filter with more to spare.
    for _ in range(4):
        chosen, overshoot = _fewest_digits(spec, candidates, progress)
        if chosen:
            return chosen
        used = candidates[0].evaluation.error / (candidates[0].problem.targets[0].tolerance or math.inf)
        sizes.share = min(sizes.share, used) / np.clip(overshoot * 1.03, 1.05, 2)
        if not (used and overshoot < 4 and (candidates := _candidates(spec, sizes, progress))):
            break
    return first[0]
