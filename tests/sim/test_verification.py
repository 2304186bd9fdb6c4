"""Every example through cocotb, its response as the Verilog gives it, and planted faults."""

import re

import numpy as np
import pytest
from builds import EXAMPLES, allpass, example_core, small_core, write
from scipy import signal

from allpass.design import InputError, ToolError, save_core
from allpass.hdl import verilog
from allpass.sim import Model, check_simulator, verify
from allpass.sim.bench import stimuli

pytestmark = pytest.mark.cocotb

LONG = ("crossover", "adc_decimator", "interpolator", "stereo_delay", "sharp_half_band")
"""The examples that get the long run too: one for each way in which its length is found."""


def prototype_error(keys, mu, taps):
    """The same for a Linkwitz-Riley crossover's low lane, or a notch."""
    (low, high), rate = keys["frequency"], keys["sample_rate"]
    f, w = np.sqrt(low * high) * (high / low) ** (mu / 2), np.geomspace(1e-3, 3.1, 2000)
    if keys["kind"] == "notch":
        wanted = signal.freqz(*signal.iirnotch(f, f / keys["width"], rate), worN=w)[1]
    else:
        wanted = signal.freqz(*signal.butter(keys["order"] // 2, f, fs=rate), worN=w)[1] ** 2
    return np.abs(signal.freqz(taps, worN=w)[1] - wanted).max()


def phase_error(core, keys, impulse):
    """The largest distance of the recorded response from what the spec asks, worked out from its keys."""
    nyquist, delay = keys.get("sample_rate", 2) / 2, core.design.delay
    first, *second = (np.array(impulse.lanes[lane]) / impulse.height for lane in core.output_lanes)
    if core.design.prototype:
        return prototype_error(keys, impulse.tune, first)
    table = np.array([row for row in keys.get("table", [[0, 0]]) if (*row, 1)[2]])
    edge = keys.get("passband", 0) + keys.get("tuning", 0) * impulse.tune
    band = (
        keys.get("band") or keys.get("passbands", [table[[0, -1], 0] if "table" in keys else (0, edge)])[-1]
    )
    w = np.linspace(*band, 400) * np.pi / nyquist
    taps, wanted = first, -delay * w
    if not keys.get("linear_phase", True):
        # Any common phase will do, so the first lane's own is what the lanes are held to.
        wanted = np.angle(signal.freqz(first, worN=w)[1])
    if keys["kind"] == "hilbert":
        taps, wanted = second[0], wanted - np.pi / 2
    elif keys["kind"] == "fractional-delay":
        wanted = -(impulse.tune if "delay" in keys else core.design.order + impulse.tune) * w
    elif keys["kind"] == "equalizer":
        taps = signal.sosfilt(keys["sos"], np.pad(first, (0, 400)))
    elif keys["kind"] == "phase":
        taps = first + 1j * second[0] if second else first
        wanted = np.interp(w, table[:, 0] * np.pi / nyquist, table[:, 1])
    return np.abs(signal.freqz(taps, worN=w)[1] - np.exp(1j * wanted)).max()


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.toml")))
def test_each_example_passes_and_has_the_phase_of_its_spec(name, tmp_path):
    core = example_core(name)
    write(tmp_path / f"{core.name}.v", verilog(core))
    result = verify(tmp_path, core, samples=None if name in LONG else 0)
    assert result.passed, result.summary()
    assert name not in LONG or result.samples >= 25_000 or result.clocks >= 100_000
    played = {"impulse", "noise", "full-scale steps", "worst-case input", "idle input", "stalled output"}
    played |= {"tuning ramp", "tuning jumps", "codes out of range"} if core.tunable else set()
    assert set(result.stimuli) >= played | {"reset in mid-stream"}

    keys, metrics = core.design.filter, core.design.metrics
    ripple = 1 - 10 ** (-metrics.get("ripple_db", 0.1 * (keys["kind"] == "equalizer")) / 20)
    allowed = metrics.get("passband_phase_error", metrics.get("max_phase_error", 0.01)) + ripple + 2e-3
    # A decimation chain would take a run for each phase; test_sharp_filters.py has its response.
    assert bool(result.impulse_responses) == (core.growth.denominator <= 2)
    for impulse in result.impulse_responses:
        assert not impulse.complete or phase_error(core, keys, impulse) <= allowed


def test_the_qmf_bank_reconstructs_through_an_allpass():
    analysis, synthesis = (example_core(name) for name in ("decimator", "qmf_synthesis"))
    x = stimuli.noise(analysis, 4000, level=0.2)[:, 0]
    output = Model(synthesis).process(Model(analysis).process(x).data)
    a = analysis.design.allpasses[0].denominator(0)
    through = signal.lfilter(np.pad(a[::-1], (round(analysis.design.delay), 0)), a, x)
    assert not output.flags.any()
    assert np.abs(output.data[:, 0] - through).max() < 3


FAULTS = {
    "a sign": (r" \+ (?=\S*[sr]\S* ?(\[\d+:\d+\])?;)", " - ", "first differing sample"),
    "an output bit": (r"assign m_axis_tdata = (.*);", r"assign m_axis_tdata = (\1) | 1;", "first differing"),
    "a lost flag": (r"assign m_axis_tuser = .*;", "assign m_axis_tuser = 0;", "first differing sample"),
    "no reset": (r"\.rst\(rst\)", ".rst(1'b0)", "fails verification"),
    "no back-pressure": (r"\(m_axis_tready\)", "(1'b1)", "stalled"),
    "no output": (r"\(s_axis_tvalid\)", "(1'b0)", "hangs"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_with_its_sample_and_a_waveform(fault, tmp_path):
    core, (pattern, replacement, words) = small_core(), FAULTS[fault]
    faulty, count = re.subn(pattern, replacement, verilog(core))
    assert count
    save_core(core, tmp_path / "core.json")
    write(tmp_path / "tiny.v", faulty)
    message = allpass("verify", tmp_path, status=1).stderr
    waveform = tmp_path / "verification" / "failure.vcd"
    assert words in message and str(waveform) in message
    assert "m_axis_tdata" in waveform.read_text()


def test_it_never_passes_without_having_run(tmp_path):
    core = small_core()
    write(tmp_path / "tiny.v", verilog(core).replace("endmodule", "initial $finish; endmodule", 1))
    try:
        passed = verify(tmp_path, core).passed
    except ToolError:
        passed = False
    assert not passed
    write(tmp_path / "tiny.v", "module tiny(")
    with pytest.raises(InputError, match="cannot compile"):
        verify(tmp_path, core)


def test_without_icarus_it_takes_verilator(monkeypatch):
    monkeypatch.delenv("ALLPASS_SIMULATOR", raising=False)
    monkeypatch.setattr("shutil.which", lambda name: "/bin/c++" if name == "c++" else None)
    assert check_simulator() == "verilator"
