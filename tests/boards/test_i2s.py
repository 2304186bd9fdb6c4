"""The iCEBreaker example at its pins, between an ADC and a DAC that follow the I2S standard."""

import runpy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cores import core_of, design_of
from simulated_board import simulate_top

from allpass.boards import BOARDS
from allpass.design import RequirementError
from allpass.sim import expected_stream

EXAMPLE = Path(__file__).parents[2] / "examples" / "icebreaker_i2s.py"
# The iCEBreaker's package pins behind PMOD 1A and the three buttons.
DAC, ADC = ("4", "2", "47", "45"), ("3", "48", "46", "44")
DOWN, SWAP, UP = "20", "19", "18"


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(EXAMPLE))


def play(top, samples, buttons):
    """What the DAC gets while the ADC sends `samples`, left first. `buttons[frame]` are held from then on."""
    simulator, pins = simulate_top(top, BOARDS["icebreaker"].platform())
    heard, master_clocks = [], [0]

    async def adc(ctx):
        _, lrck, sclk, data = (pins[pin] for pin in ADC)
        for index, sample in enumerate(samples):
            if index % 2 == 0 and index // 2 in buttons:
                for pin in (DOWN, SWAP, UP):
                    ctx.set(pins[pin].i, pin in buttons[index // 2])
            assert ctx.get(lrck.o) == index % 2
            word = int(sample) << 8 | 0xA5
            for slot in range(32):
                await ctx.negedge(sclk.o)
                ctx.set(data.i, word >> (23 - slot) & 1 if slot < 24 else 0)

    async def dac(ctx):
        _, lrck, sclk, data = (pins[pin] for pin in DAC)
        while True:
            bits = [(await ctx.posedge(sclk.o).sample(lrck.o, data.o))[1:] for _ in range(32)]
            assert {side for side, _ in bits} == {len(heard) % 2}
            word = int("".join(str(bit) for _, bit in bits[1:25]), 2)
            heard.append((word - (word >> 23 << 24)) / 256)

    async def count(ctx):
        async for _ in ctx.posedge(pins[DAC[0]].o):
            master_clocks[0] += 1

    simulator.add_testbench(adc)
    simulator.add_testbench(dac, background=True)
    simulator.add_testbench(count, background=True)
    simulator.run()
    assert abs(master_clocks[0] - 128 * len(samples)) <= 1
    return heard


def noise(frames):
    return np.random.default_rng(0).integers(-8000, 8000, 2 * frames)


@pytest.mark.parametrize(("held", "lane", "step"), [({UP}, 0, 1), ({DOWN, SWAP}, 1, -1)])
def test_audio_is_filtered_while_the_tuning_glides(example, held, lane, step):
    core, x = example["stereo_core"](), noise(14)
    assert core.guarantees.max_slew_codes >= 1
    heard = play(example["Audio"](core, frames_per_code=2), x, {0: held})
    codes = step * (np.arange(len(x)) // 4)
    assert heard == [0, 0, *expected_stream(core, x, codes).data[:-2, lane]]


def test_the_tuning_stops_at_the_end_of_its_range(example):
    design = design_of([np.array([[0.25], [0.03125]])])
    core, x = core_of(design, 5, channels=2, tune_bits=3), noise(16)
    low, high = core.code_range
    heard = play(example["Audio"](core, frames_per_code=1), x, {0: {UP}, 5: {DOWN}, 14: set()})
    codes = [min(frame, high) for frame in range(5)] + [max(high - frame, low) for frame in range(11)]
    assert heard == [0, 0, *expected_stream(core, x, np.repeat(codes, 2)).data[:-2, 0]]


def test_a_step_beyond_the_slew_limit_is_refused(example, tiny):
    core = replace(tiny, guarantees=replace(tiny.guarantees, max_slew_codes=0.5))
    with pytest.raises(RequirementError, match="tune_bits"):
        play(example["Audio"](core), [], {})


def test_the_example_builds(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(EXAMPLE), str(tmp_path)])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert "clocked at 12 MHz" in capsys.readouterr().out
    assert (tmp_path / "stereo.bin").stat().st_size > 100_000
