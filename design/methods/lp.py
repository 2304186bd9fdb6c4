"""The dense linear programme under every minimax step."""

from dataclasses import dataclass

import numpy as np
import piqp
from scipy import linalg

from ..targets import Array
from .triangle import qr_triangle

__all__ = ["Step", "dense_solver", "minimise_peak"]


@dataclass(frozen=True, eq=False)
class Step:
    """The answer of `minimise_peak`."""

    x: Array
    peak: float
    duals: Array
    """One for each row of the peak; they sum to 1."""
    exact: bool
    """The solver converged, undamped. Without limits, no x then has a peak below `duals @ offsets`."""


def dense_solver(accuracy: float = 1e-7) -> piqp.DenseSolver:
    """An interior-point solver for a programme whose rows and columns are already well scaled."""
    solver = piqp.DenseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = accuracy
    solver.settings.max_iter = 60
    solver.settings.preconditioner_iter = 0
    return solver


def minimise_peak(
    rows: Array,
    offsets: Array,
    limits: tuple[Array, Array] | None = None,
    *,
    damping: float = 0.0,
    accuracy: float = 1e-7,
) -> Step:
    """The x with the smallest max(rows @ x + offsets), subject to G @ x <= h for `limits` = (G, h).

    Rows are one-sided: give both signs for an absolute value. Scale them so that the offsets are about 1.
    `damping` adds that much of half the mean square of all rows' changes to the objective.
    """
    count, size = rows.shape
    matrix = rows if limits is None else np.vstack([rows, limits[0]])
    bounds = -offsets if limits is None else np.concatenate([-offsets, limits[1]])
    if size == 0:
        return Step(np.zeros(0), float(offsets.max()), np.eye(1, count, int(offsets.argmax()))[0], True)

    # Powers of mu, and sinusoids on part of the axis, are far from orthogonal: solve in a basis that is.
    ridge = 1e-15 * max(float(np.abs(matrix).max()), 1e-100) * np.eye(size)
    triangle = qr_triangle(np.vstack([matrix, ridge])) / np.sqrt(len(matrix))
    constraints = np.zeros((len(matrix), size + 1), order="F")
    constraints[:, :size] = linalg.solve_triangular(triangle, matrix.T, trans="T", check_finite=False).T
    constraints[:count, size] = -1

    solver = dense_solver(accuracy)
    curvature = np.asfortranarray(np.diag(np.append(np.full(size, damping), 0.0)))
    solver.setup(curvature, np.eye(1, size + 1, size)[0], None, None, constraints, None, bounds)
    solved = solver.solve() == piqp.PIQP_SOLVED
    x = linalg.solve_triangular(triangle, np.nan_to_num(solver.result.x[:size]), check_finite=False)
    duals = np.nan_to_num(solver.result.z_u[:count])
    return Step(x, float((rows @ x + offsets).max()), duals, solved and damping == 0)
