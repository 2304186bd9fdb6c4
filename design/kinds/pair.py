"""A complementary low-pass and high-pass, (R + A) / 2 and (R - A) / 2, whose edges may move with mu.

After Yli-Kaakinen and Saramaki, "Approximately Linear-Phase Recursive Digital Filters with Variable
Magnitude Characteristics". With free phase it is a classical filter, or the user's own.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..classical.pairs import elliptic_degree, half_band_pair, low_pass_pair
from ..errors import InputError
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..graph.scale import TuningScale
from ..hardware import Hardware
from ..limits import MAX_ORDER
from ..measure.distance import CLOSED_FORM_DISTANCE
from ..measure.peaks import Meter
from ..measure.probe import Probe
from ..mistakes import cautious, validated
from ..targets import Band, PhaseTarget, Problem, SectionTarget
from .chains import Chain
from .checks import Measured
from .families import GraphFamily, Polynomials, TunableSections
from .flatness import flatness_equalities, zeros_at_nyquist
from .free_phase import NO_ORDER, Twin, passband_delays
from .least_degree import least_degree
from .leeway import Leeway
from .masks import audit_mask
from .own_pair import response_error, split_targets
from .pair_keys import PairFields
from .pair_rates import check_rate
from .phases import free_coefficients, unwrapped_phase
from .words import FAMILIES

__all__ = ["PairKeys"]

log = logging.getLogger(__name__)

MOST_TUNABLE_ORDER = 41
"""With free phase. It is far beyond any attenuation that a core can show, unless the transition is too narrow
to tune."""
TUNABLE_MULTIPLIERS_AN_ORDER = 1.5
"""About what the first paper's examples take with free phase."""
MOST_DRIFT = 0.25
"""The share of the error limit by which a Butterworth or Chebyshev filter may leave its family's curve."""


