"""A cocotb test that drives a core with cocotbext-axi's source and sink, which share nothing with our bench.

It sends the frames in `plan.json`, each ending in tlast, and writes the frames that come out to `seen.json`.
"""

import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


def pauses(seed):
    """Short ones, and a few that fill or empty the core."""
    dice = random.Random(seed)
    while True:
        yield from [True] * dice.choice([0, 0, 0, 1, 2, 3] * 4 + [60])
        yield False


@cocotb.test()
async def frames(dut):
    Path("progress.txt").write_text("0 0")
    plan = json.loads(Path("plan.json").read_text())
    Clock(dut.clk, 10, "ns").start()
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
    for seed, side in enumerate((source, sink)):
        side.log.setLevel("WARNING")
        side.set_pause_generator(pauses(seed))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    for words, codes in plan["frames"]:
        await source.send(AxiStreamFrame(words, tuser=codes))
    await source.wait()
    sink.clear_pause_generator()
    sink.pause = False
    await ClockCycles(dut.clk, plan["linger"])
    received = [sink.recv_nowait(compact=False) for _ in range(sink.count())]
    seen = [list(zip(frame.tdata, frame.tuser, strict=True)) for frame in received]
    Path("seen.json").write_text(json.dumps(seen))
