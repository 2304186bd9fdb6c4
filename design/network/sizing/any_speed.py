"""Lifts the slew limit of a sized network, by a bound on its words for any sequence of codes."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ...errors import RequirementError
from ...graph.line import DelayLine
from ...hardware import Hardware
from ...mistakes import cautious
from ..formats import Precision, with_ranges
from ..words import CODE, Network, signed_bits
from .moving import AnySequence, Moving, capacity_of
from .small_gain import MOST_CODES
from .switching import any_sequence_peaks
from .window import window_peaks

MOST_EXTRA_BITS = 8
"""`settling_samples` allowed for a second transient, after an overflow. In that time a state shrinks by this
many bits, or by `data_bits` if that is less, so the figure holds for a state that is so much wider."""


def at_any_speed(
    network: Network,
    moving: Moving,
    precision: Precision,
    hardware: Hardware,
    line: DelayLine | None,
    glide: bool,
) -> tuple[Network, Moving]:
    """Both without a slew limit, if the words already allow that or if `any_speed` asks for wider ones.

    `line` is the delay line that will feed the network, and `glide` says whether each tap is read from it.
    """
    if moving.any_sequence:
        return network, moving
    may_widen = hardware.any_speed
    if line and line.moves:
        # Where the line steps, p jumps across its whole range although the code moves by 1. A code that
        # dithers there does so on every sample. So no slew limit is true, and wider words are the default.
        moving = replace(moving, max_slew_codes=0.0)
        may_widen = hardware.given("any_speed") is not False

    peaks = (window_peaks if glide else any_sequence_peaks)(network, search=may_widen)
    if peaks and may_widen:
        wider = _resized(network, peaks)
        widths = (word.format.bits for word in wider.states)
        state_bits = max(precision.sample.bits + precision.guard_bits, *widths)
        if state_bits <= moving.state_bits + min(MOST_EXTRA_BITS, precision.sample.bits):
            capacity = capacity_of(state_bits, precision.guard_bits)
            output_bits = signed_bits(*(wider.named[name].format.range for name in wider.outputs))
            moving = replace(moving, state_bits=state_bits, state_capacity=capacity)
            return wider, _without_limit(moving, wider, peaks, output_bits)
    elif peaks and all(peaks[word.name] <= moving.state_capacity for word in network.states):
        return network, _without_limit(moving, network, peaks, None)
    if hardware.any_speed:
        raise _no_bound(network, moving, hardware)
    return network, moving


def _without_limit(
    moving: Moving, network: Network, peaks: Mapping[str, float], output_bits: int | None
) -> Moving:
    ends = {name: max(map(abs, network.named[name].format.range)) for name in network.outputs}
    bounds = AnySequence(
        state_peak=max(peaks[word.name] for word in network.states),
        output_peak=max(min(peaks[name], end) for name, end in ends.items()),
        output_bits=output_bits,
    )
    return replace(moving, max_slew_codes=math.inf, any_sequence=bounds)


def _no_bound(network: Network, moving: Moving, hardware: Hardware) -> RequirementError:
    low, high = network.named[CODE].format.range
    cure = "narrow the range of the tuning, or ask for a filter of lower order"
    if (hardware.look_ahead or 1) > 1:
        cure = "the proof does not cover look_ahead, so leave that out"
    elif high - low > MOST_CODES:
        excess_bits = math.ceil(math.log2((high - low) / MOST_CODES))
        cure = f"the proof goes through at most {MOST_CODES:,} codes, so lower tune_bits by {excess_bits}"
    slew = moving.max_slew_codes
    limit = f"move by at most {cautious(slew, True, 3)} codes a sample" if slew else "hold the tuning"
    return RequirementError(
        f"any_speed = true: no bound was found on this core's words under every sequence of codes; {cure}. "
        f"Or leave any_speed out, and {limit}"
    )


def _resized(network: Network, peaks: Mapping[str, float]) -> Network:
    """With the ranges that `peaks` give. Nothing can then overflow, so no word needs clearing."""
    sums = [word for word in network.words if word.products]
    ends = {
        w.name: math.ceil(math.ldexp(peaks[w.name], w.format.fraction_bits)) for w in sums if w.name in peaks
    }
    limits = {name: (-end, end) for name, end in ends.items()}
    known = {w.name: limits.get(w.name, w.format.range) for w in sums if w.role in ("weight", "state")}
    plain = replace(network, words=tuple(replace(word, hold=0) for word in network.words))
    return with_ranges(plain, known, limits)
