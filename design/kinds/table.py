"""A tabulated phase: its bands, and the whole turns that it leaves open."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..filter.target import Array, Band, Curve

__all__ = ["Stretch", "stretches"]

TURN = 2 * np.pi
GAP = 5
"""A step in frequency this many times as long as those on both sides of it is a gap between bands."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Neighbouring rows, with straight lines between them. Frequencies are in radians a sample."""

    w: Array
    phase: Array
    weight: Array

    @cached_property
    def delays(self) -> Array:
        return -np.diff(self.phase) / np.diff(self.w)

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


def stretches(rows: Array, *, is_complex: bool) -> tuple[tuple[Stretch, ...], bool]:
    """The bands of sorted rows (w, phase, weight), each unwrapped, and whether the table was wrapped."""
    w, phase, weight = rows.T
    steps = np.diff(w)
    beside = np.pad(steps, 1, constant_values=np.inf)
    broken = (steps > GAP * np.maximum(beside[:-2], beside[2:])) | (weight[:-1] == 0) | (weight[1:] == 0)
    groups = [group for group in np.split(np.arange(len(w)), np.flatnonzero(broken) + 1) if weight[group[0]]]
    if not groups or min(map(len, groups)) < 2:
        raise InputError("table: each band needs at least two neighbouring rows with a weight above 0")
    may_be_wrapped = np.ptp(phase[weight > 0]) <= TURN + 1e-3
    phases = [_unwrap(phase[group]) if may_be_wrapped else phase[group] for group in groups]
    found = [Stretch(w[group], each, weight[group]) for group, each in zip(groups, phases, strict=True)]
    if is_complex:
        found[-1] = _closed(found[0], found[-1])
    return tuple(found), bool(may_be_wrapped)


def _unwrap(phase: Array) -> Array:
    steps = np.diff(phase)
    if np.median(steps) > 0 and np.median(steps) < np.pi / 2:
        return np.unwrap(phase)
    # An all-pass's phase only falls, so a large rise is a wrap even if the rows are far apart.
    return phase - TURN * np.append(0, np.cumsum(steps > np.pi / 2))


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
