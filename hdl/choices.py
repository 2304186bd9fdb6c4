"""From a quantised design to a core: with `structure = "auto"`, the cheapest that reaches `clock_mhz`."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..design.core.sized import size_words
from ..design.device import ECP5_DELAYS, Delays
from ..design.errors import InputError, RequirementError
from ..design.filter.design import Design
from ..design.hardware import Hardware
from ..design.network.core import Core
from ..design.progress import Progress, silent
from ..design.spec.suits import check_suits
from .clock import estimated_mhz
from .plan import plan

log = logging.getLogger(__name__)

DEPTHS = 1, 2, 3, 4, 8
"""The values of `look_ahead` that are tried."""
MARGIN = 1.03
"""A choice must be estimated this far above `clock_mhz`."""
FASTER = 1.03
"""A larger choice is worth trying only if it is estimated to be this much faster."""


@dataclass(frozen=True)
class _Choice:
    core: Core
    area: float
    mhz: float


def _choice(design: Design, bits: int, hardware: Hardware, delays: Delays, progress: Progress) -> _Choice:
    core = size_words(design, bits, hardware, progress=progress)
    progress("scheduling the datapath")
    found = plan(core)
    area = sum(unit.datapath.area for unit in found.units)
    return _Choice(
        replace(core, interval=found.interval, latency=found.latency), area, estimated_mhz(found, delays)
    )


def _by_depth(
    design: Design, bits: int, hardware: Hardware, delays: Delays, progress: Progress
) -> Iterator[_Choice]:
    """Those that can be built, from the least look-ahead up. At one depth, the smaller comes first."""
    failures: list[Exception] = []
    depths, tried = [hardware.look_ahead] if hardware.look_ahead else DEPTHS, 0
    for depth in depths:
        is_papers = design.tunable and not design.wiring and not design.graph.analogue_sections
        found = []
        for structure in ["gathering", "direct"] if is_papers and depth == 1 else ["auto"]:
            keys = hardware.model_copy(update={"structure": structure, "look_ahead": depth})
            tried += 1
            try:
                found.append(_choice(design, bits, keys, delays, progress))
            except (InputError, RequirementError) as error:
                failures.append(error)
        yield from sorted(found, key=lambda choice: choice.area)
    if len(failures) == tried:
        raise failures[0]


def core_choices(
    design: Design,
    bits: int,
    hardware: Hardware,
    *,
    delays: Delays = ECP5_DELAYS,
    margin: float = MARGIN,
    progress: Progress = silent,
) -> Iterator[Core]:
    """The core to build, and then any that are estimated to be faster. Each is made when it is asked for."""
    check_suits(design, bits, hardware)
    if hardware.structure != "auto" or hardware.clock_mhz is None:
        yield _choice(design, bits, hardware, delays, progress).core
        return
    fastest, is_offered, idle = None, False, 0
    for choice in _by_depth(design, bits, hardware, delays, progress):
        is_enough = choice.mhz >= margin * hardware.clock_mhz
        if fastest and choice.mhz < FASTER * fastest.mhz and (is_offered or not is_enough):
            # Once the loops no longer set the clock rate, more look-ahead only adds area.
            idle += choice.core.networks != fastest.core.networks and choice.core.look_ahead > 1
            if idle == 2:
                break
            continue
        fastest, idle = choice, 0
        if is_enough:
            is_offered = True
            yield choice.core
    if fastest and not is_offered:
        if fastest.mhz < hardware.clock_mhz:
            log.warning(
                "clock_mhz = %g is probably out of reach: the fastest choice is estimated at %.0f MHz",
                *(hardware.clock_mhz, fastest.mhz),
            )
        yield fastest.core


def make_core(
    design: Design,
    bits: int,
    hardware: Hardware,
    *,
    delays: Delays = ECP5_DELAYS,
    progress: Progress = silent,
) -> Core:
    """Word lengths, interval and latency for a design whose coefficients are multiples of 2^-bits.

    `delays` are those by which `structure = "auto"` judges `clock_mhz`, such as a target's `family.delays`.
    Raises `InputError` if `hardware` does not suit the design; that of the design's own spec always does.
    """
    return next(core_choices(design, bits, hardware, delays=delays, progress=progress))
