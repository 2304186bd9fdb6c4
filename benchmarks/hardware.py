"""Cores on an ECP5, each beside the best FIR for its mask; and the device's limits.

python benchmarks/hardware.py [NAME...] [--seeds N] [--only ours|fir] [--keep FOLDER]
"""

import argparse
import re
import statistics
import tempfile
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from amaranth.hdl import UnusedElaboratable
from common import core_of, example, table, timed
from fir_cores import best_fir

from allpass.boards import TARGETS, place_and_route
from allpass.boards.toolchain.routing import count_cells
from allpass.boards.toolchain.synthesis import map_to_cells
from allpass.design import Core, silent
from allpass.hdl import make_core, verilog

TARGET = "ecp5-85k"
FAST = {"structure": "auto", "multipliers": "auto"}
CORES: dict[str, tuple[str, dict[str, Any]]] = {
    "decimator": ("sharp_half_band", {}),
    "low-pass": (
        "sharp_half_band",
        {"passband": 0.3, "stopband": 0.38, "ripple_db": 0.1, "attenuation_db": 60}
        | {"half_band": None, "rate": "same"}
        | FAST
        | {"clock_mhz": 125},
    ),
    "crossover-fast": ("crossover", FAST | {"clock_mhz": 110}),
    "gigasample": ("fast_adc", {}),
    "decimator-folded": ("sharp_half_band", {"multipliers": "auto", "channels": 2, "interval": 13}),
    "crossover-folded": ("crossover", {"interval": 64}),
    "crossover-16": ("crossover", {"channels": 16}),
    "crossover": ("crossover", {}),
    "crossover-auto": ("crossover", {"structure": "auto"}),
}
"""For each row, an example and the keys that replace its own."""
WITHOUT_FIR = ("crossover", "crossover-auto")
"""Their FIR is that of `crossover-fast`."""
LIMITS = {
    "Limit of any DSP: register, multiply, register": "reg signed [17:0] b, c; "
    "always @(posedge clk) begin b <= a; c <= x; y <= b * c; end",
    "Limit of one channel: y <= x - a y": "wire signed [35:0] p = a * $signed(y[17:0]); "
    "always @(posedge clk) y <= {18'b0, x - p[34:17]};",
}
PORTS = "input clk, input signed [17:0] a, x, output reg signed [35:0] y"


class Routed(NamedTuple):
    mhz: float
    dsps: int
    luts: int
    flip_flops: int
    brams: int

    def cells(self) -> list[object]:
        return [f"{self.mhz:.1f}", *self[1:]]


def route(name: str, text: str, top: str, options: argparse.Namespace, target: str = "ecp5-25k") -> Routed:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(options.keep or scratch) / re.sub(r"\W+", "-", name)
        results = place_and_route(text, top, target, folder, seeds=range(1, options.seeds + 1))
    first = results[0]
    mhz = statistics.median(each.fmax_mhz for each in results)
    return Routed(mhz, first.dsps, first.luts, first.flip_flops, first.brams)


@cache
def our_core(name: str) -> Core:
    spec, keys = CORES[name]
    return core_of(example(spec, **keys))


def compared(names: list[str], options: argparse.Namespace, notes: list[str]) -> Iterator[list[object]]:
    for name in names:
        ours = our_core(name)
        cores = {} if options.only == "fir" else {name: (ours, ours.design.delay or delay_range(ours))}
        if options.only != "ours" and name not in WITHOUT_FIR:
            core, fir, description = best_fir(ours)
            cores[f"{name}, FIR"] = core, fir.delay
            notes.append(f"- {name}, FIR: {description}")
        for label, (core, delay) in cores.items():
            routed = route(label, verilog(core), core.name, options)
            rate = routed.mhz * core.samples_per_clock / core.interval
            clocks = f"{core.interval / core.samples_per_clock:g}"
            yield [label, clocks, *routed.cells(), f"{rate * 1e3 / routed.luts:.1f}", delay]


def delay_range(core: Core) -> str:
    middle, error = (core.design.metrics[key] for key in ("passband_delay", "passband_delay_error"))
    return f"{middle - error:.0f} to {middle + error:.0f}"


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


def limits(options: argparse.Namespace) -> Iterator[list[object]]:
    for name, body in LIMITS.items():
        yield [name, *route(name, f"module limit({PORTS}); {body} endmodule", "limit", options).cells()]
    name = "The crossover's equations as they stand"
    yield [name, *route(name, as_typed(our_core("crossover")), "crossover", options, TARGET).cells()]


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


def main() -> None:
    every = [*CORES, "limits", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(every)}; default: all")
    parser.add_argument("--seeds", type=int, default=3, help="MHz is the median of this many placements")
    parser.add_argument("--only", choices=("ours", "fir"))
    parser.add_argument("--keep", metavar="FOLDER", help="for the Verilog, the logs and the critical paths")
    options = parser.parse_args()
    names, notes = options.names or every, []
    if unknown := set(names) - set(every):
        parser.error(f"no row is called {unknown.pop()}; choose from {', '.join(every)}")
    area = "MHz | DSPs | LUTs | Flip-flops | Block RAMs"
    if cores := [name for name in names if name in CORES]:
        table(f"Core | Clocks a sample | {area} | ksamples/s a LUT | Delay", compared(cores, options, notes))
        print("", *notes, sep="\n")
    if "limits" in names:
        table(f"Circuit | {area}", limits(options))
    if "growth" in names:
        table("Fractional delay, P 3 | LUTs | Flip-flops | DSPs | Block RAMs | Generation, CPU s", growth())


if __name__ == "__main__":
    warnings.simplefilter("ignore", UnusedElaboratable)
    main()
