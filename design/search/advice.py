"""What a spec with linear phase would take without it."""

import logging
from collections.abc import Callable

import numpy as np

from ..errors import AllpassError, RequirementError
from ..filter.design import Design
from ..kinds.free_phase import FreePhaseKeys
from ..kinds.pair import PairKeys
from ..methods.classical.pairs import elliptic_order
from ..spec.parse import Spec

__all__ = ["with_advice"]

log = logging.getLogger(__name__)

Designer = Callable[[Spec], Design]

WORTH_TELLING = 2
"""Linear phase that takes more than this many times the multipliers gets a note."""
TUNABLE_MULTIPLIERS_AN_ORDER = 1.5
"""About what the first paper's examples take with free phase."""


def _tunable_twin(keys: PairKeys) -> tuple[float, str]:
    """An estimate from the fixed filters along the range, since the search itself would take long."""
    mask, edges = keys.mask(), np.array([keys.passband, keys.stopband])
    through, stop = (np.tan((mask.tolerance or 0.0) / weight / 2) for weight in mask.weights)
    along = (keys.radians(edges + keys.tuning * mu) for mu in np.linspace(-1, 1, 9))
    order = max(elliptic_order(tuple(each), through * stop) for each in along)
    return TUNABLE_MULTIPLIERS_AN_ORDER * order, f"about order {order}, with one or two multipliers an order"


def _twin(spec: Spec, designer: Designer) -> tuple[float, str] | None:
    """The multipliers of the free-phase filter for the same requirements, and its size in words."""
    keys = spec.filter
    if not (isinstance(keys, FreePhaseKeys) and keys.linear_phase and keys.has_requirement):
        return None
    if keys.coefficients or getattr(keys, "flatness", 0):
        return None
    if keys.order and getattr(keys, "attenuation_db", True) is None:
        return None  # It asks for all the attenuation that its order gives, which has no twin.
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
    price = "for a group delay that varies across the band"
    try:
        found = design()
    except RequirementError as error:
        if twin := _twin(spec, designer):
            raise RequirementError(
                f"{error}. Or add linear_phase = false: it would take {twin[1]}, {price}"
            ) from None
        raise
    twin = _twin(spec, designer) if log.isEnabledFor(logging.INFO) else None
    if twin and found.multipliers > WORTH_TELLING * twin[0]:
        log.info(
            "note: linear phase takes %d multipliers; linear_phase = false would take %s, %s",
            *(found.multipliers, twin[1], price),
        )
    return found
