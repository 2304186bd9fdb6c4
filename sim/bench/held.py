"""Runs with the tuning held from the reset on, and what each channel of a run saw."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...design.core.core import Core
from ..model.streams import unpack_lanes
from . import stimuli
from .floating import Recording
from .scenarios import Scenario

CLOCKS = 200
"""For each stimulus, unless the filter is too long for that."""


def held_scenarios(core: Core) -> list[Scenario]:
    """Noise and then steps, at the ends of the range and at a code between whose powers get rounded."""
    low, high = core.code_range
    channels = core.channels
    codes = sorted({low, min((2 * low + 3 * high) // 5 | 1, high), high})
    span = max(core.span, sum(each.order for each in core.design.graph.allpasses))
    length = 2 * max(CLOCKS // (2 * core.interval * channels), span + 4)
    names = ["held noise"] * (length * channels) + ["held steps"] * (length * channels)
    scenarios = []
    for first in range(0, len(codes), channels):
        noises = [stimuli.noise(core, length, seed=first + i, level=0.5) for i in range(channels)]
        x = np.stack([np.vstack([each, stimuli.steps(core, length) // 2]) for each in noises], axis=1)
        held = np.tile(np.resize(codes[first:], channels), 2 * length)
        scenarios.append(Scenario(x.reshape(-1, x.shape[2]), held, names))
    return scenarios


def recordings(core: Core, scenario: Scenario, run: dict[str, Any]) -> Iterator[Recording]:
    """Each channel of a run that gave it an output, sample by sample."""
    lanes = len(core.in_transfers.output_lanes)
    words = [output[0] for output in run["outputs"]]
    for channel in range(min(core.channels, len(words))):
        own = slice(channel, None, core.channels)
        outputs = unpack_lanes(words[own], core.output_bits, lanes).reshape(-1, len(core.output_lanes))
        x = scenario.x[own].reshape(-1, len(core.input_lanes))
        codes = np.repeat(scenario.codes[own], core.samples_per_clock)
        names = np.repeat(np.array(scenario.names[own], dtype=object), core.samples_per_clock)
        yield Recording(channel, x, codes, names, outputs)
