"""Chooses the datapath of one network, before anything is elaborated."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from ..design.core.core import Core
from ..design.device import ECP5_DELAYS
from ..design.network.words import Network, Word
from .datapath import inputs_of
from .folded.microcode import Microcode, plan_microcode, ports_of
from .inputs import after_inputs, input_latency
from .parallel.graph import DSP_DELAY
from .parallel.lowering import Choices, lower
from .parallel.schedule import Schedule, schedule, with_loops_apart
from .parallel.timing import period_on
from .streams.flow import BUFFER_LATENCY, Timing
from .unit import OUTPUT_STAGES, UnitPlan

LONGEST_PARALLEL_PERIOD = 32
"""The parallel datapath gains nothing from more clocks than this."""
LONGEST_FOLDED_PERIOD = 2**17
"""Clocks in which one narrow multiplier does all the products of the largest filter. Scheduling takes memory
for each clock of the period, so no longer one is tried."""
LEADS = (0, 4, 2, 3, 6)
"""The values of `Choices.lead` that are tried, the most useful first."""
AHEAD = (2, False), (2, True), (3, True), (1, False)
"""The same for a core with look-ahead, each with `Choices.packs_adders`."""
SMALL_NETWORK = 100
"""With more products than this, only the first two leads are tried."""
EQUAL_COST = 1.03
"""Schedules whose costs are within this ratio differ by less than the placer's noise."""


def _around(ports: Sequence[Word], period: int = 1) -> int:
    """The clocks of a unit's latency that are not its datapath's."""
    return input_latency(ports, period) + OUTPUT_STAGES + BUFFER_LATENCY


def _unit(core: Core, network: Network, ports: list[Word], datapath: Schedule | Microcode) -> UnitPlan:
    is_folded = isinstance(datapath, Microcode)
    period = datapath.period if is_folded else datapath.interval
    timing = Timing(
        channels=core.channels,
        takes=network.takes,
        gives=network.gives,
        lead=network.lead,
        period=period,
        delay=_around(ports, period) - BUFFER_LATENCY + datapath.latency,
        spread=datapath.spread if is_folded else 0,
        aligned=is_folded or datapath.shares,
    )
    return UnitPlan(network, ports, datapath, timing)


def folded(
    core: Core, network: Network, periods: Sequence[int], latency: float = math.inf
) -> UnitPlan | None:
    """With one of the ascending `periods` and within `latency`, if multipliers are allowed and can do it."""
    if core.multiplier_style == "shift-add":
        return None
    periods = periods[: max(1, bisect_right(periods, LONGEST_FOLDED_PERIOD))]
    ports = ports_of(inner := after_inputs(network))
    code = plan_microcode(inner, core.channels, periods, core.dsp_bits, latency - _around(ports))
    return code and _unit(core, network, ports, code)


def parallel(core: Core, network: Network, periods: Sequence[int], latency: float = math.inf) -> UnitPlan:
    """The smallest of the fastest, among adder trees that favour the newest taps more or less.

    It has one of the ascending `periods`. If it can't be within `latency`, it comes as near as it can.
    """
    period = periods[max(0, bisect_right(periods, LONGEST_PARALLEL_PERIOD) - 1)]
    ports = inputs_of(inner := after_inputs(network))
    latency -= _around(ports)
    choices = Choices(
        interval=period, channels=core.channels, style=core.multiplier_style, dsp_bits=core.dsp_bits, lead=0
    )
    options = [replace(choices, lead=lead) for lead in LEADS]
    if core.look_ahead > 1:
        options = [replace(choices, looks_ahead=True, lead=lead, packs_adders=packs) for lead, packs in AHEAD]

    def cost(each: Schedule) -> float:
        # Schedules that pack their adders count time in another way than those that do not.
        return each.cost * (period_on(each, ECP5_DELAYS) / each.period if core.look_ahead > 1 else 1)

    tried: list[Schedule] = []
    for option in options if len(network.products) <= SMALL_NETWORK else options[:2]:
        tried.append(schedule(lower(inner, option), period, core.channels, latency))
        if tried[0].period == DSP_DELAY and not tried[0].shares:
            break
    tried = [each for each in tried if each.latency <= latency] or tried
    best = min(map(cost, tried))
    chosen = min(
        (each for each in tried if cost(each) <= EQUAL_COST * best), key=lambda each: each.adder_bits
    )
    # Where a few adders of a cascade's loops set the clock rate, wires are half of the longest path.
    is_tight = core.multiplier_style == "shift-add" and period > 1 and chosen.period > DSP_DELAY
    if is_tight and len(network.loops) > 2 and not chosen.dsps:
        apart = with_loops_apart(chosen)
        chosen = apart if apart.latency <= latency else chosen
    return _unit(core, network, ports, chosen)
