"""The coefficients whose error is below a level form a polytope. This finds an ellipsoid of its shape."""

import numpy as np
from scipy import linalg

from ..filter.target import Array
from ..methods.grid import tunings
from ..methods.linear import Errors, Linear, Measured
from ..methods.poles import poles
from ..methods.triangle import qr_triangle

__all__ = ["Region"]

_POLE_WEIGHT = 4.0
"""An error's ripple is spread over several rows, and a pole's limit is only one."""


def _leash(errors: Errors, at: Measured) -> Array:
    """A triangle whose product with a step is the RMS of the step's share of C, all round the circle."""
    target = errors.target
    turns = 2 if target.is_complex else 1
    mu, w = np.meshgrid(
        tunings(target.tune_range, target.degree + 2),
        np.linspace(0, turns * np.pi, 2 * turns * target.order + 1),
    )
    waves = errors.waves(w.ravel(), mu.ravel())
    waves /= np.maximum(np.abs(1 + waves @ at.x), 1e-9)[:, None] * np.sqrt(len(waves))
    return qr_triangle(np.vstack([waves.real, waves.imag]))


def _pole_limits(errors: Errors, at: Measured) -> tuple[Array, Array]:
    """(G, h): G @ step < h keeps the outer poles within `max_pole_radius`, to first order."""
    target = errors.target
    if target.max_pole_radius is None:
        return np.zeros((0, len(at.x))), np.zeros(0)
    mu = tunings(target.tune_range, 3 * target.degree + 1)
    roots = poles(at.allpass, mu)
    row, column = np.nonzero(
        (np.abs(roots) > 0.9 * target.max_pole_radius) & (target.is_complex | (roots.imag >= 0))
    )
    outer = roots[row, column]
    waves = errors.waves(-1j * np.log(outer), mu[row])
    rows = (waves / (waves @ (errors.taps * at.x))[:, None]).real
    return rows, np.maximum(np.log(target.max_pole_radius / np.abs(outer)), 1e-9)


class Region:
    """The steps from a floating-point optimum that keep its errors and its poles within bounds."""

    def __init__(self, errors: Errors, at: Measured) -> None:
        self._leash = _leash(errors, at)
        self._pole_rows, self._pole_room = _pole_limits(errors, at)

    def metric(self, model: Linear, weights: Array, *extra: Array) -> tuple[Array, Array]:
        """The weighted errors' rows without the slide, and the triangle of all that holds a step."""
        rows = model.rows * weights[:, None]
        if model.slide is not None:
            slide = model.slide * weights
            rows = rows - np.outer(slide, slide @ rows / (slide @ slide))
        # Where the bands hardly see a step, only this keeps it small enough for the linear model.
        leash = self._leash * 2 * np.sqrt(len(rows))
        return rows, qr_triangle(np.vstack([*extra, rows, leash]))

    def ellipsoid(self, model: Linear, room: float, equalities: Array) -> tuple[Array, Array]:
        """The analytic centre of the steps that add at most `room` to the score, and the triangle there.

        `equalities` are heavy rows that a step must not disturb.
        """
        level = np.abs(model.residual).max() + room
        step, error = np.zeros(len(model.x)), model.residual
        pull = 4 * len(error) * self._leash.T
        for remaining in range(40 if len(self._pole_room) else 8, -1, -1):
            above, below = 1 / (level - error), 1 / (level + error)
            near = 1 / (self._pole_room - self._pole_rows @ step)
            weights = np.hypot(above, below)
            held = self._pole_rows * (np.sqrt(_POLE_WEIGHT) * near)[:, None]
            rows, triangle = self.metric(model, weights, equalities, held)
            push = (below - above) / weights
            gradient = rows.T @ push - _POLE_WEIGHT * self._pole_rows.T @ near - pull @ (self._leash @ step)
            whitened = linalg.solve_triangular(triangle, gradient, trans="T", check_finite=False)
            if whitened @ whitened < 0.25 or not remaining:
                return step, triangle
            newton = linalg.solve_triangular(triangle, whitened, check_finite=False)
            change = rows @ newton / weights
            if model.slide is not None:
                slide = model.slide * weights
                change += model.slide * (slide @ push) / (slide @ slide)
            used = np.concatenate([change * above, -change * below, self._pole_rows @ newton * near]).max()
            share = 0.7 / max(used, 0.7)
            step, error = step + share * newton, error + share * change
        raise AssertionError("the loop returns on its last pass")
