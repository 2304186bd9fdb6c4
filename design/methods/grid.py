"""Points on a target's bands, an all-pass's error at them, and the peaks of that error."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..targets import Array, Band, PhaseTarget

__all__ = ["Points", "Scan", "chebyshev", "delay_error", "peak_error", "phase_error", "sample", "tunings"]

Complex = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Points:
    """Places (w, mu), with the desired phase, the desired delay and the weight at each."""

    w: Array
    mu: Array
    phase: Array
    delay: Array
    weight: Array

    @classmethod
    def on(cls, band: Band, fraction: Array, mu: Array) -> "Points":
        """At a fraction of the way through the band. The two arrays broadcast, and `mu` keeps its shape."""
        start, stop = band.start + band.start_shift * mu, band.stop + band.stop_shift * mu
        w = start + (stop - start) * fraction
        if band.curve is None:
            return cls(w, mu, band.desired_phase(w, mu), band.desired_delay(w, mu), band.weights(w))
        flat_w, flat_mu = w.ravel(), np.broadcast_to(mu, w.shape).ravel()
        columns = (
            band.desired_phase(flat_w, flat_mu),
            band.desired_delay(flat_w, flat_mu),
            band.weights(flat_w),
        )
        return cls(w, mu, *(column.reshape(w.shape) for column in columns))

    @classmethod
    def join(cls, *parts: "Points") -> "Points":
        """All the points, in flat arrays."""
        columns = [(p.w, p.mu + np.zeros(p.w.shape), p.phase, p.delay, p.weight) for p in parts]
        return cls(*(np.concatenate(column, axis=None) for column in zip(*columns, strict=True)))

    def __getitem__(self, index: Any) -> "Points":
        return Points(self.w[index], self.mu[index], self.phase[index], self.delay[index], self.weight[index])

    def __len__(self) -> int:
        return self.w.size


def chebyshev(count: int) -> Array:
    """Points from 0 to 1 that crowd at the ends, as the ripples of a minimax error do."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def tunings(tune_range: tuple[float, float], count: int) -> Array:
    """Chebyshev-spaced values of mu; only one for a fixed filter."""
    low, high = tune_range
    return low + (high - low) * chebyshev(count if low < high else 1)


def _fractions(target: PhaseTarget, band: Band, density: float) -> Array:
    def width(band: Band) -> float:
        return max(stop - start for start, stop in map(band.edges, target.tune_range))

    ripples = (target.order + 1) * (2 if target.is_complex else 1)
    share = width(band) / max(sum(map(width, target.bands)), 1e-300)
    return chebyshev(int(density * (ripples * share + 1)) + 2)


def sample(target: PhaseTarget, density: float, mu_count: int) -> Points:
    """About `density` frequencies a ripple at each of `mu_count` tunings, without those of weight zero."""
    mu = tunings(target.tune_range, mu_count)[:, None]
    points = Points.join(*(Points.on(b, _fractions(target, b, density), mu) for b in target.bands))
    return points[points.weight > 0]


def _horner(a: NDArray[Any], w: Array) -> Complex:
    z = np.exp(-1j * w)
    total = np.zeros_like(z)
    # One conversion of all the taps is quicker than one in each addition.
    for tap in np.moveaxis(a[..., ::-1], -1, 0).astype(complex, order="C"):
        total *= z
        total += tap
    return total


def phase_error(allpass: AllPass, points: Points) -> Array:
    """Phase less desired phase, unweighted, between -2 pi and 2 pi."""
    turn = np.exp(0.5j * (allpass.rotation - allpass.order * points.w - points.phase))
    return 2 * np.angle(turn * _horner(allpass.denominator(points.mu), points.w).conj())


def delay_error(allpass: AllPass, points: Points) -> Array:
    """Group delay less desired delay, unweighted, in samples."""
    a = allpass.denominator(points.mu)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = _horner(a * np.arange(allpass.order + 1), points.w) / _horner(a, points.w)
    return np.nan_to_num(allpass.order - 2 * ratio.real - points.delay, nan=1e30, posinf=1e30, neginf=-1e30)


def _vertex(x: Array, y: Array) -> Array:
    """Where the parabola through three points (first axis) peaks, kept between the outer two."""
    left, right = x[1] - x[0], x[2] - x[1]
    rise, fall = (y[1] - y[0]) * right, (y[1] - y[2]) * left
    step = np.divide(
        rise * right - fall * left, 2 * (rise + fall), out=np.zeros_like(rise), where=rise + fall > 0
    )
    return np.clip(x[1] + step, x[0], x[2])


