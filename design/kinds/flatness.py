"""Zeros of a low-pass at the Nyquist frequency, as linear constraints on c_pn.

An all-pass of order N follows a delay D up to the power 2r of the distance from Nyquist if

    sum_n (-1)^n a_n x_n^(2i-1) = 0,   x_n = n - (N - D) / 2,   i = 1..r,   a_0 = 1.

For D = N - 1 that gives the low-pass 2r + 1 zeros there (Chan, Chen and Pun, "The Design of Digital
All-Pass Filters Using Second-Order Cone Programming").
"""

import numpy as np
from numpy.typing import NDArray

from ..graph.graph import Graph
from ..targets import Array

__all__ = ["flatness_equalities", "zeros_at_nyquist"]


def _conditions(used: NDArray[np.bool_], delay: float, count: int) -> Array:
    """Orthonormal rows over a_0..a_N that span the conditions. Plain powers would be ill-conditioned."""
    n = np.arange(len(used))
    x = n - (n[-1] - delay) / 2
    rows = np.zeros((0, len(used)))
    row = (-1.0) ** n * x * used
    for _ in range(count):
        size = np.linalg.norm(row)
        for _ in range(2):
            row = row - rows.T @ (rows @ row)
        if np.linalg.norm(row) <= 1e-12 * size:
            break
        rows = np.vstack([rows, row / np.linalg.norm(row)])
        row = rows[-1] * x**2
    return rows


def flatness_equalities(free: NDArray[np.bool_], delay: float, flatness: int) -> tuple[Array, Array] | None:
    """(E, f) with E @ c.ravel() == f. Each power of mu obeys them, so they hold at every tuning."""
    if not flatness:
        return None
    blocks, sides = [], []
    for power, row in enumerate(free):
        conditions = _conditions(np.append(power == 0, row), delay, flatness)
        block = np.zeros((len(conditions), *free.shape))
        block[:, power] = conditions[:, 1:]
        blocks.append(block.reshape(len(conditions), free.size))
        sides.append(-conditions[:, 0])
    return np.vstack(blocks), np.concatenate(sides)


def zeros_at_nyquist(graph: Graph, flatness: int) -> int:
    """How many of the wanted zeros the low-pass has at every tuning. Rounding the c_pn can move them."""
    held = flatness
    for allpass in (branch.multiplied_out() for branch in graph.branches if branch.sections):
        a = np.column_stack([np.eye(allpass.degree + 1, 1), allpass.matrix])
        conditions = _conditions(np.ones(allpass.order + 1, dtype=bool), graph.delay, flatness)
        broken = np.abs(a @ conditions.T).max(axis=0) > 1e-9
        held = min(held, int(broken.argmax()) if broken.any() else flatness)
    return 2 * held + 1
