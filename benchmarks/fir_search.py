"""The cheapest linear-phase FIR that is found for a pair's mask; with a tuning, a Farrow filter.

Its length, degree, zeros and word length are all searched, and its digits by the beam search that our own
sections get. Frequencies are in units of the Nyquist frequency.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import signal

from allpass.design import Design
from allpass.design.methods.lp import minimise_peak
from allpass.design.rounding.beam import Beam
from allpass.design.rounding.digits import digit_counts

MOST_DEGREE = 5
SPARE_COEFFICIENTS = (0, 1, 2, 3)
"""A longer filter leaves room for fewer digits, or for more zeros."""
MARGINS = (0.005, 0.02, 0.04)
"""Shares of the limit that are left for the peaks that the search's grid misses."""
PRUNED_PEAK = 0.94
"""Pruning leaves the rest of the limit to quantisation."""
BEAM_WIDTH = 6


@dataclass(frozen=True)
class Mask:
    passband: float
    stopband: float
    tuning: float
    pass_error: float
    stop_error: float

    @classmethod
    def of(cls, design: Design) -> "Mask":
        """Without a ripple, the complement must meet the attenuation too, as our high lane does."""
        keys = design.filter
        edges = (
            keys.get(key, 0) * 2 / keys.get("sample_rate", 2) for key in ("passband", "stopband", "tuning")
        )
        leakage, ripple = 10 ** (-keys["attenuation_db"] / 20), keys.get("ripple_db")
        return cls(*edges, math.tanh(ripple * math.log(10) / 40) if ripple else leakage, leakage)

    @property
    def is_half_band(self) -> bool:
        return abs(self.passband + self.stopband - 1) < 1e-9 and self.pass_error == self.stop_error


@dataclass(frozen=True, eq=False)
class Fir:
    h: np.ndarray
    """`h[p, n]` mu^p weighs x[k - delay + n] + x[k - delay - n], or for n = 0 the middle sample."""
    bits: int

    @property
    def delay(self) -> int:
        return self.h.shape[1] - 1

    @property
    def taps(self) -> np.ndarray:
        """An impulse response for each power of mu."""
        return np.hstack([self.h[:, :0:-1], self.h])

    @property
    def multipliers(self) -> int:
        """A half-band filter's middle tap is only a shift."""
        return np.count_nonzero(self.h) - int(self.h[0, 0] == 0.5)

    @property
    def digits(self) -> int:
        return int(digit_counts(np.rint(self.h * 2**self.bits).astype(np.int64)).sum())

    def checked_attenuation_db(self, mask: Mask) -> float:
        """By SciPy, on a grid that the search has not seen. Raises if the filter misses its mask."""
        leakage = 0.0
        for mu in np.linspace(-1, 1, 257 if mask.tuning else 1):
            taps, shift = mu ** np.arange(len(self.h)) @ self.taps, mask.tuning * mu
            through, stop = (
                np.abs(signal.freqz(taps, worN=np.linspace(*band, 60 * len(taps)), fs=2)[1])
                for band in ((0, mask.passband + shift), (mask.stopband + shift, 1))
            )
            if np.abs(through - 1).max() > mask.pass_error or stop.max() > mask.stop_error:
                raise AssertionError(f"the FIR misses its mask at mu = {mu:g}")
            leakage = max(leakage, stop.max())
        return -20 * math.log10(leakage)


