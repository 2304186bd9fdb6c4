"""An all-pass that flattens the group delay of the user's filter, given as such or as a measurement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..hardware import Hardware
from ..measure.peaks import Meter
from ..measure.probe import Probe, Values
from ..measure.section_probes import ratio_delay
from ..measure.table_probe import least_delay_error
from ..measure.view import Panel, View
from ..mistakes import cautious
from ..targets import Band, Curve, PhaseTarget, Problem
from .base import FilterKeys, Interval, Positive
from .checks import Measured
from .families import GraphFamily, PlacedPoles
from .measurement import Measurement, measurement
from .phases import branch_phase, free_coefficients
from .table import Rows, check_rows, weighted_rows
from .table_slips import FLAT_DELAY, advancing_table, misread_columns, noisy_table
from .user_filter import Denominator, Numerator, SecondOrderSections, UserFilter, given_filter

__all__ = ["EqualizerKeys"]

GROSS_SPREAD = 0.9
"""An equaliser that leaves this share of the delay's spread has plainly not done its job."""
AUDITED_POINTS = 4001
"""A measured curve may have many more ripples than the all-pass, so the audit takes this many frequencies."""


@lru_cache(maxsize=4)
def _measurement(table: Rows, band: Interval, is_delay: bool, nyquist: float) -> Measurement:
    """Cached, for the sake of its fit."""
    check_rows(table, "group delay in samples" if is_delay else "phase in radians")
    return measurement(weighted_rows(table), band, is_delay=is_delay, nyquist=nyquist)


