"""Attaches a graph's delay line to the sized network of its sections.

The sections' bounds hold for any input, and so for whatever the line gives them. Only the figures for the
time after a move must be changed.
"""

import math
from dataclasses import replace

from ...errors import InputError
from ...graph.graph import Graph
from ...hardware import Hardware
from ..transforms.delay_line import with_total_code
from ..words import CODE, Format, Network
from .guarantees import Guarantees

GLIDE_BITS = 2**16
"""Unless the spec says, a delay glides if the further copies of its line take no more memory than this."""
SMALLEST_RAM_BITS = 4096
"""A copy of the line takes at least one block RAM, and the iCE40 has the smallest."""


def check_line(graph: Graph) -> None:
    """Refuses a line that is not ahead of the whole filter, or whose moves no proof covers."""
    if not graph.delay_line:
        return
    is_one_recursion = len(graph.allpasses) == 1 and not (graph.factored or graph.analogue_sections)
    if graph.without_line.outputs != (0,) or (graph.tunable and not is_one_recursion):
        raise InputError("a delay line must feed the only branch, and a tuned line a single all-pass")


def glides(graph: Graph, hardware: Hardware) -> bool:
    """Whether the graph has a moving line, from which each tap is to be read. One RAM gives a tap a clock."""
    line = graph.delay_line
    if not (line and line.moves):
        return False
    if (hardware.look_ahead or 1) > 1:
        if hardware.glide:
            raise InputError(
                f"glide = true, look_ahead = {hardware.look_ahead}: a loop that looks ahead has taps of "
                "earlier delays, so it cannot glide; leave one of them out"
            )
        return False
    if hardware.glide is not None:
        return hardware.glide
    copies = graph.order // hardware.interval
    depth = 2 ** (line.longest + graph.order + 1).bit_length()
    return copies * max(depth * hardware.channels * hardware.data_bits, SMALLEST_RAM_BITS) <= GLIDE_BITS


def with_line(
    network: Network, given: Guarantees, graph: Graph, code: Format, *, glide: bool
) -> tuple[Network, Guarantees]:
    """The network behind the graph's line, and its figures. `code` is the format of the total delay."""
    line = graph.delay_line
    assert line
    if given.max_slew_codes is None:
        return network.delayed(line.shortest), given

    low, high = network.named[CODE].format.range
    if given.max_slew_codes >= high - low:
        given = replace(given, max_slew_codes=math.inf)
    total = with_total_code(network, code, line, graph.order, glide=glide)
    if not line.moves:
        return total, given
    return total, replace(
        given,
        # The all-pass may remember this many samples that the line gave at an earlier delay.
        settling_samples=given.settling_samples + max(total.memory.values()),
        # After a jump the state belongs to another part of the signal, so only its size is known.
        jump_transient=(given.moving_output_gain or given.state_capacity) + given.output_gain,
    )
