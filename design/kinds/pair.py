"""A complementary low-pass and high-pass, (R + A) / 2 and (R - A) / 2, whose edges may move with mu.

After Yli-Kaakinen and Saramaki, "Approximately Linear-Phase Recursive Digital Filters with Variable
Magnitude Characteristics". With free phase it is a classical filter, or the user's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ..classical.pairs import Family, half_band_pair, low_pass_pair
from ..classical.split import Split, split
from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..graph.scale import TuningScale
from ..limits import MAX_ORDER
from ..measure.distance import CLOSED_FORM_DISTANCE
from ..measure.peaks import Meter
from ..measure.probe import Probe
from ..mistakes import show
from ..targets import Band, PhaseTarget, Problem, SectionTarget
from .base import OWN_POLES_ADVICE, Interval
from .chains import ChainMask
from .checks import Measured, cautious
from .flatness import flatness_equalities, zeros_at_nyquist
from .free_phase import Form, FreePhaseKeys, passband_delays
from .leeway import Leeway
from .masks import MaskKeys, audit_mask
from .own_pair import response_error, split_targets
from .phases import free_coefficients
from .user_filter import Denominator, Numerator, SecondOrderSections, given_filter
from .words import FAMILIES

__all__ = ["PairKeys"]

MOST_DRIFT = 0.25
"""The share of the error limit by which a Butterworth or Chebyshev filter may leave its family's curve."""


