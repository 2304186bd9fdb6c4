"""Coefficients that the user brings, and the warnings for a result that is not the filter asked for."""

import re

import numpy as np
import pytest
from builds import allpass, write

from allpass.design import RequirementError, design_filter, parse_spec, round_design
from allpass.design.doubts import doubts

THIRAN = [0.5294, -0.04813, 0.004159]
DELAY = {"kind": "fractional-delay", "passband": 0.3, "range": [-0.6, -0.6]}
PAIR = {"kind": "pair", "passband": 0.3, "stopband": 0.7}
F = np.geomspace(0.002, 0.8, 40)
FIRST_ORDER = -2 * np.arctan(3 * np.tan(np.pi * F / 2))


def designed(keys, **more):
    return design_filter(parse_spec({"filter": {**keys, **more}}))


@pytest.mark.parametrize(
    ("values", "keys", "expected"),
    [
        ([1, *THIRAN], {}, [THIRAN]),
        ([1, *THIRAN], {"order": 3}, [THIRAN]),
        ([1, *THIRAN], {"order": 4}, [[1, *THIRAN]]),
        ([[1, 0, 0], [0, -0.7, 0.1]], {"range": [-0.5, 0.5]}, [[0, 0], [-0.7, 0.1]]),
        ([[-0.7, 0.1]], {"range": [-0.5, 0.5]}, [[0, 0], [-0.7, 0.1]]),
        ([[0, -0.7], [0, 0.1], [0, 0.2]], {"range": [-0.5, 0.5], "order": 3}, [[0, 0, 0], [-0.7, 0.1, 0.2]]),
    ],
)
def test_inline_values_and_files_follow_the_same_rules(tmp_path, values, keys, expected):
    np.savetxt(tmp_path / "c.txt", np.atleast_2d(values))
    for given in (values, tmp_path / "c.txt"):
        spec = parse_spec({"filter": {**DELAY, **keys, "coefficients": given}})
        assert spec.filter.coefficients[0].matrix.tolist() == expected
        assert spec.replace(name="again").filter == spec.filter


def test_inline_rows_are_powers_unless_the_keys_say_otherwise():
    rows = [[0, 0], [-0.7, 0.1], [0.3, 0.05]]
    assert designed(DELAY, range=[-0.5, 0.5], coefficients=rows).allpasses[0].matrix.tolist() == rows


def test_two_allpasses_need_no_delay(tmp_path):
    original = designed(PAIR, order=5, delay=4.5)
    first, second = (list(each.c[0]) for each in original.allpasses)
    (tmp_path / "c.csv").write_text("\n".join(",".join(map(repr, row)) for row in (first, second)))
    for given in ([[first], [second]], [first, second], [first, [*second, 0]], tmp_path / "c.csv"):
        design = designed(PAIR, coefficients=given)
        assert design.allpasses == original.allpasses and design.delay == pytest.approx(4.5, abs=0.02)
        assert design.metrics["attenuation_db"] == pytest.approx(original.metrics["attenuation_db"])


def table(*columns):
    return {"kind": "phase", "table": np.column_stack(columns).tolist()}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({**DELAY, "coefficients": [-c for c in THIRAN]}, "off by 1.6 rad.*the other sign"),
        ({**DELAY, "coefficients": [1, *THIRAN], "order": 4}, "leading 1.*order = 3"),
        ({**DELAY, "coefficients": THIRAN, "range": [0.4, 0.4]}, "other keys"),
        ({**PAIR, "stopband": 0.32, "order": 2}, "dB down.*too low an order"),
        ({**table(F, FIRST_ORDER + np.pi), "order": 2}, "polarity is inverted"),
        ({**table(F, 75 + 0 * F, 180 + np.degrees(FIRST_ORDER)), "order": 2}, "the table's columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_plainly_wrong_result_is_named_with_its_cause(keys, cause):
    (doubt,) = doubts(designed(keys))
    assert re.search(cause, doubt)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([*THIRAN[::-1], 1], "the numerator"),
        ([2, *(2 * c for c in THIRAN)], "divided by it"),
        ([-1, *(-c for c in THIRAN)], "divided by it"),
    ],
)
def test_an_unstable_table_is_refused_with_the_reading_that_fits(values, cause):
    with pytest.raises(RequirementError, match=f"unstable.*{cause}.*max_phase_error 0.000416"):
        designed(DELAY, coefficients=values)


def test_a_table_in_degrees_is_named_as_such():
    with pytest.raises(RequirementError, match="in degrees"):
        designed(table(F, np.degrees(FIRST_ORDER)), order=4)


def test_good_and_accepted_results_raise_no_doubt():
    assert not doubts(designed(DELAY, coefficients=THIRAN))
    assert not doubts(designed(table(F, FIRST_ORDER, 100 + 0 * F), order=1))
    assert not doubts(designed(PAIR, stopband=0.32, order=2, attenuation_db=5))


def test_too_few_coefficient_bits_are_named():
    floating = designed(PAIR, passband=0.05, stopband=0.2, order=8)
    assert "coefficient_bits" in doubts(round_design(floating, 1), floating)[0]


def test_an_inverted_table_that_no_filter_follows_is_named_too():
    with pytest.raises(RequirementError, match="polarity is inverted"):
        designed(table(F, FIRST_ORDER + np.pi), order=1)


def test_the_warning_is_on_the_terminal_and_in_the_report(tmp_path):
    keys = f"passband = 0.3\nrange = [-0.6, -0.6]\ncoefficients = {[-c for c in THIRAN]}"
    spec = write(tmp_path / "negated.toml", f'[filter]\nkind = "fractional-delay"\n{keys}')
    for command in (["design"], ["build", "--no-verify"]):
        assert "warning: this is not the filter" in allpass(*command, spec, "-o", tmp_path / "out").stderr
    assert "the other sign" in (tmp_path / "out" / "report.html").read_text("utf-8")
