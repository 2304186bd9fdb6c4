"""An all-pass, real or complex, that follows a tabulated phase."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_serializer

from ..errors import InputError, RequirementError
from ..graph.graph import Graph
from ..hardware import Hardware
from ..limits import MAX_ORDER
from ..measure.peaks import Meter, polynomial
from ..measure.probe import Probe
from ..measure.view import Panel, View
from ..targets import Array, PhaseTarget, Problem
from .base import FilterKeys, Found, Interval, Positive, Search
from .checks import Measured
from .durations import Samples
from .families import GraphFamily, PlacedPoles, ScannedPolynomials
from .phases import free_coefficients, unwrapped_phase
from .table import Rows, Stretch, bracket, check_rows, stretches, weighted_rows
from .table_slips import misread_columns
from .turns import Unwrapping

__all__ = ["PhaseKeys"]

ROUNDING = 1e-5
"""A table's last frequency may miss the end of the range by this share, as it does in a few decimals."""
LONGEST_DELAY = 1e6
"""In samples, either way."""
NARROW = 0.5
"""A table whose bands cover less than this share of the axis makes the poles crowd together."""
PHASE_STEP = np.pi / 4
"""From one delay that is tried to the next, the phase at the band's far edge moves by this many radians."""
FEWEST_DELAYS, MOST_DELAYS = 24, 240


def _rows_for(table: Rows, band: Interval | None) -> Array:
    """The sorted rows within `band`, and the one beyond each edge that lies between two rows."""
    rows = weighted_rows(table)
    if band is None:
        return rows
    first, last = bracket(rows[:, 0], *band)
    return rows[max(first, 0) : last + 1]


@lru_cache(maxsize=4)
def _stretches(
    table: Rows, band: Interval | None, nyquist: float, is_complex: bool, may_rise: bool
) -> tuple[tuple[Stretch, ...], bool]:
    """The parts of the table that count, unwrapped; and whether it was wrapped."""
    rows = _rows_for(table, band)
    rows[:, 0] *= np.pi / nyquist
    end = rows[0, 0] + 2 * np.pi if is_complex else np.pi
    if abs(rows[-1, 0] - end) < ROUNDING * np.pi and rows[-2, 0] < end:
        rows[-1, 0] = end
    found, wrapped = stretches(rows, is_complex=is_complex, may_rise=may_rise)
    if band:
        parts = (each.between(*np.multiply(band, np.pi / nyquist)) for each in found)
        found = tuple(each for each in parts if each)
    return found, wrapped


@lru_cache(maxsize=4)
def _unwrapping(
    found: tuple[Stretch, ...],
    delay: float,
    tolerance: float | None,
    is_complex: bool,
    wrapped: bool,
    nyquist: float,
) -> Unwrapping:
    return Unwrapping([each.delayed(delay) for each in found], tolerance, is_complex, wrapped, nyquist)


