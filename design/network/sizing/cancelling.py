"""The weight bits with which a transform's added zeros cancel its added poles well enough for the spec."""

import itertools
from dataclasses import replace

from ...evaluation.evaluation import evaluate
from ...evaluation.margins import response_span, worsened
from ...filter.design import Design
from ..formats import Precision
from ..words import Network
from .budget import LANE_ERROR, Bounds, bounds
from .gains import Gains

SHARE = 1e-3
"""Of the filter's own error: the stored attenuation then stays true to 0.01 dB."""
NEGLIGIBLE = 1e-10
"""A distance that counts as none, even where the filter meets its spec with no margin."""
EXACT_SIGNALS = 200
"""With so many guard bits, all of the error is that of the weights."""


def with_cancelling_counted(
    design: Design, network: Network, gains: Gains, least: Precision
) -> tuple[Precision, Bounds]:
    """The fewest weight bits, from those of `least` up, with which the rounded network meets the spec."""
    # A design that was put together in Python may carry no spec.
    exact = evaluate(design) if design.filter else None

    def is_harmless(distance: float) -> bool:
        if exact is None or distance <= NEGLIGIBLE:
            return True
        attenuation = exact.figures.get("attenuation_db")
        span = response_span(design.order * design.factor, exact.max_pole_radius)
        moved = ((c, worsened(c.name, c.reached, distance, span)) for c in exact.checks if c.passed)
        return distance <= SHARE * (
            exact.error if attenuation is None else 10 ** (-attenuation / 20)
        ) and all(
            value >= check.required if check.relation == ">=" else value <= check.required
            for check, value in moved
        )

    for weight_bits in itertools.count(least.weight_bits):
        precision = replace(least, weight_bits=weight_bits)
        distance = (
            bounds(network, gains, replace(precision, guard_bits=EXACT_SIGNALS)).error / -least.sample.low
        )
        if is_harmless(distance) and (held := bounds(network, gains, precision)).error <= LANE_ERROR:
            return precision, replace(held, cancelling_error=distance)
    raise AssertionError
