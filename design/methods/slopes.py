"""The Jacobians of an all-pass's phase, group delay and poles."""

import numpy as np

from ..targets import Array
from .grid import Complex, Points
from .unknowns import Unknowns

__all__ = ["Slopes"]


class Slopes:
    """Derivatives of phase, delay and poles with respect to the vector of `unknowns`."""

    def __init__(self, unknowns: Unknowns, vector: Array) -> None:
        target = unknowns.target
        self._unknowns, self._vector = unknowns, vector
        self._n = np.tile(np.append(0.0, np.nonzero(target.free)[1] + 1), 2 if target.is_complex else 1)

    def relative(self, w: Array, mu: Array, radius: float = 1.0) -> Complex:
        """Derivatives of log C(radius exp(j w), mu)."""
        rows = self._unknowns.denominator_rows(w, mu, radius)
        values = rows @ self._vector
        return rows / np.where(values == 0, 1e-30, values)[:, None]

    def phase(self, points: Points) -> Array:
        return -2 * self.relative(points.w, points.mu).imag

    def delay(self, points: Points) -> Array:
        rows = self.relative(points.w, points.mu)
        return -2 * (rows * (self._n - (rows @ (self._n * self._vector))[:, None])).real

    def log_radius(self, poles: Complex, mu: Array) -> Array:
        rows = self._unknowns.denominator_rows(np.angle(poles), mu) * np.abs(poles)[:, None] ** -self._n
        slope = rows @ (self._n * self._vector)
        return (rows / np.where(np.abs(slope) < 1e-14, 1e-14, slope)[:, None]).real
