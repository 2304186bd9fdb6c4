import subprocess

import numpy as np
import pytest
from cores import core_of, design_of, random_matrix

from allpass.boards import TARGETS, netlist
from allpass.boards.toolchain.cells import cell_models
from allpass.boards.toolchain.synthesis import map_to_cells
from allpass.design import InputError, silent
from allpass.sim import verify


@pytest.fixture(scope="module")
def with_ram():
    matrix = random_matrix(np.random.default_rng(2), 2, 1, 4)
    return core_of(design_of([matrix]), 4, channels=128, data_bits=5, tune_bits=4)


def test_the_ecp5_netlist_equals_the_model(with_ram, built):
    folder = built(with_ram)
    cells = netlist(folder, with_ram, "ecp5-25k")
    text = cells.sources[-1].read_text()
    assert "MULT18X18D" in text and "DP16KD" in text
    # Icarus takes a minute over this many channels.
    result = verify(folder, with_ram, netlist=cells, simulator="verilator")
    assert result.passed, result.summary()


@pytest.mark.cocotb
def test_the_ice40_netlist_equals_the_model_until_a_dsp_is_changed(tiny, built):
    folder = built(tiny)
    cells = netlist(folder, tiny, "ice40-up5k")
    result = verify(folder, tiny, netlist=cells)
    assert result.passed, result.summary()

    text = cells.sources[-1].read_text()
    assert "SB_MAC16" in text
    cells.sources[-1].write_text(text.replace(".MODE_8x8(1'h0)", ".MODE_8x8(1'h1)"))
    assert not verify(folder, tiny, netlist=netlist(folder, tiny, "ice40-up5k")).passed


@pytest.mark.parametrize(
    ("order", "hardware"),
    [(3, {"data_bits": 24, "structure": "direct"}), (12, {"data_bits": 8, "interval": 100})],
    ids=["DSP blocks in a chain", "microcode in block RAM"],
)
def test_what_yosys_has_mapped_wrongly_on_the_ice40(order, hardware, built):
    matrix = random_matrix(np.random.default_rng(0), order, 2, 12)
    core = core_of(design_of([matrix]), 12, tune_bits=8, dsp_bits=16, **hardware)
    folder = built(core)
    result = verify(folder, core, netlist=netlist(folder, core, "ice40-up5k"), simulator="verilator")
    assert result.passed, result.summary()


def test_an_edited_verilog_file_is_synthesised_again(tiny, built):
    folder = built(tiny)
    netlist(folder, tiny, "ice40-up5k")
    (folder / "dut.v").write_text("module dut(input clk, output edited); assign edited = clk; endmodule")
    assert "edited" in netlist(folder, tiny, "ice40-up5k").sources[-1].read_text()


def test_a_family_without_models(tiny, tmp_path):
    with pytest.raises(InputError, match="choose from ecp5-25k, ecp5-85k, ice40-up5k"):
        netlist(tmp_path, tiny, "gowin-9k")


def memories(name):
    """A block RAM for each port width, two of them with a port that reads and writes, and two products."""
    shapes = [(1, 14), (2, 13), (4, 12), (9, 11), (18, 10), (36, 9), (18, 10), (9, 11)]
    body, low = "", 0
    for n, (width, bits) in enumerate(shapes):
        write, out = f"m{n}[a[{bits - 1}:0]] <= x;", f"y[{low} +: {width}]"
        access = {
            6: f"if (we) {write} {out} <= m6[a[9:0]];",
            7: f"if (we) {write} else {out} <= m7[a[10:0]];",
        }
        body += f"""
            (* ram_style = "block" *) reg [{width - 1}:0] m{n} [0:{2**bits - 1}];
            initial for (i = 0; i < 64; i = i + 1) m{n}[i * {2**bits // 64} + i % 8] = i * 36'd987654321;
            always @(posedge clk) begin
                {access.get(n, f"if (we) {write} {out} <= m{n}[b[{bits - 1}:0]];")}
            end"""
        low += width
    return f"""
        module {name}(input clk, we, input [13:0] a, b, input [35:0] x, output reg [168:0] y);
            integer i; {body}
            always @(posedge clk) y[97 +: 36] <= x[35:18] * x[17:0];
            always @(posedge clk) y[133 +: 36] <= $signed(x[35:18]) * $signed(x[17:0]);
        endmodule"""


BENCH = """
module bench;
    reg clk = 0, we; reg [13:0] a, b; reg [35:0] x; wire [168:0] wanted, got;
    integer seed = 1, n, k, known = 0, wrong = 0;
    source s(clk, we, a, b, x, wanted);
    mapped m(.clk(clk), .we(we), .a(a), .b(b), .x(x), .y(got));
    initial begin
        for (n = 0; n < 2000; n = n + 1) begin
            {we, a, b} = $random(seed) & {1'b1, {2{14'h3e1b}}};
            x = {$random(seed), $random(seed)};
            #1 clk = 1; #1 clk = 0;
            for (k = 0; k < 169; k = k + 1) if (wanted[k] !== 1'bx) begin
                known = known + (k < 97);
                wrong = wrong + (wanted[k] !== got[k]);
            end
        end
        $display("%0d %0d", known, wrong);
    end
endmodule
"""


@pytest.mark.icarus
def test_our_ecp5_models_in_every_mode_that_yosys_infers(tmp_path):
    target = TARGETS["ecp5-25k"]
    cells = map_to_cells(memories("mapped"), "mapped", target, tmp_path, silent)["modules"]["mapped"]["cells"]
    widths = {int(c["parameters"]["DATA_WIDTH_A"], 2) for c in cells.values() if c["type"] == "DP16KD"}
    assert widths == {1, 2, 4, 9, 18, 36}
    (tmp_path / "bench.v").write_text(cell_models(target.family) + memories("source") + BENCH)
    subprocess.run(["iverilog", "-g2012", "-s", "bench", "bench.v", "netlist.v"], cwd=tmp_path, check=True)
    known, wrong = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True).split()
    assert int(known) > 100_000
    assert int(wrong) == 0
