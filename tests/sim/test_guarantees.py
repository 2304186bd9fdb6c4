"""Attacks on the four guarantees of `docs/fixed-point.md`. The exact response is SciPy's."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from builds import EXAMPLES, example_core, overflows
from cores import core_of, design_of, paper_matrix
from scipy.signal import freqz, lfilter

from allpass.design import load_spec
from allpass.design.core.denominators import denominators
from allpass.sim import Model
from allpass.sim.bench import stimuli
from allpass.sim.bench.scenarios import overflow_segments
from allpass.sim.bench.worst_inputs import Attack

TUNABLE = ["example 1", "example 2", "direct", "8 bits", "fractional_delay"]
FIXED = ["half_band", "hilbert", "two_allpasses", "equalizer", "complex_phase"]


@cache
def core_named(name):
    given = {
        "example 1": (1, {}),
        "example 2": (2, {}),
        "direct": (2, {"structure": "direct"}),
        "8 bits": (2, {"data_bits": 8, "tune_bits": 6}),
    }
    if name not in given:
        return example_core(name, output_bits="full")
    example, hardware = given[name]
    return core_of(design_of([paper_matrix(example)]), 12, output_bits="full", **hardware)


def some_codes(core, count=7):
    return np.unique(np.linspace(*core.code_range, count).astype(int))


def exact(core, x, code):
    """The lanes, and the first all-pass's state."""
    design, signal = core.design, x @ [1, 1j] if core.design.is_complex else x[:, 0].astype(float)
    y = [lfilter(a[0][::-1].conj(), a[0], signal) for a in denominators(core, code)]
    if design.is_complex:
        turned = y[0] * np.exp(1j * design.allpasses[0].rotation)
        return np.column_stack([turned.real, turned.imag]), y[0].real
    r = y[1] if y[1:] else np.pad(signal, (round(design.delay), 0))[: len(signal)]
    lanes = {"allpass": [y[0]], "quadrature": [r, y[0]], "sum-difference": [(r + y[0]) / 2, (r - y[0]) / 2]}
    return np.column_stack(lanes[design.layout]), y[0]


@pytest.mark.parametrize("name", TUNABLE + FIXED)
def test_the_worst_input_attains_the_bound_and_overflows_nothing(name):
    core, peaks = core_named(name), []
    for code in some_codes(core, 21):
        for lane in (None, *range(len(core.output_lanes))):
            worst = stimuli.worst_case_input(core, 600, code=code, lane=lane)
            x = np.vstack([worst, ~worst])
            lanes, state = exact(core, x, code)
            assert not Model(core).process(x, code).flags.any()
            assert np.abs(lanes).max() <= core.guarantees.output_gain * 2 ** (core.data_bits - 1)
            peaks.append(np.abs(state).max() / 2 ** (core.data_bits - 1))
    assert max(peaks) <= core.guarantees.state_gain < core.guarantees.state_capacity
    assert max(peaks) > 0.96 * core.guarantees.state_gain or name == "two_allpasses"


@pytest.mark.parametrize("name", TUNABLE + FIXED)
def test_within_one_lsb_and_exactly_zero_after_silence(name):
    core = core_named(name)
    assert core.guarantees.max_error_lsb < 1
    for code in some_codes(core):
        parts = [stimuli.noise(core, 4000, level=level) for level in (1, 1e-4)]
        parts += [stimuli.steps(core, 600), stimuli.worst_case_input(core, 400, code=code)]
        x = np.vstack([*parts, 0 * stimuli.noise(core, 1500)])
        data = Model(core).process(x, code).data
        assert np.abs(data - exact(core, x, code)[0]).max() <= core.guarantees.max_error_lsb
        assert not data[-500:].any()


def test_an_output_is_flagged_exactly_when_it_is_clipped():
    wide = core_named("example 2")
    x = stimuli.noise(wide, 4000)
    whole, narrow = (Model(each).process(x, 500) for each in (wide, replace(wide, output_bits=16)))
    np.testing.assert_array_equal(narrow.data, np.clip(whole.data, -(2**15), 2**15 - 1))
    np.testing.assert_array_equal(narrow.flags, (narrow.data != whole.data).any(axis=1))
    assert narrow.flags.any()


