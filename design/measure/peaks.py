"""The true peak of a phase or delay error over a band and the tuning range.

A grid finds every ripple, made finer wherever a pole comes close. Then each ripple that could be the
highest is climbed to its top, in frequency and in mu.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..targets import Band
from .poles import pole_radius, rows_radius, rows_within, stays_within

__all__ = ["Denominators", "Meter", "log_slope", "polynomial"]

Array = NDArray[np.float64]
Denominators = tuple[Any, Sequence[Any]]
"""Tunings, and for each all-pass a row [1, a_1, ..., a_N] at each of them."""

CLIMBS = 10
LEFT_AFTER_CLIMBING = 1e-6
CHUNK_POINTS = 2**18
UNBOUNDED = 1e300


def polynomial(rows: NDArray[Any], w: Array) -> NDArray[np.complex128]:
    """sum_n rows[k, n] exp(-j n w[k, i]). One row of `w` serves all."""
    if len(w) == 1 and len(rows) > 1:
        return rows @ np.exp(-1j * np.arange(rows.shape[1])[:, None] * w)
    z = np.exp(-1j * w)
    total = np.zeros_like(z)
    for column in rows.T[::-1]:
        total *= z
        total += column[:, None]
    return total


def _chebyshev(count: int) -> Array:
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def _reach(grid: Array) -> Array:
    """Each point's distance to the further of its neighbours."""
    steps = np.concatenate([[0.0], np.diff(grid), [0.0]])
    return np.maximum(steps[:-1], steps[1:])


def _highest_nearby(values: Array) -> Array:
    """The highest within one row and two columns. `scipy.ndimage` would take longer to import."""
    padded = np.zeros(np.add(values.shape, (2, 4)))
    padded[1:-1, 2:-2] = values
    rows = np.maximum.reduce([padded[:-2], padded[1:-1], padded[2:]])
    return np.maximum.reduce([rows[:, shift : shift + values.shape[1]] for shift in range(5)])


def _crests(t: Array, values: Array) -> Array:
    """The height of the parabola through each local maximum along the last axis; 0 elsewhere."""
    padded = np.zeros((*values.shape[:-1], values.shape[-1] + 2))
    padded[..., 1:-1] = values
    crests = np.where((values >= padded[..., :-2]) & (values >= padded[..., 2:]), values, 0.0)
    steps = np.diff(t)
    with np.errstate(all="ignore"):
        slopes = np.diff(values) / steps
        bend = np.diff(slopes) / (steps[..., :-1] + steps[..., 1:])
        rise = (slopes[..., :-1] + bend * steps[..., :-1]) ** 2 / (-4 * bend)
    inner = crests[..., 1:-1]
    inner += np.where((inner > 0) & (rise > 0), np.minimum(rise, 0.1 * inner), 0.0)
    return crests


@dataclass(frozen=True, eq=False)
class _Surface:
    """|error| over t, which runs from 0 to 1 across the band, and mu."""

    graph: Graph
    band: Band
    quantity: Literal["phase", "delay", "gain", "loss"]
    branches: tuple[int, ...]
    weighted: bool

    def frequencies(self, t: Array, mus: Array) -> Array:
        band = self.band
        mu = mus[:, None] if band.start_shift or band.stop_shift else 0.0
        start, stop = band.start + band.start_shift * mu, band.stop + band.stop_shift * mu
        return start + np.atleast_2d(t) * (stop - start)

    def __call__(self, t: Array, mus: Array, rows: Sequence[NDArray[Any]]) -> Array:
        w, mu = self.frequencies(t, mus), mus[:, None]
        phase = self.quantity == "phase"
        error = -(self.band.desired_phase if phase else self.band.desired_delay)(w, mu)
        with np.errstate(all="ignore"):
            for sign, (branch, own) in zip(self.branches, _with_rows(self.graph, rows), strict=False):
                if sign:
                    error = error + sign * (_phase if phase else _delay)(branch, own, w)
        if phase:
            error = error - 2 * np.pi * np.round(error / (2 * np.pi))
        if self.weighted:
            error = error * self.band.weights(w)
        return np.nan_to_num(np.abs(error), nan=UNBOUNDED, posinf=UNBOUNDED)

    def grid(self, mus: Array, rows: Sequence[NDArray[Any]], through: Array | None) -> Array:
        """Values of t close enough that no pole can turn the phase unseen between them."""
        band = self.band
        t = unchecked = _chebyshev(10 * self.graph.order + 32)
        if band.stop > band.start:
            for extra in (through, band.curve.knots if band.curve else None):
                if extra is not None:
                    t = np.union1d(t, np.clip((extra - band.start) / (band.stop - band.start), 0, 1))
        width = max(stop - start for start, stop in map(band.edges, (mus.min(), mus.max())))
        reach = _reach(unchecked)
        for _ in range(24):
            w = self.frequencies(unchecked, mus)
            with np.errstate(all="ignore"):
                slope = np.max([np.abs(log_slope(a, w)).max(axis=0) for a in rows], axis=0)
            coarse = np.flatnonzero(slope * reach * width > 0.3)[:2000]
            if not len(coarse):
                break
            reach = np.repeat(reach[coarse] / 3, 3)
            unchecked = np.clip(
                np.repeat(unchecked[coarse], 3) + reach * np.tile([-1, 0, 1], len(coarse)), 0, 1
            )
            t = np.union1d(t, unchecked)
        return t[np.append(np.diff(t) > 1e-13, True)]


