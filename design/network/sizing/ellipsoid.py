"""Invariant ellipsoids: states that s' = a s + b x cannot leave, for any |x| <= 1 and any given (a, b).

The ellipsoid {s : s^T Q^-1 s <= 1} is invariant if each system has an alpha in (0, 1) with

    a Q a^T / (1 - alpha) + b b^T / alpha <= Q.

See Boyd, El Ghaoui, Feron and Balakrishnan, "Linear Matrix Inequalities in System and Control Theory". Here
each system has its own alpha, since a filter at 20 Hz forgets its state a thousand times more slowly than
one at 20 kHz. The search for Q proves nothing, and need not be accurate: `invariant_radius` is the proof.
"""

import clarabel
import numpy as np
from scipy import sparse
from scipy.linalg import solve_discrete_lyapunov

from ..linear import Array

RATE_SHARES = (0.4, 0.1, 0.02)
"""First guesses at alpha, as shares of the rate at which each system's slowest mode loses its energy."""
FIRST_SYSTEMS = 7
"""The solver starts with this many of the systems, evenly spread, since its time grows with their count."""
ROUNDS = 4
"""How often it is run, each time with more of the systems."""
THICKNESS = 0.01
"""Where the input hardly reaches, the ellipsoid would be so flat that other codes' states leave it."""
FLOAT_ERROR = 1e-11
"""Added to each computed eigenvalue. The matrices have norms near 1, and errors near 1e-15."""
_ALPHA_SHARES = 1 / (1 + np.exp(-np.linspace(-4, 8, 37)))


def invariant_radius(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """For each system: the radius from which on a ball is invariant, its alpha, and the norm of `a`.

    With Q = r^2 I and a a^T = V diag(l) V^T, the condition above is
    r^2 >= sum_i (V^T b)_i^2 / (alpha (1 - l_i / (1 - alpha))). The radius is infinite if the norm reaches 1.
    """
    squares, axes = np.linalg.eigh(a @ np.swapaxes(a, 1, 2))
    squares = np.maximum(squares, 0) + FLOAT_ERROR
    norm = np.sqrt(squares[:, -1])
    squares[norm >= 1] = 0
    alpha = (1 - squares[:, -1:]) * _ALPHA_SHARES
    parts = (b[:, None] @ axes) ** 2 / (1 - alpha[..., None] - squares[:, None])
    radii = np.sqrt((1 - alpha) / alpha * parts.sum(axis=2))
    best = np.arange(len(a)), radii.argmin(axis=1)
    return np.where(norm < 1, radii[best], np.inf), alpha[best], norm


def small_ellipsoid(a: Array, b: Array, c: Array) -> Array | None:
    """A basis L, with Q = L L^T, in which the rows of `c` stay small; or None if no Q is found.

    It solves for Q on a working set of the systems with each alpha held, and then for the alphas, in turn.
    """
    rates = 1 - np.abs(np.linalg.eigvals(a)).max(axis=1) ** 2
    if rates.min() <= 0:
        return None
    chosen = set(np.linspace(0, len(a) - 1, FIRST_SYSTEMS).astype(int).tolist())

    # Each state and each row of c is measured against its size with the tuning held.
    alpha = rates / 2
    held = np.array([_held_shape(a[i], b[i], alpha[i]) for i in sorted(chosen)])
    scale = np.sqrt(np.einsum("kii->ki", held).max(axis=0))
    scale = np.maximum(scale, 1e-6 * scale.max())
    sizes = np.einsum("kwi,kij,kwj->kw", c[sorted(chosen)], held, c[sorted(chosen)]).max(axis=0)
    a, b, c = a * scale / scale[:, None], b / scale, c * scale / np.sqrt(sizes + 1e-12)[:, None]

    best = None
    least = np.inf
    for share in RATE_SHARES:
        alpha = share * rates
        for _ in range(ROUNDS):
            subset = sorted(chosen)
            if (basis := _solve(a[subset], b[subset], alpha[subset], c)) is None:
                break
            inverse = np.linalg.inv(basis)
            radii, better, norms = invariant_radius(inverse @ a @ basis, b @ inverse.T)
            if (size := radii.max() * np.linalg.norm(c @ basis, axis=2).max()) < least:
                best = scale[:, None] * basis
                least = size
            chosen.add(int(np.argmax(radii if np.isfinite(size) else norms)))
            alpha = np.where(norms < 1, better, alpha)
        if best is not None:
            return best
    return None


def _held_shape(a: Array, b: Array, alpha: float) -> Array:
    return solve_discrete_lyapunov(a / np.sqrt(1 - alpha), np.outer(b, b) / alpha, method="direct")


def _solve(a: Array, b: Array, alpha: Array, c: Array) -> Array | None:
    """The Cholesky factor of the invariant Q with the least mean of c Q c^T: a semidefinite programme."""
    order = a.shape[1]
    # Clarabel takes a symmetric matrix as its upper triangle by columns, scaled to keep inner products.
    column, row = np.tril_indices(order)
    packing = np.where(row == column, 1.0, np.sqrt(2))
    unknowns = np.arange(len(row))
    units = np.zeros((len(row), order, order))
    units[unknowns, row, column] = units[unknowns, column, row] = 1.0
    matrices = []
    limits = []
    for step, drive, rate in zip(a, b, alpha, strict=True):
        growth = (step @ units @ step.T / (1 - rate) - units) / rate
        matrices.append((growth[:, row, column] * packing).T)
        limits.append(-(np.outer(drive, drive) / rate**2 + THICKNESS * np.eye(order))[row, column] * packing)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-3
    rows = c.reshape(-1, order)
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((len(row), len(row))),
        np.tensordot(units, rows.T @ rows / len(rows)),
        sparse.csc_matrix(np.vstack(matrices)),
        np.concatenate(limits),
        [clarabel.PSDTriangleConeT(order)] * len(a),
        settings,
    ).solve()
    shape = np.tensordot(np.array(solution.x), units, 1)
    if "Solved" not in str(solution.status) or np.linalg.eigvalsh(shape)[0] <= 0:
        return None
    return np.linalg.cholesky(shape)
