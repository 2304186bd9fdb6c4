"""Removes coefficients from a tunable pair in sections, for as long as it meets its requirement."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..methods.sections.tunable import TunablePair, Tuned
from ..targets import Array

__all__ = ["thinned"]

_TRIES = 5
"""Of the removals that the quadratic model likes best, this many are solved before a filter is given up."""
_STEPS = 12
_EASY = 0.1
"""A removal that uses less than this share of the room left is taken without a look at the others."""


def _removals(pair: TunablePair, at: Tuned) -> Iterator[tuple[Array, NDArray[np.bool_]]]:
    """Each (c, free) with one coefficient less and the rest moved to make up for it, the least harmful first.

    This is the "optimal brain surgeon" step, on the mean square of the error.
    """
    indices = np.flatnonzero(at.free)
    rows = pair.model.slopes(at.c)[:, indices]
    gram = rows.T @ rows
    inverse = np.linalg.inv(gram + 1e-6 * np.diag(np.diag(gram)) + 1e-12 * np.eye(len(gram)))
    for pick in np.argsort(at.c[indices] ** 2 / np.diag(inverse)):
        free = at.free.copy()
        free[indices[pick]] = False
        moved = at.c.copy()
        moved[indices] -= inverse[pick] * at.c[indices[pick]] / inverse[pick, pick]
        starts = [c for c in (moved * free, at.c * free) if pair.model.allows(c)]
        if starts:
            yield min(starts, key=lambda c: np.abs(pair.model.errors(c)).max()), free


def thinned(pair: TunablePair, start: Tuned, tolerance: float) -> list[Tuned]:
    """`start`, and then filters within `tolerance` that each have one coefficient less."""
    trail = [start]
    while trail[-1].count > 1:
        at, found = trail[-1], []
        for (c, free), _ in zip(_removals(pair, at), range(_TRIES), strict=False):
            easy = at.error + _EASY * (tolerance - at.error)
            found.append(pair.solve(c, free, steps=_STEPS, enough=easy))
            if found[-1].error <= easy:
                break
        best = min(found, key=lambda each: each.error, default=None)
        if best is None or best.error > tolerance:
            break
        trail.append(best)
    return trail
