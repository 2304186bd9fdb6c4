"""The curves that show a design, ready for Matplotlib or for the report. Its kind says which they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..kinds import FilterKeys
from ..measure.view import Panel, View

__all__ = ["Curves", "with_denominators"]

LOWEST_LINEAR_EDGE = np.pi / 16
"""A band edge below this would be lost in the corner of a linear axis."""


def with_denominators(graph: Graph, denominators: Sequence[NDArray[Any]]) -> Graph:
    """`graph` held at one tuning, at which its all-passes have these rows [1, a_1, ..., a_N]."""
    rows = zip(denominators, graph.allpasses, strict=True)
    return graph.with_allpasses(AllPass.from_array(a[1:], rotation=each.rotation) for a, each in rows)


class Curves:
    """One graph's panels at any tuning."""

    def __init__(self, keys: FilterKeys, graph: Graph, metrics: Mapping[str, Any]) -> None:
        self.keys = keys
        self.graph = graph
        followed = self.keys.plotted_bands(graph)
        edges = np.array([band.edges(mu) for band in followed[0] for mu in graph.tune_range])
        lowest = float(edges[edges > 0].min(initial=np.pi))
        self.logarithmic = lowest < LOWEST_LINEAR_EDGE and not graph.is_complex
        first = followed[0][0].start if graph.is_complex else lowest / 10 if self.logarithmic else 0.0
        depth = metrics.get("attenuation_db", metrics.get("image_rejection_db", 70))
        self.floor = -10.0 * np.ceil(min(depth, 250) / 10 + 2.5)
        self._view = view = View(
            graph=graph,
            mu=0.0,
            followed=followed,
            nyquist=self.keys.nyquist,
            span=(first, first + 2 * np.pi if graph.is_complex else np.pi),
            logarithmic=self.logarithmic,
            points=min(200 + 6 * graph.order * graph.factor, 1500),
            floor=self.floor,
        )
        self.span = view.frequency(view.span[0]), view.frequency(view.span[1])
        self.axis = "frequency (Hz)" if self.keys.sample_rate else "frequency (1 = Nyquist)"

    def at(self, mu: float, denominators: Sequence[NDArray[Any]] | None = None) -> list[Panel]:
        """The panels at `mu`, with each all-pass's [1, a_1, ..., a_N] in place of the graph's if given."""
        graph = self.graph if denominators is None else with_denominators(self.graph, denominators)
        return list(self.keys.panels(replace(self._view, graph=graph, mu=mu)))
