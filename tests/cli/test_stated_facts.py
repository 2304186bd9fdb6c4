"""What the Verilog's header and the report say of a core is true of it."""

import re
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import butter, lfilter
from spec_lines import built

from allpass.cli.report import render_report
from allpass.design.kinds import keys_of
from allpass.design.plots.curves import Curves
from allpass.hdl.printing.header import header
from allpass.sim import Model

B, A = (each.tolist() for each in butter(3, 0.3, "highpass"))
TUNABLE = "pair; passband = 0.3; stopband = 0.5; tuning = 0.02; order = 3; degree = 1"
SPECS = {
    "polynomial": TUNABLE,
    "reflection": f"{TUNABLE}; linear_phase = false",
    "splitter": "hilbert; band = [0.05, 0.3]; order = 3; linear_phase = false",
    "band-pass": "multiband; passbands = [[0.4, 0.6]]; stopbands = [[0, 0.2], [0.8, 1]]; order = 4",
    "own high-pass": f"pair; b = {B}; a = {A}",
    "given": "fractional-delay; passband = 0.3; range = [0.3, 0.3]; coefficients = [[-0.13]]",
    "crossover": "crossover; frequency = 0.1",
    "notch": "notch; sample_rate = 1e6; frequency = 5000; width = 2",
}


@cache
def core_named(name):
    return built(SPECS[name])


@cache
def page_named(name):
    return render_report(core_named(name).design, core_named(name))


def by_the_header(core, x, mu):
    """Each lane's output, from the header's equations and the stored c_pn alone."""
    text = header(core)
    stored = iter(core.design.allpasses)
    branches = {}
    for name in "AR":
        found = re.search(rf"\b{name} = (-?)([^,\n]*)", text)
        sign, factors = (found[1], found[2].split()) if found else ("", ["A1"])
        y = -x if sign else x
        for factor in factors:
            if factor.startswith("z^-"):
                y = np.pad(y, (int(factor[3:]), 0))[: len(x)]
            elif factor != "1":
                a = np.append(1, np.polynomial.polynomial.polyval(mu, next(stored).matrix))
                if "k_1 (1 + k_2) z^-1" in text and len(a) == 3:
                    a[1] *= 1 + a[2]
                y = lfilter(a[::-1], a, y)
        branches[name] = y
    r, a = branches["R"], branches["A"]
    mixes = {"(R + A) / 2": (r + a) / 2, "(R - A) / 2": (r - a) / 2, "R": r, "A": a}
    return np.transpose([mixes[re.search(rf"{lane} = ([^,\n]*)", text)[1]] for lane in core.design.lanes])


@pytest.mark.parametrize("name", ["polynomial", "reflection", "splitter", "band-pass", "own high-pass"])
def test_the_headers_equations_give_the_cores_output(name):
    core = core_named(name)
    x = np.random.default_rng(0).integers(-5000, 5000, 200)
    code = core.code_range[1]
    output = Model(core).process(x, code if core.tunable else None).data
    assert np.abs(output - by_the_header(core, x, code / 2**core.tune_fraction_bits)).max() < 1
    assert ("a_n = sum_p c_pn mu^p" in header(core)) == (name != "reflection")


@pytest.mark.parametrize("name", SPECS)
def test_a_method_or_a_family_is_named_only_if_it_had_a_part(name):
    for text in header(core_named(name)), page_named(name):
        assert ("minimax" in text) == (name in ("polynomial", "band-pass"))
        assert ("elliptic" in text) == (name == "reflection")


@pytest.mark.parametrize("name", SPECS)
def test_every_error_has_a_unit(name):
    in_header = re.findall(r"error\w* = \S+(.*)", header(core_named(name)))
    rows = re.findall(r"<tr><td>[^<]*rror[^<]*</td>.*?>([^<>]+)</td></tr>", page_named(name))
    assert in_header and all(in_header)
    assert all(" " in figure for figure in rows)


def test_a_pole_near_the_circle_is_not_rounded_onto_it():
    core = core_named("notch")
    radii = re.findall(r"max_pole_radius = (\S+)", header(core))
    radii += re.findall(r"beyond radius ([\d.]+)\.", page_named("notch"))
    assert len(radii) == 2
    assert all(core.guarantees.max_pole_radius <= float(each) < 1 for each in radii)


def test_a_notch_plots_the_delay_of_its_notch_lane():
    design = core_named("notch").design
    (panel,) = (
        each
        for each in Curves(keys_of(design), design.graph, design.metrics).at(0.0)
        if each.title == "Group delay"
    )
    frequency, delay = panel.curves["notch"]
    np.testing.assert_allclose(delay, design.group_delay(frequency, lane="notch"), rtol=1e-4)


def test_the_delay_of_your_own_high_pass_is_that_of_the_high_lane():
    assert "group delay of the high lane" in page_named("own high-pass")


def test_a_slew_limit_is_never_rounded_to_zero_or_upwards():
    core = core_named("polynomial")
    slow = replace(core, guarantees=replace(core.guarantees, max_slew_codes=0.004567))
    assert "at most 0.00456 a sample" in header(slow)


def run_of(core, passed=True, **more):
    guarantees = {"passed": passed, "figures": asdict(core.guarantees)}
    return {"passed": passed, "checks": {"model": {"passed": True}, "guarantees": guarantees}, **more}


def test_guarantees_are_shown_as_verification_left_them():
    core = core_named("crossover")
    edited = replace(core, guarantees=replace(core.guarantees, output_gain=77.0))
    confirmed = render_report(None, core, verification=run_of(core))
    assert ">PASS<" in confirmed and "unchecked" not in confirmed
    changed_since = render_report(None, edited, verification=run_of(core))
    assert ">PASS so far<" in changed_since and "unchecked" in changed_since
    refuted = render_report(None, edited, verification=run_of(edited, False, failure={"reason": "too high"}))
    assert ">FAIL<" in refuted and "too high" in refuted and "77 times" not in refuted


def test_warnings_reach_the_page():
    core = core_named("crossover")
    short = render_report(None, core, verification=run_of(core, warnings=["The long run is short."]))
    assert ">PASS<" in short and short.count("The long run is short.") == 2
    assert ">WARNING<" in render_report(None, core, verification=run_of(core), warnings=["it was edited"])
