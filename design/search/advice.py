"""Tells the user of another spec that the kind suggests, if this one is out of reach or far dearer."""

import logging
from collections.abc import Callable

from ..errors import AllpassError, RequirementError
from ..kinds.families import Alternative
from ..spec.parse import Spec
from .trials import Trial

__all__ = ["with_advice"]

log = logging.getLogger(__name__)

WORTH_TELLING = 2
"""A filter that takes more than this many times the multipliers of the alternative gets a note."""


def with_advice(spec: Spec, design: Callable[[], Trial], search: Callable[[Spec], Trial]) -> Trial:
    """`design()`, with a word on the kind's alternative. `search` designs any other spec."""
    other = spec.filter.alternative(spec.hardware)
    if other is None:
        return design()
    try:
        found = design()
    except RequirementError as error:
        if size := _size_of(other, spec, search):
            raise RequirementError(f"{error}. Or {other.action}: {other.offer(size[1])}") from None
        raise
    size = _size_of(other, spec, search) if log.isEnabledFor(logging.INFO) else None
    multipliers = found.graph.multipliers
    if size and multipliers > WORTH_TELLING * size[0]:
        log.info("note: %s takes %d multipliers; %s", other.given_up, multipliers, other.offer(size[1]))
    return found


def _size_of(other: Alternative, spec: Spec, search: Callable[[Spec], Trial]) -> tuple[float, str] | None:
    """The alternative's multipliers and its size in words, unless the advice would not work."""
    try:
        changed = spec.replace(**other.changes)
        if other.estimate:
            return other.estimate
        graph = search(changed).graph
    except AllpassError:
        return None
    return graph.multipliers, f"{graph.multipliers} multipliers, at order {graph.order}"
