"""`compile_core` gives what `allpass build` does, without the files."""

import pytest

from allpass import boards
from allpass.boards import TARGETS, Synthesis
from allpass.cli import build
from allpass.design import InputError, load_core, parse_spec
from allpass.hdl import compile_core

COARSE_DELAY = """
[filter]
kind = "fractional-delay"
passband = 0.2
delay = [4, 20]
order = 3
degree = 2

[hardware]
tune_bits = 8
"""
LOW_PASS = {"kind": "pair", "linear_phase": False, "passband": 0.3, "stopband": 0.4, "attenuation_db": 30}


def test_a_spec_file_gives_the_builds_core_and_warnings(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "late.toml").write_text(COARSE_DELAY)
    core = compile_core("late.toml")
    warnings = list(caplog.messages)
    assert [path.name for path in tmp_path.iterdir()] == ["late.toml"]
    assert any("tune_bits = 8 is too small" in each for each in warnings)

    caplog.clear()
    build("late.toml", "out", verify=False)
    assert (load_core("out"), caplog.messages) == (core, warnings)


def test_a_target_sets_the_multipliers_and_the_delays(tmp_path, monkeypatch):
    def synthesise(folder, core, target, **_):
        return Synthesis(target=target.name, luts=1, flip_flops=1, dsps=0, brams=0, fmax_mhz=100.0)

    monkeypatch.setattr(boards, "synthesise", synthesise)
    spec = parse_spec({"filter": LOW_PASS, "hardware": {"structure": "auto", "clock_mhz": 38}})
    portable = compile_core(spec)
    core = compile_core(spec, "iCE40-UP5K")
    assert (portable.dsp_bits, core.dsp_bits) == (18, 16)
    assert core.look_ahead > portable.look_ahead
    assert core == build(spec, tmp_path, verify=False, target=TARGETS["ice40-up5k"]).core


def test_an_unknown_target_is_refused():
    with pytest.raises(InputError, match="choose one of ecp5-25k"):
        compile_core(parse_spec({"filter": LOW_PASS}), "ecp6")
