"""Any graph has the response that its nodes say, in every form and once it is a core."""

from dataclasses import replace

import numpy as np
import pytest
from cores import assert_matches_model
from scipy import signal

from allpass.design import AllPass, Design, Hardware, InputError
from allpass.design.graph.analogue import OnePole
from allpass.design.graph.builder import INPUT, GraphBuilder
from allpass.design.graph.controls import Constant, Formula, Polynomial, Register, Segments, Table
from allpass.hdl import make_core
from allpass.sim import Model

BITS = 6


def random_graph(seed):
    """Branches and mixes that read any earlier signals, and a function that filters with them by SciPy."""
    rng = np.random.default_rng(seed)
    builder, steps = GraphBuilder(), []
    for index in range(7):
        if index < 2 or rng.random() < 0.55:
            source, delay = int(rng.integers(INPUT, index)), int(rng.integers(3))
            rows = [rng.integers(1, 28, rng.integers(1, 3)) * rng.choice([-1, 1]) / 2**BITS for _ in range(2)]
            rows = rows[: rng.integers(index == 0, 3)]
            builder.branch(f"s{index}", source, map(AllPass.from_array, rows), delay=delay)
            steps.append((source, delay, rows))
        else:
            sources = rng.choice(np.arange(INPUT, index), rng.integers(2, 4), replace=False).tolist()
            terms = [(float(rng.choice([0.5, -0.5, 0.25, 1.0])), source) for source in sources]
            builder.mix(f"s{index}", *terms)
            steps.append(terms)

    def by_scipy(x):
        signals = {INPUT: x}
        for index, step in enumerate(steps):
            if isinstance(step, list):
                signals[index] = sum(share * signals[source] for share, source in step)
                continue
            source, delay, rows = step
            signals[index] = np.pad(signals[source], (delay, 0))[: len(x)]
            for a in (np.append(1, row) for row in rows):
                signals[index] = signal.lfilter(a[::-1], a, signals[index])
        return np.column_stack([signals[each] for each in (0, 5, 6)])

    graph = builder.graph({"one": 0, "two": 5, "three": 6}, order=2, factored=True)
    return Design("any", "pair", graph=graph), by_scipy


@pytest.mark.parametrize("seed", range(12))
def test_every_form_of_a_lane_is_the_filter_of_its_nodes(seed):
    design, by_scipy = random_graph(seed)
    impulse = signal.unit_impulse(300)
    for lane, wanted in enumerate(by_scipy(impulse).T):
        assert signal.lfilter(*design.ba(lane=lane), impulse) == pytest.approx(wanted, abs=1e-9)
        assert signal.sosfilt(design.sos(lane=lane), impulse) == pytest.approx(wanted, abs=1e-7)
        f = np.linspace(0, 1, 9)
        assert design.frequency_response(f, lane=lane) == pytest.approx(signal.freqz(wanted, 1, f, fs=2)[1])


@pytest.mark.parametrize("seed", range(6))
def test_any_graph_makes_a_core_within_one_lsb(seed):
    design, by_scipy = random_graph(seed)
    core = make_core(design, BITS, Hardware(data_bits=10, output_bits="full", interval=1 + 40 * (seed % 2)))
    x = np.random.default_rng(seed).integers(-512, 512, 400)
    assert np.abs(Model(core).process(x).data - by_scipy(x.astype(float))).max() < 1
    assert_matches_model(core, frames=8)


def test_a_long_series_of_mixes_is_not_multiplied_out():
    builder, source = GraphBuilder(), INPUT
    for number in range(40):
        shifted = builder.branch(f"A{number}", source, [AllPass(((-0.9 + number / 100,),))])
        source = builder.mix(f"shelf{number}", (0.75, source), (0.25, shifted))
    design = Design("shelves", "pair", graph=builder.graph({"out": source}, order=40))
    assert len(design.zpk()[1]) == 40
    assert design.frequency_response([0, 1]) == pytest.approx([1, 0.5**40])


def low_pass(control):
    builder = GraphBuilder()
    builder.weights["h"] = control
    low = builder.branch("low", INPUT, [OnePole("h", "low")])
    return Design("one", "pair", graph=builder.graph({"low": low}, order=1))


@pytest.mark.parametrize(
    "control",
    [
        Constant(0.5),
        Polynomial((0.5, 0.1)),
        Formula("one-pole", (0.5, 0.5)),
        Table(((8,),), 4, Segments(0, 0), Constant(0.49)),
        Register(reset=0.5),
    ],
    ids=lambda control: control.kind,
)
def test_a_section_is_the_same_whichever_control_gives_its_weight(control):
    f = np.linspace(0, 0.9, 7)
    wanted = signal.freqz(*signal.butter(1, 0.5), f, fs=2)[1]
    assert low_pass(control).frequency_response(f) == pytest.approx(wanted)


def test_a_register_is_never_built_as_a_constant():
    table = Table(((8,),), 4, Segments(0, 0), Constant(0.5))
    design = low_pass(table)
    assert make_core(design, 4, Hardware()).latency > 0
    with pytest.raises(InputError):
        make_core(replace(design, graph=low_pass(Register(0.5)).graph), 4, Hardware())