class PhaseKeys(FilterKeys):
    """`kind = "phase"`: rows of frequency, phase and perhaps weight, joined by straight lines."""

    title = "all-pass that copies a tabulated phase"
    lanes = ("filtered",)
    frequency_keys = ("band",)
    requirement_keys = ("max_phase_error",)
    audit_finds_peaks = False

    kind: Literal["phase"] = "phase"  # pyright: ignore[reportIncompatibleVariableOverride]
    table: Rows = Field(min_length=2)
    band: Interval | None = None
    delay: Literal["auto"] | Samples | None = Field(default=None, union_mode="left_to_right")
    """Samples of pure delay that are added to the table's phase. A design has the number for "auto"."""
    complex: bool = False
    max_phase_error: Positive | None = None

    @field_serializer("delay")
    def _plain_delay(self, delay: float | str | None) -> float | str | None:
        """A delay that was written as a time is stored as its samples."""
        return float(delay) if isinstance(delay, float) else delay

    @property
    def is_complex(self) -> bool:
        return self.complex

    @property
    def added_delay(self) -> float:
        """`delay` in samples, which is 0 until "auto" is settled."""
        return self.delay if isinstance(self.delay, float) else 0.0

    @property
    def unwrapping(self) -> Unwrapping:
        may_rise = self.delay is not None
        found, wrapped = _stretches(self.table, self.band, self.nyquist, self.complex, may_rise)
        return _unwrapping(found, self.added_delay, self.max_phase_error, self.complex, wrapped, self.nyquist)

    def _counted_rows(self) -> Array:
        """The sorted rows of frequency, phase and weight within `band`."""
        rows = weighted_rows(self.table)
        low, high = self.band or (-np.inf, np.inf)
        return rows[(rows[:, 0] >= low) & (rows[:, 0] <= high)]

    def check_keys(self) -> None:
        check_rows(self.table)
        if self.band:
            self._check_band_has_rows(self.band)
        frequencies = _rows_for(self.table, self.band)[:, 0] / self.nyquist
        if (repeated := frequencies[1:][np.diff(frequencies) < 1e-12]).size:
            raise InputError(
                f"table: the frequency {repeated[0] * self.nyquist:g} stands in two rows; keep one"
            )
        low, high = np.divide(self.band or (-np.inf, np.inf), self.nyquist)
        self._check_span(max(low, frequencies[0]), min(high, frequencies[-1]))
        if abs(self.added_delay) > LONGEST_DELAY:
            raise InputError(f"{self.quote('delay')}: the limit is {LONGEST_DELAY:g} samples either way")
        if self.delay == "auto" and self.coefficients:
            raise InputError(
                'delay = "auto" is chosen together with the coefficients; with your own, give it in samples'
            )
        _ = self.unwrapping

    def _check_band_has_rows(self, band: Interval) -> None:
        if not self.complex:
            self.check_band("band", band)
        if np.count_nonzero(self._counted_rows()[:, 2]) < 2:
            frequencies = [row[0] for row in self.table]
            raise InputError(
                f"{self.quote('band')}: it must hold at least two of the table's rows with a weight above 0; "
                f"they run from {min(frequencies):g} to {max(frequencies):g}"
            )

    def _check_span(self, low: float, high: float) -> None:
        nyquist = self.nyquist
        if self.complex:
            fits = low >= -1 - ROUNDING and high <= 2 + ROUNDING and high - low <= 2 + ROUNDING
            allowed = f"one whole turn, such as 0 to {2 * nyquist:g} or {-nyquist:g} to {nyquist:g}"
        else:
            fits = low >= 0 and high <= 1 + ROUNDING
            allowed = f"0 to {nyquist:g}, the Nyquist frequency (a whole turn needs complex = true)"
        if not fits:
            cure = "; to give them in Hz, add sample_rate" if high > 2 and not self.sample_rate else ""
            raise InputError(
                f"table: its frequencies run from {low * nyquist:g} to {high * nyquist:g}, "
                f"and must lie within {allowed}{cure}"
            )

    def _feasible(self) -> list[int]:
        unwrapping = self.unwrapping
        return [order for order in range(1, MAX_ORDER + 1) if unwrapping.turns(order)]

    def orders(self) -> Sequence[int]:
        if self.delay == "auto":
            return super().orders()
        if orders := self._feasible():
            return orders
        raise RequirementError(f"no stable all-pass can follow this table: {self._reason(MAX_ORDER)}")

    def inverted_polarity(self) -> str | None:
        """A sentence with the cure, if the table's phase tends to half a turn at 0 Hz."""
        rows = self._counted_rows()
        rows = rows[rows[:, 2] > 0, :2]
        frequency, phase = rows[: max(2, len(rows) // 8)].T
        slope = (np.unwrap(phase)[-1] - phase[0]) / (frequency[-1] - frequency[0])
        rise = -slope * frequency[0]
        # Only a table that begins near 0 Hz shows its phase there.
        is_low = frequency[0] < 0.1 * rows[-1, 0] and abs(rise) < np.pi / 4
        if self.complex or not (is_low and np.cos(phase[0] + rise) < -np.cos(np.pi / 6)):
            return None
        return (
            f"the table starts at {np.degrees(phase[0]):.0f} degrees, so its polarity is inverted, and an "
            "all-pass starts at 0. Take 180 degrees off every phase, and negate the core's output if you "
            "need the sign"
        )

    def _reason(self, order: int) -> str:
        if inverted := self.inverted_polarity():
            return inverted
        if self.unwrapping.obstacle:
            return self.unwrapping.obstacle
        total = self.unwrapping.total_phase() / np.pi
        gives = f"{2 * order} pi in a whole turn" if self.complex else f"{order} pi from 0 to Nyquist"
        reason = f"order {order} gives a total phase of {gives}, and the table's falls by {total:.4g} pi"
        if total > 4 * order:
            reason += " (if it is in degrees, say so in the file's header)"
        if orders := self._feasible():
            return f"{reason}; use order = {min(orders, key=lambda other: abs(other - order))}"
        return f"{reason}; it must fall by {'2 pi' if self.complex else 'pi'} for each order, in radians"

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        if self.delay == "auto":
            obstacle = (
                self.inverted_polarity() or "no delay brings it within reach; raise order, or narrow band"
            )
            return [
                ScannedPolynomials(
                    key="delay", values=self._delays, tolerance=self.max_phase_error, obstacle=obstacle
                )
            ]
        usual = super().families(hardware)
        if self.coefficients or self.method != "minimax" or self.complex or self._width >= NARROW * np.pi:
            return usual
        return [PlacedPoles(), *usual]

    def found_by(self, search: Search[Found], hardware: Hardware, check: bool) -> Found:
        """A first search settles `delay = "auto"`. Its filter is not built, so the hardware plays no part."""
        keys = search(self, Hardware(), check).keys.changed() if self.delay == "auto" else self
        return search(keys, hardware, check)

    @property
    def _width(self) -> float:
        """How much of the axis the table covers, in radians."""
        return sum(float(np.ptp(each.w)) for each in self.unwrapping.stretches)

    def _delays(self, order: int) -> Array:
        """The delays to try: from that at which the table's phase no longer falls, to the order's most."""
        unwrapping = self.model_copy(update={"max_phase_error": None}).unwrapping
        parts = unwrapping.stretches
        least = sum(each.phase[-1] - each.phase[0] for each in parts) / self._width
        most = least + order * np.pi * (2 if self.complex else 1) / self._width
        reach = max(abs(parts[0].w[0]), abs(parts[-1].w[-1]))
        count = int(np.clip((most - least) * reach / PHASE_STEP, FEWEST_DELAYS, MOST_DELAYS))
        delays = np.linspace(least, most, count)
        if not unwrapping.reaches_end:
            return delays
        # At the end of the axis an all-pass's phase is fixed, so only a few delays can land there.
        span = parts[-1].w[-1] - (parts[0].w[0] if self.complex else 0.0)
        fall = (parts[0].phase[0] if self.complex else 0.0) - parts[-1].phase[-1]
        turns = np.arange(np.floor((least * span + fall) / np.pi), np.ceil((most * span + fall) / np.pi) + 1)
        return np.union1d(delays, (np.pi * turns - fall) / span)

    def targets(self, order: int, degree: int) -> tuple[Problem, ...]:
        unwrapping = self.unwrapping
        if not (choices := unwrapping.turns(order)):
            raise self.unreachable(order, self._reason(order))
        free = free_coefficients(order, 0)
        problems = []
        for turns in choices:
            bands = tuple(each.band(n) for each, n in zip(unwrapping.stretches, turns, strict=True))
            target = PhaseTarget(
                order, 0, bands, free, tolerance=self.max_phase_error, is_complex=self.complex
            )
            problems.append(Problem((target,), "allpass", float(order)))
        return tuple(problems)

    def given_graphs(self) -> tuple[Graph, ...]:
        (graph,) = super().given_graphs()
        if not self.complex:
            return (graph,)
        allpass = graph.allpasses[0]
        parts = self.unwrapping.stretches
        w, phase, weight = (np.hstack([getattr(each, n) for each in parts]) for n in ("w", "phase", "weight"))
        lacking = phase + allpass.order * w + 2 * np.angle(polynomial(allpass.denominator([0.0]), w[None])[0])
        mean = np.angle((weight * np.exp(1j * lacking)).sum())
        rest = np.angle(np.exp(1j * (lacking - mean)))
        low, high = rest.min(), rest.max()
        for _ in range(60):
            centre = (low + high) / 2
            error = weight * (rest - centre)
            low, high = (centre, high) if error.max() > -error.min() else (low, centre)
        rotation = float(np.angle(np.exp(1j * (mean + low))))
        return (self.with_allpasses(graph, [replace(allpass, rotation=rotation)]),)

    def measure(self, graph: Graph, meter: Meter) -> Measured:
        error = max(meter.phase(each.band(), weighted=True) for each in self.unwrapping.stretches)
        metrics = {"max_phase_error": error}
        return Measured(error, metrics, self.limits(metrics))

    def describe(self, graph: Graph, meter: Meter) -> Mapping[str, Any]:
        parts = self.unwrapping.stretches
        return {
            **({} if self.delay is None else {"added_delay": self.added_delay}),
            "unweighted_phase_error": max(meter.phase(each.band()) for each in parts),
            "bands": [[round(float(w / np.pi * self.nyquist), 9) for w in each.w[[0, -1]]] for each in parts],
        }

    def audit(self, probe: Probe) -> Mapping[str, float]:
        """At the table's own rows, which need no unwrapping."""
        low, high = self.band or (-np.inf, np.inf)
        f, phase, weight = np.array(
            [(*row, 1.0)[:3] for row in sorted(self.table) if low <= row[0] <= high]
        ).T
        end = f[0] + 2 * probe.nyquist if self.complex else probe.nyquist
        f[-1] = end if f[-2] < end and abs(f[-1] - end) < ROUNDING * probe.nyquist else f[-1]
        phase -= float(self.delay or 0) * probe.radians(f)
        return {
            "max_phase_error": np.abs(weight * np.angle(probe.responses(f)[0] / np.exp(1j * phase))).max()
        }

    def panels(self, view: View) -> Iterator[Panel]:
        wanted = view.over(view.bands, lambda band, w: band.desired_phase(w, 0.0))
        x, reached = view.everywhere(
            lambda w: sum(unwrapped_phase(each, w, 0.0) for each in view.graph.allpasses) + 0 * w
        )
        turns = np.round((wanted[1][0] - np.interp(wanted[0][0], x, reached)) / (2 * np.pi))
        name = "table with its delay" if self.delay else "table"
        yield Panel("Phase", "rad", {"all-pass": (x, reached + 2 * np.pi * turns), name: wanted})
        yield view.phase_error(self.max_phase_error, "Weighted phase error")
        yield view.group_delay(view.bands)

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        bands = [(each.w[[0, -1]] / np.pi * self.nyquist).tolist() for each in self.unwrapping.stretches]
        delay = f", plus a delay of {self.words.samples(self.added_delay)}" if self.delay else ""
        text = f"An all-pass that copies the table's phase {self.words.bands(*bands)}{delay}."
        if self.complex:
            return f"{text} Its samples are complex."
        return f'{text} It does not undo that phase: to correct a measured one, use kind = "equalizer".'

    @property
    def gross_phase_error(self) -> float:
        return super().gross_phase_error * max((*row, 1.0)[2] for row in self.table)

    def slip(self) -> str | None:
        return misread_columns(self.table) or self.inverted_polarity()

    @property
    def size_cause(self) -> str:
        if self.delay is not None:
            return super().size_cause
        return (
            'a delay that does not suit the order; set delay = "auto" if any will do, or else raise order, '
            "or give max_phase_error and leave it out"
        )
