"""The search for the cheapest filter, and what it says when a spec is out of reach."""

import re

import numpy as np
import pytest
from builds import example_core, quantised_example
from by_scipy import attenuation, designed, pole_radius

from allpass.design import InputError, RequirementError, quantise

EXAMPLE_1 = {"kind": "pair", "passband": 0.45, "stopband": 0.55, "tuning": 0.05, "attenuation_db": 40}
EXAMPLE_2 = {"kind": "pair", "passband": 0.3, "stopband": 0.5, "tuning": 0.1, "attenuation_db": 40}
SMALL = {"kind": "pair", "passband": 0.2, "stopband": 0.6, "tuning": 0.08, "attenuation_db": 36}


def test_example_1_takes_at_most_24_multipliers():
    design = quantise(designed(EXAMPLE_1)).design
    assert design.multipliers <= 24
    assert attenuation(design, EXAMPLE_1) >= 40 and pole_radius(design) < 1


def test_example_2_takes_at_most_25_multipliers():
    design = quantised_example("crossover").design
    assert design.multipliers <= 25
    assert attenuation(design, EXAMPLE_2) >= 40 and pole_radius(design) < 1


def test_a_given_size_keeps_the_papers_structure():
    c = example_core("pair_example1").design.allpasses[0].matrix
    p, n = np.indices(c.shape)
    np.testing.assert_array_equal(c != 0, (p + n + 1) % 2 == 0)
    assert example_core("pair_example2").design.multipliers == 32


def test_the_search_repeats_exactly_and_keeps_what_is_given():
    free = designed(SMALL)
    assert designed(SMALL) == free
    assert designed(SMALL, order=free.order + 2).order == free.order + 2
    assert designed(SMALL, degree=3).degree == 3


@pytest.mark.parametrize(
    "keys", [EXAMPLE_2, {**EXAMPLE_2, "tuning": 0, "degree": None}], ids=["tuned", "fixed"]
)
def test_a_size_that_falls_short_names_one_that_would_do(keys):
    with pytest.raises(RequirementError, match=r"order = 5.* reaches attenuation_db \d.*would do") as raised:
        designed({"order": 5, "degree": 2} | keys)
    size = {key: int(value) for key, value in re.findall(r"(\w+) = (\d+)", str(raised.value).split(";")[-1])}
    assert attenuation(designed(keys, **size), keys) >= 40


def test_a_spec_beyond_every_size_says_why():
    keys = {"kind": "pair", "passband": 0.3, "stopband": 0.302, "tuning": 0.1, "attenuation_db": 90}
    with pytest.raises(RequirementError, match=r"even a fixed filter of order 256 has .* ease the spec"):
        designed(keys)


def test_the_lower_bound_is_close_and_no_other_method_passes_it():
    keys = {**SMALL, "attenuation_db": None, "order": 6, "degree": 2}
    metrics = designed(keys).metrics
    assert 0.999 * metrics["error"] < metrics["lower_bound"] <= metrics["error"]
    for method in ("two-step", "socp", "least-squares"):
        assert designed(keys, method=method).metrics["error"] >= metrics["lower_bound"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"kind": "phase", "table": [[0, 0], [1, -9 * np.pi]], "order": 3}, "total phase of 3 pi"),
        ({"kind": "phase", "table": [[0, 0], [0.5, 2], [1, -2 * np.pi]], "order": 2}, "no stable all-pass"),
        ({"kind": "fractional-delay", "passband": 0.9, "range": [0, 2], "order": 3, "degree": 2}, "in all"),
        ({"kind": "hilbert", "band": [0.1, 0.9], "order": 4, "delay": 9}, "use order = 10"),
    ],
)
def test_a_target_that_no_stable_allpass_can_follow(keys, words):
    with pytest.raises(RequirementError, match=words):
        designed(keys)


@pytest.mark.parametrize("method", ["remez", "reweighted"])
def test_a_method_that_does_not_apply_names_those_that_do(method):
    with pytest.raises(InputError, match="these do: minimax, two-step, socp, least-squares"):
        designed(SMALL, order=6, degree=2, method=method)
