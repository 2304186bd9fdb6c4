"""The least RMS error of the group delay, by Gauss-Newton steps from the least-squares delay.

The paper's iteration minimises the delay error times |C|^2, plus a share of the phase error. Here each step
linearises the delay error itself. That is again a quadratic form in the coefficients, so the same solver
takes it, and keeps the poles within their limit. A limit on a peak error is a penalty on what exceeds it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....graph.allpass import AllPass
from ....progress import Progress, silent
from ....targets import Array, PhaseTarget
from ...grid import Points, delay_error, peak_error, phase_error
from ...poles import usual_radius, within
from .solver import minimise

__all__ = ["least_rms"]

MOST_STEPS = 30
SETTLED = 1e-5
"""A step that lowers the cost by less than this share is the last."""
STEP_LENGTHS = 0.5 ** np.arange(8)
"""The shares of a step that are tried in turn, until one lowers the cost."""
PRICES = 10.0 ** np.arange(1, 9)
"""The weights of the penalty, against 1 for the mean square. They rise until the limits are kept."""
AIM, ACCEPTED = 0.98, 0.995
"""Shares of a limit: where the penalty starts, and what leaves enough for rounding the coefficients."""
EDGE_SHARE = 1e-3
"""The weight of each end of an axis, where the error peaks. Without it, the integral would let a spike grow
there that is too narrow to count; with it, the result is the optimum of an even grid of 500 points too."""


@dataclass(frozen=True)
class _Penalty:
    """`price` times the mean square by which the errors exceed these levels: samples, and radians."""

    delay: float
    phase: float
    price: float


def _nodes(count: int) -> tuple[Array, Array]:
    """Gauss's points from 0 to 1 with both ends added, and their shares of a mean."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.hstack([0.0, (nodes + 1) / 2, 1.0]), np.hstack([EDGE_SHARE, weights / 2, EDGE_SHARE])


class _Fit:
    """A real target of one band on a grid, with a row for each tuning."""

    def __init__(self, target: PhaseTarget) -> None:
        self._target = target
        (band,) = target.bands
        low, high = target.tune_range
        along, tuning_shares = _nodes(5 * target.degree + 6) if low < high else (np.zeros(1), np.ones(1))
        across, frequency_shares = _nodes(6 * target.order + 32)
        self._mu = low + (high - low) * along
        self._points = Points.on(band, across, self._mu[:, None])
        self._shares = np.outer(tuning_shares, frequency_shares)

    def _excesses(self, allpass: AllPass, penalty: _Penalty) -> tuple[Array, Array, Array]:
        """The delay error, and what it and the phase error have beyond their levels."""
        delay = delay_error(allpass, self._points)
        phase = phase_error(allpass, self._points)
        return (
            delay,
            delay - np.clip(delay, -penalty.delay, penalty.delay),
            phase - np.clip(phase, -penalty.phase, penalty.phase),
        )

    def _cost(self, allpass: AllPass, penalty: _Penalty) -> float:
        delay, delay_excess, phase_excess = self._excesses(allpass, penalty)
        # A ripple's delay is about the order times its phase.
        excess = delay_excess**2 + (self._target.order * phase_excess) ** 2
        return float((self._shares * delay**2).sum() + penalty.price * excess.mean())

    def _step(self, allpass: AllPass, penalty: _Penalty) -> AllPass:
        """The minimum of the linearised cost."""
        order = self._target.order
        n = np.arange(order + 1)
        delay, delay_excess, phase_excess = self._excesses(allpass, penalty)
        price = np.sqrt(penalty.price / delay.size)
        forms = []
        for j, mu in enumerate(self._mu):
            a = allpass.denominator(mu)
            waves = np.exp(-1j * np.outer(self._points.w[j], n))
            relative = waves / (waves @ a)[:, None]
            delay_slopes = -2 * np.real(relative * (n - (relative @ (n * a))[:, None]))
            phase_slopes = -2 * np.imag(relative)
            rows = np.vstack(
                [
                    np.sqrt(self._shares[j])[:, None] * _rows(delay_slopes, delay[j]),
                    price * _rows(delay_slopes, delay_excess[j])[delay_excess[j] != 0],
                    price * order * _rows(phase_slopes, phase_excess[j])[phase_excess[j] != 0],
                ]
            )
            forms.append(rows.T @ rows)
        return minimise(self._target, self._mu, np.array(forms))

    def descend(self, allpass: AllPass, penalty: _Penalty, progress: Progress) -> AllPass:
        """The nearest minimum of the cost."""
        cost = self._cost(allpass, penalty)
        # The start may have a pole beyond the usual radius, if its fit needs one.
        radius = usual_radius(self._target)
        if not within(allpass, self._target.tune_range, radius):
            radius = self._target.max_pole_radius or 1.0
        for count in range(MOST_STEPS):
            progress(f"least RMS delay, step {count + 1}")
            move = self._step(allpass, penalty).matrix - allpass.matrix
            for length in STEP_LENGTHS:
                trial = AllPass.from_array(allpass.matrix + length * move)
                trial_cost = self._cost(trial, penalty)
                if trial_cost < cost and within(trial, self._target.tune_range, radius):
                    break
            else:
                break
            is_settled = trial_cost > (1 - SETTLED) * cost
            allpass = trial
            cost = trial_cost
            if is_settled:
                break
        return allpass


def _rows(slopes: Array, values: Array) -> Array:
    """Rows whose product with [1, a_1, ..., a_N] is the linearised value.

    No error changes when all of the a_n are scaled, so the slopes give 0 at the present coefficients.
    """
    rows = slopes.copy()
    rows[:, 0] += values
    return rows


def least_rms(target: PhaseTarget, start: AllPass, *, progress: Progress = silent) -> AllPass:
    """A local optimum within the target's limits on the peak errors, or as near to those as it comes."""
    fit = _Fit(target)
    delay_limit = target.tolerance or np.inf
    phase_limit = target.other_limit or np.inf

    def load(allpass: AllPass) -> float:
        delay = peak_error(target, allpass) / delay_limit
        return max(delay, peak_error(target, allpass, "phase") / phase_limit)

    penalty = _Penalty(AIM * delay_limit, AIM * phase_limit, 0.0)
    tried = [fit.descend(start, penalty, progress)]
    loads = [load(tried[0])]
    for price in PRICES:
        if loads[-1] <= ACCEPTED:
            break
        tried.append(fit.descend(tried[-1], replace(penalty, price=price), progress))
        loads.append(load(tried[-1]))
    return tried[int(np.argmin(loads))]