@dataclass(frozen=True, eq=False)
class _ChainSurface(_Surface):
    """A chain's largest gain, or loss of gain, among the frequencies that alias onto the same one.

    The band is at the last stage's higher rate, within 0 to pi / 2. Image j of it lies between j and j + 1
    times the lower rate's Nyquist frequency.
    """

    images: NDArray[np.bool_]

    def __call__(self, t: Array, mus: Array, rows: Sequence[NDArray[Any]]) -> Array:
        w = self.frequencies(t, mus)
        branches, gains = _with_rows(self.graph, [a[:1] for a in rows]), np.ones((1, w.size))
        for own, reference in zip(branches[-2::-2], branches[::-2], strict=True):
            # One stage earlier the rate is doubled, and what follows has a mirror image in the upper half.
            gains = np.vstack([gains, gains[::-1]])
            at = _images(2 * w.ravel(), len(gains))
            gains *= np.abs(np.cos((_phase(*own, at) - _phase(*reference, at)) / 2))
        return (gains if self.quantity == "gain" else 1 - gains)[self.images].max(axis=0).reshape(w.shape)


def _images(w: Array, factor: int) -> Array:
    """A row for each frequency that decimation by `factor` takes to w."""
    index = np.arange(factor)[:, None]
    return (np.pi * index + np.where(index % 2, np.pi - w, w)) / factor


def _with_rows(graph: Graph, rows: Sequence[NDArray[Any]]) -> list[tuple[Branch, list[NDArray[Any]]]]:
    """Every branch, with the denominators of its own sections."""
    left = iter(rows)
    return [(branch, [next(left) for _ in branch.allpasses]) for branch in graph.branches]


def _phase(branch: Branch, rows: Sequence[NDArray[Any]], w: Array) -> Array:
    turn = np.pi * (branch.sign < 0) + sum(section.rotation for section in branch.allpasses)
    return turn - branch.order * w - 2 * sum(np.angle(polynomial(a, w)) for a in rows)


def _delay(branch: Branch, rows: Sequence[NDArray[Any]], w: Array) -> Array:
    return branch.order - 2 * sum((log_slope(a, w).real for a in rows), np.zeros_like(w))


def log_slope(rows: NDArray[Any], w: Array) -> NDArray[np.complex128]:
    """j C'/C. Its real part is C's group delay, and its size is about 1 / the distance to a near pole."""
    return polynomial(rows * np.arange(rows.shape[1]), w) / polynomial(rows, w)


