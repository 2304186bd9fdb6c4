"""Equalisers and narrow phase tables, designed as cascades by moving their poles."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, design_of
from ..graph.blocks import Branch
from ..graph.pairs import pair_graph
from ..kinds.base import FilterKeys
from ..kinds.checks import cautious
from ..kinds.equalizer import EqualizerKeys
from ..kinds.phase import PhaseKeys
from ..methods.sections.factor import in_good_order
from ..methods.sections.placement import negligible, place_poles
from ..progress import Progress
from ..spec.parse import Spec
from ..targets import Problem, Solution
from .cheapest import out_of_reach
from .local_sizes import LocalSizes
from .sizes import Solved

__all__ = ["in_best_form"]

log = logging.getLogger(__name__)

NARROW = 0.5
"""A table is narrow if its bands cover less than this share of the axis."""
_SHARE = 0.99
"""The share of the tolerance that a searched order may use. Less room would take very long coefficients."""
_POLYNOMIAL_RANGE = 2.0**12
"""If |C| varies by less than this factor round the circle, its coefficients hold the poles well."""
_QUICK_ORDER = 24
"""Up to here one polynomial is solved in a second or two, even if its poles crowd."""
_MUCH_BETTER = 2.0
_AS_GOOD = 1.01
_CROWDED = "the coefficients of one polynomial cannot hold poles that crowd together"


def _can_place_poles(keys: FilterKeys) -> bool:
    """Whether the spec is of a kind that is designed in its poles where a cascade is allowed."""
    if keys.coefficients or keys.method != "minimax" or keys.is_complex:
        return False
    if isinstance(keys, PhaseKeys):
        return sum(float(np.ptp(each.w)) for each in keys.unwrapping.stretches) < NARROW * np.pi
    return isinstance(keys, EqualizerKeys)


def _fits_a_polynomial(design: Design) -> bool:
    """Whether the poles are spread so well that one polynomial's coefficients can hold them."""
    poles = np.concatenate([np.roots(each.denominator()) for each in design.allpasses])
    z = np.exp(1j * np.append(np.angle(poles), np.linspace(0, np.pi, 64)))
    sizes = np.log(np.maximum(np.abs(z[:, None] - poles), 1e-300)).sum(axis=1)
    return bool(np.ptp(sizes) < np.log(_POLYNOMIAL_RANGE))


class _PlacedSizes(LocalSizes):
    """Solves one spec in its poles, at any order."""

    def _placed(self, problem: Problem, trial: bool) -> Solved:
        (target,) = problem.targets
        enough = 0.9 * _SHARE * (target.tolerance or 0.0) * trial
        placed = place_poles(target, enough=enough, progress=self._progress)
        sections = placed.sections if trial else in_good_order(placed.sections)
        keys = self._keys
        graph = pair_graph([(Branch(sections), Branch(()))], problem.layout, keys.lanes, delay=problem.delay)
        design = design_of(self._name, keys, keys.with_allpasses(graph, sections))
        solutions = tuple(Solution(each, placed.error) for each in sections)
        return Solved(problem, solutions, design, evaluate(design), None)

    def solve(self, order: int, degree: int, *, trial: bool = False) -> Solved:
        found = [self._placed(problem, trial) for problem in self._keys.problems(order, 0)]
        return min(found, key=lambda each: each.evaluation.error)


def _in_poles(keys: FilterKeys, name: str, *, check: bool, progress: Progress) -> Design:
    """The best cascade of the spec's order, or that of the lowest order that meets its requirement."""
    sizes = _PlacedSizes(keys, name, progress)
    if keys.order is not None:
        solved = sizes.solve(keys.order, 0)
        if check and not solved.evaluation.passed:
            raise out_of_reach(keys, sizes, solved)
        return solved.design
    sizes.share = _SHARE
    if (lowest := next(sizes.smallest(keys.orders(), (0,)), None)) is None:
        raise out_of_reach(keys, sizes, sizes.closest())
    return min(sizes.solve(lowest.design.order, 0), lowest, key=lambda each: each.evaluation.error).design


def _advice(keys: FilterKeys, reached: Design, progress: Progress) -> None:
    """Warns if the same order would do much better as a cascade."""
    if _fits_a_polynomial(reached) and reached.multipliers == reached.order:
        return
    error = _PlacedSizes(keys, reached.name, progress).solve(reached.order, 0).evaluation.error
    if _MUCH_BETTER * error < (own := evaluate(reached).error):
        log.warning(
            'structure = "cascade" would lower the error at this order from %s to %s, since %s',
            cautious(own, digits=3),
            cautious(error, digits=3),
            _CROWDED,
        )


def _as_polynomial(
    keys: FilterKeys, name: str, polynomial: Callable[[], Design], progress: Progress
) -> Design:
    """The design that a structure other than a cascade can have, with advice if a cascade does better."""
    try:
        design = polynomial()
    except RequirementError as error:
        with suppress(RequirementError):
            order = _in_poles(keys, name, check=True, progress=progress).order
            error = RequirementError(f'{error}; or use structure = "cascade", which does it at order {order}')
        raise error from None
    _advice(keys, design, progress)
    return design


def _is_better(keys: FilterKeys, polynomial: Design, placed: Design, *, wins_ties: bool) -> bool:
    """At a given order the error decides, unless both are negligible. Otherwise the multipliers do."""
    if keys.order is None:
        return polynomial.multipliers < placed.multipliers + wins_ties
    floor = negligible(keys.problem_for(placed.graph).targets[0])
    own, other = (max(each.metrics["error"], floor) for each in (polynomial, placed))
    passes = evaluate(polynomial).passed >= evaluate(placed).passed
    return passes and (own <= _AS_GOOD * other if wins_ties else _AS_GOOD * own < other)


def in_best_form(
    spec: Spec, polynomial: Callable[[bool], Design], *, check: bool, progress: Progress
) -> Design:
    """The design in its poles if the kind and `structure` call for that, and else `polynomial(check)`.

    The search in poles is a local one, so one polynomial is tried too wherever that is quick.
    """
    keys, structure = spec.filter, spec.hardware.structure
    if not _can_place_poles(keys):
        return polynomial(check)
    if structure not in ("cascade", "auto"):
        return _as_polynomial(keys, spec.name, lambda: polynomial(check), progress)
    try:
        placed = _in_poles(keys, spec.name, check=check, progress=progress)
    except RequirementError:
        with suppress(RequirementError):
            return polynomial(check)
        raise
    placed = replace(placed, metrics={**evaluate(placed).metrics, "lower_bound": None})
    if (fits := _fits_a_polynomial(placed)) or (keys.order is not None and keys.order <= _QUICK_ORDER):
        with suppress(RequirementError):
            other = polynomial(False)
            if _is_better(keys, other, placed, wins_ties=fits and structure == "auto"):
                return other
    return placed
