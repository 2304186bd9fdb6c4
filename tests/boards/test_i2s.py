"""The iCEBreaker example at its pins, between an ADC and a DAC that follow the I2S standard."""

import runpy
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from cores import core_of, design_of
from simulated_board import simulate_top

from allpass.boards import BOARDS
from allpass.sim import expected_stream

EXAMPLE = Path(__file__).parents[2] / "examples" / "icebreaker_i2s.py"
# The iCEBreaker's package pins behind PMOD 1A, PMOD 1B and the three buttons.
ADC, DACS = ("3", "48", "46", "44"), [("4", "2", "47", "45"), ("43", "38", "34", "31")]
DOWN, SWAP, UP = "20", "19", "18"


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(EXAMPLE))


@pytest.fixture(scope="module")
def stereo(example):
    return example["stereo_core"]()


def play(top, samples, buttons):
    """What the DACs get while the ADC sends `samples`, left first. `buttons[frame]` are held from then on."""
    simulator, pins = simulate_top(top, BOARDS["icebreaker"].platform())
    heard, master_clocks = ([], []), [0]

    async def adc(ctx):
        _, lrck, sclk, data = (pins[pin] for pin in ADC)
        for index, sample in enumerate(samples):
            if index % 2 == 0 and index // 2 in buttons:
                for pin in (DOWN, SWAP, UP):
                    ctx.set(pins[pin].i, pin in buttons[index // 2])
            assert ctx.get(lrck.o) == index % 2
            word = (int(sample) << 8 | 0xA5) << 16 >> top.core.data_bits
            for slot in range(32):
                await ctx.negedge(sclk.o)
                ctx.set(data.i, word >> (23 - slot) & 1 if slot < 24 else 0)

    async def dac(ctx, wires, words):
        _, lrck, sclk, data = (pins[pin] for pin in wires)
        while True:
            bits = [(await ctx.posedge(sclk.o).sample(lrck.o, data.o))[1:] for _ in range(32)]
            assert {side for side, _ in bits} == {len(words) % 2}
            word = int("".join(str(bit) for _, bit in bits[1:25]), 2)
            words.append((word - (word >> 23 << 24)) / 2 ** (24 - top.core.data_bits))

    async def count(ctx):
        async for _ in ctx.posedge(pins[ADC[0]].o):
            master_clocks[0] += 1

    simulator.add_testbench(adc)
    for wires, words in zip(DACS, heard, strict=True):
        simulator.add_testbench(partial(dac, wires=wires, words=words), background=True)
    simulator.add_testbench(count, background=True)
    simulator.run()
    assert abs(master_clocks[0] - 128 * len(samples)) <= 1
    return np.transpose(heard).tolist()


def noise(frames, bits=16):
    return np.random.default_rng(0).integers(-(2 ** (bits - 3)), 2 ** (bits - 3), 2 * frames)


def delayed(lanes, frames):
    return [[0, 0]] * 2 * frames + lanes[: -2 * frames].tolist()


@pytest.mark.parametrize(
    ("held", "lanes", "step", "frames"),
    [({UP}, [0, 1], 1, 7), pytest.param({DOWN, SWAP}, [1, 0], -1, 70, marks=pytest.mark.slow)],
)
def test_audio_is_split_while_the_tuning_glides(example, stereo, held, lanes, step, frames):
    """In the longer run, the samples come at every phase of the core's schedule."""
    top, x = example["Audio"](stereo, frames_per_code=2), noise(frames, 24)
    wanted = expected_stream(stereo, x, step * (np.arange(len(x)) // 4)).data[:, lanes]
    assert top.delay_frames <= 3 and play(top, x, {0: held}) == delayed(wanted, top.delay_frames)


def test_it_is_a_stereo_24_bit_crossover_over_the_audio_band(stereo):
    keys = stereo.design.filter
    assert (keys["family"], keys["order"], list(keys["frequency"])) == ("linkwitz-riley", 4, [20, 20000])
    assert (stereo.channels, stereo.data_bits) == (2, 24) and stereo.safe_at_any_speed


def test_the_tuning_stops_at_the_end_of_its_range(example):
    design = design_of([np.array([[0.25], [0.03125]])])
    core, x = core_of(design, 5, channels=2, tune_bits=3), noise(16)
    low, high = core.code_range
    heard = play(example["Audio"](core, frames_per_code=1), x, {0: {UP}, 5: {DOWN}, 14: set()})
    codes = [min(frame, high) for frame in range(5)] + [max(high - frame, low) for frame in range(11)]
    assert heard == delayed(expected_stream(core, x, np.repeat(codes, 2)).data, 1)


@pytest.mark.slow
def test_the_example_builds(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(EXAMPLE), str(tmp_path)])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert "clocked at 12 MHz" in capsys.readouterr().out
    assert (tmp_path / "stereo.bin").stat().st_size > 100_000
