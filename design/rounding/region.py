"""The coefficients whose error is below a level form a polytope. This finds an ellipsoid of its shape."""

import numpy as np
from scipy import linalg

from ..measure.poles import poles
from ..methods.grid import tunings
from ..methods.lp import qr_triangle
from ..methods.polynomial import Linear, PolynomialErrors, Scored
from ..targets import Array

__all__ = ["Region"]

_POLE_WEIGHT = 4.0
"""A pole's weight in the barrier. Its limit is one row, where a ripple of the error has about four."""
_CENTRED = 0.25
"""The squared Newton decrement at which the centre is near enough."""
_TO_BOUNDARY = 0.7
"""The most of the way to the polytope's boundary that one Newton step goes."""


def _trust_region(errors: PolynomialErrors, at: Scored) -> Array:
    """The trust region's norm: |result @ step| is the RMS of C's relative change round the circle."""
    target = errors.target
    turns = 2 if target.is_complex else 1
    mu, w = np.meshgrid(
        tunings(target.tune_range, target.degree + 2),
        np.linspace(0, turns * np.pi, 2 * turns * target.order + 1),
    )
    rows = errors.jacobians(at.x).relative(w.ravel(), mu.ravel())[:, errors.columns] / np.sqrt(w.size)
    return qr_triangle(np.vstack([rows.real, rows.imag]))


def _pole_limits(errors: PolynomialErrors, at: Scored) -> tuple[Array, Array]:
    """(G, h): G @ step < h keeps the outer poles within `max_pole_radius`, to first order."""
    target = errors.target
    if target.max_pole_radius is None:
        return np.zeros((0, len(at.x))), np.zeros(0)
    mu = tunings(target.tune_range, 3 * target.degree + 1)
    roots = poles(at.allpass.denominator(mu))
    row, column = np.nonzero(
        (np.abs(roots) > 0.9 * target.max_pole_radius) & (target.is_complex | (roots.imag >= 0))
    )
    outer = roots[row, column]
    rows = errors.jacobians(at.x).log_radius(outer, mu[row])[:, errors.columns]
    return rows, np.maximum(np.log(target.max_pole_radius / np.abs(outer)), 1e-9)


class Region:
    """The steps from a floating-point optimum that keep its errors and its poles within bounds."""

    def __init__(self, errors: PolynomialErrors, at: Scored) -> None:
        self._trust_region = _trust_region(errors, at)
        self._pole_rows, self._pole_room = _pole_limits(errors, at)

    def metric(self, model: Linear, weights: Array, *extra: Array) -> tuple[Array, Array]:
        """The weighted Jacobian with the free offset projected out, and the Hessian's Cholesky factor."""
        rows = model.rows * weights[:, None]
        if model.offset is not None:
            offset = model.offset * weights
            rows = rows - np.outer(offset, offset @ rows / (offset @ offset))
        # Where the bands hardly see a step, only this keeps it small enough for the linear model.
        trust_region = self._trust_region * 2 * np.sqrt(len(rows))
        return rows, qr_triangle(np.vstack([*extra, rows, trust_region]))

    def ellipsoid(self, model: Linear, room: float, equalities: Array) -> tuple[Array, Array]:
        """The analytic centre of the steps that add at most `room` to the score, and the triangle there.

        `equalities` are heavy rows that a step must not disturb.
        """
        level = np.abs(model.residual).max() + room
        step, error = np.zeros(len(model.x)), model.residual
        penalty = 4 * len(error) * self._trust_region.T
        for remaining in range(40 if len(self._pole_room) else 8, -1, -1):
            above, below = 1 / (level - error), 1 / (level + error)
            near = 1 / (self._pole_room - self._pole_rows @ step)
            weights = np.hypot(above, below)
            held = self._pole_rows * (np.sqrt(_POLE_WEIGHT) * near)[:, None]
            rows, triangle = self.metric(model, weights, equalities, held)
            barrier_slope = (below - above) / weights
            gradient = (
                rows.T @ barrier_slope
                - _POLE_WEIGHT * self._pole_rows.T @ near
                - penalty @ (self._trust_region @ step)
            )
            whitened = linalg.solve_triangular(triangle, gradient, trans="T", check_finite=False)
            if whitened @ whitened < _CENTRED or not remaining:
                return step, triangle
            newton = linalg.solve_triangular(triangle, whitened, check_finite=False)
            change = rows @ newton / weights
            if model.offset is not None:
                offset = model.offset * weights
                change += model.offset * (offset @ barrier_slope) / (offset @ offset)
            used = np.concatenate([change * above, -change * below, self._pole_rows @ newton * near]).max()
            share = _TO_BOUNDARY / max(used, _TO_BOUNDARY)
            step, error = step + share * newton, error + share * change
        raise AssertionError("the loop returns on its last pass")
