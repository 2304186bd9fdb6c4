"""Choose a core's datapath and its timing, before anything is elaborated."""

from dataclasses import dataclass, replace

from ..design.filter.design import Design
from ..design.filter.hardware import Hardware
from ..design.network.core import Core
from ..design.network.sizing import size_words
from ..design.progress import Progress, silent
from .equations import program_of
from .folded.microcode import Microcode, plan_microcode
from .parallel.graph import DSP_DELAY
from .parallel.lowering import Choices, lower
from .parallel.schedule import Schedule, schedule
from .program import Program
from .streams.flow import Timing

INPUT_STAGES = 2
OUTPUT_STAGES = 1
LONGEST_PARALLEL_PERIOD = 32
"""The parallel datapath gains nothing from more clocks than this."""
LEADS = (0, 4, 2, 3, 6)
SMALL_PROGRAM = 100


@dataclass(frozen=True)
class Plan:
    datapath: Schedule | Microcode
    timing: Timing


def _parallel(core: Core, program: Program, interval: int) -> Schedule:
    """The smallest of the fastest, among adder trees that favour the newest taps more or less."""
    tried = []
    for lead in LEADS if len(program.products) <= SMALL_PROGRAM else LEADS[:2]:
        choices = Choices(interval=interval, style=core.multiplier_style, dsp_bits=core.dsp_bits, lead=lead)
        tried.append(schedule(lower(program, choices), interval, core.channels))
        if tried[0].period == DSP_DELAY and not tried[0].shares:
            break
    best = min(each.cost for each in tried)
    return min((each for each in tried if each.cost <= 1.03 * best), key=lambda each: each.adder_bits)


def plan(core: Core, program: Program | None = None) -> Plan:
    """Folded if the interval has room for it and multipliers are allowed, else parallel."""
    program = program or program_of(core)
    timing = Timing(rate=core.rate, channels=core.channels, period=1, delay=0, aligned=True)
    longest = max(core.max_interval * timing.stride, 2 if core.rate == "interpolate" else 1)
    datapath = None
    if core.multiplier_style != "shift-add":
        datapath = plan_microcode(program, longest, timing.stride, core.dsp_bits)
    if datapath:
        timing = replace(timing, period=datapath.period)
    else:
        period = min(longest, LONGEST_PARALLEL_PERIOD)
        datapath = _parallel(core, program, period)
        timing = replace(timing, period=period, aligned=datapath.shares)
    return Plan(datapath, replace(timing, delay=INPUT_STAGES + datapath.latency + OUTPUT_STAGES))


def make_core(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """Word lengths, interval and latency for a design whose coefficients are multiples of 2^-bits."""
    core = size_words(design, bits, hardware, progress=progress)
    progress("scheduling the datapath")
    timing = plan(core).timing
    return replace(core, interval=timing.interval, latency=timing.latency)
