"""Crossovers of several ways, judged by SciPy on the golden model's impulse response."""

import numpy as np
import pytest
from scipy import signal

from allpass.design import InputError, design_filter, parse_spec, quantise
from allpass.hdl import make_core
from allpass.sim import Model

RATE = 48000


def spec_of(frequencies, **keys):
    table = {"kind": "crossover", "sample_rate": RATE, "frequencies": frequencies, **keys}
    return parse_spec({"filter": table, "hardware": {"data_bits": 28, "interval": 256}}, name="ways")


def wanted_gains(frequencies, order, f):
    times = 1 if order % 2 else 2

    def gain(corner, band):
        sos = signal.butter(order // times, corner, band, fs=RATE, output="sos")
        return np.abs(signal.sosfreqz(sos, f, fs=RATE)[1]) ** times

    rest, bands = 1, []
    for corner in frequencies:
        bands.append(rest * gain(corner, "low"))
        rest = rest * gain(corner, "high")
    return np.array([*bands, rest])


@pytest.mark.parametrize(
    ("frequencies", "order"),
    [([300, 3000], 4), ([500, 600], 2), ([120, 900, 5000], 6), ([400, 4000], 3), ([1000], 1)],
    ids=str,
)
def test_each_band_follows_its_prototype_and_the_sum_is_flat(frequencies, order):
    spec = spec_of(frequencies, order=order, family="butterworth" if order % 2 else "linkwitz-riley")
    quantised = quantise(design_filter(spec), spec.hardware)
    core = make_core(quantised.design, quantised.bits, spec.hardware)
    assert core.output_lanes == tuple(f"band{k + 1}" for k in range(len(frequencies) + 1))
    height = 2**26
    taps = Model(core).process(height * signal.unit_impulse(6000, dtype=int)).data / height
    f = np.geomspace(10, 23000, 200)
    bands = np.array([signal.freqz(each, 1, f, fs=RATE)[1] for each in taps.T])
    wanted, total = wanted_gains(frequencies, order, f), bands.sum(axis=0)
    heard = wanted > 1e-3
    assert np.abs(20 * np.log10(np.abs(bands[heard]) / wanted[heard])).max() < 0.05
    assert np.abs(20 * np.log10(np.abs(total))).max() < 0.01
    if order % 2 == 0:
        assert np.abs(np.angle(bands / total)[heard]).max() < 0.01
    for lane, band in zip(core.output_lanes, bands, strict=True):
        assert signal.sosfreqz(core.design.sos(lane=lane), f, fs=RATE)[1] == pytest.approx(band, abs=1e-4)


@pytest.mark.parametrize(
    ("frequencies", "keys", "words"),
    [
        ([3000, 300], {}, r"must rise; write \[300, 3000\]"),
        ([300, 300], {}, "must rise"),
        ([300, 30000], {}, "below 24000"),
        ([], {}, "1 to 7"),
        (list(range(100, 900, 100)), {}, "1 to 7"),
        ([300, 3000], {"order": 3}, "even orders"),
        ([300, 3000], {"frequency": 100}, "frequency.*frequencies.*keep one"),
    ],
    ids=str,
)
def test_a_mistake_is_named(frequencies, keys, words):
    with pytest.raises(InputError, match=words):
        spec_of(frequencies, **keys)


def test_a_spec_changes_between_one_frequency_and_several():
    two = spec_of([300, 3000]).replace(frequencies=None, frequency=500)
    assert two.filter.lanes == ("low", "high")
    assert two.replace(frequency=None, frequencies=[300, 3000]) == spec_of([300, 3000])
