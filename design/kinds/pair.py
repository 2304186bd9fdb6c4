"""A complementary low-pass and high-pass, (R + A) / 2 and (R - A) / 2, whose edges may move with mu.

After Yli-Kaakinen and Saramaki, "Approximately Linear-Phase Recursive Digital Filters with Variable
Magnitude Characteristics".
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..filter.design import Design
from ..filter.scale import TuningScale
from ..filter.target import Band, PhaseTarget, Problem
from ..limits import MAX_ORDER
from ..measure.peaks import Meter
from ..measure.probe import Probe
from .base import Interval, Measured
from .flatness import flatness_equalities, zeros_at_nyquist
from .masks import MaskKeys, audit_mask
from .phases import free_coefficients

__all__ = ["PairKeys"]


class PairKeys(MaskKeys):
    """`kind = "pair"`. R is z^-(N-1), or with `delay` a second all-pass of order N - 1."""

    title = "low-pass and high-pass pair"
    lanes = ("low", "high")
    frequency_keys = ("passband", "stopband", "tuning")

    kind: Literal["pair"] = "pair"  # pyright: ignore[reportIncompatibleVariableOverride]
    passband: float
    stopband: float
    tuning: float = 0.0
    flatness: int = Field(default=0, ge=0, le=MAX_ORDER)
    delay: float | None = Field(default=None, gt=0, le=MAX_ORDER)
    half_band: bool | None = None

    @property
    def tune_range(self) -> Interval:
        return (-1.0, 1.0) if self.tuning else (0.0, 0.0)

    @property
    def passes(self) -> Sequence[bool]:
        return (True, False)

    @property
    def branch_count(self) -> int:
        return 1 if self.delay is None else 2

    @property
    def symmetric(self) -> bool:
        """Whether the edges lie either side of half the Nyquist frequency, at equal distances."""
        return abs(self.radians(self.passband + self.stopband) - np.pi) < 1e-9

    def check_keys(self) -> None:
        for key in ("passband", "stopband"):
            self.check_frequencies(key, getattr(self, key), ends=False)
        if self.passband >= self.stopband:
            raise InputError(
                f"{self.quote('passband')}, {self.quote('stopband')}: the edges cross; passband must be "
                "below stopband. They are the low lane's edges, and the high lane is the matching high-pass"
            )
        room = min(self.passband, self.nyquist - self.stopband)
        if abs(self.tuning) >= room * (1 - 1e-12):
            edge = "passband to or past 0" if room == self.passband else "stopband to or past Nyquist"
            cure = "; to give it in Hz, add sample_rate" if self.tuning > 1 and not self.sample_rate else ""
            raise InputError(f"{self.quote('tuning')} pushes {edge}; it must be below {room:g}{cure}")
        if self.half_band and not self.symmetric:
            raise InputError(f"half_band = true needs passband + stopband = {self.nyquist:g}")
        if self.delay is not None and self.order == 1:
            raise InputError("order = 1: with delay there are two all-passes, so order must be at least 2")
        if self.flatness > (most := self._most_flatness(self.order or MAX_ORDER)):
            raise InputError(
                f"{self.quote('flatness')}: order {self.order or MAX_ORDER} allows at most {most}"
            )

    def _most_flatness(self, order: int) -> int:
        return (order - self.branch_count + 1) // (2 if self._halved else 1)

    @property
    def _halved(self) -> bool:
        """Whether every design of this spec has the half-band zeros."""
        return self.symmetric and (self.ripple_db is None if self.half_band is None else self.half_band)

    def orders(self) -> Sequence[int]:
        if self.delay is not None:
            return sorted(
                {min(max(2, n), MAX_ORDER) for n in range(math.ceil(self.delay), int(self.delay) + 3)}
            )
        step = 2 if self._halved and not self.tunable else 1
        return [n for n in range(step, MAX_ORDER + 1, step) if self._most_flatness(n) >= self.flatness]

    def bands(self, order: int, delay: float, weights: Sequence[float] = (1.0, 1.0)) -> tuple[Band, Band]:
        """An all-pass must reach -order pi at Nyquist, which settles its offset in the stopband."""
        shift = self.radians(self.tuning)
        return (
            Band(0.0, self.radians(self.passband), delay, 0.0, weights[0], stop_shift=shift),
            Band(self.radians(self.stopband), np.pi, delay, (delay - order) * np.pi, weights[1], shift),
        )

    def _weights(self, halved: bool) -> tuple[tuple[float, ...], float | None]:
        mask = self.mask()
        # Both bands of a half-band filter have the same error, so the larger weight governs.
        weights = (max(mask.weights),) * 2 if halved else mask.weights
        return weights, mask.tolerance and mask.tolerance / self.branch_count

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        delay = order - 1.0 if self.delay is None else self.delay
        orders = range(order, order - self.branch_count, -1)
        covered = delay * (np.pi - self.radians(self.stopband - self.passband))
        if self.delay is not None and covered >= orders[-1] * np.pi:
            raise self.unreachable(
                order,
                f"a delay of {delay:g} takes {covered / np.pi:.3g} pi of phase across the bands, and the "
                f"second all-pass has {orders[-1]} pi in all; use order = {int(delay) + 2}",
            )
        if self.flatness > self._most_flatness(order):
            raise self.unreachable(order, f"{self.quote('flatness')} needs more coefficients")
        choices = [self._halved]
        if self.symmetric and self.half_band is None and self.ripple_db and self.flatness <= orders[-1] // 2:
            choices = [True, False]
        return tuple(
            Problem(tuple(self._target(n, degree, delay, halved) for n in orders), "sum-difference", delay)
            for halved in choices
        )

    def _target(self, order: int, degree: int, delay: float, halved: bool) -> PhaseTarget:
        weights, tolerance = self._weights(halved)
        bands = self.bands(order, delay, weights)
        free = free_coefficients(order, degree, bands if halved else ())
        equalities = flatness_equalities(free, delay, self.flatness)
        return PhaseTarget(
            order, degree, bands, free, self.tune_range, tolerance=tolerance, equalities=equalities
        )

    def measure(self, design: Design, meter: Meter) -> Measured:
        bands = self.bands(design.order, design.delay, self.mask().weights)
        peaks = [meter.phase(band) for band in bands]
        errors = [band.weight * peak for band, peak in zip(bands, peaks, strict=True)]
        if self.delay is not None:
            second = (bands[0], replace(bands[1], offset=bands[1].offset + np.pi))
            errors += [meter.phase(band, (0, 1), weighted=True) for band in second]
            peaks = [meter.phase(band, (1, -1)) for band in self.bands(1, 0.0)]
        return self.judge(max(errors), peaks)

    def describe(self, design: Design, meter: Meter) -> Mapping[str, Any]:
        # A lane's phase is the mean of its two branches' phases.
        count = self.branch_count
        band = self.bands(design.order, design.delay * count)[0]
        figures: dict[str, Any] = {
            "passband_phase_error": meter.phase(band, (1,) * count) / 2,
            "passband_delay_error": meter.delay(band, (1,) * count) / 2,
        }
        if self.flatness:
            figures["zeros_at_nyquist"] = zeros_at_nyquist(design, self.flatness)
        return figures

    def audit(self, probe: Probe) -> Mapping[str, float]:
        shift = self.tuning * probe.mu
        passband, stopband = (0, self.passband + shift), (self.stopband + shift, probe.nyquist)
        return audit_mask(probe, [passband], [stopband], both_lanes=not self.ripple_db)

    def tuning_scale(self, design: Design) -> TuningScale:
        """The cut-off is the middle of the transition band."""
        unit, middle = "Hz" if self.sample_rate else "Nyquist", (self.passband + self.stopband) / 2
        return TuningScale(quantity="cutoff", unit=unit, at_zero=middle, slope=self.tuning)
