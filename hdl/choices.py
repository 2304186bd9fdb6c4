"""From a quantised design to a core: with `structure = "auto"`, the cheapest that reaches `clock_mhz`."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..design.core.core import Core
from ..design.core.sized import size_words
from ..design.device import ECP5_DELAYS, Delays, Target
from ..design.errors import InputError, RequirementError
from ..design.filter.design import Design
from ..design.hardware import Hardware
from ..design.network.choice import structures_for
from ..design.progress import Progress, silent
from ..design.rounding import Quantised
from ..design.spec.suits import check_suits
from .clock import estimated_mhz
from .plan import plan

log = logging.getLogger(__name__)

DEPTHS = 1, 2, 3, 4, 8
"""The values of `look_ahead` that are tried."""
MARGIN = 1.03
"""A choice must be estimated this far above `clock_mhz`."""
ROUTED_MARGIN = 0.95
"""Where routing will tell the true clock rate, a cheaper core that is estimated just below it gets a try."""
MOST_IDLE_CHOICES = 2
"""After this many deeper choices that are no faster, the loops no longer set the clock rate."""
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
    is_any_built = False
    for depth in [hardware.look_ahead] if hardware.look_ahead else DEPTHS:
        at_depth = hardware.model_copy(update={"look_ahead": depth})
        structures = structures_for(at_depth, design.graph)
        found = []
        # The gathering structure refuses the least, so its error is the one to show if all fail.
        for structure in sorted(structures, key=lambda each: each != "gathering"):
            keys = at_depth.model_copy(update={"structure": structure}) if len(structures) > 1 else at_depth
            try:
                found.append(_choice(design, bits, keys, delays, progress))
            except (InputError, RequirementError) as error:
                failures.append(error)
        is_any_built |= bool(found)
        yield from sorted(found, key=lambda choice: choice.area)
    if not is_any_built:
        raise failures[0]


def _cores(
    design: Design, bits: int, hardware: Hardware, delays: Delays, margin: float, progress: Progress
) -> Iterator[Core]:
    """The cheapest core that is estimated at `margin` times `clock_mhz`, and then any that are faster."""
    check_suits(design, bits, hardware)
    if hardware.structure != "auto" or hardware.clock_mhz is None:
        yield _choice(design, bits, hardware, delays, progress).core
        return
    fastest = None
    is_offered = False
    idle = 0
    for choice in _by_depth(design, bits, hardware, delays, progress):
        is_enough = choice.mhz >= margin * hardware.clock_mhz
        if fastest and choice.mhz < FASTER * fastest.mhz and (is_offered or not is_enough):
            if choice.core.look_ahead > 1 and choice.core.networks != fastest.core.networks:
                idle += 1
            if idle == MOST_IDLE_CHOICES:
                break
            continue
        fastest = choice
        idle = 0
        if is_enough:
            is_offered = True
            yield choice.core
    if fastest and not is_offered:
        if fastest.mhz < hardware.clock_mhz:
            log.warning(
                "clock_mhz = %g is probably out of reach: the fastest choice is estimated at %.0f MHz",
                hardware.clock_mhz,
                fastest.mhz,
            )
        yield fastest.core


def cores_for(
    quantised: Quantised, hardware: Hardware, target: Target | None = None, *, progress: Progress = silent
) -> Iterator[Core]:
    """The core to build, and then those to try if routing misses `clock_mhz`. Each is made on demand."""
    delays = target.family.delays if target else ECP5_DELAYS
    margin = ROUTED_MARGIN if target and target.family.is_fully_timed else MARGIN
    return _cores(quantised.design, quantised.bits, hardware, delays, margin, progress)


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
    return next(_cores(design, bits, hardware, delays, MARGIN, progress))
