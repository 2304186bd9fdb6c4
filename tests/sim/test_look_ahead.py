"""Look-ahead and several samples a clock keep the filter, by checks that do not use the network."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import floor

import numpy as np
import pytest
from cores import assert_matches_model, core_of, design_of, paper_matrix, random_chain, random_matrix
from scipy.signal import lfilter

from allpass.design import (
    Hardware,
    InputError,
    RequirementError,
    design_filter,
    load_core,
    parse_spec,
    quantise,
    save_core,
)
from allpass.design.graph.allpass import AllPass
from allpass.design.graph.blocks import Branch
from allpass.design.network.transforms.look_ahead import newest_tap
from allpass.hdl import make_core, ports, verilog
from allpass.hdl.plan import plan
from allpass.sim import Model, verify
from allpass.sim.bench import stimuli
from allpass.sim.bench.mask import audit

LOW_PASS = {"kind": "pair", "linear_phase": False, "passband": 0.3, "stopband": 0.4, "attenuation_db": 50}


def unspecified(design):
    return replace(design, filter={})


@cache
def low_pass():
    return quantise(design_filter(parse_spec({"filter": LOW_PASS})))


def fixed_design(rng, shape):
    if shape == "complex":
        matrix = random_matrix(rng, 2, 0, 8, is_complex=True)
        return unspecified(design_of([matrix], layout="allpass", rotation=0.7))
    design = unspecified(design_of([random_matrix(rng, int(rng.integers(1, 6)), 0, 8)]))
    if shape == "polynomial":
        return design
    # A resonance, a real pole, and poles so near z = 1 that they get the integrator form.
    radius, angle = rng.uniform(0.5, 0.97), rng.uniform(0.3, 2.8)
    rows = [-2 * radius * np.cos(angle), radius**2], [rng.uniform(-0.9, 0.9)], [-1.875, 0.8828125]
    first, second, third = (AllPass.from_array(np.round(np.array([row]) * 256) / 256) for row in rows)
    return replace(design, delay=0.0).with_stages([(Branch((first, second)), Branch((third,)))])


def through(branch, x):
    y = branch.sign * np.pad(x, (branch.delay, 0))[: len(x)]
    for section in branch.sections:
        a = section.denominator()
        y = lfilter(a[::-1].conj(), a, y) * (np.exp(1j * section.rotation) if section.c_imag else 1)
    return y


def by_scipy(core, x):
    if core.design.is_complex:
        y = through(core.design.stages[0][0], x @ [1, 1j])
        return np.column_stack([y.real, y.imag])
    y = x
    for own, reference in core.design.stages:
        a, r = through(own, y[:, 0]), through(reference, y[:, 0])
        y = np.column_stack([r + a, r - a])[:: 2 if core.rate == "decimate" else 1] / 2
    return y[:, : len(core.output_lanes)]


def assert_is_the_filter(core, rng):
    limit = 2 ** (core.data_bits - 1)
    x = rng.choice([-limit, limit - 1], (997, len(core.input_lanes)))
    x = np.vstack([x, stimuli.worst_case_input(core, 128), np.zeros((2000, x.shape[1]), int)])
    model = Model(core)
    # The cuts fall inside transfers.
    y = np.vstack([model.process(part).data for part in np.split(x, [3, 4, 501])])
    assert np.abs(y - by_scipy(core, x)).max() <= core.guarantees.max_error_lsb < 1
    assert not y[-4:].any()


def shortest_loop(network):
    return min((newest_tap(network, loop) for loop in network.loops), default=99)


@pytest.mark.parametrize(
    ("look_ahead", "samples"),
    [(2, 1), (3, 1), (8, 1), (1, 2), (2, 4), pytest.param(1, 16, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("shape", ["polynomial", "sections", "complex"])
def test_a_fixed_filter_stays_within_one_lsb(shape, look_ahead, samples):
    rng = np.random.default_rng([look_ahead, samples])
    keys = {"look_ahead": look_ahead, "samples_per_clock": samples, "data_bits": int(rng.integers(6, 25))}
    core = core_of(fixed_design(rng, shape), 8, output_bits="full", **keys)
    assert shortest_loop(core.network) >= look_ahead
    assert_is_the_filter(core, rng)


def chain(rng, stages, **hardware):
    design = unspecified(random_chain(rng, stages, "decimate").design)
    return core_of(design, 7, rate="decimate", output_bits="full", **hardware)


@pytest.mark.parametrize(("stages", "samples", "outputs"), [(2, 2, 1), (2, 4, 1), (2, 16, 4), (4, 4, 1)])
def test_a_chain_gives_the_outputs_of_inputs_0_factor_and_so_on(stages, samples, outputs):
    rng = np.random.default_rng([stages, samples])
    core = chain(rng, stages, samples_per_clock=samples, look_ahead=2)
    assert_is_the_filter(core, rng)
    widths = {port.name: port.width for port in ports(core)}
    assert (widths["s_axis_tdata"], widths["m_axis_tdata"]) == (16 * samples, 24 * outputs)


@pytest.mark.parametrize(
    "hardware",
    [
        {"samples_per_clock": 2, "channels": 2},
        pytest.param({"samples_per_clock": 8, "look_ahead": 2}, marks=pytest.mark.slow),
        {"samples_per_clock": 2, "interval": 12},
    ],
    ids=str,
)
def test_the_hardware_takes_whole_transfers(hardware):
    core = chain(np.random.default_rng(3), 2, data_bits=6, **hardware)
    assert_matches_model(core.in_transfers, frames=12)


@pytest.mark.slow
def test_the_products_grow_about_as_the_samples_do():
    design = fixed_design(np.random.default_rng(0), "sections")
    counts = [len(core_of(design, 8, samples_per_clock=each).network.products) for each in (4, 8, 16)]
    assert counts[1] < 2.3 * counts[0] and counts[2] < 2.3 * counts[1]


@cache
def tunable(look_ahead=2, **hardware):
    return core_of(unspecified(design_of([paper_matrix(2, 10)])), 10, look_ahead=look_ahead, **hardware)


def look_ahead_oracle(core, x, codes):
    """From "Look-ahead" in docs/fixed-point.md, with M = 2 and L = 5. It has no overflow."""

    def rounded(value, bits):
        return Fraction(floor(value * 2**bits + Fraction(1, 2)), 2**bits)

    def past(values, k):
        return values[k] if k >= 0 else 0

    c = [[Fraction(value) for value in row] for row in core.design.allpasses[0].c]
    order, g, f = len(c[0]), core.guard_bits, core.weight_bits
    y, r, before, lanes = [], [], [0] * 7, []
    for k, code in enumerate(codes):
        m = [1, Fraction(code, 2**core.tune_fraction_bits)]
        while len(m) < len(c):
            m.append(rounded(m[-1] * m[1], f))
        d = [past(x, k - order + n) - (past(y, k - n) if n > 5 else 0) for n in range(1, order + 1)]
        v = [sum(a * b for a, b in zip(row, d, strict=True)) for row in c]
        r.append(
            rounded(past(x, k - order) + v[0] + sum(m[i] * rounded(v[i], g) for i in range(1, len(c))), g)
        )
        p = [0, *(rounded(-sum(m[i] * c[i][n] for i in range(len(c))), f) for n in range(5)), 0]
        feedback = sum(rounded(p[n] + p[1] * before[n - 1], f) * past(y, k - n) for n in range(2, 7))
        y.append(rounded(r[k] + p[1] * past(r, k - 1) + feedback, g))
        before = p
        lanes.append([int(rounded((past(x, k - order + 1) + sign * y[k]) / 2, 0)) for sign in (1, -1)])
    return lanes


def test_a_tunable_core_follows_the_documented_equations():
    core, rng = tunable(), np.random.default_rng(0)
    x, codes = rng.integers(-3000, 3000, 150), rng.integers(*core.code_range, 150)
    assert Model(core).process(x, codes).data.tolist() == look_ahead_oracle(core, x.tolist(), codes.tolist())


def tunable_sections(look_ahead):
    """|a_1| passes 1 in the first section, so its added poles need the free last coefficient."""
    rows = [[-0.625, 0.75], [0.125, 0.03125]], [[-0.25], [0.125]], [[-0.625, 0.5], [0, 0]]
    sharp, real, constant = (AllPass(tuple(map(tuple, c)), form="reflection") for c in rows)
    first, second = Branch((sharp, constant)), Branch((real,))
    design = replace(unspecified(design_of([np.ones((2, 1))])), delay=0.0).with_stages([(first, second)])
    return core_of(design, 5, look_ahead=look_ahead, tune_bits=8)


TUNABLE = [lambda: tunable(2), lambda: tunable(3), lambda: tunable_sections(2)]


def moving_recursion(branch, x, mu):
    x = np.pad(x, (branch.delay, 0))[: len(x)]
    for section in branch.sections:
        order, x = section.order, np.pad(x, (section.order, 0))
        y = np.zeros(len(x))
        for k, a in enumerate(section.denominator(mu)):
            y[k + order] = a @ x[k : k + order + 1] - a[:0:-1] @ y[k : k + order]
        x = y[order:]
    return x


@pytest.mark.parametrize("make", TUNABLE)
def test_it_is_the_plain_recursion_however_the_tuning_moves(make):
    core, rng = make(), np.random.default_rng(1)
    x, codes = rng.integers(-4000, 4000, 1500), rng.integers(*core.code_range, 1500)
    own, other = (moving_recursion(b, x, codes / 2**core.tune_fraction_bits) for b in core.design.stages[0])
    output = Model(core).process(x, codes)
    assert not output.flags.any()
    assert np.abs(output.data[:, 0] - (other + own) / 2).max() < 1


@pytest.mark.parametrize("make", TUNABLE)
def test_the_slew_limit_holds_and_an_overflow_clears(make):
    core = make()
    wide, (low, high) = replace(core, output_bits=40), core.code_range
    slew = core.guarantees.max_slew_codes
    assert slew > 0
    for start, sign in (low, 1), (high, -1):
        codes = start + sign * np.floor(slew * np.arange(256)[::-1]).astype(int)
        assert not Model(wide).process(stimuli.worst_case_input(core, 256, code=start), codes).flags.any()

    rng, settling = np.random.default_rng(2), core.guarantees.settling_samples
    attack, attack_codes = stimuli.overflow_attack(core, 128)
    x = np.concatenate([attack[:, 0], rng.choice([-32768, 32767], settling + 100)])
    codes = np.concatenate([attack_codes, np.full(settling + 100, low)])
    output = Model(wide).process(x, codes)
    held = np.full(len(x), low / 2**core.tune_fraction_bits)
    own, other = (moving_recursion(branch, x, held) for branch in core.design.stages[0])
    assert output.flags[:128].any() or core.design.wiring
    assert not output.flags[-100:].any()
    assert np.abs(output.data[:, 0] - (other + own) / 2)[-100:].max() < 1


@pytest.mark.parametrize("hardware", [{}, {"channels": 2, "interval": 40}], ids=["parallel", "folded"])
def test_the_tunable_hardware_equals_the_model(hardware):
    design = unspecified(design_of([random_matrix(np.random.default_rng(4), 7, 1, 6)]))
    assert_matches_model(core_of(design, 6, look_ahead=2, data_bits=16, tune_bits=6, **hardware), frames=12)


@pytest.mark.parametrize("make", TUNABLE)
def test_a_hold_outlasts_all_that_its_loop_remembers(make):
    network = make().network
    for loop in network.loops:
        state, rest = network.named[loop[-1]], [name for name in loop if name.endswith("_rest")]
        assert state.hold >= network.memory[state.name] + sum(network.memory[name] for name in rest) > 0


def test_added_poles_that_would_be_unstable_are_refused():
    # (1 - 0.75 z^-1)^4 has a_1 = -3, and no Q = 1 + 3 z^-1 + q z^-2 is stable.
    matrix = np.array([np.poly([0.75] * 4)[1:], [0, 0, 0, 2**-12]])
    with pytest.raises(RequirementError, match=r"look_ahead.*not stable"):
        core_of(unspecified(design_of([matrix])), 12, look_ahead=2)


def test_rounded_weights_that_are_the_filter_get_no_look_ahead():
    with pytest.raises(InputError, match="gathering"):
        tunable(structure="direct")


def with_nudged_loop(core, change):
    (network,) = core.networks
    word = network.named[network.loops[0][-1]]
    last = replace(word.products[-1], weight=word.products[-1].weight + change)
    words = (replace(w, products=(*w.products[:-1], last)) if w is word else w for w in network.words)
    return replace(core, arithmetic=(replace(network, words=tuple(words)),))


@pytest.mark.parametrize("hardware", [{"look_ahead": 4}, {"samples_per_clock": 4}], ids=str)
def test_the_imperfect_cancelling_is_counted_and_checked(hardware):
    # With so few data bits, 1 LSB alone would allow an error far above the stopband.
    spec = parse_spec({"filter": LOW_PASS, "hardware": {"data_bits": 6, **hardware}})
    core = make_core(low_pass().design, low_pass().bits, spec.hardware)
    figures, failure = audit(core)
    assert failure is None and figures["attenuation_db"] >= 50
    assert 0 < figures["cancelling_error"] <= core.guarantees.cancelling_error <= 1e-3 * 10 ** (-50 / 20)
    assert "added poles" in audit(with_nudged_loop(core, 2**-16))[1].reason
    assert "the spec requires 50" in audit(with_nudged_loop(core, 2**-6))[1].reason


@pytest.mark.parametrize("value", [2, 8, ...])
def test_a_stored_core_knows_its_samples_per_clock(value, tmp_path):
    spec = parse_spec({"filter": LOW_PASS, "hardware": {"samples_per_clock": 4, "look_ahead": 2}})
    save_core(
        core := make_core(low_pass().design, low_pass().bits, spec.hardware), path := tmp_path / "core.json"
    )
    assert load_core(path) == core
    data = json.loads(path.read_text()) | {"samples_per_clock": value}
    path.write_text(json.dumps({key: each for key, each in data.items() if each is not ...}))
    with pytest.raises(InputError, match="samples_per_clock"):
        load_core(path)


@pytest.mark.slow
def test_verify_plays_transfers_with_channels_and_packets(tmp_path):
    keys = {"samples_per_clock": 2, "look_ahead": 2, "channels": 2, "tlast": "packet", "data_bits": 10}
    core = make_core(low_pass().design, low_pass().bits, Hardware(**keys))
    (tmp_path / f"{core.name}.v").write_text(verilog(core), encoding="utf-8")
    result = verify(tmp_path, core, samples=0)
    assert result.passed, result.summary()
    # A loop that is wrong in the model and in the Verilog alike is found by SciPy.
    wrong = with_nudged_loop(replace(core, latency=0), -(2**-6))
    wrong = replace(wrong, latency=plan(wrong).latency)
    (tmp_path / f"{core.name}.v").write_text(verilog(wrong), encoding="utf-8")
    assert not verify(tmp_path, wrong, samples=0).checks["floating_point"]["passed"]
