"""The local minimum of a model's peak error, by sequential linear programming in a trust region.

It serves every problem that is not quasi-convex: a group delay, a limit that binds, and filters in sections.
Each step minimises the peak of the linearised errors. As in Levenberg and Marquardt's method, the trust
region is a cost on the step's length, the damping, which rises when a step gains less than was predicted.
The limits are exact penalties, so the start need not keep them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..progress import Progress, silent
from ..targets import Array
from .lp import Penalty, minimise_peak
from .model import ErrorModel, Limit

__all__ = ["USUAL_GAP", "Minimum", "local_minimum"]

USUAL_GAP = 5e-4
"""This share of the error is 0.004 dB."""
_FIRST_DAMPING = 0.3
_LEAST_DAMPING = 1e-6
_MOST_DAMPING = 1e8
"""With this much, a step changes the filter by less than its rounding error."""
_PROXIMAL = 0.02
"""The cost of changing an error's shape. Most optima are not unique, and the nearest keeps its peaks."""
_LIMIT_PRICE = 50.0
"""The penalty's weight on a limit: far above what relaxing the limit could gain."""
_FIRST_POLE_PRICE = 10.0
_MOST_POLE_PRICE = 1e6
"""The poles' price starts low, so that steps can cut corners, and rises for as long as they stay outside."""
_GOOD_GAIN = 0.5
_LEAST_GAIN = 0.1
"""Shares of the predicted gain: a step below the first is corrected, and below the second refused."""
_NO_GAIN = 1e-6
"""A predicted gain below this share is the noise of the linear programme."""
_CORRECTIONS = 3
_PATIENCE = 12
"""The search ends after this many steps that bring no better filter."""


@dataclass(frozen=True, eq=False)
class Minimum:
    """The unknowns that `local_minimum` has found, and their peak error."""

    x: Array
    error: float


@dataclass(frozen=True, eq=False)
class _Trial:
    """The model's values at x, on its present grid."""

    x: Array
    errors: Array
    limits: list[Limit]

    @cached_property
    def peak(self) -> float:
        peak = float(np.abs(self.errors).max())
        return np.inf if math.isnan(peak) else max(peak, 1e-300)


class _Descent:
    """The steps of one search. They lower the merit: the logarithm of the peak error, plus the penalties."""

    def __init__(self, model: ErrorModel, free: NDArray[np.bool_]) -> None:
        self._model = model
        self._free = free
        self.damping = _FIRST_DAMPING
        self.pole_price = _FIRST_POLE_PRICE

    def trial(self, x: Array) -> _Trial:
        return _Trial(x, self._model.errors(x), self._model.limits(x))

    def _price(self, limit: Limit) -> float:
        return self.pole_price if limit.on_poles else _LIMIT_PRICE

    def merit(self, trial: _Trial, *, lenient: bool = False) -> float:
        """With `lenient`, a load within its slack costs nothing."""
        total = np.log(trial.peak)
        for limit in trial.limits:
            load = limit.loads.max() / (1 + limit.slack if lenient else 1)
            total += self._price(limit) * np.log(max(load, 1))
        return float(total)

    def _step(self, trial: _Trial, damping: float) -> tuple[_Trial, float]:
        """The best step of the linearised problem, and the merit that is predicted for it."""
        model = self._model
        directions = model.directions(trial.x)
        moves_held = directions[~self._free].any(axis=0)
        directions = directions[:, ~moves_held]
        slopes = model.slopes(trial.x)
        rows = slopes @ directions / trial.peak
        errors = trial.errors / trial.peak
        shapes = [rows]
        length = np.sqrt(damping) * model.metric(trial.x, slopes) @ directions
        penalties = []
        for limit in trial.limits:
            # In these units, a change of the peak is also that of its logarithm.
            unit = max(limit.loads.max(), 1)
            limit_rows = limit.slopes() @ directions / unit
            penalties.append(Penalty(limit_rows, limit.loads / unit, self._price(limit), floor=1 / unit))
            if not limit.on_poles:
                shapes.append(limit_rows)
        step = minimise_peak(
            np.vstack([rows, -rows]),
            np.append(errors, -errors),
            penalties=penalties,
            metric=np.vstack([*(np.sqrt(_PROXIMAL / len(each)) * each for each in shapes), length]),
            damping=1.0,
        )
        predicted = np.log(max(step.peak * trial.peak, 1e-300))
        for each in penalties:
            predicted += each.price * np.log(max((each.rows @ step.x + each.offsets).max() / each.floor, 1))
        return self.trial(trial.x + directions @ step.x), float(predicted)

    def _corrected(self, trial: _Trial, before: float, predicted: float) -> tuple[_Trial, int]:
        """Second-order corrections, and their count: short steps that recover what curvature has cost."""
        for count in range(_CORRECTIONS):
            merit = self.merit(trial)
            if not before - merit < _GOOD_GAIN * (before - predicted):
                return trial, count
            again = self._step(trial, 30 * self.damping)[0]
            if not merit - self.merit(again) > 0.2 * (merit - predicted):
                return trial, count
            trial = again
        return trial, _CORRECTIONS

    def advance(self, trial: _Trial) -> tuple[Array, float]:
        """One step that gains on the present grid, if there is one, and the merit that is within reach."""
        before = self.merit(trial)
        first_damping = self.damping
        while self.damping <= _MOST_DAMPING:
            after, predicted = self._step(trial, self.damping)
            hoped = before - predicted
            if abs(hoped) < _NO_GAIN:
                return trial.x, predicted
            after, corrections = self._corrected(after, before, predicted)
            gained = before - self.merit(after)
            if hoped > 0 and gained > _LEAST_GAIN * hoped:
                # A step that keeps its promise is not yet the end. At best the gains fall quadratically, and
                # after a step that had to be shortened they need not fall at all.
                further = gained if self.damping > first_damping else gained**2
                if gained < _GOOD_GAIN * hoped:
                    self.damping *= 1.5
                else:
                    self.damping = max(self.damping * (0.25 if corrections < 2 else 0.7), _LEAST_DAMPING)
                return after.x, min(predicted, before - gained - further)
            self.damping *= 6
        return trial.x, before


def local_minimum(
    model: ErrorModel,
    x: Array,
    *,
    steps: int,
    free: NDArray[np.bool_] | None = None,
    enough: float = 0.0,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> Minimum | None:
    """The minimum near x in which only the `free` unknowns have moved. None if its poles stay outside.

    It ends after `steps`, at an error of `enough`, or once a step promises less than the share `gap`.
    """
    descent = _Descent(model, np.ones(len(x), dtype=bool) if free is None else free)
    best: Minimum | None = None
    best_merit = np.inf
    predicted = -np.inf
    idle = 0
    for count in range(1, steps + 2):
        model.refit(x)
        trial = descent.trial(x)
        merit = descent.merit(trial, lenient=True)
        allowed = model.allows(x)
        idle = 0 if best is None or (allowed and merit < best_merit - gap / 5) else idle + 1
        if allowed and merit < best_merit:
            best = Minimum(x, trial.peak)
            best_merit = merit
        settled = merit - predicted < gap or trial.peak <= enough or descent.damping > _MOST_DAMPING
        stuck = idle > _PATIENCE or descent.pole_price > _MOST_POLE_PRICE
        if (settled and allowed) or stuck or count > steps:
            break
        if not allowed and (settled or count % 10 == 0):
            idle = 0
            descent.pole_price *= 10
            descent.damping = min(descent.damping, 1e4)
        progress(f"local minimax step {count}: error {trial.peak:.5g}")
        x, predicted = descent.advance(trial)
    return best
