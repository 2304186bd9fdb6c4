"""The fields by which `Design` described a filter before it held a graph.

Programs still read them, build designs from them and change them with `dataclasses.replace`, and files of
formats 1 and 2 hold them. This module translates both ways. Nothing else in the source reads these fields.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..classical.prototypes import Crossover, crossover_graph, notch_graph
from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.blocks import Branch, Mix
from ..graph.controls import Constant, Formula, Segments, Table, TableRows, frequency_at
from ..graph.graph import Graph
from ..graph.line import DelayLine
from ..graph.pairs import Layout, Stage, pair_graph, polynomial_stage

__all__ = ["BranchWiring", "Prototype", "ReleasedFields", "ReleasedLayout", "WeightTables"]

Array = NDArray[np.float64]
ReleasedLayout = Literal[Layout, "complementary"]
"""A layout of two branches, or "complementary" for the lanes of a graph of analogue sections."""


@dataclass(frozen=True)
class BranchWiring:
    """How many of a design's all-passes, in turn, are one branch's sections; and its delay and its sign."""

    sections: int
    delay: int
    sign: int


@dataclass(frozen=True, kw_only=True)
class WeightTables:
    """The `Table` of each weight. All have the same fraction bits and segments."""

    fraction_bits: int
    code_fraction_bits: int
    segment_bits: int
    rows: Mapping[str, TableRows]

    def table(self, name: str, exact: Constant | Formula) -> Table:
        segments = Segments(self.code_fraction_bits, self.segment_bits)
        return Table(self.rows[name], self.fraction_bits, segments, exact)

    @property
    def segments(self) -> int:
        return Segments(self.code_fraction_bits, self.segment_bits).count

    def values(self, codes: ArrayLike) -> dict[str, Array]:
        """Each weight at these codes, exactly as the core rounds it."""
        mus = np.ldexp(np.atleast_1d(codes), -self.code_fraction_bits)
        return {name: self.table(name, Constant(0.0)).values(mus) for name in self.rows}


@dataclass(frozen=True, kw_only=True)
class Prototype:
    """A two-way crossover or a notch. Frequencies are in units of the Nyquist frequency."""

    family: Literal["linkwitz-riley", "butterworth", "notch"]
    order: int
    frequencies: tuple[float, float]
    """The crossover frequency or the notch's centre, at mu = -1 and at mu = 1."""
    width: float = 0.0
    """A notch's, between its -3 dB points."""
    tables: WeightTables | None = None
    """The quantised weights. Without them the weights are exact."""

    @property
    def graph(self) -> Graph:
        if self.family == "notch":
            graph = notch_graph(self.frequencies, self.width)
        else:
            graph = crossover_graph(Crossover(self.family, self.order, self.frequencies))
        if self.tables is None:
            return graph
        exact = {name: each for name, each in graph.weights.items() if isinstance(each, Constant | Formula)}
        return replace(
            graph, weights={name: self.tables.table(name, exact[name]) for name in self.tables.rows}
        )

    @property
    def tunable(self) -> bool:
        return self.frequencies[0] < self.frequencies[1]

    def frequency(self, mu: ArrayLike) -> Array:
        return frequency_at(self.frequencies, mu)

    def weights(self, mu: ArrayLike) -> Mapping[str, Array]:
        """Each weight at these tunings or, once quantised, at the nearest codes."""
        return self.graph.weight_values(mu)

    def poles(self, mu: ArrayLike) -> NDArray[np.complex128]:
        """[tuning, pole]: in z. A Linkwitz-Riley crossover's lanes have each of them twice."""
        return self.graph.analogue_poles(mu)


