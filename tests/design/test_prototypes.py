"""Crossovers and notches after quantisation, at every code, against SciPy's prototypes."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from prototypes import (
    AUDIO,
    RATE,
    asked_radians,
    by_oracle,
    crossover_errors,
    notch_errors,
    random_keys,
    responses,
    sized,
    spec_of,
    systems,
)
from scipy import signal

from allpass.design import (
    InputError,
    RequirementError,
    cutoff_code,
    design_filter,
    evaluate,
    load_core,
    quantise,
    save_core,
)
from allpass.sim import Model


def slow(*values):
    return [pytest.param(each, marks=pytest.mark.slow) for each in values]


def assert_meets_its_requirements(core):
    """The stored metrics must not flatter it either."""
    metrics = core.design.metrics
    if core.design.kind == "notch":
        centre, width, null = notch_errors(core)
        assert max(centre, width) <= 0.01 and null < 1e-6
        assert 100 * centre == pytest.approx(metrics["centre_error_percent"], abs=1e-4)
        assert 100 * width == pytest.approx(metrics["width_error_percent"], abs=1e-4)
    else:
        lane, total = crossover_errors(core)
        assert lane <= metrics["gain_error_db"] <= 0.05 and total <= 1e-8


def assert_gives_the_oracles_bits(core):
    rng, limit, codes = np.random.default_rng(0), 2 ** (core.data_bits - 1), 2 ** (core.tune_bits - 1)
    x, codes = rng.integers(-limit, limit, 60), rng.integers(-codes, codes, 60)
    assert Model(replace(core, output_bits=48)).process(x, codes).data.tolist() == by_oracle(core, x, codes)


@pytest.mark.parametrize("order", [4, *slow(1, 2, 3, 5, 6, 7, 8)])
def test_a_crossover_follows_its_prototype_over_the_audio_band(order):
    core = sized(AUDIO, order, data_bits=24, interval=128)
    assert core.code_range == (-1024, 1024)
    assert_meets_its_requirements(core)
    assert_gives_the_oracles_bits(core)


@pytest.mark.parametrize("seed", [*range(8), *slow(*range(8, 48))])
def test_a_random_spec_is_met(seed):
    core = sized(**random_keys(seed))
    assert_meets_its_requirements(core)
    assert_gives_the_oracles_bits(core)


def test_a_notch_is_scipys_at_every_code():
    core = sized((200, 4000), width=80, interval=64)
    assert_meets_its_requirements(core)
    codes, w = np.array([-1024, 77, 1024]), np.geomspace(0.01, 3, 3000)
    lanes = responses(systems(core, codes), np.tile(w, (3, 1)))
    for lane, design in zip(lanes, (signal.iirnotch, signal.iirpeak), strict=True):
        for ours, centre in zip(lane, asked_radians(core, codes) * RATE / 2 / np.pi, strict=True):
            assert np.abs(ours - signal.freqz(*design(centre, centre / 80, RATE), w)[1]).max() < 0.02


@pytest.mark.parametrize("keys", [{"order": 4}, {"width": 80}])
def test_one_wrong_entry_of_a_table_is_found(keys):
    core = sized((200, 4000), tune_bits=6, **keys)
    tables = core.design.prototype.tables
    first, *others = tables.rows["g"]
    rows = {**tables.rows, "g": ((*first[:-1], first[-1] * 51 // 50), *others)}
    design = replace(core.design, prototype=replace(core.design.prototype, tables=replace(tables, rows=rows)))
    assert not evaluate(design).passed
    with pytest.raises(AssertionError):
        assert_meets_its_requirements(replace(core, design=design))


def test_the_weights_come_from_a_table_or_a_polynomial_as_the_cost_has_it():
    few_codes = sized((200, 4000), tune_bits=6, order=4).design.prototype.tables
    assert {len(rows) for rows in few_codes.rows.values()} == {1}
    many_clocks = sized((900, 1100), 2, interval=200).design.prototype.tables
    assert many_clocks.segments == 1 and len(many_clocks.rows["h0"]) > 1


def test_a_frequency_has_its_code_on_the_logarithmic_scale():
    core = sized(AUDIO, 4, data_bits=24, interval=128)
    assert [cutoff_code(core, f) for f in (-5, 0, 20, 632.456, 20000, 1e9)] == [-1024] * 3 + [0, 1024, 1024]
    codes = np.arange(-1024, 1025)
    for off in (-0.49, 0.49):
        assert [cutoff_code(core, w * RATE / 2 / np.pi) for w in asked_radians(core, codes + off)] == list(
            codes
        )


def test_a_core_is_stored_whole(tmp_path):
    core = sized((200, 4000), width=80, interval=64)
    save_core(core, tmp_path / "core.json")
    assert load_core(tmp_path) == core


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"frequency": (8000, 80)}, r"must rise; write \[80, 8000\]"),
        ({"frequency": (80, 80)}, "give one number"),
        ({"frequency": (0, 8000)}, "above 0 and below 24000"),
        ({"frequency": (80, 24000)}, "Nyquist"),
        ({"frequency": 80, "order": 10}, "2, 4, 6, 8"),
        ({"frequency": (50, 1000), "width": 100}, "reaches 0; make width less than 100"),
        ({"frequency": 23000, "width": 2500}, "reaches the Nyquist frequency; make width less than 2000"),
        ({"frequency": 1000, "width": -5}, "width"),
        ({"frequency": 1000, "width": 5, "order": 4}, "a notch has order 2"),
        ({"frequency": (80, 8000), "tune_bits": 21}, "at most 20"),
        ({"frequency": (80, 8000), "structure": "direct"}, "leave structure out"),
        ({"frequency": 12000, "rate": "decimate"}, "rate"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cure(keys, said):
    with pytest.raises(InputError, match=said):
        sized(**keys)


def test_too_few_coefficient_bits_name_enough():
    def quantised(bits):
        spec = spec_of(80, 4, coefficient_bits=bits)
        return quantise(design_filter(spec), spec.hardware)

    with pytest.raises(RequirementError, match=r"coefficient_bits = \d+ would do") as error:
        quantised(12)
    assert quantised(int(str(error.value).split()[-3])).design.metrics["gain_error_db"] <= 0.05


def test_codes_too_coarse_for_a_notch_name_enough_tune_bits(caplog):
    for tune_bits, warnings in (8, 1), (10, 1), (11, 0):
        caplog.clear()
        spec = spec_of((1000, 2000), width=100, tune_bits=tune_bits)
        with caplog.at_level(logging.WARNING):
            quantise(design_filter(spec), spec.hardware)
        assert caplog.text.count("set tune_bits = 11") == warnings
