"""How a kind's filter is found and rounded. The defaults suit all-passes that follow phase targets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import RequirementError
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..graph.pairs import pair_graph, polynomial_stage
from ..hardware import Hardware
from ..measure.distance import CLOSED_FORM_DISTANCE, GIVEN_DISTANCE
from ..targets import Array, PhaseTarget, Problem, SectionTarget
from .common_keys import CommonKeys
from .families import ClosedForm, GraphFamily, Polynomials
from .leeway import Leeway
from .phases import distance

__all__ = ["DesigningKeys"]


class DesigningKeys(CommonKeys):
    """What the search and the rounding ask of a kind."""

    lanes: ClassVar[tuple[str, ...]]
    """The names of the graph's outputs."""

    # Finding the filter

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        """Where the search looks for the filter, the likeliest to be cheapest first.

        A kind defines either this or `targets`, which polynomial all-passes then follow.
        """
        return list(map(ClosedForm.given, self.given_graphs())) if self.coefficients else [Polynomials()]

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        """For a kind that is optimised: the alternatives at this size, or `RequirementError` if none."""
        raise NotImplementedError(f"{type(self).__name__} has no phase targets")

    @property
    def has_targets(self) -> bool:
        return type(self).targets is not DesigningKeys.targets

    def unreachable(self, order: int, reason: str) -> RequirementError:
        return RequirementError(f"no stable all-pass of order {order} can follow this target: {reason}")

    def problems(self, order: int, degree: int) -> tuple[Problem, ...]:
        """The ways to meet the spec at this size. The caller solves each and keeps the best."""
        return tuple(
            replace(problem, targets=tuple(map(self._limited, problem.targets)))
            for problem in self.targets(order, degree)
        )

    def _limited(self, target: PhaseTarget) -> PhaseTarget:
        limit = self.max_pole_radius
        return replace(target, max_pole_radius=limit if limit != 1 else None)

    def graph(self, problem: Problem, allpasses: Sequence[AllPass], added_delay: float = 0.0) -> Graph:
        """The filter that these all-passes make, as the answer to `problem`."""
        delay = problem.delay + added_delay
        stage = polynomial_stage(allpasses, problem.layout, delay)
        lanes = ("real", "imaginary") if self.is_complex else self.lanes
        graph = pair_graph(
            [stage], problem.layout, lanes, delay=delay, tune_range=self.tune_range, factored=False
        )
        return self.with_allpasses(graph, allpasses)

    def given_graphs(self) -> tuple[Graph, ...]:
        """The filters that `coefficients` can make, one for each alternative."""
        allpasses = list(self.coefficients or ())
        problems = self.problems(allpasses[0].order, allpasses[0].degree)
        shapes = {(problem.layout, problem.delay): problem for problem in problems}
        return tuple(self.graph(problem, allpasses) for problem in shapes.values())

    def with_allpasses(self, graph: Graph, allpasses: Sequence[AllPass]) -> Graph:
        """`graph` with other coefficients, and with whatever else follows from them."""
        return graph.with_allpasses(allpasses)

    # Rounding it

    def leeways(self, graph: Graph) -> tuple[Leeway, ...]:
        """What rounding may do to `graph`. Where the first cannot be kept, the next one is tried."""
        if self.gives_filter or not self.has_targets:
            return (Leeway(distance=GIVEN_DISTANCE),)
        is_fitted = self.method in ("least-squares", "reweighted")
        distance = CLOSED_FORM_DISTANCE if is_fitted else None
        if zeros := self.exact_zeros(graph):
            # Where the zeros cannot be exact, only staying near keeps the filter flat.
            return Leeway(distance=distance, zeros=zeros), Leeway(distance=CLOSED_FORM_DISTANCE)
        return (Leeway(error=self.error_limit, distance=distance),)

    @property
    def error_limit(self) -> float | None:
        """The error up to which quantisation may go, if the kind sets one besides the requirements."""
        return None

    def exact_zeros(self, graph: Graph) -> int:
        """How many of the zeros at Nyquist that the keys ask for are exactly there."""
        return 0

    def with_reached(self, figures: Mapping[str, float], growth: float) -> Self:
        """These keys, with a requirement on any figure of which they ask for as much as can be had.

        `figures` are the unrounded filter's, and its error may grow by the factor `growth`.
        """
        return self

    def weight_scales(self, mus: Array) -> Mapping[str, Array]:
        """For each of a graph's `weights` at each tuning, an error that does as much harm as the others'.

        A weight that is left out has the scale 1.
        """
        return {}

    def problem_for(self, graph: Graph) -> Problem:
        """The alternative that `graph` follows."""

        def mismatch(problem: Problem) -> tuple[bool, int, int]:
            target, own = problem.targets[0], graph.branches[0]
            other_shape = problem.delay != graph.delay
            turns = round(distance(own, target) / (2 * np.pi))
            return other_shape, turns, int(np.count_nonzero(own.multiplied_out().matrix[~target.free]))

        first, *others = self.problems(graph.order, graph.degree)
        return min(first, *others, key=mismatch) if others else first

    def phase_targets(self, graph: Graph) -> tuple[PhaseTarget, ...]:
        """What each branch must do by itself. There are none where only the lanes' gains are prescribed."""
        if graph.changes_rate or not self.has_targets:
            return ()
        return self.problem_for(graph).targets

    def section_targets(self, graph: Graph) -> tuple[SectionTarget, ...]:
        """What the branches of a design in sections must do, in the order in which they are quantised."""
        if not self.has_targets:
            return ()
        targets = self.problem_for(graph).targets
        keep_shape = (
            self.coefficients is not None or self.method != "minimax" or targets[0].equalities is not None
        )
        return tuple(
            SectionTarget(each.bands, signs, each.tolerance, 0, each.criterion, each.free_delay, keep_shape)
            for each, signs in zip(targets, ((1, 0), (0, 1)), strict=False)
        )

    # Only for a graph with a delay line

    def behind_line(self, graph: Graph) -> dict[str, Any]:
        """For a graph with a delay line: the `[filter]` table that its sections alone must meet."""
        return self.as_json()

    def for_code(self, graph: Graph, hardware: Hardware) -> Graph:
        """For a graph with a delay line: the same, with the step that this hardware's tuning code has."""
        return graph

    def line_metrics(self, graph: Graph, metrics: Mapping[str, Any]) -> dict[str, float]:
        """For a graph with a delay line: the figures that it adds to the `metrics` of its sections."""
        return {}
