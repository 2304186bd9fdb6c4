"""The dense linear programme under every minimax step: the least peak of some linear functions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import piqp
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.linalg import lapack

from ..targets import Array

__all__ = ["Penalty", "Step", "minimise_peak", "qr_triangle"]

_QR_BLOCK = 32


@dataclass(frozen=True, eq=False)
class Step:
    """The answer of `minimise_peak`."""

    x: Array
    peak: float
    duals: Array
    """One for each row of the peak; they sum to 1."""
    exact: bool
    """The solver converged, undamped. No x then has a peak below `duals @ offsets`."""


@dataclass(frozen=True, eq=False)
class Penalty:
    """A cost of `price` for each unit by which max(rows @ x + offsets) is above `floor`."""

    rows: Array
    offsets: Array
    price: float
    floor: float


def minimise_peak(
    rows: Array,
    offsets: Array,
    *,
    penalties: Sequence[Penalty] = (),
    metric: Array | None = None,
    damping: float = 0.0,
    accuracy: float = 1e-7,
) -> Step:
    """The x with the smallest max(rows @ x + offsets) + penalties + damping |metric @ x|^2 / 2.

    Rows are one-sided: give both signs for an absolute value. Scale them so that the offsets are about 1.
    Without a `metric`, the length of x is the RMS change of the rows.
    """
    count, size = rows.shape
    if size == 0:
        return Step(np.zeros(0), float(offsets.max()), np.eye(1, count, int(offsets.argmax()))[0], True)

    # Powers of mu, and sinusoids on part of the axis, are far from orthogonal: solve in a basis that is.
    lengths = rows if metric is None else metric
    ridge = 1e-15 * max(float(np.abs(lengths).max()), 1e-100) * np.eye(size)
    triangle = qr_triangle(np.vstack([lengths, ridge])) / np.sqrt(count if metric is None else 1)

    # The programme's unknowns are x in that basis, then the peak, and then the peak of each penalty.
    terms = [Penalty(rows, offsets, 1.0, -np.inf), *penalties]
    matrix = np.vstack([term.rows for term in terms])
    matrix = linalg.solve_triangular(triangle, matrix.T, trans="T", check_finite=False).T
    matrix = np.hstack([matrix, np.repeat(-np.eye(len(terms)), [len(term.rows) for term in terms], axis=0)])
    scale = np.append(np.ones(count), np.abs(matrix[count:]).max(axis=1))

    solver = piqp.DenseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = accuracy
    solver.settings.max_iter = 60
    solver.settings.preconditioner_iter = 0
    solver.setup(
        np.asfortranarray(np.diag(np.append(np.full(size, damping), np.zeros(len(terms))))),
        np.append(np.zeros(size), [term.price for term in terms]),
        G=np.asfortranarray(matrix / scale[:, None]),
        h_u=-np.concatenate([term.offsets for term in terms]) / scale,
        x_l=np.append(np.full(size, -np.inf), [term.floor for term in terms]),
    )
    solved = solver.solve() == piqp.PIQP_SOLVED
    x = linalg.solve_triangular(triangle, np.nan_to_num(solver.result.x[:size]), check_finite=False)
    duals = np.nan_to_num(solver.result.z_u[:count])
    return Step(x, float((rows @ x + offsets).max()), duals, solved and damping == 0)


def qr_triangle(matrix: ArrayLike) -> Array:
    """The R of a QR decomposition. On a tall matrix this LAPACK routine is far quicker than NumPy's."""
    tall = np.asarray(matrix, dtype=float)
    if not (size := min(tall.shape)):
        return tall[:0]
    return np.triu(lapack.dgeqrt(min(size, _QR_BLOCK), tall)[0][:size])  # pyright: ignore[reportAttributeAccessIssue]
