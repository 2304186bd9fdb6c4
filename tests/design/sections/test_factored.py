"""`structure = "cascade"`: factored all-passes, and those that are optimised in their poles."""

import logging

import numpy as np
import pytest
from builds import EXAMPLES
from scipy import signal

from allpass.design import (
    AllPass,
    InputError,
    RequirementError,
    design_filter,
    load_spec,
    parse_spec,
    quantise,
)
from allpass.design.methods.sections.factor import factored
from allpass.hdl import make_core
from allpass.sim import Model

IMPULSE = 2**31 - 1


def spec_of(keys, structure="cascade"):
    return parse_spec({"filter": keys, "hardware": {"structure": structure}})


def equaliser(sos, band, **more):
    return {"kind": "equalizer", "sos": sos.tolist(), "band": band, **more}


def elliptic(hertz, **more):
    edge = hertz / 24000
    return equaliser(signal.ellip(6, 0.5, 60, edge, output="sos"), [0, 0.9 * edge], **more)


def built(spec):
    """The spec's core, and the impulse response of the same filter with 32-bit data."""
    quantised = quantise(design_filter(spec), spec.hardware)
    core, wide = (
        make_core(quantised.design, quantised.bits, each.hardware)
        for each in (spec, spec.replace(data_bits=32))
    )
    length = int(30 / (1 - core.guarantees.max_pole_radius)) + 50 * core.design.order
    return core, Model(wide).process(IMPULSE * np.eye(1, length, dtype=int)[0]).data[:, 0] / IMPULSE


def widest_word(core):
    return max(word.format.bits for word in core.network.words)


def spread(taps, keys):
    """Of the group delay of the user's filter and these taps together."""
    w = np.pi * np.linspace(*keys["band"], 500)
    own = sum(signal.group_delay((row[:3] / max(row[:3]), row[3:]), w)[1] for row in np.array(keys["sos"]))
    return np.ptp(own + signal.group_delay((taps, 1), w)[1])


@pytest.mark.parametrize("seed", range(8))
def test_the_factors_multiply_to_the_allpass_and_keep_its_zeros(seed):
    rng = np.random.default_rng(seed)
    pairs = rng.uniform(0.2, 0.99, seed) * np.exp(1j * rng.uniform(0, np.pi, seed))
    a = np.poly([*pairs, *pairs.conj(), *rng.uniform(-0.9, 0.9, 1 + seed % 3)]).real
    a = np.pad(np.kron(a, [1, 0])[:-1] if seed % 2 else a, (0, seed // 3))
    branch, w = factored(whole := AllPass.from_array(a[1:])), np.linspace(0, np.pi, 200)
    rows = [each.denominator() for each in branch.sections]
    product = np.exp(-1j * branch.delay * w) * np.prod([signal.freqz(r[::-1], r, w)[1] for r in rows], axis=0)
    np.testing.assert_allclose(product, signal.freqz(a[::-1], a, w)[1], atol=1e-7)
    assert max(each.multipliers for each in branch.sections) <= 2
    assert sum(each.multipliers for each in branch.sections) == whole.multipliers


@pytest.mark.parametrize("name", ["fixed_delay", "hilbert", "two_allpasses", "decimator", "qmf_synthesis"])
def test_a_cascade_is_the_same_filter(name):
    spec = load_spec(EXAMPLES / f"{name}.toml").replace(structure="cascade", coefficient_bits=30)
    design = design_filter(spec)
    core = make_core(quantise(design, spec.hardware).design, 30, spec.hardware)
    assert core.structure == "cascade"
    assert (core.design.order, core.design.multipliers) == (design.order, design.multipliers)
    assert len(core.design.allpasses) > len(design.allpasses)
    f = np.linspace(0, design.filter.get("sample_rate", 2) / 2, 200)
    for lane in design.lanes:
        np.testing.assert_allclose(
            *(each.frequency_response(f, lane=lane) for each in (core.design, design)), atol=1e-4
        )


@pytest.mark.parametrize(("hertz", "most"), [pytest.param(2400, 0.042, marks=pytest.mark.slow), (200, 0.5)])
def test_a_narrow_equaliser_is_flat_with_short_words(hertz, most):
    core, taps = built(spec_of(keys := elliptic(hertz, order=12), "auto"))
    assert spread(taps, keys) <= most
    assert core.structure == "cascade" and widest_word(core) <= 36


@pytest.mark.slow
def test_an_equaliser_of_order_64():
    core, taps = built(spec_of(keys := elliptic(2400, order=64)))
    assert core.design.order == 64 and widest_word(core) <= 40
    assert spread(taps, keys) < 1e-3


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))]
)
def test_random_equalisers_meet_their_requirement(seed):
    rng = np.random.default_rng(seed)
    width, centre = 10 ** rng.uniform(-2, -1), rng.uniform(0.2, 0.8)
    edges, band, kind = [
        (width, [0, 0.9 * width], "low"),
        ([centre - width, centre + width], [centre - 0.8 * width, centre + 0.8 * width], "bandpass"),
        (1 - width, [1 - 0.9 * width, 1], "high"),
    ][seed % 3]
    keys = equaliser(signal.cheby1(rng.integers(3, 6), rng.uniform(0.1, 1), edges, kind, output="sos"), band)
    before = spread(np.ones(1), keys)
    core, taps = built(spec_of(keys | {"max_delay_error": before / 20}))
    assert spread(taps, keys) <= before / 10
    assert spread(taps, keys) == pytest.approx(core.design.metrics["delay_spread"], rel=0.01)


