"""A Hilbert transformer: a delay of K samples, and an all-pass a quarter turn behind it.

With free phase, a second all-pass takes the place of the delay.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..classical.splitters import splitter, splitter_in_z_squared
from ..errors import RequirementError
from ..graph.graph import Graph
from ..limits import MAX_ORDER
from ..measure.peaks import Meter
from ..measure.probe import Probe, Values
from ..measure.view import Panel, View, decibels
from ..targets import Band, PhaseTarget, Problem, SectionTarget
from .base import Interval, Positive
from .checks import Measured
from .families import GraphFamily, Polynomials, SymmetricPolynomials
from .free_phase import FreePhaseKeys, passband_delays
from .phases import free_coefficients

__all__ = ["HilbertKeys"]


class HilbertKeys(FreePhaseKeys):
    """`kind = "hilbert"`: theta_d = -K w - pi / 2."""

    title = "Hilbert transformer"
    lanes = ("in-phase", "quadrature")
    frequency_keys = ("band",)
    requirement_keys = ("max_phase_error", "image_rejection_db")

    kind: Literal["hilbert"] = "hilbert"  # pyright: ignore[reportIncompatibleVariableOverride]
    band: Interval
    delay: int | None = Field(default=None, ge=0, le=MAX_ORDER)
    max_phase_error: Positive | None = None
    image_rejection_db: float | None = Field(default=None, gt=0, le=200)

    @property
    def tolerance(self) -> float | None:
        """The largest phase error e that meets both requirements. The image is tan(e / 2) of the signal."""
        by_image = self.image_rejection_db and 2 * math.atan(10 ** (-self.image_rejection_db / 20))
        return min(filter(None, (self.max_phase_error, by_image)), default=None)

    def check_keys(self) -> None:
        # A real all-pass is in phase with any delay at 0 and at Nyquist.
        self.check_band("band", self.band, ends=False)
        self.check_free_phase()

    def linear_families(self) -> Sequence[GraphFamily]:
        if self.delay is not None:
            return [Polynomials(cure=self.cure_with_delay() if self.has_requirement else None)]
        is_symmetric = abs(sum(self.band) / self.nyquist - 1) <= 1e-9
        if is_symmetric or self.order is not None or self.method != "minimax":
            return [Polynomials()]
        # The band with its mirror image about half the Nyquist frequency.
        edge = min(self.band[0], self.nyquist - self.band[1])
        mirrored = SymmetricPolynomials(
            stricter={"band": (edge, self.nyquist - edge)},
            quicker_way="with linear_phase = false it takes seconds",
        )
        return [mirrored, Polynomials()]

    def free_families(self) -> Sequence[GraphFamily]:
        band = self.radians(self.band[0]), self.radians(self.band[1])
        return [
            self.by_formula(
                range(3, MAX_ORDER + 1, 2), lambda order: splitter_in_z_squared(order, band), "quadrature"
            ),
            self.by_formula(range(1, MAX_ORDER + 1), lambda order: splitter(order, band), "quadrature"),
        ]

    def difference_target(self, graph: Graph) -> SectionTarget:
        return SectionTarget((self._band(0.0),), tolerance=self.tolerance)

    def _band(self, delay: float) -> Band:
        return Band(self.radians(self.band[0]), self.radians(self.band[1]), delay, -np.pi / 2)

    def _needed(self, delay: int) -> float:
        """The phase at the band's upper edge, in units of -pi."""
        return delay * self.band[1] / self.nyquist + 0.5

    def orders(self) -> Sequence[int]:
        if self.delay is None:
            return super().orders()
        needed = self._needed(self.delay)
        if needed >= MAX_ORDER:
            raise RequirementError(
                f"{self.quote('delay')} needs a phase of -{needed:.6g} pi at the band's edge, and the "
                f"highest order gives {MAX_ORDER} pi in all; lower delay or the band's upper edge"
            )
        return [n for n in (self.delay, self.delay + 1) if needed < n <= MAX_ORDER]

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        delays = (order - 1, order) if self.delay is None else (self.delay,)
        bands = [self._band(float(delay)) for delay in delays if self._needed(delay) < order]
        if not bands:
            cure = f"use order = {delays[0] + 1}" if delays[0] < MAX_ORDER else "lower delay"
            raise self.unreachable(
                order,
                f"{self.quote('delay')} needs a phase of -{self._needed(delays[0]):.3g} pi at the band's "
                f"edge, and the order gives {order} pi in all; {cure}",
            )
        choices = [(band, free_coefficients(order, 0, (band,))) for band in bands]
        if self.order is None and bands[0].delay == order - 1 and order % 2 == 0 and choices[0][1].all():
            # A filter for the band and its mirror image has half the multipliers, and may be good enough.
            choices.insert(0, (bands[0], np.arange(1, order + 1)[None] % 2 == 0))
        targets = [PhaseTarget(order, 0, (band,), free, tolerance=self.tolerance) for band, free in choices]
        return tuple(Problem((target,), "quadrature", target.bands[0].delay) for target in targets)

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        error = meter.phase(self._band(graph.delay), (1,) if self.linear_phase else (1, -1))
        image = math.tan(min(error, 3.14) / 2)
        metrics = {"max_phase_error": error, "image_rejection_db": -20 * math.log10(max(image, 1e-20))}
        return Measured(error, metrics, self.limits(metrics))

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        band = self._band(graph.delay)
        if not self.linear_phase:
            return passband_delays(graph, [band])
        return {"max_delay_error": meter.delay(band)}

    def audit(self, probe: Probe) -> Mapping[str, float]:
        def error(f: Values) -> Values:
            in_phase, quadrature = probe.responses(f)
            return np.angle(1j * quadrature / in_phase)

        peak = probe.peak(error, *self.band)
        image = max(math.tan(min(peak, 3.14) / 2), 1e-20)
        return {"max_phase_error": peak, "image_rejection_db": -20 * math.log10(image)}

    def audit_mixes(self, probe: Probe) -> bool:
        """The lanes are R and A."""
        ((a, r),) = probe.branch_responses(probe.spread_frequencies)
        return probe.agree(probe.responses(probe.spread_frequencies), [r, a])

    def panels(self, view: View) -> Iterator[Panel]:
        curves = {
            name: view.everywhere(lambda w, j=j: decibels((view.response(w) + j * view.response(w, 1)) / 2))
            for name, j in (("wanted", 1j), ("image", -1j))
        }
        size = self.tolerance
        limits = view.limits(view.bands, size and float(decibels(np.sin(size / 2))))
        yield Panel("Magnitude of the analytic signal", "dB", curves, limits, view.floor)
        yield (view.phase_error if self.linear_phase else view.phase_difference)(size)
        yield view.group_delay(view.bands, (1,) if self.linear_phase else (0, 1))

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        text = f"Two outputs, of which quadrature lags in-phase by 90 degrees {self.words.bands(self.band)}."
        if self.linear_phase:
            return f"{text} In-phase is the input, delayed by {self.words.samples(graph.delay)}."
        return f"{text} {self.phase_in_words}"
