"""A graph at one tuning, and the tools with which a kind draws its curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..graph.transfer import Transfer, branch_response, group_delay, transfers
from ..targets import Array, Band

__all__ = ["Limit", "Panel", "View", "decibels"]

Curve = tuple[Array, Array]


@dataclass(frozen=True)
class Limit:
    """Between two frequencies a curve must stay below `level`, or with `is_floor` above it."""

    start: float
    stop: float
    level: float
    is_floor: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """Named curves over frequency. A NaN parts one band from the next."""

    title: str
    unit: str
    curves: dict[str, Curve]
    limits: list[Limit] = field(default_factory=list)
    floor: float | None = None
    """Where to cut off a gain, whose zeros would take the axis to minus infinity."""


def decibels(response: NDArray[Any]) -> Array:
    return 20 * np.log10(np.maximum(np.abs(response), 1e-15))


@dataclass(frozen=True, eq=False, kw_only=True)
class View:
    """Functions take w in radians a sample. Curves and limits come out in the spec's units."""

    graph: Graph
    mu: float
    followed: Sequence[Sequence[Band]]
    """The bands that each branch follows, from the kind's `plotted_bands`."""
    nyquist: float
    span: tuple[float, float]
    """The ends of the frequency axis, in radians."""
    logarithmic: bool
    points: int
    floor: float

    @property
    def bands(self) -> Sequence[Band]:
        return self.followed[0]

    def frequency(self, w: Any) -> Any:
        return w / np.pi * self.nyquist

    @cached_property
    def _transfers(self) -> list[Transfer]:
        return transfers(self.graph, self.mu)

    def value_and_slope(self, w: Array, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any]]:
        """H and j dH/dw of the lane of this name or index."""
        index = self.graph.lanes.index(lane) if isinstance(lane, str) else lane
        return self._transfers[index].value_and_slope(w)

    def response(self, w: Array, lane: int | str = 0) -> NDArray[np.complex128]:
        return self.value_and_slope(w, lane)[0]

    def delay(self, w: Array, lane: int | str = 0) -> Array:
        return group_delay(*self.value_and_slope(w, lane))

    def _grid(self, start: float, stop: float, count: int) -> Array:
        start = min(max(start, self.span[0]), stop)
        even = np.linspace(start, stop, count)
        return np.union1d(even, np.geomspace(start, stop, count)) if self.logarithmic and start else even

    def everywhere(self, value: Callable[[Array], Array]) -> Curve:
        """`value` along the whole axis, and at every band edge."""
        edges = np.clip([band.edges(self.mu) for band in self.bands], *self.span)
        w = np.union1d(self._grid(*self.span, self.points), edges)
        return self.frequency(w), value(w)

    def over(self, bands: Sequence[Band], value: Callable[[Band, Array], Array]) -> Curve:
        """`value` within each of the bands."""
        x, y = [], []
        for band in bands:
            w = self._grid(*band.edges(self.mu), max(self.points // len(bands), 24))
            x += [self.frequency(w), [np.nan]]
            y += [value(band, w), [np.nan]]
        return np.hstack(x[:-1]), np.hstack(y[:-1])

    def limits(self, bands: Sequence[Band], level: float | None, *, is_floor: bool = False) -> list[Limit]:
        """`level` across each of the bands; nothing for None."""
        edges = (self.frequency(np.maximum(band.edges(self.mu), self.span[0])) for band in bands)
        return [] if level is None else [Limit(start, stop, level, is_floor) for start, stop in edges]

    def either_side(self, size: float | None) -> list[Limit]:
        """Limits at +-`size` across all the bands."""
        return self.limits(self.bands, size) + self.limits(self.bands, size and -size, is_floor=True)

    def magnitude(self, limits: Sequence[Limit] = ()) -> Panel:
        """The gain of each lane."""
        lanes = self.graph.lanes[: len(self.graph.outputs)]
        gains = {
            name: self.everywhere(lambda w, name=name: decibels(self.response(w, name))) for name in lanes
        }
        return Panel("Magnitude", "dB", gains, list(limits), self.floor)

    def phase_error(self, limit: float | None, title: str = "Phase error", *, centred: bool = False) -> Panel:
        """Each branch's weighted distance from the phase that it follows; if `centred`, less a constant."""

        def error(branch: Branch, band: Band, w: Array) -> Array:
            response = branch_response(branch, self.mu, w)
            angle = np.angle(response * np.exp(-1j * band.desired_phase(w, self.mu)))
            angle -= (angle.max() + angle.min()) / 2 if centred else 0
            return angle * (band.weights(w) if band.curve else 1)

        branches = zip(("all-pass", "second all-pass"), self.graph.branches, self.followed, strict=False)
        curves = {name: self.over(bands, partial(error, branch)) for name, branch, bands in branches}
        return Panel(title, "rad", curves, self.either_side(limit))

    def phase_difference(self, limit: float | None) -> Panel:
        """How far the phase of A less that of R is from what the bands ask."""

        def error(band: Band, w: Array) -> Array:
            own, other = (branch_response(each, self.mu, w) for each in self.graph.branches)
            return np.angle(own / other * np.exp(-1j * band.desired_phase(w, self.mu)))

        curves = {"between the branches": self.over(self.bands, error)}
        return Panel("Phase error", "rad", curves, self.either_side(limit))

    def group_delay(self, bands: Sequence[Band], lanes: Sequence[int] = (0,)) -> Panel:
        names = self.graph.lanes if len(self.graph.without_line.nodes) > 1 else ("all-pass",)
        curves = {names[n]: self.over(bands, lambda _, w, n=n: self.delay(w, n)) for n in lanes}
        return Panel("Group delay", "samples", curves)

    def delay_error(self, limit: float | None) -> Panel:
        error = self.over(self.bands, lambda band, w: self.delay(w) - band.desired_delay(w, self.mu))
        return Panel("Group-delay error", "samples", {"all-pass": error}, self.either_side(limit))
