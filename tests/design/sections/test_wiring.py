"""A design in sections gives SciPy's forms, is measured and is stored, section by section."""

import json
from dataclasses import replace

import numpy as np
import pytest
from by_scipy import designed
from scipy import signal
from sections_by_scipy import dense, lane_responses, mask_figures

from allpass.design import (
    InputError,
    design_filter,
    evaluate,
    load_design,
    parse_spec,
    round_design,
    save_design,
)

PAIR = {"kind": "pair", "attenuation_db": 80, "linear_phase": False}
SPECS = {
    "poles 1e-4 from the circle": ({**PAIR, "passband": 0.002, "stopband": 0.0022, "ripple_db": 0.1}, {}),
    "half-band": ({**PAIR, "passband": 0.45, "stopband": 0.55}, {}),
    "butterworth": ({**PAIR, "passband": 0.01, "stopband": 0.03, "family": "butterworth"}, {}),
    "splitter": ({"kind": "hilbert", "band": [0.001, 0.3], "order": 10, "linear_phase": False}, {}),
    "chain": ({**PAIR, "passband": 0.1, "stopband": 0.15}, {"rate": "interpolate", "factor": 8}),
}


def design_named(name):
    return design_filter(parse_spec(dict(zip(("filter", "hardware"), SPECS[name], strict=True))))


@pytest.mark.parametrize("name", SPECS)
def test_the_forms_agree_with_the_sections(name):
    design, f = design_named(name), np.append(np.geomspace(1e-4, 1, 2000), dense(0.002, 0.0022, 500))
    for lane, wanted in zip(design.lanes, lane_responses(design, f), strict=False):
        assert np.abs(design.frequency_response(f, lane=lane) - wanted).max() < 1e-8
        assert np.abs(signal.freqz_zpk(*design.zpk(lane=lane), np.pi * f)[1] - wanted).max() < 1e-6
        assert np.abs(signal.sosfreqz(design.sos(lane=lane), np.pi * f)[1] - wanted).max() < 1e-6
    f, step = np.linspace(0.0005, 0.0015, 5), 1e-8
    turn = np.angle(lane_responses(design, f - step)[0] / lane_responses(design, f + step)[0])
    assert design.group_delay(f) == pytest.approx(turn / (2 * np.pi * step), rel=1e-4)


@pytest.mark.parametrize("name", ["half-band", "chain"])
def test_one_ratio_serves_where_the_poles_do_not_crowd(name):
    design, f = design_named(name), np.linspace(0, 1, 500)
    assert np.abs(signal.freqz(*design.ba(), np.pi * f)[1] - lane_responses(design, f)[0]).max() < 1e-8


def test_the_peak_is_found_beside_poles_that_nearly_touch_the_circle():
    name = "poles 1e-4 from the circle"
    design = round_design(design_named(name), 26)
    assert 1 - design.metrics["max_pole_radius"] < 1e-4
    attenuation, ripple = mask_figures(design, SPECS[name][0])
    assert design.metrics["attenuation_db"] == pytest.approx(attenuation, abs=0.001)
    assert design.metrics["ripple_db"] == pytest.approx(ripple, rel=0.001)


def test_a_cascade_beside_a_delay_is_measured_as_the_one_all_pass_is():
    design = designed({"kind": "pair", "passband": 0.3, "stopband": 0.5, "order": 7})
    own, reference = design.branches
    rows = signal.tf2sos([1], own.sections[0].denominator())[:, 4:]
    sections = tuple(own.sections[0].from_array(np.trim_zeros(row, "b")) for row in rows)
    cascade = design.with_stages([(replace(own, sections=sections), reference)])
    assert cascade.order == 7 and len(cascade.allpasses) == 4
    assert evaluate(cascade).metrics == pytest.approx(evaluate(design).metrics, rel=1e-5)


def test_only_a_design_that_needs_it_is_stored_as_format_2(tmp_path):
    path, keys = tmp_path / "design.json", {"kind": "hilbert", "band": [0.2, 0.8], "order": 5}
    designs = [
        designed(keys, linear_phase=True),
        designed(keys, image_rejection_db=20),
        design_named("chain"),
    ]
    for design, number in zip(designs, (1, 2, 2), strict=True):
        save_design(design, path)
        stored = json.loads(path.read_text())
        assert stored["format"] == number and ("wiring" in stored) == (number == 2)
        assert load_design(path) == design


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.pop("wiring"),
        lambda data: data["wiring"].pop(),
        lambda data: data["wiring"][0][0].update(sign=0),
        lambda data: data["wiring"][0][0].update(delay=data["wiring"][0][1]["delay"]),
        lambda data: data["wiring"][1][1].pop("delay"),
        lambda data: data["wiring"][1][0].pop("sign"),
        lambda data: data["allpasses"][0].update(c=[[0.5, 0.25]]),
    ],
)
def test_damaged_wiring_is_refused(damage, tmp_path):
    path = tmp_path / "design.json"
    save_design(design_named("chain"), path)
    data = json.loads(path.read_text())
    damage(data)
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match="is damaged"):
        load_design(path)
