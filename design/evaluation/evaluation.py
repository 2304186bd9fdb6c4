"""The dense check behind every figure. It shares the kind's bands with the optimisers, but no grid."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..classical.thiran import thiran_allpass
from ..filter.design import Design
from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..kinds import FilterKeys, keys_of
from ..kinds.checks import Check, Measured
from ..measure.distance import response_distance
from ..measure.peaks import Denominators, Meter
from ..mistakes import cautious

__all__ = ["Check", "Evaluation", "evaluate"]


class Evaluation:
    """A design's figures, each the worst over all frequencies and the whole tuning range.

    Each is measured when it is first asked for, so a search pays only for what it reads.
    """

    def __init__(self, design: Design, denominators: Denominators | None = None) -> None:
        self._keys = keys_of(design)
        self._graph = design.graph
        self._denominators = denominators

    @classmethod
    def of_graph(
        cls, keys: FilterKeys, graph: Graph, denominators: Denominators | None = None
    ) -> "Evaluation":
        """The same for a search, which has the keys at hand and need not check them for each trial."""
        evaluation = cls.__new__(cls)
        evaluation._keys = keys
        evaluation._graph = graph
        evaluation._denominators = denominators
        return evaluation

    @cached_property
    def _meter(self) -> Meter:
        return Meter(self._graph, self._denominators)

    @cached_property
    def _measured(self) -> Measured:
        return self._keys.measure(self._graph, self._meter)

    @property
    def error(self) -> float:
        """The peak weighted error that the design minimises: radians, or samples of group delay."""
        return self._measured.error

    @property
    def figures(self) -> Mapping[str, float]:
        """The few `metrics` that requirements can name. They cost no more than `error`."""
        return self._measured.metrics

    @property
    def stable(self) -> bool:
        """Whether every pole is shown to be inside the unit circle at every tuning."""
        return self._meter.stable

    @property
    def max_pole_radius(self) -> float:
        return self._meter.pole_radius

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Each requirement of the spec, then the pole radius if it is limited, then stability."""
        checks, limit = self._measured.checks, self._keys.max_pole_radius
        if limit is not None:
            checks += (Check.at_most("max_pole_radius", limit, self.max_pole_radius),)
        return (*checks, Check("stable", 1.0, self.max_pole_radius, self.stable, "<"))

    @property
    def passed(self) -> bool:
        """Whether the filter is stable and meets the radius limit and every requirement."""
        limit = self._keys.max_pole_radius
        if not (all(check.passed for check in self._measured.checks) and self.stable):
            return False
        return limit is None or self.max_pole_radius <= limit

    @cached_property
    def response_error(self) -> float:
        """A bound on any lane's distance from that of `coefficients` or of Thiran's filter; else 0."""
        if not self._keys.gives_filter:
            return 0.0
        meter = self._meter
        rows = (meter.mus, meter.rows) if self._denominators else None
        return response_distance(meter.graph, _given_graph(self._keys, meter.graph), rows)

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """Every figure, as plain JSON values. `docs/spec.md` names them."""
        distance = {"response_error": self.response_error} if self._keys.gives_filter else {}
        return {
            "error": self.error,
            **self.figures,
            **distance,
            **self._keys.describe(self._graph, self._meter),
            "max_pole_radius": self.max_pole_radius,
            "stable": self.stable,
        }

    def summary(self) -> str:
        """One line: the figures that matter, and which requirement they miss."""
        checks = {check.name: check for check in self.checks}
        figures = {**self.figures, "max_pole_radius": self.max_pole_radius}
        parts = [
            str(checks[name]) if name in checks else f"{name} {cautious(value, name == 'attenuation_db')}"
            for name, value in figures.items()
            if name in checks or name in ("attenuation_db", "max_pole_radius") or name.endswith("_error")
        ]
        return ", ".join(parts if self.stable else ["unstable", *parts])


def _given_graph(keys: FilterKeys, graph: Graph) -> Graph:
    """The filter that the keys give, with the nodes of `graph`, which was made from them."""
    if keys.coefficients:
        # A table has no rotation, so a complex filter keeps the one that was fitted to it.
        allpasses = [replace(each, rotation=graph.allpasses[0].rotation) for each in keys.coefficients]
    else:
        allpasses = [thiran_allpass(graph.order, graph.delay)]
    given = [Branch((allpass,)) for allpass in allpasses]
    return graph.with_branches([*given, *graph.branches[len(given) :]], factored=False)


def evaluate(design: Design, *, denominators: Denominators | None = None) -> Evaluation:
    """Measure `design` against the spec that it carries, at every real value of its tuning.

    With `denominators` = (mus, [a row [1, a_1, ..., a_N] a mu, for each all-pass]), measure those
    filters at exactly those mu instead, as a direct-form core has them after rounding. A quantised
    crossover or notch exists only at its codes, and is measured at each; it has no rows to give.
    """
    return Evaluation(design, denominators)
