"""One long run at the full rate, in which even a narrow filter settles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.errors import InputError
from . import stimuli
from .floating import probe_at
from .scenarios import Scenario, Segment, streamed

NAME = "long run"
OUTPUTS = 25_000
"""What a verification compares by default."""
FOLDED_CLOCKS = 100_000
"""A core that takes several clocks an input gets this many clocks instead."""
MOST_CLOCKS = 500_000
"""For a decimator's outputs; and for twice the settling time, unless that is itself more samples."""
MOST_SAMPLES = 2_000_000
"""Transfers on either side. The plan and the record are held in memory, at about 1 kB each."""
SPARE_SPEED = 1.1
"""The margin in the advice for a filter that settles too slowly, since quantisation moves its poles."""


def check_samples(samples: int | None) -> None:
    if samples is not None and not 0 <= samples <= MOST_SAMPLES:
        raise InputError(f"samples = {samples:,} is out of range; give 0 to {MOST_SAMPLES:,} outputs")


def settling(core: Core) -> int:
    """Inputs of a channel until the slowest pole has decayed by the input's range; at least the guarantee."""
    radius = core.guarantees.max_pole_radius
    # A chain's radius is that of a stage at its own rate, which is lower than the full rate.
    time_constants = [probe_at(core, code).time_constant for code in core.code_range]
    if 0 < radius < 1:
        time_constants.append(-1 / math.log(radius))
    slowest = max(filter(math.isfinite, time_constants), default=0)
    decay = core.data_bits * math.log(2) * slowest / max(1, core.growth)
    return math.ceil(max(core.guarantees.settling_samples, decay) / core.samples_per_clock) + core.span


def _most_rounds(core: Core) -> int:
    return MOST_SAMPLES // max(core.channels * core.growth, core.channels)


def _rounds(core: Core, compared: int, samples: int | None) -> int:
    """Inputs of each channel, for a bench whose other runs compare `compared` outputs."""
    outputs, clocks = core.channels * core.growth, core.channels * core.interval
    most = _most_rounds(core)
    if samples is not None:
        rounds = math.ceil((samples - compared) / outputs)
        if rounds > most + 1:
            raise InputError(
                f"samples = {samples:,} takes more than {MOST_SAMPLES:,} inputs of this decimator; "
                f"give at most {int(most * outputs):,}"
            )
        return rounds
    twice = 2 * settling(core)
    budget = FOLDED_CLOCKS if core.interval > 1 else MOST_CLOCKS
    for_outputs = min((OUTPUTS - compared) / outputs, budget / clocks)
    for_settling = min(twice, max(twice, MOST_CLOCKS) / clocks, most)
    return math.ceil(max(for_outputs, for_settling))


def _track(core: Core, channel: int, rounds: int, ends: list[int], slow: int) -> Segment:
    """Noise on a square wave that is slow enough for the narrowest band, with the tuning held.

    In any time that is left, the tuning ramps, and then the input falls silent.
    """
    x = stimuli.noise(core, rounds, seed=50 + channel, level=0.3)
    x += np.where(np.arange(rounds) // slow % 2, -1, 1)[:, None] * (1 << core.data_bits >> 3)
    held = min(rounds, max(rounds // 2, 2 * slow))
    quiet = (rounds - held) // 3
    x[rounds - quiet :] = 0
    start, end = ends[:: -1 if channel % 2 else 1]
    ramp = np.linspace(start, end, rounds - held - quiet).round()
    codes = np.concatenate([np.full(held, start), ramp, np.full(quiet, end)])
    return Segment(NAME, x, codes.astype(np.int64))


def long_runs(core: Core, compared: int, samples: int | None) -> list[Scenario]:
    """The run, if any, that brings `compared` outputs up to `samples`, or else to the default length."""
    if (rounds := _rounds(core, compared, samples)) <= 0:
        return []
    rounds += -rounds % core.growth.denominator
    slowest_first = sorted(core.code_range, key=lambda code: -probe_at(core, code).pole_radius)
    slow = settling(core)
    tracks = [_track(core, channel, rounds, slowest_first, slow) for channel in range(core.channels)]
    return [streamed(core, tracks)]


def _cure(core: Core, compared: int, wanted: int, *, is_netlist: bool) -> str:
    """How to get a long run with `wanted` inputs of each channel."""
    outputs = core.channels * core.growth
    if wanted <= _most_rounds(core):
        samples = compared + math.ceil(wanted * outputs)
        if samples <= MOST_SAMPLES:
            return f"For that, verify {'the netlist ' if is_netlist else ''}with --samples {samples}"
        if not is_netlist and _rounds(core, compared, None) >= wanted:
            return "For that, verify without --samples"
    room = min(_most_rounds(core), (MOST_SAMPLES - compared) / outputs)
    factor = math.ceil(wanted / room * SPARE_SPEED)
    return (
        f"No run can be that long, since the bench holds at most {MOST_SAMPLES:,} transfers. It can verify a "
        f"filter that settles {factor} times as fast, such as the same one at 1/{factor} of the sample rate"
    )


def coverage(
    core: Core, compared: int, runs: Sequence[Scenario], *, is_netlist: bool
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """`Verification.long_run` for the result of `long_runs`, and a warning if the filter did not settle."""
    rounds = sum(len(run.x) for run in runs) // core.channels
    slow = settling(core)
    figures = {"samples": rounds, "settling_samples": slow, "settled": rounds >= 2 * slow}
    if figures["settled"]:
        return figures, ()
    unit = "transfers" if core.samples_per_clock > 1 else "samples"
    each = " of each channel" if core.channels > 1 else ""
    warning = (
        f"The long run had {rounds:,} input {unit}{each}, which is shorter than twice the settling time "
        f"({2 * slow:,}), so the simulation did not see the filter settle. "
        f"{_cure(core, compared, 2 * slow, is_netlist=is_netlist)}."
    )
    return figures, (warning,)
