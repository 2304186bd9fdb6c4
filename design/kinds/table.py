"""A tabulated phase: its bands, and the whole turns that it leaves open."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..mistakes import show
from ..targets import Array, Band, Curve

__all__ = ["JUMP", "Rows", "Stretch", "bracket", "check_rows", "stretches", "tracked_phase", "weighted_rows"]

Rows = tuple[tuple[float, ...], ...]

TURN = 2 * np.pi
GAP = 5
"""A step in frequency this many times as long as those on both sides of it is a gap between bands."""
NO_WIDTH = 1e-12
"""Frequencies closer than this many radians a sample are the same."""
LARGEST_VALUE = 1e6
"""Of a phase in radians, or a group delay in samples."""
WRAP_SLACK = 0.5
"""A wrapped phase spans a turn, and with noise up to this many radians more."""
JUMP = TURN / 4
"""A phase that leaves its course by this many radians within a row has a glitch, or has passed a null."""
TRACKED_STEPS = 4
"""A phase's slope is taken over this many steps in frequency, so that one noisy row does not decide it."""


def check_rows(table: Rows, quantity: str = "phase in radians") -> None:
    """Refuse a table whose rows are not all frequency, `quantity` and perhaps weight."""
    for number, row in enumerate(table, 1):
        if len(row) not in (2, 3) or len(row) != len(table[0]):
            raise InputError(
                f"table: row {number} is {show(row)}; every row has frequency, {quantity} and, "
                "in all rows or none, a weight"
            )
        if abs(row[1]) > LARGEST_VALUE or (len(row) == 3 and not (row[2] == 0 or 1e-12 <= row[2] <= 1e12)):
            raise InputError(
                f"table: row {number} is {show(row)}; a {quantity} is within 1e6 of 0, "
                "and a weight is 0 or from 1e-12 to 1e12"
            )


def weighted_rows(table: Rows) -> Array:
    """Rows of frequency, value and weight, in rising frequency."""
    return np.array([(*row, 1.0)[:3] for row in sorted(table)])


def bracket(frequency: Array, start: float, stop: float) -> tuple[int, int]:
    """The last row at or below `start`, and the first at or above `stop`. Either may be beyond the table."""
    return int(np.searchsorted(frequency, start, "right")) - 1, int(np.searchsorted(frequency, stop))


