"""The charts of the computed response, with a frame for each position of the slider."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...design.core.core import Core
from ...design.core.denominators import denominators
from ...design.evaluation.evaluation import Evaluation
from ...design.evaluation.wording import error_key
from ...design.filter.design import Design
from ...design.kinds import FilterKeys, keys_of
from ...design.measure.poles import poles
from ...design.measure.view import Limit, Panel
from ...design.plots.curves import Curves
from ...design.tuning import tuning_map
from .charts import Axis, Chart, colour

POSITIONS = 33
FAINT = 5


@dataclass(frozen=True, eq=False)
class Frame:
    """One version of the filter at one tuning."""

    panels: list[Panel]
    poles: np.ndarray
    figures: Mapping[str, float]


def _frame(curves: Curves, tune: float, rows: list[np.ndarray]) -> Frame:
    """`rows` has each all-pass's denominator at this tuning."""
    evaluation = Evaluation.of_graph(curves.keys, curves.graph, ([tune], [row[None] for row in rows]))
    roots = np.hstack([*map(poles, rows), curves.graph.analogue_poles(tune)[0]])
    return Frame(curves.at(tune, rows), roots, {"error": evaluation.error, **evaluation.figures})


class Response:
    """The quantised filter, whose figures are `metrics`, beside the floating-point one, across the tuning."""

    def __init__(
        self, design: Design | None, core: Core, keys: FilterKeys, metrics: Mapping[str, Any]
    ) -> None:
        graph = core.design.graph
        self.core = core
        self.curves = Curves(keys, graph, core.design.metrics)
        unit = 2**core.tune_fraction_bits
        nearest = np.round(graph.shown_tunings(POSITIONS) * unit)
        self.codes = np.unique(np.clip(nearest, *core.code_range).astype(int))
        tunings = self.codes / unit if core.tunable else graph.shown_tunings(1)
        self.mus = graph.mu(tunings)
        self.start = len(self.codes) // 2
        rows = denominators(core, self.codes)
        self.frames = [_frame(self.curves, tune, [a[i] for a in rows]) for i, tune in enumerate(tunings)]
        self.floating: list[Frame] = []
        if design:
            curves = Curves(keys_of(design), design.graph, design.metrics)
            for tune in tunings:
                exact = [each.denominator(design.graph.mu(tune)) for each in design.graph.allpasses]
                self.floating.append(_frame(curves, tune, exact))
        self.symbol = keys.tuning_scale(graph.without_line).symbol if core.tunable else ""
        """That of mu, the sections' own tuning."""
        # The requirement that the design minimises, or else its first.
        required = [key for key in keys.requirement_keys if key in self.frames[0].figures]
        minimised = error_key(type(keys), metrics)
        self.quality = minimised if minimised in required else next(iter(required), "error")
        """The key of the one figure that says how good the filter is at a tuning."""

    def readouts(self) -> list[dict[str, str]]:
        """What the slider shows at each position."""
        scale = tuning_map(self.core)
        metric = self.curves.keys.metric(self.quality)
        unit = "of Nyquist" if scale.unit == "Nyquist" else scale.unit
        # A long delay needs more digits, or its fraction would not show.
        digits = 8 if scale.quantity == "delay" else 6
        return [
            {
                "setting": f"{scale.name} {scale.value(code):.{digits}g} {unit}",
                "detail": f"{self.symbol} = {mu:.4g}, code {code}: "
                f"{metric.name.lower()} {metric.text(frame.figures[self.quality], 4)}",
            }
            for code, mu, frame in zip(self.codes.tolist(), self.mus, self.frames, strict=True)
        ]

    def frequency_charts(self) -> list[Chart]:
        charts = [self._panel(index) for index in range(len(self.frames[0].panels))]
        return [*charts, self._quality_chart()] if self.core.tunable else charts

    def _panel(self, index: int) -> Chart:
        panels, floating = ([frame.panels[index] for frame in each] for each in (self.frames, self.floating))
        first = panels[0]
        curves = [curve for panel in panels + floating for curve in panel.curves.values()]
        y = Axis.around(first.unit, [*(y for _, y in curves), [limit.level for limit in first.limits]])
        if first.floor is not None:
            y = Axis(first.unit, first.floor, -0.06 * first.floor)
        x = np.hstack([x for x, _ in curves])
        ends = float(np.nanmin(x)), float(np.nanmax(x))
        chart = Chart(first.title, Axis(self.curves.axis, *ends, self.curves.logarithmic), y)
        if first.limits:
            chart.add("limit", (chart.limits(panel.limits) for panel in panels), "limit")
        faint = [panels[i] for i in np.linspace(0, len(panels) - 1, FAINT).astype(int)]
        for number, name in enumerate(first.curves):
            if self.core.tunable:
                chart.add(
                    f"faint {colour(number)}", ["".join(chart.line(*panel.curves[name]) for panel in faint)]
                )
            chart.add(f"curve {colour(number)}", (chart.line(*panel.curves[name]) for panel in panels), name)
        if floating:
            paths = ("".join(chart.line(*curve) for curve in panel.curves.values()) for panel in floating)
            chart.add("floating", paths, "floating point")
        return chart

    def _against_tuning(self, title: str, y: Axis) -> Chart:
        chart = Chart(title, Axis(self.symbol, *self.curves.graph.mu_range), y)
        chart.add("cursor", (chart.line([mu, mu], [y.low, y.high]) for mu in self.mus))
        return chart

    def _across(self, chart: Chart, values: ArrayLike) -> str:
        """The line through a value for each position."""
        rising = np.argsort(self.mus)
        return chart.line(self.mus[rising], np.asarray(values)[rising])

    def _quality_chart(self) -> Chart:
        metric = self.curves.keys.metric(self.quality)
        level = self.curves.keys.required(self.quality)
        quantised = [frame.figures[self.quality] for frame in self.frames]
        floating = [frame.figures[self.quality] for frame in self.floating]
        axis = Axis.around(metric.unit, [quantised, floating, [level or np.nan]])
        chart = self._against_tuning(f"{metric.name} against tuning", axis)
        if level:
            limit = Limit(*self.curves.graph.mu_range, level, is_floor=metric.more_is_better)
            chart.add("limit", [chart.limits([limit])], "limit")
        chart.add("curve c0", [self._across(chart, quantised)], "quantised")
        if floating:
            chart.add("floating", [self._across(chart, floating)], "floating point")
        return chart

    def pole_charts(self) -> list[Chart]:
        every = np.array([frame.poles for frame in self.frames])
        limit = self.curves.keys.max_pole_radius
        plane = Chart("Poles", Axis("real", -1.08, 1.08), Axis("imaginary", -1.08, 1.08), square=True)
        turn = np.linspace(0, 2 * np.pi, 181)
        plane.add("cursor", [plane.line(np.cos(turn), np.sin(turn))])
        if limit:
            plane.add("bound", [plane.line(limit * np.cos(turn), limit * np.sin(turn))], "limit")
        if self.core.tunable:
            plane.add("trail c0", [plane.dots(np.real(every), np.imag(every))], "whole range")
        plane.add("dots c1", (plane.dots(np.real(z), np.imag(z)) for z in every), "quantised")
        if self.floating:
            paths = (plane.dots(np.real(f.poles), np.imag(f.poles)) for f in self.floating)
            plane.add("pins", paths, "floating point")
        if not self.core.tunable:
            return [plane]
        radii = self._against_tuning("Pole radii against tuning", Axis("radius", 0.0, 1.04))
        ends = self.curves.graph.mu_range
        radii.add("limit", [radii.limits([Limit(*ends, limit or 1.0)])], "limit")
        radii.add("trail c0", [radii.dots(np.repeat(self.mus, every.shape[1]), np.abs(every))], "each pole")
        radii.add("curve c1", [self._across(radii, np.abs(every).max(axis=1))], "largest")
        return [plane, radii]
