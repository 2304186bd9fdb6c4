"""Chan, Chen and Pun, "The Design of Digital All-Pass Filters Using Second-Order Cone Programming (SOCP)".

Whether a given ripple can be had is a linear programme, so bisection finds the least. If the poles then lie
too far out, each programme also keeps |change of C| < |C| on the limiting circle: by Rouché's theorem no pole
can cross it.
"""

from collections.abc import Callable
from functools import partial

import clarabel
import numpy as np
from scipy import linalg, sparse

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import Points, Scan, phase_error, sample, tunings
from ..lp import minimise_peak
from ..minimax.correction import FLOOR
from ..poles import outer_poles, usual_radius, within
from ..start import start_within
from ..unknowns import Slopes, Unknowns

__all__ = ["applies", "solve"]

_ALPHA = 0.98
"""The share of |C| that a change may reach on the sampled circle."""
_MOST_CONE_UNKNOWNS = 200

_Programme = Callable[[Array, Array, Array, Array], tuple[Array, bool]]
"""From (rows, offsets, vector, directions): the step with the least max(rows @ step + offsets), if exact."""


def applies(target: PhaseTarget) -> bool:
    """To every phase criterion."""
    return target.criterion == "phase"


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """The minimax phase; under a radius limit that binds, the best that the cones allow."""
    unknowns = Unknowns(target)
    radius = usual_radius(target) * (1 - 1e-6)
    free = _bisect(unknowns, start_within(target, radius), 0.0, _linear, progress)
    hard_limit = (target.max_pole_radius or 1.0) * (1 - 1e-7)
    if outer_poles(target, free.allpass, hard_limit).radius < hard_limit:
        return free
    if unknowns.size > _MOST_CONE_UNKNOWNS:
        raise RequirementError(
            f'method = "socp" limits the poles of at most {_MOST_CONE_UNKNOWNS} coefficients; this filter '
            f'has {unknowns.size - 1}; use method = "minimax"'
        )
    start = start_within(target, radius, free.allpass)
    held = _bisect(unknowns, start, free.lower_bound or 0.0, partial(_cones, unknowns, radius), progress)
    return Solution(held.allpass, held.error, free.lower_bound)


def _bisect(
    unknowns: Unknowns, start: AllPass, lower: float, programme: _Programme, progress: Progress
) -> Solution:
    """Halve the gap between a ripple that `programme` cannot meet and one that it has met."""
    target = unknowns.target
    scan = Scan(target)
    grid = sample(target, 3 if target.degree else 8, target.degree + 2)
    extra = grid[:0]
    vector, best = unknowns.vector(start), start
    upper = float(np.abs(scan.peaks(partial(phase_error, start))[1]).max())
    proven, missed_by = lower, np.inf
    for count in range(120 if unknowns.size < 100 else 50):
        if upper <= max(FLOOR, lower * (1 + 5e-4)):
            break
        ripple = (lower + upper) / 2
        progress(f"bisection {count + 1}: error between {lower:.5g} and {upper:.5g}")
        points = Points.join(grid, extra)
        rows = unknowns.error_rows(points)
        rows /= np.maximum(np.abs(rows @ vector), 1e-300)[:, None]
        delta = np.tan(np.minimum(ripple / (2 * points.weight), 1.57))[:, None]
        excess = np.vstack([rows.imag / delta - rows.real, -rows.imag / delta - rows.real])
        directions = unknowns.directions(rows.real.mean(axis=0))
        step, exact = programme(excess @ directions, excess @ vector, vector, directions)
        moved = vector + directions @ step
        epsilon = float((excess @ moved).max())

        allpass = unknowns.allpass(moved)
        peaks, heights = scan.peaks(partial(phase_error, allpass))
        error = float(np.abs(heights).max())
        if error < upper:
            vector, best, upper = moved, allpass, error
        still_high = np.abs(extra.weight * phase_error(best, extra)) > 0.8 * upper
        new = np.argsort(-np.abs(heights))[: min(2 * unknowns.size, np.sum(np.abs(heights) > 0.9 * ripple))]
        extra = Points.join(extra[still_high][-6 * unknowns.size :], peaks[new])

        # Cones reach only so far from the last filter, so their "no" counts once they stop gaining.
        if epsilon > 0 and (exact or epsilon > 0.8 * missed_by):
            lower, missed_by = ripple, np.inf
            proven = ripple if exact else proven
        else:
            missed_by = epsilon if epsilon > 0 else np.inf
        if upper < lower:
            lower = max(proven, 0.9 * upper)
    return Solution(best, upper, min(proven, upper))


def _linear(rows: Array, offsets: Array, vector: Array, directions: Array) -> tuple[Array, bool]:
    step = minimise_peak(rows, offsets)
    return step.x, step.exact


def _cones(
    unknowns: Unknowns, radius: float, rows: Array, offsets: Array, vector: Array, directions: Array
) -> tuple[Array, bool]:
    target, size = unknowns.target, rows.shape[1]
    if size == 0:
        return np.zeros(0), False
    turns = 2 if target.is_complex else 1
    even = np.linspace(0, turns * np.pi, 2 * turns * target.order + 2)
    mu = tunings(target.tune_range, target.degree + 2)
    outer = outer_poles(target, unknowns.allpass(vector), radius)
    w = np.concatenate([np.tile(even, len(mu)), np.angle(outer.z)])
    at = np.concatenate([np.repeat(mu, len(even)), outer.mu])
    change = Slopes(unknowns, vector).relative(w, at, radius) @ directions

    cones = np.stack([np.zeros(change.shape), change.real, change.imag], axis=1).reshape(-1, size)
    matrix = np.vstack([rows, cones])
    basis, triangle = np.linalg.qr(np.vstack([matrix, 1e-13 * np.abs(matrix).max() * np.eye(size)]))
    epsilon = np.append(-np.ones(len(rows)), np.zeros(len(cones)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, 50
    settings.tol_gap_abs = settings.tol_feas = 1e-6
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((size + 1, size + 1)),
        np.eye(size + 1)[size],
        sparse.csc_matrix(np.column_stack([basis[: len(matrix)], epsilon])),
        np.append(-offsets, np.tile([_ALPHA, 0, 0], len(change))),
        [clarabel.NonnegativeConeT(len(rows))] + [clarabel.SecondOrderConeT(3)] * len(change),
        settings,
    ).solve()
    step = linalg.solve_triangular(triangle, np.nan_to_num(solution.x[:size]), check_finite=False)
    # The cones hold only at their samples.
    for share in 0.5 ** np.arange(6):
        if within(unknowns.allpass(vector + directions @ (share * step)), target.tune_range, radius):
            return share * step, False
    return 0 * step, False
