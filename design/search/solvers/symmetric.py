"""The solver for polynomials that meet a stricter, symmetric spec, and so have half the multipliers.

The optimum for the lopsided spec itself has poles outside the unit circle, which makes it slow to find. So
that family is searched only where it could win.
"""

import math
from dataclasses import replace
from typing import Any

from ...kinds.families import SymmetricPolynomials
from ..sizes import Solver, Task
from ..trials import Size, Trial
from .polynomials import PolynomialSolver

__all__ = ["SymmetricSolver"]

_PRUNED_SHARE, _PRUNED_COUNT = 0.1, 8
"""Pruning takes at most about this share of a lopsided filter's coefficients, and this many more."""
_COMPARED_ORDER, _HARDLY_EASIER, _FAR_MISS = 36, 0.7, 10
"""A band of several octaves has over 0.7 of the symmetric band's error at this order. Its stable optimum then
stays near the symmetric one at every order, so it cannot make up for ten times the allowed error."""


class SymmetricSolver(PolynomialSolver):
    """Searches with the stricter keys, and answers for the spec's own."""

    def __init__(self, family: SymmetricPolynomials, task: Task) -> None:
        super().__init__(family, task)
        self.keys = task.keys.changed(**family.stricter)

    def _for_the_spec(self, trial: Trial) -> Trial:
        """With as many multipliers, a filter that was optimised for the spec itself has more to spare."""
        return replace(trial.for_keys(self.task.keys), loses_ties=True)

    def rules_out(self, later: Solver[Any, Any], found: Trial | None) -> bool:
        if found:
            return not later.passes(
                Size(round(found.graph.multipliers * (1 + _PRUNED_SHARE)) + _PRUNED_COUNT)
            )
        nearest = self.closest()
        if nearest and nearest.error >= _FAR_MISS * (nearest.tolerance or math.inf):
            lopsided = later.attempt(Size(_COMPARED_ORDER))
            symmetric = self.attempt(Size(_COMPARED_ORDER))
            if lopsided and symmetric and lopsided.error > _HARDLY_EASIER * symmetric.error:
                return True
        self.note_slow_search("this band's search")
        return False
