"""Lattice reduction, and the lattice points nearest to a given point.

The reduction is that of Lenstra, Lenstra and Lovász, with all the swaps of one parity made at once, so that
each sweep is a few array operations.
"""

import numpy as np
from scipy import linalg

from ..targets import Array

__all__ = ["nearest", "reduce"]


def reduce(triangle: Array, sweeps: int) -> Array:
    """An integer matrix U of determinant +-1 that makes the columns of `triangle @ U` nearly orthogonal."""
    size = len(triangle)
    both = np.vstack([triangle, np.eye(size)])
    r = both[:size]
    idle = 0
    for sweep in range(sweeps):
        if sweep % 8 == 0:
            _shorten(both)
        left = np.arange(sweep % 2, size - 1, 2)
        right = left + 1
        both[:, right] -= both[:, left] * np.rint(r[left, right] / r[left, left])
        left = left[r[left, right] ** 2 + r[right, right] ** 2 < 0.97 * r[left, left] ** 2]
        right = left + 1
        idle = 0 if len(left) else idle + 1
        if idle == 2 or np.abs(both[size:]).max() > 2.0**40:
            break
        both[:, left], both[:, right] = both[:, right], both[:, left]
        length = np.hypot(r[left, left], r[right, left])
        cos, sin = (r[left, left] / length)[:, None], (r[right, left] / length)[:, None]
        r[left], r[right] = cos * r[left] + sin * r[right], cos * r[right] - sin * r[left]
        r[right, left] = 0
    _shorten(both)
    return both[size:]


def _shorten(both: Array) -> None:
    """Take from each column the whole multiples of those before it."""
    for index in range(both.shape[1] - 2, -1, -1):
        multiples = np.rint(both[index, index + 1 :] / both[index, index])
        later = np.flatnonzero(multiples)
        if len(later):
            both[:, index + 1 + later] -= np.outer(both[:, index], multiples[later])


def nearest(triangle: Array, centre: Array, width: int, *, corners: bool = False) -> Array:
    """Up to `width` integer vectors k with a small |triangle @ (k - centre)|, as rows, the nearest first.

    This is a branch and bound that keeps only the `width` best branches at each depth. With `corners`,
    each element is the floor or the ceiling of the centre's.
    """
    size = len(centre)
    # Column i says how a miss in element i moves the best values of those before it.
    inverse = linalg.solve_triangular(triangle, np.eye(size), check_finite=False)
    coupling = inverse * np.diag(triangle)
    ideal = centre[:, None].copy()
    distance = np.zeros(1)
    trail = []
    for index in range(size - 1, -1, -1):
        if corners:
            choices = np.unique([np.floor(centre[index]), np.ceil(centre[index])]) + 0 * ideal[index, :, None]
        else:
            choices = np.rint(ideal[index, :, None]) + np.array([0.0, -1.0, 1.0])
        misses = (choices - ideal[index, :, None]).ravel()
        totals = np.repeat(distance, choices.shape[1]) + (triangle[index, index] * misses) ** 2
        kept = np.argpartition(totals, width)[:width] if len(totals) > width else np.arange(len(totals))
        parents, distance = kept // choices.shape[1], totals[kept]
        trail.append((parents, choices.ravel()[kept]))
        ideal = ideal[:index].take(parents, axis=1)
        ideal += coupling[:index, index, None] * misses[kept]
    points = np.empty((size, len(distance)))
    branch = np.argsort(distance, kind="stable")
    for index, (parents, values) in enumerate(reversed(trail)):
        points[index] = values[branch]
        branch = parents[branch]
    return points.T
