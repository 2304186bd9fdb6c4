"""Lifts the slew limit of a sized network, by a bound on its words for any sequence of codes."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ...errors import RequirementError
from ...graph.line import DelayLine
from ...hardware import Hardware
from ...mistakes import cautious
from ..formats import Precision
from ..state_space import MOST_CODES
from ..words import CODE, Network
from .guarantees import Guarantees
from .ranges import widest_state, with_peaks
from .switching import any_sequence_peaks
from .window import window_peaks

MOST_EXTRA_BITS = 8
"""`settling_samples` allowed for a second transient, after an overflow. In that time a state shrinks by this
many bits, or by `data_bits` if that is less, so the figure holds for a state that is so much wider."""


def at_any_speed(
    network: Network,
    given: Guarantees,
    precision: Precision,
    hardware: Hardware,
    line: DelayLine | None,
    glide: bool,
) -> tuple[Network, Guarantees]:
    """Both without a slew limit, if the words already allow that or if `any_speed` asks for wider ones.

    `line` is the delay line that will feed the network, and `glide` says whether each tap is read from it.
    """
    may_widen = hardware.any_speed
    if line and line.moves:
        # Where the line steps, p jumps across its whole range although the code moves by 1. A code that
        # dithers there does so on every sample. So no slew limit is true, and wider words are the default.
        given = replace(given, max_slew_codes=0.0)
        may_widen = hardware.given("any_speed") is not False

    peaks = (window_peaks if glide else any_sequence_peaks)(network, search=may_widen)
    state_bits = widest_state([network], precision)
    if peaks and may_widen:
        # Nothing can overflow in these ranges, so no word needs clearing.
        plain = replace(network, words=tuple(replace(word, hold=0) for word in network.words))
        weights = {word.name: word.format.range for word in network.words if word.role == "weight"}
        wider = with_peaks(plain, peaks, weights)
        if widest_state([wider], precision) <= state_bits + min(MOST_EXTRA_BITS, precision.sample.bits):
            return wider, replace(_without_limit(given, wider, peaks, precision), slew_basis="any-sequence")
    elif peaks and all(peaks[word.name] <= precision.capacity(state_bits) for word in network.states):
        return network, _without_limit(given, network, peaks, precision)
    if hardware.any_speed:
        raise _no_bound(network, given.max_slew_codes, hardware)
    return network, given


def _without_limit(
    given: Guarantees, network: Network, peaks: Mapping[str, float], precision: Precision
) -> Guarantees:
    ends = {name: max(map(abs, network.named[name].format.range)) for name in network.outputs}
    state_gain = max(peaks[word.name] for word in network.states) / precision.full_scale
    return replace(
        given,
        max_slew_codes=math.inf,
        state_gain=min(given.state_gain, state_gain),
        moving_state_gain=state_gain,
        moving_output_gain=max(min(peaks[name], end) for name, end in ends.items()) / precision.full_scale,
    )


def _no_bound(network: Network, slew: float | None, hardware: Hardware) -> RequirementError:
    low, high = network.named[CODE].format.range
    cure = "narrow the range of the tuning, or ask for a filter of lower order"
    if (hardware.look_ahead or 1) > 1:
        cure = "the proof does not cover look_ahead, so leave that out"
    elif high - low > MOST_CODES:
        excess_bits = math.ceil(math.log2((high - low) / MOST_CODES))
        cure = f"the proof goes through at most {MOST_CODES:,} codes, so lower tune_bits by {excess_bits}"
    limit = f"move by at most {cautious(slew, True, 3)} codes a sample" if slew else "hold the tuning"
    return RequirementError(
        f"any_speed = true: no bound was found on this core's words under every sequence of codes; {cure}. "
        f"Or leave any_speed out, and {limit}"
    )
