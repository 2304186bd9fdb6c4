"""`make_core` refuses hardware that does not suit the design, and a code is clamped to the design's range."""

from functools import cache

import pytest
from builds import small_core
from cores import assert_matches_model
from scipy.signal import butter

from allpass.design import Hardware, InputError, design_filter, load_core, parse_spec, quantise, save_core
from allpass.hdl import make_core

PAIR = {"kind": "pair", "passband": 0.3, "stopband": 0.7, "order": 4}
SPECS = {
    "chain": (
        {"kind": "pair", "passband": 0.08, "stopband": 0.17, "attenuation_db": 30, "linear_phase": False},
        {"rate": "decimate", "factor": 8},
    ),
    "half-band": (PAIR, {}),
    "low-pass": ({**PAIR, "stopband": 0.5}, {}),
    "factored": ({**PAIR, "stopband": 0.5}, {"structure": "cascade"}),
    "tunable": ({**PAIR, "tuning": 0.05, "degree": 1}, {}),
    "hilbert": ({"kind": "hilbert", "band": [0.2, 0.8], "order": 4}, {}),
    "fixed delay": ({"kind": "fractional-delay", "passband": 0.5, "delay": 7.3, "order": 2}, {}),
    "own high-pass": ({"kind": "pair", "sos": butter(5, 0.5, "highpass", output="sos")}, {}),
    "notch": ({"kind": "notch", "frequency": 0.2, "width": 0.05}, {}),
}


@cache
def quantised(name):
    keys, hardware = SPECS[name]
    spec = parse_spec({"filter": keys, "hardware": {"coefficient_bits": 12, **hardware}})
    return quantise(design_filter(spec), spec.hardware)


def core_of(name, **hardware):
    return make_core(quantised(name).design, quantised(name).bits, Hardware(**hardware))


@pytest.mark.parametrize(
    ("name", "hardware", "key", "cure"),
    [
        ("chain", {}, "rate", {"rate": "decimate", "factor": 8}),
        ("chain", {"factor": 8}, "rate", {"rate": "interpolate"}),
        ("chain", {"rate": "decimate", "factor": 4}, "factor", {"factor": 8}),
        ("chain", {"rate": "interpolate", "factor": 2}, "factor", {"factor": 8}),
        ("chain", {"rate": "interpolate", "input_bands": 2}, "input_bands", {"input_bands": 1}),
        ("half-band", {"rate": "decimate", "factor": 8}, "factor", {"factor": 2}),
        ("half-band", {"factor": 3}, "factor", {"factor": 2}),
        ("half-band", {"input_bands": 2}, "input_bands", {"rate": "interpolate"}),
        ("half-band", {"rate": "interpolate", "samples_per_clock": 2}, "samples_per_clock", {"rate": "same"}),
        ("low-pass", {"rate": "decimate"}, "rate", {"rate": "same"}),
        ("low-pass", {"structure": "cascade"}, "structure", {"structure": "gathering"}),
        ("low-pass", {"coefficient_bits": 4}, "coefficient_bits", {"coefficient_bits": None}),
        ("factored", {"structure": "direct"}, "structure", {"structure": "cascade"}),
        ("tunable", {"rate": "interpolate"}, "rate", {"rate": "same"}),
        ("tunable", {"structure": "cascade"}, "structure", {"structure": "gathering"}),
        ("tunable", {"samples_per_clock": 2}, "samples_per_clock", {"samples_per_clock": 1}),
        ("tunable", {"glide": True}, "glide", {"glide": None}),
        ("hilbert", {"rate": "decimate"}, "rate", {"rate": "same"}),
        ("fixed delay", {"rate": "decimate"}, "rate", {"rate": "same"}),
        ("fixed delay", {"glide": True}, "glide", {"glide": None}),
        ("own high-pass", {"rate": "interpolate"}, "rate", {"input_bands": 2}),
        ("notch", {"rate": "decimate"}, "rate", {"rate": "same"}),
        ("notch", {"structure": "direct"}, "structure", {"structure": "gathering"}),
    ],
    ids=str,
)
def test_unsuitable_hardware_is_refused_by_its_key(name, hardware, key, cure):
    with pytest.raises(InputError, match=f"^{key} = "):
        core_of(name, **hardware)
    assert core_of(name, **(hardware | cure)).latency > 0


@pytest.mark.parametrize("bits", [4, -1, 41, 12.5, "12", None], ids=repr)
def test_bits_must_hold_the_coefficients(bits):
    with pytest.raises(InputError, match=r"bits|multiples"):
        make_core(quantised("low-pass").design, bits, Hardware())


def test_a_key_that_the_design_settles_may_be_left_out():
    assert core_of("chain", rate="decimate").factor == 8
    assert core_of("factored").structure == "cascade"
    assert core_of("half-band").factor == 1


def test_quantise_refuses_sections_for_a_filter_that_has_none():
    with pytest.raises(InputError, match="this one is tunable"):
        quantise(quantised("tunable").design, Hardware(structure="cascade"))


def test_a_range_above_zero_starts_at_its_own_code():
    assert small_core("delay", range=(0.1, 0.6)).code_range == (205, 1228)


@pytest.mark.parametrize(
    ("span", "hardware"),
    [
        ((0.1, 0.6), {}),
        ((-0.6, -0.1), {"structure": "direct"}),
        ((0.1, 0.6), {"interval": 24}),
        ((-0.6, -0.1), {"look_ahead": 2}),
    ],
    ids=str,
)
def test_hardware_and_model_clamp_to_a_range_that_leaves_out_zero(span, hardware, tmp_path):
    core = small_core("delay", range=span, **hardware)
    save_core(core, tmp_path / "core.json")
    assert_matches_model(load_core(tmp_path / "core.json"), frames=12)
