"""Tries the cores for a device in turn, until one of them reaches `clock_mhz`."""

import logging
from collections.abc import Callable, Iterator
from typing import TypeVar

from ...boards import FitError, TimingError
from ...design.core.core import Core

log = logging.getLogger(__name__)

Result = TypeVar("Result")


def structure_of(core: Core) -> str:
    """The structure in words, with whatever was done to it for speed."""
    ahead = f" with look_ahead = {core.look_ahead}" if core.look_ahead > 1 else ""
    wide = f", {core.samples_per_clock} samples a clock" if core.samples_per_clock > 1 else ""
    return core.structure + ahead + wide


def first_to_pass(cores: Iterator[Core], attempt: Callable[[Core], Result]) -> Result:
    """Only a missed clock rate leads on to the next core. The last one's error is raised."""
    core = next(cores)
    why_this_core = ""
    while True:
        try:
            return attempt(core)
        except FitError as error:
            error.args = (f"{why_this_core}{error}",)
            raise
        except TimingError as error:
            if (following := next(cores, None)) is None:
                raise
            fmax = error.synthesis and error.synthesis.fmax_mhz
            missed = f"{structure_of(core)} misses clock_mhz" + (f" at {fmax:.1f} MHz" if fmax else "")
            log.warning("%s; trying %s", missed, structure_of(following))
            why_this_core = f"The choice {missed}, and {structure_of(following)} is too large. "
            core = following
