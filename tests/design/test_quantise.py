import numpy as np
import pytest
from builds import EXAMPLES
from by_scipy import attenuation, designed, pole_radius
from scipy import signal

from allpass.design import (
    Hardware,
    RequirementError,
    design_filter,
    evaluate,
    load_spec,
    quantise,
    round_design,
)
from allpass.design.rounding.digits import digit_counts, signed_digits


def example(name):
    design = design_filter(load_spec(EXAMPLES / f"{name}.toml"))
    return design, design.filter


def at(design, bits):
    return quantise(design, Hardware(coefficient_bits=bits), check=False).design


@pytest.mark.parametrize(
    ("name", "bits", "rounding", "greedy"),
    [
        ("pair_example1", 8, 34.08, 38.52),
        ("pair_example1", 10, 38.19, 39.38),
        ("pair_example2", 8, 36.36, 38.26),
        ("pair_example2", 10, 38.93, 39.94),
    ],
)
def test_it_matches_or_beats_a_greedy_pass(name, bits, rounding, greedy):
    design, keys = example(name)
    # The optimum is not unique, and what rounding gives moves with it.
    assert attenuation(round_design(design, bits), keys) == pytest.approx(rounding, abs=2)
    assert attenuation(at(design, bits), keys) > greedy


@pytest.mark.parametrize(
    "name", ["pair_example3", "half_band", "hilbert", "equalizer", "phase", "complex_phase"]
)
def test_never_worse_than_rounding_or_than_fewer_bits_and_always_stable(name):
    design, _ = example(name)
    errors = []
    for bits in (1, 3, 5, 6, 8, 9, 12):
        ours, plain = at(design, bits), evaluate(round_design(design, bits))
        scaled = ours.allpasses[0].matrix * 2**bits
        assert np.array_equal(scaled, np.round(scaled))
        assert not scaled[design.allpasses[0].matrix == 0].any()
        assert pole_radius(ours) <= design.filter.get("max_pole_radius", 0.99999)
        errors.append(ours.metrics["error"])
        if plain.stable and plain.max_pole_radius <= design.filter.get("max_pole_radius", 1):
            assert errors[-1] <= plain.error
    assert errors == sorted(errors, reverse=True)


def test_with_no_requirement_it_adds_at_most_a_hundredth_with_the_fewest_bits():
    design, _ = example("pair_example3")
    found = quantise(design)
    assert found.design.metrics["error"] <= 1.01 * design.metrics["error"]
    assert at(design, found.bits - 1).metrics["error"] > 1.01 * design.metrics["error"]


def test_too_few_bits_name_enough():
    design = designed({"kind": "pair", "passband": 0.3, "stopband": 0.5, "order": 8, "attenuation_db": 42})
    with pytest.raises(RequirementError, match=f"coefficient_bits = {quantise(design).bits} would do"):
        quantise(design, Hardware(coefficient_bits=3))


def test_flatness_survives():
    design = quantise(example("flat_pair")[0]).design
    numerator = design.ba()[0]
    n = np.arange(len(numerator))
    assert [abs((-1.0) ** n * n**power @ numerator) < 1e-9 for power in range(6)] == [True] * 5 + [False]


def test_signed_digits():
    values = np.arange(-600, 600)
    for value, count in zip(values.tolist(), digit_counts(values), strict=True):
        digits = signed_digits(value)
        assert sum(sign << shift for sign, shift in digits) == value and len(digits) == count
        assert all(np.diff([shift for _, shift in digits]) > 1)


DELAY = {"kind": "fractional-delay", "passband": 0.8, "order": 10, "degree": 3}
PAIR = {"kind": "pair", "passband": 0.3, "stopband": 0.5, "order": 9}


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "reweighted"},
        {"method": "reweighted", "max_delay_error": 0.3},
        {"method": "least-squares", "criterion": "group-delay"},
    ],
)
def test_a_phase_error_that_the_method_weighed_is_kept(keys):
    design = designed(DELAY | keys)
    assert quantise(design).design.metrics["max_phase_error"] <= 1.0101 * design.metrics["max_phase_error"]


def test_a_least_squares_design_keeps_its_rms_error():
    def rms(design):
        w = np.linspace(0, 0.8 * np.pi, 400)
        turned = [
            signal.freqz(*design.ba(p), w)[1] * np.exp(1j * w * (10 + p))
            for p in np.linspace(-0.49, 0.49, 50)
        ]
        return np.sqrt(np.mean(np.angle(turned) ** 2))

    design = designed(DELAY | {"method": "least-squares"})
    assert rms(quantise(design).design) <= 1.02 * rms(design)


def test_flatness_is_kept_by_least_squares_and_at_a_given_length():
    fitted = designed(PAIR | {"flatness": 2, "method": "least-squares"})
    assert quantise(fitted).design.metrics["zeros_at_nyquist"] == 5
    design = designed(PAIR | {"flatness": 4})
    assert at(design, 15).metrics["zeros_at_nyquist"] == 9
