"""`interval = "auto"`: the clocks that the clock rate leaves for each input transfer."""

import math
from fractions import Fraction

from ..errors import InputError
from ..hardware import Hardware
from ..kinds import FilterKeys
from ..limits import MAX_INTERVAL, MAX_SAMPLES_PER_CLOCK
from ..mistakes import cautious, show

__all__ = ["asks_for_auto", "auto_interval"]


def asks_for_auto(interval: object) -> bool:
    is_word = isinstance(interval, str) and interval.strip().isalpha()
    if is_word and str(interval).strip().lower() != "auto":
        raise InputError(f'interval = {show(interval)}: it must be a whole number of clocks, or "auto"')
    return is_word


def auto_interval(keys: FilterKeys, hardware: Hardware) -> int:
    """All the whole clocks between two input transfers. `sample_rate` is the higher of a core's rates."""
    needs = 'interval = "auto" follows from clock_mhz and sample_rate'
    if hardware.clock_mhz is None:
        raise InputError(f"{needs}; add clock_mhz to [hardware], or give the interval in clocks")
    if keys.sample_rate is None:
        raise InputError(f"{needs}; add sample_rate to [filter], or give the interval in clocks")
    # As decimals, 12.288 MHz is exactly 256 times 48 kHz.
    clock, samples = Fraction(str(hardware.clock_mhz)) * 10**6, Fraction(str(keys.sample_rate))
    transfers = samples * hardware.channels / hardware.samples_per_clock
    if transfers > clock:
        cure = f"raise clock_mhz to {cautious(float(transfers / 10**6), digits=10)}"
        wider = hardware.samples_per_clock << (math.ceil(transfers / clock) - 1).bit_length()
        if wider <= MAX_SAMPLES_PER_CLOCK and not keys.tunable and hardware.rate != "interpolate":
            cure += f", or set samples_per_clock = {wider}"
        raise InputError(
            f'interval = "auto": {hardware.channels} channel(s) at sample_rate = {keys.sample_rate:g} leave '
            f"less than one clock of {hardware.clock_mhz:g} MHz for each transfer; {cure}"
        )
    outputs_an_input = hardware.factor if hardware.rate == "interpolate" else 1
    return min(math.floor(clock / transfers * outputs_an_input), MAX_INTERVAL)
