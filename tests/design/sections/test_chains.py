"""Chains of half-band stages, measured as the one filter that they equal."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from sections_by_scipy import mask_figures

from allpass.design import AllPass, InputError, design_filter, evaluate, parse_spec, quantise

KEYS = {"kind": "pair", "passband": 0.1, "stopband": 0.15, "attenuation_db": 70, "linear_phase": False}


def chain_spec(hardware=(), **keys):
    return parse_spec(
        {"filter": KEYS | keys, "hardware": {"rate": "decimate", "factor": 8, **dict(hardware)}}
    )


def half_band_coefficients(edge, attenuation):
    ripple = -10 / np.log(10) * np.log1p(-(10 ** (-attenuation / 10)))
    return max(signal.ellipord(edge, 1 - edge, ripple, attenuation)[0] // 2, 1)


def stage_sizes(design):
    return [sum(each.multipliers for branch in stage for each in branch.sections) for stage in design.stages]


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_meets_the_whole_mask_with_no_spare_coefficient(seed):
    rng, stages = np.random.default_rng(seed), (2, 3, 4, 5, 8)[seed]
    factor, share, attenuation = 2**stages, rng.uniform(0.5, 0.9), rng.uniform(50, 90)
    keys = {"passband": share / factor, "stopband": (2 - share) / factor, "attenuation_db": attenuation}
    design = design_filter(chain_spec({"factor": factor}, **keys))
    assert design.lanes == ("low",) and design.factor == factor
    # A stage must remove the image of the passband, and need not remove more than that of the transition too.
    *earlier, last = stage_sizes(design)
    assert last == half_band_coefficients(share / 2, attenuation)
    for index, size in enumerate(earlier):
        least, most = (half_band_coefficients(keys[edge] * 2**index, attenuation) for edge in list(keys)[:2])
        assert least <= size <= most
    quantised = quantise(design).design
    reached = mask_figures(quantised, keys, 60001)[0]
    assert (
        attenuation
        <= quantised.metrics["attenuation_db"]
        <= reached
        < quantised.metrics["attenuation_db"] + 0.1
    )


def test_an_earlier_stage_counts_on_the_later_ones():
    design = design_filter(chain_spec({"factor": 4}, passband=0.125, stopband=0.375, attenuation_db=80))
    assert stage_sizes(design)[0] < half_band_coefficients(0.375, 80)


@pytest.mark.parametrize(
    "keys",
    [
        {"linear_phase": True, "attenuation_db": 50},
        {"family": "butterworth", "passband": 0.06, "stopband": 0.19},
        {"passband": 0.05, "attenuation_db": 40, "ripple_db": 1e-6},
        {"stopband": 0.4},
    ],
    ids=str,
)
def test_other_chains_meet_their_masks(keys):
    design, keys = quantise(design_filter(chain_spec(**keys))).design, KEYS | keys
    attenuation, ripple = mask_figures(design, keys)
    assert attenuation >= keys["attenuation_db"] and ripple <= keys.get("ripple_db", 1e-3)
    assert design.metrics["ripple_db"] == pytest.approx(ripple, rel=0.01)
    if keys["linear_phase"]:
        assert np.abs(design.group_delay(np.linspace(0, 0.09, 50)) / design.delay - 1).max() < 0.02


def test_a_fault_in_the_first_stage_shows_in_a_band_that_aliases():
    design = design_filter(chain_spec())
    first = AllPass.from_array(design.allpasses[0].matrix * 1.01)
    damaged = replace(design, allpasses=(first, *design.allpasses[1:]))
    assert not evaluate(damaged).passed
    assert evaluate(damaged).metrics["attenuation_db"] == pytest.approx(
        mask_figures(damaged, KEYS)[0], abs=0.01
    )


@pytest.mark.parametrize(
    ("hardware", "keys", "message"),
    [
        ({"factor": 12}, {}, "power of two; use 8 or 16"),
        ({"factor": 512}, {}, "at most 256"),
        ({"rate": "same"}, {}, 'add rate = "decimate"'),
        ({"rate": "interpolate", "input_bands": 2}, {}, "needs factor = 2"),
        ({}, {"stopband": 0.125}, r"centred on 0\.125.*one edge on each side"),
        ({}, {"order": 9}, "leave out order"),
        ({}, {"attenuation_db": None, "ripple_db": 0.1}, "attenuation_db; add that key"),
        ({}, {"family": "chebyshev2"}, "never is"),
        ({"factor": 2}, {}, r"passband \+ stopband is 1"),
    ],
)
def test_a_mistake_is_named_with_its_cure(hardware, keys, message):
    with pytest.raises(InputError, match=message):
        chain_spec(hardware, **keys)
