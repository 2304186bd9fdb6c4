"""Edits of `core.json` that leave it readable, but make it no core that could have been built."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...design.core.core import Core
from ...design.files.documents import damaged
from ...hdl.plan import plan
from .manifest import Manifest

PLAUSIBLE_CLOCKS = 1000
"""A wrong interval or latency up to this is left to the simulation, which then reports the true one."""
PLAUSIBLE_RATIO = 16
"""No release's schedule is this many times as long as today's."""


def check_timing(core: Core, core_file: Path) -> None:
    """Refuse an interval or a latency with which the bench would divide by zero, or run for days."""
    if core.interval < 1:
        raise damaged(core_file, "interval = 0, but the hardware takes at least one clock for an input")
    is_plausible = max(core.interval, core.latency) <= PLAUSIBLE_CLOCKS
    if is_plausible or Manifest.of(core_file.parent).vouches_for(core_file.name):
        return
    scheduled = plan(replace(core, interval=0, latency=0))
    for key in ("interval", "latency"):
        clocks = getattr(core, key)
        expected = getattr(scheduled, key)
        if clocks > max(PLAUSIBLE_CLOCKS, PLAUSIBLE_RATIO * expected):
            raise damaged(core_file, f"{key} = {clocks}, but this core's is about {expected} clocks")


@contextmanager
def blaming_edits(core_file: Path) -> Iterator[None]:
    """Report an edited file as the cause if the analysis, which takes its keys to agree, trips over it."""
    try:
        yield
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        if not Manifest.of(core_file.parent).shows_an_edit(core_file.name):
            raise
        raise damaged(core_file, f"it has been edited, and its keys no longer agree ({error})") from error
