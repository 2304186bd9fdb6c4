"""Any sequence of pass and stop bands, and its complement, from a delay and one all-pass."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..evaluate_peaks import Meter
from ..filter import Design
from ..limits import MAX_ORDER
from ..spec_mistakes import show
from ..target import Band, PhaseTarget, Problem
from .base import Interval, Measured, Positive
from .masks import MaskKeys
from .phases import free_coefficients

__all__ = ["MultibandKeys"]


class MultibandKeys(MaskKeys):
    """`kind = "multiband"`. A falls pi behind the delay in each of T transitions, so that is N - T."""

    lanes = ("pass", "complement")
    frequency_keys = ("passbands", "stopbands")

    kind: Literal["multiband"] = "multiband"  # pyright: ignore[reportIncompatibleVariableOverride]
    passbands: tuple[Interval, ...] = Field(min_length=1, max_length=MAX_ORDER // 2)
    stopbands: tuple[Interval, ...] = Field(min_length=1, max_length=MAX_ORDER // 2)
    weights: tuple[Positive, ...] | None = None

    @property
    def edges(self) -> list[Interval]:
        return sorted(self.passbands + self.stopbands)

    @property
    def passes(self) -> list[bool]:
        return [band in self.passbands for band in self.edges]

    @property
    def transitions(self) -> int:
        return sum(first != second for first, second in pairwise(self.passes))

    @property
    def both_lanes(self) -> bool:
        return self.ripple_db is None and self.weights is None

    def check_keys(self) -> None:
        for key in ("passbands", "stopbands"):
            for band in getattr(self, key):
                self.check_band(key, band)
        for (first, one), (second, other) in pairwise(zip(self.edges, self.passes, strict=True)):
            if first[1] > second[0] or (first[1] == second[0] and one != other):
                raise InputError(
                    f"passbands and stopbands: the edges of {show(first)} and {show(second)} cross or meet; "
                    "bands must not overlap, and a passband needs a gap to a stopband"
                )
        if self.weights is not None and len(self.weights) != len(self.edges):
            raise InputError(
                f"{self.quote('weights')}: give {len(self.edges)} weights, one a band, in frequency order"
            )

    def orders(self) -> Sequence[int]:
        return range(self.transitions, MAX_ORDER + 1)

    def bands(self, delay: float, inverted: bool) -> tuple[Band, ...]:
        """The bands of A when the pass lane is (R + A) / 2, or with `inverted` (R - A) / 2."""
        passes = self.passes
        steps = np.cumsum(np.diff([not inverted, *passes]))
        weights = self.mask(self.weights).weights
        return tuple(
            Band(self.radians(start), self.radians(stop), delay, -np.pi * int(step), weight)
            for (start, stop), step, weight in zip(self.edges, steps, weights, strict=True)
        )

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        if order < self.transitions:
            raise self.unreachable(
                order,
                f"each of the {self.transitions} transitions takes pi of phase, and the order gives "
                f"{order} pi in all; use at least order = {self.transitions}",
            )
        # An unspecified stretch at either end may hold one more transition.
        before = (0, 1) if self.edges[0][0] > 0 else (0,)
        after = (0, 1) if self.edges[-1][1] < self.nyquist else (0,)
        tolerance = self.mask(self.weights).tolerance
        problems = []
        for first, last in product(before, after):
            delay = float(order - self.transitions - first - last)
            inverted = self.passes[0] == bool(first)
            if delay >= 0:
                bands = self.bands(delay, inverted)
                target = PhaseTarget(order, 0, bands, free_coefficients(order, 0, bands), tolerance=tolerance)
                problems.append(Problem((target,), "difference-sum" if inverted else "sum-difference", delay))
        return tuple(problems)

    def measure(self, design: Design, meter: Meter) -> Measured:
        bands = self.bands(design.delay, design.layout == "difference-sum")
        peaks = [meter.phase(band) for band in bands]
        error = max(band.weight * peak for band, peak in zip(bands, peaks, strict=True))
        return self.judge(error, peaks)

    def describe(self, design: Design, meter: Meter) -> Mapping[str, Any]:
        every = self.bands(design.delay, design.layout == "difference-sum")
        bands = [band for band, passed in zip(every, self.passes, strict=True) if passed]
        return {
            "passband_phase_error": max(map(meter.phase, bands)) / 2,
            "passband_delay_error": max(map(meter.delay, bands)) / 2,
        }
