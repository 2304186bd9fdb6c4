"""The cores that a build may try for a device, until one of them reaches `clock_mhz`."""

import logging
from collections.abc import Callable, Iterator
from typing import TypeVar

from ...boards import FitError, Target, TimingError
from ...design.hardware import Hardware
from ...design.network.core import Core
from ...design.progress import Progress
from ...design.rounding import Quantised
from ...hdl.choices import MARGIN, core_choices

log = logging.getLogger(__name__)

Result = TypeVar("Result")
ROUTED_MARGIN = 0.95
"""Where routing will tell the true clock rate, a cheaper core that is estimated just below it gets a try."""


def choices_for(
    quantised: Quantised, hardware: Hardware, target: Target | None, progress: Progress
) -> Iterator[Core]:
    if target is None:
        return core_choices(quantised.design, quantised.bits, hardware, progress=progress)
    family = target.family
    margin = ROUTED_MARGIN if family.nextpnr and not family.untimed_ns else MARGIN
    return core_choices(
        quantised.design, quantised.bits, hardware, delays=family.delays, margin=margin, progress=progress
    )


def structure_of(core: Core) -> str:
    wide = f", {core.samples_per_clock} samples a clock" * (core.samples_per_clock > 1)
    return core.structure + f" with look_ahead = {core.look_ahead}" * (core.look_ahead > 1) + wide


def first_to_pass(cores: Iterator[Core], attempt: Callable[[Core], Result]) -> Result:
    """Only a missed clock rate leads on to the next core. The last one's error is raised."""
    core, missed = next(cores), ""
    while True:
        try:
            return attempt(core)
        except FitError as error:
            error.args = (f"{missed}{error}",)
            raise
        except TimingError as error:
            if (following := next(cores, None)) is None:
                raise
            fmax = error.synthesis and error.synthesis.fmax_mhz
            missed = f"{structure_of(core)} misses clock_mhz" + (f" at {fmax:.1f} MHz" if fmax else "")
            log.warning("%s; trying %s", missed, structure_of(following))
            core, missed = following, f"The choice {missed}, and {structure_of(following)} is too large. "
