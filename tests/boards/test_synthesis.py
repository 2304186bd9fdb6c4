import json
import subprocess
import sys
from dataclasses import replace

import pytest

from allpass.boards import FitError, TimingError, place_and_route, synthesise
from allpass.boards.toolchain import routing, tools
from allpass.boards.toolchain.advice import with_cure
from allpass.boards.toolchain.timing import slowest_path
from allpass.design.errors import InputError, ToolError

LOOP = """
module loop(input clk, input signed [15:0] x, a, output reg signed [15:0] y);
    wire signed [31:0] product = a * y;
    always @(posedge clk) y <= x - product[30:15];
endmodule
"""
WIDE = """
module wide(input clk, input [199:0] a, b, output reg [199:0] y);
    always @(posedge clk) y <= a ^ b;
endmodule
"""


def test_a_core_on_ecp5(tiny, built):
    folder = built(tiny)
    said = []
    result = synthesise(folder, replace(tiny, clock_mhz=20), "ECP5-25k", progress=said.append)
    stored = json.loads(json.dumps(result.as_json()))
    assert (stored["format"], stored["target"], stored["clock_met"]) == (1, "ecp5-25k", True)
    assert stored["dsps"] == 1
    assert stored["flip_flops"] > tiny.state_bits
    work = folder / "synthesis" / "ecp5-25k"
    log = (work / "nextpnr.log").read_text()
    assert f"TRELLIS_COMB: {stored['luts']}/" in " ".join(log.split())
    printed = float(log.rpartition("Max frequency")[2].split("': ")[1].split()[0])
    assert stored["fmax_mhz"] == pytest.approx(printed, abs=0.02)
    assert stored["critical_path"]["pins"][-1] in (work / "critical-path.txt").read_text()
    assert any("Yosys" in line for line in said)


def test_a_missed_clock_names_the_path_and_a_key(tiny, built):
    with pytest.raises(TimingError, match=r"clock_mhz = 900 .* from \S+ to \S+ takes .* channels") as raised:
        synthesise(built(tiny), replace(tiny, clock_mhz=900), "ecp5-25k")
    assert raised.value.exit_status == 1
    assert raised.value.synthesis.fmax_mhz < 900


def test_more_ports_than_pins_cost_nothing(tmp_path):
    results = place_and_route(WIDE, "wide", "ice40-up5k", tmp_path, seeds=(1, 2))
    assert [(each.luts, each.flip_flops, each.seed) for each in results] == [(200, 200, 1), (200, 200, 2)]
    assert all(each.fmax_mhz > 50 and each.critical_path.start.startswith("outside.") for each in results)
    assert (tmp_path / "nextpnr-2.log").exists()


@pytest.mark.parametrize(("target", "clock_mhz", "met"), [("ice40-up5k", 90, False), ("gowin-9k", 30, None)])
def test_no_clock_rate_where_the_dsp_is_not_timed(tmp_path, target, clock_mhz, met):
    (result,) = place_and_route(LOOP, "loop", target, tmp_path, clock_mhz=clock_mhz)
    assert (result.dsps, result.fmax_mhz, result.clock_met) == (1, None, met)
    assert "leaves the DSP blocks' delay out" in result.summary()
    assert ("is not confirmed" in result.summary()) == (met is None)
    assert "MHz" not in result.summary()
    assert result.as_json()["critical_path"]["delay_ns"] is None
    assert any(pin.endswith("/inside") for pin, _ in result.critical_path.steps)
    assert 19.9 < 1000 / result.safe_mhz - result.critical_path.delay_ns < 25


def test_our_timing_analysis_agrees_with_nextpnr(tmp_path, monkeypatch):
    run_yowasp = tools.run_yowasp
    monkeypatch.setattr(
        routing,
        "run_yowasp",
        lambda tool, words, *a, **k: run_yowasp(tool, [*words, "--sdf", "x.sdf"], *a, **k),
    )
    (result,) = place_and_route(LOOP, "loop", "ecp5-25k", tmp_path)
    ours = slowest_path((tmp_path / "x.sdf").read_text(), {}, {}, {})
    assert ours.delay_ns == pytest.approx(result.critical_path.delay_ns, abs=0.002)


