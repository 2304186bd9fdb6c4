"""`structure = "auto"` with `clock_mhz`."""

from functools import cache

import pytest
from cores import design_of, paper_matrix

from allpass import boards
from allpass.boards import TARGETS, FitError, Synthesis, TimingError
from allpass.cli import build
from allpass.design import Hardware, design_filter, load_core, parse_spec, quantise
from allpass.hdl import make_core

LOW_PASS = {"kind": "pair", "linear_phase": False, "passband": 0.3, "stopband": 0.4, "attenuation_db": 50}


@cache
def low_pass():
    return quantise(design_filter(parse_spec({"filter": LOW_PASS})))


def chosen(clock_mhz, target="ecp5-25k", **keys):
    hardware = Hardware(structure="auto", clock_mhz=clock_mhz, **keys)
    return make_core(low_pass().design, low_pass().bits, hardware, delays=TARGETS[target].family.delays)


def test_look_ahead_comes_only_where_the_clock_needs_it():
    assert chosen(None).look_ahead == chosen(50).look_ahead == 1
    assert chosen(135).look_ahead > 1
    assert chosen(135, channels=8).look_ahead == 1
    assert chosen(50, look_ahead=2).look_ahead == 2


def test_the_targets_own_delays_decide():
    assert chosen(38, "ice40-up5k").look_ahead > chosen(38, "ecp5-25k").look_ahead


def test_a_clock_out_of_reach_gets_a_fast_core_and_a_warning(caplog):
    assert 1 < chosen(900).look_ahead < 8
    assert "out of reach" in caplog.text


@pytest.mark.parametrize(
    ("clock_mhz", "choice"), [(40, ("gathering", 1)), (65, ("direct", 1)), (80, ("gathering", 2))]
)
def test_a_tunable_filter_takes_the_cheapest_structure_that_is_fast_enough(clock_mhz, choice):
    design = design_of([paper_matrix(2, 10)])
    core = make_core(design, 10, Hardware(structure="auto", clock_mhz=clock_mhz, tune_bits=8))
    assert (core.structure, core.look_ahead) == choice


def build_with_router(monkeypatch, folder, outcome):
    """`outcome(core)` stands for place and route: a clock rate, or None if the core does not fit."""

    def synthesise(folder, core, target, **_):
        if (mhz := outcome(core)) is None:
            raise FitError("The design does not fit.")
        result = Synthesis(target=target.name, luts=1, flip_flops=1, dsps=0, brams=0, fmax_mhz=mhz)
        if mhz < core.clock_mhz:
            raise TimingError("The core misses clock_mhz.", result)
        return result

    monkeypatch.setattr(boards, "synthesise", synthesise)
    hardware = {"structure": "auto", "clock_mhz": 80, "data_bits": 8}
    spec = parse_spec({"filter": LOW_PASS, "hardware": hardware})
    return build(spec, folder, verify=False, target="ecp5-25k")


def test_a_miss_tries_the_next_choice(monkeypatch, tmp_path, caplog):
    result = build_with_router(monkeypatch, tmp_path, lambda core: 60 * core.look_ahead)
    assert result.core.look_ahead > 1 and load_core(tmp_path) == result.core
    assert "misses clock_mhz at 60.0 MHz" in caplog.text
    assert not (tmp_path / "failed-build").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faster", "error", "words"), [(70, TimingError, "misses"), (None, FitError, "60.0 MHz.*does not fit")]
)
def test_the_build_fails_once_no_choice_is_left(monkeypatch, tmp_path, faster, error, words):
    with pytest.raises(error, match=words):
        build_with_router(monkeypatch, tmp_path, lambda core: 60 if core.look_ahead == 1 else faster)
    assert not (tmp_path / "core.json").exists()
    assert load_core(tmp_path / "failed-build").look_ahead > 1