@pytest.mark.parametrize("structure", ["gathering", "direct"])
def test_every_code_is_stable_and_meets_the_spec_and_others_are_clamped(structure):
    core, keys = (
        example_core("pair_example2", structure=structure),
        load_spec(EXAMPLES / "pair_example2.toml").filter,
    )
    low, high = core.code_range
    codes = np.arange(low, high + 1)
    for code, a in zip(codes, denominators(core, codes)[0], strict=True):
        shift = keys.tuning * code / 2**core.tune_fraction_bits
        for band, sign in (((0, keys.passband + shift), -1), ((keys.stopband + shift, 1), 1)):
            w = np.pi * np.linspace(*band, 300)
            leak = np.abs(np.exp(-1j * w * core.design.delay) + sign * freqz(a[::-1], a, w)[1]) / 2
            assert leak.max() <= 10 ** (-keys.attenuation_db / 20)
        assert np.abs(np.roots(a)).max() <= core.guarantees.max_pole_radius + 1e-9
    x = stimuli.noise(core, 100)
    for beyond, end in zip(stimuli.port_range(core), (low, high), strict=True):
        assert beyond != end
        np.testing.assert_array_equal(Model(core).process(x, beyond).data, Model(core).process(x, end).data)


def test_alternating_the_tuning_raises_the_gain_to_102_and_the_overflow_is_flagged():
    core = example_core("pair_example1", output_bits="full")
    attack = Attack(core.network, "y", core.code_range)
    waves = [np.arange(length) % 2 for length in (3000, 3001)]
    choice = max(waves, key=lambda wave: np.abs(attack.shares(wave)).sum())
    weights = attack.shares(choice)[:, 0]
    assert core.guarantees.state_gain == pytest.approx(3.6, abs=0.1)
    assert np.abs(weights).sum() == pytest.approx(102, rel=0.05)

    x, codes = (32767 * np.sign(weights)).astype(int), np.array(core.code_range)[choice]
    output = Model(core).process(x, codes)
    unbounded = Model(replace(core, state_bits=40, output_bits=40)).process(x, codes)
    first = np.flatnonzero((output.data != unbounded.data).any(axis=1))[0]
    assert output.flags[first] and not unbounded.flags.any()


@pytest.mark.parametrize("name", TUNABLE)
def test_a_held_tuning_brings_the_core_back_without_a_reset(name):
    core = core_named(name)
    attack, settling = stimuli.overflow_attack(core, 256), core.guarantees.settling_samples
    for code in some_codes(core, 3):
        x = np.vstack([attack.x, stimuli.noise(core, settling + 500)])
        output = Model(core).process(x, np.append(attack.codes, np.full(settling + 500, code)))
        assert not output.flags[-500:].any()
        assert np.abs(output.data - exact(core, x, code)[0])[-500:].max() <= 1


@pytest.mark.parametrize("name", TUNABLE)
def test_no_overflow_at_the_slew_limit(name):
    """For each zigzag of the tuning, the input that drives the last state highest."""
    core = core_named(name)
    (low, high), slew = core.code_range, core.guarantees.max_slew_codes
    assert slew > 0 and core.guarantees.slew_basis == "proven"
    k = np.arange(300)
    for start, direction in ((low, 1), (high, -1), ((low + high) // 2, 1)):
        for half in (1, 2, 3, 10, 300):
            codes = np.clip(
                start + direction * np.floor(slew * np.abs((k + half) % (2 * half) - half)), low, high
            )
            codes = codes.astype(int)
            weights = Attack(core.network, "y", codes).shares(k.copy())[:, 0]
            assert np.abs(weights).sum() < core.guarantees.state_capacity
            assert not len(overflows(core, np.where(weights < 0, *stimuli.sample_range(core)), codes))


@pytest.mark.parametrize("name", ["example 1", "fractional_delay"])
def test_the_reported_jump_transient_is_the_worst(name):
    core = replace(core_named(name), state_bits=40, output_bits=40)
    past, worst = 200, 0.0
    for old, new in (core.code_range, core.code_range[::-1]):
        codes = np.append(np.full(past, old), np.full(40, new))
        differences = []
        for at in range(past):
            x = np.roll(stimuli.impulse(core, len(codes)), at)
            differences.append(Model(core).process(x, codes).data - Model(core).process(x, new).data)
        worst = max(worst, np.abs(differences).sum(axis=0)[past:].max() / 2 ** (core.data_bits - 1))
    assert worst == pytest.approx(core.guarantees.jump_transient, rel=0.01)


@pytest.mark.parametrize("fragile", [0, 1])
def test_the_attack_reaches_each_allpass(fragile):
    """Only one of the two all-passes can be made to overflow."""
    matrices = [np.array([[0.0, 0.0], [0.125, 0.0]])] * 2
    matrices[fragile] = np.array([[0.0, 0.75], [1.5, 0.0]])
    core = core_of(design_of(matrices, delay=1.5), 3, data_bits=8, tune_bits=5)
    (attack,) = overflow_segments(core)
    assert overflows(core, attack.x, attack.codes).tolist() == [len(attack.x) - 1]
