"""The least peak of a smooth vector of errors, by sequential linear programming in a trust region."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ...targets import Array
from ..lp import minimise_peak

__all__ = ["Minimax"]

_CORRECTIONS = 3
"""Second-order corrections of a step. They let it follow the curved valleys that neighbouring poles make."""
_EXCHANGES = 3
_SMALLEST_REGION = 1e-3
"""A step that can change the error by less than this share of itself is not worth taking."""


def _peak(errors: Array) -> float:
    return float(np.nan_to_num(np.abs(errors).max(), nan=np.inf))


def _crests(values: Array) -> NDArray[np.bool_]:
    padded = np.pad(values, 1, constant_values=-np.inf)
    return (values >= padded[:-2]) & (values >= padded[2:])


@dataclass(frozen=True, eq=False)
class Minimax:
    """The problem: the x with the least max |errors(x)|, at which all `margins(x)` are positive."""

    errors: Callable[[Array], Array]
    slopes: Callable[[Array], Array]
    margins: Callable[[Array], tuple[Array, Array]]
    """The margins, and their slopes."""

    def _step(self, errors: Array, rows: Array, margins: tuple[Array, Array], region: float) -> Array:
        """The best step of the linear model, in units in which `errors` and each column's RMS are about 1."""
        box = np.vstack([np.eye(rows.shape[1]), -np.eye(rows.shape[1])]) / region
        reach = np.abs(margins[1]).sum(axis=1) * region
        close = reach > 0.5 * margins[0]
        limits = (
            np.vstack([box, -margins[1][close] / np.maximum(reach[close, None], 1e-300)]),
            np.append(np.ones(len(box)), 0.7 * margins[0][close] / np.maximum(reach[close], 1e-300)),
        )
        rows, errors = np.vstack([rows, -rows]), np.append(errors, -errors)
        # The working set starts with the crests and every third point, and gains those that a step spoils.
        working = np.convolve(_crests(errors), np.ones(3), "same") > 0
        working[::3] = True
        for _ in range(_EXCHANGES):
            step = minimise_peak(rows[working], errors[working], limits, accuracy=1e-5)
            spoilt = errors + rows @ step.x > step.peak + 0.2 * (1 - step.peak) + 1e-5
            if not spoilt.any():
                break
            working |= np.convolve(spoilt, np.ones(3), "same") > 0
        return step.x  # pyright: ignore[reportPossiblyUnboundVariable]

    def descend(
        self, x: Array, free: NDArray[np.bool_], *, steps: int, enough: float = 0.0, settled: float = 1e-3
    ) -> tuple[Array, float]:
        """A local optimum near `x` in which only the `free` elements have moved, and its peak.

        It ends after `steps`, at a peak of `enough`, or once three steps have gained less than the share
        `settled` each.
        """
        errors, region, idle = self.errors(x), 1.0, 0
        peak = _peak(errors)
        for _ in range(steps if free.any() else 0):
            if peak <= enough or idle == 3 or region < _SMALLEST_REGION:
                break
            rows = self.slopes(x)[:, free]
            sizes = np.sqrt(np.mean(rows**2, axis=0))
            unit = peak / np.maximum(sizes, 1e-9 * sizes.max())
            rows = rows * (unit / peak)
            room, room_slopes = self.margins(x)
            step = self._step(errors / peak, rows, (room, room_slopes[:, free] * unit), region)
            expected = errors + peak * (rows @ step)
            ridge = np.sqrt(len(rows)) * min(0.1 / region, 1.0) * np.eye(len(step))
            basis, triangle = np.linalg.qr(np.vstack([rows, ridge]))
            before, start = peak, x
            for _ in range(_CORRECTIONS + 1):
                trial = start.copy()
                trial[free] += unit * step
                found = self.errors(trial)
                if _peak(found) < peak and self.margins(trial)[0].min(initial=1.0) > 0:
                    x, errors, peak = trial, found, _peak(found)
                if not _peak(found - expected) > 0.1 * (before - _peak(expected)) or _peak(found) == np.inf:
                    break
                step = (
                    step
                    - linalg.solve_triangular(triangle, basis[: len(rows)].T @ (found - expected)) / before
                )
            gain, promise = before - peak, before - _peak(expected)
            if gain > 0.5 * promise and gain > 0:
                region *= 3 if np.abs(step).max() > 0.5 * region else 1
            elif gain < 0.2 * promise or gain == 0:
                region = min(region, float(np.abs(step).max())) / 3
            idle = 0 if gain > settled * before else idle + (gain > 0 or 0 <= promise < settled * before)
        return x, peak
