"""Which filters must stay themselves under quantisation, and when one has not."""

import math

from ..evaluation.evaluation import evaluate
from ..filter.design import Design
from ..kinds import keys_of
from ..measure.distance import GIVEN_DISTANCE, response_distance
from .side_errors import CLOSED_FORM_DISTANCE

__all__ = ["allowed_distance", "departure", "plain_departure"]

PLAIN_DISTANCE = 0.01
"""A response that has moved this far is plainly another one: by 0.09 dB, 0.6 degrees, or a leak at -40 dB."""
PLAIN_GROWTH = 2.0
"""So is one whose error has grown by this factor, which is 6 dB of a stopband."""


def allowed_distance(design: Design) -> float | None:
    """How far quantisation may move the response, or None if the design's own `error` says all."""
    keys = keys_of(design)
    if keys.gives_filter:
        return GIVEN_DISTANCE
    is_fitted = keys.method in ("least-squares", "reweighted")
    is_classical = (
        not design.graph.analogue_sections and design.filter.get("family", "elliptic") != "elliptic"
    )
    return CLOSED_FORM_DISTANCE if is_fitted or is_classical else None


def departure(design: Design, quantised: Design) -> float | None:
    """How far the response has moved, if the filter had to stay itself and that is more than is allowed."""
    if own_limit := keys_of(design).error_limit:
        # The error of a pair that was split from the user's own filter is its distance from that filter.
        distance = evaluate(quantised).error
        return distance if distance > own_limit else None
    if (limit := allowed_distance(design)) is None:
        return None
    distance = response_distance(quantised.graph, design.graph)
    return distance if distance > limit else None


def plain_departure(design: Design, quantised: Design) -> float | None:
    """`departure`, if it is so large that anyone would call the result another filter."""
    if (distance := departure(design, quantised)) is None:
        return None
    before, after = evaluate(design), evaluate(quantised)
    if "attenuation_db" in before.figures:
        lost_db = before.figures["attenuation_db"] - after.figures["attenuation_db"]
        is_worse = lost_db > 20 * math.log10(PLAIN_GROWTH)
    else:
        is_worse = after.error > PLAIN_GROWTH * before.error
    return distance if distance > PLAIN_DISTANCE or is_worse else None
