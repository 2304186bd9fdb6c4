"""Many small linear programmes of one shape, solved together.

A search over coefficients needs thousands of programmes with about ten unknowns each. A general solver spends
most of its time on the call, so this is Mehrotra's predictor-corrector method with the programmes along the
first axis of every array.
"""

import numpy as np

from ...targets import Array

__all__ = ["furthest", "least_squares", "lowest_peak"]

MOST_ITERATIONS = 14
STEP_TO_BOUNDARY = 0.99
RIDGE = 1e-13
"""Keeps the normal equations regular, relative to their diagonal."""


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _inverse(normal: Array) -> Array:
    diagonal = np.einsum("bii->bi", normal)
    diagonal += RIDGE * diagonal.max(axis=1, keepdims=True, initial=0.0) + 1e-200
    return np.asarray(np.linalg.inv(normal), np.float64)


def _step_size(values: Array, changes: Array) -> Array:
    """The longest step, up to 1, that keeps every value positive."""
    return 1 / np.maximum((-changes / values).max(axis=1, keepdims=True) / STEP_TO_BOUNDARY, 1.0)


def _minimise(cost: Array, rows: Array, slack: Array, accuracy: float) -> Array:
    """The y with the least `cost @ y` for which `rows @ y <= slack`. Every slack must be positive."""
    columns = np.ascontiguousarray(rows.transpose(0, 2, 1))
    y, dual = np.zeros(columns.shape[:2]), np.full(slack.shape, 1 / slack.shape[1])
    for _ in range(MOST_ITERATIONS):
        gap = (slack * dual).sum(axis=1, keepdims=True)
        active = gap > accuracy
        if not active.any():
            break
        ratio = dual / slack
        inverse = _inverse((columns * ratio[:, None]) @ rows)
        change = _times(rows, _times(inverse, -cost))
        dual_change = ratio * change - dual
        predicted = (slack - _step_size(slack, -change) * change) * (
            dual + _step_size(dual, dual_change) * dual_change
        )
        centring = (predicted.sum(axis=1, keepdims=True) / gap) ** 3 * gap / slack.shape[1]
        aim = (centring + change * dual_change) / slack
        step = _times(inverse, -cost - _times(columns, aim))
        change = _times(rows, step)
        dual_change = aim + ratio * change - dual
        size = _step_size(slack, -change) * active
        y, slack = y + size * step, slack - size * change
        dual = dual + _step_size(dual, dual_change) * active * dual_change
    return y


def least_squares(slopes: Array, errors: Array) -> Array:
    """The steps d with the least sum of (errors + slopes @ d)^2."""
    columns = slopes.transpose(0, 2, 1)
    return -_times(_inverse(columns @ slopes), _times(columns, errors))


def lowest_peak(slopes: Array, errors: Array, accuracy: float) -> Array:
    """The steps d with the least max |errors + slopes @ d|, to about `accuracy` of the present peak."""
    scale = np.abs(errors).max(axis=1, keepdims=True) + 1e-100
    rows = np.concatenate([slopes, -slopes], axis=1)
    rows = np.concatenate([rows, -np.ones_like(rows[..., :1])], axis=2)
    slack = 1.2 - np.concatenate([errors, -errors], axis=1) / scale
    return _minimise(np.eye(rows.shape[2])[-1], rows, slack, accuracy)[:, :-1] * scale


def furthest(slopes: Array, errors: Array, direction: Array, accuracy: float) -> Array:
    """The steps d that go furthest in `direction` with |errors + slopes @ d| <= 1, which d = 0 must meet."""
    rows = np.concatenate([slopes, -slopes], axis=1)
    return _minimise(-direction, rows, 1 - np.concatenate([errors, -errors], axis=1), accuracy)