def test_narrow_gowin_luts_are_timed(tmp_path):
    chain = """
    module chain(input clk, input [10:0] x, output reg y);
        wire [10:0] w;
        assign w[0] = x[10];
        LUT2 #(.INIT(6)) gate [9:0] (.I0(w[9:0]), .I1(x[9:0]), .F(w[10:1]));
        always @(posedge clk) y <= w[10];
    endmodule
    """
    (result,) = place_and_route(chain, "chain", "gowin-9k", tmp_path)
    assert result.fmax_mhz < 100


# Each has one slow path, through twelve LUTs, which begins or ends at a pin that nextpnr does not time.
GOWIN_RAMS = {
    "DOB": "if (we) block[a] <= x; word <= block[b]; y <= w[12];",
    "ADB": "if (we) block[a] <= x; word <= x; y <= block[{b[8:1], w[12]}];",
    "DI": "if (we) luts[a[3:0]] <= {x[2:0], w[12]}; word <= x; y <= luts[b[3:0]];",
}


@pytest.mark.parametrize("pin", GOWIN_RAMS)
def test_gowin_ram_paths_are_timed(pin, tmp_path):
    source = f"""
    module ram(input clk, we, input [8:0] a, b, input [17:0] x, output reg [17:0] word, y);
        (* no_rw_check *) reg [17:0] block [0:511];
        reg [3:0] luts [0:15];
        wire [12:0] w;
        assign w[0] = word[0];
        LUT2 #(.INIT(6)) gate [11:0] (.I0(w[11:0]), .I1(word[12:1]), .F(w[12:1]));
        always @(posedge clk) begin {GOWIN_RAMS[pin]} end
    endmodule
    """
    (result,) = place_and_route(source, "ram", "gowin-9k", tmp_path)
    steps = result.critical_path.steps
    assert f"/{pin}" in steps[0 if pin == "DOB" else -1][0] and result.fmax_mhz < 1000 / 12


def test_the_xilinx_estimate(tmp_path):
    (result,) = place_and_route(LOOP, "loop", "xilinx7", tmp_path, clock_mhz=100)
    assert (result.dsps, result.flip_flops, result.fmax_mhz, result.clock_met) == (1, 16, None, None)
    assert "estimate" in result.fmax_note


def test_a_design_that_does_not_fit(tiny, tmp_path):
    nine = """
    module nine(input clk, input [143:0] a, b, output [287:0] y);
        genvar i;
        for (i = 0; i < 9; i = i + 1) assign y[32*i +: 32] = a[16*i +: 16] * b[16*i +: 16];
    endmodule
    """
    with pytest.raises(FitError, match=r"9 DSP blocks .* of the device's 8") as raised:
        place_and_route(nine, "nine", "ice40-up5k", tmp_path)
    assert raised.value.exit_status == 1
    assert 'interval above 1, which shares multipliers; or multipliers = "shift-add"' in str(
        with_cure(raised.value, tiny)
    )


def test_bad_input(tiny, tmp_path):
    with pytest.raises(InputError, match="choose one of ecp5-25k"):
        synthesise(tmp_path, tiny, "ecp5")
    with pytest.raises(InputError, match=r"dut\.v"):
        synthesise(tmp_path, tiny, "ecp5-25k")
    with pytest.raises(InputError, match="not a Verilog identifier"):
        place_and_route(LOOP, "loop; help", "ecp5-25k", tmp_path)
    with pytest.raises(ToolError, match="syntax error"):
        place_and_route("module loop(;", "loop", "ecp5-25k", tmp_path)


def test_says_when_yowasp_compiles_itself(tmp_path, monkeypatch):
    monkeypatch.setenv("YOWASP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tools, "_compiled", set())
    said = []
    with pytest.raises(ToolError, match="icepack failed"):
        tools.run_yowasp("icepack", ["missing.asc"], tmp_path, log="log", progress=said.append)
    assert any("compiling icepack" in line for line in said)


def test_a_missing_tool(tmp_path, monkeypatch):
    monkeypatch.setitem(tools.TOOLS, "yosys", ("yowasp_absent", "run"))
    with pytest.raises(ToolError, match="pip install yowasp-absent"):
        place_and_route(LOOP, "loop", "ecp5-25k", tmp_path)


def test_names_need_no_heavy_import():
    code = "import sys, allpass.boards as b; assert b.BOARDS and not {'amaranth', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
