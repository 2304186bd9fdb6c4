"""The words of a tunable pair in sections. All its states have one width, and are cleared on overflow."""

import math

import numpy as np

from ...filter.design import Design
from ..formats import Precision
from ..linear import Array
from ..words import Network
from .assembly import Moving
from .budget import Bounds
from .cascade_slew import MovingCascade
from .gains import Gains
from .ranges import sized_networks


def tunable_sections(
    design: Design, network: Network, gains: Gains, held: Bounds, precision: Precision
) -> tuple[tuple[Network, ...], Moving]:
    """The sized network, and what holds while its tuning moves."""
    cascade = MovingCascade(design, network, gains, held, precision)
    states = [word.name for word in network.words if word.role == "state"]
    unit = 2.0**-precision.guard_bits

    def capacities(bits: int) -> Array:
        return np.full(len(states), (2 ** (bits - 1) - 1) * unit)

    bits = math.ceil(cascade.restart_peaks().max() / unit).bit_length() + 1
    bits += cascade.max_slew(capacities(bits)) == 0 < cascade.max_slew(capacities(bits + 1))
    limits = capacities(bits)
    peaks = held.peaks | dict(zip(states, limits.tolist(), strict=True))
    # The most negative value of a word is one step beyond its capacity.
    settling = cascade.settling_samples(limits + unit)
    moving = Moving(bits, cascade.max_slew(limits), cascade.jump_transient(), settling)
    return sized_networks([network], precision, peaks), moving
