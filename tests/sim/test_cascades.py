"""Cascades and chains with arbitrary stable sections: their bits, and their guarantees against SciPy."""

import json
from dataclasses import replace

import numpy as np
import pytest
from cores import design_of
from oracles import cascade_by_oracle
from scipy.signal import lfilter

from allpass.design import AllPass, Hardware, InputError, load_core, save_core
from allpass.design.core.sized import size_words
from allpass.design.graph.blocks import Branch
from allpass.design.network.transforms.unfolding import merged, unfolded, without_lead
from allpass.sim import Model, worst_case_input
from allpass.sim.bench import stimuli
from allpass.sim.model.runner import Runner

BITS = 30


def dyadic(*c):
    return AllPass.from_array(np.round(np.array([c]) * 2**BITS) / 2**BITS)


def pair_of_poles(distance, angle):
    return dyadic(-2 * (1 - distance) * np.cos(angle), (1 - distance) ** 2)


def cascade(rng, data_bits):
    own = [pair_of_poles(10 ** rng.uniform(-3, -1), angle) for angle in (0.02, 3.1, rng.uniform(0, 3))]
    reference = [dyadic(rng.uniform(-0.99, 0.99)), dyadic(0, -0.9), dyadic(-1.98, 0.98001)]
    stage = Branch(tuple(own), 1, -1), Branch(tuple(reference))
    return core_of([stage], data_bits=data_bits)


def chain(rng, count, rate):
    def branch(sections, delay):
        return Branch(tuple(dyadic(0, rng.uniform(0, 0.9)) for _ in range(sections)), delay)

    stages = [(branch(2, 0), branch(1, 1)) for _ in range(count)]
    stages[0] = Branch((dyadic(0, 0.5, 0, -0.1),)), Branch((), 3)
    return core_of(stages[::-1], rate=rate)


def core_of(stages, **hardware):
    design = replace(
        design_of([np.zeros((1, 1))], delay=0.0), lanes=("low", "high")[: 1 + (len(stages) == 1)]
    )
    return size_words(design.with_stages(stages), BITS, Hardware(output_bits="full", **hardware))


def by_scipy(core, x):
    def through(branch, x):
        x = branch.sign * np.pad(x, (branch.delay, 0))[: len(x)]
        for each in branch.sections:
            x = lfilter(each.denominator()[::-1], each.denominator(), x)
        return x

    for own, reference in core.design.stages[:: -1 if core.rate == "interpolate" else 1]:
        x = np.kron(x, [2, 0]) if core.rate == "interpolate" else x
        r, y = through(reference, x), through(own, x)
        lanes = np.column_stack([r + y, r - y])[:: 1 + (core.rate == "decimate")] / 2
        x = lanes[:, 0]
    return lanes[:, : len(core.output_lanes)]


CORES = {
    "16 bits": lambda rng: cascade(rng, 16),
    "32 bits": lambda rng: cascade(rng, 32),
    **{
        f"{rate} by {2**count}": lambda rng, count=count, rate=rate: chain(rng, count, rate)
        for rate in ("decimate", "interpolate")
        for count in (1, 3)
    },
}


@pytest.mark.parametrize("name", CORES)
def test_the_bits_are_the_oracles_and_the_bounds_hold(name):
    core = CORES[name](np.random.default_rng(1))
    worst = worst_case_input(core, 6001, lane=0)
    x = np.vstack([worst, stimuli.noise(core, 500), stimuli.steps(core, 500)])[:, 0]
    model = Model(core)
    data = np.vstack([model.process(part).data for part in np.split(x, [1, 6, 6, 300])])
    assert data.tolist() == cascade_by_oracle(core, x.tolist())
    exact = by_scipy(core, x.astype(float))
    assert np.abs(data - exact).max() <= core.guarantees.max_error_lsb < 1
    peak = np.abs(exact).max() / 2 ** (core.data_bits - 1)
    assert 0.85 * core.guarantees.output_gain < peak <= core.guarantees.output_gain
    assert not model.process(np.zeros(2**20 // core.factor, int)).data[-100:].any()


def test_poles_near_the_circle_get_short_words():
    core = core_of([(Branch((pair_of_poles(1e-4, 0.003),)), Branch(()))])
    assert core.state_bits <= 34
    x = worst_case_input(core, 100_000)[:, 0]
    assert np.abs(Model(core).process(x).data - by_scipy(core, x.astype(float))).max() < 1


@pytest.mark.parametrize("rate", ["decimate", "interpolate"])
def test_merging_and_unfolding_change_no_bit(rate):
    core = chain(np.random.default_rng(2), 3, rate)
    x, (first, *rest) = stimuli.noise(core, 203), core.networks
    for network in (core.network, without_lead(core.network), merged([unfolded(first, 4), *rest])):
        runner = Runner(network, exact=True)
        data = [runner.process(part, np.zeros(len(part), int))[0] for part in np.split(x, [1, 2, 7, 50])]
        np.testing.assert_array_equal(np.vstack(data), Model(core).process(x).data)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("name", "y; drop"),
        ("products", [{"weight": 1.0, "first": {"word": "nothing"}}]),
        ("format", {"fraction_bits": 0, "low": 5, "high": 0}),
    ],
)
def test_a_stored_network_opens_whole_or_is_refused(tmp_path, key, value):
    core, path = cascade(np.random.default_rng(3), 16), tmp_path / "core.json"
    save_core(core, path)
    assert load_core(path) == core
    data = json.loads(path.read_text())
    data["arithmetic"][0]["words"][2][key] = value
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match="damaged: the word"):
        load_core(path)
