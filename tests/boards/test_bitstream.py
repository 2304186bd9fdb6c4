import importlib
import inspect
import json
import pkgutil
import shlex
from dataclasses import replace

import amaranth_boards
import pytest
from amaranth.build import Clock, Pins, Platform, Resource
from amaranth.hdl import Module, Signal
from amaranth.vendor import LatticeICE40Platform
from amaranth_boards.arty_a7 import ArtyA7_35Platform
from amaranth_boards.resources import UARTResource

from allpass.boards import BOARDS, Board, LinkTop, build_board
from allpass.boards.platforms import build_plan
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


def test_any_design_on_the_ulx3s_drives_wifi_gpio0():
    m = Module()
    m.d.sync += (toggle := Signal()).eq(~toggle)
    pins = build_plan(m, BOARDS["ulx3s-85f"]).files["top.lpf"]
    assert 'SITE "L2"' in pins and 'SITE "F1"' not in pins


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_every_platform_of_amaranth_boards_reaches_yosys_or_gets_our_error(tiny, tmp_path, monkeypatch):
    class ReachedError(Exception):
        pass

    def reach(*_, **__):
        raise ReachedError

    monkeypatch.setattr("allpass.boards.bitstream.run_yowasp", reach)
    outcomes = {}
    for found in pkgutil.iter_modules(amaranth_boards.__path__):
        module = importlib.import_module(f"amaranth_boards.{found.name}")
        for name, platform in inspect.getmembers(module, inspect.isclass):
            if issubclass(platform, Platform) and platform.__module__ == module.__name__:
                with pytest.raises((ReachedError, InputError)) as raised:
                    build_board(tmp_path, tiny, Board(name=name, platform=platform))
                outcomes[name] = raised.type
    assert len(outcomes) > 80 and outcomes["ICEStickPlatform"] is ReachedError


def test_a_platform_that_is_itself_at_fault(tiny, tmp_path):
    class NoDevice(LatticeICE40Platform):
        pass

    class NoOptions(FastOscillator):
        def toolchain_prepare(self, fragment, name):
            return super().toolchain_prepare(fragment, name)

    for platform, cause in ((NoDevice, "abstract"), (NoOptions, "emit_src")):
        with pytest.raises(InputError, match=f"platform of mine can't be used.*{cause}.*subclass"):
            build_board(tmp_path, tiny, Board(name="mine", platform=platform))


def test_bad_boards(tiny, tmp_path):
    class NoUart(FastOscillator):
        resources = FastOscillator.resources[:1]

    with pytest.raises(InputError, match="choose one of icebreaker"):
        build_board(tmp_path, tiny, "icestick")
    with pytest.raises(InputError, match="resource uart 0"):
        build_board(tmp_path, tiny, Board(name="mine", platform=NoUart))
    with pytest.raises(InputError, match="names a file"):
        build_board(tmp_path, tiny, replace(BOARDS["icebreaker"], name="../up", target=None))
