"""What the bench plays to a core: runs from one reset to the next, sized to what a clock of it costs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...design.core.core import Core
from ..model.golden import Model
from ..model.runner import Runner
from . import stimuli, switching
from .stimuli import Integers

SEGMENT = 200
"""Samples of each stimulus, for a core with one channel that takes a sample every clock."""
SHORTEST_SEGMENT = 24
IMPULSE_EFFORT = 16_000
MOST_ATTACKED_CHANNELS = 16
ATTACK_LENGTHS = 32, 64, 128, 256
PLAYED_SEQUENCES = 3


class Segment(NamedTuple):
    """One channel's input for a while."""

    name: str
    x: Integers
    codes: Integers


class Impulse(NamedTuple):
    """An impulse on one channel, at sample `start`. `complete` says that its response ends within the run."""

    channel: int
    code: int
    start: int
    complete: bool


@dataclass(frozen=True, eq=False)
class Scenario:
    """The transfers on `s_axis` between two resets, and the timing on both sides."""

    x: Integers
    codes: Integers
    names: list[str]
    """For each input, the stimulus that it belongs to."""
    idle: range = range(0)
    """The inputs that come after gaps."""
    stalled: range = range(0)
    """The inputs whose outputs are kept waiting."""
    timed: range = range(0)
    """The inputs over which `interval` is measured."""
    cut: tuple[int, int] | None = None
    """For a reset in mid-stream: after how many outputs, and how many further clocks of stall."""
    impulses: tuple[Impulse, ...] = ()


@dataclass(frozen=True, eq=False)
class Streamed(Scenario):
    """A run with no gaps and no stalls, which the simulator plays by itself."""


def _effort(core: Core) -> float:
    """What a sample costs to simulate. A clock on which no port moves is several times cheaper."""
    return max(1 + (core.interval - 1) / 6, float(core.growth / 2))


def _step(core: Core) -> int:
    """The samples of a channel after which the core's pattern of outputs repeats; at least 2."""
    return max(2, core.growth.denominator)


def _held(name: str, x: Integers, code: int) -> Segment:
    return Segment(name, x, np.full(len(x), code, dtype=np.int64))


def _noise(core: Core, name: str, length: int, seed: int) -> Segment:
    """Quiet enough to be seldom clipped, with a tuning that wanders about a code of its own."""
    rng, (low, high) = np.random.default_rng([seed, 1]), core.code_range
    reach = (high - low + 15) // 16
    codes = rng.integers(low, high, endpoint=True) + rng.integers(-reach, reach, length, endpoint=True)
    return Segment(name, stimuli.noise(core, length, seed=seed, level=0.3), np.clip(codes, low, high))


def interleave(core: Core, tracks: list[list[Segment]], frames: int, name: str, seed: int) -> Scenario:
    """A track for each of the first channels, filled up to `frames` samples with noise of this name."""
    columns = []
    for channel in range(core.channels):
        track = tracks[channel] if channel < len(tracks) else []
        rest = frames - sum(len(segment.x) for segment in track)
        columns.append([*track, _noise(core, name, rest, 1000 * seed + channel)])
    x = np.stack([np.concatenate([segment.x for segment in column]) for column in columns], axis=1)
    codes = np.stack([np.concatenate([segment.codes for segment in column]) for column in columns], axis=1)
    names = [[segment.name for segment in column for _ in segment.codes] for column in columns]
    return Scenario(x.reshape(-1, x.shape[2]), codes.ravel(), np.array(names).T.ravel().tolist())


def streamed(core: Core, tracks: list[Segment]) -> Streamed:
    """A run with one segment for each channel. They all have the same length."""
    whole = interleave(core, [[track] for track in tracks], len(tracks[0].x), tracks[0].name, 0)
    return Streamed(whole.x, whole.codes, whole.names)


