"""The crossover's cores on an ECP5, beside the device's limits, the plain equations and a Farrow FIR."""

import statistics
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from amaranth.hdl import UnusedElaboratable
from common import core_of, example, table, timed
from farrow import DELAY, design_farrow, farrow_verilog

from allpass.boards import TARGETS, place_and_route
from allpass.boards.toolchain.routing import count_cells
from allpass.boards.toolchain.synthesis import map_to_cells
from allpass.design import Core, design_filter, quantise, silent
from allpass.hdl import make_core, verilog

TARGET, SEEDS = "ecp5-85k", (1, 2, 3)
CORES = {
    "gathering, 16 channels": {"channels": 16},
    "gathering, one channel": {},
    "`auto`, one channel": {"structure": "auto"},
    "`interval = 64`": {"interval": 64},
}
LIMITS = {
    "Limit of any DSP: register, multiply, register": "reg signed [17:0] b, c; "
    "always @(posedge clk) begin b <= a; c <= x; y <= b * c; end",
    "Limit of one channel: y <= x - a y": "wire signed [35:0] p = a * $signed(y[17:0]); "
    "always @(posedge clk) y <= {18'b0, x - p[34:17]};",
}
PORTS = "input clk, input signed [17:0] a, x, output reg signed [35:0] y"


class Circuit(NamedTuple):
    name: str
    text: str
    interval: int = 1
    delay: float | None = None
    target: str = "ecp5-25k"


def as_typed(core: Core) -> str:
    """The gathering equations with `*`, at the same word lengths, with no streams and no guards."""
    N, G, B, T = core.design.order, core.guard_bits, core.coefficient_bits, core.tune_fraction_bits
    c = np.rint(core.design.allpasses[0].matrix * 2**B).astype(int)
    word, wide = f"signed [{core.state_bits - 1}:0]", f"signed [{core.state_bits + B + 1}:0]"
    lines = [
        f"reg {word} " + ", ".join(f"x{n}, y{n}" for n in range(1, N + 1)) + ";",
        f"wire {word} x0 = x <<< {G};",
    ]
    lines += [f"wire signed [{core.state_bits}:0] d{n} = x{N - n} - y{n};" for n in range(1, N + 1)]
    inner = "0"
    for p in reversed(range(len(c))):
        products = " + ".join(f"d{n} * {value}" for n, value in enumerate(c[p], 1) if value) or "0"
        lines += [f"wire {wide} v{p} = {products}, t{p} = {inner};"]
        lines += [f"wire {word} u{p} = (v{p} >>> {B}) + (t{p} >>> {T});"]
        inner = f"mu * u{p}"
    lines += [f"wire {word} y0 = x{N} + u0;", "always @(posedge clk) begin"]
    lines += [f"x{n} <= x{n - 1}; y{n} <= y{n - 1};" for n in range(1, N + 1)]
    lines += [f"low <= (x{N} + y1) >>> {G + 1}; high <= (x{N} - y1) >>> {G + 1}; end"]
    ports = f"input clk, input signed [15:0] x, input signed [{core.tune_bits - 1}:0] mu"
    ports += ", output reg [15:0] low, high"
    return "\n".join([f"module crossover({ports});", *lines, "endmodule"])


def circuits() -> Iterator[Circuit]:
    for name, body in LIMITS.items():
        yield Circuit(name, f"module crossover({PORTS}); {body} endmodule")
    spec = example("crossover")
    found = quantise(design_filter(spec))
    cores = {
        name: make_core(found.design, found.bits, spec.replace(**keys).hardware)
        for name, keys in CORES.items()
    }
    plain = cores["gathering, one channel"]
    yield Circuit("The equations as they stand", as_typed(plain), 1, plain.design.delay, "ecp5-85k")
    for name, core in cores.items():
        yield Circuit(f"Ours: {name}", verilog(core), core.interval, core.design.delay)
    fir = design_farrow(plain)
    print(f"The FIR has {np.count_nonzero(fir.h)} non-zero coefficients of {fir.bits} fraction bits", end="")
    print(f", and {fir.attenuation_db:.2f} dB.", flush=True)
    for name, core in cores.items():
        if core.structure == "gathering":
            yield Circuit(
                f"Farrow FIR: {name.removeprefix('gathering, ')}", *farrow_verilog(fir, core), DELAY
            )


def route(circuit: Circuit) -> tuple[float, int, int, int]:
    with tempfile.TemporaryDirectory() as folder:
        results = place_and_route(circuit.text, "crossover", circuit.target, folder, seeds=SEEDS)
    return (
        statistics.median(each.fmax_mhz for each in results),
        results[0].dsps,
        results[0].luts,
        results[0].brams,
    )


def compared(every: list[Circuit]) -> Iterator[list[object]]:
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(route, every))
    limit, loop, typed = (mhz for mhz, *_ in results[:3])
    for circuit, (mhz, dsps, luts, brams) in zip(every, results, strict=True):
        rate, ratios = mhz / circuit.interval, (f"{mhz / each:.2f}" for each in (limit, loop, typed))
        filters = (
            [f"{rate * 1e3 / luts:.1f}", f"{rate / dsps:.1f}", f"{circuit.delay:g}"]
            if circuit.delay
            else [""] * 3
        )
        yield [circuit.name, circuit.interval, f"{mhz:.1f}", dsps, luts, brams, *ratios, *filters]


def growth() -> Iterator[list[object]]:
    def delay(order: int, **hardware: int) -> Core:
        keys = {"order": order, "passband": 1 - 2.5 / order, "criterion": None, "coefficient_bits": 12}
        return core_of(example("fractional_delay", **keys, **hardware))

    def measure(core: Core) -> np.ndarray:
        keys = example("fractional_delay", channels=core.channels, interval=core.max_interval).hardware
        text, seconds = timed(lambda: verilog(make_core(core.design, core.coefficient_bits, keys)))
        with tempfile.TemporaryDirectory() as folder:
            netlist = map_to_cells(text, core.name, TARGETS[TARGET], Path(folder), silent)
        cells = count_cells(netlist["modules"][core.name]["cells"], TARGETS[TARGET])
        return np.array([*(cells[key] for key in ("luts", "flip_flops", "dsps", "brams")), seconds])

    for name, pair in {
        "Order 8 to 80": (delay(8), delay(80)),
        "Order 8 to 80, `interval = 400`": (delay(8, interval=400), delay(80, interval=400)),
        "Channels 16 to 160": (delay(8, channels=16), delay(8, channels=160)),
    }.items():
        before, after = map(measure, pair)
        ratios = [f" (x{b / a:.1f})" if a and a != b else "" for a, b in zip(before, after, strict=True)]
        yield [
            name,
            *(
                f"{round(a, 1):g} to {round(b, 1):g}{r}"
                for a, b, r in zip(before, after, ratios, strict=True)
            ),
        ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UnusedElaboratable)
    table(
        "Circuit | Clocks a sample | MHz | DSPs | LUTs | Block RAMs | MHz over the DSP limit"
        " | Over the loop limit | Over the equations | ksamples/s a LUT | Msamples/s a DSP | Delay",
        compared(list(circuits())),
    )
    table("Fractional delay, P 3 | LUTs | Flip-flops | DSPs | Block RAMs | Generation, CPU s", growth())
