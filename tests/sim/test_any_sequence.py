"""Attacks on the guarantee that no input and no sequence of tuning codes overflows a word."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from builds import core_from, small_core, write
from cores import core_of, design_of, paper_matrix
from prototypes import AUDIO, all_codes, random_keys, sized, systems
from scipy.signal import dlsim

from allpass.cli.report import render_report
from allpass.design import (
    Hardware,
    RequirementError,
    design_filter,
    load_core,
    parse_spec,
    quantise,
    save_core,
)
from allpass.design.core.sized import size_words
from allpass.design.network.sizing.switching import any_sequence_bounds, any_sequence_peaks
from allpass.design.network.state_space import added_peaks, state_space
from allpass.design.network.weights import rounded_weights
from allpass.design.network.words import Tap, signed_range
from allpass.hdl import make_core, verilog
from allpass.sim import Model, verify
from allpass.sim.bench import switching
from allpass.sim.bench.worst_inputs import Attack

WIDE = {
    "LR4": {"frequency": AUDIO, "order": 4, "data_bits": 24, "interval": 128},
    "notch": {"frequency": (200, 4000), "width": 80, "interval": 64},
    **{f"order {n}": {"frequency": AUDIO, "order": n} for n in (1, 2, 3, 5, 6, 7, 8)},
    **{f"random {seed}": random_keys(seed) for seed in range(24) if seed % 4},
}
MILD = {"kind": "pair", "passband": 0.2, "stopband": 0.7, "tuning": 0.05}
QUICK = ("LR4", "notch", "random 1", "random 3")
CASES = [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in WIDE]


def signals(core):
    return [word for word in core.network.words if word.role in ("signal", "state", "output")]


def held_peak(core, word):
    """The integer that the worst input reaches, at the worst of a few held codes."""
    attack = Attack(core.network, word.name, np.linspace(*core.code_range, 5).astype(int))
    length = min(core.guarantees.settling_samples // 4 + 32, 3000)
    gain = max(np.abs(attack.shares(np.full(length, each))).sum() for each in range(5))
    return int(gain * 2 ** (core.data_bits - 1 + word.format.fraction_bits))


def with_range(core, name, ends):
    def changed(word):
        return replace(word, format=replace(word.format, low=ends[0], high=ends[1]))

    words = tuple(changed(word) if word.name == name else word for word in core.network.words)
    return replace(core, arithmetic=(replace(core.network, words=words),))


def assert_survives(core, basis="any-sequence"):
    """The golden model raises an error if any word leaves its range, and flags a state that wraps."""
    assert core.safe_at_any_speed and core.guarantees.moving_state_gain
    assert core.guarantees.slew_basis == basis
    assert switching.attack_model(core)[1] is None
    rng, limit = np.random.default_rng(0), 2 ** (core.data_bits - 1)
    model = Model(replace(core, output_bits=48))
    for dwell in (1, 2, 3, 7, 40):
        x = np.repeat(rng.choice([-limit, limit - 1], 500), dwell)[:500]
        for choices in (core.code_range, all_codes(core)):
            output = model.process(x, np.repeat(rng.choice(choices, 500), dwell)[:500])
            assert not output.flags.any()
            assert np.abs(output.data).max() <= core.guarantees.moving_output_gain * limit


@pytest.mark.parametrize("name", CASES)
def test_no_word_overflows_and_none_has_over_three_extra_bits(name):
    core = sized(**WIDE[name])
    assert_survives(core)
    for word in signals(core):
        assert word.format.bits <= held_peak(core, word).bit_length() + 1 + 3, word.name


@pytest.mark.parametrize("name", CASES)
def test_a_held_tuning_is_within_one_lsb_and_ends_in_zero(name):
    core = replace(sized(**WIDE[name]), output_bits=48)
    rng, limit = np.random.default_rng(1), 2 ** (core.data_bits - 1)
    settling, x = core.guarantees.settling_samples, rng.integers(-limit, limit, 600)
    assert core.guarantees.max_error_lsb < 1
    for code, *system in zip(core.code_range, *systems(core, core.code_range), strict=True):
        exact, model = dlsim((*system, 1), x)[1], Model(core)
        assert np.abs(model.process(x, code).data - exact).max() <= core.guarantees.max_error_lsb
        # Whatever the tuning did before, silence gives zero, and then the response is that from rest.
        model.process(x, rng.choice(all_codes(core), len(x)))
        assert not model.process(np.zeros(settling + 200, int), code).data[settling:].any()
        assert np.abs(model.process(x, code).data - exact).max() < 1


@pytest.mark.parametrize("name", ["LR4", "notch"])
def test_no_step_at_any_code_leaves_the_proofs_ball(name):
    """From the ball's surface, with the worst sample and the worst roundings, climbing to the worst state."""
    core = sized(**WIDE[name])
    proven, peaks = any_sequence_bounds(core.network), added_peaks(core.network)
    system = state_space(core.network, rounded_weights(core.network, all_codes(core))).in_basis(proven.basis)
    after = np.random.default_rng(0).normal(size=(*system.a.shape[:2], 1))
    for _ in range(60):
        state = np.swapaxes(system.a, 1, 2) @ after
        state *= proven.radius / np.linalg.norm(state, axis=1, keepdims=True)
        after = system.a @ state + system.b @ (np.sign(np.swapaxes(system.b, 1, 2) @ after) * peaks[:, None])
    assert 0.99 < np.linalg.norm(after, axis=1).max() / proven.radius <= 1


