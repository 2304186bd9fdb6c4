"""Local minimax, for what is not quasi-convex: a group-delay error, whether minimised or bounded.

Each step minimises the linearised peak error on a working set that gains the error's peaks. The limits on
the other error and on the poles are exact penalties, so the start need not meet them. The step is damped, as
in Levenberg and Marquardt's method, by the mean square of its relative change of C, which is what the
linearisation neglects.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import linalg

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import Points, Scan, delay_error, phase_error, sample, tunings
from ..measure import start_within
from ..poles import OuterPoles, outer_poles, usual_radius, within
from ..slopes import Slopes
from ..unknowns import Unknowns
from .correction import FLOOR
from .equaliser import cold_start
from .step import Group, descend

__all__ = ["cold_start", "refine", "solve"]

_MARGIN = 0.01
"""The share of `other_limit` that is left for rounding the coefficients."""
_OTHER_PRICE = 50.0
"""The exact penalty's weight on the other error: far above what relaxing its limit could gain."""
_FIRST_DAMPING, _MOST_DAMPING = 0.3, 1e8
"""At the most, a step changes C by less than its rounding error."""
_PROXIMAL = 0.02
"""The cost of changing the error's shape. Most optima are not unique, and the nearest keeps its peaks."""


@dataclass(frozen=True, eq=False)
class _Trial:
    vector: Array
    allpass: AllPass
    added_delay: float
    poles: OuterPoles


class _WorkingSet:
    """One error of the target, and the points at which the steps look at it."""

    def __init__(self, target: PhaseTarget, is_delay: bool, density: float) -> None:
        self.is_delay = is_delay
        self._scan = Scan(target, 24 if target.degree == 0 else 8)
        self.points = sample(target, density, target.degree + 2)
        self._permanent, self._most = len(self.points), 3 * int(target.free.sum()) + 20

    def _error(self, trial: _Trial) -> Callable[[Points], Array]:
        if self.is_delay:
            return lambda points: delay_error(trial.allpass, points) - trial.added_delay
        return lambda points: phase_error(trial.allpass, points)

    def values(self, trial: _Trial) -> Array:
        return self.points.weight * self._error(trial)(self.points)

    def rows(self, slopes: Slopes) -> Array:
        """Derivatives of `values`; the last column is for the added delay."""
        rows = slopes.delay(self.points) if self.is_delay else slopes.phase(self.points)
        return (
            np.column_stack([rows, np.full(len(rows), -float(self.is_delay))]) * self.points.weight[:, None]
        )

    def update(self, trial: _Trial, bound: float = 0.0) -> float:
        """Take in the trial's high peaks, let go of low points, and return its true peak."""
        peaks, heights = self._scan.peaks(self._error(trial))
        heights, values = np.abs(heights), np.abs(self.values(trial))
        level = max(min(heights.max(), values.max()), bound)
        keep = values > 0.9 * level
        keep[: -2 * self._most] = False
        keep[: self._permanent] = True
        new = np.flatnonzero(heights > 0.6 * level)
        self.points = Points.join(self.points[keep], peaks[new[np.argsort(-heights[new])[: self._most]]])
        return float(max(heights.max(), values.max()))


