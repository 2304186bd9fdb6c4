"""An all-pass section that is a ratio of polynomials in z, of any order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .controls import Constant, Polynomial

__all__ = ["AllPass"]

Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class AllPass:
    """A(z, mu) = exp(j rotation) z^-N conj(C)(1/z, mu) / C(z, mu), with `c[p][n - 1]` = c_pn in

    C(z, mu) = 1 + sum_n (sum_p c_pn mu^p) z^-n.

    With `form = "reflection"` it is a real section of order 1 or 2, and the sums are its reflection
    coefficients k_n: C = 1 + k_1 z^-1, or 1 + k_1 (1 + k_2) z^-1 + k_2 z^-2. It is stable where |k_n| < 1.
    """

    c: Rows
    c_imag: Rows | None = None
    rotation: float = 0.0
    form: Literal["reflection"] | None = None

    @classmethod
    def from_array(cls, c: ArrayLike, *, rotation: float = 0.0) -> "AllPass":
        """From a (P + 1, N) array. A complex dtype makes a complex all-pass."""
        matrix = np.atleast_2d(c)

        def rows(part: NDArray[Any]) -> Rows:
            return tuple(tuple(float(value) + 0.0 for value in row) for row in part)

        return cls(
            rows(np.real(matrix)), rows(np.imag(matrix)) if np.iscomplexobj(matrix) else None, rotation
        )

    @property
    def matrix(self) -> NDArray[Any]:
        """c_pn as a (P + 1, N) array, real or complex."""
        return self._matrix.copy()

    @cached_property
    def _matrix(self) -> NDArray[Any]:
        real = np.array(self.c, dtype=float)
        return real if self.c_imag is None else real + 1j * np.array(self.c_imag)

    @property
    def order(self) -> int:
        return len(self.c[0])

    @property
    def degree(self) -> int:
        return len(self.c) - 1

    @property
    def multipliers(self) -> int:
        """The count of non-zero c_pn; a real and an imaginary part count apart."""
        return sum(value != 0 for row in self.c + (self.c_imag or ()) for value in row)

    @property
    def controls(self) -> tuple[Constant | Polynomial, ...]:
        """Where each of a real section's N weights comes from: its column of c_pn."""
        columns = zip(*self.c, strict=True)
        return tuple(Polynomial(column) if any(column[1:]) else Constant(column[0]) for column in columns)

    def denominator(self, mu: ArrayLike = 0.0) -> NDArray[Any]:
        """[1, a_1(mu), ..., a_N(mu)] along the last axis, for one mu or an array of them."""
        powers = np.asarray(mu, dtype=float)[..., None] ** np.arange(self.degree + 1)
        a = np.ones((*powers.shape[:-1], self.order + 1), dtype=self._matrix.dtype)
        a[..., 1:] = powers @ self._matrix
        if self.form and self.order == 2:
            a[..., 1] *= 1 + a[..., 2]
        return a

    def expanded(self) -> "AllPass":
        """The same all-pass with the a_n as its polynomials, which may double the degree."""
        if not self.form or self.order == 1:
            return replace(self, form=None)
        k1, k2 = self.matrix.T
        a = np.column_stack([np.convolve(k1, k2 + np.eye(1, len(k2))[0]), np.pad(k2, (0, self.degree))])
        return AllPass.from_array(a)