class PairKeys(PairFields):
    """`kind = "pair"`. R is z^-(N-1), or with `delay` a second all-pass of order N - 1.

    With free phase both branches are sections. With `[hardware] factor` the design is a chain, of one lane.
    """

    def bands(self, order: int, delay: float, weights: Sequence[float] = (1.0, 1.0)) -> tuple[Band, Band]:
        """An all-pass must reach -order pi at Nyquist, which settles its offset in the stopband."""
        shift = self.radians(self.tuning)
        return (
            Band(0.0, self.radians(self.passband), delay, 0.0, weights[0], stop_shift=shift),
            Band(self.radians(self.stopband), np.pi, delay, (delay - order) * np.pi, weights[1], shift),
        )

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        if hardware.factor > 2:
            return [self._chain(hardware.factor)]
        return super().families(hardware)

    def linear_families(self) -> Sequence[GraphFamily]:
        cure = self.cure_with_delay() if self.delay is not None and self.has_requirement else None
        twin = self.estimated_twin() if self.tunable and self.has_requirement and not self.flatness else None
        quicker_way = twin and self.offer(twin, Hardware())
        return [Polynomials(self.least_degree, quicker_way, cure=cure)]

    def free_families(self) -> Sequence[GraphFamily]:
        if own := self.own:
            cure = "that is what your own filter gives, so ease the requirement or move the edges"
            return [self.by_formula([self.order or 0], lambda _: own.stage, cure=cure)]
        if self.tunable:
            mask = self.mask()
            return [
                TunableSections(
                    bands=self.bands(1, 0.0, mask.weights),
                    tolerance=mask.tolerance,
                    orders=[order for order in self.orders() if order <= MOST_TUNABLE_ORDER],
                    half_band=self.halved,
                    graph=lambda stage: self.in_sections([stage]),
                )
            ]
        edges = self.radians(self.passband), self.radians(self.stopband)
        balance = self.balance(True)
        cure = NO_ORDER if self.family == "elliptic" else f'{NO_ORDER}, or use family = "elliptic"'
        found = []
        may_halve = self.symmetric and self.half_band is not False and not self.family.startswith("chebyshev")
        if may_halve and (self.halved or not any(balance.most)):
            orders = range(3, MAX_ORDER + 1, 2)
            found.append(
                self.by_formula(orders, lambda n: half_band_pair(self.family, n, edges[0]), cure=cure)
            )
        if not (may_halve and self.halved):
            found.append(
                self.by_formula(
                    self.orders(), lambda n: low_pass_pair(self.family, n, edges, balance), cure=cure
                )
            )
        return found

    @property
    def _discrimination(self) -> float:
        """The product of tan(e / 2) for the phase errors e that the bands allow. 1 if a band has no limit."""
        if self.attenuation_db is None:
            return 1.0
        stop = 2 * math.asin(10 ** (-self.attenuation_db / 20))
        return math.tan(stop / 2) * math.tan((self.ripple_as_phase or stop) / 2)

    @property
    def least_degree(self) -> int:
        """No pair of polynomials of a lower degree meets the spec, at any order."""
        if not self.tunable:
            return 0
        gap = (self.stopband - self.passband) / abs(2 * self.tuning)
        return least_degree(gap, self._discrimination, self.branch_count)

    def estimated_twin(self) -> Twin | None:
        """From the fixed filters along the range. There is none beyond the orders that the search tries."""
        shifts = self.tuning * np.linspace(-1, 1, 9)
        through, stop = (np.tan(self.radians(edge + shifts) / 2) for edge in (self.passband, self.stopband))
        order = math.ceil(elliptic_degree(float(np.max(through / stop)), self._discrimination)) | 1
        if order > MOST_TUNABLE_ORDER:
            return None
        size = f"about order {order}, with one or two multipliers an order"
        return Twin(TUNABLE_MULTIPLIERS_AN_ORDER * order, size)

    def _chain(self, factor: int) -> Chain:
        """The chain that changes the rate by `factor`."""
        return Chain(
            edges=(self.radians(self.passband), self.radians(self.stopband)),
            stages=factor.bit_length() - 1,
            leakage=10 ** (-(self.attenuation_db or 0.0) / 20),
            droop=self.ripple_db and -math.expm1(-self.ripple_db * math.log(10) / 10),
            keep_shape=self.family != "elliptic" or self.method != "minimax",
            linear_phase=self.linear_phase,
            cure="ease the spec",
        )

    def section_targets(self, graph: Graph) -> tuple[SectionTarget, ...]:
        if graph.changes_rate:
            chain = self._chain(graph.factor)
            return tuple(chain.target(graph, stage) for stage in reversed(range(chain.stages)))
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

    def _with(self, **keys: Any) -> Self:
        """A checked copy with these keys added to those that were written."""
        written = {key: getattr(self, key) for key in self.model_fields_set}
        return validated(type(self), written | keys, "filter")

    def for_hardware(self, hardware: Hardware) -> Self:
        """A single stage that changes the rate is pinned to its half-band form."""
        check_rate(self, hardware)
        self.check_hardware(hardware)
        is_pinned = self.ripple_db is None and self.linear_phase
        if hardware.rate == "same" or hardware.factor > 2 or is_pinned:
            return self
        return self._with(half_band=True)

    def check_hardware(self, hardware: Hardware) -> None:
        if hardware.rate == "interpolate" and hardware.input_bands == 1 and self.masked_lane:
            raise InputError(
                'rate = "interpolate" fills in samples with the pair\'s low-pass, and your own filter is its '
                "high-pass; give the low-pass, or set input_bands = 2, whose second input goes through yours"
            )

    @property
    def cascade_obstacle(self) -> str | None:
        if not self.linear_phase or not (obstacle := super().cascade_obstacle):
            return None
        with suppress(InputError):
            self._with(linear_phase=False)
            return f"{obstacle}, or set linear_phase = false"
        return obstacle

    @property
    def table_counts(self) -> Sequence[int]:
        return (1, 2) if self.delay is None else (2,)

    def implied_by(self, allpasses: Sequence[AllPass]) -> dict[str, Any]:
        """Two all-passes imply the delay whose phase is nearest to the low lane's, by least squares."""
        if self.delay is not None or len(allpasses) != 2:
            return {}
        w = np.linspace(0, self.radians(self.passband), 65)
        with np.errstate(all="ignore"):
            phase = np.mean([unwrapped_phase(each, w, 0.0) for each in allpasses], axis=0)
        # The second all-pass has only so much phase to spend across both bands.
        most = allpasses[1].order / (1 - (self.stopband - self.passband) / self.nyquist)
        delay = round(float(np.clip(np.nan_to_num(-(phase @ w) / (w @ w)), 0.01, most - 0.01)), 3)
        log.info("coefficients: two all-passes, whose delay in the passband is %g samples", delay)
        return {"delay": delay}

    def likely_cause(self, metrics: Mapping[str, Any]) -> str:
        if self.own:
            return "that the edges are not those of your filter; correct them, or leave them out"
        return super().likely_cause(metrics)
