"""Judges for sizing whether a rounding that changes the filter still meets the design's spec."""

from functools import cached_property

import numpy as np

from ..evaluation.evaluation import Evaluation, evaluate
from ..evaluation.margins import response_span, worsened
from ..filter.design import Design
from ..measure.distance import GIVEN_DISTANCE
from ..network.formats import Precision
from .denominators import generated_denominators

__all__ = ["SpecDemands"]

DISTANCE_SHARE = 1e-3
"""Of the filter's own error: the stored attenuation then stays true to 0.01 dB."""
NEGLIGIBLE_DISTANCE = 1e-10
"""A distance that counts as none, even where the filter meets its spec with no margin."""
DIRECT_ALLOWANCE = 1.002
"""The factor by which the rounding of a_n(mu) may raise the error."""


class SpecDemands:
    """The `Demands` of a design without a delay line. Nothing is evaluated until sizing asks."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._rounded: dict[int, Evaluation] = {}

    @cached_property
    def _exact(self) -> Evaluation:
        return evaluate(self._design)

    def allow_distance(self, distance: float) -> bool:
        # A design that was put together in Python may carry no spec.
        if not self._design.filter or distance <= NEGLIGIBLE_DISTANCE:
            return True
        exact = self._exact
        attenuation = exact.figures.get("attenuation_db")
        own_error = exact.error if attenuation is None else 10 ** (-attenuation / 20)
        span = response_span(self._design.order * self._design.factor, exact.max_pole_radius)
        for check in exact.checks:
            is_floor = check.relation == ">="
            moved = worsened(check.name, check.reached, distance, span, more_is_better=is_floor)
            still_passes = moved >= check.required if is_floor else moved <= check.required
            if check.passed and not still_passes:
                return False
        return distance <= DISTANCE_SHARE * own_error

    def allow_denominators(self, precision: Precision) -> bool:
        exact = self._exact
        rounded = self.with_denominators(precision)
        # A filter that the spec gives outright must also stay as near to itself as it was.
        distance = max(exact.response_error * DIRECT_ALLOWANCE, GIVEN_DISTANCE)
        is_near = rounded.error <= exact.error * DIRECT_ALLOWANCE and rounded.response_error <= distance
        return is_near and (rounded.passed or not exact.passed)

    def with_denominators(self, precision: Precision) -> Evaluation:
        """The figures of the filters that the direct structure has at its codes."""
        code = precision.code
        bits = precision.weight_bits
        if bits not in self._rounded:
            codes = np.arange(code.low, code.high + 1)
            allpasses = self._design.graph.allpasses
            rows = [generated_denominators(each, codes, code.fraction_bits, bits) for each in allpasses]
            self._rounded[bits] = evaluate(self._design, denominators=(codes / 2**code.fraction_bits, rows))
        return self._rounded[bits]
