"""The check `silence`: after silence the output is exactly zero, so there is no limit cycle.

An output is a whole number within `max_error_lsb` of the exact response. So it must be zero wherever that
response is smaller than 1 - `max_error_lsb`. After the tuning has moved, it must be zero once the input has
been silent, and the tuning held, for `settling_samples`.

The Verilog gets one burst of noise and the silence after it. The golden model, which is far quicker, gets
bursts at codes across the range, and follows each to its end however narrow the filter is.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ...design.core.core import Core
from ...design.measure.probe import Values
from ..model.golden import Model
from ..model.runner import WordOverflowError
from . import stimuli
from .floating import Recording, exact_outputs, failure_at, probe_at
from .scenarios import Scenario, Segment, streamed
from .verdict import Check, Failure

NAME = "silence"
AFTER_MOVING = "silence after a moving tuning"
BURST = 32
"""The samples of a burst, beyond those that fill the delay lines."""
TRANSFERS = 1500
CLOCKS = 12_000
"""The Verilog's silence ends after this many clocks or `TRANSFERS`, but lasts at least `BURST` samples."""
QUIET_LSB = 8
"""The height of a burst that dies away sooner, and still starts above a limit cycle of an LSB or two."""
SPARE_BITS = 12
"""How far a response must fall below 1 LSB: 8 bits for the smallest margin, and 4 for the filter's gain."""
WATCHED = 256
"""The samples for which the model is watched after its response has died away."""
CODES = 9
MODEL_SAMPLES = 200_000
"""No further burst starts once the model has had this many samples."""
LONGEST = 2**23
"""The most samples of one silence in the model, which keeps the exact response within a few hundred MB."""
ATTACK_LENGTH = 128


def _decay(core: Core, code: int, height: int) -> int:
    """The input samples within which the response to a burst of this height has died away."""
    full_rate = probe_at(core, code).time_constant * (math.log(height) + SPARE_BITS * math.log(2))
    return math.ceil(min(full_rate / max(1, core.growth), LONGEST))


def _slowest_first(core: Core) -> list[int]:
    codes = np.unique(np.linspace(*core.code_range, CODES).round()).astype(int).tolist()
    return sorted(codes, key=lambda code: -probe_at(core, code).time_constant)


def _then_silence(burst: Values, length: int) -> Values:
    return np.pad(burst, ((0, length), (0, 0)))


def silence_scenarios(core: Core) -> list[Scenario]:
    """A burst and then silence, at the slowest code and the greatest height that die away within the run."""
    rounds = min(TRANSFERS, CLOCKS // core.interval) // core.channels
    length = core.span + max(rounds, BURST)
    full_scale = 2 ** (core.data_bits - 1)
    heights = full_scale, min(QUIET_LSB, full_scale)
    choices = [(code, height) for code in _slowest_first(core) for height in heights]
    in_time = (each for each in choices if _decay(core, *each) <= rounds * core.samples_per_clock)
    code, height = next(in_time, choices[-1])
    tracks = []
    for channel in range(core.channels):
        burst = stimuli.noise(core, BURST, seed=70 + channel, level=height / full_scale)
        x = _then_silence(burst, length + -length % core.growth.denominator)
        tracks.append(Segment(NAME, x, np.full(len(x), code)))
    return [streamed(core, tracks)]


def _modelled(core: Core, name: str, x: Values, codes: Values) -> Recording:
    return Recording(0, x, codes, np.broadcast_to(name, len(x)), Model(core).process(x, codes).data)


def _held_bursts(core: Core) -> Iterator[Recording]:
    """Noise, each end of the scale, and a single LSB of either sign, each of which leaves other states."""
    length = BURST + core.span
    low, high = stimuli.sample_range(core)
    noise = stimuli.noise(core, length, seed=71)
    bursts = [noise, np.full_like(noise, low), np.full_like(noise, high)]
    bursts += [stimuli.impulse(core, 1, height=height) for height in (1, -1)]
    decays = {code: _decay(core, code, -low) for code in _slowest_first(core)}
    spent = 0
    for burst in bursts:
        for code, decay in decays.items():
            if spent > MODEL_SAMPLES:
                return
            x = _then_silence(burst, core.span + decay + WATCHED * core.growth.denominator)
            spent += len(x) * max(1, core.growth)
            yield _modelled(core, NAME, x, np.full(len(x), code))


def _due_with_the_tuning_held(core: Core, recording: Recording) -> Values:
    """For each output, whether it comes after the last sound and must be zero."""
    probe = probe_at(core, int(recording.codes[0]))
    exact = exact_outputs(core, probe, recording.x.astype(np.longdouble))[: len(recording.outputs)]
    last_sound = np.flatnonzero(recording.x.any(axis=1)).max(initial=0)
    is_silent = np.arange(len(exact)) > float(int(last_sound) * core.growth)
    return is_silent & (np.abs(exact).max(axis=1) < 1 - core.guarantees.max_error_lsb)


def _after_moving(core: Core) -> Iterator[tuple[Recording, Values]]:
    """An attack on the state and then silence, at each end of the range, with the outputs that must be 0."""
    wait = core.guarantees.settling_samples + core.span
    if not core.tunable or wait > LONGEST:
        return
    attack = stimuli.overflow_attack(core, ATTACK_LENGTH)
    x = _then_silence(attack.x, wait + WATCHED)
    for code in core.code_range:
        codes = np.append(attack.codes, np.full(wait + WATCHED, code))
        yield _modelled(core, AFTER_MOVING, x, codes), np.arange(len(x)) >= len(x) - WATCHED


def _first_sound(core: Core, recordings: Sequence[Recording]) -> Check:
    held = chain((each for each in recordings if each.names[0] == NAME), _held_bursts(core))
    runs = chain(((each, _due_with_the_tuning_held(core, each)) for each in held), _after_moving(core))
    figures = {"samples": 0}
    for recording, due in runs:
        figures["samples"] += int(due.sum())
        if (sounding := np.flatnonzero(due & recording.outputs.any(axis=1))).size:
            reason = "the output is not zero after silence, although its exact response has died away"
            if core.tunable:
                reason += f" at the tuning code {recording.codes[-1]}"
            reason += ": the core has a limit cycle"
            zeros = np.zeros(len(core.output_lanes))
            return Check(figures, failure_at(core, recording, int(sounding[0]), zeros, reason))
    return Check(figures)


def check_silence(core: Core, recordings: Sequence[Recording]) -> Check:
    """Looks at the Verilog's silence among the recordings, and then at the golden model's."""
    try:
        return _first_sound(core, recordings)
    except WordOverflowError as error:
        return Check({"samples": 0}, Failure(reason=str(error), stimulus=NAME))
