"""Samples a second of the golden model, beside SciPy's float filter and the two hardware simulators."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from amaranth.sim import Simulator, SimulatorContext
from common import core_of, example, table, timed
from scipy.signal import lfilter

from allpass.design import Core, ToolError
from allpass.hdl import Filter, verilog
from allpass.sim import Model, check_simulator, verify
from allpass.sim.bench import stimuli

SAMPLES, TURNS, SIMULATED = 1_000_000, 100, 3000


def amaranth_rate(core: Core, x: np.ndarray, codes: np.ndarray) -> float:
    async def bench(ctx: SimulatorContext) -> None:
        ctx.set(dut.i.valid, 1)
        ctx.set(dut.o.ready, 1)
        for sample, code in zip(x[:SIMULATED].tolist(), codes.tolist(), strict=False):
            ctx.set(dut.i.payload, {"data": [sample], "tune": code})
            await ctx.tick().sample(dut.o.payload)

    simulator = Simulator(dut := Filter(core))
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    return SIMULATED / timed(simulator.run)[1]


def rates() -> Iterator[tuple[str, float]]:
    core = core_of(example("pair_example2"))
    x = stimuli.noise(core, SAMPLES, level=0.3)[:, 0]
    codes = np.rint(core.code_range[1] * np.sin(np.arange(SAMPLES) / 500)).astype(np.int64)
    a, floats, model = core.design.allpasses[0].denominator(0), x.astype(float), Model(core)
    # In turns, so that both meet the same load on the machine.
    turns = [(timed(lfilter, a[::-1], a, floats)[1], timed(model.process, x, codes)[1]) for _ in range(TURNS)]
    theirs, ours = SAMPLES / np.min(turns, axis=0)
    yield "`lfilter`, fixed float all-pass of order 8", theirs
    yield "Golden model, a tuning code a sample", ours
    yield "Amaranth's simulator", amaranth_rate(core, x, codes)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{core.name}.v").write_text(verilog(core))
        for name in ("icarus", "verilator"):
            try:
                check_simulator(name)
            except ToolError as error:
                print(f"({error})")
                continue
            result, seconds = timed(lambda name=name: verify(folder, core, simulator=name), repeats=2)
            yield f"cocotb on {name.title()}, a whole `verify`", result.samples / seconds


if __name__ == "__main__":
    found = dict(rates())
    baseline = next(iter(found.values()))
    rows = ([name, f"{rate:,.0f}", f"{rate / baseline:.3g}"] for name, rate in found.items())
    table("Simulator | Samples a CPU second | Ratio", rows)
