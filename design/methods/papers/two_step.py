"""Yli-Kaakinen and Saramäki, "Approximately Linear-Phase Recursive Digital Filters with Variable Magnitude
Characteristics": polynomials through fixed designs, then non-linear minimax under the Schur-Cohn test.
"""

from functools import partial

import numpy as np
import scipy
from scipy import linalg

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import Points, Scan, phase_error, sample, tunings
from ..lp import qr_triangle
from ..minimax.correction import FLOOR
from ..poles import usual_radius, within
from ..start import start_within
from ..unknowns import Slopes, Unknowns
from .remez import equiripple

__all__ = ["applies", "solve"]

_FIXED_DESIGNS = 20
_MOST_COEFFICIENTS = 256
"""The general optimiser's time grows with the cube of this."""


def applies(target: PhaseTarget) -> bool:
    """To the phase of a real filter of moderate size."""
    return target.criterion == "phase" and not target.is_complex and target.free.sum() <= _MOST_COEFFICIENTS


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """A local minimum of the peak phase error."""
    unknowns, scan = Unknowns(target), Scan(target)
    progress("two-step: fixed designs")
    fitted = _fit_polynomials(unknowns)
    radius = target.max_pole_radius or 1.0
    if not within(fitted, target.tune_range, radius * (1 - 1e-4)):
        radius = usual_radius(target)
        fitted = start_within(target, radius * (1 - 1e-3), fitted)
    radius *= 1 - 1e-5

    grid, extra = sample(target, 2, target.degree + 2), sample(target, 1, 1)[:0]
    best, trial, reached, idle = Solution(fitted, np.inf), fitted, 0.0, 0
    reach = 1.0
    for count in range(40):
        peaks, heights = scan.peaks(partial(phase_error, trial))
        error = float(np.abs(heights).max())
        idle = 0 if error < best.error * (1 - 1e-3) else idle + 1
        if error < best.error:
            best = Solution(trial, error)
        if best.error <= FLOOR or idle == 3:
            break
        progress(f"two-step: minimax round {count + 1}, error {best.error:.5g}")
        still_high = np.abs(extra.weight * phase_error(trial, extra)) > 0.8 * reached
        extra = Points.join(extra[still_high], peaks[np.argsort(-np.abs(heights))[: 3 * unknowns.size]])
        trial, reached, settled = _minimax(unknowns, best.allpass, Points.join(grid, extra), radius, reach)
        reach *= 2 if settled else 0.25
    return best


def _fit_polynomials(unknowns: Unknowns) -> AllPass:
    """Step one: an equiripple filter at each of some tunings, and a polynomial through each coefficient."""
    target = unknowns.target
    low, high = target.tune_range
    mu = np.linspace(low, high, _FIXED_DESIGNS if low < high else 1)
    fixed = np.array([equiripple(target.held_at(at), target.order).allpass.c[0] for at in mu])
    powers = mu[:, None] ** np.arange(target.degree + 1)
    c = np.zeros(target.free.shape)
    for n, free in enumerate(target.free.T):
        c[free, n] = np.linalg.lstsq(powers[:, free], fixed[:, n])[0]
    vector, span = unknowns.vector(AllPass.from_array(c)), unknowns.span
    return unknowns.allpass(vector if span is None else span @ (vector @ span))


def _reflections(a: Array, slopes: Array) -> tuple[Array, Array]:
    """All N reflection coefficients of each row of `a`, and their derivatives, given those of `a`."""
    values, derivatives = [], []
    while a.shape[1] > 1:
        a, slopes = a / a[:, :1], (slopes - (a / a[:, :1])[..., None] * slopes[:, :1]) / a[:, :1, None]
        k, dk = a[:, -1:], slopes[:, -1:]
        values.append(k[:, 0])
        derivatives.append(dk[:, 0])
        slopes = slopes[:, :-1] - k[..., None] * slopes[:, :0:-1] - dk * a[:, :0:-1, None]
        a = a[:, :-1] - k * a[:, :0:-1]
    return np.concatenate(values), np.concatenate(derivatives)


def _minimax(
    unknowns: Unknowns, start: AllPass, points: Points, radius: float, reach: float
) -> tuple[AllPass, float, bool]:
    """Step two, on the given points: the best iterate with poles within `radius`, and its error there."""
    target, origin = unknowns.target, unknowns.vector(start)

    def errors(allpass: AllPass) -> Array:
        return points.weight * phase_error(allpass, points)

    def rows(vector: Array) -> Array:
        return points.weight[:, None] * Slopes(unknowns, vector).phase(points)

    mu = tunings(target.tune_range, 4 * target.degree + 1)
    p, n = np.nonzero(target.free)
    to_taps = np.zeros((len(mu), target.order + 1, len(origin)))
    to_taps[:, 0, 0] = 1
    to_taps[:, n + 1, np.arange(1, len(origin))] = mu[:, None] ** p * radius ** -(n + 1.0)

    peak = float(np.abs(errors(start)).max())
    axes = unknowns.directions(np.eye(len(origin))[0])
    if axes.shape[1] == 0:
        return start, peak, True
    # The optimiser starts from a unit Hessian, so it needs axes on which error and constraints change alike.
    k, dk = _reflections(to_taps @ origin, to_taps @ axes)
    error_slopes = rows(origin) @ axes * (0.3 / (peak * np.sqrt(len(points))))
    metric = np.vstack(
        [error_slopes, dk / np.sqrt(len(mu) * (1.001 - k[:, None] ** 2)), np.eye(axes.shape[1])]
    )
    axes = linalg.solve_triangular(qr_triangle(metric), axes.T, trans="T").T
    tap_slopes = to_taps @ axes
    best = Solution(start, peak)

    def room(y: Array) -> Array:
        nonlocal best
        vector = origin + axes @ y[:-1]
        allpass = unknowns.allpass(vector)
        error = errors(allpass)
        if np.abs(error).max() < best.error and within(allpass, target.tune_range, radius):
            best = Solution(allpass, float(np.abs(error).max()))
        k = _reflections(to_taps @ vector, tap_slopes[..., :0])[0]
        return np.concatenate([y[-1] - error / peak, y[-1] + error / peak, 0.999 - np.abs(k)])

    def slopes(y: Array) -> Array:
        vector = origin + axes @ y[:-1]
        error = rows(vector) @ axes / peak
        k, dk = _reflections(to_taps @ vector, tap_slopes)
        level = np.append(np.ones(2 * len(points)), np.zeros(len(k)))
        return np.column_stack([np.vstack([-error, error, -np.sign(k)[:, None] * dk]), level])

    last = np.eye(axes.shape[1] + 1)[-1]
    with np.errstate(all="ignore"):
        result = scipy.optimize.minimize(
            lambda y: (y[-1], last),
            last,
            jac=True,
            method="SLSQP",
            bounds=[(-reach, reach)] * axes.shape[1] + [(0, 2)],
            constraints={"type": "ineq", "fun": room, "jac": slopes},
            options={"maxiter": 60 if len(origin) < 100 else 15, "ftol": 1e-5},
        )
    return best.allpass, best.error, best.error <= 1.01 * peak * result.x[-1] and result.x[-1] <= 1