class _Errors:
    """The error over its limit as a function of the `free` taps, in the shape that `Beam` needs."""

    def __init__(self, mask: Mask, free: np.ndarray) -> None:
        self._free, self.count = free, int(free.sum())
        self._held = np.zeros(free.shape)
        self._held[0, 0] = 0.5 * mask.is_half_band
        degree, n = len(free) - 1, np.arange(free.shape[1])
        every_mu, every_w = (4, 8) if degree else (1, 32)
        mu = np.cos(np.linspace(0, np.pi, every_mu * (2 * degree + 6) + 1 if degree else 1))[:, None]
        # A half-band filter's passband mirrors its stopband.
        bands = [(mask.stopband, 1.0, 0.0, mask.stop_error), (mask.passband, 0.0, 1.0, mask.pass_error)]
        rows, offsets, coarse = [], [], []
        for edge, end, wanted, limit in bands[: 2 - mask.is_half_band]:
            points = every_w * math.ceil((5 if degree else 9) * len(n) * abs(end - edge) + 3) + 1
            # The ripples crowd at the transition.
            share = np.linspace(0, 1, points) ** 1.4
            w = np.pi * ((edge + mask.tuning * mu) * (1 - share) + end * share)
            cosines = np.cos(w[..., None] * n) * (1 + (n > 0))
            terms = (mu ** np.arange(degree + 1))[:, None, :, None] * cosines[:, :, None]
            rows.append(terms[..., free].reshape(-1, self.count) / limit)
            offsets.append(np.full(w.size, (self._held[0, 0] - wanted) / limit))
            coarse.append(
                np.outer(np.arange(len(mu)) % every_mu == 0, np.arange(points) % every_w == 0).ravel()
            )
        self._rows, self._offsets, watched = map(np.concatenate, (rows, offsets, coarse))
        self.start = np.linalg.lstsq(self._rows[watched], -self._offsets[watched], rcond=1e-12)[0]
        self._solve(watched)

    def _solve(self, watched: np.ndarray) -> None:
        """Minimax on the `watched` points, which gain the peaks that they miss while those matter."""
        for _ in range(3):
            rows, offsets = self._grid = self._rows[watched], self._offsets[watched]
            errors = rows @ self.start + offsets
            scale = np.abs(errors).max()
            step = minimise_peak(np.vstack([rows, -rows]), np.append(errors, -errors) / scale, accuracy=1e-4)
            self.start = self.start + scale * step.x
            size = np.abs(self._rows @ self.start + self._offsets)
            self.peak = float(size.max())
            if not 0.85 < scale * step.peak < 1 or self.peak < 1.005 * scale * step.peak:
                return
            tops = np.flatnonzero((size > np.roll(size, 1)) & (size >= np.roll(size, -1)))
            watched[tops[np.argsort(-size[tops])[: 3 * self.count]]] = True

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, offsets = self._grid
        return x @ rows.T + offsets, np.broadcast_to(rows, (len(x), *rows.shape))

    def peaks(self, x: np.ndarray, *, fine: bool = False) -> np.ndarray:
        rows, offsets = (self._rows, self._offsets) if fine else self._grid
        return np.nan_to_num(np.abs(x @ rows.T + offsets).max(axis=1), nan=np.inf)

    def reach(self, x: np.ndarray) -> np.ndarray:
        """The errors are linear, so no step is too long."""
        return np.full(len(x), 10.0)

    def h(self, x: np.ndarray) -> np.ndarray:
        h = self._held.copy()
        h[self._free] = x
        return h

    def without_each(self, most: int) -> Iterator[np.ndarray]:
        """`free` less one tap, for the taps whose loss costs the least in the least-squares sense."""
        spread = np.linalg.norm(np.linalg.pinv(self._grid[0]), axis=1)
        for index in np.argsort(np.abs(self.start) / spread)[:most]:
            free = self._free.copy()
            free[tuple(np.argwhere(free)[index])] = False
            yield free


def _sized(mask: Mask, degree: int, count: int) -> _Errors:
    """With `count` taps on each side of the middle that are not zero by symmetry."""
    if not mask.is_half_band:
        return _Errors(mask, np.ones((degree + 1, count + 1), dtype=bool))
    return _Errors(mask, np.add.outer(np.arange(degree + 1), np.arange(2 * count)) % 2 == 1)


def _shortest(mask: Mask, degree: int, most: int) -> int | None:
    low, high = 0, 1
    while _sized(mask, degree, high).peak > 1:
        if high >= most:
            return None
        low, high = high, min(high + high // 2 + 1, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _sized(mask, degree, middle).peak > 1 else (low, middle)
    return high


def _pruned(mask: Mask, errors: _Errors) -> _Errors:
    fewer = (_Errors(mask, free) for free in errors.without_each(4))
    return next((_pruned(mask, each) for each in fewer if each.peak < PRUNED_PEAK), errors)


def _sizes(mask: Mask) -> list[_Errors]:
    """The floating-point filters that are worth quantising."""
    if not mask.tuning:
        shortest = _shortest(mask, 0, 256) or 256
        return [_sized(mask, 0, shortest + spare) for spare in SPARE_COEFFICIENTS]
    sizes, fewest = [], 256
    for degree in range(MOST_DEGREE, 0, -1):
        if count := _shortest(mask, degree, 3 * fewest // (2 * degree + 2)):
            sizes.append((degree, count))
            fewest = min(fewest, (degree + 1) * (count + 1))
    sizes.sort(key=lambda size: (size[0] + 1) * (size[1] + 1))
    pruned = [
        _pruned(mask, _sized(mask, degree, count + spare))
        for degree, count in sizes[:2]
        for spare in SPARE_COEFFICIENTS[:3]
    ]
    return [min((each for each in pruned if each.peak < PRUNED_PEAK), key=lambda each: each.count)]


def _quantised(errors: Any, *, tuned: bool) -> Iterator[Fir]:
    """The fewest digits at the shortest word length that is found, and unless it is tuned at the next too."""
    beam = Beam(errors, keep_shape=False, least_width=2 if tuned else BEAM_WIDTH)

    def at(bits: int) -> Fir | None:
        for margin in MARGINS[tuned:]:
            if len(rows := beam.fewest_digits(bits, 1 - margin, allowed=0.999)):
                return Fir(errors.h(rows[0]), bits)
        return None

    # Plain rounding adds about `noise` steps to the error, and the search gains a bit on that.
    start = math.floor(math.log2(beam.noise / (1 - errors.peak))) - 1 + tuned
    found = (at(bits) for bits in range(start, start + 8))
    yield from itertools.islice(filter(None, found), 1 if tuned else 2)


@cache
def candidates(mask: Mask) -> list[Fir]:
    """Filters that meet the mask after quantisation. Which is cheapest depends on the datapath."""
    sizes = [errors for errors in _sizes(mask) if errors.peak < 1 - MARGINS[1]]
    found = [fir for errors in sizes for fir in _quantised(errors, tuned=bool(mask.tuning))]
    for fir in found:
        fir.checked_attenuation_db(mask)
    return found
