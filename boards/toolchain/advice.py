"""Which keys of the spec would make a core fit, or run faster."""

from ...design.network.core import Core
from .routing import FitError, Synthesis

__all__ = ["missed_clock", "with_cure"]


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
        cures.insert(0, f"an interval above {core.max_interval}, which shares multipliers")
    if core.look_ahead > 1:
        cures.append(f"look_ahead below {core.look_ahead}, with a lower clock_mhz")
    if core.samples_per_clock > 1:
        cures.append(f"samples_per_clock below {core.samples_per_clock}")
    if error.resource != "DSP blocks" and core.channels > 1:
        cures.append(f"channels below {core.channels}")
    cures.append(f"data_bits below {core.data_bits}")
    return FitError(f"{error} In [hardware], try {'; or '.join(cures)}.", error.resource)


def missed_clock(result: Synthesis, core: Core) -> str:
    """Names the path that is too slow, and the keys that shorten it."""
    path = result.critical_path
    assert path is not None and result.clock_mhz is not None
    if result.fmax_mhz is None:
        reached = f"takes {path.delay_ns:.2f} ns even without the DSP blocks' delay"
    else:
        reached = f"takes {path.delay_ns:.2f} ns, which allows {result.fmax_mhz:.1f} MHz"
    cures = [
        f"channels above {core.channels} or an interval above {core.max_interval}, "
        "either of which makes room for registers in the loop"
    ]
    if core.tunable and core.structure == "gathering" and core.channels == 1 and core.look_ahead == 1:
        cures.append('structure = "direct"')
    if core.interval == 1 and not (core.tunable and core.design.prototype):
        cures.append(f'look_ahead above {core.look_ahead}, or structure = "auto", which chooses it')
    cures += [f"data_bits below {core.data_bits}", "a lower clock_mhz"]
    return (
        f"The core misses clock_mhz = {result.clock_mhz:g} ({1000 / result.clock_mhz:.2f} ns) on "
        f"{result.target}: the path from {path.start} to {path.end} {reached}. "
        f"In [hardware], try {'; or '.join(cures)}."
    )