def test_the_search_overflows_a_word_that_was_sized_for_a_held_tuning():
    core = sized(**WIDE["LR4"])
    end = int(2 * held_peak(core, core.network.named["band1"]))
    figures, failure = switching.attack_model(with_range(core, "band1", (-end, end)))
    assert figures["word"] == "band1" and "overflows" in failure.reason and figures["share_of_range"] > 2


@pytest.mark.slow
@pytest.mark.cocotb
def test_verify_finds_a_state_that_is_a_bit_too_narrow(tmp_path):
    found = sized((100, 20000), 2, data_bits=8, tune_bits=6)
    core = make_core(found.design, found.coefficient_bits, Hardware(data_bits=8, tune_bits=6))
    word = core.network.named["low1_state"]
    narrow = with_range(core, word.name, signed_range(word.format.bits - 1))
    write(tmp_path / "tiny.v", verilog(narrow))
    assert switching.attack_model(narrow)[1]
    assert not verify(tmp_path, core, samples=0).passed


@cache
def pair(order, degree, tuning, **hardware):
    keys = {"passband": 0.3, "stopband": 0.55, "order": order, "degree": degree, "tuning": tuning}
    plain = small_core(**keys, **hardware)
    return plain, size_words(plain.design, plain.coefficient_bits, Hardware(any_speed=True, **hardware))


@pytest.mark.parametrize(
    ("size", "hardware"),
    [
        ((3, 1, 0.05), {"output_bits": "full"}),
        ((5, 2, 0.05), {"structure": "direct", "data_bits": 6, "tune_bits": 5}),
        pytest.param((6, 2, 0.1), {}, marks=pytest.mark.slow),
        pytest.param((14, 2, 0.02), {"data_bits": 32}, marks=pytest.mark.slow),
    ],
)
def test_any_speed_lifts_a_pairs_slew_limit_and_keeps_its_bits(size, hardware, tmp_path):
    plain, safe = pair(*size, **hardware)
    assert_survives(safe)
    assert not any(word.hold for word in safe.network.words)
    x = np.random.default_rng(0).integers(-30, 30, 200) << plain.data_bits - 6
    lanes = [Model(replace(each, output_bits=48)).process(x, 7).data.tolist() for each in (plain, safe)]
    assert lanes[0] == lanes[1]
    save_core(safe, tmp_path / "core.json")
    assert load_core(tmp_path).networks == safe.networks


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "fractional-delay", "passband": 0.6, "order": 4, "degree": 2, "delay": [10, 40]},
        {**MILD, "order": 3, "degree": 1, "delay": 2.5},
        {**MILD, "linear_phase": False, "attenuation_db": 35},
    ],
    ids=["a delay line", "two all-passes", "sections"],
)
def test_any_speed_holds_for_the_other_tunable_structures(keys):
    spec = parse_spec({"filter": keys, "hardware": {"any_speed": True, "tune_bits": 14}})
    assert_survives(core_from(spec, quantise(design_filter(spec), spec.hardware)))


def test_the_bound_on_a_mild_pair_is_close_to_the_attack():
    _, safe = pair(3, 1, 0.05, output_bits="full")
    assert 0.9 < {each.word: each.share for each in switching.worst_sequences(safe, 200)}["y"] <= 1


def test_a_pair_with_no_bound_keeps_its_slew_limit():
    design = design_of([paper_matrix(1)])
    core = core_of(design, 12)
    assert not core.safe_at_any_speed and core.guarantees.slew_basis == "proven"
    with pytest.raises(RequirementError, match=r"no bound was found.* codes a sample"):
        core_of(design, 12, any_speed=True)


def test_a_pair_whose_usual_words_are_enough_says_so():
    core = core_of(design_of([np.array([[0.25], [0.03125]])]), 5)
    assert_survives(core, "proven")
    assert not core.arithmetic


def test_a_weight_that_is_read_late_gets_no_bound():
    network = core_of(design_of([np.array([[0.25], [0.03125], [0.03125]])]), 5).network
    assert any_sequence_peaks(network, search=False)
    late = [replace(each, first=Tap("mu", 1)) for each in network.named["m2"].products]
    words = tuple(
        replace(word, products=tuple(late)) if word.name == "m2" else word for word in network.words
    )
    assert any_sequence_peaks(replace(network, words=words)) is None
    with pytest.raises(RequirementError, match="does not cover look_ahead"):
        small_core(any_speed=True, look_ahead=2)


def test_the_report_says_which_guarantee_a_core_has():
    plain, _ = pair(3, 1, 0.05, output_bits="full")
    safe = make_core(plain.design, plain.coefficient_bits, Hardware(any_speed=True))
    limited = replace(plain, guarantees=replace(plain.guarantees, max_slew_codes=3.0, slew_basis="proven"))
    for core, heading in (safe, "Safe at any speed"), (limited, "Moving the tuning"):
        page = render_report(None, core)
        assert [each for each in ("Safe at any speed", "Moving the tuning") if each in page] == [heading]
