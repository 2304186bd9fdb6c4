"""A designed filter: its graph, the spec's keys that it answers, and its figures."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..graph.line import DelayLine
from ..graph.polynomial import NOTICEABLE_ERROR, polynomial_error
from ..graph.transfer import Transfer, group_delay, transfers
from ..kinds import FilterKeys, keys_of
from ..plots.curves import Curves
from ..plots.figure import draw_curves
from .released import BranchWiring, Prototype, ReleasedLayout
from .views import ReleasedViews, graph_from

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Design", "design_of", "with_graph", "with_line_of", "without_line"]

_LEFT_OUT: Any = object()


@dataclass(frozen=True, init=False)
class Design(ReleasedViews):
    """A filter with floating-point or quantised coefficients.

    Give either `graph`, or `allpasses`, `layout`, `lanes` and `delay`, from which the graph is made.
    `dataclasses.replace` takes any argument of the constructor.
    """

    name: str
    kind: str
    graph: Graph
    filter: Mapping[str, Any]
    """The spec's `[filter]` table as plain JSON values, with the contents of the files that it names."""
    metrics: Mapping[str, Any]
    """Figures from the dense evaluation, as plain JSON values."""

    def __init__(
        self,
        name: str,
        kind: str,
        allpasses: tuple[AllPass, ...] = _LEFT_OUT,
        layout: ReleasedLayout = _LEFT_OUT,
        lanes: tuple[str, ...] = _LEFT_OUT,
        delay: float = _LEFT_OUT,
        tune_range: tuple[float, float] = _LEFT_OUT,
        filter: Mapping[str, Any] | None = None,
        metrics: Mapping[str, Any] | None = None,
        wiring: Sequence[tuple[BranchWiring, BranchWiring]] = _LEFT_OUT,
        prototype: Prototype | None = _LEFT_OUT,
        line: DelayLine | None = _LEFT_OUT,
        *,
        graph: Graph | None = None,
    ) -> None:
        released = {
            "allpasses": allpasses,
            "layout": layout,
            "lanes": lanes,
            "delay": delay,
            "tune_range": tune_range,
            "wiring": wiring,
            "prototype": prototype,
            "line": line,
        }
        graph = graph_from(graph, {key: value for key, value in released.items() if value is not _LEFT_OUT})
        # The class is frozen, so its attributes cannot be assigned.
        vars(self).update(name=name, kind=kind, graph=graph, filter=filter or {}, metrics=metrics or {})

    @property
    def lanes(self) -> tuple[str, ...]:
        """The names of the output lanes, first lane first."""
        return self.graph.lanes

    @property
    def delay(self) -> float:
        """The pure-delay branch, or the nominal delay, in samples. 0 where the phase is free."""
        return self.graph.delay

    @property
    def tune_range(self) -> tuple[float, float]:
        """The range of mu, of p or of a total delay. Equal ends mean a fixed filter, which has degree 0."""
        return self.graph.tune_range

    @property
    def tunable(self) -> bool:
        return self.graph.tunable

    @property
    def factor(self) -> int:
        """What a core that decimates or interpolates with this design changes the rate by."""
        return self.graph.factor

    @property
    def is_half_band(self) -> bool:
        """Whether every stage has a polyphase form: sections in z^2, with an odd and an even delay."""
        return self.graph.is_half_band

    @property
    def is_complex(self) -> bool:
        return self.graph.is_complex

    @property
    def order(self) -> int:
        """N, the order of A; where the phase is free, that of both branches. A chain's stages add up."""
        return self.graph.order

    @property
    def degree(self) -> int:
        return self.graph.degree

    @property
    def multipliers(self) -> int:
        return self.graph.multipliers

    def transfer(self, tune: float | None = None, lane: int | str = 0) -> Transfer:
        """The transfer function of the lane of this name or index, at mu or p = `tune`.

        A complex design has the one lane 0, which takes and gives complex samples. For a decimator or an
        interpolator this is the full-rate pair, and for a chain the one full-rate filter that equals it.
        A quantised crossover or notch has the weights of the code nearest to `tune`. With the key `delay`,
        `tune` is the total delay.
        """
        low, high = self.tune_range
        if self.tunable and tune is not None and not low <= tune <= high:
            raise InputError(f"tune = {tune}: it must be from {low:g} to {high:g}")
        count, names = (1, ()) if self.is_complex else (len(self.lanes), self.lanes)
        index = names.index(lane) if lane in names else lane
        if index not in range(count):
            allowed = ", ".join([*map(repr, names), *map(str, range(count))])
            raise InputError(f"lane = {lane!r}: it must be one of {allowed}")
        return transfers(self.graph, min(max(tune or 0.0, low), high))[int(index)]

    def _radians(self, frequencies: ArrayLike) -> NDArray[np.float64]:
        return 2 * np.pi * np.asarray(frequencies, dtype=float) / (self.filter.get("sample_rate") or 2.0)

    def ba(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any]]:
        """A lane's numerator and denominator at mu or p = `tune`, as `scipy.signal` has them.

        Poles that crowd together, as in a low-pass far below the sample rate, need more digits than one
        polynomial has. If that spoils the response, a `RuntimeWarning` says so; `sos` is then still right.
        """
        transfer = self.transfer(tune, lane)
        b, a = transfer.ba()
        if (error := polynomial_error(transfer, b, a)) > NOTICEABLE_ERROR:
            warnings.warn(
                f"the response of this b and a is off by {error:.2g}, where full gain is 1, since double "
                "precision cannot hold these poles in one polynomial; use sos() instead",
                RuntimeWarning,
                stacklevel=2,
            )
        return b, a

    def zpk(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any], Any]:
        """A lane's zeros, poles and gain at mu or p = `tune`."""
        return self.transfer(tune, lane).zpk()

    def sos(self, tune: float | None = None, lane: int | str = 0) -> NDArray[Any]:
        """A lane's second-order sections at mu or p = `tune`, with its pure delay kept."""
        return self.transfer(tune, lane).sos()

    def frequency_response(
        self, frequencies: ArrayLike, tune: float | None = None, lane: int | str = 0
    ) -> NDArray[np.complex128]:
        """A lane's response at `frequencies`, which are in the spec's units."""
        return self.transfer(tune, lane).value_and_slope(self._radians(frequencies))[0]

    def group_delay(
        self, frequencies: ArrayLike, tune: float | None = None, lane: int | str = 0
    ) -> NDArray[np.float64]:
        """A lane's group delay in samples at `frequencies`. It is NaN where the gain is zero."""
        return group_delay(*self.transfer(tune, lane).value_and_slope(self._radians(frequencies)))

    def draw(self, figure: "Figure | None") -> "Figure":
        """`plot`, with the figure as a plain argument."""
        return self.plot(figure=figure)

    def plot(self, *, figure: "Figure | None" = None) -> "Figure":
        """Gain, phase error, group delay and poles across the tuning range, as a Matplotlib figure."""
        return draw_curves(self.name, Curves(keys_of(self), self.graph, self.metrics), figure)


def design_of(name: str, keys: FilterKeys, graph: Graph) -> Design:
    """The design that this graph is for these keys, without metrics."""
    if graph.tune_range != keys.tune_range:
        raise ValueError(f"{type(keys).__name__} tunes over {keys.tune_range}, but its graph does not")
    return Design(name, keys.kind, filter=keys.as_json(), graph=graph)


def with_graph(design: Design, graph: Graph) -> Design:
    """The design with another graph, and so without metrics."""
    return replace(design, graph=graph, metrics={})


def without_line(design: Design) -> Design:
    """The design of the sections alone, with the requirements that a delay line leaves to them."""
    if (graph := design.graph.without_line) is design.graph:
        return design
    return replace(design, graph=graph, filter=keys_of(design).behind_line(design.graph))


def with_line_of(design: Design, sections: Design) -> Design:
    """Undoes `without_line(design)`, after which the branches and the figures have become `sections`'."""
    if not design.graph.delay_line:
        return sections
    graph = design.graph.with_branches(sections.graph.branches, factored=sections.graph.factored)
    added = keys_of(design).line_metrics(graph, sections.metrics) if sections.metrics else {}
    return replace(design, graph=graph, metrics={**sections.metrics, **added})
