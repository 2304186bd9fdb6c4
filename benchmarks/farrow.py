"""A linear-phase Farrow FIR for a pair's mask, on the adder trees, scheduler and streams of our cores."""

from dataclasses import dataclass, replace

import numpy as np
from amaranth.sim import Simulator, SimulatorContext

from allpass.design import Core
from allpass.design.methods.lp import minimise_peak
from allpass.design.network.formats import Precision, with_fractions, with_ranges
from allpass.design.network.weights import weight_ranges
from allpass.design.network.words import CODE, Format, Network, Product, Tap, Words, signed_range
from allpass.design.quantise.digits import signed_digits
from allpass.hdl.plan import plan
from allpass.hdl.verilog.emit import to_verilog
from allpass.hdl.verilog.ports import AxiFilter

DELAY, DEGREE = 13, 3
"""For the crossover's mask. At this degree, a delay of 12 reaches at most 39.92 dB."""
GUARD_BITS, WEIGHT_BITS = 2, 15
"""They keep it within 1 LSB of its exact response."""


@dataclass(frozen=True)
class Farrow:
    h: np.ndarray
    """Integers: `h[p, n]` weighs x[k - DELAY + n] + x[k - DELAY - n], or for n = 0 the middle sample."""
    bits: int
    attenuation_db: float


def _grid(core: Core, tunings: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows that give the zero-phase response from h, and the response that is wanted."""
    keys = core.design.filter
    at, share = np.meshgrid(np.linspace(-1, 1, tunings), np.linspace(0, 1, points))
    low, high = (
        (keys[edge] + keys["tuning"] * at) * 2 / keys["sample_rate"] for edge in ("passband", "stopband")
    )
    w, mu = np.pi * np.append(share * low, high + share * (1 - high)), np.append(at, at)
    n = np.arange(DELAY + 1)
    rows = (
        mu[:, None, None] ** np.arange(DEGREE + 1)[:, None]
        * (np.cos(np.outer(w, n)) * (1 + (n > 0)))[:, None]
    )
    return rows.reshape(len(w), -1), np.repeat([1.0, 0.0], at.size)


def design_farrow(core: Core) -> Farrow:
    """Pruned, and then each coefficient in turn is fixed at few digits while the rest are solved again."""
    dense, wanted = _grid(core, 81, 400)
    limit = 10 ** (-core.design.filter["attenuation_db"] / 20)
    watched = np.arange(len(dense)) % 97 == 0

    def solve(fixed: dict[int, float]) -> tuple[np.ndarray, float]:
        """The minimax filter on the dense grid, from a working set that gains the worst points."""
        x, free = np.zeros(dense.shape[1]), [i for i in range(dense.shape[1]) if i not in fixed]
        x[list(fixed)] = list(fixed.values())
        while True:
            rows, offsets = dense[watched][:, free], (dense[watched] @ x - wanted[watched]) / limit
            step = minimise_peak(np.vstack([rows, -rows]), np.append(offsets, -offsets))
            x[free] += limit * step.x
            errors = np.abs(dense @ x - wanted) / limit
            if errors.max() <= 1.003 * step.peak or step.peak > 1:
                return x, errors.max()
            watched[[part[errors[part].argmax()] for part in parts if errors[part].max() > step.peak]] = True

    parts = np.array_split(np.arange(len(dense)), 60)
    zeros: dict[int, float] = {}
    optimum, least = solve(zeros)
    for index in np.argsort(np.abs(optimum))[:20]:
        if (pruned := solve(zeros | {index: 0.0}))[1] < 0.94:
            (optimum, least), zeros[index] = pruned, 0.0
    for bits in range(10, 17):
        x, fixed = optimum, dict(zeros)
        for index in np.argsort(-np.abs(optimum))[: len(x) - len(zeros)]:
            allowed = least + 0.6 * (1 - least) * len(fixed) / len(x)
            near = [int(np.floor(x[index] * 2**bits)) + step for step in (-1, 0, 1, 2)]
            tried = {value: solve(fixed | {index: value / 2**bits}) for value in near}
            best = min(near, key=lambda v: (max(tried[v][1], allowed), len(signed_digits(v)), tried[v][1]))
            (x, peak), fixed[index] = tried[best], best / 2**bits
            if peak > 1:
                break
        else:
            h = np.rint(x * 2**bits).astype(int).reshape(DEGREE + 1, -1)
            return Farrow(h, bits, -20 * np.log10(peak * limit))
    raise AssertionError("no word length meets the mask")


def _network(fir: Farrow, core: Core) -> Network:
    words = Words()
    x = words.add("x", "sample")
    words.add(CODE, "code")

    def gather(p: int) -> list[Product]:
        return [
            Product(weight / 2**fir.bits, x.older(DELAY - n), x.older(DELAY + n) if n else None, False)
            for n, weight in enumerate(fir.h[p].tolist())
        ]

    tuned = [Product(words.power(p), words.add(f"v{p}", "signal", gather(p))) for p in range(1, DEGREE + 1)]
    y = words.add("y", "signal", gather(0) + tuned)
    words.add("low", "output", [Product(1.0, y)])
    words.add("high", "output", [Product(1.0, x.older(DELAY), y)])
    precision = Precision(
        sample=Format(0, *signed_range(core.data_bits)),
        code=Format(core.tune_fraction_bits, *core.code_range),
        guard_bits=GUARD_BITS,
        weight_bits=max(fir.bits, WEIGHT_BITS),
    )
    network = with_fractions(words.network([Tap("low"), Tap("high")]), precision)
    return with_ranges(network, weight_ranges(network))


def _top(fir: Farrow, core: Core) -> AxiFilter:
    top = AxiFilter(core)
    top.filter._plan = plan(core, _network(fir, core))
    return top


def _check(fir: Farrow, core: Core) -> None:
    """Its low lane must be within 1 LSB of the exact response, as ours is."""
    rng, top, outputs = np.random.default_rng(0), _top(fir, core), []
    x, codes = (
        rng.integers(-9000, 9000, 40 * core.channels),
        rng.integers(*core.code_range, 40 * core.channels),
    )

    async def bench(ctx: SimulatorContext) -> None:
        dut, sent = top.filter, 0
        ctx.set(dut.i.valid, 1)
        ctx.set(dut.o.ready, 1)
        while len(outputs) < len(x):
            ctx.set(dut.i.payload, {"data": [int(x[sent % len(x)])], "tune": int(codes[sent % len(x)])})
            *_, taken, valid, out = await ctx.tick().sample(dut.i.ready, dut.o.valid, dut.o.payload)
            sent += taken
            outputs.extend([out.data[0]] * valid)

    simulator = Simulator(top.filter)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    own, mu = x[:: core.channels], codes[:: core.channels] / 2**core.tune_fraction_bits
    taps = np.hstack([fir.h[:, :0:-1], fir.h]) / 2**fir.bits
    exact = sum(mu**p * np.convolve(own, row)[: len(own)] for p, row in enumerate(taps))
    assert np.abs(outputs[:: core.channels] - exact).max() <= 1, "the FIR's hardware is wrong"


def farrow_verilog(fir: Farrow, core: Core) -> tuple[str, int]:
    """The module `core.name` with the ports and the `[hardware]` keys of `core`, and its interval."""
    core = replace(core, interval=0, latency=0)
    _check(fir, core)
    top = _top(fir, core)
    return to_verilog(top, core.name, list(top.signals.values())), top.filter._plan.interval
