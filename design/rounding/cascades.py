"""A design as a cascade of sections, and the choice between that and one polynomial."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..core.sized import size_words
from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, with_graph
from ..graph.blocks import Branch
from ..hardware import Hardware
from ..measure.distance import response_distance
from ..methods.sections.factor import factored, stride
from .departure import allowed_distance
from .result import Quantised
from .word_lengths import rounded

__all__ = ["as_cascade", "in_best_structure"]

CHEAPER = 0.8
"""A cascade has more adders and registers, so it must bring the multipliers' area down to this share."""


def _is_long(branch: Branch) -> bool:
    return any(section.order > 2 * stride(section) for section in branch.allpasses)


def _in_sections(branch: Branch) -> Branch:
    if not _is_long(branch):
        return branch
    (parts,) = map(factored, branch.allpasses)
    return replace(branch, sections=parts.sections, delay=branch.delay + parts.delay)


def as_cascade(design: Design) -> Design:
    """The same fixed, real filter in sections of order 1 and 2; a half-band one, in such sections of z^2."""
    return with_graph(
        design, design.graph.with_branches(map(_in_sections, design.graph.branches), factored=True)
    )


def _area(found: Quantised, hardware: Hardware) -> float:
    """That of the multipliers, in bits times bits."""
    state_bits = size_words(found.design, found.bits, hardware).state_bits
    return found.design.multipliers * (found.bits + 1) * state_bits


class _Priced(NamedTuple):
    area: float
    """Infinite if the structure cannot meet the spec."""
    result: Quantised | RequirementError
    stray: float = math.inf
    """By how much a filter that must stay itself has moved beyond `allowed_distance`; 0 for any other."""


def _priced(design: Design, hardware: Hardware, quantised: Callable[[Design], Quantised]) -> _Priced:
    try:
        found = quantised(design)
        if not evaluate(found.design).passed:
            return _Priced(math.inf, found)
        limit = allowed_distance(design)
        stray = max(response_distance(found.design.graph, design.graph) - limit, 0.0) if limit else 0.0
        return _Priced(_area(found, hardware), found, stray)
    except RequirementError as error:
        return _Priced(math.inf, error)


def in_best_structure(
    design: Design, hardware: Hardware, quantised: Callable[[Design], Quantised]
) -> Quantised:
    """`design` quantised as it is, or as a cascade if `structure` asks for one or finds it cheaper."""
    if (
        design.tunable
        or design.is_complex
        or design.graph.analogue_sections
        or hardware.structure not in ("cascade", "auto")
    ):
        return quantised(design)
    if hardware.structure == "cascade":
        return quantised(as_cascade(design))
    # Rounded sections cannot keep the zeros that `flatness` asks for.
    if design.filter.get("flatness") or not any(_is_long(each) for stage in design.stages for each in stage):
        return quantised(design)

    plain, cascade = _priced(design, hardware, quantised), as_cascade(design)
    if isinstance(plain.result, Quantised) and plain.stray == 0:
        if plain.result.design.allpasses == design.allpasses:
            return plain.result  # It is exact, which its factors would not be.
        # The search for a cascade's coefficients takes seconds, and plain rounding shows its width at once.
        bits = plain.result.bits
        rough = replace(cascade, allpasses=tuple(rounded(each, bits) for each in cascade.allpasses))
        with suppress(RequirementError):
            if _area(Quantised(rough, bits), hardware) > plain.area:
                return plain.result
    other = _priced(cascade, hardware, quantised)
    is_better = (other.stray, other.area) < (plain.stray, CHEAPER * plain.area)
    if isinstance(chosen := (other if is_better else plain).result, RequirementError):
        raise chosen
    return chosen