def _prototype_of(graph: Graph) -> Prototype | None:
    """The prototype whose graph this is, if there is one."""
    exact = [each.exact if isinstance(each, Table) else each for each in graph.weights.values()]
    formulas = {each.rule: each for each in exact if isinstance(each, Formula)}
    if not formulas:
        return None
    frequencies = next(iter(formulas.values())).frequencies
    width = formulas["notch-damping"].parameter if "notch-damping" in formulas else 0.0
    family = "notch" if width else "butterworth" if graph.order % 2 else "linkwitz-riley"
    prototype = Prototype(family=family, order=graph.order, frequencies=frequencies, width=width)
    if prototype.graph.nodes != graph.nodes:
        return None
    if not graph.tables:
        return prototype
    first = next(iter(graph.tables.values()))
    tables = WeightTables(
        fraction_bits=first.fraction_bits,
        code_fraction_bits=first.segments.code_fraction_bits,
        segment_bits=first.segments.bits,
        rows={name: table.rows for name, table in graph.tables.items()},
    )
    return replace(prototype, tables=tables)


def _layout_of(graph: Graph) -> ReleasedLayout:
    """The first lane tells the layouts apart."""
    if graph.analogue_sections:
        return "complementary"
    first = graph.nodes[graph.outputs[0]]
    if isinstance(first.block, Mix):
        return "sum-difference" if min(first.block.shares) > 0 else "difference-sum"
    return "quadrature" if graph.without_line.outputs[0] > 0 else "allpass"


@dataclass(frozen=True, kw_only=True)
class ReleasedFields:
    """`Design` has a property for each of these, where it is explained."""

    allpasses: tuple[AllPass, ...]
    layout: ReleasedLayout
    lanes: tuple[str, ...]
    delay: float
    tune_range: tuple[float, float] = (0.0, 0.0)
    wiring: tuple[tuple[BranchWiring, BranchWiring], ...] = ()
    prototype: Prototype | None = None
    line: DelayLine | None = None

    @classmethod
    def of(cls, graph: Graph) -> "ReleasedFields":
        """As much of the graph as these fields can say. `describe` tells whether that is all of it."""
        fields = cls(
            allpasses=graph.allpasses,
            layout=_layout_of(graph),
            lanes=graph.lanes,
            delay=graph.delay,
            tune_range=graph.tune_range,
            prototype=_prototype_of(graph),
            line=graph.delay_line,
        )
        # An all-pass alone has no R in its graph.
        return (
            fields.with_stages([(*each, Branch(()))[:2] for each in graph.stages])
            if graph.factored
            else fields
        )

    def describe(self, graph: Graph) -> bool:
        """Whether these fields make exactly this graph. Those of a three-way crossover do not."""
        return (self.layout == "complementary") == bool(self.prototype) and self.graph() == graph

    def with_stages(self, stages: Sequence[Sequence[Branch]]) -> "ReleasedFields":
        def wiring(branch: Branch) -> BranchWiring:
            return BranchWiring(len(branch.sections), branch.delay, branch.sign)

        return replace(
            self,
            allpasses=tuple(each for stage in stages for branch in stage for each in branch.allpasses),
            wiring=tuple((wiring(own), wiring(reference)) for own, reference in stages),
        )

    @property
    def stages(self) -> tuple[Stage, ...]:
        if self.layout == "complementary":
            return ()
        if not self.wiring:
            return (polynomial_stage(self.allpasses, "sum-difference", self.delay),)
        sections = iter(self.allpasses)

        def branch(wiring: BranchWiring) -> Branch:
            return Branch(tuple(islice(sections, wiring.sections)), wiring.delay, wiring.sign)

        return tuple((branch(own), branch(reference)) for own, reference in self.wiring)

    def graph(self) -> Graph:
        low, high = self.tune_range
        if self.prototype:
            return replace(
                self.prototype.graph, lanes=tuple(self.lanes), delay=self.delay, tune_range=(low, high)
            )
        if self.layout == "complementary":
            raise InputError('layout = "complementary" needs a prototype')
        stages = self.stages if self.wiring else [polynomial_stage(self.allpasses, self.layout, self.delay)]
        graph = pair_graph(
            stages,
            self.layout,
            self.lanes,
            delay=self.delay,
            tune_range=(low, high),
            factored=bool(self.wiring),
        )
        return replace(graph.with_line(self.line, (low, high)), delay=self.delay) if self.line else graph
