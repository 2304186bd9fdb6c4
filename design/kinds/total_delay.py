"""The tuning code of a total delay: how fine its step must be, and how many bits that takes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError, RequirementError
from ..limits import MAX_TUNE_BITS
from .base import Interval

__all__ = ["code_miss", "code_step", "noting_the_step", "too_few_bits"]

STEP_SHARE = 1 / 16
"""Of the allowed error, what the code's step gets when `tune_bits` is left out."""
MOST_STEP_SHARE = 0.75
"""With more than this, too little of the allowed error is left for the all-pass."""
USUAL_FRACTION_BITS = 12
"""Where no requirement settles them."""
FEWEST_FRACTION_BITS = 8
"""Where `tune_bits` is left out. Fewer would save next to no hardware."""
MOST_FRACTION_BITS = 15
"""Unless the requirement needs more. Up to here, sizing can look at every fraction in turn."""


def _whole_bits(delay: Interval) -> int:
    """With the sign."""
    return math.floor(delay[1]).bit_length() + 1


def code_miss(delay: Interval, step: float) -> float:
    """The furthest that a delay within the range is from its nearest code, in samples."""
    first, last = math.ceil(delay[0] / step), math.floor(delay[1] / step)
    return max(step / 2, first * step - delay[0], delay[1] - last * step) if first < last else math.inf


def _fewest_bits(delay: Interval, miss: float) -> int:
    return next((bits for bits in range(1, 64) if code_miss(delay, 2.0**-bits) <= miss), 64)


def code_step(delay: Interval, allowed: float | None, tune_bits: int | None) -> float:
    """The samples of delay for each code. The requirements allow an error of `allowed` samples in all."""
    needed = _fewest_bits(delay, min(MOST_STEP_SHARE * allowed, 1.0) if allowed else 1.0)
    wanted = _fewest_bits(delay, STEP_SHARE * allowed) if allowed else USUAL_FRACTION_BITS
    wanted = max(wanted, needed, FEWEST_FRACTION_BITS)
    room = (tune_bits or MAX_TUNE_BITS) - _whole_bits(delay)
    if room < needed:
        raise too_few_bits(delay, tune_bits or MAX_TUNE_BITS, needed)
    return 2.0 ** -min(room, max(wanted, MOST_FRACTION_BITS) if tune_bits else wanted)


@contextmanager
def noting_the_step(step: float) -> Iterator[None]:
    """The all-pass's own requirement is a little tighter than the spec's, so its errors say why."""
    try:
        yield
    except RequirementError as error:
        if not step:
            raise
        note = f"That requirement leaves room for the tuning code's step of 2^{math.log2(step):g} samples"
        raise RequirementError(f"{error}. {note}") from None


def too_few_bits(delay: Interval, tune_bits: int, fraction_bits: int) -> InputError:
    whole = _whole_bits(delay)
    cure = f"use tune_bits = {whole + fraction_bits} or more, or leave it out"
    if whole + fraction_bits > MAX_TUNE_BITS:
        cure = f"{MAX_TUNE_BITS} is the most, so ease the requirement or change the range of delay"
    return InputError(
        f"tune_bits = {tune_bits} is too small: a delay of {delay[1]:g} samples takes {whole} bits with the "
        f"sign, and its fraction needs {fraction_bits} more; {cure}"
    )
