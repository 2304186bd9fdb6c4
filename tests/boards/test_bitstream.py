import json
import shlex
from dataclasses import replace

import pytest
from amaranth.build import Clock, Pins, Resource
from amaranth.vendor import LatticeICE40Platform
from amaranth_boards.arty_a7 import ArtyA7_35Platform
from amaranth_boards.resources import UARTResource

from allpass.boards import BOARDS, Board, LinkTop, build_board
from allpass.design.errors import InputError

SIGNATURES = {
    "icebreaker": ("dut.bin", b"\x7e\xaa\x99\x7e", "iceprog"),
    "ulx3s-85f": ("dut.bit", b"LFE5U-85F", "openFPGALoader"),
    "tang-nano-9k": ("dut.fs", b"1010010111000011", "openFPGALoader"),
}


@pytest.mark.parametrize("name", BOARDS)
def test_each_board_gets_a_bitstream(tiny, built, name):
    folder = built(tiny)
    file, signature, programmer = SIGNATURES[name]
    result = build_board(folder, tiny, name, seed=3)
    assert signature in (folder / file).read_bytes()[:1000]
    words = shlex.split(result.command(folder))
    assert (words[0], words[-1]) == (programmer, str(folder / file))
    assert result.command(folder) in result.summary(folder)

    oscillator = BOARDS[name].platform().default_clk_frequency / 1e6
    assert oscillator / result.clock_mhz == pytest.approx(round(oscillator / result.clock_mhz))
    assert result.clock_mhz <= 0.8 * result.whole.safe_mhz
    stored = json.loads(json.dumps(result.as_json()))
    assert stored["target"] == BOARDS[name].target
    assert result.whole.seed == result.synthesis.seed == 3
    assert stored["luts"] < stored["board"]["luts"]
    assert stored["dsps"] == stored["board"]["dsps"] == 1
    assert (stored["fmax_mhz"] is None) == (name != "ulx3s-85f")


class FastOscillator(LatticeICE40Platform):
    device, package, default_clk = "iCE40HX8K", "CT256", "clk"
    resources = (Resource("clk", 0, Pins("J3", dir="i"), Clock(200e6)), UARTResource(0, rx="B10", tx="B12"))
    connectors = ()


def test_an_own_platform_whose_oscillator_is_too_fast(tiny, tmp_path):
    result = build_board(tmp_path, tiny, Board(name="mine", platform=FastOscillator))
    assert (tmp_path / "dut.bin").stat().st_size > 100_000
    assert result.whole.dsps == 0
    assert result.clock_mhz <= min(100, 0.8 * result.whole.fmax_mhz)


def test_a_platform_with_a_vendors_tools(tiny, tmp_path):
    with pytest.raises(InputError, match=r"needs vivado.*LinkTop"):
        build_board(tmp_path, tiny, Board(name="arty", platform=ArtyA7_35Platform))
    plan = ArtyA7_35Platform().build(LinkTop(tiny, divider=4), do_build=False)
    assert "uart_0__rx" in plan.files["top.xdc"]


def test_bad_boards(tiny, tmp_path):
    class NoUart(FastOscillator):
        resources = FastOscillator.resources[:1]

    with pytest.raises(InputError, match="choose one of icebreaker"):
        build_board(tmp_path, tiny, "icestick")
    with pytest.raises(InputError, match="resource uart 0"):
        build_board(tmp_path, tiny, Board(name="mine", platform=NoUart))
    with pytest.raises(InputError, match="names a file"):
        build_board(tmp_path, tiny, replace(BOARDS["icebreaker"], name="../up", target=None))
