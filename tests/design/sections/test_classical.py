"""Filters with free phase, against SciPy's own classical designs."""

import numpy as np
import pytest
from by_scipy import designed
from scipy import signal
from sections_by_scipy import dense, image_rejection, lane_responses, mask_figures

from allpass.design import InputError, RequirementError, evaluate, parse_spec, quantise

FREE = {"linear_phase": False}
LOW_PASS = {"kind": "pair", "passband": 0.3, "stopband": 0.38, "ripple_db": 0.1, "attenuation_db": 60, **FREE}
HALF_BAND = {"kind": "pair", "passband": 0.4, "stopband": 0.6, "attenuation_db": 70, **FREE}
BAND_PASS = {"kind": "multiband", "passbands": [[0.3, 0.4]], "stopbands": [[0, 0.25], [0.5, 1]], **FREE}
ORDERS = {
    "elliptic": signal.ellipord,
    "butterworth": signal.buttord,
    "chebyshev1": signal.cheb1ord,
    "chebyshev2": signal.cheb2ord,
}


def random_edges(rng, count, closest=0.01):
    """Anywhere from a thousandth of the Nyquist frequency to near it."""
    analogue = 10 ** rng.uniform(-2.8, 0.7) * np.cumprod(1 + closest ** rng.uniform(0, 1, count))
    return (2 / np.pi * np.arctan(analogue)).tolist()


def random_mask(rng):
    return {"ripple_db": 10 ** rng.uniform(-3, 0.3), "attenuation_db": rng.uniform(20, 120)}


def assert_meets(design, keys):
    attenuation, ripple = mask_figures(design, keys)
    assert attenuation >= keys["attenuation_db"] and ripple <= keys.get("ripple_db", 1)
    assert 0 <= attenuation - design.metrics["attenuation_db"] < 0.02 or "ripple_db" not in keys


@pytest.mark.parametrize("seed", range(16))
def test_a_pair_has_the_lowest_odd_order(seed):
    rng, family = np.random.default_rng(seed), list(ORDERS)[seed % 4 * (seed < 8)]
    passband, stopband = random_edges(rng, 2, 0.003 if family == "elliptic" else 0.3)
    keys = {"kind": "pair", "passband": passband, "stopband": stopband, **random_mask(rng)}
    design = designed(keys, family=family, **FREE)
    order = ORDERS[family](passband, stopband, keys["ripple_db"], keys["attenuation_db"])[0]
    assert design.order == design.multipliers == order | 1
    assert max(section.order for section in design.allpasses) <= 2
    assert_meets(design, keys)


@pytest.mark.parametrize("seed", range(6))
def test_a_half_band_pair_takes_half_the_multipliers(seed):
    rng = np.random.default_rng(seed)
    passband, attenuation = 0.5 - 0.3 * 10 ** rng.uniform(-3, 0), rng.uniform(30, 120)
    keys = {"kind": "pair", "passband": passband, "stopband": 1 - passband, "attenuation_db": attenuation}
    design = designed(keys, **FREE)
    ripple = -10 / np.log(10) * np.log1p(-(10 ** (-attenuation / 10)))
    assert design.order == signal.ellipord(passband, 1 - passband, ripple, attenuation)[0] | 1
    assert design.is_half_band and design.multipliers == design.order // 2
    assert_meets(design, keys)


@pytest.mark.parametrize("seed", range(8))
def test_a_band_pass_or_band_stop_has_the_lowest_odd_prototype(seed):
    rng = np.random.default_rng(seed)
    below, low, high, above = random_edges(rng, 4, 0.03)
    sides = [([[low, high]], [low, high]), ([[0, below], [above, 1]], [below, above])]
    (passbands, passing), (stopbands, stopping) = sides[:: 1 if seed % 2 else -1]
    keys = {"kind": "multiband", "passbands": passbands, "stopbands": stopbands, **random_mask(rng)}
    design = designed(keys, **FREE)
    assert design.order == 2 * (
        signal.ellipord(passing, stopping, keys["ripple_db"], keys["attenuation_db"])[0] | 1
    )
    assert_meets(design, keys)


def test_one_transition_makes_a_high_pass():
    keys = {"kind": "multiband", "stopbands": [[0, 0.1], [0.2, 0.3]], "passbands": [[0.38, 1]]}
    keys |= {"ripple_db": 0.1, "attenuation_db": 60}
    design = designed(keys, **FREE)
    assert design.order == signal.ellipord(0.38, 0.3, 0.1, 60)[0] | 1
    assert_meets(design, keys)


