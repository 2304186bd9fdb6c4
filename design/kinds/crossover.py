"""A loudspeaker's crossover: a low-pass and a high-pass whose sum is an all-pass.

After Linkwitz, "Active Crossover Networks for Noncoincident Drivers". Each lane is the bilinear transform of
its analogue prototype, warped so that the crossover frequency is exact.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal

import numpy as np

from ..classical.prototypes import Crossover, CrossoverFamily, crossover_graph
from ..errors import InputError
from ..graph.graph import Graph
from ..graph.transfer import analogue_responses, group_delay
from ..measure.probe import Probe, Values
from ..measure.view import Limit, Panel, View, decibels
from ..targets import Array
from .metrics import Metric
from .prototypes import OneFrequencyKeys, PrototypeKeys
from .words import FAMILIES

__all__ = ["FLOOR", "CrossoverKeys", "SplitKeys"]

ORDERS = {"linkwitz-riley": range(2, 9, 2), "butterworth": range(1, 16, 2)}
USUAL_ORDER = {"linkwitz-riley": 4, "butterworth": 3}
FLOOR = 1e-3
"""A lane must follow its prototype down to this gain, -60 dB."""
AT_FLOOR = 0.999 * FLOOR
"""A gain that is at the floor but for rounding still counts."""
POINTS, BETWEEN_POINTS = 129, 1.01
"""Frequencies from one lane's floor to the other's, and a factor that covers a peak between two of them."""


class SplitKeys(PrototypeKeys):
    """What crossovers of any number of ways share: the family and the order, the errors and the curves."""

    title = "crossover"
    requirement_keys = ("gain_error_db", "sum_error_db")
    own_metrics: ClassVar = {
        "gain_error_db": Metric("Distance from the prototype", "dB"),
        "sum_error_db": Metric("Ripple of the lanes' sum", "dB"),
    }
    gain_error_db: ClassVar[float] = 0.05
    sum_error_db: ClassVar[float] = 0.01

    kind: Literal["crossover"] = "crossover"  # pyright: ignore[reportIncompatibleVariableOverride]
    family: CrossoverFamily = "linkwitz-riley"

    @property
    @abstractmethod
    def splits(self) -> Sequence[Crossover]:
        """Each two-way crossover of the graph, the lowest first."""

    @abstractmethod
    def wanted_gains(self, warped: Array, mus: Array) -> Sequence[Array]:
        """Each lane's ideal gain at tan(w / 2) = `warped`[point, tuning]."""

    @abstractmethod
    def audited_corners(self, mu: float) -> Sequence[float]:
        """The crossover frequencies at this tuning, for `audit`, and so straight from the keys."""

    @abstractmethod
    def audited_gains(self, f: Values, mu: float) -> Sequence[Values]:
        """`wanted_gains` once more, for `audit`, and so from `scipy_gain`."""

    @property
    def name_in_words(self) -> str:
        return f"{FAMILIES[self.family]} crossover of order {self.order}"

    @property
    def split_order(self) -> int:
        return USUAL_ORDER[self.family] if self.order is None else self.order

    def check_keys(self) -> None:
        super().check_keys()
        if self.split_order not in (orders := ORDERS[self.family]):
            other = next(
                (f', or family = "{name}"' for name, each in ORDERS.items() if self.split_order in each), ""
            )
            raise InputError(
                f"{self.quote('order')}: the lanes of {self.quote('family')} add up to an all-pass at "
                f"{'odd' if orders[0] % 2 else 'even'} orders, and the highest is {orders[-1]}; "
                f"use one of {', '.join(map(str, orders))}{other}"
            )
        self._settle(order=self.split_order)

    def _decibels_off(self, lanes: Values, warped: Array, mus: Array, floor: float) -> Array:
        """[lane, point, tuning]: the distance from the ideal gain, and NaN where that is below `floor`."""
        wanted = np.array(self.wanted_gains(warped, mus))
        return np.where(wanted >= floor, decibels(lanes) - decibels(wanted), np.nan)

    def checked_points(self, mus: Array) -> Array:
        """[point, tuning]: tan(w / 2) at the frequencies where the errors are taken."""
        # Beyond these ends one side of a split is below its floor, and the other's error falls towards 0.
        edge = FLOOR ** (-1 / self.split_order)
        ratios = np.geomspace(1 / edge, edge, POINTS)[:, None]
        return np.vstack([ratios * split.warped(mus) for split in self.splits])

    def errors(self, graph: Graph, mus: Array) -> Mapping[str, Array]:
        warped = self.checked_points(mus)
        lanes = analogue_responses(graph, mus, warped)
        # A NaN of the response itself, from a pole on the circle, must count as a miss.
        distances = np.abs(self._decibels_off(np.nan_to_num(lanes), warped, mus, AT_FLOOR))
        return {
            "gain_error_db": BETWEEN_POINTS * np.nanmax(distances, axis=(0, 1)),
            "sum_error_db": np.abs(decibels(lanes.sum(axis=0))).max(axis=0),
        }

    def weight_scales(self, mus: Array) -> Mapping[str, Array]:
        return {name: scale for split in self.splits for name, scale in split.weight_scales(mus).items()}

    def scipy_gain(self, f: Values, corner: float, band: Literal["lowpass", "highpass"]) -> Values:
        """The gain of one side of a split, from SciPy's Butterworth filter."""
        from scipy.signal import butter, freqz_zpk  # It is slow to import.

        times = 2 if self.family == "linkwitz-riley" else 1
        zeros, poles, gain = butter(self.split_order // times, corner / self.nyquist, band, output="zpk")
        return np.abs(freqz_zpk(zeros, poles, gain, f, fs=2 * self.nyquist)[1]) ** times

    def audit(self, probe: Probe) -> Mapping[str, float]:
        corners = self.audited_corners(probe.mu)
        count = 600 * len(corners)
        f = np.append(
            np.geomspace(corners[0] / 1000, self.nyquist, count, endpoint=False),
            np.linspace(corners[-1] / 2, self.nyquist, count, endpoint=False),
        )
        lanes = probe.responses(f)
        worst = 0.0
        for lane, wanted in zip(lanes, self.audited_gains(f, probe.mu), strict=True):
            heard = wanted >= 10 ** (-60 / 20)
            worst = max(worst, np.abs(20 * np.log10(np.abs(lane[heard]) / wanted[heard])).max(initial=0))
        return {"gain_error_db": worst, "sum_error_db": np.abs(20 * np.log10(np.abs(sum(lanes)))).max()}

    def audit_mixes(self, probe: Probe) -> bool:
        """The lanes add up to an all-pass with half of each split's poles, rounded down.

        That is 1 at DC, and changes its sign at Nyquist with each pole. A lane of the wrong sign fails this.
        """
        poles = len(self.audited_corners(probe.mu)) * (self.split_order // 2)
        return probe.agree([sum(probe.responses(np.array([0, self.nyquist])))], [[1, (-1) ** poles]])

    def panels(self, view: View) -> Iterator[Panel]:
        frequencies, w = view.everywhere(lambda w: w)
        values, slopes = np.stack([view.value_and_slope(w, lane) for lane in self.lanes], axis=1)

        def named(rows: Array) -> dict[str, tuple[Array, Array]]:
            return {lane: (frequencies, row) for lane, row in zip(self.lanes, rows, strict=True)}

        gains = named(decibels(values)) | {"sum": (frequencies, decibels(values.sum(axis=0)))}
        yield Panel("Magnitude", "dB", gains, floor=view.floor)
        start, stop = (view.frequency(end) for end in view.span)
        limits = [Limit(start, stop, side * self.gain_error_db, side < 0) for side in (1, -1)]
        errors = self._decibels_off(values, np.tan(w / 2), np.array([view.mu]), FLOOR)
        yield Panel("Distance from the prototype", "dB", named(errors), limits)
        delay = group_delay(values.sum(axis=0), slopes.sum(axis=0))
        yield Panel("Group delay", "samples", {"sum": (frequencies, delay)})


class CrossoverKeys(SplitKeys, OneFrequencyKeys):  # pyright: ignore[reportIncompatibleVariableOverride]
    """`kind = "crossover"` with one `frequency`: two ways."""

    lanes = ("low", "high")

    @property
    def splits(self) -> Sequence[Crossover]:
        return [Crossover(self.family, self.split_order, self.relative_ends)]

    def closed_form(self) -> Graph:
        return crossover_graph(self.splits[0])

    def wanted_gains(self, warped: Array, mus: Array) -> Sequence[Array]:
        return self.splits[0].gains(warped, mus)

    def audited_corners(self, mu: float) -> Sequence[float]:
        return [self.audited_frequency(mu)]

    def audited_gains(self, f: Values, mu: float) -> Sequence[Values]:
        corner = self.audited_frequency(mu)
        return [self.scipy_gain(f, corner, "lowpass"), self.scipy_gain(f, corner, "highpass")]

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        name = f"two-way {self.name_in_words}"
        if self.tunable:
            return (
                f"A tunable {name}. It has one crossover frequency, which the tuning moves "
                f"{self.words.bands(self.ends)}; there is no middle band."
            )
        return f"A fixed {name}, at {self.words.frequency(self.ends[0])}."