def _tunings(core: Core) -> list[int]:
    low, high = core.code_range
    return sorted({low, (low + high) // 2, high})


def _impulse_scenarios(core: Core) -> list[Scenario]:
    # A decimator shows the odd samples of its response only for an impulse that comes a sample late.
    # A chain would need one for each sample of its step, so its response is played but not recorded.
    jobs = [(code, start) for code in _tunings(core) for start in range(1 + (core.rate == "decimate"))]
    whole = core.rate != "decimate" or not core.design.graph.changes_rate
    batches = [jobs[i : i + core.channels] for i in range(0, len(jobs), core.channels)]
    most = int(IMPULSE_EFFORT / (_effort(core) * core.channels * len(batches) * (1 if whole else 4)))
    most = max(most, 2 * core.span + 8)
    scenarios = []
    for batch in batches:
        lengths = [_response_length(core, code, most) for code, _ in batch]
        frames = min(max(lengths), most) // 2 * 2 + 2
        x = stimuli.impulse(core, frames)
        tracks = [[_held("impulse", np.roll(x, start), code)] for code, start in batch]
        impulses = tuple(Impulse(i, *job, lengths[i] <= most) for i, job in enumerate(batch) if whole)
        scenarios.append(
            replace(interleave(core, tracks, frames, "noise", len(scenarios)), impulses=impulses)
        )
    return scenarios


def _response_length(core: Core, code: int, most: int) -> int:
    """Input samples until an impulse's response has died away, or more than `most`."""
    x = stimuli.impulse(core, min(2 * most, 2**14))
    data = Model(core).process(x, code).data
    last = np.flatnonzero(data.any(axis=1)).max(initial=0)
    return int(last * len(x) / len(data)) + core.span + 4


def overflow_segment(core: Core, state: str | None = None) -> Segment | None:
    """A stimulus that ends on the sample at which it overflows this state word, if one is found."""
    state = state or core.network.states[0].name
    for length in ATTACK_LENGTHS:
        (x, codes), runner = stimuli.overflow_attack(core, length, state), Runner(core.network, exact=True)
        for end in range(1, len(x) + 1):
            runner.process(x[end - 1 : end], codes[end - 1 : end])
            if runner.is_held(state):
                return Segment("state overflow", x[:end], codes[:end])
    return None


def overflow_segments(core: Core) -> list[Segment]:
    """An attack on each all-pass whose state can overflow."""
    return list(filter(None, (overflow_segment(core, word.name) for word in core.network.words if word.hold)))


def _stimuli(core: Core, length: int, attacks: list[Segment]) -> list[list[Segment]]:
    """Groups of segments, each of which must stay on one channel."""
    (low, high), order = core.code_range, core.span
    peak = max(length // 2, 2 * order + 8)
    groups = [
        [_noise(core, "noise", max(length, peak), 1)],
        [_held("full-scale noise", stimuli.noise(core, length, seed=2), (low + high) // 2)],
        [_held("full-scale steps", stimuli.steps(core, length), low)],
    ]
    for code, lane in (low, None), (high, 0):
        worst = stimuli.worst_case_input(core, peak, code=code, lane=lane)
        groups += [[_held("worst-case input", x, code)] for x in (worst, ~worst)]
    if core.tunable:
        tunings = {
            "tuning ramp": stimuli.ramp(core, length),
            "tuning jumps": stimuli.jumps(core, length),
            "codes out of range": stimuli.out_of_range(core, length),
        }
        if core.network.longest_line:
            tunings["steps of the delay line"] = stimuli.crossings(core, length)
        for seed, (name, codes) in enumerate(tunings.items(), 3):
            groups.append([_noise(core, name, length, seed)._replace(codes=codes)])
    if core.safe_at_any_speed:
        worst = switching.worst_sequences(core, max(length // 2, switching.SHORTEST))[:PLAYED_SEQUENCES]
        groups += [[Segment(switching.NAME, *each.stimulus)] for each in worst]
    for attack in attacks:
        recovery = _noise(core, "recovery from overflow", 2 * order + 8, 6)
        groups += [[attack._replace(x=x), recovery] for x in (attack.x, ~attack.x)]
    return groups


def main_scenario(core: Core, attacks: list[Segment]) -> Scenario:
    """Every stimulus at full speed, shared out among the channels, and then every mix of gaps and stalls."""
    channels, length = core.channels, max(SHORTEST_SEGMENT, int(SEGMENT / _effort(core)))
    tracks: list[list[Segment]] = [[] for _ in range(channels)]
    for group in _stimuli(core, length, attacks):
        min(tracks, key=lambda track: sum(len(segment.x) for segment in track)).extend(group)
    frames = max(sum(len(segment.x) for segment in track) for track in tracks)
    flow_frames = max(3, -(-length // channels), 3 * _step(core) // 2)
    whole = interleave(core, tracks, frames + 3 * flow_frames + 1, "noise", 10)

    start, step = frames * channels, flow_frames * channels
    # It ends in the middle of a round of channels, which must flush all the same.
    end = len(whole.x) - channels // 2
    names = whole.names[:start] + ["stalled output"] * step + ["idle input and stalled output"] * step
    return Scenario(
        whole.x[:end],
        whole.codes[:end],
        names + ["idle input"] * (end - len(names)),
        idle=range(start + step, end),
        stalled=range(start, start + 2 * step),
        timed=range(start - frames // (2 * _step(core)) * _step(core) * channels - 1, start),
    )


def fill_clocks(core: Core) -> int:
    """Clocks of stall after which every buffer of the core is surely full."""
    return 3 * core.latency + 8 * core.interval + 16


def _reset_scenarios(core: Core, attacks: list[Segment]) -> list[Scenario]:
    """Resets that find the core stalled, in full flow, just started, and just overflowed.

    Each run that follows a reset is long enough to show a word of any delay line that was left behind.
    """
    frames = core.span + 2 * _step(core)
    spare = fill_clocks(core) // (core.interval * core.channels) + _step(core)
    outputs = int(frames * core.channels * core.growth)
    outputs += core.channels // 3
    name = "reset in mid-stream"
    cuts = (outputs, fill_clocks(core)), (outputs + 1, 0), (0, 3), (1, core.interval // 2)
    scenarios = [
        replace(interleave(core, [], frames + spare, name, seed), cut=cut)
        for seed, cut in enumerate(cuts, 20)
    ]
    for attack in attacks if core.channels <= MOST_ATTACKED_CHANNELS else ():
        scenarios.append(interleave(core, [[attack]] * core.channels, len(attack.x), name, 30))
    last = interleave(core, [], frames, name, 31)
    return [*scenarios, last, Scenario(last.x[-1:], last.codes[-1:], ["a single sample"])]


def scenarios(core: Core) -> list[Scenario]:
    """Everything that `verify` plays, in order. The same core always gets the same."""
    attacks = overflow_segments(core)
    return [*_impulse_scenarios(core), main_scenario(core, attacks), *_reset_scenarios(core, attacks)]