class Scan:
    """A dense grid over a target's bands and tuning range, on which to find the peaks of an error."""

    def __init__(self, target: PhaseTarget, density: float = 8) -> None:
        # An edge that moves passes over ripples in w, which adds them to the polynomial's own in mu.
        shift = max(max(abs(band.start_shift), abs(band.stop_shift)) for band in target.bands)
        ripples = target.degree + 1 + min(2 * target.order * shift / np.pi, 8) + 1
        self._mu = tunings(target.tune_range, int(0.75 * density * ripples) | 1)
        self._bands: list[tuple[Band, Array, Points]] = []
        for band in target.bands:
            fraction = _fractions(target, band, density)
            if band.curve and band.curve.knots is not None and band.stop > band.start:
                knots = (band.curve.knots - band.start) / (band.stop - band.start)
                knots = np.union1d([0.0, 1.0], knots[(knots > 0) & (knots < 1)])
                # The error has a corner at each knot, and bulges between them.
                between = np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)
                fraction = np.union1d(fraction, between if len(knots) < 5000 else knots)
                fraction = fraction[np.append(True, np.diff(fraction) > 1e-12)]
            self._bands.append((band, fraction, Points.on(band, fraction, self._mu[:, None])))

    def peaks(self, error: Callable[[Points], Array]) -> tuple[Points, Array]:
        """The local maxima of weight * |error| over w and mu, and the signed, weighted error at each."""
        found = [self._band_peaks(*entry, error) for entry in self._bands]
        points = Points.join(*found)
        points = points[points.weight > 0]
        return points, points.weight * error(points)

    def _band_peaks(
        self, band: Band, fraction: Array, grid: Points, error: Callable[[Points], Array]
    ) -> Points:
        def height(fraction: Array, mu: Array) -> Array:
            points = Points.on(band, fraction, mu)
            return points.weight * np.abs(error(points))

        def polish(at: Array, mu: Array, reach: Array) -> tuple[Array, Array]:
            around = np.clip(at + np.array([[-1], [0], [1]]) * reach, 0, 1)
            heights = height(around, mu)
            top = _vertex(around, heights)
            places, heights = np.vstack([around, top]), np.vstack([heights, height(top, mu)])
            best = heights.argmax(axis=0), np.arange(len(at))
            return places[best], heights[best]

        heights = grid.weight * np.abs(error(grid))
        padded = np.full((len(heights), len(fraction) + 2), -1.0)
        padded[:, 1:-1] = heights
        row, column = np.nonzero((heights > padded[:, :-2]) & (heights >= padded[:, 2:]))
        near = np.clip(column + np.array([[-1], [0], [1]]), 0, len(fraction) - 1)
        reach = (fraction[near[2]] - fraction[near[0]]) / 8
        mu = self._mu[row]
        at, top = polish(_vertex(fraction[near], heights[row, near]), mu, reach)
        lower = top < heights[row, column]
        at[lower], top[lower] = fraction[column[lower]], heights[row, column][lower]
        if len(self._mu) == 1:
            return Points.on(band, at, mu)

        # A ripple is a ridge along mu: follow it to the tunings on either side, and keep its summits.
        key = 4.0 * row + at
        sides = []
        for step in (-1, 1):
            wanted = 4.0 * np.clip(row + step, 0, len(self._mu) - 1) + at
            after = np.minimum(np.searchsorted(key, wanted), len(key) - 1)
            before = np.maximum(after - 1, 0)
            sides.append(np.where(np.abs(key[before] - wanted) < np.abs(key[after] - wanted), before, after))
        ridge = np.array([sides[0], np.arange(len(key)), sides[1]])
        linked = np.abs(at[ridge] - at) <= 16 * reach
        ridge = np.where(linked, ridge, ridge[1])
        ridge = ridge[:, top >= top[ridge].max(axis=0)]
        at, mu, top = at[ridge], mu[ridge], top[ridge]
        span = mu[2] - mu[0]
        drift = np.divide(at[2] - at[0], span, out=np.zeros_like(span), where=span > 0)
        around = np.clip(_vertex(mu, top) + np.array([[-1], [0], [1]]) * span / 8, self._mu[0], self._mu[-1])
        summit_mu = _vertex(around, height(np.clip(at[1] + drift * (around - mu[1]), 0, 1), around))
        summit_at, summit = polish(at[1] + drift * (summit_mu - mu[1]), summit_mu, reach[ridge[1]])
        better = summit > top[1]
        return Points.on(band, np.where(better, summit_at, at[1]), np.where(better, summit_mu, mu[1]))


def peak_error(target: PhaseTarget, allpass: AllPass, criterion: str | None = None) -> float:
    """The weighted peak over bands and tuning, by the target's criterion unless another is named."""
    error = phase_error if (criterion or target.criterion) == "phase" else delay_error
    return float(np.abs(Scan(target).peaks(partial(error, allpass))[1]).max())
