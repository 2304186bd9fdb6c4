"""The width of the tuning code, where `tune_bits` is left out and the usual width cannot serve the range."""

from contextlib import suppress

from ...errors import InputError
from ...filter.design import Design
from ...hardware import Hardware
from ..core import code_range
from .weights import tune_fraction_bits

__all__ = ["with_fitting_code"]

WANTED_STEPS = 256
"""A widened code has this many steps across the range if it can, as the shortest total delay's code has."""


def with_fitting_code(design: Design, hardware: Hardware, most_bits: int) -> Hardware:
    """`hardware`, with up to `most_bits` as its `tune_bits` if the default leaves under two codes in range.

    A narrow range far from 0 does that, since the code is p itself in fixed point.
    """
    if hardware.given("tune_bits") or not design.tunable or _steps(design, hardware.tune_bits):
        return hardware
    widths = range(hardware.tune_bits, most_bits + 1)
    bits = next((each for each in widths if _steps(design, each) >= WANTED_STEPS), most_bits)
    if not _steps(design, bits):
        low, high = design.tune_range
        other = ', or use structure = "gathering"' if hardware.structure == "direct" else ""
        raise InputError(
            f"range = [{low!r}, {high!r}] is too narrow to tune: even the widest code, of {most_bits} bits, "
            f"has no two values within it. For a fixed delay, write range = [{low!r}, {low!r}] and leave "
            f"out degree; or widen the range{other}"
        )
    return hardware.model_copy(update={"tune_bits": bits})


def _steps(design: Design, tune_bits: int) -> int:
    """From the lowest code in the range to the highest."""
    with suppress(InputError):
        low, high = code_range(design, tune_fraction_bits(design, tune_bits))
        return high - low
    return 0
