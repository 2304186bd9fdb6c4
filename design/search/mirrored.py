"""The cheapest Hilbert transformer with linear phase, whose band may lie to one side."""

import logging
import math
from contextlib import suppress
from dataclasses import replace

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..progress import Progress
from ..spec.parse import Spec
from .cheapest import cheapest, out_of_reach
from .sizes import Sizes, Solved

__all__ = ["cheapest_with_mirror"]

log = logging.getLogger(__name__)

PRUNED_SHARE, PRUNED_COUNT = 0.1, 8
"""Pruning takes at most about this share of a lopsided filter's coefficients, and this many more."""
COMPARED_ORDER, HARDLY_EASIER, FAR_MISS = 36, 0.7, 10
"""A band of several octaves has over 0.7 of the mirrored band's error at this order. Its stable optimum then
stays near the mirrored one at every order, so it cannot make up for ten times the allowed error."""


def _for_band_of(spec: Spec, found: Solved) -> Solved:
    design = replace(found.design, filter=spec.filter.as_json())
    return replace(found, design=design, evaluation=evaluate(design), lower_bound=None)


def _is_as_hopeless(sizes: Sizes, mirrored: Sizes, nearest: Solved) -> bool:
    """Whether the mirrored band is far out of reach, and the band alone is hardly easier."""
    if nearest.evaluation.error < FAR_MISS * (nearest.problem.targets[0].tolerance or math.inf):
        return False
    alone, both = (each.attempt(COMPARED_ORDER, 0) for each in (sizes, mirrored))
    return bool(alone and both and alone.evaluation.error > HARDLY_EASIER * both.evaluation.error)


def _without_mirror(spec: Spec, sizes: Sizes, mirrored: Sizes, progress: Progress) -> Solved:
    """The search for the band alone. If that fails too, the error names the nearer miss of the two."""
    misses = [_for_band_of(spec, each) for each in [mirrored.closest()] if each]
    if not (misses and _is_as_hopeless(sizes, mirrored, misses[0])):
        log.info("note: this band's search may take minutes; with linear_phase = false it takes seconds")
        with suppress(RequirementError):
            return cheapest(spec, sizes, progress)
        misses += filter(None, [sizes.closest()])
    raise out_of_reach(spec.filter, sizes, min(misses, key=lambda each: each.evaluation.error, default=None))


def cheapest_with_mirror(spec: Spec, wider: Spec, sizes: Sizes, progress: Progress) -> Solved:
    """`wider` has the band's mirror image too, so that every second coefficient of its filter is zero.

    That filter is quick to find, and as a rule the cheaper one. The optimum for the band alone has poles
    outside the unit circle, which makes it slow, so only the orders at which it could win are tried.
    """
    mirrored = Sizes(wider.filter, spec.name, progress)
    try:
        best = _for_band_of(spec, cheapest(wider, mirrored, progress))
    except RequirementError:
        return _without_mirror(spec, sizes, mirrored, progress)
    most = round(best.design.multipliers * (1 + PRUNED_SHARE)) + PRUNED_COUNT
    if not sizes.passes(most, 0):
        return best
    return min(cheapest(spec, sizes, progress), best, key=lambda each: each.design.multipliers)
