"""Tunable pairs with arbitrary stable sections: their bits, and attacks on their guarantees."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from builds import overflows
from cores import assert_matches_model, core_of, design_of
from oracles import tunable_sections_by_oracle
from sections_by_scipy import held_lanes

from allpass.design import AllPass
from allpass.design.graph.blocks import Branch
from allpass.sim import Model
from allpass.sim.bench import stimuli
from allpass.sim.bench.worst_inputs import Attack

BITS = 6
BRANCHES = {
    # Rows of 64 c_pn for each section of A and of R, and R's delay.
    "wide": ([[[-7, 5], [6, 0]], [[-10, 48], [40, 0]]], [[[-16, 23], [30, 0]]], 1),
    "curved": ([[[-30], [12], [3]], [[-45, 40], [9, -4], [2, 1]]], [[[0, 20], [0, 0], [0, 0]]], 0),
}


@cache
def core_named(name, **hardware):
    *rows, delay = BRANCHES[name]
    own, reference = (
        tuple(replace(AllPass.from_array(np.array(c) / 2**BITS), form="reflection") for c in each)
        for each in rows
    )
    design = design_of([np.zeros((2, 1))], delay=0.0).with_stages([(Branch(own), Branch(reference, delay))])
    return core_of(design, BITS, **{"output_bits": "full", "tune_bits": 9, "data_bits": 12} | hardware)


def some_codes(core, count):
    return np.linspace(*core.code_range, count).astype(int)


def exact(core, x, code):
    return held_lanes(core.design, code / 2**core.tune_fraction_bits, x[:, 0])


def attacks(core):
    """On each state in turn."""
    found = [stimuli.overflow_attack(core, 200, word.name) for word in core.network.states]
    return np.vstack([each.x for each in found]), np.hstack([each.codes for each in found])


@pytest.mark.parametrize("name", BRANCHES)
def test_the_bits_and_the_flags_are_the_oracles(name):
    core = core_named(name)
    x, codes = attacks(core)
    x, codes = np.vstack([stimuli.noise(core, 300), x]), np.append(stimuli.out_of_range(core, 300), codes)
    lanes, flags = tunable_sections_by_oracle(core, x[:, 0].tolist(), codes)
    clipped = np.clip(lanes, -(2 ** (core.output_bits - 1)), 2 ** (core.output_bits - 1) - 1)
    output = Model(core).process(x, codes)
    np.testing.assert_array_equal(output.data, clipped)
    np.testing.assert_array_equal(output.flags, flags | (clipped != lanes).any(axis=1))
    assert flags.any() or name != "wide"


@pytest.mark.parametrize("name", BRANCHES)
def test_held_it_is_within_one_lsb_overflows_nothing_and_falls_silent(name):
    core = core_named(name)
    for code in some_codes(core, 7):
        parts = [stimuli.worst_case_input(core, 300, code=code, lane=lane) for lane in (None, 0, 1)]
        x = np.vstack([*parts, stimuli.noise(core, 2000), 0 * stimuli.noise(core, 600)])
        output = Model(core).process(x, code)
        assert np.abs(output.data - exact(core, x, code)).max() <= core.guarantees.max_error_lsb < 1
        assert not output.flags.any() and not output.data[-200:].any()


@pytest.mark.parametrize("name", BRANCHES)
def test_a_held_tuning_brings_the_core_back_without_a_reset(name):
    core = core_named(name)
    (attack, codes), length = attacks(core), core.guarantees.settling_samples + 300
    for code in some_codes(core, 3):
        # The input stays at its worst, so that a cleared section restarts under full load.
        worst = stimuli.worst_case_input(core, 50, code=code)
        x = np.vstack([attack, np.resize(worst, (length, 1))])
        output = Model(core).process(x, np.append(codes, np.full(length, code)))
        assert not output.flags[-300:].any()
        assert np.abs(output.data - exact(core, x, code))[-300:].max() <= 1


@pytest.mark.parametrize("name", BRANCHES)
def test_no_overflow_at_the_slew_limit(name):
    """For each zigzag of the tuning and each state, the input that drives it highest."""
    core, k = core_named(name), np.arange(200)
    (low, high), slew = core.code_range, core.guarantees.max_slew_codes
    assert slew > 0
    for start, direction in ((low, 1), (high, -1), (0, 1)):
        for half in (1, 2, 5, 200):
            zigzag = np.floor(slew * np.abs((k + half) % (2 * half) - half)).astype(int)
            codes = np.clip(start + direction * zigzag, low, high)
            for word in core.network.states:
                weights = Attack(core.network, word.name, codes).shares(k.copy())[:, 0]
                assert np.abs(weights).sum() < core.guarantees.state_capacity
                assert not len(overflows(core, np.where(weights < 0, *stimuli.sample_range(core)), codes))


@pytest.mark.slow
def test_with_any_speed_no_attack_overflows_it():
    core = core_named("curved", any_speed=True)
    assert core.safe_at_any_speed
    assert not Model(core).process(*attacks(core)).flags.any()


def test_the_reported_jump_transient_bounds_the_worst_closely():
    core, past, worst = core_named("curved", data_bits=24), 120, 0.0
    for old, new in (core.code_range, core.code_range[::-1]):
        codes, differences = np.append(np.full(past, old), np.full(30, new)), []
        for at in range(past):
            x = np.roll(stimuli.impulse(core, len(codes)), at)
            differences.append(Model(core).process(x, codes).data - Model(core).process(x, new).data)
        worst = max(worst, np.abs(differences).sum(axis=0)[past:].max() / 2 ** (core.data_bits - 1))
    assert 0.7 * core.guarantees.jump_transient < worst <= 1.001 * core.guarantees.jump_transient


@pytest.mark.parametrize("hardware", [{}, {"channels": 3}, {"interval": 4}, {"interval": 40}], ids=str)
def test_each_datapath_equals_the_model(hardware):
    assert_matches_model(core_named("wide", **hardware), frames=16)
