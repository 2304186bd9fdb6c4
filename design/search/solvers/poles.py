"""The solver for a cascade that is designed by moving its poles.

Its optimum is only a local one. So a kind lists polynomials after it, and they are tried wherever that is
quick.
"""

import logging
from typing import Any

import numpy as np

from ...graph.blocks import Branch
from ...graph.graph import Graph
from ...graph.pairs import pair_graph
from ...kinds.families import PlacedPoles
from ...methods.sections.factor import in_good_order
from ...methods.sections.placement import negligible, place_poles
from ...mistakes import cautious
from ...network.choice import structures_for
from ...targets import Problem
from ..sizes import Solver
from ..trials import Size, Trial

__all__ = ["PoleSolver"]

log = logging.getLogger(__name__)

_QUICK_ENOUGH = 0.9
"""A quick trial ends at this share of the error that passes, since the optimiser's grid can miss a peak."""
_POLYNOMIAL_RANGE = 2.0**12
"""If |C| varies by less than this factor round the circle, its coefficients hold the poles well."""
_QUICK_ORDER = 24
"""Up to here one polynomial is solved in a second or two, even if its poles crowd."""
_MUCH_BETTER = 2.0
"""Dividing the error by this is worth a warning."""
_AS_GOOD = 1.01
"""Errors within this factor of each other are a tie."""


def _fits_a_polynomial(graph: Graph) -> bool:
    """Whether the poles are spread so well that one polynomial's coefficients can hold them."""
    poles = np.concatenate([np.roots(each.denominator()) for each in graph.allpasses])
    z = np.exp(1j * np.append(np.angle(poles), np.linspace(0, np.pi, 64)))
    sizes = np.log(np.maximum(np.abs(z[:, None] - poles), 1e-300)).sum(axis=1)
    return bool(np.ptp(sizes) < np.log(_POLYNOMIAL_RANGE))


class PoleSolver(Solver[PlacedPoles, Trial]):
    """Solves the kind's `problems` in sections."""

    share = 0.99  # Less room would take very long coefficients.

    def solve(self, size: Size, *, quick: bool = False) -> Trial:
        found = [self._placed(problem, quick) for problem in self.keys.problems(*size)]
        return min(found, key=lambda each: each.error)

    def _placed(self, problem: Problem, quick: bool) -> Trial:
        (target,) = problem.targets
        keys = self.keys
        enough = _QUICK_ENOUGH * self.share * (target.tolerance or 0.0) if quick else 0.0
        placed = place_poles(target, enough=enough, progress=self.task.progress)
        sections = placed.sections if quick else in_good_order(placed.sections)
        graph = pair_graph([(Branch(sections), Branch(()))], problem.layout, keys.lanes, delay=problem.delay)
        # One polynomial that is as good can be built in either structure, and so leaves the choice open.
        loses_ties = len(structures_for(self.task.hardware)) > 1 and _fits_a_polynomial(graph)
        return Trial(
            keys,
            keys.with_allpasses(graph, sections),
            tolerance=target.tolerance,
            estimate=placed.error,
            rival_share=_AS_GOOD if loses_ties else 1 / _AS_GOOD,
            loses_ties=loses_ties,
            negligible=negligible(target),
        )

    def finished(self, trial: Trial) -> Trial:
        """Only a trial that passes has ended early."""
        return min(self.solve(trial.size), trial, key=lambda each: each.error) if trial.passed else trial

    def rules_out(self, later: Solver[Any, Any], found: Trial | None) -> bool:
        is_quick = self.keys.order is not None and self.keys.order <= _QUICK_ORDER
        return found is not None and not is_quick and not _fits_a_polynomial(found.graph)

    def compare_with(self, found: Trial) -> None:
        if _fits_a_polynomial(found.graph) and found.graph.multipliers == found.graph.order:
            return
        error = self.solve(found.size).error
        if _MUCH_BETTER * error < found.error:
            log.warning(
                'structure = "cascade" would lower the error at this order from %s to %s, since the '
                "coefficients of one polynomial cannot hold poles that crowd together",
                cautious(found.error, digits=3),
                cautious(error, digits=3),
            )
