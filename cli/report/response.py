"""The charts of the computed response, with a frame for each position of the slider."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...design.evaluation.evaluation import Evaluation, evaluate
from ...design.evaluation.wording import METRICS
from ...design.filter.design import Design
from ...design.kinds import keys_of
from ...design.kinds.checks import MORE_IS_BETTER, cautious
from ...design.measure.poles import poles
from ...design.measure.view import Limit, Panel
from ...design.network.core import Core
from ...design.network.sizing.weights import denominators
from ...design.plots.curves import Curves
from ...design.tuning import tuning_map
from .charts import Axis, Chart

POSITIONS = 33
FAINT = 5


@dataclass(frozen=True, eq=False)
class Frame:
    """One version of the filter at one tuning."""

    panels: list[Panel]
    poles: np.ndarray
    evaluation: Evaluation


def _frame(design: Design, curves: Curves, mu: float, rows: list[np.ndarray]) -> Frame:
    evaluation = evaluate(design, denominators=([mu], [row[None] for row in rows]))
    roots = np.hstack([*map(poles, rows), design.graph.analogue_poles(mu)[0]])
    return Frame(curves.at(mu, rows), roots, evaluation)


def _slider_codes(core: Core) -> np.ndarray:
    codes = np.linspace(*core.code_range, POSITIONS)
    if (line := core.design.line) and line.moves and line.longest - line.shortest > 1:
        # Evenly spaced total delays could all be whole, and show no error. These have every fraction.
        unit = 2**core.tune_fraction_bits
        fractions = np.linspace(-unit / 2, unit / 2 - 1, POSITIONS - 2)
        wholes = np.linspace(line.shortest + 1, line.longest - 1, POSITIONS - 2).round() + core.design.order
        codes[1:-1] = wholes * unit + fractions
    return np.unique(np.round(codes).astype(int))


class Response:
    """The quantised filter beside the floating-point one, at evenly spaced tuning codes."""

    def __init__(self, design: Design | None, core: Core) -> None:
        self.core, self.curves = core, Curves(keys_of(core.design), core.design.graph, core.design.metrics)
        self.codes = _slider_codes(core)
        self.mus = (
            self.codes / 2**core.tune_fraction_bits if core.tunable else np.array(core.design.tune_range[:1])
        )
        self.places = core.design.mu(self.mus)
        """The all-pass's own tuning at each position."""
        self.start = len(self.codes) // 2
        rows = denominators(core, self.codes)
        self.frames = [
            _frame(core.design, self.curves, mu, [a[i] for a in rows]) for i, mu in enumerate(self.mus)
        ]
        self.floating: list[Frame] = []
        if design:
            curves = Curves(keys_of(design), design.graph, design.metrics)
            self.floating = [
                _frame(design, curves, mu, [a.denominator(design.mu(mu)) for a in design.allpasses])
                for mu in self.mus
            ]
        self.symbol = "p" if core.design.line else tuning_map(core).symbol if core.tunable else ""

    def readouts(self) -> list[dict[str, str]]:
        """What the slider shows at each position."""
        line = tuning_map(self.core)
        name = "frequency" if line.logarithmic else {"cutoff": "cut-off", "delay": "delay"}[line.quantity]
        unit = "of Nyquist" if line.unit == "Nyquist" else line.unit
        return [
            {
                "setting": f"{name} {line.value(code):.{8 if self.core.design.line else 6}g} {unit}",
                "detail": f"{self.symbol} = {mu:.4g}, code {code}: {self._figure(frame)}",
            }
            for code, mu, frame in zip(self.codes.tolist(), self.places, self.frames, strict=True)
        ]

    def _figure(self, frame: Frame) -> str:
        value, key = _quality(frame, self.core.design)
        name, unit = METRICS[key]
        return f"{name.lower()} {cautious(value, key in MORE_IS_BETTER, 4)} {unit}"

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
        for colour, name in enumerate(first.curves):
            if self.core.tunable:
                chart.add(f"faint c{colour}", ["".join(chart.line(*panel.curves[name]) for panel in faint)])
            chart.add(f"curve c{colour}", (chart.line(*panel.curves[name]) for panel in panels), name)
        if floating:
            paths = ("".join(chart.line(*curve) for curve in panel.curves.values()) for panel in floating)
            chart.add("floating", paths, "floating point")
        return chart

    def _against_tuning(self, title: str, y: Axis) -> Chart:
        chart = Chart(title, Axis(self.symbol, *self.core.design.fraction.tune_range), y)
        chart.add("cursor", (chart.line([mu, mu], [y.low, y.high]) for mu in self.places))
        return chart

    def _across(self, chart: Chart, values: ArrayLike) -> str:
        """The line through a value for each position."""
        rising = np.argsort(self.places)
        return chart.line(self.places[rising], np.asarray(values)[rising])

    def _quality_chart(self) -> Chart:
        design, keys = self.core.design.fraction, self.curves.keys
        quantised, floating = (
            [_quality(f, design)[0] for f in each] for each in (self.frames, self.floating)
        )
        key = _quality(self.frames[0], design)[1]
        name, unit = METRICS[key]
        level = getattr(keys, key)
        is_floor = key in MORE_IS_BETTER
        axis = Axis.around(unit, [quantised, floating, [level or np.nan]])
        chart = self._against_tuning(f"{name} against tuning", axis)
        if level:
            chart.add("limit", [chart.limits([Limit(*design.tune_range, level, is_floor)])], "limit")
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
        ends = self.core.design.fraction.tune_range
        radii.add("limit", [radii.limits([Limit(*ends, limit or 1.0)])], "limit")
        radii.add(
            "trail c0", [radii.dots(np.repeat(self.places, every.shape[1]), np.abs(every))], "each pole"
        )
        radii.add("curve c1", [self._across(radii, np.abs(every).max(axis=1))], "largest")
        return [plane, radii]


def _quality(frame: Frame, design: Design) -> tuple[float, str]:
    """The one figure that says how good a tunable filter is at a tuning, and the key that limits it."""
    figures = frame.evaluation.figures
    if "attenuation_db" in figures or design.prototype:
        key = keys_of(design).requirement_keys[0] if design.prototype else "attenuation_db"
        return figures[key], key
    key = "max_delay_error" if getattr(keys_of(design), "by_delay", False) else "max_phase_error"
    return figures[key], key
