"""Pass and stop bands of (R + A) / 2: a phase error e gives a gain of cos(e / 2) or sin(e / 2)."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from ..classical.pairs import Balance
from ..errors import InputError
from ..hardware import Hardware
from ..measure.probe import Probe
from ..measure.view import Panel, View, decibels
from .base import Found, Interval, Search
from .checks import Measured
from .free_phase import FreePhaseKeys
from .spare_ripple import most_attenuation

__all__ = ["Mask", "MaskKeys", "audit_mask"]

FLOOR = 1e-20
GROSS_ATTENUATION_DB = 10.0
GROSS_RIPPLE_DB = 3.5
"""With less attenuation or more ripple than these, nobody would call the result the filter of the mask."""
RIPPLE_SPENT = 0.99
"""The share of the passband's allowed error that is spent; the rest is left for quantisation."""
MOST_KEPT_DB = 180.0
"""Attenuation beyond this is not worth the word length that keeps it."""


@dataclass(frozen=True)
class Mask:
    """The weight of each band's phase error, and the weighted error at which the requirements are met."""

    weights: tuple[float, ...]
    tolerance: float | None


def _decibels(gain: float) -> float:
    return -20 * math.log10(max(gain, FLOOR)) + 0.0


def _leakage_db(error: float) -> float:
    return _decibels(math.sin(min(error, math.pi) / 2))


def _droop_db(error: float) -> float:
    """The loss of cos(error / 2). It is worked out from the sine, since the cosine rounds to 1 far sooner."""
    lost_power = math.sin(min(error, math.pi) / 2) ** 2
    if lost_power > 0.5:
        return _decibels(math.cos(min(error, math.pi) / 2))
    return -10 * math.log1p(-lost_power) / math.log(10)


def audit_mask(
    probe: Probe,
    passbands: Sequence[Interval],
    stopbands: Sequence[Interval],
    *,
    both_lanes: bool,
    lane: int = 0,
) -> dict[str, float]:
    """The attenuation and the ripple, from the gains in the bands that `lane` passes and stops."""

    def peak(lane: int, bands: Sequence[Interval], wanted: float) -> float:
        return max(probe.peak(lambda f: np.abs(probe.responses(f)[lane]) - wanted, *band) for band in bands)

    leak = max(peak(lane, stopbands, 0), peak(1 - lane, passbands, 0) if both_lanes else 0)
    attenuation, ripple = -20 * np.log10(np.maximum([leak, 1 - peak(lane, passbands, 1)], 1e-20))
    return {"attenuation_db": attenuation, "ripple_db": ripple}


