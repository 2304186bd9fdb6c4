"""`interval = "auto"`, and the keys that `samples_per_clock` can't go with."""

import pytest

from allpass.design import InputError, parse_spec

HALF_BAND = {"kind": "pair", "sample_rate": 48000, "passband": 9600, "stopband": 14400, "attenuation_db": 40}


def spec_with(keys=None, **hardware):
    return parse_spec({"filter": HALF_BAND | (keys or {}), "hardware": hardware})


@pytest.mark.parametrize(
    ("hardware", "interval"),
    [
        ({"clock_mhz": 12.288}, 256),
        ({"clock_mhz": 12.287}, 255),
        ({"clock_mhz": 48, "channels": 3}, 333),
        ({"clock_mhz": 48, "rate": "decimate"}, 1000),
        ({"clock_mhz": 48, "rate": "interpolate"}, 2000),
        ({"clock_mhz": 0.012, "samples_per_clock": 4}, 1),
    ],
    ids=str,
)
def test_the_interval_is_all_the_clocks_that_are_left(hardware, interval):
    assert spec_with(interval="auto", **hardware).hardware.interval == interval


def test_it_follows_a_key_that_is_replaced():
    spec = spec_with(interval="Auto", clock_mhz=48).replace(dsp_bits=16)
    assert spec.replace(channels=2).hardware.interval == 500
    assert spec.replace(interval=7).replace(channels=2).hardware.interval == 7


@pytest.mark.parametrize(
    ("keys", "hardware", "words"),
    [
        ({}, {"interval": "auto"}, "add clock_mhz"),
        ({}, {"interval": "fast"}, 'or "auto"'),
        (
            {"sample_rate": None, "passband": 0.4, "stopband": 0.6},
            {"interval": "auto", "clock_mhz": 9},
            "add sample_rate",
        ),
        (
            {},
            {"interval": "auto", "clock_mhz": 0.01},
            "raise clock_mhz to 0.048, or set samples_per_clock = 8",
        ),
        ({}, {"samples_per_clock": 3}, "1, 2, 4, 8 or 16"),
        ({"tuning": 1000}, {"samples_per_clock": 2}, "needs a fixed filter"),
        ({}, {"samples_per_clock": 2, "rate": "interpolate"}, "interpolator"),
    ],
    ids=str,
)
def test_what_cannot_be_built_is_refused_with_its_cure(keys, hardware, words):
    with pytest.raises(InputError, match=words):
        spec_with(keys, **hardware)
