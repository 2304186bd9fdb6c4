"""A total delay: an all-pass that is designed for the fraction, behind a line for the whole samples."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InputError, RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design
from ..graph.line import DelayLine, noting_the_step
from ..kinds.fractional_delay import FractionalDelayKeys
from ..kinds.phases import unwrapped_phase
from ..kinds.total_delay import code_step
from ..spec.parse import Spec

__all__ = ["delay_design"]

log = logging.getLogger(__name__)

SAME_FRACTION = 0.1
"""Delays whose fractions of a sample are this close were meant to be the same."""

Designer = Callable[[Spec, bool], Design]
"""Takes a spec, and whether a missed requirement is an error."""


def delay_design(spec: Spec, designer: Designer, check: bool) -> Design:
    """Any fractional delay. `designer` makes its all-pass, from a spec that has a `range`."""
    keys = spec.filter
    assert isinstance(keys, FractionalDelayKeys)
    if keys.delay is not None:
        if (alone := _without_a_line(keys)) is not None:
            return designer(spec.replace(delay=None, range=[alone, alone]), check)
        return _total(spec, keys, designer, check)
    if not (hint := keys.total_delay_hint):
        return designer(spec, check)
    log.warning("%s", hint)
    try:
        return designer(spec, check)
    except RequirementError as error:
        raise RequirementError(f"{error}. {hint}") from None


def _without_a_line(keys: FractionalDelayKeys) -> float | None:
    """p, if the user's coefficients make the whole of a fixed total delay, where a line would add to it.

    The line leaves the all-pass its order to within half a sample, but Thiran's for 4.7 may have order 4.
    """
    if not keys.coefficients or keys.tunable:
        return None
    (allpass,) = keys.coefficients
    total = keys.tune_range[0]
    middle = keys.radians(keys.passband) / 2
    own = float(-unwrapped_phase(allpass, np.array([middle]), 0.0)[0] / middle)
    surplus = own - allpass.order - keys.fraction_range(allpass.order)[0]
    if round(surplus) == 0 or abs(surplus - round(surplus)) > SAME_FRACTION:
        return None
    lacking = round(total - own)
    if lacking == 0:
        return round(total - allpass.order, 12)
    cure = f"delay = {total - lacking:.12g}"
    raise InputError(
        f"{keys.quote('delay')}: the coefficients delay by {own:.3g} samples, and the delay line leaves an "
        f"all-pass of order {allpass.order} to delay by {own - surplus:.3g}. Use {cure} for them alone, or "
        "leave coefficients out"
    )


def _total(spec: Spec, keys: FractionalDelayKeys, designer: Designer, check: bool) -> Design:
    given_bits = spec.hardware.given("tune_bits")
    is_direct = spec.hardware.structure == "direct"
    step = 0.0
    if keys.tunable:
        step = code_step(keys.tune_range, keys.requirements, given_bits, is_direct=is_direct)

    def allpass(order: int | None, check: bool) -> Design:
        line = DelayLine.beside(order or 1, keys.tune_range, step)
        own = spec.replace(delay=None, glide=None, order=order, **keys.allpass_keys(line, order or 1))
        with noting_the_step(step if keys.has_requirement else 0):
            return designer(own, check)

    found = allpass(keys.order, check)
    if not keys.fits(found.order) or keys.fraction_range(found.order) != found.tune_range:
        # The search has chosen more order than the shortest delay has room for.
        wanted, fitting = found.order, [order for order in range(1, found.order + 1) if keys.fits(order)]
        for order in fitting[-2:]:
            with suppress(RequirementError):
                if evaluate(found := allpass(order, False)).passed:
                    break
        else:
            raise InputError(keys.too_short(wanted, f"the requirement takes order {wanted}"))
    return replace(
        found,
        line=DelayLine.beside(found.order, keys.tune_range, step),
        delay=keys.tune_range[0],
        tune_range=keys.tune_range,
        filter=keys.as_json(),
        metrics={**found.metrics, **keys.between_codes(found.metrics, step)},
    )
