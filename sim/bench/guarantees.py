"""The check `guarantees`: the figures in `core.json`, which the report and the header print, are true.

`sized_again` finds a figure that was edited, but would repeat a fault of the sizing. So the bounds that hold
with the tuning held are also set against `held_gains`, which shares nothing with the sizing, and against the
errors that the Verilog made.
"""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from ...design.core.core import Core
from ...design.errors import InputError
from ...design.files.stored import load_core
from . import stimuli
from .held_gains import HeldGains, measure_held
from .verdict import Check, Failure

MEASURING_ERROR = 1e-5
"""The share by which a measured figure may be too high, through floating-point error."""
SCIPY_ERROR_LSB = 0.005
"""What SciPy's response may itself be off by, with long words on a platform that has no long double."""
MOST_REASONS = 3


def wrong_multipliers(folder: Path, core: Core) -> list[str]:
    """The reason, if the folder has this core's `core.json` and its count of multipliers is wrong.

    A `Core` counts its own, so only the file has the stored count.
    """
    try:
        stored = json.loads((folder / "core.json").read_bytes())["multipliers"]
        if stored == core.design.multipliers or load_core(folder) != core:
            return []
    except (OSError, ValueError, LookupError, TypeError, InputError):
        return []
    return [f"core.json says multipliers = {stored}, but the core has {core.design.multipliers}"]


def _overflows(core: Core, held: HeldGains) -> Iterator[str]:
    largest_sample = stimuli.sample_range(core)[1]
    for name, peak in held.peaks.items():
        form = core.network.named[name].format
        reached = math.ldexp(peak * largest_sample, form.fraction_bits)
        if reached > (max(-form.low, form.high) + 1) * (1 + MEASURING_ERROR):
            yield f"with the tuning held, some input overflows the word {name}"


def check_guarantees(core: Core, edited: Sequence[str], seen_error_lsb: float) -> Check:
    """`edited` has the reasons from `sized_again`, and `seen_error_lsb` is the Verilog's largest error."""
    held = measure_held(core)
    measured = {
        "state_gain": max((held.peaks[word.name] for word in core.network.states), default=0.0),
        "output_gain": max(held.peaks[name] for name in core.network.outputs),
        "max_error_lsb": max(held.error_lsb, seen_error_lsb - SCIPY_ERROR_LSB),
    }
    stored = asdict(core.guarantees)
    # A gain is that of the exact filter, from which the network's rounded weights may take it by an LSB.
    one_lsb = 2.0 ** (1 - core.data_bits)
    slacks = {"state_gain": one_lsb, "output_gain": one_lsb, "max_error_lsb": 0.0}
    reasons = [
        f"{name} reaches {value:.5g}, but core.json guarantees at most {stored[name]:.5g}"
        for name, value in measured.items()
        if not value <= stored[name] * (1 + MEASURING_ERROR) + slacks[name]
    ]
    if not core.guarantees.max_error_lsb < 1:
        reasons.append(f"max_error_lsb is {core.guarantees.max_error_lsb:.5g}, but it must be below 1")
    reasons += [*edited, *_overflows(core, held)]
    failure = None
    if reasons:
        failure = Failure(reason="; ".join(reasons[:MOST_REASONS]) + "; build the core again from its spec")
    return Check({"figures": stored, "measured": measured}, failure)
