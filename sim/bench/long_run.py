"""One long run at the full rate, in which even a narrow filter settles."""

import math
from dataclasses import dataclass

import numpy as np

from ...design.errors import InputError
from ...design.network.core import Core
from . import stimuli
from .floating import probe_at
from .scenarios import Scenario, Segment, interleave

NAME = "long run"
OUTPUTS = 25_000
"""What a verification compares by default."""
FOLDED_CLOCKS = 100_000
"""A core that takes several clocks an input gets this many clocks instead."""
MOST_CLOCKS = 500_000
"""For a decimator's outputs; and for twice the settling time, unless that is itself more samples."""
MOST_SAMPLES = 2_000_000
"""Transfers on either side. The plan and the record are held in memory, at about 1 kB each."""


@dataclass(frozen=True, eq=False)
class Streamed(Scenario):
    """A run with no gaps and no stalls, which the simulator plays by itself."""


def check_samples(samples: int | None) -> None:
    if samples is not None and not 0 <= samples <= MOST_SAMPLES:
        raise InputError(f"samples = {samples:,} is out of range; give 0 to {MOST_SAMPLES:,} outputs")


def settling(core: Core) -> int:
    """Inputs of a channel until the slowest pole has decayed by the input's range; at least the guarantee."""
    radius = core.guarantees.max_pole_radius
    decay = core.data_bits / -math.log2(radius) / max(1, core.growth) if 0 < radius < 1 else 0
    return math.ceil(max(core.guarantees.settling_samples, decay) / core.samples_per_clock) + core.span


def _rounds(core: Core, compared: int, samples: int | None) -> int:
    """Inputs of each channel, for a bench whose other runs compare `compared` outputs."""
    outputs, clocks = core.channels * core.growth, core.channels * core.interval
    most = MOST_SAMPLES // max(outputs, core.channels)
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


def _track(core: Core, channel: int, rounds: int, ends: list[int]) -> list[Segment]:
    """Noise on a square wave that is slow enough for the narrowest band. The tuning is held, then ramps."""
    slow = settling(core)
    x = stimuli.noise(core, rounds, seed=50 + channel, level=0.3)
    x += np.where(np.arange(rounds) // slow % 2, -1, 1)[:, None] * (1 << core.data_bits >> 3)
    held = min(rounds, max(rounds // 2, 2 * slow))
    start, end = ends[:: -1 if channel % 2 else 1]
    codes = np.concatenate([np.full(held, start), np.linspace(start, end, rounds - held).round()])
    return [Segment(NAME, x, codes.astype(np.int64))]


def long_runs(core: Core, compared: int, samples: int | None) -> list[Scenario]:
    """The run, if any, that brings `compared` outputs up to `samples`, or else to the default length."""
    if (rounds := _rounds(core, compared, samples)) <= 0:
        return []
    rounds += -rounds % core.growth.denominator
    slowest_first = sorted(core.code_range, key=lambda code: -probe_at(core, code).pole_radius)
    tracks = [_track(core, channel, rounds, slowest_first) for channel in range(core.channels)]
    whole = interleave(core, tracks, rounds, NAME, 0)
    return [Streamed(whole.x, whole.codes, whole.names)]
