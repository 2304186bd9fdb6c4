"""The fraction bits of the signals (G) and of the weights (F), and the bounds with the tuning held.

G and F are the cheapest that keep every output within 1 LSB of the exact filter. In two cases the rounding of
the weights also changes the filter itself, and F then grows until the caller's `Demands` are met.
"""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from ...errors import RequirementError
from ...graph.graph import Graph
from ...measure.peaks import Meter
from ...progress import Progress
from ..formats import Precision
from ..words import Format, Network
from .budget import EXACT_BITS, LANE_ERROR, Bounds, bounds, cheapest_precision
from .gains import Gains, UnboundedGainError, worst_case_gains
from .resonant import held_code_by_code

LARGEST_RADIUS = 1 - 1e-10
"""Floating point cannot tell a pole beyond this from one on the unit circle."""
MOST_EXTRA_WEIGHT_BITS = 24
"""Each bit halves the weights' error, so a filter that these do not mend has another fault."""


class Demands(Protocol):
    """What sizing needs to know of the spec."""

    def allow_distance(self, distance: float) -> bool:
        """Whether the filter still does its job if a lane's response moves this far, where full gain is 1."""
        ...

    def allow_denominators(self, precision: Precision) -> bool:
        """Whether it does so at every code, with each a_n(mu) rounded as the direct structure rounds it."""
        ...


@dataclass(frozen=True)
class Exact:
    """A graph without a delay line, and its network, in which no word is rounded yet."""

    graph: Graph
    network: Network
    code: Format
    is_transformed: bool
    """Whether the network has added poles, and zeros that cancel them."""

    @cached_property
    def gains(self) -> Gains:
        return worst_case_gains(self.network, self.code)


def cheapest_held(
    exact: Exact, least: Precision, demands: Demands, progress: Progress
) -> tuple[Precision, Bounds]:
    """The cheapest precision from `least` up, whose F is that of the rounded graph, and its bounds."""
    # The rounder has fitted tables to their F, whereas polynomials in mu are still to be rounded here.
    has_tables = bool(exact.graph.tables)
    if has_tables and not Meter(exact.graph).pole_radius < LARGEST_RADIUS:
        raise UnboundedGainError("the rounded weights put a pole on the unit circle")
    if has_tables and exact.graph.tunable:
        return held_code_by_code(exact.network, least)

    rounds_denominators = exact.network.weights_are_filter and not has_tables
    fewest = max(least.weight_bits, least.code.fraction_bits, least.sample.bits if rounds_denominators else 0)
    precision = cheapest_precision(exact.network, exact.gains, replace(least, weight_bits=fewest))
    if exact.is_transformed:
        return _with_poles_cancelled(exact, precision, demands)
    if has_tables:
        precision = replace(precision, weight_bits=least.weight_bits)
    elif rounds_denominators:
        precision = _with_denominators_allowed(precision, demands, progress)
    return precision, bounds(exact.network, exact.gains, precision)


def _with_poles_cancelled(exact: Exact, least: Precision, demands: Demands) -> tuple[Precision, Bounds]:
    """The fewest weight bits with which the added zeros cancel the added poles well enough."""
    for weight_bits in itertools.count(least.weight_bits):
        precision = replace(least, weight_bits=weight_bits)
        of_weights = bounds(exact.network, exact.gains, replace(precision, guard_bits=EXACT_BITS))
        distance = of_weights.error / least.full_scale
        if demands.allow_distance(distance):
            held = bounds(exact.network, exact.gains, precision)
            if held.error <= LANE_ERROR:
                return precision, replace(held, cancelling_error=distance)
    raise AssertionError


def _with_denominators_allowed(least: Precision, demands: Demands, progress: Progress) -> Precision:
    """The direct structure's rounded a_n(mu) are the filter, so they are what must meet the spec."""
    for weight_bits in range(least.weight_bits, least.weight_bits + MOST_EXTRA_WEIGHT_BITS):
        progress(f"checking every tuning code with a_n rounded to {weight_bits} bits")
        precision = replace(least, weight_bits=weight_bits)
        if demands.allow_denominators(precision):
            return precision
    raise RequirementError('no rounding of a_n(mu) meets the spec; use structure = "gathering"')