@pytest.mark.parametrize("seed", range(8))
def test_a_splitter_has_the_fewest_sections(seed):
    rng = np.random.default_rng(seed)
    band, rejection = [10 ** rng.uniform(-3.5, -1), rng.uniform(0.15, 0.999)], rng.uniform(25, 90)
    design = designed({"kind": "hilbert", "band": band, "image_rejection_db": rejection, **FREE})
    assert image_rejection(design, band) == pytest.approx(design.metrics["image_rejection_db"], abs=0.01)
    assert image_rejection(design, band) >= rejection

    def half_band_order(low, high):
        """A bilinear map takes the band to a half-band filter's passband, and its image to the stopband."""
        edge = 0.5 - 2 / np.pi * np.arctan(np.sqrt(np.tan(np.pi * low / 2) / np.tan(np.pi * high / 2)))
        ripple = 10 / np.log(10) * np.log1p(10 ** (-rejection / 10))
        return signal.ellipord(edge, 1 - edge, ripple, rejection + ripple)[0]

    low = min(band[0], 1 - band[1])
    assert design.multipliers == min(half_band_order(*band), half_band_order(low, 1 - low) // 2)


@pytest.mark.parametrize(
    ("band", "rejection", "multipliers"), [([0.02, 0.98], 50, 5), ([0.499, 0.501], 20, 1)]
)
def test_a_symmetric_band_starts_above_the_order_that_is_a_pure_delay(band, rejection, multipliers):
    keys = {"kind": "hilbert", "band": band, **FREE}
    design = quantise(designed(keys, image_rejection_db=rejection)).design
    assert design.multipliers <= multipliers and image_rejection(design, band) >= rejection
    with pytest.raises(InputError, match="only a delay"):
        designed(keys, order=1)


def test_image_rejection_is_a_requirement_with_linear_phase_too():
    design = designed(
        {"kind": "hilbert", "band": [0.1, 0.9], "image_rejection_db": 50, "max_phase_error": 0.1}
    )
    assert not design.wiring and 50 <= image_rejection(quantise(design).design, [0.1, 0.9]) < 60


@pytest.mark.parametrize("family", ORDERS)
def test_each_family_is_the_one_that_scipy_has(family):
    design = designed(LOW_PASS, family=family, stopband=0.5)
    order, ripple, attenuation = design.order, design.metrics["ripple_db"], design.metrics["attenuation_db"]
    corner = 2 / np.pi * np.arctan(np.tan(0.15 * np.pi) / (10 ** (ripple / 10) - 1) ** (0.5 / order))
    edge = {"butterworth": corner, "chebyshev2": 0.5}.get(family, 0.3)
    sos = signal.iirfilter(order, edge, ripple, attenuation, "lowpass", ftype=family, output="sos")
    f = np.linspace(0, 1, 1001)
    assert np.abs(lane_responses(design, f)[0] - signal.sosfreqz(sos, np.pi * f)[1]).max() < 1e-4


def test_an_order_and_a_ripple_give_all_the_attenuation_left():
    design = quantise(designed(LOW_PASS, order=7, attenuation_db=None)).design
    attenuation, ripple = mask_figures(design, LOW_PASS)
    assert ripple <= 0.1 and signal.ellipord(0.3, 0.38, 0.1, attenuation + 0.25)[0] == 8


def test_a_ripple_leaves_the_half_band_form_only_if_that_is_cheaper():
    assert designed(HALF_BAND, ripple_db=0.1).multipliers == 4
    general = designed(HALF_BAND, ripple_db=0.1, half_band=False)
    assert general.multipliers == signal.ellipord(0.4, 0.6, 0.1, 70)[0] | 1


@pytest.mark.parametrize(
    ("sos", "lane"),
    [
        (signal.ellip(7, 0.1, 60, 0.3, output="sos"), 0),
        (signal.ellip(9, 0.01, 110, 0.004, output="sos"), 0),
        (signal.cheby1(5, 1, 0.7, "high", output="sos"), 1),
        (signal.cheby2(7, 50, 0.2, "high", output="sos"), 1),
        (signal.butter(1, 0.1, output="sos"), 0),
        (signal.butter(7, 0.5, output="sos"), 0),
    ],
)
def test_a_users_filter_is_split_and_kept(sos, lane):
    f = dense(0, 1)
    wanted = signal.sosfreqz(sos, np.pi * f)[1]
    design = designed({"kind": "pair", "sos": sos})
    assert np.abs(lane_responses(design, f)[lane] - wanted).max() < 1e-9
    quantised = quantise(design).design
    assert (
        np.abs(lane_responses(quantised, f)[lane] - wanted).max()
        <= quantised.metrics["response_error"]
        < 1.01e-5
    )


def test_a_users_half_band_filter_can_decimate():
    b, a = signal.butter(5, 0.5)
    spec = parse_spec({"filter": {"kind": "pair", "b": b, "a": a}, "hardware": {"rate": "decimate"}})
    design = designed(spec.filter.as_json())
    assert design.is_half_band and design.multipliers == 2


def test_a_users_filter_is_held_to_its_requirement():
    keys = {**LOW_PASS, "sos": signal.ellip(7, 0.09, 61, 0.3, output="sos")}
    assert evaluate(quantise(designed(keys)).design).passed
    with pytest.raises(RequirementError, match=r"attenuation_db 60\.99.*your own filter"):
        designed(keys, attenuation_db=65)


def test_the_figures_of_a_users_high_pass_are_its_own():
    sos = signal.ellip(5, 1, 50, 0.6, "high", output="sos")
    metrics = designed({"kind": "pair", "sos": sos}).metrics
    assert (metrics["attenuation_db"], metrics["ripple_db"]) == pytest.approx((50, 1), abs=0.01)
    mask = {"kind": "pair", "sos": sos, "passband": 0.4, "stopband": 0.6, "ripple_db": 1.01}
    assert evaluate(quantise(designed(mask, attenuation_db=49)).design).passed
    with pytest.raises(RequirementError, match="your own filter"):
        designed(mask, attenuation_db=51)


ELLIPTIC = signal.ellip(5, 0.1, 60, 0.3, output="sos")
OWN = {"kind": "pair", "sos": ELLIPTIC}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({**LOW_PASS, "order": 8}, "odd order.*use 7 or 9"),
        ({**HALF_BAND, "order": 1}, "has no coefficient; use 3"),
        ({**LOW_PASS, "flatness": 1}, "flatness does not go with linear_phase = false"),
        ({**LOW_PASS, "delay": 5}, "delay does not go with"),
        ({**LOW_PASS, "method": "remez"}, "method does not go with"),
        ({**LOW_PASS, "coefficients": [[0.1, 0.2, 0.3]]}, "coefficients does not go with"),
        ({**LOW_PASS, "linear_phase": None, "family": "butterworth"}, "needs linear_phase = false"),
        ({**LOW_PASS, "stopband": None}, "stopband is missing"),
        ({**HALF_BAND, "family": "chebyshev1", "half_band": True}, "never a half-band"),
        ({"kind": "hilbert", "band": [0.1, 0.9], "order": 5, "delay": 4, **FREE}, "delay does not go with"),
        ({**BAND_PASS, "order": 8}, "use 6 or 10"),
        (
            {**BAND_PASS, "passbands": [[0.3, 0.4], [0.9, 1]], "stopbands": [[0, 0.2], [0.5, 0.8]]},
            "use linear phase",
        ),
        ({**OWN, "sos": signal.ellip(6, 0.1, 60, 0.3, output="sos")}, "order, 6, is even"),
        ({**OWN, "sos": signal.bessel(5, 0.3, output="sos")}, "differ from it by"),
        ({**OWN, "sos": ELLIPTIC * [1.1, 1.1, 1.1, 1, 1, 1]}, r"gain at 0 is 1\.331"),
        ({**OWN, "sos": ELLIPTIC * [1, 1, 1, 1, 1, 2]}, "unstable"),
        ({**OWN, "b": [1, 1]}, "either as b and a, or as sos"),
        ({**OWN, "order": 7}, "of order 5.*leave out order"),
        ({**OWN, "linear_phase": True}, "leave out linear_phase"),
        ({**OWN, "attenuation_db": 50}, "need passband and stopband"),
    ],
)
def test_a_mistake_is_named_with_its_cure(keys, message):
    with pytest.raises(InputError, match=message):
        parse_spec({"filter": keys})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": 5}, "order = 7 would do"),
        ({"max_pole_radius": 0.9}, r"max_pole_radius 0\.95.*raise max_pole"),
    ],
)
def test_a_miss_says_what_would_do(keys, message):
    with pytest.raises(RequirementError, match=message):
        designed(LOW_PASS, **keys)
