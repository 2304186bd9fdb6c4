"""Cores with arbitrary stable coefficients, and a run of one in Amaranth's simulator."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

from allpass.design.filter.design import Design
from allpass.design.graph.allpass import AllPass
from allpass.design.graph.blocks import Branch
from allpass.design.hardware import Hardware
from allpass.design.network.formats import Precision, with_fractions, with_ranges
from allpass.design.network.sources import Line, Lookup, Remainder
from allpass.design.network.words import Format, Product, Tap, Words
from allpass.hdl import Filter, make_core
from allpass.hdl.plan import plan
from allpass.sim import expected_stream

LANES = {"allpass": ("out",)}


def design_of(matrices, *, layout="sum-difference", tune_range=(-1.0, 1.0), delay=None, rotation=0.0):
    allpasses = tuple(AllPass.from_array(matrix, rotation=rotation) for matrix in matrices)
    lanes = ("real", "imaginary") if allpasses[0].c_imag else LANES.get(layout, ("low", "high"))
    return Design(
        name="dut",
        kind="pair",
        allpasses=allpasses,
        layout=layout,
        lanes=lanes,
        delay=allpasses[0].order - 1 if delay is None else delay,
        tune_range=tune_range if allpasses[0].degree else (0.0, 0.0),
        filter={"kind": "pair", "passband": 0.3, "stopband": 0.5, "tuning": 0.1, "order": 8, "degree": 3},
    )


def paper_matrix(example, bits=12):
    table = np.loadtxt(Path(__file__).parent / "data" / f"pair-example{example}.csv", delimiter=",")
    return np.round(table * 2**bits) / 2**bits


def random_matrix(rng, order, degree, bits, *, is_complex=False):
    """The magnitudes sum to less than 1, so the all-pass is stable for |mu| <= 1."""
    shape = (degree + 1, order)
    c = rng.normal(size=shape) * (rng.random(shape) < 0.8)
    c = c + 1j * rng.normal(size=shape) if is_complex else c
    c *= 0.9 * 2**bits / max(np.abs(c).sum(), 1e-9)
    return (np.trunc(c.real) + 1j * np.trunc(c.imag) if is_complex else np.trunc(c)) / 2**bits


def core_of(design, bits, **hardware):
    return make_core(design, bits, Hardware(**hardware))


@dataclass
class Trace:
    outputs: list
    taken_at: list
    given_at: list


def simulate(core, runs, *, idle=0.0, stall=0.0, seed=0):
    """A `Trace` for each (x, codes, outputs wanted), with a reset in between while samples are under way."""
    m = Module()
    m.domains.sync = domain = ClockDomain()
    m.submodules.dut = dut = Filter(core)
    rng = np.random.default_rng(seed)
    traces = []

    async def bench(ctx):
        for x, codes, wanted in runs:
            traces.append(trace := Trace([], [], []))
            offered = False
            for clock in range(40 * (len(x) + 4) * core.interval + core.latency):
                k = len(trace.taken_at)
                if not offered and k < len(x) and rng.random() >= idle:
                    offered = True
                    tune = {"tune": int(codes[k])} if core.tunable else {}
                    last = {"last": (k + 1) % core.channels == 0} if core.tlast == "channel" else {}
                    ctx.set(dut.i.payload, {"data": [int(lane) for lane in x[k]], **tune, **last})
                ready = rng.random() >= stall and not (stall and clock % 150 > 100)
                ctx.set(dut.i.valid, offered)
                ctx.set(dut.o.ready, ready)
                *_, taken, valid, out = await ctx.tick().sample(dut.i.ready, dut.o.valid, dut.o.payload)
                if offered and taken:
                    offered = False
                    trace.taken_at.append(clock)
                if valid and ready:
                    trace.outputs.append((*out.data, out.flag, out.last))
                    trace.given_at.append(clock)
                if len(trace.outputs) == wanted:
                    break
            ctx.set(domain.rst, 1)
            await ctx.tick()
            ctx.set(domain.rst, 0)

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return traces


def expected(core, x, codes):
    stream = expected_stream(core, x, codes)
    return [tuple(map(int, (*row, flag, last))) for row, flag, last in zip(*stream, strict=True)]


def assert_matches_model(core, frames=24, seed=0):
    """Bit for bit: flat out, which shows latency and interval, then with pauses, stalls and a reset."""
    rng = np.random.default_rng(seed)
    count = frames * core.channels
    limit = 2 ** (core.data_bits - 1)
    runs, answers = [], []
    for cut in (2, 0):
        x = rng.integers(-limit, limit, (count, len(core.input_lanes)))
        x[count // 2 :] = np.where(x[count // 2 :] < 0, -limit, limit - 1)
        codes = rng.integers(-(2 ** (core.tune_bits - 1)), 2 ** (core.tune_bits - 1), count)
        answer = expected(core, x, codes)
        answers.append(answer[: len(answer) - cut])
        runs.append((x, codes, len(answers[-1])))
    (flat_out,) = simulate(core, runs[1:])
    assert flat_out.outputs == answers[1]
    assert flat_out.given_at[0] - flat_out.taken_at[0] == core.latency
    assert set(np.diff(flat_out.taken_at)) == {core.interval}
    idle = 1 - 0.5 / core.interval
    assert [trace.outputs for trace in simulate(core, runs, idle=idle, stall=0.3, seed=seed)] == answers


def random_chain(rng, stages, rate, **hardware):
    """Half-band stages of first-order sections. Some start with a linear-phase one."""

    def branch(fewest, delay):
        values = rng.integers(1, 115, rng.integers(fewest, 3)) / 128
        return Branch(tuple(AllPass.from_array(np.array([[0, a]])) for a in values), delay)

    branches = [(branch(1, 0), branch(0, 1)) for _ in range(stages)]
    if rng.random() < 0.4:
        branches[0] = Branch((AllPass.from_array(np.array([[0, 0.5, 0, -0.125]])),)), Branch((), 3)
    design = replace(design_of([np.zeros((1, 1))], delay=0.0), lanes=("low",))
    return core_of(design.with_stages(branches), 7, rate=rate, **hardware)


def with_sources(rng, segment_bits, offset, **hardware):
    """A core whose code, from -32 to 32, picks a delay, two weights from tables, and a remainder."""
    core = core_of(design_of([np.array([[0.25], [0.25]])]), 4, data_bits=8, tune_bits=7, **hardware)
    words, last = Words(), 32 >> segment_bits
    words.add("x", "sample"), words.add("mu", "code")
    late = words.add("late", "signal", source=Line("x", segment_bits, last + offset))
    for name in ("first", "second"):
        words.add(name, "weight", source=Lookup(segment_bits, -last, tuple(rng.uniform(-1, 1, 2 * last + 1))))
    words.add("rest", "weight", source=Remainder(segment_bits))
    low = words.add("out_low", "output", [Product("first", late), Product("rest", late.older(2))])
    high = words.add("out_high", "output", [Product("second", late, Tap("x"))])
    formats = {"sample": Format(0, -128, 127), "code": Format(core.tune_fraction_bits, *core.code_range)}
    network = with_fractions(words.network([low, high]), Precision(**formats, guard_bits=0, weight_bits=8))
    return planned(replace(core, arithmetic=(with_ranges(network, {}),)))


def planned(core):
    found = plan(core := replace(core, interval=0, latency=0))
    return replace(core, interval=found.interval, latency=found.latency)