class EqualizerKeys(FilterKeys):
    """`kind = "equalizer"`: the filter's group delay plus the all-pass's should be one constant, `delay`."""

    title = "group-delay equaliser"
    lanes = ("equalised",)
    frequency_keys = ("band",)
    requirement_keys = ("max_delay_error",)
    table_is_measured = True

    kind: Literal["equalizer"] = "equalizer"  # pyright: ignore[reportIncompatibleVariableOverride]
    band: Interval
    b: Numerator | None = None
    a: Denominator | None = None
    sos: SecondOrderSections | None = None
    table: Rows | None = Field(default=None, min_length=2)
    quantity: Literal["phase", "group-delay"] | None = None
    """What the second column of `table` is. Left out, it is the phase."""
    max_delay_error: Positive | None = None

    @property
    def user_filter(self) -> UserFilter:
        return given_filter(self.b, self.a, self.sos)

    @property
    def measurement(self) -> Measurement | None:
        if self.table is None:
            return None
        return _measurement(self.table, self.band, self.quantity == "group-delay", self.nyquist)

    @property
    def _source(self) -> UserFilter | Measurement:
        """The phase and the group delay that are to be flattened."""
        return self.measurement or self.user_filter

    @property
    def _edges(self) -> Interval:
        if measured := self.measurement:
            return measured.start, measured.stop
        return self.radians(self.band[0]), self.radians(self.band[1])

    def check_keys(self) -> None:
        self.check_band("band", self.band)
        has_filter = any(each is not None for each in (self.b, self.a, self.sos))
        if has_filter == (self.table is not None):
            raise InputError(
                "b, a, sos, table: give what is to be equalised in one way only: your filter as b and a, "
                "your filter as sos, or a measurement as table"
            )
        if self.measurement:
            return
        if self.quantity:
            raise InputError(
                f"{self.quote('quantity')}: it says what a table holds; without one, leave it out"
            )
        if (null := self.user_filter.null(*self._edges)) is not None:
            raise InputError(
                f"{self.quote('band')}: the filter's gain is zero at {null / np.pi * self.nyquist:.4g}, "
                "where its group delay means nothing; keep band inside the filter's passband"
            )

    def _band(self, delay: float, phase_at_start: float = 0.0) -> Band:
        given = self._source
        start, stop = self._edges
        origin = float(given.phase(np.array([start]))[0])
        curve = Curve(phase=lambda w: origin - given.phase(w), delay=lambda w: -given.delay(w))
        return Band(start, stop, delay, phase_at_start + delay * start, curve=curve)

    def _problem(self, order: int, band: Band) -> Problem:
        target = PhaseTarget(
            order,
            0,
            (band,),
            free_coefficients(order, 0),
            criterion="group-delay",
            tolerance=self.max_delay_error,
            free_delay=True,
        )
        return Problem((target,), "allpass", band.delay)

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        usual = super().families(hardware)
        return usual if self.coefficients or self.method != "minimax" else [PlacedPoles(), *usual]

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        start, stop = self._edges
        own = -float(np.diff(self._source.phase(np.array([start, stop])))[0])
        # Only a first guess: about pi of the all-pass's phase lies beyond each open edge of the band.
        before, after = (min(np.pi, 0.6 * order * gap) for gap in (start, np.pi - stop))
        delay = (order * np.pi - before - after + own) / (stop - start)
        return (self._problem(order, self._band(delay, -before)),)

    def problem_for(self, graph: Graph) -> Problem:
        phase = branch_phase(graph.branches[0], np.array(self._edges[:1]), 0.0)[0]
        problem = self._problem(graph.order, self._band(graph.delay, float(phase)))
        return replace(problem, targets=tuple(map(self._limited, problem.targets)))

    def _extremes(self, graph: Graph, branches: tuple[int, ...]) -> Interval:
        """The least and the greatest total delay, each found as its distance from a delay beyond it."""
        meter, sharp = Meter(graph), self._source.sharp_frequencies
        size = meter.delay(self._band(graph.delay), branches, through=sharp)
        for _ in range(2):
            # A peak is found to a share of its own height, so the second pass starts from the centre.
            low, high = graph.delay - size, graph.delay + size
            greatest = low + meter.delay(self._band(low), branches, through=sharp)
            least = high - meter.delay(self._band(high), branches, through=sharp)
            graph, size = replace(graph, delay=(least + greatest) / 2), (greatest - least) / 2
        return graph.delay - size, graph.delay + size

    def with_allpasses(self, graph: Graph, allpasses: Sequence[AllPass]) -> Graph:
        graph = super().with_allpasses(graph, allpasses)
        return replace(graph, delay=sum(self._extremes(graph, (1,))) / 2)

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        error = meter.delay(self._band(graph.delay), through=self._source.sharp_frequencies)
        metrics = {"max_delay_error": error}
        return Measured(error, metrics, self.limits(metrics))

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        spreads = [float(np.diff(self._extremes(graph, branches))[0]) for branches in ((1,), (0,))]
        figures = {"delay_spread": spreads[0], "delay_spread_before": spreads[1]}
        if measured := self.measurement:
            figures["delay_uncertainty"] = measured.uncertainty
        return figures

    def _audit_table(self, probe: Probe, table: Rows) -> float:
        """The error against the smooth curve, unless the table's own rows show that it is larger."""

        def error(f: Values) -> Values:
            return self._source.delay(probe.radians(f)) + probe.delay(f) - probe.graph.delay

        low = max(self.band[0], min(row[0] for row in table if (*row, 1)[2]))
        high = min(self.band[1], max(row[0] for row in table if (*row, 1)[2]))
        return max(
            probe.peak(error, low, high),
            np.abs(error(np.linspace(low, high, AUDITED_POINTS))).max(),
            least_delay_error(probe, table, self.band, is_delay=self.quantity == "group-delay"),
        )

    def audit(self, probe: Probe) -> Mapping[str, float]:
        if self.table:
            return {"max_delay_error": self._audit_table(probe, self.table)}
        ratios = [(row[:3], row[3:]) for row in self.sos or ()] or [(self.b, self.a or (1.0,))]

        def error(f: Values) -> Values:
            own = sum(ratio_delay(np.array(b), np.array(a), probe.radians(f)) for b, a in ratios)
            return own + probe.delay(f) - probe.graph.delay

        return {"max_delay_error": probe.peak(error, *self.band)}

    def panels(self, view: View) -> Iterator[Panel]:
        yield view.phase_error(None, "Deviation from linear phase", centred=True)
        x, own = view.over(view.bands, lambda _, w: self._source.delay(w))
        added = view.over(view.bands, lambda _, w: view.delay(w))[1]
        before = "before: the table, smoothed" if self.table else "before: your filter"
        curves = {
            "after: with the all-pass": (x, own + added),
            before: (x, own),
            "all-pass alone": (x, added),
        }
        yield Panel("Group delay", "samples", curves)
        yield view.delay_error(self.max_delay_error)

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        subject, band, caveat = "your filter", self.band, ""
        if measured := self.measurement:
            quantity = "delay" if self.quantity == "group-delay" else "phase"
            subject = f"the system whose {quantity} the table holds"
            band = (measured.start / np.pi * self.nyquist, measured.stop / np.pi * self.nyquist)
            uncertainty = cautious(measured.uncertainty, digits=2)
            caveat = (
                f" These figures are of a smooth curve through the table, uncertain by {uncertainty} samples."
            )
        text = f"An all-pass that flattens the group delay of {subject}, {self.words.bands(band)}."
        if "delay_spread" not in metrics:
            return text
        before, after = metrics["delay_spread_before"], cautious(metrics["delay_spread"], digits=3)
        return (
            f"{text} The delay varies by {before:.3g} samples without it and by {after} with it, and the two "
            f"together delay by {self.words.samples(round(graph.delay, 3))}.{caveat}"
        )

    def symptom(self, metrics: Mapping[str, Any]) -> str | None:
        spread = metrics.get("delay_spread", 0)
        before = metrics.get("delay_spread_before", 0)
        if self.max_delay_error is None and spread > max(GROSS_SPREAD * before, FLAT_DELAY):
            return f"the delay varies by {spread:.3g} samples with it, and by {before:.3g} without"
        return None

    def slip(self) -> str | None:
        return misread_columns(self.table) if self.table and self.quantity != "group-delay" else None

    def warnings(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        if not (measured := self.measurement):
            return ()
        return [*advancing_table(measured), *noisy_table(metrics, self.max_delay_error)]
