"""The cheapest Hilbert transformer with linear phase, whose band may lie to one side."""

from contextlib import suppress
from dataclasses import replace

from ..errors import RequirementError
from ..evaluate.evaluation import evaluate
from ..progress import Progress
from ..spec.parse import Spec
from .cheapest import cheapest
from .sizes import Sizes, Solved

__all__ = ["cheapest_with_mirror"]

PRUNED_SHARE, PRUNED_COUNT = 0.1, 8
"""Pruning takes at most about this share of a lopsided filter's coefficients, and this many more."""


def cheapest_with_mirror(spec: Spec, wider: Spec, sizes: Sizes, progress: Progress) -> Solved:
    """`wider` has the band's mirror image too, so that every second coefficient of its filter is zero.

    That filter is quick to find, and as a rule the cheaper one. The optimum for the band alone has poles
    outside the unit circle, which makes it slow, so only the orders at which it could win are tried.
    """
    best = None
    with suppress(RequirementError):
        found = cheapest(wider, Sizes(wider.filter, spec.name, progress), progress)
        design = replace(found.design, filter=spec.filter.as_json())
        best = replace(found, design=design, evaluation=evaluate(design), lower_bound=None)
    if best is None:
        return cheapest(spec, sizes, progress)
    most = round(best.design.multipliers * (1 + PRUNED_SHARE)) + PRUNED_COUNT
    if not sizes.passes(most, 0):
        return best
    return min(cheapest(spec, sizes, progress), best, key=lambda each: each.design.multipliers)
