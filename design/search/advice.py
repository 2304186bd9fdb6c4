"""What a spec with linear phase would take without it."""

import logging
import math
from collections.abc import Callable

import numpy as np

from ..errors import AllpassError, RequirementError
from ..filter.design import Design
from ..kinds.base import FilterKeys
from ..kinds.free_phase import FreePhaseKeys
from ..kinds.pair import PairKeys
from ..methods.classical.pairs import elliptic_degree
from ..quantise.word_lengths import has_spare_ripple
from ..spec.parse import Spec
from .least_degree import discrimination

__all__ = ["free_phase_estimate", "with_advice"]

log = logging.getLogger(__name__)

Designer = Callable[[Spec], Design]

PRICE = "for a group delay that varies across the band"
WORTH_TELLING = 2
"""Linear phase that takes more than this many times the multipliers gets a note."""
TUNABLE_MULTIPLIERS_AN_ORDER = 1.5
"""About what the first paper's examples take with free phase."""


def _tunable_twin(keys: PairKeys) -> tuple[float, str]:
    """An estimate from the fixed filters along the range, since the search itself would take long."""
    shifts = keys.tuning * np.linspace(-1, 1, 9)
    through, stop = (np.tan(keys.radians(edge + shifts) / 2) for edge in (keys.passband, keys.stopband))
    order = math.ceil(elliptic_degree(float(np.max(through / stop)), discrimination(keys))) | 1
    return TUNABLE_MULTIPLIERS_AN_ORDER * order, f"about order {order}, with one or two multipliers an order"


def free_phase_estimate(keys: FilterKeys) -> str:
    """A clause to end a sentence with, for a tunable pair; else nothing."""
    if not (isinstance(keys, PairKeys) and keys.tunable and _has_twin(keys)):
        return ""
    return f"; linear_phase = false would take {_tunable_twin(keys)[1]}, {PRICE}"


def _has_twin(keys: FilterKeys) -> bool:
    """Whether the spec has linear phase, and requirements that would mean the same without it."""
    if not (isinstance(keys, FreePhaseKeys) and keys.linear_phase and keys.has_requirement):
        return False
    return not (keys.coefficients or getattr(keys, "flatness", 0) or has_spare_ripple(keys))


def _twin(spec: Spec, designer: Designer) -> tuple[float, str] | None:
    """The multipliers of the free-phase filter for the same requirements, and its size in words."""
    keys = spec.filter
    if not _has_twin(keys):
        return None
    sizes = dict.fromkeys({"order", "degree", "method", "delay"} & keys.model_fields_set)
    try:
        free = spec.replace(
            linear_phase=False, coefficient_bits=None, multipliers=None, structure=None, **sizes
        )
        if isinstance(keys, PairKeys) and keys.tunable:
            return _tunable_twin(keys)
        twin = designer(free)
    except AllpassError:
        return None
    return twin.multipliers, f"{twin.multipliers} multipliers, at order {twin.order}"


def with_advice(spec: Spec, design: Callable[[], Design], designer: Designer) -> Design:
    """`design()`, with a word on free phase if it fails or is dear. `designer` designs any other spec."""
    try:
        found = design()
    except RequirementError as error:
        if twin := _twin(spec, designer):
            raise RequirementError(
                f"{error}. Or free the phase: linear_phase = false would take {twin[1]}, {PRICE}"
            ) from None
        raise
    twin = _twin(spec, designer) if log.isEnabledFor(logging.INFO) else None
    if twin and found.multipliers > WORTH_TELLING * twin[0]:
        log.info(
            "note: linear phase takes %d multipliers; linear_phase = false would take %s, %s",
            *(found.multipliers, twin[1], PRICE),
        )
    return found