class MaskKeys(FreePhaseKeys):
    """The keys of the kinds that split a signal into bands."""

    requirement_keys = ("attenuation_db", "ripple_db")

    attenuation_db: Annotated[float, Field(gt=0, le=200)] | None = None
    ripple_db: Annotated[float, Field(gt=0, le=20)] | None = None

    @property
    @abstractmethod
    def passes(self) -> Sequence[bool]:
        """For each band in frequency order, whether `masked_lane` passes it."""

    @property
    def masked_lane(self) -> int:
        """The lane that the requirements and the figures are about."""
        return 0

    @property
    def both_lanes(self) -> bool:
        """Whether `attenuation_db` also holds for the second lane, in the first one's passbands."""
        return self.ripple_db is None

    @property
    def ripple_as_phase(self) -> float | None:
        """The phase error at which the first lane's gain is down by `ripple_db`."""
        if not self.ripple_db:
            return None
        return 2 * math.asin(math.sqrt(-math.expm1(-self.ripple_db * math.log(10) / 10)))

    @property
    def has_spare_ripple(self) -> bool:
        """Whether the spec gives a size and `ripple_db` alone, and so wants all the attenuation left."""
        given = self.model_dump(include={"ripple_db", "attenuation_db", "weights"}, exclude_none=True)
        is_sized = self.order is not None and self.degree is not None
        return is_sized and not self.coefficients and given.keys() == {"ripple_db"}

    def found_by(self, search: Search[Found], hardware: Hardware, check: bool) -> Found:
        # A formula spends the ripple by itself, through `balance`.
        if not self.has_spare_ripple or not (self.linear_phase or self.tunable):
            return super().found_by(search, hardware, check)
        # With free phase the stopband may also give way to the passband, as it does in a formula.
        even = search(self, hardware, check and self.linear_phase)
        if self.linear_phase and not even.passed:
            return even
        # Sections need more room for rounding than a polynomial does.
        spent = RIPPLE_SPENT if self.linear_phase else RIPPLE_SPENT**2
        found = most_attenuation(even, spent, lambda keys: search(keys, hardware, False))
        return found if found.passed else search(self, hardware, check)

    def with_reached(self, figures: Mapping[str, float], growth: float) -> Self:
        kept_db = figures["attenuation_db"] - 20 * math.log10(growth)
        if not self.has_spare_ripple or kept_db <= 0:
            return self
        return self.model_copy(update={"attenuation_db": min(kept_db, MOST_KEPT_DB)})

    def balance(self, inner_passes: bool, weights: Sequence[float] | None = None) -> Balance:
        """How a classical filter shares its error. The inner band is its prototype's passband."""
        weighted = list(zip(self.passes, self.mask(weights).weights, strict=True))
        inner, outer = (
            max(weight for passed, weight in weighted if passed == wanted)
            for wanted in (inner_passes, not inner_passes)
        )
        if self.order and self.ripple_as_phase and not (self.attenuation_db or weights):
            spent = RIPPLE_SPENT * self.ripple_as_phase
            return Balance(most=(spent, None) if inner_passes else (None, spent))
        return Balance((inner, outer))

    def mask(self, weights: Sequence[float] | None = None) -> Mask:
        passes = self.passes
        stop = 2 * math.asin(10 ** (-self.attenuation_db / 20)) if self.attenuation_db else None
        through = stop if self.both_lanes else self.ripple_as_phase
        balance = stop / through if stop and through else 1.0
        if not 1e-9 <= balance <= 1e9:
            raise InputError(
                f"{self.quote('attenuation_db')} and {self.quote('ripple_db')} are too far apart to weigh "
                "against each other; loosen the tighter one"
            )
        scaled = [
            weight * (balance if passed else 1.0)
            for passed, weight in zip(passes, weights or [1.0] * len(passes), strict=True)
        ]
        limits = [
            weight * limit
            for passed, weight in zip(passes, scaled, strict=True)
            if (limit := through if passed else stop)
        ]
        return Mask(tuple(scaled), min(limits, default=None))

    def judge(self, error: float, peaks: Sequence[float], *, one_lane: bool = False) -> Measured:
        """The figures that follow from each band's peak phase difference between the two branches."""
        through, stop = (
            max(peak for passed, peak in zip(self.passes, peaks, strict=True) if passed == wanted)
            for wanted in (True, False)
        )
        metrics = {
            "attenuation_db": _leakage_db(max(stop, through) if self.both_lanes and not one_lane else stop),
            "ripple_db": _droop_db(through),
        }
        if not one_lane:
            metrics["complement_attenuation_db"] = _leakage_db(through)
        return Measured(error, metrics, self.limits(metrics))

    def audit_mixes(self, probe: Probe) -> bool:
        """One lane is (R + A) / 2 and the other (R - A) / 2, in each stage. The mask shows which is which."""
        f = probe.spread_frequencies
        stages = probe.branch_responses(f)
        plus, minus = (np.prod([(r + sign * a) / 2 for a, r in stages], axis=0) for sign in (1, -1))
        lanes = probe.responses(f)
        return any(probe.agree(lanes, wanted[: len(lanes)]) for wanted in ([plus, minus], [minus, plus]))

    def panels(self, view: View) -> Iterator[Panel]:
        passbands = [band for band, passed in zip(view.bands, self.passes, strict=True) if passed]
        names, lane = view.graph.lanes, self.masked_lane
        masked = [band for band in view.bands if band not in passbands or (self.both_lanes and names[1:])]
        yield view.magnitude(view.limits(masked, self.attenuation_db and -self.attenuation_db))
        if self.ripple_db:
            gain = view.over(passbands, lambda _, w: decibels(view.response(w, lane)))
            yield Panel(
                "Passband", "dB", {names[lane]: gain}, view.limits(passbands, -self.ripple_db, is_floor=True)
            )
        if not view.graph.changes_rate:
            yield (view.phase_error if self.linear_phase else view.phase_difference)(None)
        yield view.group_delay(passbands, [lane])

    def symptom(self, metrics: Mapping[str, Any]) -> str | None:
        attenuation = metrics.get("attenuation_db", math.inf)
        if self.attenuation_db is None and attenuation < GROSS_ATTENUATION_DB:
            return f"its stopband is only {max(attenuation, 0):.2g} dB down"
        if self.ripple_db is None and metrics.get("ripple_db", 0) > GROSS_RIPPLE_DB:
            return f"its passband varies by {metrics['ripple_db']:.3g} dB"
        return None
