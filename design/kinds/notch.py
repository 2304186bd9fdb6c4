"""A notch of constant width and the matching band-pass, (1 + A) / 2 and (1 - A) / 2.

After Regalia, Mitra and Vaidyanathan, "The Digital All-Pass Filter: A Versatile Signal Processing Building
Block".
"""

import logging
import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

import numpy as np

from ..classical.prototypes import notch_graph
from ..errors import InputError
from ..graph.controls import frequency_at
from ..graph.graph import Graph
from ..limits import MAX_TABULATED_TUNE_BITS
from ..measure.probe import Probe
from ..measure.view import Panel, View, decibels
from ..mistakes import cautious, show
from ..targets import Array
from .metrics import Metric
from .prototypes import OneFrequencyKeys

__all__ = ["NotchKeys"]

log = logging.getLogger(__name__)

SKEW_SLACK = 30
"""The weight q is no part of the held response, and only has to keep the state contracting."""


class NotchKeys(OneFrequencyKeys):
    """`kind = "notch"`. Its errors are in percent of the width."""

    title = "notch"
    lanes = ("notch", "band")
    frequency_keys = ("frequency", "width")
    requirement_keys = ("centre_error_percent", "width_error_percent")
    own_metrics: ClassVar = {
        "centre_error_percent": Metric("Error of the centre", "% of the width"),
        "width_error_percent": Metric("Error of the width", "%"),
    }
    centre_error_percent: ClassVar[float] = 1.0
    width_error_percent: ClassVar[float] = 1.0

    kind: Literal["notch"] = "notch"  # pyright: ignore[reportIncompatibleVariableOverride]
    width: float

    @property
    def aim(self) -> float:
        """A fixed notch then takes 74 dB off its own frequency. A tunable one's codes are far coarser."""
        return 0.4 if self.tunable else 0.01

    def check_keys(self) -> None:
        super().check_keys()
        if self.order not in (None, 2):
            raise InputError(f"{self.quote('order')}: a notch has order 2; leave it out")
        self.check_frequencies("width", self.width, ends=False)
        low, high = self.ends
        if self.width >= 2 * (room := min(low, self.nyquist - high)):
            end, edge = (low, "0") if room == low else (high, "the Nyquist frequency")
            raise InputError(
                f"{self.quote('width')}: at frequency {end:g}, a notch this wide reaches {edge}; "
                f"make width less than {show(2 * room)}, or move frequency away from {edge}"
            )
        self._settle(order=2)

    def pole_advice(self) -> str:
        return f"raise width, {super().pole_advice()}"

    def check_codes(self, tune_bits: int) -> None:
        low, high = self.ends
        step = high * math.log(high / low) / 2 ** (tune_bits - 1)
        if (ratio := step / 2 / (self.centre_error_percent / 100 * self.width)) <= 1:
            return
        enough = tune_bits + math.ceil(math.log2(ratio))
        cure = f"set tune_bits = {enough}"
        if enough > MAX_TABULATED_TUNE_BITS:
            # The step halves with each bit, and the allowed miss grows with the width.
            width = cautious(self.width * ratio / 2 ** (MAX_TABULATED_TUNE_BITS - tune_bits), digits=2)
            is_allowed = float(width) < 2 * min(low, self.nyquist - high)
            wider = f" or set width = {width}" if is_allowed else ""
            most = "keep" if tune_bits == MAX_TABULATED_TUNE_BITS else "set"
            cure = f"{most} tune_bits = {MAX_TABULATED_TUNE_BITS}, the most, and narrow the range{wider}"
        log.warning(
            "tune_bits = %d is too small to centre the notch on every frequency: near %g the codes are %.3g "
            "apart, %.0f%% of the width. To come within 1%% of the width of any frequency, %s",
            *(tune_bits, high, step, 100 * step / self.width, cure),
        )

    def closed_form(self) -> Graph:
        return notch_graph(self.relative_ends, self.width / self.nyquist)

    def errors(self, graph: Graph, mus: Array) -> Mapping[str, Array]:
        ((square, damping, _),) = graph.analogue_denominators(mus).values()
        centre, width = 2 / np.pi * np.arctan([np.sqrt(np.abs(square)), damping / (1 + square)])
        wanted_width = self.width / self.nyquist
        miss = np.abs(centre - frequency_at(self.relative_ends, mus))
        return {
            "centre_error_percent": 100 * miss / wanted_width,
            "width_error_percent": 100 * np.abs(width / wanted_width - 1),
        }

    def weight_scales(self, mus: Array) -> Mapping[str, Array]:
        # cos w = 1 + g n, so errors in g and in n move the centre w by dg - dn (1 + g^2) / 2.
        width, weights = np.array([self.radians(self.width)]), self.closed_form().weight_values(mus)
        return {
            "g": width,
            "n": 2 * width / (1 + weights["g"] ** 2),
            "b": weights["b"] * (1 - weights["b"]) / 4,
            "q": SKEW_SLACK * weights["b"] / -weights["n"],
        }

    def audit(self, probe: Probe) -> Mapping[str, float]:
        from scipy.optimize import brentq  # It is slow to import.

        def crossing(angle: float) -> float:
            """The band lane's phase falls from 90 degrees to -90, and is +-45 at the -3 dB points."""

            def excess(f: float) -> float:
                notch, band = probe.responses(np.array([f]))
                return float(np.angle(band[0] / (notch[0] + band[0]))) - angle

            ends = self.nyquist * 1e-9, self.nyquist * (1 - 1e-9)
            if excess(ends[0]) * excess(ends[1]) >= 0:
                return math.inf
            return float(brentq(excess, *ends, xtol=1e-12 * self.width))  # pyright: ignore[reportArgumentType]

        below, centre, above = map(crossing, (np.pi / 4, 0.0, -np.pi / 4))
        return {
            "centre_error_percent": 100 * abs(centre - self.audited_frequency(probe.mu)) / self.width,
            "width_error_percent": 100 * abs((above - below) / self.width - 1),
        }

    def panels(self, view: View) -> Iterator[Panel]:
        centre = np.pi * frequency_at(self.relative_ends, view.mu)
        # A narrow notch would fall between the axis's own points.
        offsets = self.radians(self.width) * np.geomspace(1e-5, 30, 60)
        w = np.union1d(np.geomspace(*view.span, view.points), np.append(centre - offsets, centre + offsets))
        w = w[(view.span[0] <= w) & (w < view.span[1])]
        gains = {lane: (view.frequency(w), decibels(view.response(w, lane))) for lane in self.lanes}
        yield Panel("Magnitude", "dB", gains, floor=view.floor)
        yield Panel("Group delay", "samples", {"notch": (view.frequency(w), view.delay(w, "notch"))})

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        width = f"{self.words.frequency(self.width)} wide at -3 dB"
        if self.tunable:
            return (
                f"One tunable notch, {width}, whose centre the tuning moves {self.words.bands(self.ends)}; "
                "and the matching band-pass."
            )
        return (
            f"One fixed notch at {self.words.frequency(self.ends[0])}, {width}; and the matching band-pass."
        )
