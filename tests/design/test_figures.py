"""The papers' examples, from a spec through `design_filter`, measured with `scipy.signal`."""

from pathlib import Path

import numpy as np
import pytest
from by_scipy import (
    attenuation,
    band_figures,
    delay_figures,
    delay_spread,
    designed,
    hilbert_error,
    pole_radius,
    response,
)
from pytest import approx
from scipy import signal

DATA = Path(__file__).parents[1] / "data"

PAIRS = {
    1: {"kind": "pair", "passband": 0.45, "stopband": 0.55, "tuning": 0.05, "order": 14, "degree": 4},
    2: {"kind": "pair", "passband": 0.3, "stopband": 0.5, "tuning": 0.1, "order": 8, "degree": 3},
    3: {"kind": "pair", "passband": 0.26, "stopband": 0.5, "tuning": 0.16, "order": 4, "degree": 2},
}
HALF_BAND = {"kind": "pair", "passband": 0.4, "stopband": 0.6}
HILBERT = {"kind": "hilbert", "band": [0.08, 0.92]}
DELAY = {"kind": "fractional-delay", "passband": 0.9, "order": 35, "degree": 5, "criterion": "group-delay"}
CENTRED, SHIFTED = [-0.5, 0.5], [-0.65, 0.35]
EXACT = ["minimax", "two-step", "remez", "socp"]


def table(name):
    return np.loadtxt(DATA / f"{name}.csv", delimiter=",")


@pytest.mark.parametrize(
    ("example", "paper", "reached", "radius", "multipliers"),
    [(1, 40.02, 40.096, 0.922, 35), (2, 40.35, 40.664, 0.869, 32), (3, 26.52, 26.661, 0.809, 12)],
)
def test_variable_pair(example, paper, reached, radius, multipliers):
    keys = PAIRS[example]
    design = designed(keys)
    best = attenuation(design, keys)
    assert best >= reached
    assert pole_radius(design) == approx(radius, abs=1e-3)
    assert design.multipliers == multipliers
    for method in ("two-step", "socp"):
        other = designed(keys, method=method)
        assert paper <= attenuation(other, keys) <= best + 0.01
        assert other.multipliers == multipliers
        assert pole_radius(other) < 1


@pytest.mark.parametrize(("example", "decibels", "radius"), [(1, 39.85, 0.92199), (2, 40.17, 0.86897)])
def test_printed_pair_tables(example, decibels, radius):
    design = designed(PAIRS[example], coefficients=table(f"pair-example{example}"))
    assert attenuation(design, PAIRS[example]) == approx(decibels, abs=0.01)
    assert design.metrics["attenuation_db"] == approx(decibels, abs=0.01)
    assert pole_radius(design) == approx(radius, abs=1e-5)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(("order", "decibels"), [(16, 72.47), (12, 59.16)], ids=["half-band", "QMF"])
def test_half_band(method, order, decibels):
    design = designed(HALF_BAND, order=order, method=method)
    assert attenuation(design, HALF_BAND) == approx(decibels, abs=0.006)
    assert design.multipliers == order // 2
    assert pole_radius(design) ** 2 == approx(
        0.809 if order == 16 else 0.78, abs=1e-3 if order == 16 else 5e-3
    )


@pytest.mark.parametrize("method", ["minimax", "socp"])
@pytest.mark.parametrize(("squared", "decibels"), [(0.8, 66.94), (0.78, 60.16)])
def test_half_band_within_a_radius(method, squared, decibels):
    design = designed(HALF_BAND, order=16, max_pole_radius=squared**0.5, method=method)
    assert round(attenuation(design, HALF_BAND), 2) >= decibels
    assert pole_radius(design) ** 2 <= squared


@pytest.mark.parametrize("method", EXACT)
def test_two_allpasses(method):
    design = designed(HALF_BAND, order=11, delay=10.5, method=method)
    assert [allpass.order for allpass in design.allpasses] == [11, 10]
    assert round(attenuation(design, HALF_BAND), 2) >= 36.74
    w = np.linspace(0, 0.4 * np.pi, 1001)
    low = sum(response(allpass, 0, w) for allpass in design.allpasses)
    assert np.abs(np.angle(low * np.exp(10.5j * w))).max() < 7.5e-3 * np.pi
    assert pole_radius(design) < 1


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("band", "order", "delay", "error", "digits"),
    [
        ([0.06, 0.94], 6, 5, 0.07922, 5),
        ([0.08, 0.92], 30, 30, 1.36e-3, 5),
        ([0.08, 0.92], 30, 29, 2.58e-5, 7),
    ],
)
def test_hilbert(method, band, order, delay, error, digits):
    keys = {"kind": "hilbert", "band": band, "order": order, "delay": delay}
    design = designed(keys, method=method)
    assert round(hilbert_error(design, keys), digits) == error
    assert pole_radius(design) < 1


def test_hilbert_by_closed_form_least_squares():
    design = designed(HILBERT, order=30, delay=30, method="least-squares")
    assert pole_radius(design) == approx(0.9217, abs=5e-5)
    assert hilbert_error(design, HILBERT) == approx(0.0050, abs=5e-5)


