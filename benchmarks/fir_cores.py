"""An FIR as a core like ours: the same ports, lanes, word sizing, datapaths and streams."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from amaranth.sim import Simulator, SimulatorContext
from fir_search import Fir, Mask, candidates

from allpass.design import Core
from allpass.design.network.formats import Precision
from allpass.design.network.sizing.budget import bounds, cheapest_precision
from allpass.design.network.sizing.gains import worst_case_gains
from allpass.design.network.sizing.ranges import sized_networks
from allpass.design.network.transforms.unfolding import unfolded, without_lead
from allpass.design.network.words import CODE, Format, Network, Product, Tap, Words, signed_range
from allpass.hdl import Filter
from allpass.hdl.parallel.schedule import Schedule
from allpass.hdl.plan import plan

FINALISTS = 3
"""This many filters with the fewest adders are scheduled in each form."""


def _network(fir: Fir, core: Core, form: str) -> Network:
    """The direct form adds each symmetric pair first. The transposed one multiplies only new samples."""
    words, phases = Words(), 2 if core.rate == "decimate" else 1
    samples = [words.add(f"x{phase}", "sample") for phase in range(phases)][::-1]
    if core.tunable:
        words.add(CODE, "code")

    def x(age: int) -> Tap:
        return samples[age % phases].older(age // phases)

    def paired(row: np.ndarray) -> list[Product]:
        return [
            Product(weight, x(fir.delay - n), x(fir.delay + n) if n else None, subtract=False)
            for n, weight in enumerate(row.tolist())
        ]

    if form == "direct":
        tuned = [
            Product(words.power(p), words.add(f"v{p}", "signal", paired(row)))
            for p, row in enumerate(fir.h)
            if p and row.any()
        ]
        y = words.add("y", "signal", paired(fir.h[0]) + tuned)
    else:
        taps, y = fir.taps[0].tolist(), None
        for start in reversed(range(0, len(taps), phases)):
            products = [Product(weight, x(age)) for age, weight in enumerate(taps[start:][:phases]) if weight]
            y = y and y.older(1)
            if products:
                y = words.add(f"t{start // phases}", "signal", products + ([Product(1.0, y)] if y else []))
    lanes = [
        words.add("low", "output", [Product(1.0, y)]),
        words.add("high", "output", [Product(1.0, x(fir.delay), y)]),
    ]
    return words.network(lanes, takes=phases, lead=phases - 1)


def _core(fir: Fir, like: Core, form: str) -> Core:
    network = _network(fir, like, form)
    least = Precision(
        sample=Format(0, *signed_range(like.data_bits)),
        code=Format(like.tune_fraction_bits, *like.code_range),
        guard_bits=1,
        weight_bits=max(fir.bits, like.tune_fraction_bits),
    )
    gains = worst_case_gains(network, least.code)
    precision = cheapest_precision(network, gains, least)
    (network,) = sized_networks([network], precision, bounds(network, gains, precision).peaks)
    if like.samples_per_clock > 1:
        network = unfolded(without_lead(network), like.samples_per_clock // network.takes)
    core = replace(like, arithmetic=(network,), interval=0, latency=0)
    found = plan(core)
    return replace(core, interval=found.interval, latency=found.latency)


def _cheapest(like: Core) -> Iterator[tuple[Fir, str]]:
    firs = candidates(Mask.of(like.design))
    if like.max_interval > 1:
        # Folded, a multiplier is a clock, and a weight that is too wide for a DSP block is two.
        def too_wide(fir: Fir) -> bool:
            return np.abs(fir.h[fir.h != 0.5]).max() * 2**fir.bits >= 2 ** (like.dsp_bits - 1)

        yield min(firs, key=lambda fir: (too_wide(fir), fir.multipliers, fir.bits)), "direct"
        return
    for fir in sorted(firs, key=lambda fir: (fir.digits + fir.multipliers, fir.bits))[:FINALISTS]:
        yield from ((fir, form) for form in ("direct", "transposed")[: 2 - like.tunable])


def _check(fir: Fir, core: Core) -> None:
    """In Amaranth's simulator, its low lane must be within 1 LSB of the exact response, as ours is."""
    rng, dut, outputs = np.random.default_rng(0), Filter(core), []
    transfers, width = (
        (fir.taps.shape[1] + 16) // core.samples_per_clock * core.channels,
        core.samples_per_clock,
    )
    x, codes = (
        rng.integers(-9000, 9000, (transfers, width)),
        rng.integers(0, core.code_range[1] + 1, transfers),
    )
    own, mu = (
        x[:: core.channels].ravel(),
        np.repeat(codes[:: core.channels], width) / 2**core.tune_fraction_bits,
    )
    exact = sum(mu**p * np.convolve(own, row)[: len(own)] for p, row in enumerate(fir.taps))
    exact = np.asarray(exact)[:: core.factor]

    async def bench(ctx: SimulatorContext) -> None:
        sent = 0
        ctx.set(dut.i.valid, 1)
        ctx.set(dut.o.ready, 1)
        while len(outputs) < len(exact) * core.channels:
            tune = {"tune": int(codes[sent % transfers])} if core.tunable else {}
            ctx.set(dut.i.payload, {"data": x[sent % transfers].tolist(), **tune})
            *_, taken, valid, out = await ctx.tick().sample(dut.i.ready, dut.o.valid, dut.o.payload)
            sent += taken
            outputs.extend(list(out.data)[::2] * valid)

    simulator = Simulator(dut)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    if np.abs(outputs[:: core.channels] - exact).max() > 1:
        raise AssertionError("the FIR's hardware is wrong")


def best_fir(like: Core) -> tuple[Core, Fir, str]:
    """The FIR core with the mask and the `[hardware]` keys of `like`, its taps, and a line about it."""

    def area(choice: tuple[Core, Fir, str]) -> float:
        datapath = plan(choice[0]).units[0].datapath
        return datapath.area if isinstance(datapath, Schedule) else 0.0

    core, fir, form = min(((_core(fir, like, form), fir, form) for fir, form in _cheapest(like)), key=area)
    _check(fir, core)
    attenuation = fir.checked_attenuation_db(Mask.of(like.design))
    degree = f" of degree {len(fir.h) - 1}" * like.tunable
    return (
        core,
        fir,
        f"{form} form, {fir.taps.shape[1]} taps{degree}, {fir.multipliers} multipliers of {fir.bits} "
        f"fraction bits and {fir.digits} signed digits, {attenuation:.2f} dB",
    )