def test_a_narrow_table_is_followed_by_crowded_poles():
    upper = np.array([0.99 * np.exp(0.015j), 0.98 * np.exp(0.03j)])
    poles, f = np.array([*upper, *upper.conj(), 0.985]), np.linspace(0, 0.01, 200)
    wanted = signal.freqz_zpk(1 / poles, poles, -poles.prod().real, f, fs=2)[1]
    table = np.column_stack([f, np.angle(wanted)]).tolist()
    core, taps = built(spec_of({"kind": "phase", "table": table, "max_phase_error": 1e-3}, "auto"))
    assert core.design.order == 5 and widest_word(core) <= 32
    assert np.abs(np.angle(signal.freqz(taps, worN=f, fs=2)[1] / wanted)).max() <= 1e-3


@pytest.mark.slow
def test_a_table_that_no_order_follows_is_given_up_early():
    f, tried = np.linspace(0.02, 0.05, 40), []
    table = np.column_stack([f, -60 * np.pi * f - np.sin((f - 0.02) / 0.03 * 2 * np.pi) / 2]).tolist()
    with pytest.raises(RequirementError, match="ease the spec"):
        design_filter(
            spec_of({"kind": "phase", "table": table, "max_phase_error": 0.02}), progress=tried.append
        )
    assert 0 < sum("spreading the poles" in each for each in tried) <= 10


def test_auto_keeps_one_polynomial_where_the_poles_are_spread():
    spec = load_spec(EXAMPLES / "decimator.toml").replace(structure="auto")
    assert not quantise(design_filter(spec), spec.hardware).design.wiring


def test_one_polynomial_with_crowded_poles_gets_advice(caplog):
    with caplog.at_level(logging.WARNING):
        assert not design_filter(spec_of(elliptic(200, order=12), "gathering")).wiring
    assert 'structure = "cascade" would lower the error' in caplog.text


@pytest.mark.parametrize(("name", "cause"), [("complex_phase", "complex"), ("pair_example2", "fixed filter")])
def test_what_has_no_real_fixed_factors_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        load_spec(EXAMPLES / f"{name}.toml").replace(structure="cascade")


def test_a_cascade_is_no_worse_than_the_polynomials_global_optimum():
    f = np.linspace(0.3, 0.5, 60)
    table = np.column_stack([f, -6.5 * np.pi * f + 0.2 * np.sin(18 * f)]).tolist()
    keys = {"kind": "phase", "table": table, "order": 7}
    cascade, plain = (design_filter(spec_of(keys, each)).metrics for each in ("cascade", "gathering"))
    assert cascade["error"] <= 1.011 * plain["lower_bound"]
