"""Choose a core's datapath and its timing, before anything is elaborated."""

import math
from dataclasses import dataclass, replace

from ..design.errors import InputError
from ..design.filter.design import Design
from ..design.filter.hardware import Hardware
from ..design.network.core import Core
from ..design.network.sizing import size_words
from ..design.network.words import Network
from ..design.progress import Progress, silent
from .folded.microcode import Microcode, plan_microcode
from .inputs import after_inputs, input_latency
from .parallel.graph import DSP_DELAY
from .parallel.lowering import Choices, lower
from .parallel.schedule import Schedule, schedule
from .streams.flow import Timing

OUTPUT_STAGES = 1
LONGEST_PARALLEL_PERIOD = 32
"""The parallel datapath gains nothing from more clocks than this."""
LEADS = (0, 4, 2, 3, 6)
"""The values of `Choices.lead` that are tried, the most useful first."""
SMALL_NETWORK = 100
"""With more products than this, only the first two leads are tried."""
EQUAL_COST = 1.03
"""Schedules whose costs are within this ratio differ by less than the placer's noise."""


@dataclass(frozen=True)
class Plan:
    network: Network
    datapath: Schedule | Microcode
    timing: Timing


def _parallel(core: Core, network: Network, interval: int, latency: float) -> Schedule:
    """The smallest of the fastest, among adder trees that favour the newest taps more or less."""
    choices = Choices(
        interval=interval, channels=core.channels, style=core.multiplier_style, dsp_bits=core.dsp_bits, lead=0
    )
    tried: list[Schedule] = []
    for lead in LEADS if len(network.products) <= SMALL_NETWORK else LEADS[:2]:
        tried.append(schedule(lower(network, replace(choices, lead=lead)), interval, core.channels, latency))
        if tried[0].period == DSP_DELAY and not tried[0].shares:
            break
    tried = [each for each in tried if each.latency <= latency] or tried
    best = min(each.cost for each in tried)
    return min((each for each in tried if each.cost <= EQUAL_COST * best), key=lambda each: each.adder_bits)


def plan(core: Core, network: Network | None = None) -> Plan:
    """Folded if the interval has room for it and multipliers are allowed, else parallel.

    A core that has an interval and a latency gets exactly those. `network` replaces the core's own.
    """
    network = network or core.network
    inner, around = after_inputs(network), input_latency(network) + OUTPUT_STAGES
    timing = Timing(rate=core.rate, channels=core.channels, period=1, delay=around, aligned=True)
    stride, latency = timing.stride, core.latency - timing.latency if core.latency else math.inf
    longest = max((core.interval or core.max_interval) * stride, network.gives)
    periods = range(longest if core.interval else stride, longest + 1, stride)
    datapath = None
    if core.multiplier_style != "shift-add":
        datapath = plan_microcode(inner, core.channels, periods, core.dsp_bits, latency)
    if datapath:
        timing = replace(timing, period=datapath.period)
    else:
        period = longest if core.interval else min(longest, LONGEST_PARALLEL_PERIOD)
        datapath = _parallel(core, inner, period, latency)
        timing = replace(timing, period=period, aligned=datapath.shares)
    if datapath.latency > latency:
        raise InputError(
            f"The core's latency of {core.latency} clocks is too short for its arithmetic, which needs "
            f"{timing.latency + datapath.latency}. Build the core again from its spec."
        )
    if core.latency:
        datapath = replace(datapath, latency=int(latency))
    return Plan(network, datapath, replace(timing, delay=around + datapath.latency))


def make_core(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """Word lengths, interval and latency for a design whose coefficients are multiples of 2^-bits."""
    core = size_words(design, bits, hardware, progress=progress)
    progress("scheduling the datapath")
    timing = plan(core).timing
    return replace(core, interval=timing.interval, latency=timing.latency)
