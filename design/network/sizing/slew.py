"""The state's width and the guarantees of the gathering and direct structures under a moving tuning."""

import math

import numpy as np

from ...filter.design import Design
from ..formats import Precision, with_fractions
from ..weights import weight_errors
from ..words import CODE, Network
from .assembly import Moving
from .budget import Bounds
from .gains import Gains
from .lagging import added_factors
from .motion import jump_transient, motion_bounds, norm_bound, slope_bound


def moving_bounds(
    design: Design,
    network: Network,
    gains: Gains,
    held: Bounds,
    precision: Precision,
    state_bits: int | None = None,
) -> Moving:
    """`docs/fixed-point.md` has the argument. The network has one state word for each all-pass, in turn.

    `state_bits` sets the state's width, which is otherwise chosen.
    """
    scale, unit = -precision.sample.low, 2.0**-precision.guard_bits
    states = [word.name for word in network.words if word.role == "state"]
    errors = weight_errors(network, with_fractions(network, precision), gains.weight_peaks)
    if network.weights_are_filter:
        rounding = sum(errors[str(gains.linear.weights[edge])] for edge in gains.linear.tuned) / 2
    else:
        powers = [0.0, errors[CODE], *(errors.get(f"m{p}", 0.0) for p in range(2, design.degree + 1))]
        rounding = max(float(powers @ np.abs(each.matrix).sum(axis=1)) for each in design.allpasses)
    factors = added_factors(network, design.tune_range, precision)
    if factors:
        norm = max(norm_bound(each, design.tune_range) for each in design.allpasses) + rounding
        rounding = max(rounding, *(q.norm * rounding + q.weight_error * norm for q in factors.values()))
    recursions = [(each, factors.get(state)) for each, state in zip(design.allpasses, states, strict=True)]
    motions = [motion_bounds(each, design.tune_range, rounding, q) for each, q in recursions]
    steps = [max(slope_bound(each, design.tune_range, q), 1e-9) for each, q in recursions]
    lag = max((q.lag for q in factors.values()), default=0)

    def capacity(bits: int) -> float:
        return (2 ** (bits - 1) - 1) * unit / scale

    def slew(bits: int) -> float:
        limits = []
        for state, motion, slope in zip(states, motions, steps, strict=True):
            step = slope * 2.0**-precision.code.fraction_bits
            room = (capacity(bits) - (held.signal[state] + held.noise[state]) / scale) / (1 + capacity(bits))
            moment = motion.moment + lag * motion.error_gain
            limits.append((room - (step + 2 * rounding) * motion.error_gain) / (step * moment))
        return max(0.0, min(*limits, 2.0**precision.code.bits))

    peak = max(
        max(held.signal[state], motion.restart_gain * scale) + held.noise[state]
        for state, motion in zip(states, motions, strict=True)
    )
    bits = math.ceil(peak / unit).bit_length() + 1
    if state_bits is not None:
        bits = state_bits
    elif slew(bits) == 0 and slew(bits + 1) > 0:
        # One more bit is worth it if it lets the tuning move at all.
        bits += 1
    share = design.graph.largest_share
    jump = share * sum(jump_transient(each, design.tune_range) for each in design.allpasses)
    shrink = 2 * capacity(bits) * scale * len(states) / (0.5 - held.error)
    # At worst one transient runs, overflows at its end, and a second follows the clearing.
    settling = 2 * max(each.settling_samples(shrink) for each in motions) + design.order + 3 * lag
    return Moving(bits, slew(bits), jump, settling)
