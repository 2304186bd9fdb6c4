"""A Hilbert transformer: a delay of K samples, and an all-pass a quarter turn behind it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..errors import RequirementError
from ..filter.design import Design
from ..filter.target import Band, PhaseTarget, Problem
from ..limits import MAX_ORDER
from ..measure.peaks import Meter
from ..measure.probe import Probe, Values
from ..measure.view import Panel, View, decibels
from .base import FilterKeys, Interval, Measured, Positive
from .phases import free_coefficients

__all__ = ["HilbertKeys"]


class HilbertKeys(FilterKeys):
    """`kind = "hilbert"`: theta_d = -K w - pi / 2."""

    title = "Hilbert transformer"
    lanes = ("in-phase", "quadrature")
    frequency_keys = ("band",)
    requirement_keys = ("max_phase_error",)

    kind: Literal["hilbert"] = "hilbert"  # pyright: ignore[reportIncompatibleVariableOverride]
    band: Interval
    delay: int | None = Field(default=None, ge=0, le=MAX_ORDER)
    max_phase_error: Positive | None = None

    def check_keys(self) -> None:
        # A real all-pass is in phase with any delay at 0 and at Nyquist.
        self.check_band("band", self.band, ends=False)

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
            raise self.unreachable(
                order,
                f"{self.quote('delay')} needs a phase of -{self._needed(delays[0]):.3g} pi at the band's "
                f"edge, and the order gives {order} pi in all; use order = {delays[0] + 1}",
            )
        choices = [(band, free_coefficients(order, 0, (band,))) for band in bands]
        if self.order is None and bands[0].delay == order - 1 and order % 2 == 0 and choices[0][1].all():
            # A filter for the band and its mirror image has half the multipliers, and may be good enough.
            choices.insert(0, (bands[0], np.arange(1, order + 1)[None] % 2 == 0))
        targets = [
            PhaseTarget(order, 0, (band,), free, tolerance=self.max_phase_error) for band, free in choices
        ]
        return tuple(Problem((target,), "quadrature", target.bands[0].delay) for target in targets)

    def measure(self, design: Design, meter: Meter) -> Measured:
        metrics = {"max_phase_error": meter.phase(self._band(design.delay))}
        return Measured(metrics["max_phase_error"], metrics, self.limits(metrics))

    def describe(self, design: Design, meter: Meter) -> Mapping[str, Any]:
        band = self._band(design.delay)
        image = math.tan(min(meter.phase(band), 3.14) / 2)
        return {
            "max_delay_error": meter.delay(band),
            "image_rejection_db": -20 * math.log10(max(image, 1e-20)),
        }

    def audit(self, probe: Probe) -> Mapping[str, float]:
        def error(f: Values) -> Values:
            in_phase, quadrature = probe.responses(f)
            return np.angle(1j * quadrature / in_phase)

        peak = probe.peak(error, *self.band)
        image = max(math.tan(min(peak, 3.14) / 2), 1e-20)
        return {"max_phase_error": peak, "image_rejection_db": -20 * math.log10(image)}

    def panels(self, view: View) -> Iterator[Panel]:
        curves = {
            name: view.everywhere(lambda w, j=j: decibels((view.response(w) + j * view.response(w, 1)) / 2))
            for name, j in (("wanted", 1j), ("image", -1j))
        }
        size = self.max_phase_error
        limits = view.limits(view.bands, size and float(decibels(np.sin(size / 2))))
        yield Panel("Magnitude of the analytic signal", "dB", curves, limits, view.floor)
        yield view.phase_error(size)
        yield view.group_delay(view.bands, lane=1)
