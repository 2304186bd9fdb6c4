"""Chains of decimators and of interpolators against the golden model, and how they share arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from cores import assert_matches_model, random_chain

from allpass.hdl.folded.microcode import Microcode
from allpass.hdl.plan import plan


def check(seed, stages, rate, **hardware):
    core = random_chain(np.random.default_rng(seed), stages, rate, **{"data_bits": 8} | hardware)
    assert core.factor == 2**stages
    assert core.interval <= max(core.max_interval, core.growth)
    assert_matches_model(core, frames=4 * core.factor if rate == "decimate" else 4, seed=seed)
    return core


@pytest.mark.parametrize(
    ("stages", "rate", "hardware"),
    [
        (4, "decimate", {}),
        (3, "decimate", {"channels": 3, "multipliers": "shift-add"}),
        (3, "decimate", {"channels": 2, "interval": 6, "multipliers": "dsp"}),
        (4, "interpolate", {"channels": 2}),
        (2, "interpolate", {"channels": 2, "interval": 24, "multipliers": "dsp"}),
    ],
    ids=str,
)
def test_a_chain_equals_the_model(stages, rate, hardware):
    check(0, stages, rate, **hardware)


@pytest.mark.slow
@pytest.mark.parametrize("rate", ["decimate", "interpolate"])
def test_a_factor_of_256(rate):
    check(1, 8, rate)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_arbitrary_chains(seed):
    rng = np.random.default_rng(seed)
    stages, rate = int(rng.integers(2, 5)), ("decimate", "interpolate")[seed % 2]
    interval = int(rng.choice([1, 2, 3, 5, 12])) << stages * (rate == "interpolate")
    hardware = {"channels": int(rng.integers(1, 4)), "multipliers": str(rng.choice(["auto", "dsp"]))}
    check(seed, stages, rate, interval=interval, data_bits=int(rng.integers(6, 25)), **hardware)


@pytest.mark.parametrize("rate", ["decimate", "interpolate"])
def test_slow_stages_share_one_datapath(rate):
    units = plan(random_chain(np.random.default_rng(0), 8, rate)).units
    slowest = units[-1 if rate == "decimate" else 0]
    assert isinstance(slowest.datapath, Microcode) and slowest.timing.takes * slowest.timing.gives >= 8


def test_a_stored_chain_keeps_its_interval_and_latency():
    core = random_chain(np.random.default_rng(0), 2, "decimate", data_bits=8, interval=3)
    assert_matches_model(replace(core, latency=core.latency + 5), frames=16)