class PairKeys(MaskKeys, FreePhaseKeys):
    """`kind = "pair"`. R is z^-(N-1), or with `delay` a second all-pass of order N - 1.

    With free phase both branches are sections. With `[hardware] factor` the design is a chain, of one lane.
    """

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

    def bands(self, order: int, delay: float, weights: Sequence[float] = (1.0, 1.0)) -> tuple[Band, Band]:
        """An all-pass must reach -order pi at Nyquist, which settles its offset in the stopband."""
        shift = self.radians(self.tuning)
        return (
            Band(0.0, self.radians(self.passband), delay, 0.0, weights[0], stop_shift=shift),
            Band(self.radians(self.stopband), np.pi, delay, (delay - order) * np.pi, weights[1], shift),
        )

    def forms(self) -> Sequence[Form]:
        if own := self.own:
            return [Form([self.order or 0], lambda _: own.stage)]
        edges, balance = (self.radians(self.passband), self.radians(self.stopband)), self.balance(True)
        halved = Form(range(3, MAX_ORDER + 1, 2), lambda order: half_band_pair(self.family, order, edges[0]))
        general = Form(self.orders(), lambda order: low_pass_pair(self.family, order, edges, balance))
        if not self.symmetric or self.half_band is False or self.family.startswith("chebyshev"):
            return [general]
        return [halved] if self.halved else [general] if any(balance.most) else [halved, general]

    def chain_mask(self, factor: int) -> ChainMask:
        """The mask of a chain that changes the rate by `factor`."""
        return ChainMask(
            edges=(self.radians(self.passband), self.radians(self.stopband)),
            stages=factor.bit_length() - 1,
            leakage=10 ** (-(self.attenuation_db or 0.0) / 20),
            droop=self.ripple_db and -math.expm1(-self.ripple_db * math.log(10) / 10),
            keep_shape=self.family != "elliptic" or self.method != "minimax",
        )

    def section_targets(self, graph: Graph) -> tuple[SectionTarget, ...]:
        if graph.changes_rate:
            mask = self.chain_mask(graph.factor)
            return tuple(mask.target(graph, stage) for stage in reversed(range(mask.stages)))
        return split_targets(own) if (own := self.own) else super().section_targets(graph)

    def difference_target(self, graph: Graph) -> SectionTarget:
        halved = graph.is_half_band and self.symmetric and not self.tunable
        weights, tolerance = self._weights(halved)
        # A half-band filter's passband mirrors its stopband.
        bands = self.bands(1, 0.0, weights)[int(halved) :]
        return SectionTarget(bands, tolerance=tolerance, keep_shape=self.family != "elliptic")

    def leeways(self, graph: Graph) -> tuple[Leeway, ...]:
        if self.family == "elliptic":
            return super().leeways(graph)
        return (Leeway(distance=CLOSED_FORM_DISTANCE, drift=MOST_DRIFT),)

    def exact_zeros(self, graph: Graph) -> int:
        return zeros_at_nyquist(graph, self.flatness) if self.flatness else 0

    def plotted_bands(self, graph: Graph) -> Sequence[Sequence[Band]]:
        if self.linear_phase and not graph.changes_rate:
            return super().plotted_bands(graph)
        return [self.bands(1, 0.0)]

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
            enough = int(delay) + 2
            cure = f"use order = {enough}" if enough <= MAX_ORDER else "lower delay"
            raise self.unreachable(
                order,
                f"a delay of {delay:g} takes {covered / np.pi:.3g} pi of phase across the bands, and the "
                f"second all-pass has {orders[-1]} pi in all; {cure}",
            )
        if self.flatness > self._most_flatness(order):
            raise self.unreachable(order, f"{self.quote('flatness')} needs more coefficients")
        choices = [self.halved]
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

    def _measure_sections(self, graph: Graph, meter: Meter) -> Measured:
        through, stop = bands = self.bands(1, 0.0, self.mask().weights)
        if graph.changes_rate:
            loss, gain = meter.chain("loss", 0.0, through.stop), meter.chain("gain", stop.start, np.pi)
            # As the phase errors at which one stage would have these gains.
            peaks = [2 * math.acos(max(1 - loss, 0.0)), 2 * math.asin(min(gain, 1.0))]
            error = max(through.weight * peaks[0] * bool(self.ripple_db), peaks[1])
            return self.judge(error, peaks, one_lane=True)
        peaks = [meter.phase(band, (1, -1)) for band in bands]
        measured = self.judge(max(through.weight * peaks[0], stop.weight * peaks[1]), peaks)
        if own := self.own:
            error = response_error(own, meter)
            return replace(measured, error=error, metrics={**measured.metrics, "response_error": error})
        return measured

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        if graph.changes_rate or not self.linear_phase:
            return self._measure_sections(graph, meter)
        bands = self.bands(graph.order, graph.delay, self.mask().weights)
        peaks = [meter.phase(band) for band in bands]
        errors = [band.weight * peak for band, peak in zip(bands, peaks, strict=True)]
        if self.delay is not None:
            second = (bands[0], replace(bands[1], offset=bands[1].offset + np.pi))
            errors += [meter.phase(band, (0, 1), weighted=True) for band in second]
            peaks = [meter.phase(band, (1, -1)) for band in self.bands(1, 0.0)]
        return self.judge(max(errors), peaks)

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        if graph.changes_rate or not self.linear_phase:
            return passband_delays(graph, [self.bands(1, 0.0)[self.masked_lane]], self.masked_lane)
        # A lane's phase is the mean of its two branches' phases.
        count = self.branch_count
        band = self.bands(graph.order, graph.delay * count)[0]
        figures: dict[str, Any] = {
            "passband_phase_error": meter.phase(band, (1,) * count) / 2,
            "passband_delay_error": meter.delay(band, (1,) * count) / 2,
        }
        if self.flatness:
            figures["zeros_at_nyquist"] = self.exact_zeros(graph)
        return figures

    def audit(self, probe: Probe) -> Mapping[str, float]:
        shift = self.tuning * probe.mu
        passband, stopband = (0, self.passband + shift), (self.stopband + shift, probe.nyquist)
        one_lane = self.ripple_db or self.sos or self.b or len(probe.graph.lanes) == 1
        if self.masked_lane:
            return audit_mask(probe, [stopband], [passband], both_lanes=False, lane=1)
        return audit_mask(probe, [passband], [stopband], both_lanes=not one_lane)

    def tuning_scale(self, graph: Graph) -> TuningScale:
        """The cut-off is the middle of the transition band."""
        unit, middle = "Hz" if self.sample_rate else "Nyquist", (self.passband + self.stopband) / 2
        return TuningScale(quantity="cutoff", unit=unit, at_zero=middle, slope=self.tuning)

    @property
    def idle_keys(self) -> set[str]:
        return super().idle_keys | ({"family"} if self.sos or self.b else set())

    def remarks(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        if not self.masked_lane:
            return super().remarks(metrics)
        edges = (
            "Your filter is the high lane, and the figures are about that lane. The keys passband and "
            "stopband are the low lane's edges, so yours stops up to the first and passes from the second."
        )
        return edges, self.delay_remark(metrics, "high")

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        if own := self.own:
            lane = graph.lanes[self.masked_lane]
            text = f"Your own {'high' if own.is_high_pass else 'low'}-pass, as the lane {lane}"
            moved = cautious(metrics.get("response_error", 0), digits=2)
            return f"{text}, with a response within {moved} of yours; the other lane is its complement."
        family = "" if self.linear_phase else f" ({FAMILIES[self.family]})"
        passband, stopband = (self.words.frequency(edge) for edge in (self.passband, self.stopband))
        edges = f"up to {passband} and stops from {stopband}"
        shape = f"in {len(graph.stages)} stages" if graph.changes_rate else "and its complementary high-pass"
        text = f"A low-pass{family} that passes {edges}, {shape}."
        if self.tunable:
            shift = self.words.frequency(abs(self.tuning))
            text += f" The tuning moves both edges together, by up to {shift} either way."
        return f"{text} {self.phase_in_words}"
