"""The error model of one all-pass of any order, whose denominator C is one polynomial.

The all-pass may be tunable or complex, may have equalities to keep, and may have a limit on both its phase
and its group delay. Besides the optimiser's interface, the model gives pruning and rounding the true score
of a set of coefficients, and the errors as linear functions near it.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..graph.allpass import AllPass
from ..targets import Array, PhaseTarget
from .grid import Points, Scan, delay_error, phase_error, sample, tunings
from .model import ErrorModel, Limit
from .poles import outer_poles, within
from .unknowns import Slopes, Unknowns

__all__ = ["Linear", "PolynomialErrors", "Scored"]

_OTHER_AIM = 0.99
"""The share of `other_limit` that the optimiser uses. The rest is left for rounding the coefficients."""
_POLE_ROOM = 1e-6
_TUNED_POLE_ROOM = 2e-5
"""Steps aim this share inside the radius; further with tuning, where the outermost pole's mu moves too."""


@dataclass(frozen=True, eq=False)
class Scored:
    """An all-pass with its best rotation, its coefficients as a vector, and the peaks of each error."""

    allpass: AllPass
    x: Array
    added_delay: float
    score: float
    peaks: tuple[Points, ...]


@dataclass(frozen=True, eq=False)
class Linear:
    """Near `x`, the scaled errors are `residual + rows @ (x' - x) + offset * s`, for any s.

    s is the rotation of a complex all-pass or the free delay of an equaliser; otherwise `offset` is None.
    """

    x: Array
    residual: Array
    rows: Array
    offset: Array | None


def _midrange(heights: Array, weights: Array) -> float:
    """The s with the least max|heights - s weights|."""
    shift = 0.0
    for _ in range(6):
        left = heights - shift * weights
        high, low = left.argmax(), left.argmin()
        shift += float((left[high] + left[low]) / (weights[high] + weights[low]))
    return shift


class _Criterion:
    """The error of the phase or of the group delay, over its limit, and the points that steps look at."""

    def __init__(self, target: PhaseTarget, is_phase: bool, limit: float, *, counts_turns: bool) -> None:
        self._counts_turns = counts_turns
        self._target = target
        self.is_phase = is_phase
        self.limit = limit
        self.has_offset = target.is_complex if is_phase else target.free_delay
        # Beside the peaks, a few points a ripple keep a step from spoiling the rest of the bands.
        density = 2 if is_phase == (target.criterion == "phase") else 1.5
        self.points = sample(target, density if target.degree else 4, target.degree + 2)
        self._permanent = len(self.points)

    def error(self, allpass: AllPass, added_delay: float, points: Points) -> Array:
        """Unweighted, in radians or samples."""
        if not self.is_phase:
            return delay_error(allpass, points) - added_delay
        error = phase_error(allpass, points)
        return error if self._counts_turns else error - 2 * np.pi * np.rint(error / (2 * np.pi))

    def scaled(self, allpass: AllPass, added_delay: float, points: Points) -> Array:
        return points.weight / self.limit * self.error(allpass, added_delay, points)

    def take_in(self, allpass: AllPass, added_delay: float, scan: Scan, least: float) -> None:
        """Adds the high peaks to `points`, and drops the low ones. Peaks far below `least` are not high."""
        peaks, heights = scan.peaks(partial(self.error, allpass, added_delay))
        heights = np.abs(heights) / self.limit
        values = np.abs(self.scaled(allpass, added_delay, self.points))
        level = max(min(heights.max(), values.max()), least)
        most = 3 * int(self._target.free.sum()) + 20
        keep = values > 0.9 * level
        keep[: -2 * most] = False
        keep[: self._permanent] = True
        new = np.flatnonzero(heights > 0.6 * level)
        self.points = Points.join(self.points[keep], peaks[new[np.argsort(-heights[new])[:most]]])


