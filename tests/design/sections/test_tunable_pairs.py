"""Tunable pairs with free phase, measured by SciPy on the bit-accurate impulse response."""

import numpy as np
import pytest
from builds import example_core
from by_scipy import designed
from scipy import signal
from sections_by_scipy import held_lanes

from allpass.design import InputError, RequirementError, design_filter, parse_spec, quantise, round_design
from allpass.hdl import make_core
from allpass.sim import Model

IMPULSE = 2**23 - 1


def pair(passband, stopband, tuning, **more):
    edges = {"passband": passband, "stopband": stopband, "tuning": tuning}
    return {"kind": "pair", **edges, "linear_phase": False, **more}


def core_for(keys, **hardware):
    spec = parse_spec({"filter": keys, "hardware": {"data_bits": 24, "tune_bits": 8, **hardware}})
    quantised = quantise(design_filter(spec), spec.hardware)
    return make_core(quantised.design, quantised.bits, spec.hardware)


def leakages(keys, mu, lanes):
    """The low lane's peak gain in its stopband, and the high lane's in the passband."""
    shift = keys["tuning"] * mu
    bands = (keys["stopband"] + shift, 1), (0, keys["passband"] + shift)
    return [
        np.abs(signal.freqz(taps, worN=np.linspace(*band, 400), fs=2)[1]).max()
        for taps, band in zip(lanes.T, bands, strict=True)
    ]


def assert_meets_its_mask(core, keys):
    impulse = np.eye(1, int(20 / (1 - core.guarantees.max_pole_radius)) + 20, dtype=int)[0]
    low, high = core.code_range
    stop, through = np.max(
        [
            leakages(keys, code / high, Model(core).process(IMPULSE * impulse, code).data / IMPULSE)
            for code in range(low, high + 1, 2)
        ],
        axis=0,
    )
    assert -20 * np.log10(stop) >= keys["attenuation_db"]
    assert -20 * np.log10(stop) == pytest.approx(core.design.metrics["attenuation_db"], abs=1)
    if "ripple_db" in keys:
        assert -10 * np.log10(1 - through**2) <= keys["ripple_db"]
    else:
        assert -20 * np.log10(through) >= keys["attenuation_db"]


def test_the_example_takes_nine_multipliers_and_every_code_is_stable_and_meets_the_mask():
    core = example_core("tunable_sections")
    assert core.design.multipliers <= 9
    low, high = core.code_range
    for code in range(low, high + 1):
        lanes = held_lanes(core.design, code / high, signal.unit_impulse(200))
        assert code % 16 or max(leakages(core.design.filter, code / high, lanes)) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("edges", "multipliers"), [((0.45, 0.55, 0.05), 7), ((0.3, 0.5, 0.1), 9)])
def test_the_first_papers_masks(edges, multipliers):
    core = core_for(keys := pair(*edges, attenuation_db=40))
    assert core.design.multipliers <= multipliers
    assert_meets_its_mask(core, keys)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_random_specs(seed):
    rng = np.random.default_rng(seed)
    passband, width = rng.uniform(0.2, 0.45), rng.uniform(0.2, 0.35)
    ripple = {"ripple_db": rng.uniform(0.1, 1)} if seed % 2 else {}
    attenuation_db = rng.uniform(20, 30) + 15 * bool(ripple)
    keys = pair(passband, passband + width, rng.uniform(-0.12, 0.12), attenuation_db=attenuation_db, **ripple)
    assert_meets_its_mask(core_for(keys), keys)


def test_a_given_size_is_not_pruned_and_rounding_keeps_the_sections():
    design = designed(keys := pair(0.2, 0.5, 0.08, order=5, degree=2, max_pole_radius=0.8))
    assert (design.order, design.degree, design.multipliers) == (5, 2, 15)
    assert design.metrics["max_pole_radius"] <= 0.8
    for each in design, round_design(design, 20):
        lanes = ((mu, held_lanes(each, mu, signal.unit_impulse(200))) for mu in np.linspace(-1, 1, 41))
        worst = max(max(leakages(keys, *at)) for at in lanes)
        assert -20 * np.log10(worst) == pytest.approx(design.metrics["attenuation_db"], abs=0.02)


def test_the_loosest_mask_still_gives_a_core():
    core = core_for(keys := pair(0.2, 0.8, 0.05, attenuation_db=8))
    assert core.design.multipliers == 1
    assert_meets_its_mask(core, keys)


def test_refusals_name_the_cure():
    with pytest.raises(RequirementError, match=r"reaches .*; order = 5, degree = 1 would do"):
        designed(pair(0.2, 0.5, 0.05, order=3, degree=1, attenuation_db=32))
    with pytest.raises(InputError, match="is for fixed filters"):
        designed(pair(0.2, 0.5, 0.05, attenuation_db=30, family="butterworth"))
