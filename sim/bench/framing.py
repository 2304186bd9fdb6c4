"""What the benches put on `s_axis_tlast`."""

from dataclasses import dataclass, field

import numpy as np

from ...design.core.core import Core
from ..model.framing import Bits
from . import stimuli
from .scenarios import Scenario


@dataclass(frozen=True, eq=False)
class Misplaced(Scenario):
    """A run in which samples get lost or added, so that an input's index does not tell its channel."""

    last: Bits = field(kw_only=True)


def usual_last(core: Core, count: int) -> Bits | None:
    """The last channel, or the ends of packets of any length, or None for a core without the port."""
    if core.tlast == "packet":
        return np.random.default_rng(count).random(count) < 1 / (3 + core.growth.denominator)
    return np.arange(count) % core.channels == core.channels - 1 if core.tlast else None


def misplaced_last(core: Core) -> Bits:
    """Rounds that are too short, too long and right. Each fault falls on every phase of a small decimator."""
    channels = core.channels
    faults = [1, channels, channels + 1, channels - 1 or 1, channels // 2 or 1, channels]
    # The right rounds at the end bring the last mark out of a decimator.
    lengths = [*faults, channels, *faults, *[channels] * (core.growth.denominator + 1)]
    return np.isin(np.arange(1, sum(lengths) + 1), np.cumsum(lengths))


def last_of(core: Core, scenario: Scenario) -> Bits | None:
    return scenario.last if isinstance(scenario, Misplaced) else usual_last(core, len(scenario.x))


def with_misplaced(core: Core, before: Scenario) -> Misplaced:
    """The scenario, and then noise whose tlast is misplaced: at full speed, then with gaps and stalls."""
    start, faulty = len(before.x), np.tile(misplaced_last(core), 2)
    end, usual = start + len(faulty), usual_last(core, start)
    assert usual is not None
    return Misplaced(
        np.vstack([before.x, stimuli.noise(core, len(faulty), seed=40, level=0.3)]),
        np.concatenate([before.codes, stimuli.ramp(core, len(faulty))]),
        before.names + ["misplaced tlast"] * len(faulty),
        idle=range((start + end) // 2, end),
        stalled=range((start + end) // 2, end),
        last=np.concatenate([usual, faulty]),
    )


def misplaced_scenarios(core: Core) -> list[Scenario]:
    """For a core that checks its channels: two runs, the first of which is reset while it pads a round."""
    if core.tlast != "channel":
        return []
    x, codes = stimuli.noise(core, 1, seed=41), np.zeros(1, dtype=np.int64)
    cut_short = Misplaced(x, codes, ["misplaced tlast"], cut=(0, 3), last=np.ones(1, dtype=bool))
    return [cut_short, with_misplaced(core, Scenario(x[:0], codes[:0], []))]
