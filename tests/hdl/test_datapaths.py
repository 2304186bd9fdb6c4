"""Every datapath against the one golden model, bit for bit, in Amaranth's simulator."""

from dataclasses import replace

import numpy as np
import pytest
from cores import assert_matches_model, core_of, design_of, expected, paper_matrix, random_matrix, simulate

from allpass.design import InputError
from allpass.hdl.folded.microcode import Microcode
from allpass.hdl.plan import plan
from allpass.sim.bench.scenarios import overflow_segment

SHAPES = ["pair", "delay", "fixed", "quadrature", "two", "complex", "decimate", "interpolate", "synthesis"]
SCHEDULES = [
    {},
    {"channels": 3},
    {"channels": 13},
    {"interval": 2, "multipliers": "dsp"},
    {"interval": 5, "channels": 2},
    {"interval": 7, "multipliers": "shift-add"},
    {"interval": 80},
    {"interval": 24, "channels": 3},
]


def random_core(rng, shape, order, degree, bits, **hardware):
    def matrix(order=order, degree=0, **more):
        return random_matrix(rng, order, degree, bits, **more)

    if shape in ("decimate", "interpolate", "synthesis"):
        c = np.zeros((1, 2 * order))
        c[:, 1::2] = matrix()
        rate = {"rate": "interpolate", "input_bands": 2} if shape == "synthesis" else {"rate": shape}
        return core_of(design_of([c]), bits, **rate, **hardware)
    design = {
        "pair": lambda: design_of([matrix(degree=degree)]),
        "delay": lambda: design_of([matrix(degree=degree)], layout="allpass", tune_range=(-0.65, 0.35)),
        "fixed": lambda: design_of([matrix()], layout="difference-sum", delay=order + 1),
        "quadrature": lambda: design_of([matrix()], layout="quadrature", delay=order),
        "two": lambda: design_of([matrix(order + 1, degree), matrix(order, degree)], delay=order + 0.5),
        "complex": lambda: design_of([matrix(is_complex=True)], layout="allpass", rotation=rng.normal()),
    }[shape]()
    return core_of(design, bits, **hardware)


def name(keys):
    return "-".join(f"{key}={value}" for key, value in keys.items()) or "default"


@pytest.mark.parametrize("hardware", SCHEDULES, ids=name)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_on_every_schedule(shape, hardware):
    core = random_core(np.random.default_rng(1), shape, 3, 2, 7, data_bits=10, tune_bits=6, **hardware)
    assert core.interval <= max(hardware.get("interval", 1), 2 * (core.rate == "interpolate"))
    assert_matches_model(core, frames=10 if core.interval * core.channels > 8 else 30)


@pytest.mark.parametrize("hardware", SCHEDULES, ids=name)
def test_the_direct_structure_on_every_schedule(hardware):
    rng = np.random.default_rng(2)
    assert_matches_model(random_core(rng, "pair", 3, 2, 7, tune_bits=6, structure="direct", **hardware), 10)


def arbitrary_core(seed):
    rng = np.random.default_rng(seed)
    data_bits = int(rng.integers(4, 33))
    hardware = {
        "data_bits": data_bits,
        "output_bits": [None, "full", data_bits - 2, data_bits + 5][rng.integers(4)],
        "tune_bits": int(rng.integers(3, 11)),
        "structure": str(rng.choice(["gathering", "gathering", "direct"])),
        "channels": int(rng.choice([1, 1, 2, 5, 12])),
        "interval": int(rng.choice([1, 1, 2, 3, 6, 11, 20, 45, 200])),
        "multipliers": str(rng.choice(["auto", "auto", "dsp", "shift-add"])),
        "dsp_bits": int(rng.choice([16, 18])),
    }
    shape = str(rng.choice(["pair", "delay", *SHAPES]))
    return random_core(rng, shape, *map(int, rng.integers([1, 1, 2], [8, 5, 20])), **hardware)


@pytest.mark.parametrize("seed", [*range(30), 206])
def test_arbitrary_sizes_and_widths(seed):
    assert_matches_model(arbitrary_core(seed), frames=12, seed=seed)


@pytest.mark.parametrize("hardware", [{}, {"structure": "direct"}, {"interval": 40}], ids=name)
def test_words_beyond_64_bits(hardware):
    core = random_core(np.random.default_rng(3), "pair", 2, 2, 40, data_bits=32, tune_bits=8, **hardware)
    assert core.state_bits + core.weight_bits > 64
    assert_matches_model(core, frames=10)


@pytest.mark.parametrize(
    "hardware", [{}, {"structure": "direct"}, {"interval": 3}, {"interval": 40}], ids=name
)
@pytest.mark.parametrize(
    "c",
    [
        [[0.0]],
        [[0.5]],
        [[0.0], [0.0]],
        [[0.0], [-0.5]],
        [[0.25, 0.0], [0.0, 0.0], [0.0, 0.5]],
        [[0, 0, -0.75]],
    ],
)
def test_coefficients_that_are_zeros_or_single_digits(c, hardware):
    core = core_of(design_of([np.array(c, dtype=float)]), 2, data_bits=6, tune_bits=4, **hardware)
    assert_matches_model(core, frames=10)


@pytest.mark.parametrize(
    "hardware",
    [{}, {"structure": "direct"}, {"channels": 2}, {"channels": 12}, {"interval": 3}, {"interval": 16}],
    ids=name,
)
def test_an_overflow_and_the_recovery_from_it(hardware):
    design = design_of([np.array([[0.0, 0.75], [1.5, 0.0]])])
    core = core_of(design, 2, data_bits=8, tune_bits=5, output_bits=30, **hardware)
    attack = overflow_segment(core)
    x, codes = (np.repeat(np.concatenate([each] * 3), core.channels, axis=0) for each in attack[1:])
    x[1 :: 2 * core.channels] //= 2
    answer = expected(core, x, codes)
    assert 0 < sum(flag for *_, flag, _ in answer) < len(answer)
    for idle in (0.0, 1 - 0.5 / core.interval):
        assert simulate(core, [(x, codes, len(answer))], idle=idle)[0].outputs == answer


@pytest.mark.parametrize(
    ("hardware", "slower", "later"),
    [
        ({}, 0, 3),
        ({}, 0, -2),
        ({"interval": 3}, 0, -2),
        ({"interval": 80}, 7, 60),
        ({"interval": 80}, -2, -9),
    ],
)
def test_a_stored_interval_and_latency_are_kept(hardware, slower, later):
    core = random_core(np.random.default_rng(1), "pair", 3, 2, 7, data_bits=10, tune_bits=6, **hardware)
    assert_matches_model(replace(core, interval=core.interval + slower, latency=core.latency + later), 10)


def test_a_latency_that_no_datapath_has_is_refused():
    core = random_core(np.random.default_rng(1), "fixed", 3, 0, 7)
    with pytest.raises(InputError, match="latency of 2 clocks is too short"):
        plan(replace(core, latency=2))


def test_a_schedule_changes_no_word_length():
    design = design_of([paper_matrix(2)])
    cores = [core_of(design, 12, **hardware) for hardware in SCHEDULES]
    assert len({(core.guard_bits, core.weight_bits, core.state_bits) for core in cores}) == 1
    assert {isinstance(plan(core).units[0].datapath, Microcode) for core in cores} == {False, True}
