"""Differential correction: the global minimax phase error, one linear programme a step.

With Z linear in the coefficients and half the phase error as its angle, an error of at most 2 alpha means
+-Im Z cos(alpha) <= Re Z sin(alpha). Each step finds the coefficients that best meet this at a trial level,
on a working set of points that gains the error's peaks. A level that cannot be met there is a lower bound.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import Points, Scan, phase_error, sample
from ..lp import minimise_peak
from ..unknowns import Unknowns

__all__ = ["FLOOR", "Correction", "correct"]

FLOOR = 1e-9
"""Radians. A smaller phase error is not sought: the longest coefficient words could not keep it."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A vector of unknowns with the peaks of its weighted error."""

    vector: Array
    allpass: AllPass
    turned: AllPass
    """The same, with the whole turn that brings it nearest to the target as its rotation."""
    peaks: Points
    heights: Array
    error: float


class Correction:
    """A target's working set, and the steps that are taken on it."""

    def __init__(self, target: PhaseTarget) -> None:
        self.unknowns = Unknowns(target)
        self._scan = Scan(target)
        self._base = base = sample(target, 1.7, target.degree + 2)
        self._first_row = self.unknowns.error_rows(base[:1])
        self._points = Points.join(base, base)
        self._signs = np.repeat([1.0, -1.0], len(base))
        self._permanent = len(self._points)
        self._duals = np.zeros(len(self._points))
        self.floor = FLOOR * max(band.weight for band in target.bands)

    def measure(self, vector: Array) -> Trial:
        """v and -v are one all-pass, a whole turn apart in phase. This takes the one nearer to the target."""
        allpass = self.unknowns.allpass(vector)
        turned = allpass
        if np.cos(phase_error(allpass, self._base) / 2).sum() < 0:
            turned = replace(allpass, rotation=allpass.rotation + 2 * np.pi)
        if (self._first_row @ vector * np.exp(-0.5j * phase_error(turned, self._base[:1]))).real[0] < 0:
            vector = -vector
        peaks, heights = self._scan.peaks(partial(phase_error, turned))
        allpass = turned if self.unknowns.target.is_complex else allpass
        return Trial(vector, allpass, turned, peaks, heights, float(np.abs(heights).max()))

    def _errors(self, allpass: AllPass) -> Array:
        return self._signs * self._points.weight * phase_error(allpass, self._points)

    def reached(self, trial: Trial) -> float:
        """The trial's error on the working set."""
        return float(self._errors(trial.turned).max())

    def update(self, trial: Trial, level: float) -> None:
        """Take in the trial's peaks that come near `level`, and let go of old ones that are well below it."""
        keep = (self._duals > 1e-3 / self.unknowns.size) | (self._errors(trial.turned) > 0.85 * level)
        keep[: self._permanent] = True
        new = np.flatnonzero(np.abs(trial.heights) > 0.9 * level)
        most = 3 * self.unknowns.size + 20
        if len(new) > most:  # A noisy table has a peak at every knot: take the highest of each stretch.
            new = np.array([part[np.abs(trial.heights[part]).argmax()] for part in np.array_split(new, most)])
        self._points = Points.join(self._points[keep], trial.peaks[new])
        self._signs = np.concatenate([self._signs[keep], np.sign(trial.heights[new])])
        self._duals = np.concatenate([self._duals[keep], np.ones(len(new))])

    def step(self, vector: Array, level: float) -> tuple[Array, bool]:
        """The change of `vector` that best meets `level`, and whether the dual shows that none meets it."""
        rows = self.unknowns.error_rows(self._points)
        rows /= np.maximum(np.abs(rows @ vector), 1e-300)[:, None]
        alpha = np.minimum(level / (2 * self._points.weight), np.pi / 2)[:, None]
        excess = (self._signs[:, None] * rows.imag * np.cos(alpha) - rows.real * np.sin(alpha)) / alpha

        # A half-band target gives every row twice.
        signature = excess @ np.cos(np.arange(len(vector)) ** 2) * alpha[:, 0]
        offsets = excess @ vector
        distinct = np.unique(np.round(signature + 1j * offsets, 9), return_index=True)[1]
        normal = rows.real.mean(axis=0)
        directions = self.unknowns.directions(normal)
        step = minimise_peak(excess[distinct] @ directions, offsets[distinct])
        self._duals = np.zeros(len(rows))
        self._duals[distinct] = step.duals
        # Any filter that meets the level has normal @ v > 0, so only then has a multiple of it been tried.
        complete = step.exact and normal @ vector > 0.01
        return directions @ step.x, bool(complete and step.duals @ offsets[distinct] > 1e-5)


def correct(
    target: PhaseTarget,
    start: AllPass,
    *,
    gap: float = 3e-4,
    give_up_above: float = np.inf,
    enough: float = 0.0,
    progress: Progress = silent,
) -> Solution:
    """The best all-pass, stable or not, to within the share `gap` of a lower bound.

    It stops early once the bound is over `give_up_above`, or the error is down to `enough`.
    """
    work = Correction(target)
    best = trial = work.measure(work.unknowns.vector(start))
    level, bound, stalled = 0.7 * best.error, 0.0, 0
    for count in range(60):
        if best.error <= max(work.floor, enough, bound * (1 + gap)) or bound > give_up_above or stalled == 8:
            break
        progress(f"minimax step {count + 1}: error {best.error:.5g}, lower bound {bound:.5g}")
        work.update(trial, level)
        change, impossible = work.step(trial.vector, level)
        before = best.error - bound
        if impossible:
            bound = max(bound, level)
        trial = work.measure(trial.vector + change)
        reached = work.reached(trial)
        if trial.error < best.error:
            best = trial
        if reached > 2 * best.error:  # The level was so low that the step shrank |Z| instead of the error.
            work.update(trial, level)
            trial, level = best, (level + best.error) / 2
        else:
            level = min(reached, best.error) * (1 - gap / 4)
        stalled = stalled + 1 if best.error - bound > 0.99 * before else 0
    return Solution(best.allpass, best.error, min(bound, best.error))
