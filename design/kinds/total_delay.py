"""The tuning code of a total delay: how fine its step must be, and how many bits that takes."""

import math
from collections.abc import Mapping

from ..errors import InputError
from ..limits import MAX_TUNE_BITS
from ..mistakes import cautious, show
from .base import Interval

__all__ = ["Requirements", "code_miss", "code_step", "too_few_bits"]

Requirements = Mapping[str, tuple[float, float]]
"""For the key of each requirement: its limit, and what one sample of delay adds to its figure."""

STEP_SHARE = 1 / 16
"""Of the allowed error, what the code's step gets when `tune_bits` is left out."""
MOST_STEP_SHARE = 0.75
"""With more than this, too little of the allowed error is left for the all-pass."""
ADVISED_STEP_SHARE = 0.5
"""What the step gets of a requirement that a message suggests."""
USUAL_FRACTION_BITS = 12
"""Where no requirement settles them."""
FEWEST_FRACTION_BITS = 8
"""Where `tune_bits` is left out. Fewer would save next to no hardware."""
MOST_FRACTION_BITS = 15
"""Unless the requirement needs more. Up to here, sizing can look at every fraction in turn, as the direct
structure must."""


def _whole_bits(delay: Interval) -> int:
    """With the sign."""
    return math.floor(delay[1]).bit_length() + 1


def code_miss(delay: Interval, step: float) -> float:
    """The furthest that a delay within the range is from its nearest code, in samples."""
    first, last = math.ceil(delay[0] / step), math.floor(delay[1] / step)
    return max(step / 2, first * step - delay[0], delay[1] - last * step) if first < last else math.inf


def _fewest_bits(delay: Interval, miss: float) -> int:
    return next((bits for bits in range(1, 64) if code_miss(delay, 2.0**-bits) <= miss), 64)


def code_step(
    delay: Interval, requirements: Requirements, tune_bits: int | None, *, is_direct: bool = False
) -> float:
    """The samples of delay for each code. Raises `InputError` if no code is fine enough."""
    allowed = min((limit / scale for limit, scale in requirements.values()), default=None)
    needed = _fewest_bits(delay, min(MOST_STEP_SHARE * allowed, 1.0) if allowed else 1.0)
    wanted = _fewest_bits(delay, STEP_SHARE * allowed) if allowed else USUAL_FRACTION_BITS
    wanted = max(wanted, needed, MOST_FRACTION_BITS if tune_bits else FEWEST_FRACTION_BITS)
    if _whole_bits(delay) + needed > MAX_TUNE_BITS:
        raise _beyond_any_code(delay, requirements, needed)
    room = (tune_bits or MAX_TUNE_BITS) - _whole_bits(delay)
    if room < needed:
        raise too_few_bits(delay, tune_bits or MAX_TUNE_BITS, needed)
    if is_direct:
        wanted = max(min(wanted, MOST_FRACTION_BITS), needed)
    return 2.0 ** -min(room, wanted)


def _beyond_any_code(delay: Interval, requirements: Requirements, needed: int) -> InputError:
    """The error for a range and requirements that together take more than the widest code."""
    low = delay[0]
    whole = _whole_bits(delay)
    step = 2.0 ** (whole - MAX_TUNE_BITS)
    miss = code_miss(delay, step)
    if math.isinf(miss):
        return InputError(
            f"delay = {show(delay)} is too narrow to tune: at this length the tuning code's finest step is "
            f"{step:.3g} samples. For a fixed delay, write delay = {show(low)} and leave out degree; or make "
            f"the range at least {cautious(2 * step, digits=2)} samples wide"
        )
    tight = {
        key: scale for key, (limit, scale) in requirements.items() if miss * scale > MOST_STEP_SHARE * limit
    }
    asked = " and ".join(f"{key} = {show(requirements[key][0])}" for key in tight)
    eased = (
        f"{key} = {cautious(miss * scale / ADVISED_STEP_SHARE, digits=2)}" for key, scale in tight.items()
    )
    cure = f"Use {' and '.join(eased)}"
    longest = 2 ** (MAX_TUNE_BITS - needed - 1) - 1
    if longest > low:
        cure += f", or delay = {show([low, longest])}"
    return InputError(
        f"delay = {show(delay)} is too long for {asked}: the whole samples take {whole} bits of the tuning "
        f"code with the sign, that accuracy takes {needed} more, and {MAX_TUNE_BITS} is the most. {cure}"
    )


def too_few_bits(delay: Interval, tune_bits: int, fraction_bits: int) -> InputError:
    """The error for a `tune_bits` that was given, where a wider code would do."""
    whole = _whole_bits(delay)
    return InputError(
        f"tune_bits = {tune_bits} is too small: a delay of {delay[1]:g} samples takes {whole} bits with the "
        f"sign, and its fraction needs {fraction_bits} more; use tune_bits = {whole + fraction_bits} or "
        "more, or leave it out"
    )
