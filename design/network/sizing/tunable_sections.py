"""The words of a tunable pair in sections: safe at any speed if that is shown, else up to a slew limit."""

import math
from dataclasses import replace

import numpy as np

from ...filter.design import Design
from ..formats import Precision, with_fractions
from ..words import Network
from .assembly import Moving
from .budget import Bounds
from .cascade_slew import MovingCascade
from .gains import Gains
from .ranges import sized_networks
from .switching import any_sequence_peaks

MOST_EXTRA_BITS = 3
"""How much wider than a held tuning needs a state may be, to be safe at any speed."""


def tunable_sections(
    design: Design, network: Network, gains: Gains, held: Bounds, precision: Precision
) -> tuple[tuple[Network, ...], Moving]:
    """The sized network, and what holds while its tuning moves."""
    cascade = MovingCascade(design, network, gains, held, precision)
    states = [word.name for word in network.words if word.role == "state"]
    unit, scale, jump = 2.0**-precision.guard_bits, -precision.sample.low, cascade.jump_transient()

    def width(peak: float) -> int:
        return math.ceil(peak / unit).bit_length() + 1

    def capacity(bits: int) -> float:
        return (2 ** (bits - 1) - 1) * unit

    unguarded = replace(network, words=tuple(replace(word, hold=0) for word in network.words))
    if peaks := any_sequence_peaks(with_fractions(unguarded, precision)):
        peak = max(peaks[name] for name in states)
        if width(peak) <= width(max(held.peaks[name] for name in states)) + MOST_EXTRA_BITS:
            settling = cascade.settling_samples(np.full(len(states), peak), overflows=False)
            moving_gains = peak / scale, max(peaks[name] for name in network.outputs) / scale
            moving = Moving(width(peak), 2.0**precision.code.bits, jump, settling, moving_gains)
            return sized_networks([unguarded], precision, peaks), moving

    def slew(bits: int) -> float:
        return cascade.max_slew(np.full(len(states), capacity(bits)))

    bits = width(cascade.restart_peaks().max())
    bits += slew(bits) == 0 < slew(bits + 1)
    settling = cascade.settling_samples(np.full(len(states), capacity(bits) + unit), overflows=True)
    networks = sized_networks([network], precision, held.peaks | dict.fromkeys(states, capacity(bits)))
    return networks, Moving(bits, slew(bits), jump, settling)