class Meter:
    """Measures one graph against bands, and finds its poles. A delay line is left out: it adds no error.

    `branches` has a sign for A and one for R, so (1, -1) measures the first against the second.
    """

    def __init__(self, graph: Graph, denominators: Denominators | None = None) -> None:
        if denominators:
            denominators = graph.mu(np.asarray(denominators[0])), denominators[1]
        self.graph = graph = graph.without_line
        self._is_sampled = denominators is not None
        self.continuous = denominators is None and graph.tunable
        low, high = graph.tune_range
        if denominators is None:
            self.mus = low + (high - low) * _chebyshev(8 * graph.degree + 9 if graph.tunable else 1)
            self.rows = self._rows(self.mus)
        else:
            self.mus = np.asarray(denominators[0], dtype=float)
            self.rows = [np.asarray(rows) for rows in denominators[1]]

    @property
    def weight_tunings(self) -> Array:
        """Where to measure analogue sections. Once their weights are tables, they exist only at the codes."""
        return self.graph.tunings if self.continuous else self.mus

    @cached_property
    def _analogue_radius(self) -> float:
        radii = np.abs(self.graph.analogue_poles(self.weight_tunings))
        return float(np.nan_to_num(radii, nan=1.0).max(initial=0.0))

    @cached_property
    def stable(self) -> bool:
        """Whether every pole is shown to be inside the unit circle at every tuning."""
        if self._is_sampled:
            inside = (rows_within(rows).all() for rows in self.rows)
        else:
            inside = (stays_within(allpass, self.graph.tune_range) for allpass in self.graph.allpasses)
        return all(inside) and self._analogue_radius < 1

    @cached_property
    def pole_radius(self) -> float:
        """The largest at any tuning, with each stage of a chain at its own rate."""
        if self._is_sampled:
            radii = map(rows_radius, self.rows)
        else:
            radii = (pole_radius(allpass, self.graph.tune_range) for allpass in self.graph.allpasses)
        return max([self._analogue_radius, *radii])

    def phase(self, band: Band, branches: tuple[int, ...] = (1,), *, weighted: bool = False) -> float:
        """The peak phase error in radians. Whole turns are no error."""
        return self._peak(_Surface(self.graph, band, "phase", branches, weighted), None)

    def delay(self, band: Band, branches: tuple[int, ...] = (1,), *, through: Array | None = None) -> float:
        """The peak group-delay error in samples. `through` are frequencies where the band's own is sharp."""
        return self._peak(_Surface(self.graph, band, "delay", branches, False), through)

    def chain(self, quantity: Literal["gain", "loss"], start: float, stop: float) -> float:
        """A chain's highest gain between two frequencies, or the most by which its gain is below 1."""
        factor, best = self.graph.factor, 0.0
        aliases = np.abs(np.angle(np.exp(1j * factor * np.array([start, stop]))))
        for low, high in pairwise(np.sort([0.0, *aliases, np.pi])):
            centres = _images(np.array([(low + high) / 2]), factor)[:, 0]
            images = (start < centres) & (centres < stop)
            if high - low > 1e-12 and images.any():
                band = Band(low / 2, high / 2, 0.0)
                best = max(
                    best, self._peak(_ChainSurface(self.graph, band, quantity, (), False, images), None)
                )
        return best

    def _rows(self, mus: Array) -> list[NDArray[Any]]:
        return [allpass.denominator(mus) for allpass in self.graph.allpasses]

    def _peak(self, surface: _Surface, through: Array | None) -> float:
        count = len(self.mus) if self.continuous else CHUNK_POINTS // (10 * self.graph.order + 32)
        best = 0.0
        for first in range(0, len(self.mus), count):
            mus, rows = self.mus[first : first + count], [a[first : first + count] for a in self.rows]
            t = surface.grid(mus, rows, through)
            values = surface(t, mus, rows)
            best = max(best, float(values.max()))
            if 1e-13 < best < UNBOUNDED:
                best = self._climb(surface, t, mus, rows, _crests(t, values), best)
        return best * (1 + LEFT_AFTER_CLIMBING)

    def _climb(
        self, surface: _Surface, t: Array, mus: Array, rows: list[NDArray[Any]], crests: Array, best: float
    ) -> float:
        seeds = crests >= 0.8 * best
        if self.continuous:
            seeds &= crests >= 0.997 * _highest_nearby(crests)
        row, column = np.nonzero(seeds)
        # A ripple drifts in t as mu moves, so it gets more room in a tunable filter.
        at_t, reach_t = t[column], _reach(t)[column] * (2 if self.continuous else 1)
        at_mu, reach_mu = mus[row], _reach(mus)[row] * self.continuous
        across = np.linspace(-1, 1, 5) if self.continuous else np.zeros(1)
        for index in range(CLIMBS):
            if not len(row):
                break
            tried_mu = np.clip(at_mu[:, None] + reach_mu[:, None] * across, mus.min(), mus.max())
            tried_t = np.clip(at_t[:, None] + reach_t[:, None] * np.linspace(-1, 1, 7), 0, 1)
            tried_rows = self._rows(tried_mu.ravel()) if self.continuous else [a[row] for a in rows]
            values = surface(np.repeat(tried_t, len(across), axis=0), tried_mu.ravel(), tried_rows)
            best = max(best, float(values.max()))
            values = values.reshape(len(row), len(across), -1)
            heights = _crests(tried_t[:, None], values).max(axis=2)
            keep = np.flatnonzero(heights.max(axis=1) >= best * (1 - 0.05 / 3**index))
            pick = heights[keep].argmax(axis=1)
            at_mu, at_t = tried_mu[keep, pick], tried_t[keep, values[keep, pick].argmax(axis=1)]
            row, reach_t, reach_mu = row[keep], reach_t[keep] / 2, reach_mu[keep] / 2
        return best
