"""The golden model against the equations of `docs/fixed-point.md` in `apytypes`' fixed point."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from amaranth import Const, Module, signed
from amaranth.sim import Simulator
from apytypes import APyFixed, OverflowMode, QuantizationMode
from builds import STORED
from cores import core_of, design_of, paper_matrix, random_matrix, simulate
from oracles import by_oracle

from allpass.design import InputError, load_core
from allpass.hdl.unit import saturate
from allpass.sim import Model
from allpass.sim.bench import stimuli

WIDE = 400
LONG_RUN = 2**15


def fixed(value, fraction_bits):
    return APyFixed(int(value) % 2**WIDE, bits=WIDE, frac_bits=fraction_bits)


def cast(value, bits, fraction_bits, overflow=OverflowMode.WRAP):
    rounding = QuantizationMode.TIES_POS
    return value.cast(bits=bits, frac_bits=fraction_bits, quantization=rounding, overflow=overflow)


def code_of(value):
    return value.to_bits() - (value.to_bits() >> (value.bits - 1) << value.bits)


def by_apytypes(core, samples, codes):
    """Rows of (low, high, flag) of a pair."""
    G, F, N = core.guard_bits, core.weight_bits, core.design.order
    c = [[fixed(value * 2**F, F) for value in row] for row in core.design.allpasses[0].c]
    zero = fixed(0, 0)
    x, y, hold, rows = [zero] * N, [zero] * N, 0, []
    for sample, code in zip(samples, codes, strict=True):
        x.append(fixed(sample, 0))
        m = [fixed(1, 0), fixed(np.clip(code, *core.code_range), core.tune_fraction_bits)]
        while len(m) < len(c):
            m.append(cast(m[-1] * m[1], WIDE, F))
        d = [x[-1 - N + n] - y[-n] for n in range(1, N + 1)]

        def dot(first, second):
            return sum((a * b for a, b in zip(first, second, strict=False)), zero)

        if core.structure == "direct":
            u = dot([cast(dot(column, m), WIDE, F) for column in zip(*c, strict=True)], d)
        else:
            u = dot(m, [dot(c[0], d), *(cast(dot(row, d), WIDE, G) for row in c[1:])])
        u = cast(u + x[-1 - N], WIDE, G)
        # apytypes 0.5 does not wrap in a cast from several machine words to one.
        state = cast(cast(u, 60, G), core.state_bits, G)
        flag = hold > 0 or state != u
        y.append(zero if hold else state)
        hold = hold - 1 if hold else N * flag
        lanes = [cast((x[-N] + sign * y[-1]) >> 1, WIDE, 0) for sign in (fixed(1, 0), fixed(-1, 0))]
        clipped = [cast(lane, core.output_bits, 0, OverflowMode.SAT) for lane in lanes]
        rows.append([*map(code_of, clipped), flag or clipped != lanes])
    return rows


def rows_of(output):
    return np.column_stack(output).tolist()


@pytest.mark.parametrize("structure", ["gathering", "direct"])
@pytest.mark.parametrize(("data_bits", "bits"), [(4, 3), (9, 7), (16, 12), (24, 22), (32, 40)])
def test_the_model_follows_the_equations(structure, data_bits, bits):
    rng = np.random.default_rng(data_bits)
    design = design_of([random_matrix(rng, 4, 3, bits)])
    core = core_of(design, bits, data_bits=data_bits, tune_bits=7, structure=structure)
    x, codes = stimuli.noise(core, 150)[:, 0], stimuli.out_of_range(core, 150)
    assert rows_of(Model(core).process(x, codes)) == by_apytypes(core, x, codes)


def test_the_model_follows_the_equations_through_an_overflow():
    core = core_of(design_of([np.array([[0.0, 0.75], [1.5, 0.0]])]), 2, data_bits=8, output_bits=20)
    x, codes = stimuli.overflow_attack(core, 80)
    output = Model(core).process(x, codes)
    assert output.flags.any()
    assert rows_of(output) == by_apytypes(core, x[:, 0], codes)


@pytest.mark.parametrize("guard_bits", [1, 2])
def test_rounding_and_saturation_for_every_input_at_a_small_width(guard_bits):
    """Every three inputs and codes in a row, with so few guard bits that ties are common."""
    core = core_of(design_of([np.array([[0.25], [-0.5]])]), 2, data_bits=3, output_bits=2, tune_bits=3)
    core = replace(core, guard_bits=guard_bits, weight_bits=3)
    x = np.ravel(list(itertools.product(range(-4, 4), repeat=3)))
    for codes in (np.full(len(x), 1), np.arange(len(x)) % 7 - 3):
        wanted = by_apytypes(core, x, codes)
        assert {tuple(row[:2]) for row in wanted} >= {(-2, 1), (1, -2), (-1, -1)}
        assert rows_of(Model(core).process(x, codes)) == wanted
        (trace,) = simulate(core, [(x[:, None], codes, len(x))])
        assert [list(row[:3]) for row in trace.outputs] == wanted


def test_the_hardware_saturates_every_value():
    async def bench(ctx):
        for value, bits in itertools.product(range(-32, 32), range(2, 8)):
            result, clipped = saturate(Const(value, signed(6)), bits)
            wanted = code_of(cast(fixed(value, 0), bits, 0, OverflowMode.SAT))
            assert (ctx.get(result.as_signed()), ctx.get(clipped)) == (wanted, wanted != value)

    simulator = Simulator(Module())
    simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.parametrize(
    ("example", "hardware"),
    [(2, {}), (1, {}), (2, {"structure": "direct"}), (2, {"data_bits": 32}), (2, {"output_bits": 14})],
    ids=str,
)
def test_blocks_of_any_size_give_the_same_bits(example, hardware):
    core = core_of(design_of([paper_matrix(example)]), 12, **hardware)
    length = LONG_RUN + 9000
    x, codes = stimuli.noise(core, length), stimuli.ramp(core, length)
    attack = stimuli.overflow_attack(core, 128)
    x[LONG_RUN : LONG_RUN + 128], codes[LONG_RUN : LONG_RUN + 128] = attack
    whole = np.column_stack(Model(core).process(x, codes))

    model, parts = Model(core), []
    for start, end in itertools.pairwise([0, 0, 1, 3, 500, *range(1000, length, 9001), length]):
        parts.append(np.column_stack(model.process(x[start:end], codes[start:end])))
    np.testing.assert_array_equal(np.vstack(parts), whole)
    model.reset()
    np.testing.assert_array_equal(np.column_stack(model.process(x[:99], codes[:99])), whole[:99])


@pytest.mark.parametrize(
    ("x", "codes", "words"),
    [([0, 128], 0, "does not fit data_bits"), ([0.5], 0, "raw integers"), ([1, 2], [0], "shape")],
)
def test_bad_samples_leave_the_state_as_it_was(x, codes, words):
    core = core_of(design_of([np.array([[0.25], [0.5]])]), 2, data_bits=8)
    model = Model(core)
    model.process([100], 9)
    with pytest.raises(InputError, match=words):
        model.process(x, codes)
    assert rows_of(model.process([7], 9)) == rows_of(Model(core).process([100, 7], 9))[1:]


@pytest.mark.parametrize("folder", sorted(STORED.glob("format-1/*")), ids=lambda folder: folder.name)
def test_every_structure_equals_its_oracle(folder):
    core = load_core(folder)
    x, codes = stimuli.noise(core, 300), stimuli.jumps(core, 300)
    model = Model(core)
    blocks = [model.process(x[start:end], codes[start:end]) for start, end in [(0, 1), (1, 8), (8, 300)]]
    assert [row for block in blocks for row in rows_of(block)] == by_oracle(core, x, codes)


@pytest.mark.parametrize("structure", ["gathering", "direct"])
@pytest.mark.parametrize(("data_bits", "bits"), [(2, 2), (32, 4), (32, 20), (24, 40), (32, 40)])
def test_long_runs_at_extreme_word_lengths(structure, data_bits, bits):
    """A tiny c_11 beside 32-bit data makes x[k-N] the largest term of the sum by far."""
    c = np.array([[0.25], [2.0**-bits]])
    core = core_of(design_of([c]), bits, data_bits=data_bits, structure=structure)
    x = stimuli.noise(core, 2 * LONG_RUN)
    assert rows_of(Model(core).process(x, 100)) == by_oracle(core, x, 100)


def test_sums_beyond_128_bits():
    core = core_of(design_of([random_matrix(np.random.default_rng(0), 3, 3, 40)]), 40, data_bits=32)
    core = replace(core, guard_bits=50, weight_bits=90, state_bits=core.state_bits + 50 - core.guard_bits)
    x, codes = stimuli.noise(core, 200), stimuli.ramp(core, 200)
    assert rows_of(Model(core).process(x, codes)) == by_oracle(core, x, codes)
