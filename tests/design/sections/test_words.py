"""Quantisation of sections, and the programmes and derivatives under it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from by_scipy import designed
from scipy import optimize
from sections_by_scipy import lane_responses, mask_figures

from allpass.cli import sweep
from allpass.design import (
    Hardware,
    RequirementError,
    design_filter,
    evaluate,
    parse_spec,
    quantise,
    round_design,
)
from allpass.design.methods.sections.errors import SectionErrors
from allpass.design.methods.sections.programmes import furthest, lowest_peak
from allpass.design.rounding.digits import count_digits
from allpass.design.targets import Band, SectionTarget

KEYS = {"kind": "pair", "passband": 0.4, "stopband": 0.6, "attenuation_db": 65, "linear_phase": False}
LOW_PASS = {**KEYS, "passband": 0.2, "stopband": 0.35, "ripple_db": 0.2, "attenuation_db": 45}


def test_the_programmes_agree_with_scipys():
    rng = np.random.default_rng(0)
    slopes, errors, last = rng.normal(size=(5, 30, 4)), rng.uniform(-0.9, 0.9, (5, 30)), np.eye(4)[-1]
    steps, ends = lowest_peak(slopes, errors, 1e-6), furthest(slopes, errors, last, 1e-6)
    for rows, offsets, step, end in zip(slopes, errors, steps, ends, strict=True):
        both, sides, free = np.vstack([rows, -rows]), np.append(-offsets, offsets), {"bounds": (None, None)}
        least = optimize.linprog(np.eye(5)[-1], np.column_stack([both, -np.ones(60)]), sides, **free).fun
        assert np.abs(offsets + rows @ step).max() == pytest.approx(least, abs=1e-4)
        assert end[-1] == pytest.approx(-optimize.linprog(-last, both, 1 + sides, **free).fun, abs=1e-4)


@pytest.mark.parametrize("criterion", ["phase", "group-delay"])
def test_the_slopes_are_those_of_the_errors(criterion):
    design = designed(LOW_PASS)
    tuned = [replace(each, c=(each.c[0], (0.01,) * each.order)) for each in design.allpasses]
    design = replace(design, allpasses=tuple(tuned), tune_range=(-1.0, 1.0))
    band = Band(0.0, 0.5, 0.0, weight=2.0, stop_shift=0.1)
    errors = SectionErrors(design, SectionTarget((band,), criterion=criterion, free_delay=True))
    steps = 1e-7 * np.eye(len(errors.start))
    differences = (errors(errors.start + steps)[0] - errors(errors.start - steps)[0]).T / 2e-7
    assert np.abs(errors(errors.start[None])[1][0] - differences).max() < 1e-6 * np.abs(differences).max()


@pytest.mark.parametrize("keys", [KEYS, LOW_PASS], ids=["half-band", "low-pass"])
def test_the_fewest_bits_are_fewer_than_rounding_needs(keys):
    design = designed(keys)
    quantised = quantise(design)
    attenuation, ripple = mask_figures(quantised.design, keys)
    assert attenuation >= keys["attenuation_db"] and ripple <= keys.get("ripple_db", 1e-5)
    assert round_design(quantised.design, quantised.bits).allpasses == quantised.design.allpasses
    assert not evaluate(round_design(design, quantised.bits)).passed
    with pytest.raises(RequirementError, match=f"coefficient_bits = {quantised.bits} would do"):
        quantise(design, Hardware(coefficient_bits=quantised.bits - 1))


@pytest.mark.slow
def test_a_sweep_is_never_worse_with_more_bits_or_than_rounding(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        rows = sweep(
            parse_spec({"filter": KEYS}), tmp_path, coefficient_bits=range(1, 14), executor=executor
        ).rows
    errors = [row["error"] for row in rows]
    assert errors == sorted(errors, reverse=True) and rows[-1]["passed"] and not rows[0]["passed"]
    assert all(row["error"] <= row["rounded_error"] or not row["rounded_stable"] for row in rows)
    assert sum(row["error"] < 0.7 * row["rounded_error"] for row in rows) >= 3
    assert all(row["max_pole_radius"] < 1 for row in rows)


@pytest.mark.parametrize(
    "hardware", [{"multipliers": "shift-add"}, {"coefficient_bits": 8}], ids=["fewer adders", "short words"]
)
def test_a_higher_order_is_taken_where_it_pays(hardware):
    keys = {**KEYS, "attenuation_db": 70}
    spec = parse_spec({"filter": keys, "hardware": hardware})
    quantised = quantise(design_filter(spec), spec.hardware)
    assert (designed(keys).multipliers, quantised.design.multipliers) == (4, 5)
    assert mask_figures(quantised.design, keys)[0] >= 70
    assert count_digits(quantised.design, quantised.bits) <= 13 or "coefficient_bits" in hardware


def test_a_limit_on_the_poles_holds():
    radius = designed(LOW_PASS).metrics["max_pole_radius"] + 1e-4
    assert quantise(designed(LOW_PASS, max_pole_radius=radius)).design.metrics["max_pole_radius"] <= radius


def test_a_butterworth_filter_stays_one():
    design, f = designed(LOW_PASS, family="butterworth"), np.linspace(0.35, 1, 500)
    before, after = (np.abs(lane_responses(each, f)[0]) for each in (design, quantise(design).design))
    assert np.abs(after - before).max() <= 0.26 * 10 ** (-45 / 20)
