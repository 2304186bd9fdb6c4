"""A kind of filter: its keys, the graphs that answer them, and the figures by which those are judged.

A kind subclasses `FilterKeys`, and `docs/architecture.md` lists the few members that it must define. The many
others have defaults. They are in three classes below this one, each with a file of its own.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, Self, TypeVar

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.scale import TuningScale
from ..hardware import Hardware
from ..measure.peaks import Meter
from ..measure.probe import Probe
from ..measure.view import Panel, View
from ..targets import Band
from .checks import Check, Measured
from .common_keys import Interval, Positive
from .explaining import ExplainingKeys
from .metrics import METRICS, Metric

__all__ = ["Described", "FilterKeys", "Found", "Interval", "Positive", "Search"]


class Described(Protocol):
    """Anything that carries a `[filter]` table, as a `Design` does."""

    @property
    def kind(self) -> str: ...

    @property
    def filter(self) -> Mapping[str, Any]: ...


class Answer(Protocol):
    """What a kind may read of a filter that the search has found."""

    @property
    def keys(self) -> "FilterKeys": ...

    @property
    def graph(self) -> Graph: ...

    @property
    def passed(self) -> bool: ...

    @property
    def error(self) -> float: ...

    @property
    def tolerance(self) -> float | None: ...

    @property
    def figures(self) -> Mapping[str, float]: ...

    def for_keys(self, keys: "FilterKeys", graph: Graph | None = None) -> Self: ...


Found = TypeVar("Found", bound=Answer)
Search = Callable[["FilterKeys", Hardware, bool], Found]
"""Finds the best filter among the families of some keys. The flag makes a missed requirement an error."""


class FilterKeys(ExplainingKeys):
    """The `[filter]` table of one kind, and how to measure a graph against it."""

    own_metrics: ClassVar[Mapping[str, Metric]] = {}
    """The name and the unit of each figure that `METRICS` lacks."""
    audit_finds_peaks: ClassVar[bool] = True
    """False if `audit` looks at some frequencies only, so that it may find less error than there is."""

    def found_by(self, search: Search[Found], hardware: Hardware, check: bool) -> Found:
        """The filter for these keys. A kind may search with other keys, or more than once."""
        return search(self, hardware, check)

    # The figures

    @abstractmethod
    def measure(self, graph: Graph, meter: Meter) -> Measured:
        """The design's error and its requirements."""

    def limits(self, metrics: Mapping[str, float]) -> tuple[Check, ...]:
        """A check for each requirement that is given, against the metric of the same name."""
        return tuple(
            (Check.at_least if self.metric(key).more_is_better else Check.at_most)(
                key, required, metrics[key]
            )
            for key in self.requirement_keys
            if (required := getattr(self, key)) is not None
        )

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        """Further figures, which decide nothing."""
        return {}

    @classmethod
    def metric(cls, key: str) -> Metric:
        """A figure that nothing names goes by its key."""
        return cls.own_metrics.get(key) or METRICS.get(key) or Metric(key)

    def tuning_scale(self, graph: Graph) -> TuningScale:
        raise InputError("this is a fixed filter, so it has no tuning code")

    # The same once more, for `verify`

    @abstractmethod
    def audit(self, probe: Probe) -> Mapping[str, float]:
        """At one tuning, each metric that a requirement can name. `verify` checks `measure` against this.

        It must work from the keys themselves, and share no helper with `targets` or `measure`.
        """

    def audit_mixes(self, probe: Probe) -> bool:
        """Whether the lanes have the documented signs and shares, where `audit` would not show it."""
        return True

    def audit_means(self, graph: Graph) -> Mapping[str, float]:
        """As `audit`, for the figures that are a mean over all tunings."""
        return {}

    # The curves

    def panels(self, view: View) -> Iterable[Panel]:
        """The curves that show the filter at one tuning. By default, each lane's gain and group delay."""
        return view.magnitude(), view.group_delay(view.bands, range(len(view.graph.outputs)))

    def plotted_bands(self, graph: Graph) -> Sequence[Sequence[Band]]:
        """The bands that `panels` finds in its view: those of A, then those of R if it has its own."""
        return [target.bands for target in self.phase_targets(graph)] or [[Band(0.0, np.pi, 0.0)]]
