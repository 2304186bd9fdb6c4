"""Total delays and Thiran's all-pass against SciPy, and what is refused."""

import json
import math

import numpy as np
import pytest
from builds import allpass, write
from by_scipy import designed
from scipy import signal

from allpass.design import (
    InputError,
    RequirementError,
    design_filter,
    load_design,
    parse_spec,
    quantise,
    save_design,
)
from allpass.design.core.sized import size_words

KEYS = {"kind": "fractional-delay", "passband": 0.5}


@pytest.mark.parametrize(("delay", "order"), [(0.4, 1), (2.4, 3), (24.717, 5), (4000.5, 12)])
def test_thiran_is_the_closed_form_and_keeps_its_delay_when_quantised(delay, order):
    design = designed(KEYS, delay=delay, order=order, method="thiran")
    p = delay - design.line.shortest - order
    wanted = [
        (-1) ** n * math.comb(order, n) * math.prod((p + k) / (p + n + k) for k in range(order + 1))
        for n in range(1, order + 1)
    ]
    assert -1 < p < 0.5
    np.testing.assert_allclose(design.allpasses[0].c[0], wanted, rtol=1e-12)
    assert signal.group_delay(design.ba(), [1e-6])[1] == pytest.approx(delay, abs=1e-7)
    assert signal.group_delay(quantise(design).design.ba(), [1e-6])[1] == pytest.approx(delay, abs=1.001e-4)


def test_thiran_takes_the_lowest_order_that_meets_a_requirement():
    order = designed(KEYS, delay=9.3, method="thiran", max_phase_error=0.01).order
    assert designed(KEYS, delay=9.3, method="thiran", order=order - 1).metrics["max_phase_error"] > 0.01


def test_a_short_delay_gets_an_order_that_fits_it():
    design = designed(KEYS, delay=2.3, max_phase_error=0.003)
    w = np.linspace(0, np.pi / 2, 200)
    assert np.abs(np.angle(signal.freqz(*design.ba(), w)[1] * np.exp(2.3j * w))).max() <= 0.003


SIZE = "order = 3\ndegree = 2"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"delay = [9, 4]\n{SIZE}", "the ends cross"),
        ("delay = [0, 64]\nmax_phase_error = 0.01", "such as delay = [8, 72]"),
        ("delay = [1, 64]\nmax_phase_error = 0.005", "takes order 4, and an all-pass"),
        (f"delay = [1, 64]\n{SIZE}", "delay = [3, 66]"),
        ("delay = -2\norder = 1", "too short"),
        ("delay = 4096.5\norder = 2", "the limit is 4096"),
        (f"delay = [4, 9]\nrange = [0, 1]\n{SIZE}", "keep one"),
        (f"range = [0, 4096]\n{SIZE}", "write delay = [0, 4096]"),
        (f'delay = [4, 9]\nmethod = "thiran"\n{SIZE}', "makes a fixed delay"),
        (
            "delay = [8, 64]\nmax_phase_error = 0.005\n[hardware]\ntune_bits = 12",
            "tune_bits = 12 is too small",
        ),
        ("delay = [8, 4096]\nmax_phase_error = 1e-4", "24 is the most"),
        ("delay = 7.5\norder = 2\n[hardware]\nglide = true", "glide is for"),
        (f"delay = [4, 9]\n{SIZE}\n[hardware]\nglide = true\nlook_ahead = 2", "cannot glide"),
    ],
)
def test_a_bad_delay_exits_2_with_its_cure(keys, words, tmp_path):
    spec = write(tmp_path / "bad.toml", f'[filter]\nkind = "fractional-delay"\npassband = 0.5\n{keys}')
    result = allpass("build", spec, "-o", tmp_path / "out", "--no-verify", status=2)
    assert words in " ".join(result.stderr.split())


def test_a_range_that_looks_like_a_total_names_delay(caplog):
    with pytest.raises(RequirementError, match=r"write delay = 24\.717"):
        designed(KEYS, range=[24.717, 24.717], order=4)
    caplog.clear()
    assert designed(KEYS, range=[2.3, 2.3], order=8, passband=0.2).delay == pytest.approx(10.3)
    assert "write delay = 2.3" in caplog.text


@pytest.mark.slow
def test_a_code_that_is_coarser_than_the_design_allowed_for_is_refused():
    spec = parse_spec({"filter": {**KEYS, "delay": [8, 64], "max_phase_error": 0.005}})
    quantised = quantise(designed(spec.filter.as_json()))
    with pytest.raises(InputError, match="tune_bits = 16 is too small"):
        size_words(quantised.design, quantised.bits, spec.replace(tune_bits=16).hardware)
    # That width does for a design that knows of it.
    assert quantise(design_filter(spec.replace(tune_bits=16))).design.line.step == 2**-8


@pytest.mark.parametrize("line", [None, {"shortest": 2, "longest": 6}, {"step": 0.3}])
def test_a_stored_line_must_be_that_of_the_keys(line, tmp_path):
    design, path = designed(KEYS, delay=[4, 9], order=3, degree=1), tmp_path / "design.json"
    save_design(design, path)
    assert load_design(path) == design
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"line": line and stored["line"] | line}))
    with pytest.raises(InputError, match="line does not fit"):
        load_design(path)
