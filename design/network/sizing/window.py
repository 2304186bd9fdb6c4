"""Bounds for any sequence of codes on an all-pass that reads each of its taps from a tuned delay line.

When the line jumps, those taps are no longer one signal's last samples, so each must count as an input of its
own. All of them reach the state within the same step. Their sum there is at most U = X max_c sum_n |a_n(c)|,
with a_0 = 1, so the state obeys the recursion alone, driven by one input of that size.
"""

import math
from dataclasses import replace

import numpy as np

from ..linear import Linear
from ..state_space import every_code, has_a_system_for_each_code
from ..words import Format, Network, Product, Tap, Word
from .gains import MARGIN
from .switching import any_sequence_peaks

_SILENCE = Tap("silence")


def window_peaks(network: Network, *, search: bool = True) -> dict[str, float] | None:
    """As `any_sequence_peaks`, for the state and the output. `network` is the all-pass without the line."""
    (sample,) = network.samples
    (state,) = network.states
    if not has_a_system_for_each_code(network):
        return None
    assert {name for name, delay in network.memory.items() if delay} <= {sample.name, state.name}
    index = Linear(network).index
    taps = network.memory[sample.name]
    # The sample is the first word, so its delay line comes first among the states.
    assert index[sample.name] == 0
    row = index[state.name]
    gain = max(
        (np.abs(each.c[:, row, :taps]).sum(1) + np.abs(each.d[:, row, 0])).max()
        for each in every_code(network)
    )
    drive = math.ceil(MARGIN * gain * -sample.format.low)

    def without_taps(word: Word) -> Word:
        silenced = word.rewired(lambda tap: _SILENCE if tap.word == sample.name else tap)
        driven = (Product(1.0, Tap(sample.name)),) if word is state else ()
        return replace(word, products=silenced.products + driven)

    words = (
        replace(sample, format=Format(0, -drive, drive)),
        Word(_SILENCE.word, "signal", (Product(0.0, Tap(sample.name)),)),
        *(without_taps(word) for word in network.words if word is not sample),
    )
    peaks = any_sequence_peaks(replace(network, words=words), search=search)
    return peaks and {name: peaks[name] for name in (state.name, *network.outputs)}
