"""The slew limit of the gathering and direct structures, where each all-pass is one recursion on the input.

A move of the tuning adds an error to a recursion, in proportion to the change of its a_n. `motion.py` bounds
how far such errors take the state, and `docs/fixed-point.md` has the argument.
"""

import numpy as np

from ..formats import Precision, with_fractions
from ..weights import weight_errors
from ..words import CODE
from .budget import Bounds
from .held import Exact
from .lagging import added_factors
from .motion import jump_transient, motion_bounds, norm_bound, reciprocal, slope_bound

LEAST_SLOPE = 1e-9
"""Stands for the slope of an all-pass that does not follow the tuning, to avoid a division by zero."""


def _denominator_error(exact: Exact, precision: Precision) -> float:
    """A bound on sum_n |rounded a_n - exact a_n|, for any all-pass at any code."""
    network = exact.network
    linear = exact.gains.linear
    errors = weight_errors(network, with_fractions(network, precision), exact.gains.weight_peaks)
    if network.weights_are_filter:
        # Each a_n is on two edges, one from the input and one from the state.
        return sum(errors[str(linear.weights[edge])] for edge in linear.tuned) / 2
    powers = [0.0, errors[CODE], *(errors.get(f"m{p}", 0.0) for p in range(2, exact.graph.degree + 1))]
    row_sums = (np.abs(each.matrix).sum(axis=1) for each in exact.graph.allpasses)
    return max(float(powers[: len(sums)] @ sums) for sums in row_sums)


class MovingRecursions:
    """The `SlewBounds` of a network that has one state word for each all-pass, in turn."""

    def __init__(self, exact: Exact, precision: Precision, held: Bounds) -> None:
        self._graph = graph = exact.graph
        self._held = held
        self._code = precision.code
        self._scale = precision.full_scale
        self._rounding = rounding = _denominator_error(exact, precision)
        # Look-ahead multiplies each denominator by a factor, whose weights are rounded too.
        factors = added_factors(exact.network, graph.tune_range, precision)
        for q in factors.values():
            norm = max(norm_bound(each, graph.tune_range) for each in graph.allpasses) + rounding
            self._rounding = max(self._rounding, q.norm * rounding + q.weight_error * norm)
        self._lag = max((q.lag for q in factors.values()), default=0)
        self._motions = {}
        self._slopes = {}
        for allpass, state in zip(graph.allpasses, exact.network.states, strict=True):
            q = factors.get(state.name)
            self._motions[state.name] = motion_bounds(allpass, graph.tune_range, self._rounding, q)
            self._slopes[state.name] = max(slope_bound(allpass, graph.tune_range, q), LEAST_SLOPE)

    def restart_peak(self) -> float:
        return max(
            max(self._held.signal[state], motion.restart_gain * self._scale) + self._held.noise[state]
            for state, motion in self._motions.items()
        )

    def max_slew(self, capacity: float) -> float:
        limits = [2.0**self._code.bits]
        for state, motion in self._motions.items():
            step = self._slopes[state] * 2.0**-self._code.fraction_bits
            room = (capacity - self._held.peaks[state]) / (self._scale + capacity)
            moment = motion.moment + self._lag * motion.error_gain
            limits.append((room - (step + 2 * self._rounding) * motion.error_gain) / (step * moment))
        return max(0.0, min(limits))

    def settling_samples(self, capacity: float) -> int:
        shrink = 2 * capacity * len(self._motions) / (0.5 - self._held.error)
        transient = max(each.settling_samples(shrink) for each in self._motions.values())
        # At worst one transient runs, overflows at its end, and a second follows the clearing.
        return 2 * transient + self._graph.order + 3 * self._lag

    def jump_transient(self) -> float:
        low, high = self._graph.tune_range
        total = 0.0
        for allpass in self._graph.allpasses:
            length = allpass.order + max(len(reciprocal(allpass.denominator(mu))) for mu in (low, high))
            total += max(jump_transient([allpass], *way, length) for way in ((low, high), (high, low)))
        return self._graph.largest_share * total
