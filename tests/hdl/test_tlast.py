"""`tlast = "packet"` and `"channel"`, against the rules as the manual states them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from builds import small_core, write

from allpass.design import InputError, load_core, save_core
from allpass.hdl import ports, verilog
from allpass.sim import Model, Netlist, expected_stream, pack_lanes, verify
from allpass.sim.bench import simulators

CHAIN = {
    "linear_phase": False,
    "factor": 4,
    "passband": 0.15,
    "stopband": 0.35,
    "attenuation_db": 40,
    "order": None,
}
CORES = {
    "one channel": ("half-band", {}),
    "tunable and folded": ("pair", {"channels": 3, "interval": 20}),
    "decimator": ("half-band", {"rate": "decimate"}),
    "stereo decimator": ("half-band", {"rate": "decimate", "channels": 2}),
    "interpolator": ("half-band", {"rate": "interpolate", "channels": 3}),
    "decimating chain": ("half-band", {"rate": "decimate", "channels": 2, **CHAIN}),
    "interpolating chain": ("half-band", {"rate": "interpolate", "channels": 2, **CHAIN}),
}
EVERY_CASE = [(name, tlast) for name in CORES for tlast in ("packet", "channel")]


def core_named(name, tlast):
    kind, keys = CORES[name]
    return replace(small_core(kind, **keys), tlast=tlast)


def random_frames(core):
    """Lists of (sample, code). Most are whole rounds of the channels."""
    rng = np.random.default_rng(1)
    lengths = rng.choice([core.channels] * 6 + [1, 2, 3, 4, 7], 40)
    return [rng.integers(-900, 900, (length, 2)).tolist() for length in lengths]


def by_the_manual(core, frames):
    """The outputs as (tdata, flag, tlast), one input at a time, with a model for each channel."""
    models, checked = [Model(core) for _ in range(core.channels)], core.tlast == "channel"
    outputs, later, channel, carried = [], [], 0, False
    for frame in frames:
        for index, (sample, code) in enumerate(frame):
            last, ends = index == len(frame) - 1, channel == core.channels - 1
            carried |= last != ends if checked else last
            data, flags = models[channel].process([sample], code)
            words = pack_lanes(data, core.output_bits)
            own = [
                (word, flag or carried, last or ends)
                if checked
                else (word, flag, carried and n == len(words))
                for n, (word, flag) in enumerate(zip(words, flags, strict=True), 1)
            ]
            outputs, later, carried = outputs + own[:1], [*later, own[1:]], carried and not own
            channel += 1
            while checked and last and channel < core.channels:
                models[channel].process([0], code)
                channel += 1
            if channel == core.channels:
                outputs += [output for phase in zip(*later, strict=True) for output in phase]
                channel, later = 0, []
    return outputs


@pytest.mark.parametrize(("name", "tlast"), EVERY_CASE)
def test_the_expected_stream_follows_the_manual(name, tlast):
    core = core_named(name, tlast)
    frames = random_frames(core)
    x, codes = np.vstack(frames).T
    last = [n == len(frame) for frame in frames for n in range(1, len(frame) + 1)]
    data, flags, marks = expected_stream(core, x, codes, last)
    outputs = list(zip(pack_lanes(data, core.output_bits), flags, marks, strict=True))
    assert outputs == by_the_manual(core, frames)
    assert marks.any() and flags.any() == (tlast == "channel")


def test_a_lost_sample_does_not_swap_the_channels():
    core = small_core("half-band", channels=2, tlast="channel")
    x, last = np.tile([9000, 0], 20), np.tile([0, 1], 20)
    data, flags, marks = expected_stream(core, np.delete(x, 4), last=np.delete(last, 4))
    assert np.flatnonzero(flags).tolist() == [4]
    assert not data[5:][marks[5:]].any() and abs(data[-2, 0] - 9000) < 300


@pytest.mark.cocotb
@pytest.mark.parametrize(
    ("name", "tlast"),
    [
        ("one channel", "packet"),
        ("tunable and folded", "channel"),
        pytest.param("decimator", "packet", marks=pytest.mark.icarus),
        pytest.param("decimating chain", "channel", marks=pytest.mark.icarus),
        pytest.param("interpolating chain", "packet", marks=pytest.mark.icarus),
        pytest.param("interpolator", "channel", marks=pytest.mark.icarus),
    ],
)
def test_with_another_projects_source_and_sink(name, tlast, tmp_path, monkeypatch):
    core = core_named(name, tlast)
    frames, design = random_frames(core), Netlist([write(tmp_path / "tiny.v", verilog(core))])
    names = [port.name for port in ports(core)]
    command = simulators.find_simulator().build(tmp_path, design, "tiny", names, waves=False, progress=print)
    words = [[[x % 2**16 for x, _ in each], [code % 2**12 for _, code in each]] for each in frames]
    monkeypatch.setattr(simulators, "TESTBENCH", Path(__file__).with_name("axi_bench.py"))
    plan = {"frames": words, "linger": 200 + 8 * core.latency}
    seen = simulators.run_bench(command, tmp_path, "tiny", plan, print)
    received = [(*each, n == len(frame)) for frame in seen for n, each in enumerate(frame, 1)]
    expected = by_the_manual(core, frames)
    while not expected[-1][2]:
        expected.pop()
    assert received == expected and len(seen) > 10


@pytest.mark.icarus
@pytest.mark.parametrize(
    ("name", "tlast", "fault"),
    [
        ("stereo decimator", "packet", ("reg pending;", "reg pending; always @(negedge clk) pending = 0;")),
        ("interpolator", "channel", ("reg padding;", "reg padding; always @(negedge clk) padding = 0;")),
    ],
)
def test_verify_passes_it_at_the_same_rate_and_finds_a_fault(name, tlast, fault, tmp_path):
    core = core_named(name, tlast)
    write(tmp_path / "tiny.v", text := verilog(core))
    result = verify(tmp_path, core, samples=6000)
    assert result.passed, result.summary()
    assert ("misplaced tlast" in result.stimuli) == (tlast == "channel")
    write(tmp_path / "tiny.v", text.replace(*fault))
    assert not verify(tmp_path, core, samples=0).passed


def test_the_key_adds_ports_and_is_stored_only_if_it_is_used(tmp_path):
    plain, framed = small_core("half-band"), small_core("half-band", tlast="packet")
    added = {port.name for port in ports(framed)} ^ {port.name for port in ports(plain)}
    assert added == {"s_axis_tlast", "m_axis_tlast"} and framed == replace(plain, tlast="packet")
    for core, stored in ((plain, (1, "absent")), (framed, (2, "packet"))):
        save_core(core, tmp_path / "core.json")
        keys = json.loads((tmp_path / "core.json").read_text())
        assert (keys["format"], keys.get("tlast", "absent")) == stored and load_core(tmp_path) == core
    with pytest.raises(InputError, match="no s_axis_tlast"):
        expected_stream(plain, [1], last=[1])
    with pytest.raises(InputError, match="one value for each of 2 inputs"):
        expected_stream(framed, [1, 2], last=[1])
