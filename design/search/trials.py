"""A filter that the search has tried, and how two of them compare."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from ..evaluation.evaluation import Evaluation
from ..graph.graph import Graph
from ..kinds import FilterKeys
from ..rounding import Quantised

__all__ = ["AnyTrial", "Size", "Trial", "best_of"]


class Size(NamedTuple):
    """The order of a filter, and the degree of its coefficients in the tuning."""

    order: int
    degree: int = 0

    @property
    def coefficients(self) -> int:
        return self.order * (self.degree + 1)

    def __str__(self) -> str:
        return f"order = {self.order}, degree = {self.degree}" if self.degree else f"order = {self.order}"


@dataclass(frozen=True, eq=False)
class Trial:
    """A graph, and the keys that it answers. It is evaluated only when a figure is asked for."""

    keys: FilterKeys
    graph: Graph
    _: KW_ONLY
    tolerance: float | None = None
    """The largest error that meets the requirement, if the solver knows it."""
    estimate: float | None = None
    """The optimiser's own figure for the error."""
    lower_bound: float | None = None
    """No filter of this size and structure has a smaller error."""
    rival_share: float = 1.0
    """A rival of the same size must have less than this share of the error to be taken instead."""
    loses_ties: bool = False
    """Whether another family's filter with as many multipliers is taken instead."""
    negligible: float = 0.0
    """Errors below this count as equal."""
    rounded: Quantised | None = None
    """Its rounded form, if the search has had to find that."""

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation.of_graph(self.keys, self.graph)

    @property
    def size(self) -> Size:
        return Size(self.graph.order, self.graph.degree)

    @property
    def error(self) -> float:
        return self.evaluation.error

    @property
    def figures(self) -> Mapping[str, float]:
        return self.evaluation.figures

    @property
    def passed(self) -> bool:
        return self.evaluation.passed

    def noting(self, **notes: Any) -> Self:
        """A copy with other values in fields that do not change the filter, so it keeps its evaluation."""
        noted = replace(self, **notes)
        vars(noted)["evaluation"] = self.evaluation
        return noted

    def for_keys(self, keys: FilterKeys, graph: Graph | None = None) -> Self:
        """The same filter as the answer to other keys.

        A `graph` that is given has only gained a delay line. Without one it is the problem that has changed,
        so the lower bound is void.
        """
        if graph:
            return replace(self, keys=keys, graph=graph)
        return replace(self, keys=keys, lower_bound=None, rounded=None)


AnyTrial = TypeVar("AnyTrial", bound=Trial)


def best_of(trials: Iterable[AnyTrial]) -> AnyTrial:
    """The best of several filters of one size: stable, passing, with fewest multipliers, with least error."""
    best, *rivals = trials
    for rival in rivals:
        own = (*_standing(best), best.rival_share * max(best.error, best.negligible))
        if (*_standing(rival), max(rival.error, best.negligible)) < own:
            best = rival
    return best


def _standing(trial: Trial) -> tuple[bool, bool, int]:
    """Without a requirement it is the error that the user wants low, and multipliers do not count."""
    multipliers = trial.graph.multipliers if trial.passed and trial.keys.has_requirement else 0
    return not trial.evaluation.stable, not trial.passed, multipliers
