"""Choose a core's datapath and its timing, before anything is elaborated."""

from dataclasses import dataclass, replace

from ..design.core import Core
from ..design.filter import Design
from ..design.hardware import Hardware
from ..design.progress import Progress, silent
from ..design.words import size_words
from .equations import program_of
from .flow import Timing
from .lowering import lower
from .microcode import Microcode, plan_microcode
from .schedule import Schedule, schedule

INPUT_STAGES = 2
OUTPUT_STAGES = 1
LONGEST_PARALLEL_PERIOD = 32
"""The parallel datapath gains nothing from more clocks than this."""


@dataclass(frozen=True)
class Plan:
    datapath: Schedule | Microcode
    timing: Timing


def plan(core: Core) -> Plan:
    """Folded if the interval has room for it and multipliers are allowed, else parallel."""
    program = program_of(core)
    timing = Timing(rate=core.rate, channels=core.channels, period=1, delay=0, aligned=True)
    longest = max(core.max_interval * timing.stride, 2 if core.rate == "interpolate" else 1)
    datapath = None
    if core.multiplier_style != "shift-add":
        datapath = plan_microcode(program, longest, timing.stride, core.dsp_bits)
    if datapath:
        timing = replace(timing, period=datapath.period)
    else:
        period = min(longest, LONGEST_PARALLEL_PERIOD)
        datapath = schedule(
            lower(program, period, core.multiplier_style, core.dsp_bits), period, core.channels
        )
        timing = replace(timing, period=period, aligned=datapath.shares)
    return Plan(datapath, replace(timing, delay=INPUT_STAGES + datapath.latency + OUTPUT_STAGES))


def make_core(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """Word lengths, interval and latency for a design whose coefficients are multiples of 2^-bits."""
    core = size_words(design, bits, hardware, progress=progress)
    progress("scheduling the datapath")
    timing = plan(core).timing
    return replace(core, interval=timing.interval, latency=timing.latency)