def tracked_phase(frequency: Array, phase: Array) -> tuple[Array, Array]:
    """A phase that may rise or fall, unwrapped; and how far each row is from the course of those before it.

    Each row takes the whole turns that bring it nearest to that course. So a long delay is followed even
    where the rows of a logarithmic sweep are more than half a turn apart. A row that is over a quarter of
    a turn off does not steer the course, unless the next one is too.
    """
    steps, widths = np.diff(phase[: TRACKED_STEPS + 2]), np.diff(frequency[: TRACKED_STEPS + 2])
    if np.ptp(phase) <= TURN + WRAP_SLACK:
        steps = np.angle(np.exp(1j * steps))
    slope = float(np.median(steps[widths > 0] / widths[widths > 0])) if widths.any() else 0.0
    places, values, surprises = frequency.tolist(), phase.tolist(), [0.0]
    course, course_places = [values[0]], [places[0]]
    for row in range(1, len(values)):
        step = places[row] - course_places[-1]
        back = bisect_right(course_places, course_places[-1] - TRACKED_STEPS * step) - 1
        if back >= 0 and course_places[back] < course_places[-1]:
            slope = (course[-1] - course[back]) / (course_places[-1] - course_places[back])
        expected = course[-1] + slope * step
        surprises.append(math.remainder(values[row] - expected, TURN))
        values[row] = expected + surprises[-1]
        if abs(surprises[-1]) <= JUMP or abs(surprises[-2]) > JUMP:
            course.append(values[row])
            course_places.append(places[row])
    return np.array(values), np.array(surprises)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Neighbouring rows, with straight lines between them. Frequencies are in radians a sample."""

    w: Array
    phase: Array
    weight: Array

    @cached_property
    def delays(self) -> Array:
        return -np.diff(self.phase) / np.diff(self.w)

    def delayed(self, samples: float) -> "Stretch":
        return Stretch(self.w, self.phase - samples * self.w, self.weight)

    def between(self, start: float, stop: float) -> "Stretch | None":
        """The part from `start` to `stop`, if there is any."""
        start, stop = max(start, self.w[0]), min(stop, self.w[-1])
        if stop - start < NO_WIDTH:
            return None
        inner = self.w[(self.w > start + NO_WIDTH) & (self.w < stop - NO_WIDTH)]
        w = np.concatenate([[start], inner, [stop]])
        return Stretch(w, np.interp(w, self.w, self.phase), np.interp(w, self.w, self.weight))

    def band(self, turns: int = 0) -> Band:
        def delay(w: Array) -> Array:
            return self.delays[np.clip(np.searchsorted(self.w, w) - 1, 0, len(self.delays) - 1)]

        curve = Curve(
            phase=lambda w: np.interp(w, self.w, self.phase),
            delay=delay,
            weight=lambda w: np.interp(w, self.w, self.weight),
            knots=self.w,
        )
        return Band(float(self.w[0]), float(self.w[-1]), 0.0, TURN * turns, curve=curve)


def stretches(rows: Array, *, is_complex: bool, may_rise: bool) -> tuple[tuple[Stretch, ...], bool]:
    """The bands of sorted rows (w, phase, weight), each unwrapped, and whether the table was wrapped.

    Unless it `may_rise`, the table is taken for the phase of an all-pass, which only falls.
    """
    w, phase, weight = rows.T
    steps = np.diff(w)
    beside = np.pad(steps, 1, constant_values=np.inf)
    broken = (steps > GAP * np.maximum(beside[:-2], beside[2:])) | (weight[:-1] == 0) | (weight[1:] == 0)
    groups = [group for group in np.split(np.arange(len(w)), np.flatnonzero(broken) + 1) if weight[group[0]]]
    if not groups or min(map(len, groups)) < 2:
        raise InputError("table: each band needs at least two neighbouring rows with a weight above 0")
    may_be_wrapped = np.ptp(phase[weight > 0]) <= TURN + 1e-3
    phases = [phase[group] for group in groups]
    if may_be_wrapped and may_rise:
        phases = [tracked_phase(w[group], phase[group])[0] for group in groups]
    elif may_be_wrapped:
        phases = [_unwrap(each) for each in phases]
    found = [Stretch(w[group], each, weight[group]) for group, each in zip(groups, phases, strict=True)]
    if is_complex:
        found[-1] = _closed(found[0], found[-1])
    return tuple(found), bool(may_be_wrapped)


def _unwrap(phase: Array) -> Array:
    steps = np.diff(phase)
    if np.median(steps) > 0 and np.median(steps) < np.pi / 2:
        return np.unwrap(phase)
    # An all-pass's phase only falls, so a large rise is a wrap even if the rows are far apart.
    wraps = (steps > np.pi / 2).astype(int)
    if np.median(np.abs(steps)) < WRAP_SLACK:
        # Among close rows, noise can take the phase back across a wrap.
        wraps -= steps < WRAP_SLACK - TURN
    return phase - TURN * np.append(0, np.cumsum(wraps))


def _closed(first: Stretch, last: Stretch) -> Stretch:
    """A whole turn is often tabulated without its last point, which is the first one again."""
    end = first.w[0] + TURN
    if not 1e-9 < end - last.w[-1] <= 1.5 * (last.w[-1] - last.w[-2]):
        return last
    expected = last.phase[-1] - last.delays[-1] * (end - last.w[-1])
    phase = first.phase[0] + TURN * np.round((expected - first.phase[0]) / TURN)
    return Stretch(
        np.append(last.w, end), np.append(last.phase, phase), np.append(last.weight, first.weight[0])
    )
