"""The lattice search for one all-pass's best coefficients of a given word length.

The coefficients whose error is within a level form a long, thin region, which plain rounding soon leaves.
So the search fits an ellipsoid to that region (`region.py`), and lists the dyadic points that are nearest to
its centre in the ellipsoid's metric (`closest_points.py`). A linear model of the error sorts those points,
the best few are measured, and the model is refined at their peaks for the next round.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..graph.allpass import AllPass
from ..measure.poles import poles, rows_within
from ..methods.grid import sample, tunings
from ..methods.lp import qr_triangle
from ..methods.poles import within
from ..methods.polynomial import Linear, PolynomialErrors, Scored
from ..targets import Array, PhaseTarget
from .closest_points import nearest, reduce
from .digits import digit_counts
from .region import Region

__all__ = ["Discrete", "keeps_equalities"]

MULTIPLIER_COST = 1000
"""In signed digits. It is so high that one multiplier fewer outweighs any digits."""
FIRST_TAP_COST = 0.01
"""What a digit of tap 1 costs more than others. That tap lies in the one-clock loop, so it breaks ties."""


def keeps_equalities(equalities: tuple[Array, Array], points: Array) -> NDArray[np.bool_]:
    """For (E, f) and each point x, whether E @ x == f as exactly as floating point can tell."""
    matrix, values = equalities
    misses = np.abs(points @ matrix.T - values)
    return np.asarray((misses <= 1e-13 * np.abs(matrix).sum(axis=1) + 1e-14).all(axis=-1))


def _scores(model: Linear, points: Array, most: int) -> tuple[Array, Array]:
    """The `most` points with the lowest scores in the linear model, best first, and those scores."""

    def peaks(steps: Array, rows: slice | NDArray[np.intp]) -> Array:
        errors = steps @ model.rows[rows].T
        errors += model.residual[rows]
        if model.offset is not None:
            offset = model.offset[rows]
            each = np.arange(len(errors))
            high, low = errors.argmax(axis=1), errors.argmin(axis=1)
            reach = np.maximum(offset[high] + offset[low], 1e-300)
            errors -= np.outer((errors[each, high] + errors[each, low]) / reach, offset)
        return np.abs(errors, out=errors).max(axis=1)

    steps = points - model.x
    if len(points) > 2 * most:  # The rows at which a few of the points peak rule out most of the others.
        probes = steps[:: len(steps) // 200 + 1] @ model.rows.T + model.residual
        rough = peaks(steps, np.union1d(probes.argmax(axis=1), probes.argmin(axis=1)))
        kept = np.argsort(rough, kind="stable")[: 2 * most]
        points = points[kept]
        steps = steps[kept]
    scores = peaks(steps, slice(None))
    order = np.argsort(scores, kind="stable")[:most]
    return points[order], scores[order]


class Discrete:
    """Dyadic coefficients near a floating-point all-pass, of which only the target's `free` ones move.

    Scores are those of `PolynomialErrors(target, goal)`. With `stay_near`, the search does not move towards
    the least peak error: each coefficient is only rounded up or down, unless equalities must be kept.
    """

    def __init__(
        self, target: PhaseTarget, allpass: AllPass, goal: float, *, stay_near: bool = False
    ) -> None:
        self._target = target
        self._stay_near = stay_near
        self._corners = stay_near and target.equalities is None
        self._errors = PolynomialErrors(target, goal)
        self._origin = self._errors.measure(self._errors.vector(allpass), allpass.rotation)
        self.score = max(self._origin.score, 1e-6)
        size = len(self._origin.x)
        # An idle pole costs no error wherever it goes, but close to the circle it costs many state bits.
        outer = float(
            np.abs(poles(allpass.denominator(tunings(target.tune_range, 2 * target.degree + 1)))).max()
        )
        self._radius = target.max_pole_radius or (1 + outer) / 2
        # The work grows with the square of the size or faster, so a large all-pass gets a coarser grid, a
        # narrower branch and bound, fewer rounds and a rougher reduction.
        density, tunings_a_degree = (8, 3) if size <= 64 else (4, 2)
        self._grid = sample(target, density, tunings_a_degree * target.degree + 3)
        self._model = self._errors.linearise(self._origin, grid=self._grid)
        self._region = Region(self._errors, self._origin)
        self._width = int(np.clip(2e7 / size**2, 32, min(5000, 20 * 3.0 ** min(size, 10))))
        self._rounds = (1.0, 0.4, 2.5) if size <= 100 else (0.8,) if size <= 400 else ()
        """For each later round, the region's size as a share of what the best point adds to the score."""
        self._sweeps = 1500 if size <= 200 else int(6e7 / size**2)

        count = len(self._model.residual)
        triangle = self._region.metric(self._model, np.full(count, 1 / self.score))[1]
        self._equalities = linalg.orth(self._errors.equalities()[0].T, rcond=1e-10).T
        self._basis = np.eye(size)
        if not self._corners:
            self._basis = reduce(qr_triangle(np.vstack([self._heavy(triangle), triangle])), self._sweeps)
        reduced = qr_triangle(np.vstack([self._heavy(triangle), triangle]) @ self._basis)
        heights = np.sort(np.abs(np.diag(reduced)))[: size - len(self._equalities)]
        self.noise = self.score * float(np.linalg.norm(heights)) / math.sqrt(12 * count)
        """About what a quantisation step of 1 would add to the score."""

    def _heavy(self, triangle: Array) -> Array:
        """The equalities as penalty rows: a step that breaks one is longer than any that keeps them."""
        return self._equalities * (1e7 * np.abs(triangle).max())

    def _near(self, model: Linear, bits: int, room: float, width: int) -> tuple[Array, Array, Array]:
        """Lattice points near the middle of the region, the reduced basis, and its triangle."""
        weights = np.full(len(model.residual), 1 / room)
        heavy = (
            self._heavy(self._region.metric(model, weights)[1]) if len(self._equalities) else self._equalities
        )
        step, triangle = self._region.ellipsoid(model, room, heavy)
        centre = np.ldexp(model.x if self._stay_near else model.x + step, bits)
        basis = self._basis
        if not self._corners:
            basis = basis @ reduce(qr_triangle(triangle @ basis), self._sweeps // 4)
            triangle = qr_triangle(triangle @ basis)
        whole = np.rint(centre)
        remainder = np.asarray(np.linalg.solve(basis, centre - whole), dtype=float)
        found = nearest(triangle, remainder, width, corners=self._corners)
        points = np.ldexp(whole + found @ basis.T, -bits)
        exact = keeps_equalities(self._errors.equalities(), points)
        return points[exact] if exact.any() else points, basis, triangle

    def _allowed(self, points: Array) -> Array:
        """Those points whose poles are within the limit at a few tunings."""
        target = self._target
        powers = tunings(target.tune_range, 3 * target.degree + 1)[:, None] ** np.arange(target.degree + 1)
        a = powers @ self._errors.matrices(points)
        a = np.concatenate([np.ones_like(a[..., :1]), a], axis=-1)
        return points[rows_within(a, self._radius).all(axis=1)]

    def _measured(self, points: Array, most: int) -> list[Scored]:
        """The true scores of the first `most` points that have their poles within the limit."""
        target = self._target
        found: list[Scored] = []
        for chunk in np.split(points, [2 * most]):
            for x in self._allowed(chunk)[: 2 * most]:
                if within(
                    AllPass.from_array(self._errors.matrices(x)),
                    target.tune_range,
                    self._radius,
                ):
                    found.append(self._errors.measure(x, self._origin.allpass.rotation))
                if len(found) == most:
                    return found
        return found

    def best(self, bits: int) -> AllPass | None:
        """The lowest score that is found at this word length. None if all that were tried are unstable."""
        noise = math.ldexp(self.noise, -bits)
        least = max(1e-9 * self.score, 0.02 * noise)
        room = max(0.5 * noise, least)
        width = self._width // 4
        found: list[Scored] = []
        model = self._model
        for share in (*self._rounds, None):
            points = self._near(model, bits, room, width)[0]
            points = points[:1] if self._stay_near and not self._corners else _scores(model, points, 200)[0]
            found += self._measured(points, 3 if self._rounds else 1)
            found.sort(key=lambda each: each.score)
            excess = found[0].score - self.score if found else 4 * room
            if share is None or (found and noise < 3e-4 * self.score):
                break
            room = max(share * excess, least)
            width = self._width
            model = self._errors.linearise(self._origin, *found[:3], grid=self._grid)
        return found[0].allpass if found else None

    def _costs(self, points: Array, bits: int, keep_count: bool) -> Array:
        digits = digit_counts(np.ldexp(points, bits).astype(np.int64))
        wanted = np.rint(np.ldexp(self._origin.x, bits)) != 0
        multipliers = wanted & (digits == 0) if keep_count else digits > 0
        first_tap = digits[..., self._errors.taps == 1]
        return (digits + MULTIPLIER_COST * multipliers).sum(axis=-1) + FIRST_TAP_COST * first_tap.sum(axis=-1)

    def cost(self, allpass: AllPass, bits: int, *, keep_count: bool) -> float:
        """In signed digits. A multiplier costs many; with `keep_count` it is the loss of one that does."""
        return float(self._costs(self._errors.vector(allpass), bits, keep_count))

    def cheaper(self, start: AllPass, bits: int, ceiling: float, *, keep_count: bool) -> Iterator[AllPass]:
        """All-passes that score at most `ceiling` and `cost` less than `start`, the cheapest first."""
        if self._stay_near or ceiling <= self.score:
            return
        costs = partial(self._costs, bits=bits, keep_count=keep_count)
        seen = [self._errors.measure(self._errors.vector(start), start.rotation)]
        model = self._errors.linearise(self._origin, *seen, grid=self._grid)
        pool, basis, triangle = self._near(model, bits, ceiling - self.score, 4 * self._width)
        moves = np.ldexp(nearest(triangle, np.zeros(len(basis)), self._width // 2)[1:] @ basis.T, -bits)
        good = [seen[0]]
        for _ in range(12 if self._rounds else 2):
            pool = np.vstack([pool, *(each.x + moves for each in good[-3:])])
            pool = np.unique(pool[costs(pool) < costs(good[-1].x)], axis=0)
            if not len(pool):
                break
            points, scores = _scores(model, pool, 1000)
            pool = points[scores <= ceiling]
            tried = self._measured(pool[np.argsort(costs(pool), kind="stable")], 4)
            if not tried:
                break
            within_ceiling = (each for each in tried[::-1] if each.score <= ceiling)
            good += [each for each in within_ceiling if keeps_equalities(self._errors.equalities(), each.x)]
            seen = [*seen, *tried][-12:]
            model = self._errors.linearise(self._origin, *seen, grid=self._grid)
        yield from (each.allpass for each in good[:0:-1])
