"""Minimax phase error with the poles kept inside a circle: a local optimum."""

import numpy as np

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import tunings
from ..poles import poles, within
from ..slopes import Slopes
from ..unknowns import Unknowns
from .correction import Correction, Trial

__all__ = ["confine"]


def _circle_limits(unknowns: Unknowns, trial: Trial, radius: float) -> tuple[Array, Array]:
    """Limits on a step D that keep Re(D / C) > -1 on the circle, so that no root of C + D crosses it."""
    target = unknowns.target
    mu = tunings(target.tune_range, 3 * target.degree + 1)
    roots = poles(trial.allpass, mu)
    row, column = np.nonzero(
        (np.abs(roots) > radius * (1 - 2 / target.order)) & (target.is_complex | (roots.imag >= 0))
    )
    near = roots[row, column]
    room = np.maximum(1 - np.abs(near) / radius, 1e-9)
    beside = np.sqrt(room / target.order)
    angles = np.angle(near) + np.array([0 * room, room, -room, beside, -beside])
    turns = 2 if target.is_complex else 1
    even = np.linspace(0, turns * np.pi, 2 * turns * target.order + 2)
    coarse = tunings(target.tune_range, target.degree + 2)
    w = np.concatenate([angles.ravel(), np.tile(even, len(coarse))])
    at = np.concatenate([np.tile(mu[row], len(angles)), np.repeat(coarse, len(even))])
    rows = -Slopes(unknowns, trial.vector).relative(w, at, radius).real
    scale = np.maximum(np.linalg.norm(rows, axis=1) * min(trial.error, 1.0), 1.0)
    return rows / scale[:, None], 0.6 / scale


def confine(
    target: PhaseTarget, start: AllPass, radius: float, *, gap: float = 3e-4, progress: Progress = silent
) -> Solution:
    """Descend from `start`, whose poles are within `radius`, until a step gains less than the share `gap`."""
    work = Correction(target)
    best = work.measure(work.unknowns.vector(start))
    work.update(best, 0.5 * best.error)
    stalled = 0
    for count in range(80 if work.unknowns.size < 200 else 25):
        if best.error <= work.floor or stalled == 4:
            break
        progress(f"minimax step {count + 1} within radius {radius:.4g}: error {best.error:.5g}")
        change, _ = work.step(
            best.vector, best.error, _circle_limits(work.unknowns, best, radius), damping=1e-4
        )
        before = best.error
        for share in 0.5 ** np.arange(8):
            vector = best.vector + share * change
            if within(work.unknowns.allpass(vector), target.tune_range, radius):
                trial = work.measure(vector)
                work.update(trial, min(work.reached(trial), best.error))
                if trial.error < best.error:
                    best = trial
                    break
        stalled = stalled + 1 if best.error > before * (1 - gap) else 0
    return Solution(best.allpass, best.error)
