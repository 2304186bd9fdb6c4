"""The free coefficients as one real vector, in which the phase error is a ratio of linear functions."""

import numpy as np
from scipy import linalg

from ..graph.allpass import AllPass
from ..targets import Array, PhaseTarget
from .grid import Complex, Points

__all__ = ["Slopes", "Unknowns"]


class Unknowns:
    """The vector v = (a_0, free c_pn), of which any positive multiple is the same all-pass.

    For a complex target, v holds the real and then the imaginary parts of exp(-j rotation / 2) (1, c_n).
    """

    def __init__(self, target: PhaseTarget) -> None:
        self.target = target
        powers, taps = np.nonzero(target.free)
        self._powers, self._taps = np.append(0, powers), np.append(0, taps + 1)
        self.size = len(self._taps) * (2 if target.is_complex else 1)
        self.span: Array | None = None
        """Orthonormal columns for the vectors that keep the target's equalities, if it has any."""
        if target.equalities is not None:
            matrix, values = target.equalities
            rows = np.column_stack([-values, matrix[:, target.free.ravel()]])
            self.span = linalg.null_space(rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300))

    def vector(self, allpass: AllPass) -> Array:
        values = np.append(1, allpass.matrix[self.target.free])
        if not self.target.is_complex:
            return values
        values = values * np.exp(-0.5j * allpass.rotation)
        return np.concatenate([values.real, values.imag])

    def allpass(self, vector: Array) -> AllPass:
        half = len(self._taps)
        values = vector[:half] + 1j * vector[half:] if self.target.is_complex else vector
        c = np.zeros(self.target.free.shape, dtype=values.dtype)
        c[self.target.free] = values[1:] / (values[0] or 1e-30)
        return AllPass.from_array(
            c, rotation=-2 * float(np.angle(values[0])) if self.target.is_complex else 0.0
        )

    def denominator_rows(self, w: Array, mu: Array, radius: float = 1.0) -> Complex:
        """Rows whose product with v is C(radius exp(j w), mu), up to a constant factor."""
        n = np.arange(self.target.order + 1)
        waves = np.exp(-1j * np.outer(w, n)) * radius**-n
        rows = waves[:, self._taps] * (mu[:, None] ** np.arange(self.target.degree + 1))[:, self._powers]
        return np.asarray(np.hstack([rows, 1j * rows]) if self.target.is_complex else rows, dtype=complex)

    def error_rows(self, points: Points) -> Complex:
        """Rows whose product with v has half the phase error as its angle."""
        turn = np.exp(-0.5j * (self.target.order * points.w + points.phase))
        return self.denominator_rows(points.w, points.mu).conj() * turn[:, None]

    def directions(self, normal: Array) -> Array:
        """Columns for the steps of v that keep the equalities and leave `normal @ v` as it is."""
        span = self.span
        mirror = normal.copy() if span is None else normal @ span
        mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
        others = np.eye(len(mirror))[:, 1:] - np.outer(mirror, mirror[1:]) * (2 / (mirror @ mirror))
        return others if span is None else span @ others


class Slopes:
    """Derivatives of phase, delay and poles with respect to the vector of `unknowns`."""

    def __init__(self, unknowns: Unknowns, vector: Array) -> None:
        target = unknowns.target
        self._unknowns = unknowns
        self._vector = vector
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
