"""The length of a verification, faults that only its long run finds, and the choice of a simulator."""

import numpy as np
import pytest
from builds import allpass, allpass_json, small_core, write

from allpass.design import Hardware, InputError, design_filter, parse_spec, save_core
from allpass.hdl import make_core, verilog
from allpass.sim import Model, Netlist, verify
from allpass.sim.bench import stimuli
from allpass.sim.bench.long_run import long_runs
from allpass.sim.bench.simulators import quickest_first


def test_the_default_length():
    for keys in {}, {"channels": 3}, {"rate": "decimate"}, {"rate": "interpolate", "channels": 2}:
        core = small_core("half-band", **keys)
        (run,) = long_runs(core, 3000, None)
        assert 22_000 <= len(run.x) * core.growth < 22_010
    keys = {"passband": 0.04, "stopband": 0.085, "order": None, "attenuation_db": 30, "linear_phase": False}
    chain = small_core("half-band", rate="decimate", factor=16, **keys)
    assert len(long_runs(chain, 3000, None)[0].x) == 16 * 22_000
    folded = small_core(interval=40)
    assert len(long_runs(folded, 3000, None)[0].x) * folded.interval >= 25_000


def test_a_narrow_filter_gets_twice_the_time_that_its_impulse_takes_to_die_away():
    keys = {"kind": "fractional-delay", "passband": 0.5, "range": [0, 0], "coefficients": [-1 + 2**-12]}
    core = make_core(design_filter(parse_spec({"filter": keys})), 12, Hardware())
    response = Model(core).process(stimuli.impulse(core, 200_000)).data
    assert len(long_runs(core, 3000, None)[0].x) > 2 * np.flatnonzero(response).max() > 25_000


def test_lengths_that_are_refused(tmp_path):
    with pytest.raises(InputError, match="give at most 1,000,000"):
        long_runs(small_core("half-band", rate="decimate"), 0, 1_500_000)
    build = "build", write(tmp_path / "tiny.toml"), "-o", tmp_path / "out", "--samples"
    assert "out of range" in allpass(*build, -1, status=2).stderr
    assert "--no-verify" in allpass(*build, 9, "--no-verify", status=2).stderr


@pytest.mark.cocotb
def test_samples_sets_the_length(tmp_path):
    save_core(core := small_core(), tmp_path / "core.json")
    write(tmp_path / "tiny.v", verilog(core))
    result = allpass_json("verify", tmp_path, "--samples", 8000)
    assert result["samples"] == 8000 and result["checks"]["floating_point"]["samples"] > 2000


@pytest.mark.cocotb
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "assign m_axis_tdata = ",
            "assign m_axis_tdata = age == 5000 ? 1 : ",
            "differs from the golden model",
        ),
        pytest.param("(s_axis_tvalid)", "(s_axis_tvalid && age < 5000)", "hangs", marks=pytest.mark.icarus),
        pytest.param(
            "assign m_axis_tuser = ",
            "assign m_axis_tuser = age == 5000 ? 1'bx : ",
            "X or Z",
            marks=pytest.mark.icarus,
        ),
    ],
)
def test_a_fault_that_comes_late_is_found(old, new, words, tmp_path):
    core = small_core()
    age = "reg [31:0] age; always @(posedge clk) age <= rst ? 0 : age + 1; endmodule"
    write(tmp_path / "tiny.v", verilog(core).replace(old, new).replace("endmodule", age, 1))
    result = verify(tmp_path, core, samples=12_000)
    assert words in result.failure.reason and result.failure.stimulus == "long run"
    assert 4999 - core.latency <= result.failure.sample < 5000 and result.waveform.exists()


@pytest.mark.icarus
def test_the_quicker_simulator_runs_and_icarus_stands_in_for_a_broken_compiler(tmp_path, monkeypatch, caplog):
    monkeypatch.delenv("ALLPASS_SIMULATOR", raising=False)
    design = Netlist([write(tmp_path / "tiny.v", verilog(core := small_core()))])
    assert [quickest_first(None, design, clocks)[0].name for clocks in (10**3, 10**6)] == [
        "icarus",
        "verilator",
    ]
    assert [each.name for each in quickest_first("icarus", design, 10**6)] == ["icarus"]
    monkeypatch.setenv("CXX", "false")
    monkeypatch.setattr("allpass.sim.bench.simulators.ICARUS_SECONDS", 1)
    result = verify(tmp_path, core, samples=0)
    assert result.passed and result.simulator == "icarus" and "Icarus runs instead" in caplog.text
