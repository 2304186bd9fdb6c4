"""The check `moving_tuning`: while the tuning moves, the Verilog follows the documented equations.

With the tuning held, it makes no difference when a weight reads its code, or when a tap reads its delay line.
So a network can have those wrong, in the golden model and the Verilog alike, and pass every other check.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...design.core.core import Core
from ...design.measure.probe import Values
from . import stimuli
from .equations import TimeVarying
from .floating import ALLOWED_LSB, Recording, compare
from .scenarios import Scenario, Segment, streamed
from .verdict import Check

NAME = "moving tuning"
CLOCKS = 400
"""The run's length after the delay lines have filled, unless that is fewer than `FEWEST_MOVES`."""
FEWEST_MOVES = 6
LEVEL = 0.6
"""The noise's peak over full scale. A fault then shows even in 8-bit data, and few outputs clip."""
TRIALS = 4
NEIGHBOURS = 33
ERROR_FACTOR = 4.0
"""A moving tuning can amplify rounding errors, so 1 LSB is not promised. The equations are solved `TRIALS`
times more with random rounding errors. An output may be this many times further off than the worst of those
trials within `NEIGHBOURS` samples, and 1 LSB besides."""
FULL_STATE = 0.95
"""From the sample at which a state reaches this share of its word, it may have overflowed."""


def _codes(core: Core, length: int, seed: int) -> Values:
    """Jumps to random codes, between the range's ends, and across one step of a delay line.

    Each code is held for longer than a loop looks ahead, since the added poles amplify rounding errors under
    a faster tuning, and the equations do not have those poles.
    """
    rng = np.random.default_rng(seed)
    low, high = core.code_range
    ends = stimuli.attack_codes(core, 2)
    stops = rng.integers(low, high, length, endpoint=True)
    stops[1::3] = np.resize([*ends, high, low], len(stops[1::3]))
    stops[2::3] = np.resize([*ends[::-1], low, high], len(stops[2::3]))
    dwells = core.look_ahead + rng.integers(1, 6, length)
    dwells[0] += core.span
    return np.repeat(stops, dwells)[:length]


def moving_scenarios(core: Core) -> list[Scenario]:
    """For a tunable core, noise under a tuning that jumps every few samples."""
    if not core.tunable:
        return []
    fewest = FEWEST_MOVES * (core.look_ahead + 5)
    length = core.span + max(fewest, CLOCKS // (core.interval * core.channels))
    tracks = [
        Segment(NAME, stimuli.noise(core, length, seed=seed, level=LEVEL), _codes(core, length, seed))
        for seed in range(60, 60 + core.channels)
    ]
    return [streamed(core, tracks)]


def _expected(core: Core, glide: bool, recording: Recording) -> tuple[Values, Values]:
    """Until a state may overflow: the exact outputs, and how far off they may be, in LSBs."""
    solve = TimeVarying(core, recording.codes, glide=glide).solve
    x = recording.x[:, 0].astype(float)
    exact = solve(x, np.zeros)
    capacity = 2.0 ** (core.state_bits - 1 - core.guard_bits)
    count = int(np.argmax(np.append(exact.state_peaks >= FULL_STATE * capacity, True)))

    rng = np.random.default_rng(0)
    half_step = 2.0 ** -(core.guard_bits + 1)
    spread = np.zeros(len(x))
    for _ in range(TRIALS):
        # The equations are linear, so with no samples they give the response to the errors alone.
        trial = solve(0 * x, lambda shape: rng.uniform(-half_step, half_step, shape))
        spread = np.maximum(spread, np.abs(trial.lanes).max(axis=1))
    return exact.lanes[:count], ALLOWED_LSB + ERROR_FACTOR * maximum_filter1d(spread, NEIGHBOURS)[:count]


@np.errstate(all="ignore")  # What follows an overflow may grow without bound, and is not compared.
def check_moving(core: Core, recordings: Sequence[Recording]) -> Check:
    """Compares those of the recordings in which the tuning moves."""
    moving = [each for each in recordings if np.ptp(each.codes)]
    setting = "" if core.glide is None else f" for glide = {str(core.glide).lower()}"
    reason = "under a moving tuning, the output is {} LSB from the documented equations" + setting
    found = compare(core, moving, partial(_expected, core, bool(core.glide)), reason)
    if found.failure and core.glide is None:
        # A file from before the key `glide` does not say which equations are its own, so either will do.
        gliding = compare(core, moving, partial(_expected, core, True), reason)
        return found if gliding.failure else gliding
    return found
