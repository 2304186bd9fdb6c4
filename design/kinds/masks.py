"""Pass and stop bands of (R + A) / 2: a phase error e gives a gain of cos(e / 2) or sin(e / 2)."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ..errors import InputError
from .base import FilterKeys, Measured

__all__ = ["Mask", "MaskKeys"]

FLOOR = 1e-20


@dataclass(frozen=True)
class Mask:
    """The weight of each band's phase error, and the weighted error at which the requirements are met."""

    weights: tuple[float, ...]
    tolerance: float | None


def _decibels(gain: float) -> float:
    return -20 * math.log10(max(gain, FLOOR)) + 0.0


def _leakage_db(error: float) -> float:
    return _decibels(math.sin(min(error, math.pi) / 2))


class MaskKeys(FilterKeys):
    """The keys of the kinds that split a signal into bands."""

    requirement_keys = ("attenuation_db", "ripple_db")

    attenuation_db: Annotated[float, Field(gt=0, le=200)] | None = None
    ripple_db: Annotated[float, Field(gt=0, le=20)] | None = None

    @property
    @abstractmethod
    def passes(self) -> Sequence[bool]:
        """For each band in frequency order, whether the first lane passes it."""

    @property
    def both_lanes(self) -> bool:
        """Whether `attenuation_db` also holds for the second lane, in the first one's passbands."""
        return self.ripple_db is None

    def mask(self, weights: Sequence[float] | None = None) -> Mask:
        passes = self.passes
        stop = 2 * math.asin(10 ** (-self.attenuation_db / 20)) if self.attenuation_db else None
        through = stop if self.both_lanes else None
        if self.ripple_db:
            through = 2 * math.asin(math.sqrt(-math.expm1(-self.ripple_db * math.log(10) / 10)))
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

    def judge(self, error: float, peaks: Sequence[float]) -> Measured:
        """The figures that follow from each band's peak phase difference between the two branches."""
        through, stop = (
            max(peak for passed, peak in zip(self.passes, peaks, strict=True) if passed == wanted)
            for wanted in (True, False)
        )
        metrics = {
            "attenuation_db": _leakage_db(max(stop, through) if self.both_lanes else stop),
            "ripple_db": _decibels(math.cos(min(through, math.pi) / 2)),
            "complement_attenuation_db": _leakage_db(through),
        }
        return Measured(error, metrics, self.limits(metrics))
