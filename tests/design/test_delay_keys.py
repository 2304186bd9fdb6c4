"""A fractional delay as a time, with the least RMS error, and with a range that strains its tuning code."""

import re

import numpy as np
import pytest
from builds import allpass, core_from, write
from by_scipy import delay_figures, designed, pole_radius
from pytest import approx

from allpass.design import InputError, design_filter, load_core, parse_spec, quantise
from allpass.design.kinds.rms_delay import audited_rms

DELAY = {"kind": "fractional-delay", "passband": 0.6}
RMS = {**DELAY, "criterion": "rms-delay"}
AUDIO = {"kind": "fractional-delay", "sample_rate": "48 kHz", "passband": "8 kHz", "order": 3}


def spec_of(keys, **more):
    return parse_spec({"filter": keys}).replace(**more)


def core_of(spec):
    return core_from(spec, quantise(design_filter(spec), spec.hardware))


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("2.5 ms", 120),
        ("0.01s", 480),
        ("2,5 MS", 120),
        ("100 us", 4.8),
        ("100 \u00b5s", 4.8),
        ("100 \u03bcs", 4.8),
        ("1e5 ns", 4.8),
        ("10.5 samples", 10.5),
        ("10.5", 10.5),
        (["100 us", "1 ms"], [4.8, 48]),
        ([5, "1 ms"], [5, 48]),
    ],
    ids=ascii,
)
def test_a_delay_with_a_unit_is_the_same_spec_as_its_samples(text, samples):
    keys = {**AUDIO, "degree": 2} if isinstance(text, list) else AUDIO
    timed, plain = (spec_of({**keys, "delay": each}).filter for each in (text, samples))
    assert timed == plain and timed.as_json() == plain.as_json()


def test_a_time_stays_that_time_at_another_sample_rate():
    assert spec_of({**AUDIO, "delay": "2.5 ms"}, sample_rate=96000).filter.delay == 240


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({**DELAY, "order": 3, "delay": "2.5 ms"}, "needs sample_rate"),
        ({**AUDIO, "delay": "2.5 kHz"}, "the units are"),
        ({**AUDIO, "delay": "1,000 us"}, "thousands or decimals"),
        ({**AUDIO, "delay": "1e999 s"}, "finite"),
        ({**AUDIO, "delay": "1 s"}, "the limit is 4096"),
    ],
)
def test_a_bad_time_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        spec_of(keys)


@pytest.mark.parametrize(("span", "percent"), [([-0.5, 0.5], 0.103), ([-0.65, 0.35], 0.0353)])
def test_the_least_rms_error_beats_the_papers(span, percent):
    design = designed(RMS, passband=0.9, order=35, degree=5, range=span)
    assert delay_figures(design, design.filter)[0] <= percent
    assert pole_radius(design) < 1


@pytest.mark.parametrize("keys", [{"degree": 2}, {"delay": 9.3}, {"degree": 2, "delay": [8, 40]}], ids=str)
def test_the_rms_error_is_least_is_stated_and_survives_quantisation(keys):
    design = designed(RMS | keys, order=4)
    rms = design.metrics["rms_delay_error"]
    fraction = design.fraction
    size = np.sqrt(np.mean(np.linspace(*fraction.tune_range, 101) ** 2))
    assert rms == approx(delay_figures(fraction, RMS)[0] / 100 * size, rel=0.04)
    assert rms == approx(audited_rms(fraction.graph, RMS["passband"], 1.0), rel=1e-3)
    for method in ("minimax", "least-squares"):
        other = designed(DELAY | keys, order=4, criterion="group-delay", method=method)
        assert rms < audited_rms(other.fraction.graph, RMS["passband"], 1.0)
    assert quantise(design).design.metrics["rms_delay_error"] <= 1.01 * rms


@pytest.mark.slow
@pytest.mark.parametrize("key", ["max_delay_error", "max_phase_error", "max_pole_radius"])
def test_the_least_rms_error_keeps_a_limit_that_binds(key):
    free = designed(RMS, order=6, degree=3).metrics
    limit = 0.9 * free[key]
    held = quantise(designed(RMS, order=6, degree=3, **{key: limit})).design.metrics
    assert held[key] <= limit and held["rms_delay_error"] > free["rms_delay_error"]


def test_the_size_for_the_least_rms_error_is_searched():
    design = designed(RMS, delay=12.4, max_delay_error=1e-3)
    shorter = designed(RMS, delay=12.4, max_delay_error=1e-3, order=design.order - 1, check=False)
    assert design.metrics["max_delay_error"] <= 1e-3 < shorter.metrics["max_delay_error"]


@pytest.mark.parametrize("method", ["minimax", "two-step", "remez", "socp", "reweighted", "thiran"])
def test_a_method_for_another_error_is_refused(method):
    with pytest.raises(InputError, match='use method = "least-squares"'):
        spec_of({**RMS, "order": 3, "delay": 3.3, "method": method})
    assert spec_of({**RMS, "order": 3, "delay": 3.3, "method": "least-squares"})


@pytest.mark.slow
def test_the_rms_error_reaches_the_report(tmp_path):
    keys = 'kind = "fractional-delay"\npassband = 0.6\ndelay = 7.3\norder = 3\ncriterion = "rms-delay"'
    allpass("build", write(tmp_path / "rms.toml", f"[filter]\n{keys}"), "-o", tmp_path / "out", "--no-verify")
    assert load_core(tmp_path / "out").design.metrics["rms_delay_error"] > 0
    assert "RMS group-delay error" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("structure", ["gathering", "direct"])
def test_a_narrow_range_gets_a_wider_code(structure):
    core = core_of(spec_of({**DELAY, "range": [0.3, 0.3001], "order": 2, "degree": 1}, structure=structure))
    low, high = np.ldexp(core.code_range, -core.tune_fraction_bits)
    assert 0.3 <= low < high <= 0.3001


@pytest.mark.parametrize(
    ("keys", "fixed"),
    [({"range": [0.3, 0.3 + 1e-9]}, [0.3, 0.3]), ({"delay": [4000.3, 4000.3001]}, 4000.3)],
    ids=["range", "delay"],
)
def test_a_range_that_no_code_can_tune_is_named(keys, fixed):
    (key,) = keys
    spec = spec_of({**DELAY, **keys, "order": 2, "degree": 1})
    with pytest.raises(InputError, match=f"{key} = .* is too narrow to tune") as caught:
        core_of(spec)
    assert "tune_bits" not in str(caught.value) and f"write {key} = {fixed}" in str(caught.value)
    assert not core_of(spec.replace(degree=None, **{key: fixed})).tunable


@pytest.mark.slow
def test_a_delay_too_long_for_its_accuracy_names_two_cures_that_work():
    spec = spec_of({**DELAY, "passband": 0.2, "delay": [10, 4000], "max_delay_error": 1e-4})
    with pytest.raises(InputError, match="is too long for max_delay_error") as caught:
        design_filter(spec)
    assert "tune_bits" not in str(caught.value)
    eased, longest = re.search(
        r"Use max_delay_error = (\S+), or delay = \[10, (\d+)\]", str(caught.value)
    ).groups()
    for cure in ({"max_delay_error": float(eased)}, {"delay": [10, int(longest)]}):
        assert core_of(spec.replace(order=5, degree=4, **cure)).tune_bits == 24