class _Descent:
    def __init__(self, target: PhaseTarget, limit: float) -> None:
        self.target, self.unknowns, self.limit = target, Unknowns(target), limit
        self.aim = limit * (1 - (1e-6 if target.degree == 0 else 2e-5))
        self.pole_price = 10.0
        is_delay = target.criterion == "group-delay"
        self.sets = [_WorkingSet(target, is_delay, 4 if target.degree == 0 else 2)]
        self.bound = (target.other_limit or np.inf) * (1 - _MARGIN)
        if target.other_limit is not None:
            self.sets.append(_WorkingSet(target, not is_delay, 4 if target.degree == 0 else 1.5))

    def trial(self, vector: Array, added_delay: float) -> _Trial:
        allpass = self.unknowns.allpass(vector)
        return _Trial(vector, allpass, added_delay, outer_poles(self.target, allpass, self.limit))

    def first(self, start: AllPass) -> _Trial:
        """`start` moved onto the target's structure, with the least change of its response."""
        target, span = self.target, self.unknowns.span
        vector = self.unknowns.vector(start)
        if span is not None:
            points = sample(target, 2, target.degree + 2)
            rows = Slopes(self.unknowns, vector).relative(points.w, points.mu)
            rows = np.vstack([rows.real, rows.imag, 1e-3 * np.eye(len(vector))])
            vector = span @ linalg.lstsq(rows @ span, rows @ vector)[0]
        trial = self.trial(vector, 0.0)
        if not target.free_delay:
            return trial
        points = sample(target, 24, target.degree + 2)
        error = delay_error(trial.allpass, points)
        return _Trial(vector, trial.allpass, float(error.max() + error.min()) / 2, trial.poles)

    def merit(self, peaks: list[float], radius: float, slack: float = 0.0) -> float:
        """What is minimised. `slack` is the share of the way from aims to limits that costs nothing."""
        total = np.log(max(peaks[0], FLOOR))
        if len(peaks) > 1:
            total += _OTHER_PRICE * np.log(max(peaks[1] / self.bound / (1 + slack * _MARGIN), 1))
        excess = max(radius / (self.aim + slack * (self.limit - self.aim)), 1)
        return float(total + self.pole_price * self.target.order * np.log(excess))

    def working_merit(self, trial: _Trial) -> float:
        return self.merit([float(np.abs(w.values(trial)).max()) for w in self.sets], trial.poles.radius)

    def step(self, trial: _Trial, damping: float) -> tuple[_Trial, float]:
        """The next trial, and the merit that the linearisation predicts for it."""
        target, slopes, outer = self.target, Slopes(self.unknowns, trial.vector), trial.poles
        mu = tunings(target.tune_range, target.degree + 1)
        even = np.linspace(0, (2 if target.is_complex else 1) * np.pi, 2 * target.order + 2)
        circle = max(self.limit, outer.radius) * np.exp(0.3 / target.order)
        inner = self.sets[0].points[:: 1 if target.degree == 0 else 3]
        in_band = slopes.relative(inner.w, inner.mu) / np.sqrt(len(inner))
        around = slopes.relative(np.tile(even, len(mu)), np.repeat(mu, len(even)), circle)
        change = np.vstack([in_band, around / np.sqrt(len(around))])
        directions = self.unknowns.directions(in_band.real.sum(axis=0))
        basis = linalg.block_diag(directions, np.ones((1, int(target.free_delay))))
        plain = basis[:-1]

        values = [each.values(trial) for each in self.sets]
        scales = [max(np.abs(v).max(), low) for v, low in zip(values, (FLOOR, self.bound), strict=False)]
        groups = [
            Group(each.rows(slopes) @ basis / scale, value / scale, price, low / scale)
            for each, value, scale, price, low in zip(
                self.sets, values, scales, (1.0, _OTHER_PRICE), (0.0, self.bound), strict=False
            )
        ]
        proximal = [group.rows * np.sqrt(_PROXIMAL / len(group.rows)) for group in groups]
        metric = np.vstack(
            [*proximal, np.sqrt(damping) * np.vstack([np.real(change), np.imag(change)]) @ plain]
        )
        constraints = np.zeros((0, basis.shape[1]))
        if len(outer.z):
            rows = target.order * slopes.log_radius(outer.z, outer.mu) @ plain
            excess = target.order * np.log(np.abs(outer.z) / self.aim)
            groups.append(Group(rows, excess, self.pole_price, 0.0, signed=True))
        if len(outer.z) and not target.is_complex and outer.radius < self.limit:
            # A conjugate pair can split on the real axis, which its slope does not foresee; C(+-limit) does.
            at = np.unique(outer.mu)
            ends = slopes.relative(np.repeat([0, np.pi], len(at)), np.tile(at, 2), self.limit)
            constraints = -ends.real @ plain / 0.999

        x = descend(groups, metric, constraints)
        peaks = [group.peak(x) * scale for group, scale in zip(groups, scales, strict=False)]
        radius = self.aim * np.exp(min(groups[-1].peak(x) / target.order, 9)) if len(outer.z) else 0.0
        move = basis @ x
        return self.trial(trial.vector + move[:-1], trial.added_delay + move[-1]), self.merit(peaks, radius)


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """`refine` from a start of its own."""
    start = cold_start(target) if target.free_delay else start_within(target, target.max_pole_radius or 1.0)
    return refine(target, start, progress=progress)


