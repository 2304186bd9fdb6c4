"""Charts as SVG paths in a square that stretches to any size. The page sets the labels as text."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...design.measure.view import Limit

SIDE = 2000
COLOURS = 9
"""Those that `report.css` has for curves."""


def colour(number: int) -> str:
    """The style that colours the curve of this number."""
    return f"c{number % COLOURS}"


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    logarithmic: bool = False

    @classmethod
    def around(cls, label: str, values: Iterable[ArrayLike]) -> "Axis":
        """An axis that holds all the finite values, with some room."""
        every = np.hstack([np.ravel(each) for each in values])
        every = every[np.isfinite(every)]
        low, high = (float(every.min()), float(every.max())) if every.size else (0.0, 0.0)
        room = max(0.08 * (high - low), 1e-7 * abs(high), 1e-12)
        return cls(label, low - room, high + room)

    def share(self, values: ArrayLike) -> np.ndarray:
        if self.logarithmic:
            return np.log(np.maximum(values, self.low / 2) / self.low) / math.log(self.high / self.low)
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Round values: how far along the axis each is, in percent, and its text."""
        if self.logarithmic and self.high > 10 * self.low:
            decades = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            leads = (
                (1,) if self.high > 2000 * self.low else (1, 3) if self.high > 100 * self.low else (1, 2, 5)
            )
            values = [lead * 10.0**decade for decade in decades for lead in leads]
            shown = [value for value in values if self.low * (1 - 1e-9) <= value <= self.high * (1 + 1e-9)]
            return [(round(100 * float(self.share(value)), 2), _tick(value, value / 2)) for value in shown]
        rough = (self.high - self.low) / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 2.5, 5, 10) if power * each >= rough)
        counts = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return [(round(100 * float(self.share(n * step)), 2), _tick(n * step, step)) for n in counts]


def _tick(value: float, step: float) -> str:
    scale, prefix = next(
        (each for each in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if step >= each[0] / 2), (1, "")
    )
    if not value:
        return "0"
    text = f"{value:.3g}".replace("e-0", "e-") if abs(value) < 10 * step < 5e-3 else f"{value / scale:.9g}"
    return (text + prefix).replace("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Layer:
    style: str
    paths: list[str]
    """One path, or one for each position of the slider."""


@dataclass
class Chart:
    title: str
    x: Axis
    y: Axis
    square: bool = False
    layers: list[Layer] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)
    """The style of each named entry."""

    def add(self, style: str, paths: Iterable[str], name: str | None = None) -> None:
        self.layers.append(Layer(style, list(paths)))
        if name:
            self.legend[name] = style

    def _points(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        shares = np.column_stack([np.ravel(self.x.share(x)), 1 - np.ravel(self.y.share(y))])
        return np.round(SIDE * np.clip(shares, -0.05, 1.05))

    def line(self, x: ArrayLike, y: ArrayLike) -> str:
        """A line that breaks at each NaN."""
        points = self._points(x, y)
        path = []
        for run in np.split(points, np.flatnonzero(np.isnan(points).any(axis=1))):
            run = run[~np.isnan(run).any(axis=1)].astype(int)
            if len(run) > 1:
                steps = " ".join(map(str, np.diff(run, axis=0).ravel().tolist())).replace(" -", "-")
                path.append(f"M{run[0, 0]} {run[0, 1]}l{steps}")
        return "".join(path)

    def dots(self, x: ArrayLike, y: ArrayLike) -> str:
        points = self._points(x, y)
        points = np.unique(points[~np.isnan(points).any(axis=1)].astype(int), axis=0)
        return "".join(f"M{x} {y}h0" for x, y in points.tolist())

    def limits(self, limits: Iterable[Limit]) -> str:
        """A strip on the forbidden side of each limit."""
        path = []
        for limit in limits:
            (left, y), (right, _) = self._points([limit.start, limit.stop], [limit.level] * 2).astype(int)
            path.append(f"M{left} {y}H{right}v{SIDE // 30 * (1 if limit.is_floor else -1)}H{left}z")
        return "".join(path)
