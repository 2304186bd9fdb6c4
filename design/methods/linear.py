"""A target's errors as linear functions of its coefficients, for pruning and quantisation."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..graph.allpass import AllPass
from ..targets import Array, PhaseTarget
from .grid import Points, Scan, delay_error, phase_error, sample
from .slopes import Slopes
from .unknowns import Unknowns

__all__ = ["Errors", "Linear", "Scored"]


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


class Errors:
    """The errors that a target limits, each divided by its limit, so that a score of 1 just meets them all.

    `goal` is the limit on the criterion's own error; None leaves only `other_limit`. The vector x holds the
    free c_pn, and then their imaginary parts if they are complex.
    """

    def __init__(self, target: PhaseTarget, goal: float | None) -> None:
        self.target = target
        self._unknowns = Unknowns(target)
        self._scan = Scan(target)
        self._grid = sample(target, 4, 2 * target.degree + 3)
        by_phase = target.criterion == "phase"
        self._parts = [
            (is_phase, limit)
            for is_phase, limit in ((by_phase, goal), (not by_phase, target.other_limit))
            if limit is not None
        ]
        taps = np.nonzero(target.free)[1] + 1
        self.taps = np.tile(taps, 2 if target.is_complex else 1)
        """The n of each element of x."""
        self.columns = np.flatnonzero(np.tile(np.append(0, taps), 2 if target.is_complex else 1))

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

    def slopes(self, x: Array) -> Slopes:
        """The Jacobians at x. Their `columns` belong to x, and the others to a_0."""
        vector = np.eye(1, self._unknowns.size)[0]
        vector[self.columns] = x
        return Slopes(self._unknowns, vector)

    def _has_offset(self, is_phase: bool) -> bool:
        return self.target.is_complex if is_phase else self.target.free_delay

    def _error(self, is_phase: bool, allpass: AllPass, added_delay: float, points: Points) -> Array:
        if not is_phase:
            return delay_error(allpass, points) - added_delay
        error = phase_error(allpass, points)
        return error - 2 * np.pi * np.rint(error / (2 * np.pi))

    def measure(self, x: Array, rotation: float = 0.0) -> Scored:
        """The true score at x. `rotation` is a first guess of a complex all-pass's."""
        allpass, added_delay = AllPass.from_array(self.matrices(x), rotation=rotation), 0.0
        score, peaks = 0.0, []
        for is_phase, limit in self._parts:
            for points in (self._grid, None) if self._has_offset(is_phase) else ():
                error = partial(self._error, is_phase, allpass, added_delay)
                points = points or self._scan.peaks(error)[0]
                shift = _midrange(points.weight * error(points), points.weight)
                if is_phase:
                    allpass = AllPass(allpass.c, allpass.c_imag, allpass.rotation - shift)
                else:
                    added_delay += shift
            points, heights = self._scan.peaks(partial(self._error, is_phase, allpass, added_delay))
            score = max(score, float(np.abs(heights).max()) / limit)
            peaks.append(points[np.argsort(-np.abs(heights), kind="stable")[: 4 * len(x) + 40]])
        return Scored(allpass, x, added_delay, score, tuple(peaks))

    def linearise(self, at: Scored, *others: Scored, grid: Points | None = None) -> Linear:
        """About `at`, on a grid and on the peaks of it and of `others`."""
        jacobian, residuals, slopes, offsets = self.slopes(at.x), [], [], []
        for index, (is_phase, limit) in enumerate(self._parts):
            points = Points.join(grid or self._grid, *(each.peaks[index] for each in (at, *others)))
            rows = (jacobian.phase if is_phase else jacobian.delay)(points)[:, self.columns]
            scale = points.weight / limit
            residuals.append(scale * self._error(is_phase, at.allpass, at.added_delay, points))
            slopes.append(scale[:, None] * rows)
            offsets.append(scale * self._has_offset(is_phase))
        residual, rows, offset = np.concatenate(residuals), np.vstack(slopes), np.concatenate(offsets)

        # A half-band target gives every row twice.
        signature = np.abs(rows @ np.cos(np.arange(len(at.x)) ** 2)) / max(
            np.abs(rows).max(initial=0), 1e-300
        )
        keep = np.unique(np.round(signature + 1j * np.abs(residual), 8), return_index=True)[1]
        return Linear(at.x, residual[keep], rows[keep], offset[keep] if offset.any() else None)

    def equalities(self) -> tuple[Array, Array]:
        """(E, f) with E @ x == f; no rows if the target has none."""
        if self.target.equalities is None:
            return np.zeros((0, len(self.taps))), np.zeros(0)
        matrix, values = self.target.equalities
        return matrix[:, self.target.free.ravel()], values
