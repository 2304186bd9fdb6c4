"""The keys of `kind = "pair"`, and the checks that they fit together. `pair.py` designs from them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from ..classical.pairs import Family
from ..classical.split import Split, split
from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..limits import MAX_ORDER
from ..mistakes import show
from .base import Interval
from .explaining import OWN_POLES_ADVICE
from .masks import MaskKeys
from .user_filter import Denominator, Numerator, SecondOrderSections, given_filter

__all__ = ["PairFields"]


class PairFields(MaskKeys):
    """The `[filter]` table of a pair."""

    title = "low-pass and high-pass pair"
    lanes = ("low", "high")
    frequency_keys = ("passband", "stopband", "tuning")

    kind: Literal["pair"] = "pair"  # pyright: ignore[reportIncompatibleVariableOverride]
    passband: float = 0.0
    stopband: float = 0.0
    """Both edges must be given, unless they follow from the user's own filter."""
    tuning: float = 0.0
    flatness: int = Field(default=0, ge=0, le=MAX_ORDER)
    delay: float | None = Field(default=None, gt=0, le=MAX_ORDER)
    half_band: bool | None = None
    family: Family = "elliptic"
    b: Numerator | None = None
    a: Denominator | None = None
    sos: SecondOrderSections | None = None

    @property
    def own(self) -> Split | None:
        """The user's own filter as two all-passes, if the spec has one."""
        if not (self.sos or self.b or self.a):
            return None
        found = split(given_filter(self.b, self.a, self.sos).sections, "sos" if self.sos else "b, a")
        if any(branch.sections for branch in found.stage):
            return found
        # The mean of two samples has no coefficient. Its delay is built as a section whose coefficient is 0.
        first, second = (Branch((AllPass(((0.0,),)),)) if each.delay else each for each in found.stage)
        return replace(found, stage=(first, second))

    @property
    def both_lanes(self) -> bool:
        return self.ripple_db is None and not (self.sos or self.b)

    @property
    def error_limit(self) -> float | None:
        return own.mismatch + own.drift if (own := self.own) else None

    @property
    def tune_range(self) -> Interval:
        return (-1.0, 1.0) if self.tuning else (0.0, 0.0)

    @property
    def passes(self) -> Sequence[bool]:
        return (False, True) if self.masked_lane else (True, False)

    @property
    def masked_lane(self) -> int:
        return int(own.is_high_pass) if (own := self.own) else 0

    @property
    def branch_count(self) -> int:
        return 1 if self.delay is None else 2

    @property
    def symmetric(self) -> bool:
        """Whether the edges lie either side of half the Nyquist frequency, at equal distances."""
        return abs(self.radians(self.passband + self.stopband) - np.pi) < 1e-9

    def check_keys(self) -> None:
        if own := self.own:
            self._settle_own(own)
        for key in ("passband", "stopband"):
            if key not in self.model_fields_set and not getattr(self, key):
                raise InputError(f"{key} is missing from [filter]: it is a number")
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
            raise InputError(f"{self.quote('tuning')} pushes {edge}; it must be below {show(room)}{cure}")
        if self.half_band and not self.symmetric:
            raise InputError(f"half_band = true needs passband + stopband = {show(self.nyquist)}")
        self.check_free_phase()
        self._check_family()
        if self.delay is not None and self.order == 1:
            raise InputError("order = 1: with delay there are two all-passes, so order must be at least 2")
        if self.flatness > (most := self._most_flatness(self.order or MAX_ORDER)):
            raise InputError(
                f"{self.quote('flatness')}: order {self.order or MAX_ORDER} allows at most {most}"
            )

    def pole_advice(self) -> str:
        return OWN_POLES_ADVICE if self.sos or self.b else super().pole_advice()

    def _settle_own(self, own: Split) -> None:
        """Fill in what follows from the user's filter: free phase, its order, and edges that are left out."""
        order = sum(branch.order for branch in own.stage)
        halved = self.in_sections([own.stage]).is_half_band
        clashes = {
            "linear_phase": self.linear_phase and "linear_phase" in self.model_fields_set,
            "family": self.family != "elliptic",
            "tuning": self.tuning != 0,
            "order": self.order not in (None, order),
            "half_band": self.half_band not in (None, halved),
            "method": self.method != "minimax",
            "coefficients": self.coefficients is not None,
            "delay": self.delay is not None,
            "flatness": self.flatness != 0,
        }
        for key in filter(clashes.get, clashes):
            raise InputError(
                f"{key if key == 'coefficients' else self.quote(key)} does not go with a filter of your own, "
                "which is fixed, with "
                f"free phase, of order {order} and {'' if halved else 'not '}half-band; leave out {key}"
            )
        self._settle(linear_phase=False, order=order, half_band=halved)
        if not {"passband", "stopband"} & self.model_fields_set:
            if self.has_requirement:
                raise InputError("attenuation_db and ripple_db need passband and stopband; add both edges")
            low, high = (edge / np.pi * self.nyquist for edge in own.edges)
            self._settle(passband=self.nyquist - high if halved else low, stopband=high)

    def _check_family(self) -> None:
        if self.half_band and self.family.startswith("chebyshev"):
            raise InputError(
                f"{self.quote('family')} ripples in one band only, so it is never a half-band filter, as "
                'half_band and rate need; use "elliptic" or "butterworth"'
            )
        if self.tuning and self.family != "elliptic":
            raise InputError(
                f"{self.quote('family')} is for fixed filters: with tuning the sections are optimised, "
                "starting from elliptic filters; leave out one of the two keys"
            )
        if self.linear_phase and "family" in self.model_fields_set:
            raise InputError(
                f"{self.quote('family')} needs linear_phase = false; add that, or leave family out"
            )
        least = ", and a half-band one of order 1 has no coefficient" * (self.halved and self.order == 1)
        self.check_free_order(f"only a filter of odd order is the sum of two real all-passes{least}")

    def _most_flatness(self, order: int) -> int:
        return (order - self.branch_count + 1) // (2 if self.halved else 1)

    @property
    def halved(self) -> bool:
        """Whether every design of this spec has the half-band zeros."""
        return self.symmetric and (self.ripple_db is None if self.half_band is None else self.half_band)

    def orders(self) -> Sequence[int]:
        if not self.linear_phase:
            return range(3 if self.halved else 1, MAX_ORDER + 1, 2)
        if self.delay is not None:
            return sorted(
                {min(max(2, n), MAX_ORDER) for n in range(math.ceil(self.delay), int(self.delay) + 3)}
            )
        step = 2 if self.halved and not self.tunable else 1
        return [n for n in range(step, MAX_ORDER + 1, step) if self._most_flatness(n) >= self.flatness]