@pytest.mark.parametrize("order", [32, 45, 48, 64, 80, 96, 111, 128, 144])
@pytest.mark.parametrize("lag", [0, 1])
def test_least_squares_is_stable_where_its_matrix_is_ill_conditioned(order, lag):
    design = designed(HILBERT, order=order, delay=order - lag, method="least-squares")
    # At an odd order, the best fit to a delay of N has a real pole close to 1.
    assert pole_radius(design) < (1 if order % 2 else 0.999)
    assert hilbert_error(design, HILBERT) < max(0.005 * 0.82 ** (order - 30), 1e-6)


@pytest.mark.parametrize("method", EXACT)
def test_multiband(method):
    keys = {
        "kind": "multiband",
        "passbands": [[0, 0.3], [0.65, 0.75]],
        "stopbands": [[0.35, 0.6], [0.8, 1]],
        "ripple_db": 0.2,
        "order": 25,
    }
    design = designed(keys, attenuation_db=61.65, method=method)
    decibels, ripple, _ = band_figures(design, keys)
    assert round(decibels, 1) >= 61.7
    assert ripple <= 0.2
    assert pole_radius(design) < 1


@pytest.mark.parametrize("method", ["minimax", "remez", "socp"])
def test_complex_allpass(method):
    def phase(w):
        return -9 * w + 2 * np.pi * np.sin(w / 2)

    f = np.linspace(0, 2, 2001)
    rows = np.column_stack([f, phase(np.pi * f)])
    design = designed({"kind": "phase", "table": rows, "complex": True, "order": 9}, method=method)
    w = np.linspace(0, 2 * np.pi, 20001)
    error = np.abs(np.angle(response(design.allpasses[0], 0, w) * np.exp(-1j * phase(w)))).max()
    assert round(error, 4) == 0.1013
    assert pole_radius(design) == approx(0.812, abs=1e-3)


def test_equaliser():
    keys = {"kind": "equalizer", "band": [0, 0.4], "sos": signal.ellip(7, 0.1, 60, 0.5, output="sos")}
    design = designed(keys, order=6)
    assert delay_spread(None, keys) == approx(2.94, abs=0.005)
    assert round(delay_spread(design, keys), 4) <= 0.0433
    assert pole_radius(design) < 1


def test_delay_by_dengs_least_squares():
    design = designed(DELAY, criterion="phase", method="least-squares")
    rms, delay, phase = delay_figures(design, DELAY)
    assert (delay, phase) == approx((0.03145, 1.788e-4), rel=1e-3)
    # The paper's coarser grid gives the band's edge, where the error is largest, more weight.
    assert 0.15 < rms <= 0.242
    assert not any(design.allpasses[0].c[0])


@pytest.mark.parametrize(
    ("method", "span", "paper", "slack"),
    [
        ("least-squares", CENTRED, (0.1474, 0.004137, 7.07e-5), 1.02),
        ("reweighted", CENTRED, (0.1964, 0.002966, 8.34e-5), 1.0),
        ("least-squares", SHIFTED, (0.04464, 0.001927, 5.43e-5), 1.03),
        ("reweighted", SHIFTED, (0.0679, 0.001260, 3.54e-5), 1.0),
    ],
)
def test_delay_by_the_papers_iterations(method, span, paper, slack):
    """The paper's figures are from a coarser grid; on this one its own tables give 3 to 6% more."""
    design = designed(DELAY, range=span, method=method)
    reached = np.array(delay_figures(design, DELAY))
    assert (reached <= slack * np.array(paper)).all()
    assert reached[1] > 0.9 * paper[1]
    assert pole_radius(design) < 1


def test_printed_delay_tables():
    minimax, least_squares = (
        delay_figures(designed(DELAY, range=SHIFTED, coefficients=table(name)), DELAY)
        for name in ("delay-minimax", "delay-least-squares")
    )
    assert minimax == approx((0.0679, 0.001260, 3.54e-5), rel=0.01)
    assert least_squares[:2] == approx((0.04464, 0.001927), rel=0.05)
    assert least_squares[2] < 5.43e-5


@pytest.mark.parametrize(
    ("span", "phase_limit", "reached"),
    [
        (CENTRED, 8.34e-5, 0.00288),
        (CENTRED, 8.05e-5, 0.00288),
        (SHIFTED, 3.65e-5, 0.001187),
        (SHIFTED, 3.32e-5, 0.001187),
    ],
)
def test_delay_with_the_phase_error_bounded(span, phase_limit, reached):
    design = designed(DELAY, range=span, max_phase_error=phase_limit)
    _, delay, phase = delay_figures(design, DELAY)
    assert float(f"{delay:.4g}") <= reached
    assert phase <= phase_limit
    assert pole_radius(design) < 1
    assert design.multipliers == 175


def test_delay_beats_gauss_newton_at_its_phase_error():
    _, delay, phase = delay_figures(designed(DELAY, max_phase_error=6.4e-5), DELAY)
    assert delay < 0.011 / 3
    assert phase <= 6.4e-5
