"""What the kinds that copy an analogue prototype share: a closed form, and errors taken code by code."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.scale import TuningScale
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENT_BITS, MAX_TABULATED_TUNE_BITS
from ..measure.peaks import Meter
from ..mistakes import show
from ..targets import Array, Band
from .base import FilterKeys, Interval
from .checks import Measured
from .families import ClosedForm, GraphFamily
from .leeway import Leeway
from .metrics import Metric

__all__ = ["OneFrequencyKeys", "PrototypeKeys"]

TUNINGS_AT_ONCE = 1024
LOWEST_PLOTTED = np.pi / 50
"""The frequency axis reaches at least a decade below this, which makes it logarithmic."""


class PrototypeKeys(FilterKeys):
    """A kind with a closed form. Its requirements are the kind's own, and no keys of the spec."""

    unused_keys: ClassVar[Mapping[str, Any]] = {
        "coefficients": None,
        "degree": 0,
        "method": "minimax",
        "max_pole_radius": 1,
    }
    audit_finds_peaks = False
    most_tune_bits = MAX_TABULATED_TUNE_BITS

    order: int | None = None
    """Each kind names the few orders that it has, in place of the usual limits."""

    @property
    @abstractmethod
    def ends(self) -> Interval:
        """The lowest and the highest frequency at which a section works, at any tuning."""

    @abstractmethod
    def closed_form(self) -> Graph:
        """The filter that these keys ask for, with its weights exact."""

    @abstractmethod
    def errors(self, graph: Graph, mus: Array) -> Mapping[str, Array]:
        """For each of `requirement_keys`, how far `graph` is from the closed form at each tuning."""

    @property
    def aim(self) -> float:
        """The share of each requirement that quantisation uses, where it may choose the word length."""
        return 0.8

    @classmethod
    def metric(cls, key: str) -> Metric:
        return Metric("Largest error", "times its limit") if key == "error" else super().metric(key)

    def leeways(self, graph: Graph) -> tuple[Leeway, ...]:
        return Leeway(error=self.aim), Leeway(error=1.0)

    def rounding_advice(self, graph: Graph) -> str:
        asked = ", ".join(map(self.quote, self.frequency_keys))
        return (
            f"ease {asked}, or run the filter at another sample rate: this close to 0 or to the Nyquist "
            f"frequency, or this narrow, it needs weights of more than {MAX_COEFFICIENT_BITS} fraction bits"
        )

    def pole_advice(self) -> str:
        return "move frequency away from 0 and the Nyquist frequency, or run it at a lower sample rate"

    @property
    def cascade_obstacle(self) -> str | None:
        return None

    def check_hardware(self, hardware: Hardware) -> None:
        self.check_tune_bits(hardware.tune_bits)
        if hardware.structure == "direct":
            raise InputError(
                f'structure = "direct": kind = "{self.kind}" has sections of its own, so leave structure out'
            )

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        graph = replace(self.closed_form(), tune_range=self.tune_range)
        if self.order not in (None, graph.order):
            raise InputError(f"{self.quote('order')}: this filter has order {graph.order}; leave it out")
        return [ClosedForm.given(graph)]

    @np.errstate(all="ignore")
    def worst(self, graph: Graph, mus: Array) -> Measured:
        """The error is the largest share of a requirement that is used at any of these tunings."""
        parts = [self.errors(graph, part) for part in np.array_split(mus, len(mus) // TUNINGS_AT_ONCE + 1)]
        figures = {
            name: float(np.nan_to_num(np.hstack([part[name] for part in parts]), nan=1e9, posinf=1e9).max())
            for name in self.requirement_keys
        }
        return Measured(
            max(x / getattr(self, name) for name, x in figures.items()), figures, self.limits(figures)
        )

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        return self.worst(graph, meter.weight_tunings)

    def plotted_bands(self, graph: Graph) -> Sequence[Sequence[Band]]:
        return [[Band(min(self.radians(self.ends[0]), LOWEST_PLOTTED), np.pi, 0.0)]]


class OneFrequencyKeys(PrototypeKeys):
    """A prototype at one `frequency`, which is fixed, or tunable between two on a logarithmic scale."""

    frequency_keys = ("frequency",)

    frequency: float | Interval

    @property
    def ends(self) -> Interval:
        return self.frequency if isinstance(self.frequency, tuple) else (self.frequency, self.frequency)

    @property
    def relative_ends(self) -> Interval:
        """`ends` in units of the Nyquist frequency."""
        return self.ends[0] / self.nyquist, self.ends[1] / self.nyquist

    @property
    def tune_range(self) -> Interval:
        return (-1.0, 1.0) if isinstance(self.frequency, tuple) else (0.0, 0.0)

    def check_keys(self) -> None:
        self.check_frequencies("frequency", *self.ends, ends=False)
        low, high = self.ends
        if self.tunable and low >= high:
            cure = "give one number for a fixed filter" if low == high else f"write {show([high, low])}"
            raise InputError(f"{self.quote('frequency')}: a range must rise; {cure}")
        super().check_keys()

    def audited_frequency(self, mu: float) -> float:
        """The frequency that the keys ask for at `mu`, for `audit` alone."""
        low, high = self.ends
        return low * (high / low) ** ((mu + 1) / 2)

    def tuning_scale(self, graph: Graph) -> TuningScale:
        if not self.tunable:
            return super().tuning_scale(graph)
        low, high = self.ends
        return TuningScale(
            quantity="cutoff",
            unit="Hz" if self.sample_rate else "Nyquist",
            at_zero=math.sqrt(low * high),
            slope=math.log(high / low) / 2,
            logarithmic=True,
        )
