"""The range of each word, from the bounds on its size."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..formats import Precision, with_fractions, with_ranges
from ..transforms.unfolding import copy_name, step_counts
from ..weights import weight_ranges
from ..words import Format, Network, Range, signed_bits, signed_range


def with_peaks(network: Network, peaks: Mapping[str, float], weights: Mapping[str, Range]) -> Network:
    """Gives the words the ranges that hold their `peaks`, which are in LSBs of the input, roundings included.

    `weights` are the ranges of the weight words. If some word has a hold, the peaks may be passed. Only the
    states are then sized by them, and every other word holds whatever the states can give.
    """
    limits = {}
    for word in network.words:
        if word.products and word.name in peaks:
            reach = math.ceil(math.ldexp(peaks[word.name], word.format.fraction_bits))
            limits[word.name] = signed_range(signed_bits((0, reach))) if word.hold else (-reach, reach)
    states = {word.name: limits[word.name] for word in network.states}
    proven = {} if any(word.hold for word in network.words) else limits
    return with_ranges(network, {**weights, **states}, proven)


def sized_networks(
    stages: Sequence[Network], precision: Precision, peaks: Mapping[str, float]
) -> tuple[Network, ...]:
    """Sizes a chain. `peaks` bound the words of the merged stages, and leave out an output's own rounding."""
    sized = []
    for stage, count in zip(stages, step_counts(stages), strict=True):
        stage = with_fractions(stage, precision)
        own = {}
        for word in stage.words:
            if word.products and word.role != "weight":
                peak = max(peaks[copy_name(word.name, copy, count)] for copy in range(count))
                own[word.name] = math.ceil(peak) + 1 if word.role == "output" else peak
        stage = with_peaks(stage, own, weight_ranges(stage))
        sized.append(stage)
        reach = max(stage.named[name].format.high for name in stage.outputs)
        precision = replace(precision, sample=Format(precision.guard_bits, -reach, reach))
    return tuple(sized)


def widest_state(networks: Sequence[Network], precision: Precision) -> int:
    """In bits. It is never less than the width of a sample with its guard bits."""
    widths = [word.format.bits for network in networks for word in network.states]
    return max([precision.sample.bits + precision.guard_bits, *widths])


def with_one_state_width(network: Network, precision: Precision, state_bits: int) -> Network:
    """Sized by three word lengths alone: each state has this width, and the other words follow from it."""
    network = with_fractions(network, precision)
    states = {word.name: signed_range(state_bits) for word in network.states}
    return with_ranges(network, weight_ranges(network) | states)
