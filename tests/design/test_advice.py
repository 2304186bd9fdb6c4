"""What a spec with linear phase is told about free phase, and the searches that must end early."""

import logging
import re

import numpy as np
import pytest
from by_scipy import attenuation, designed
from scipy import signal

from allpass.cli.console import Session
from allpass.design import RequirementError, design_filter, parse_spec
from allpass.design.methods import minimax

HALF_BAND = {"kind": "pair", "passband": 0.45, "stopband": 0.55}


def trials(keys):
    """The error of a spec that is out of reach, and the sizes that were tried for it."""
    steps = []
    with pytest.raises(RequirementError, match="ease the spec") as raised:
        design_filter(parse_spec({"filter": keys}), progress=steps.append)
    sizes = re.findall(r"trying order (\d+), degree (\d+)", "\n".join(steps))
    return str(raised.value), [(int(order), int(degree)) for order, degree in sizes]


def test_a_dear_spec_names_its_twin(caplog):
    with caplog.at_level(logging.INFO, "allpass"):
        linear = designed(HALF_BAND, attenuation_db=80)
    twin = designed(HALF_BAND, attenuation_db=80, linear_phase=False)
    assert linear.multipliers > 2 * twin.multipliers
    assert f"linear_phase = false would take {twin.multipliers} multipliers" in caplog.text


def test_a_cheap_spec_is_left_alone(caplog):
    with caplog.at_level(logging.INFO, "allpass"):
        designed(HALF_BAND, passband=0.2, stopband=0.8, attenuation_db=30)
    assert not caplog.text


def test_an_order_that_falls_short_names_the_twin_too():
    keys = {"kind": "pair", "passband": 0.3, "stopband": 0.38, "ripple_db": 0.1, "attenuation_db": 40}
    order = signal.ellipord(0.3, 0.38, 0.1, 40)[0] | 1
    with pytest.raises(RequirementError, match=f"would do. .*linear_phase = false.* at order {order},"):
        designed(keys, order=6)


def test_a_hopeless_lopsided_band_skips_its_own_search():
    keys = {"kind": "hilbert", "band": [0.001, 0.9], "image_rejection_db": 60}
    message, sizes = trials(keys)
    assert f"would take {designed(keys, linear_phase=False).multipliers} multipliers" in message
    assert sizes.count((256, 0)) == 1 and "order = 256 reaches" in message


def test_a_lopsided_band_costs_no_more_than_its_mirrored_one():
    keys = {"kind": "hilbert", "max_phase_error": 0.02}
    design = designed(keys, band=[0.08, 0.6])
    assert design.multipliers <= designed(keys, band=[0.08, 0.92]).multipliers
    w = np.pi * np.linspace(0.08, 0.6, 2000)
    direct, turned = (signal.freqz(*design.ba(lane=lane), w)[1] for lane in (0, 1))
    assert np.abs(np.angle(1j * turned / direct)).max() <= 0.02
    assert design.filter["band"] == [0.08, 0.6]


def test_a_papers_method_designs_a_lopsided_band_itself():
    design = designed({"kind": "hilbert", "band": [0.125, 0.375], "max_phase_error": 0.06}, method="remez")
    assert design.order == design.multipliers == 3


def test_a_range_that_no_degree_can_tune_is_refused_without_a_trial():
    keys = {"kind": "pair", "passband": 0.45, "stopband": 0.55, "tuning": 0.4, "attenuation_db": 130}
    message, sizes = trials(keys)
    assert re.search("no order can tune this far with a degree below 1[12]", message) and not sizes
    assert "linear_phase = false would take about order" in message


@pytest.mark.parametrize(("tuning", "order", "degree"), [(0.25, 12, 1), (0.25, 12, 2), (0.3, 8, 3)])
def test_the_least_degree_never_rules_out_a_filter_that_exists(tuning, order, degree):
    keys = {"kind": "pair", "passband": 0.35, "stopband": 0.65, "tuning": tuning}
    reached = attenuation(designed(keys, order=order, degree=degree), keys)
    spec = parse_spec({"filter": {**keys, "attenuation_db": float(reached)}})
    assert spec.filter.least_degree <= degree
    assert spec.replace(attenuation_db=4 * float(reached)).filter.least_degree > degree


def test_a_level_is_exceeded_only_below_the_optimum():
    keys = parse_spec({"filter": {**HALF_BAND, "tuning": 0.05, "order": 8, "degree": 2}}).filter
    (target,) = keys.problems(8, 2)[0].targets
    optimum = minimax.solve(target).error
    assert minimax.exceeds(target, 0.9 * optimum) and not minimax.exceeds(target, 1.01 * optimum)


def test_a_log_gets_a_line_a_step(capsys):
    messages, output = [], Session(as_json=False, spinner=None)
    keys = {"kind": "pair", "passband": 0.2, "stopband": 0.6, "tuning": 0.08, "attenuation_db": 30}
    design_filter(parse_spec({"filter": keys}), progress=messages.append)
    for message in messages:
        output.progress(message)
    lines = capsys.readouterr().err.splitlines()
    assert 2 <= len(lines) <= 10 < len(messages) / 3