def refine(
    target: PhaseTarget, start: AllPass, *, gap: float = 5e-4, progress: Progress = silent
) -> Solution:
    """The nearest minimum of the peak error, to about the share `gap`, with the poles within their limit.

    If `other_limit` is out of reach, the result comes as near to it as it can, and its `error` is raised
    by the same share above the tolerance.
    """
    limit = usual_radius(target)
    hard_limit = target.max_pole_radius or 1 - 1e-6
    if within(start, target.tune_range, hard_limit):
        limit = min(max(limit, outer_poles(target, start, limit).radius * (1 + 1e-7)), hard_limit)
    work = _Descent(target, limit)
    trial = work.first(start)
    best: tuple[float, _Trial, list[float]] | None = None
    damping, predicted, idle = _FIRST_DAMPING, -np.inf, 0
    most = int(np.clip(15_000 / work.unknowns.size, 25, 150))
    for steps in count(1):
        peaks = [w.update(trial, low) for w, low in zip(work.sets, (0.0, work.bound), strict=False)]
        merit = work.merit(peaks, trial.poles.radius, slack=0.5)
        allowed = trial.poles.radius <= limit and within(trial.allpass, target.tune_range, limit)
        idle = 0 if best is None or (allowed and merit < best[0] - gap / 5) else idle + 1
        if allowed and (best is None or merit < best[0]):
            best = merit, trial, peaks
        settled = merit - predicted < gap or peaks[0] < FLOOR or damping > _MOST_DAMPING
        if (settled and allowed) or idle > 12 or steps > most or work.pole_price > 1e6:
            break
        if not allowed and (settled or steps % 10 == 0):
            work.pole_price, damping = 10 * work.pole_price, min(damping, 1e4)
        progress(f"local minimax step {steps}: error {peaks[0]:.5g}")
        trial, predicted, damping = _advance(work, trial, damping)
    if best is None:
        raise RequirementError(f"found no all-pass of order {target.order} with its poles within {limit:.4g}")
    _, trial, peaks = best
    error = peaks[0]
    if target.other_limit is not None and peaks[1] > target.other_limit:
        error = max(error, target.tolerance or 0.0) * peaks[1] / target.other_limit
    return Solution(trial.allpass, error, added_delay=trial.added_delay)


def _advance(work: _Descent, trial: _Trial, damping: float) -> tuple[_Trial, float, float]:
    """One step that gains on the working set. Returns it, its predicted merit and the next damping."""
    before = work.working_merit(trial)
    while damping <= _MOST_DAMPING:
        after, predicted = work.step(trial, damping)
        hoped, gained = before - predicted, before - work.working_merit(after)
        if abs(hoped) < 1e-6:
            return trial, predicted, damping
        # Second-order corrections: a few short steps recover what the curvature of the errors has cost.
        corrected = 0
        while gained < 0.5 * hoped and corrected < 3:
            again = work.step(after, 30 * damping)[0]
            regained = before - work.working_merit(again)
            if not regained > gained + 0.2 * (hoped - gained):
                break
            after, gained, corrected = again, regained, corrected + 1
        if hoped > 0 and gained > 0.1 * hoped:
            factor = 1.5 if gained < 0.5 * hoped else 0.25 if corrected < 2 else 0.7
            return after, min(predicted, before - gained), max(damping * factor, 1e-6)
        damping *= 6
    return trial, before, damping
