"""Any sequence of pass and stop bands, and its complement, from a delay and one all-pass.

With free phase it is an elliptic filter, which has one transition or two.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..classical.pairs import band_pair, low_pass_pair
from ..errors import InputError
from ..graph.graph import Graph
from ..graph.pairs import Layout
from ..limits import MAX_ORDER
from ..measure.peaks import Meter
from ..measure.probe import Probe
from ..mistakes import show
from ..targets import Band, PhaseTarget, Problem, SectionTarget
from .base import Interval, Positive
from .checks import Measured
from .families import GraphFamily
from .free_phase import passband_delays
from .masks import MaskKeys, audit_mask
from .phases import free_coefficients

__all__ = ["MultibandKeys"]


class MultibandKeys(MaskKeys):
    """`kind = "multiband"`. A falls pi behind the delay in each of T transitions, so that is N - T."""

    title = "multiband filter and its complement"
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
        self.check_free_phase()
        if not self.linear_phase and self.transitions > 2:
            raise InputError(
                f"linear_phase = false gives a band-pass or a band-stop, and these bands have "
                f"{self.transitions} transitions; for more than two, use linear phase: leave linear_phase out"
            )
        self.check_free_order("an elliptic filter from two all-passes has an odd order for each transition")

    def orders(self) -> Sequence[int]:
        return range(self.transitions, MAX_ORDER + 1, 1 if self.linear_phase else 2 * self.transitions)

    @property
    def _layout(self) -> Layout:
        return "sum-difference" if self.passes[0] else "difference-sum"

    def free_families(self) -> Sequence[GraphFamily]:
        edges = tuple(
            self.radians(edge)
            for (below, one), (above, other) in pairwise(zip(self.edges, self.passes, strict=True))
            if one != other
            for edge in (below[1], above[0])
        )
        single = self.transitions == 1
        pair = partial(low_pass_pair, "elliptic") if single else band_pair
        balance = self.balance(self.passes[0] == single, self.weights)
        return [self.by_formula(self.orders(), lambda order: pair(order, edges, balance), self._layout)]

    def difference_target(self, graph: Graph) -> SectionTarget:
        return SectionTarget(self.bands(0.0), tolerance=self.mask(self.weights).tolerance)

    def bands(self, delay: float, returned: Sequence[int] = ()) -> tuple[Band, ...]:
        """The bands of A. `returned` is how many pi it catches up again in the gap before each band."""
        steps = np.cumsum(np.diff(self.passes, prepend=self.passes[0]).astype(int) - np.array(returned or 0))
        return tuple(
            Band(self.radians(start), self.radians(stop), delay, -np.pi * int(step), weight)
            for (start, stop), step, weight in zip(
                self.edges, steps, self.mask(self.weights).weights, strict=True
            )
        )

    def _catching_up(self, order: int) -> list[list[int]]:
        """Ways to catch up in the wide gaps: how many pi before each band, and after the last one.

        The narrowest transition sets the error. Poles that a wide gap does not need serve that one better,
        and the optimum would put them outside the unit circle; a longer delay moves them into the bands.
        """
        widths = np.diff([0.0, *np.ravel(self.edges) / self.nyquist, 1.0])[::2]
        transition = np.diff(self.passes, prepend=self.passes[0], append=self.passes[-1])
        # Whole turns keep each band's type, but after the last band half a turn will do.
        strides = np.append(np.full(len(self.edges), 2), 1)
        # A gap at either end is half of one that goes on into the mirrored frequencies.
        mirrored = np.pad(np.ones(len(self.edges) - 1), 1, constant_values=2)
        ways = [np.zeros(len(widths), dtype=int)]
        while True:
            delays = order - self.transitions + ways[-1].sum() + strides
            falls = mirrored * (delays * widths + transition - ways[-1] - strides)
            spare = falls - (delays * widths[transition].min() + 2)
            gap = int(spare.argmax())
            if spare[gap] < 0 or delays[gap] > min(2 * order, MAX_ORDER):
                return [ways[index].tolist() for index in sorted({0, len(ways) // 2, len(ways) - 1})]
            ways.append(ways[-1] + strides * (np.arange(len(widths)) == gap))

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        if order < self.transitions:
            raise self.unreachable(
                order,
                f"each of the {self.transitions} transitions takes pi of phase, and the order gives "
                f"{order} pi in all; use at least order = {self.transitions}",
            )
        tolerance = self.mask(self.weights).tolerance
        problems = []
        for returned in self._catching_up(order):
            delay = float(order - self.transitions + sum(returned))
            bands = self.bands(delay, returned[:-1])
            target = PhaseTarget(order, 0, bands, free_coefficients(order, 0, bands), tolerance=tolerance)
            problems.append(Problem((target,), self._layout, delay))
        return tuple(problems)

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        bands = self.bands(graph.delay)
        peaks = [meter.phase(band, (1,) if self.linear_phase else (1, -1)) for band in bands]
        error = max(band.weight * peak for band, peak in zip(bands, peaks, strict=True))
        return self.judge(error, peaks)

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        every = self.bands(graph.delay)
        bands = [band for band, passed in zip(every, self.passes, strict=True) if passed]
        if not self.linear_phase:
            return passband_delays(graph, bands)
        return {
            "passband_phase_error": max(map(meter.phase, bands)) / 2,
            "passband_delay_error": max(map(meter.delay, bands)) / 2,
        }

    def audit(self, probe: Probe) -> Mapping[str, float]:
        return audit_mask(
            probe, self.passbands, self.stopbands, both_lanes=not (self.ripple_db or self.weights)
        )

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        passes, stops = (self.words.bands(*sorted(bands)) for bands in (self.passbands, self.stopbands))
        return f"A filter that passes {passes}, and stops {stops}; and its complement. {self.phase_in_words}"
