"""Single steps on the errors of a cascade, for a whole beam of partly rounded filters at once.

The search for short coefficients fixes one of them at a time, and moves the others to make up for it. It does
so for thousands of filters, which is too many for `local_minimum`, and one step each is enough.

The coefficients that meet a sharp spec lie in a long, thin and curved valley, which a straight step soon
leaves. So each step is followed by Gauss-Newton steps back to the errors that the linear model predicted: the
second-order correction of sequential quadratic programming.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ...targets import Array
from .errors import SectionErrors
from .programmes import furthest, least_squares, lowest_peak

__all__ = ["Steps"]


class Steps:
    """Steps of the unknowns from points near `x`, with errors in units of `scale`.

    `order` lists the unknowns so that holding the last ones leaves the best-conditioned rest. Each method
    moves only the first `free` of that list. The programmes are solved in a basis that is orthonormal at `x`,
    and have a row for each unknown that keeps its step within the linear model's reach.
    """

    def __init__(self, errors: SectionErrors, x: Array, scale: float) -> None:
        self.errors = errors
        self.scale = scale
        self._limits = np.diag(1 / errors.reach(x))
        matrix = np.vstack([errors(x[None])[1][0] / scale, self._limits])
        self.order = _best_determined_last(matrix, errors.count)
        triangle = np.linalg.qr(matrix[:, self.order] / np.sqrt(len(matrix)), mode="r")
        self._basis = linalg.solve_triangular(triangle, np.eye(len(x)))

    def _linear(self, x: Array, free: int) -> tuple[Array, Array]:
        errors, slopes = self.errors(x)
        limits = np.broadcast_to(self._limits, (len(x), *self._limits.shape))
        slopes = np.concatenate([slopes / self.scale, limits], axis=1)[..., self.order[:free]]
        errors = np.pad(errors / self.scale, [(0, 0), (0, x.shape[1])])
        return np.nan_to_num(errors), np.nan_to_num(slopes @ self._basis[:free, :free])

    def _moved(self, x: Array, step: Array) -> Array:
        free = step.shape[1]
        moved = x.copy()
        moved[:, self.order[:free]] += step @ self._basis[:free, :free].T
        return moved

    def towards(self, x: Array, wanted: Array, free: int, count: int) -> Array:
        """`count` Gauss-Newton steps towards these errors at the points of the grid."""
        for _ in range(count):
            errors, slopes = self._linear(x, free)
            errors[:, : wanted.shape[1]] -= wanted / self.scale
            x = self._moved(x, least_squares(slopes, errors))
        return x

    def lower(self, x: Array, free: int, accuracy: float) -> tuple[Array, Array]:
        """One step towards the least peak error, where it gains; and the peaks."""
        errors, slopes = self._linear(x, free)
        step = lowest_peak(slopes, errors, accuracy)
        predicted = (errors + (slopes @ step[..., None])[..., 0])[:, : -x.shape[1]] * self.scale
        moved = self.towards(self._moved(x, step), predicted, free, 1)
        before, after = self.errors.peaks(x), self.errors.peaks(moved)
        return np.where((after < before)[:, None], moved, x), np.minimum(before, after)

    def span(self, x: Array, free: int, accuracy: float) -> tuple[Array, Array]:
        """How far the last free unknown can fall and rise with no error above `scale`, as none is at `x`."""
        errors, slopes = self._linear(x, free)
        last, unit = np.eye(free)[-1], self._basis[free - 1, free - 1]
        ends = [furthest(slopes, errors, side * last, accuracy)[:, -1] * unit for side in (-1, 1)]
        return np.minimum(*ends), np.maximum(*ends)


def _best_determined_last(matrix: Array, count: int) -> NDArray[np.intp]:
    """From the end, each is the coefficient that the errors confine most while those before it are free."""
    size = matrix.shape[1]
    root = linalg.solve_triangular(np.linalg.qr(matrix, mode="r"), np.eye(size))
    left, order = list(range(count)), []
    while left:
        order.append(left.pop(int(np.argmin(np.linalg.norm(root[left], axis=1)))))
        row = root[order[-1]] / np.linalg.norm(root[order[-1]])
        root = root - np.outer(root @ row, row)
    return np.array([*range(count, size), *order[::-1]], dtype=np.intp)
