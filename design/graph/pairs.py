"""The graphs whose lanes are mixed from two branches: the all-pass branch A, and the reference branch R."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from .allpass import AllPass
from .blocks import INPUT, Branch, RateChange
from .builder import GraphBuilder
from .graph import Graph

__all__ = ["MIXES", "Layout", "Stage", "pair_graph", "polynomial_stage"]

Stage = tuple[Branch, Branch]
"""A, and then R."""

Layout = Literal["allpass", "sum-difference", "difference-sum", "quadrature"]
"""How the lanes follow from A and R."""

MIXES: Mapping[Layout, tuple[tuple[float, float], ...]] = {
    "allpass": ((0.0, 1.0),),
    "sum-difference": ((0.5, 0.5), (0.5, -0.5)),
    "difference-sum": ((0.5, -0.5), (0.5, 0.5)),
    "quadrature": ((1.0, 0.0), (0.0, 1.0)),
}
"""For each lane of a layout, its shares of R and of A."""


def polynomial_stage(allpasses: Sequence[AllPass], layout: Layout, delay: float) -> Stage:
    """The papers' filter. A is the first all-pass, and R the second if there is one, or else a pure delay."""
    second = tuple(allpasses[1:])
    has_delay = layout != "allpass" and not second
    return Branch(tuple(allpasses[:1])), Branch(second, round(delay) if has_delay else 0)


def _add_stage(
    builder: GraphBuilder, source: int, stage: Stage, layout: Layout, lanes: Sequence[str]
) -> list[int]:
    """Adds a stage's branches and mixes, and returns the signal of each lane."""
    own = builder.add("A", stage[0], source)
    if layout == "allpass" and stage[1] == Branch(()):
        return [own]
    reference = builder.add("R", stage[1], source)

    def lane(name: str, shares: tuple[float, float]) -> int:
        terms = [term for term in zip(shares, (reference, own), strict=True) if term[0]]
        return builder.mix(name, *terms) if len(terms) > 1 else terms[0][1]

    return [lane(name, shares) for name, shares in zip(lanes, MIXES[layout], strict=False)]


def pair_graph(
    stages: Sequence[Stage],
    layout: Layout,
    lanes: Sequence[str],
    *,
    delay: float = 0.0,
    tune_range: tuple[float, float] = (0.0, 0.0),
    factored: bool = True,
) -> Graph:
    """One stage, or a chain in which each stage's first lane feeds the next at half the rate.

    The order is that of A. Where the phase is free, which a `delay` of 0 says, it counts R too.
    """
    builder = GraphBuilder()
    source = INPUT
    for stage in stages[:-1]:
        (passed,) = _add_stage(builder, source, stage, layout, lanes[:1])
        source = builder.add(lanes[0], RateChange(2), passed)
    outputs = _add_stage(builder, source, stages[-1], layout, lanes)
    counted = 2 if factored and not delay else 1
    order = sum(branch.order for stage in stages for branch in stage[:counted])
    graph = builder.graph({}, order=order, delay=delay, tune_range=tune_range, factored=factored)
    return replace(graph, lanes=tuple(lanes), outputs=tuple(outputs))
