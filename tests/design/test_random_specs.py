"""Seeded feasible specs of every kind: stable, requirement met after quantisation, methods in agreement."""

import numpy as np
import pytest
from by_scipy import designed, figures, pole_radius
from scipy import signal

from allpass.design import quantise


def pair(rng):
    edge, width = rng.uniform(0.2, 0.5), rng.uniform(0.2, 0.3)
    return {"kind": "pair", "passband": edge, "stopband": edge + width, "attenuation_db": rng.uniform(25, 60)}


def tunable_pair(rng):
    return pair(rng) | {"tuning": rng.uniform(0.01, 0.08), "attenuation_db": rng.uniform(20, 33)}


def low_pass(rng):
    return pair(rng) | {"ripple_db": rng.uniform(0.02, 0.5)}


def multiband(rng):
    a, b, c, d = np.array([0.15, 0.35, 0.6, 0.8]) + rng.uniform(-0.03, 0.03, 4)
    bands = rng.permutation(["passbands", "stopbands"]).tolist()
    keys = {"kind": "multiband", bands[0]: [[b, c]], bands[1]: [[0, a], [d, 1]]}
    return keys | {"attenuation_db": rng.uniform(25, 50)}


def hilbert(rng):
    band = [rng.uniform(0.08, 0.3), rng.uniform(0.7, 0.92)]
    return {"kind": "hilbert", "band": band, "max_phase_error": 10 ** rng.uniform(-3, -1)}


def delay(rng):
    low = rng.uniform(-0.7, -0.3)
    keys = {"kind": "fractional-delay", "passband": rng.uniform(0.3, 0.6), "range": [low, low + 1]}
    return keys | {str(rng.choice(["max_phase_error", "max_delay_error"])): 10 ** rng.uniform(-2.3, -1.5)}


def equalizer(rng):
    edge = rng.uniform(0.3, 0.6)
    sos = signal.cheby1(rng.integers(3, 6), 0.2, edge, output="sos")
    return {
        "kind": "equalizer",
        "band": [0, 0.8 * edge],
        "sos": sos,
        "max_delay_error": rng.uniform(0.03, 0.1),
    }


def phase(rng, turns=1):
    f = np.linspace(0, turns, 100 * turns + 1)
    curve = -rng.integers(6, 12) * np.pi * f + rng.uniform(-1, 1) * np.sin(np.pi * f + turns - 1)
    table = np.column_stack([f, curve, rng.uniform(0.5, 1) + f / 4])
    return {"kind": "phase", "table": table, "complex": turns == 2, "max_phase_error": 0.02}


def complex_phase(rng):
    return phase(rng, 2)


KINDS = [pair, tunable_pair, low_pass, multiband, hilbert, delay, equalizer, phase, complex_phase]


def assert_meets(design, keys):
    assert pole_radius(design) <= keys.get("max_pole_radius", 0.99999)
    for key, reached in figures(design, keys).items():
        if key in keys:
            assert reached >= keys[key] if key == "attenuation_db" else reached <= keys[key]
            assert design.metrics[key] == pytest.approx(reached, rel=5e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_quantised_filter_meets_its_spec(kind, seed):
    keys = kind(np.random.default_rng(seed))
    assert_meets(quantise(designed(keys)).design, keys)


@pytest.mark.parametrize("seed", range(3, 5))
@pytest.mark.parametrize("kind", KINDS)
def test_methods_agree_and_a_pole_limit_holds(kind, seed):
    keys = kind(np.random.default_rng(seed))
    found = designed(keys)
    keys |= {"order": found.order, "degree": found.degree}
    best = designed(keys)
    error, by_delay = best.metrics["error"], "max_delay_error" in keys
    exact = (
        []
        if by_delay
        else ["socp", *["two-step"] * (kind is not complex_phase), *["remez"] * (not best.degree)]
    )
    for method in exact:
        assert designed(keys, method=method, check=False).metrics["error"] == pytest.approx(error, rel=0.02)
    for method in [] if kind is equalizer else ["least-squares", *["reweighted"] * by_delay]:
        other = designed(keys, method=method, check=False)
        assert other.metrics["error"] >= 0.999 * error and pole_radius(other) < 1

    limit = 0.95 * pole_radius(best)
    assert (
        pole_radius(quantise(designed(keys, max_pole_radius=limit, check=False), check=False).design) <= limit
    )
