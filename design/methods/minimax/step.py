"""One step of the local minimax: the linearised errors and limits, as a quadratic programme."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...targets import Array
from ..lp import dense_solver
from ..triangle import qr_triangle

__all__ = ["Group", "descend"]


@dataclass(frozen=True, eq=False)
class Group:
    """Linear functions `rows @ x + values`, whose peak costs `price` a unit above `floor`."""

    rows: Array
    values: Array
    price: float
    floor: float
    signed: bool = False
    """The peak is of the values as they are, and not of their magnitudes."""

    def peak(self, x: Array) -> float:
        values = self.rows @ x + self.values
        return float(np.max(values if self.signed else np.abs(values), initial=self.floor))


def descend(groups: Sequence[Group], metric: Array, constraints: Array) -> Array:
    """The x that minimises the cost of all groups plus |metric @ x|^2 / 2, with constraints @ x <= 1."""
    size, extra = metric.shape[1], len(groups)
    if size == 0:
        return np.zeros(0)
    ridge = 1e-15 * np.diag(np.linalg.norm(metric, axis=0) + 1e-100)
    triangle = qr_triangle(np.vstack([metric, ridge]))
    blocks: list[Array] = []
    bounds: list[Array] = []
    for index, group in enumerate(groups):
        rows = linalg.solve_triangular(triangle, group.rows.T, trans="T", check_finite=False).T
        level = np.tile(-np.eye(extra)[index], (len(rows), 1))
        signs = np.ones(len(rows)) if group.signed else np.where(group.values < 0, -1.0, 1.0)
        blocks.append(np.hstack([signs[:, None] * rows, level]))
        bounds.append(-signs * group.values)
        if not group.signed:
            blocks.append(np.hstack([-signs[:, None] * rows, level]))
            bounds.append(signs * group.values)
    rows = linalg.solve_triangular(triangle, constraints.T, trans="T", check_finite=False).T
    matrix = np.vstack([*blocks, np.hstack([rows, np.zeros((len(rows), extra))])])
    upper = np.concatenate([*bounds, np.ones(len(rows))])
    scale = np.maximum(np.abs(matrix).max(axis=1), 1e-12)

    solver = dense_solver()
    solver.setup(
        np.asfortranarray(np.diag(np.append(np.ones(size), np.zeros(extra)))),
        np.append(np.zeros(size), [group.price for group in groups]),
        G=np.asfortranarray(matrix / scale[:, None]),
        h_u=upper / scale,
        x_l=np.append(np.full(size, -np.inf), [group.floor for group in groups]),
    )
    solver.solve()
    return linalg.solve_triangular(triangle, np.nan_to_num(solver.result.x[:size]), check_finite=False)
