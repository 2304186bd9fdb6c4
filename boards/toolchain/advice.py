"""Which keys of the spec would make a core fit, or run faster."""

from ...design.core.core import Core
from ...design.limits import MAX_CHANNELS, MAX_LOOK_AHEAD
from ...design.network.choice import MOST_DIRECT_TUNE_BITS
from .routing import FitError, Synthesis

__all__ = ["missed_clock", "with_cure"]

FEWEST_DATA_BITS = 2


def with_cure(error: FitError, core: Core) -> FitError:
    """The same error, followed by the keys that save the resource."""
    cures = []
    if error.resource == "DSP blocks":
        if core.multiplier_style != "shift-add":
            cures.append('multipliers = "shift-add"')
        if core.structure == "direct" and core.tunable:
            cures.append('structure = "gathering"')
    elif error.resource == "LUTs" and core.multiplier_style != "dsp":
        cures.append('multipliers = "dsp"')
    if "RAM" not in error.resource:
        # Shifts and adders are never folded.
        folds = ' with multipliers = "auto"' if core.multiplier_style == "shift-add" else ""
        cures.insert(0, f"an interval above {core.max_interval}{folds}, which shares multipliers")
    if core.look_ahead > 1:
        cures.append(f"look_ahead below {core.look_ahead}, with a lower clock_mhz")
    if core.samples_per_clock > 1:
        cures.append(f"samples_per_clock below {core.samples_per_clock}")
    if error.resource != "DSP blocks" and core.channels > 1:
        cures.append(f"channels below {core.channels}")
    cures += _narrower(core)
    return FitError(f"{error} In [hardware], try {'; or '.join(cures)}.", error.resource)


def missed_clock(result: Synthesis, core: Core) -> str:
    """Names the path that is too slow, and the keys that shorten it."""
    path = result.critical_path
    assert path is not None and result.clock_mhz is not None
    if result.fmax_mhz is None:
        reached = f"takes {path.delay_ns:.2f} ns even without the DSP blocks' delay"
    else:
        reached = f"takes {path.delay_ns:.2f} ns, which allows {result.fmax_mhz:.1f} MHz"
    channels = f"channels above {core.channels} or " if core.channels < MAX_CHANNELS else ""
    cures = [f"{channels}an interval above {core.max_interval}, to make room for registers in the loop"]
    is_plain = core.structure == "gathering" and core.channels == 1 and core.look_ahead == 1
    if core.tunable and is_plain and core.tune_bits <= MOST_DIRECT_TUNE_BITS:
        cures.append('structure = "direct"')
    if core.interval == 1 and _can_look_further(core):
        cures.append(f'look_ahead above {core.look_ahead}, or structure = "auto", which chooses it')
    cures += [*_narrower(core), "a lower clock_mhz"]
    return (
        f"The core misses clock_mhz = {result.clock_mhz:g} ({1000 / result.clock_mhz:.2f} ns) on "
        f"{result.target}: the path from {path.start} to {path.end} {reached}. "
        f"In [hardware], try {'; or '.join(cures)}."
    )


def _narrower(core: Core) -> list[str]:
    return [f"data_bits below {core.data_bits}"] if core.data_bits > FEWEST_DATA_BITS else []


def _can_look_further(core: Core) -> bool:
    """Whether a deeper `look_ahead` is accepted. The proofs that take one code at a time refuse it."""
    by_code = core.guarantees.slew_basis == "any-sequence" or (core.tunable and core.structure == "direct")
    return core.look_ahead < MAX_LOOK_AHEAD and not by_code