class PolynomialErrors(ErrorModel):
    """The errors that a target limits, each divided by its limit, so that a score of 1 just meets them all.

    `goal` is the limit on the criterion's own error; None leaves only `other_limit`. The vector x holds the
    free c_pn, and then their imaginary parts if they are complex. For the optimiser it ends with the offset,
    if there is one: the rotation of a complex all-pass, or the free delay of an equaliser.

    The optimiser gives the `radius` that the poles must keep. It may start far from the answer, so a whole
    turn of phase then counts as an error, or it would be a false minimum.
    """

    def __init__(self, target: PhaseTarget, goal: float | None, *, radius: float | None = None) -> None:
        self.target = target
        self.radius = radius or 1.0
        self._unknowns = Unknowns(target)
        self._scan = Scan(target)
        self._grid = sample(target, 4, 2 * target.degree + 3)
        self._outer_poles = lru_cache(maxsize=8)(partial(outer_poles, target, limit=self.radius))
        by_phase = target.criterion == "phase"
        self._criteria = [
            _Criterion(target, is_phase, limit, counts_turns=radius is not None)
            for is_phase, limit in ((by_phase, goal), (not by_phase, target.other_limit))
            if limit is not None
        ]
        taps = np.nonzero(target.free)[1] + 1
        self.taps = np.tile(taps, 2 if target.is_complex else 1)
        """The n of each coefficient in x."""
        self.count = len(self.taps)
        """How many of the unknowns are coefficients."""
        self.columns = np.flatnonzero(np.tile(np.append(0, taps), 2 if target.is_complex else 1))
        self._offsets = int(target.is_complex or target.free_delay)

    def vector(self, allpass: AllPass) -> Array:
        values = allpass.matrix[self.target.free]
        return np.concatenate([np.real(values), np.imag(values)]) if self.target.is_complex else values

    def matrices(self, x: Array) -> Array:
        """The (P + 1, N) matrix of each vector along the last axis."""
        half = x.shape[-1] // 2
        values = x[..., :half] + 1j * x[..., half:] if self.target.is_complex else x
        c: Any = np.zeros(x.shape[:-1] + self.target.free.shape, dtype=values.dtype)
        c[..., self.target.free] = values
        return c

    def start(self, allpass: AllPass) -> Array:
        """The x of an all-pass, with its offset: its own rotation, or the delay that suits it best."""
        x = self.vector(allpass)
        if self.target.free_delay:
            return np.append(x, self.measure(x).added_delay)
        return np.append(x, [allpass.rotation] * self._offsets)

    def filter_at(self, x: Array) -> tuple[AllPass, float]:
        """The all-pass and the added delay of an x that ends with its offset."""
        offset = float(x[self.count :].sum())
        is_complex = self.target.is_complex
        allpass = AllPass.from_array(self.matrices(x[: self.count]), rotation=offset if is_complex else 0.0)
        return allpass, 0.0 if is_complex else offset

    def jacobians(self, x: Array) -> Slopes:
        """The Jacobians at x. Their `columns` belong to the coefficients, and the others to a_0."""
        vector = np.eye(1, self._unknowns.size)[0]
        vector[self.columns] = x[: self.count]
        return Slopes(self._unknowns, vector)

    def _rows(self, criterion: _Criterion, x: Array, points: Points) -> Array:
        """The derivatives of a criterion's scaled error by each coefficient, and by the offset if any."""
        jacobians = self.jacobians(x)
        rows = (jacobians.phase if criterion.is_phase else jacobians.delay)(points)[:, self.columns]
        by_offset = criterion.has_offset * (1.0 if criterion.is_phase else -1.0)
        rows = np.hstack([rows, np.full((len(rows), self._offsets), by_offset)])
        return (points.weight / criterion.limit)[:, None] * rows

    def _by_unknown(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Rows of the Jacobians that the offset does not change, with a column for each element of x."""
        own = rows[:, self.columns]
        return np.pad(own, [(0, 0), (0, 1)]) if self._offsets else own

    # The interface of the optimiser

    def errors(self, x: Array) -> Array:
        own = self._criteria[0]
        return own.scaled(*self.filter_at(x), own.points)

    def slopes(self, x: Array) -> Array:
        own = self._criteria[0]
        return self._rows(own, x, own.points)

    @cached_property
    def _fine_scan(self) -> Scan:
        return self._scan if self.target.degree else Scan(self.target, 24)

    def refit(self, x: Array) -> None:
        for criterion, least in zip(self._criteria, (0.0, _OTHER_AIM), strict=False):
            criterion.take_in(*self.filter_at(x), self._fine_scan, least)

    def allows(self, x: Array) -> bool:
        allpass = self.filter_at(x)[0]
        if self._outer_poles(allpass).radius > self.radius:
            return False
        return within(allpass, self.target.tune_range, self.radius)

    def limits(self, x: Array) -> list[Limit]:
        allpass, added_delay = self.filter_at(x)
        limits = [self._other_limit(each, x, allpass, added_delay) for each in self._criteria[1:]]
        outer = self._outer_poles(allpass)
        if not len(outer.z):
            return limits
        # A ripple is about 1 / N wide, so that is the unit of a pole's distance from its limit.
        order = self.target.order
        room = _TUNED_POLE_ROOM if self.target.degree else _POLE_ROOM
        loads = 1 + order * np.log(np.abs(outer.z) / (self.radius * (1 - room)))

        def slopes() -> Array:
            return order * self._by_unknown(self.jacobians(x).log_radius(outer.z, outer.mu))

        return [*limits, Limit(loads, slopes, slack=order * room / 2)]

    def other_load(self, x: Array) -> float:
        """The peak of the error that is not minimised, as a share of `other_limit`; 0 without that limit."""
        errors = (partial(each.error, *self.filter_at(x)) for each in self._criteria[1:])
        peak = max((np.abs(self._fine_scan.peaks(error)[1]).max() for error in errors), default=0.0)
        return float(peak / (self.target.other_limit or 1.0))

    def _other_limit(self, other: _Criterion, x: Array, allpass: AllPass, added_delay: float) -> Limit:
        points = other.points
        loads = other.scaled(allpass, added_delay, points) / _OTHER_AIM

        def slopes() -> Array:
            rows = self._rows(other, x, points) / _OTHER_AIM
            return np.vstack([rows, -rows])

        return Limit(np.append(loads, -loads), slopes, slack=(1 - _OTHER_AIM) / 2, on_poles=False)

    def directions(self, x: Array) -> Array:
        return self._directions

    @cached_property
    def _directions(self) -> Array:
        matrix = self.equalities()[0]
        sizes = np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
        steps = linalg.null_space(matrix / sizes) if len(matrix) else np.eye(self.count)
        return linalg.block_diag(steps, np.eye(self._offsets))

    def metric(self, x: Array, slopes: Array) -> Array:
        """The RMS of C's relative change, in the bands and round a circle just outside the poles.

        That is what the linearisation neglects.
        """
        target = self.target
        mu = tunings(target.tune_range, target.degree + 1)
        w = np.linspace(0, (2 if target.is_complex else 1) * np.pi, 2 * target.order + 2)
        outermost = max(self.radius, self._outer_poles(self.filter_at(x)[0]).radius)
        circle = outermost * np.exp(0.3 / target.order)
        points = self._criteria[0].points[:: 3 if target.degree else 1]
        jacobians = self.jacobians(x)
        in_band = jacobians.relative(points.w, points.mu)
        around = jacobians.relative(np.tile(w, len(mu)), np.repeat(mu, len(w)), circle)
        change = self._by_unknown(np.vstack([rows / np.sqrt(len(rows)) for rows in (in_band, around)]))
        return np.vstack([np.real(change), np.imag(change)])

    # The linear model of pruning and rounding

    def measure(self, x: Array, rotation: float = 0.0) -> Scored:
        """The true score at x. `rotation` is a first guess of a complex all-pass's."""
        allpass = AllPass.from_array(self.matrices(x), rotation=rotation)
        added_delay = 0.0
        score = 0.0
        peaks = []
        for criterion in self._criteria:
            for points in (self._grid, None) if criterion.has_offset else ():
                error = partial(criterion.error, allpass, added_delay)
                points = points or self._scan.peaks(error)[0]
                shift = _midrange(points.weight * error(points), points.weight)
                if criterion.is_phase:
                    allpass = AllPass(allpass.c, allpass.c_imag, allpass.rotation - shift)
                else:
                    added_delay += shift
            points, heights = self._scan.peaks(partial(criterion.error, allpass, added_delay))
            score = max(score, float(np.abs(heights).max()) / criterion.limit)
            peaks.append(points[np.argsort(-np.abs(heights), kind="stable")[: 4 * len(x) + 40]])
        return Scored(allpass, x, added_delay, score, tuple(peaks))

    def linearise(self, at: Scored, *others: Scored, grid: Points | None = None) -> Linear:
        """About `at`, on a grid and on the peaks of it and of `others`."""
        residuals = []
        slopes = []
        for index, criterion in enumerate(self._criteria):
            points = Points.join(grid or self._grid, *(each.peaks[index] for each in (at, *others)))
            residuals.append(criterion.scaled(at.allpass, at.added_delay, points))
            slopes.append(self._rows(criterion, at.x, points))
        residual = np.concatenate(residuals)
        rows, by_offset = np.hsplit(np.vstack(slopes), [len(at.x)])
        offset = np.abs(by_offset).sum(axis=1)

        # A half-band target gives every row twice.
        signature = np.abs(rows @ np.cos(np.arange(len(at.x)) ** 2)) / max(
            np.abs(rows).max(initial=0), 1e-300
        )
        keep = np.unique(np.round(signature + 1j * np.abs(residual), 8), return_index=True)[1]
        return Linear(at.x, residual[keep], rows[keep], offset[keep] if offset.any() else None)

    def equalities(self) -> tuple[Array, Array]:
        """(E, f) with E @ x == f; no rows if the target has none."""
        if self.target.equalities is None:
            return np.zeros((0, self.count)), np.zeros(0)
        matrix, values = self.target.equalities
        return matrix[:, self.target.free.ravel()], values
