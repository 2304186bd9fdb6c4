"""A design as a cascade of sections, and the choice between that and one polynomial."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..errors import RequirementError
from ..evaluate.evaluation import evaluate
from ..filter.allpass import Branch
from ..filter.design import Design
from ..filter.hardware import Hardware
from ..methods.sections.factor import factored, stride
from ..network.sizing import size_words
from .result import Quantised

__all__ = ["as_cascade", "in_best_structure"]

CHEAPER = 0.8
"""A cascade has more adders and registers, so it must bring the multipliers' area down to this share."""


def _is_long(branch: Branch) -> bool:
    return any(section.order > 2 * stride(section) for section in branch.sections)


def _in_sections(branch: Branch) -> Branch:
    if not _is_long(branch):
        return branch
    (parts,) = map(factored, branch.sections)
    return replace(branch, sections=parts.sections, delay=branch.delay + parts.delay)


def as_cascade(design: Design) -> Design:
    """The same fixed, real filter in sections of order 1 and 2; a half-band one, in such sections of z^2."""
    return design.with_stages([(_in_sections(own), _in_sections(other)) for own, other in design.stages])


def in_best_structure(
    design: Design, hardware: Hardware, quantised: Callable[[Design], Quantised]
) -> Quantised:
    """`design` quantised as it is, or as a cascade if `structure` asks for one or finds it cheaper."""
    if (
        design.tunable
        or design.is_complex
        or design.prototype
        or hardware.structure not in ("cascade", "auto")
    ):
        return quantised(design)
    if hardware.structure == "cascade":
        return quantised(as_cascade(design))
    # Rounded sections cannot keep the zeros that `flatness` asks for.
    if design.filter.get("flatness") or not any(_is_long(each) for stage in design.stages for each in stage):
        return quantised(design)

    def priced(form: Design) -> tuple[float, Quantised | RequirementError]:
        """The area of the multipliers, in bits times bits."""
        try:
            found = quantised(form)
            state_bits = size_words(found.design, found.bits, hardware).state_bits
        except RequirementError as error:
            return math.inf, error
        area = found.design.multipliers * (found.bits + 1) * state_bits
        return area if evaluate(found.design).passed else math.inf, found

    (plain_area, plain), (area, cascade) = priced(design), priced(as_cascade(design))
    if isinstance(chosen := cascade if area < CHEAPER * plain_area else plain, RequirementError):
        raise chosen
    return chosen
