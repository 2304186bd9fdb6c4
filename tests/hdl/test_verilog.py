"""The Verilog file as other people's tools see it."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from builds import small_core, write

from allpass.design import save_core
from allpass.hdl import ports, verilog
from allpass.hdl.printing.emit import WAIVERS
from allpass.sim.bench.verilator import Verilator

CORES = {
    "parallel": ("pair", {}),
    "interleaved": ("pair", {"channels": 13, "data_bits": 11, "output_bits": "full"}),
    "direct": ("delay", {"structure": "direct"}),
    "shared multipliers": ("pair", {"interval": 3, "multipliers": "dsp"}),
    "folded": ("pair", {"interval": 60, "channels": 2, "data_bits": 24}),
    "folded and direct": ("delay", {"interval": 60, "structure": "direct"}),
    "complex": ("complex", {}),
    "decimator": ("half-band", {"rate": "decimate", "channels": 2}),
    "interpolator": ("half-band", {"rate": "interpolate", "input_bands": 2}),
    "chain": (
        "half-band",
        {"linear_phase": False, "order": None, "passband": 0.08, "stopband": 0.17, "attenuation_db": 50}
        | {"rate": "decimate", "factor": 8, "interval": 3, "multipliers": "dsp"},
    ),
}


def core_named(name):
    kind, keys = CORES[name]
    return small_core(kind, **keys)


VERILATORS = ["current", pytest.param("debian", marks=pytest.mark.debian_verilator)]


def lint(folder, *arguments, version="current"):
    tool = Verilator.find()
    program, environment = (
        (tool.program, tool.environment) if version == "current" else ("/usr/bin/verilator", None)
    )
    command = [program, "--lint-only", "-Wall", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "%Warning" not in done.stderr, done.stderr[:3000]


@pytest.mark.parametrize("version", VERILATORS)
@pytest.mark.parametrize("name", CORES)
def test_it_passes_lint_with_its_own_few_waivers(name, version, tmp_path):
    text = verilog(core_named(name))
    write(tmp_path / "tiny.v", text)
    lint(tmp_path, "tiny.v", version=version)
    lint(tmp_path, "--default-language", "1364-2005", "tiny.v", version=version)
    # WIDTH also waives truncation, of which there is none.
    write(tmp_path / "tiny.v", text.replace("lint_off WIDTH", "lint_off WIDTHEXPAND"))
    lint(tmp_path, "tiny.v")
    assert re.findall(r"lint_off (\w+)", text) == list(WAIVERS) and len(WAIVERS) <= 4
    assert "always @*" not in text


def beside_a_users_file(folder, timescale, body="assign b = a;"):
    """The files in both orders."""
    write(folder / "tiny.v", verilog(core_named("decimator")))
    write(folder / "user.v", f"{timescale}\nmodule user(input [1:0] a, output [1:0] b); {body} endmodule\n")
    return ["tiny.v", "user.v"], ["user.v", "tiny.v"]


@pytest.mark.parametrize("version", VERILATORS)
def test_a_users_file_gets_no_timescale_warning_and_none_of_our_waivers(version, tmp_path):
    for timescale in ("", "`timescale 1us / 1ns"):
        for files in beside_a_users_file(tmp_path, timescale):
            lint(tmp_path, "-Wno-MULTITOP", *files, version=version)
    files, _ = beside_a_users_file(tmp_path, "", "assign b = {a, a};")
    with pytest.raises(AssertionError, match=r"WIDTH.*user\.v"):
        lint(tmp_path, "-Wno-MULTITOP", *files, version=version)


@pytest.mark.icarus
@pytest.mark.parametrize(
    ("timescale", "options"),
    [
        ("", ["-Wall"]),
        ("`timescale 1us / 1ns", []),
        ("`timescale 1us / 1ns", ["-Wall", "-DALLPASS_TIMESCALE"]),
    ],
)
def test_icarus_gives_no_timescale_warning(timescale, options, tmp_path):
    for files in beside_a_users_file(tmp_path, timescale):
        done = subprocess.run(["iverilog", *options, *files], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


def test_vivado_is_told_the_clock_the_reset_and_the_streams():
    core = core_named("interleaved")
    declared = re.findall(r"((?:  \(\* X_.*\n)+)  (?:in|out)put (?:\S+ )?(\w+);", text := verilog(core))
    told = {name: dict(re.findall(r'X_INTERFACE_(\w+) = "(.*)"', lines)) for lines, name in declared}
    assert sorted(told) == sorted(port.name for port in ports(core))
    assert text.count("X_INTERFACE_INFO") == len(told)
    assert told["rst"] == {"INFO": "xilinx.com:signal:reset:1.0 rst RST", "PARAMETER": "POLARITY ACTIVE_HIGH"}
    assert told["clk"]["PARAMETER"] == "ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET rst"
    assert told["m_axis_tlast"] == {"INFO": "xilinx.com:interface:axis:1.0 m_axis TLAST"}


@pytest.mark.icarus
@pytest.mark.parametrize("language", ["-g2005", "-g2012"])
@pytest.mark.parametrize("name", CORES)
def test_no_output_is_x_after_reset(name, language, tmp_path):
    core = core_named(name)
    outputs = ", ".join(f"dut.{port.name}" for port in ports(core) if not port.is_input)
    driven = {"clk": "clk", "rst": "rst", "s_axis_tvalid": "n > 9", "m_axis_tready": "1'b1"}
    driven = {port.name: f"{port.width}'d3" for port in ports(core) if port.is_input} | driven
    wires = (f".{name}({value})" for name, value in driven.items())
    bench = f"""module bench;
        reg clk = 0, rst = 1; integer n = 0, unknown = 0, given = 0;
        tiny dut({", ".join(wires)});
        always #5 clk = !clk;
        always @(posedge clk) begin
            rst <= 0; n <= n + 1; given <= given + (dut.m_axis_tvalid === 1);
            if (!rst && ^{{{outputs}}} === 1'bx) unknown <= unknown + 1;
            if (n == 600) begin $display("%0d %0d", unknown, given); $finish(0); end
        end
    endmodule"""
    write(tmp_path / "bench.v", bench + "\n" + verilog(core))
    subprocess.run(["iverilog", language, "bench.v"], cwd=tmp_path, check=True)
    unknown, given = map(int, subprocess.check_output(["vvp", "a.out"], cwd=tmp_path).split())
    assert unknown == 0 and given > 5


@pytest.mark.parametrize("name", ["parallel", "interleaved", "shared multipliers", "folded"])
def test_signals_are_named_for_their_words(name):
    text = verilog(core_named(name))
    declared = re.findall(r"^  (reg|wire) (?:signed )?(?:\[\d+:0\] )?([^ ;]+)", text, re.M)
    assert not [signal for _, signal in declared if "$" in signal]
    assert sum(signal.startswith(("spare", "port")) for _, signal in declared) < 0.05 * len(declared)
    registers = {signal for kind, signal in declared if kind == "reg"}
    if name != "folded":
        datapath = re.search(r"^module tiny__core__unit0__datapath\(.*?^endmodule", text, re.M | re.S)[0]
        words = "|".join(core_named(name).network.named)
        named = rf"({words})(_\w+)?_(z|stage)\d+\w*|valid_stage\d+|samples_in_\w+|multiplier\d+_operand\d"
        inside = re.findall(r"^  reg (?:signed )?(?:\[\d+:0\] )?(\w+)", datapath, re.M)
        assert inside and not [signal for signal in inside if not re.fullmatch(named, signal)]
    assert {"parallel": "y_z2", "folded": "accumulator0"}.get(name, "x_port") in registers


def test_two_cores_share_a_design(tmp_path):
    modules = []
    for name, kind in (("first", "folded"), ("second", "folded and direct")):
        core = core_named(kind)
        text = verilog(replace(core, design=replace(core.design, name=name)))
        write(tmp_path / f"{name}.v", text)
        modules += re.findall(r"^module (\S+?) ?\(", text, re.M)
    assert len(set(modules)) == len(modules) > 2
    lint(tmp_path, "-Wno-MULTITOP", "first.v", "second.v")


def test_the_header_and_the_ports():
    core = core_named("interleaved")
    text = verilog(core)
    header = text[: text.index("/*")]
    for words in ("attenuation_db", "input 11 bits", f"latency {core.latency} clocks", "belongs to whoever"):
        assert words in header
    names = "clk rst s_axis_tdata s_axis_tuser s_axis_tvalid s_axis_tready m_axis_tdata m_axis_tuser"
    names += " m_axis_tlast m_axis_tvalid m_axis_tready"
    assert f"module tiny({names.replace(' ', ', ')});" in text
    assert all(name in header for name in names.split())
    assert "input [15:0] s_axis_tdata;" in text and "output [31:0] m_axis_tdata;" in text
    fixed = {port.name for port in ports(small_core("half-band"))}
    assert not fixed & {"s_axis_tuser", "m_axis_tlast"}


@pytest.mark.parametrize("name", ["interleaved", "folded"])
def test_core_json_alone_gives_the_same_bytes_in_another_process(name, tmp_path):
    save_core(core := core_named(name), tmp_path / "core.json")
    script = "import allpass.design as d, allpass.hdl as h; print(h.verilog(d.load_core('.')), end='')"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    text = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert text == verilog(core)
    assert not re.search(r"\.py\b|site-packages|/tmp|20\d\d-\d\d|Yosys", text)
