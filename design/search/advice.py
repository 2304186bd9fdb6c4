"""What a spec with linear phase would take without it."""

import logging
import math
from collections.abc import Callable, Sequence

import numpy as np

from ..classical.pairs import elliptic_degree
from ..errors import AllpassError, RequirementError
from ..filter.design import Design
from ..kinds.base import FilterKeys
from ..kinds.free_phase import FreePhaseKeys
from ..kinds.pair import PairKeys
from ..spec.parse import Spec
from .least_degree import discrimination
from .tunable_pairs import MOST_ORDER

__all__ = ["free_phase_estimate", "with_advice"]

log = logging.getLogger(__name__)

Designer = Callable[[Spec], Design]

PRICE = "for a group delay that varies across the band"
WORTH_TELLING = 2
"""Linear phase that takes more than this many times the multipliers gets a note."""
TUNABLE_MULTIPLIERS_AN_ORDER = 1.5
"""About what the first paper's examples take with free phase."""


def _tunable_twin(keys: PairKeys) -> tuple[float, str] | None:
    """An estimate from the fixed filters along the range, since the search itself would take long.

    There is none beyond the orders that the search tries.
    """
    shifts = keys.tuning * np.linspace(-1, 1, 9)
    through, stop = (np.tan(keys.radians(edge + shifts) / 2) for edge in (keys.passband, keys.stopband))
    order = math.ceil(elliptic_degree(float(np.max(through / stop)), discrimination(keys))) | 1
    if order > MOST_ORDER:
        return None
    return TUNABLE_MULTIPLIERS_AN_ORDER * order, f"about order {order}, with one or two multipliers an order"


def free_phase_estimate(keys: FilterKeys) -> str:
    """A clause to end a sentence with, for a tunable pair; else nothing."""
    twin = isinstance(keys, PairKeys) and keys.tunable and _has_twin(keys) and _tunable_twin(keys)
    return f"; {_offer(twin[1], _linear_keys(keys))}" if twin else ""


def _linear_keys(keys: FilterKeys) -> list[str]:
    """The keys that were given for linear phase, and that free phase would refuse or read differently."""
    return [key for key in ("order", "degree", "method", "delay") if key in keys.model_fields_set]


def _offer(size: str, left_out: Sequence[str]) -> str:
    """The advice in words, with every change to the spec that it takes."""
    condition = f", if you leave out {' and '.join(left_out)}" if left_out else ""
    return f"linear_phase = false would take {size}, {PRICE}{condition}"


def _has_twin(keys: FilterKeys) -> bool:
    """Whether the spec has linear phase, and requirements that would mean the same without it."""
    if not (isinstance(keys, FreePhaseKeys) and keys.linear_phase and keys.has_requirement):
        return False
    return not (keys.coefficients or getattr(keys, "flatness", 0) or keys.has_spare_ripple)


def _twin(spec: Spec, designer: Designer) -> tuple[float, str] | None:
    """The multipliers of the free-phase filter for the same requirements, and the advice in words."""
    keys = spec.filter
    if not _has_twin(keys):
        return None
    left_out = _linear_keys(keys) + (["coefficient_bits"] if spec.hardware.coefficient_bits else [])
    try:
        free = spec.replace(linear_phase=False, multipliers=None, structure=None, **dict.fromkeys(left_out))
        if isinstance(keys, PairKeys) and keys.tunable:
            estimate = _tunable_twin(keys)
            return estimate and (estimate[0], _offer(estimate[1], left_out))
        twin = designer(free)
    except AllpassError:
        return None
    return twin.multipliers, _offer(f"{twin.multipliers} multipliers, at order {twin.order}", left_out)


def with_advice(spec: Spec, design: Callable[[], Design], designer: Designer) -> Design:
    """`design()`, with a word on free phase if it fails or is dear. `designer` designs any other spec."""
    try:
        found = design()
    except RequirementError as error:
        if twin := _twin(spec, designer):
            raise RequirementError(f"{error}. Or free the phase: {twin[1]}") from None
        raise
    twin = _twin(spec, designer) if log.isEnabledFor(logging.INFO) else None
    if twin and found.multipliers > WORTH_TELLING * twin[0]:
        log.info("note: linear phase takes %d multipliers; %s", found.multipliers, twin[1])
    return found
