"""The range of each word, from the bounds on its size."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..formats import Precision, with_fractions, with_ranges
from ..transforms.unfolding import copy_name, step_counts
from ..weights import weight_ranges
from ..words import Format, Network, signed_bits, signed_range


def sized_networks(
    stages: Sequence[Network], precision: Precision, peaks: Mapping[str, float]
) -> tuple[Network, ...]:
    """`peaks` bound the words of the merged stages, in LSBs of the input, with their rounding noise.

    If some word has a hold, the peaks may be passed. Only the states are then sized by them, and every other
    word holds whatever the states can give.
    """
    sized = []
    for stage, count in zip(stages, step_counts(stages), strict=True):
        stage = with_fractions(stage, precision)
        limits = {}
        for word in stage.words:
            if word.products and word.role != "weight":
                peak = max(peaks[copy_name(word.name, copy, count)] for copy in range(count))
                reach = math.ceil(math.ldexp(peak, word.format.fraction_bits))
                if word.role == "output":
                    reach += 1  # The peaks leave out an output's own rounding.
                limits[word.name] = signed_range(signed_bits((0, reach))) if word.hold else (-reach, reach)
        states = {word.name: limits[word.name] for word in stage.states}
        proven = {} if any(word.hold for word in stage.words) else limits
        stage = with_ranges(stage, weight_ranges(stage) | states, proven)
        sized.append(stage)
        reach = max(stage.named[name].format.high for name in stage.outputs)
        precision = replace(precision, sample=Format(precision.guard_bits, -reach, reach))
    return tuple(sized)


def with_one_state_width(network: Network, precision: Precision, state_bits: int) -> Network:
    """Sized by three word lengths alone: each state has this width, and the other words follow from it."""
    network = with_fractions(network, precision)
    states = {word.name: signed_range(state_bits) for word in network.states}
    return with_ranges(network, weight_ranges(network) | states)
