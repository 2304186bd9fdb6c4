"""The attributes of `Design` that were released before it held a graph, as views of that graph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..graph.line import DelayLine
from ..graph.pairs import Stage
from .released import BranchWiring, Prototype, ReleasedFields, ReleasedLayout

__all__ = ["ReleasedViews", "graph_from"]


def graph_from(graph: Graph | None, given: Mapping[str, Any]) -> Graph:
    """The graph that the constructor's arguments make: `graph`, with any released fields that are `given`."""
    if graph is None:
        return ReleasedFields(**given).graph()
    if not given:
        return graph
    fields = ReleasedFields.of(graph)
    if not fields.describe(graph):
        raise InputError(f"{', '.join(given)}: this filter is only a graph, so change the design's graph")
    return replace(fields, **given).graph()


class ReleasedViews:
    """They are for users' programs. The source itself reads the graph."""

    graph: Graph
    filter: Mapping[str, Any]

    @cached_property
    def _fields(self) -> ReleasedFields:
        return ReleasedFields.of(self.graph)

    def _replaced(self, **changes: Any) -> Self:
        return replace(self, **changes)  # pyright: ignore[reportArgumentType]

    @property
    def allpasses(self) -> tuple[AllPass, ...]:
        """The sections that are polynomials in z. A crossover and a notch have none."""
        return self.graph.allpasses

    @property
    def layout(self) -> ReleasedLayout:
        """How the lanes follow from the branch A and the reference branch R.

        "allpass" is A alone, "sum-difference" is (R + A) / 2 and (R - A) / 2, "difference-sum" the same in
        the other order, and "quadrature" is R and A. "complementary" lanes add up to an all-pass.
        """
        return self._fields.layout

    @property
    def wiring(self) -> tuple[tuple[BranchWiring, BranchWiring], ...]:
        """For a design in sections, A and R of each stage.

        If it is empty, A is the first all-pass, and R is the second if there is one, or else z^-delay.
        """
        return self._fields.wiring

    @property
    def prototype(self) -> Prototype | None:
        """The analogue prototype of a two-way crossover or a notch."""
        return self._fields.prototype

    @property
    def line(self) -> DelayLine | None:
        """The whole samples of a total delay, which is then the tuning."""
        return self.graph.delay_line

    @property
    def stages(self) -> tuple[Stage, ...]:
        """A and R of each stage, the highest rate first. A chain has several, and a crossover none."""
        return self._fields.stages

    @property
    def branches(self) -> tuple[Branch, ...]:
        """A and R of the first stage; for a crossover or a notch, all its branches of analogue sections."""
        return self.stages[0] if self.stages else self.graph.branches

    @property
    def is_chain(self) -> bool:
        return self.graph.changes_rate

    @property
    def fraction(self) -> Self:
        """Without its delay line: the filter that the all-passes are, whose tuning is p."""
        if not self.line:
            return self
        graph = self.graph.without_line
        keys = {key: value for key, value in self.filter.items() if key != "delay"}
        return self._replaced(graph=graph, filter=keys | {"range": list(graph.tune_range)})

    def mu(self, tune: Any) -> Any:
        """What the all-passes' polynomials take at one tuning or an array of them: a total delay's p."""
        return self.graph.mu(tune)

    def held_at(self, tune: float) -> tuple[Self, float]:
        """The filter at this tuning, with the line's whole samples as a part of A; and its own tuning."""
        if not self.line:
            return self, tune
        held, mu = self.graph.held_at(tune)
        return self.fraction.with_stages([(held.branches[0], self.branches[1])]), mu

    def with_stages(self, stages: Sequence[Stage]) -> Self:
        """A design in these sections, and so without metrics."""
        fields = self._fields.with_stages(stages)
        return self._replaced(allpasses=fields.allpasses, wiring=fields.wiring, metrics={})
