"""What sharp filters in sections cost, and what SciPy finds in their bit-accurate impulse responses."""

import numpy as np
import pytest
from scipy import signal

from allpass.design import design_filter, parse_spec, quantise
from allpass.design.rounding.digits import count_digits
from allpass.hdl import make_core
from allpass.sim import Model

IMPULSE = 2**31 - 1


def pair(passband, stopband, attenuation_db, **more):
    return {
        "kind": "pair",
        "passband": passband,
        "stopband": stopband,
        "attenuation_db": attenuation_db,
        **more,
    }


def core_for(keys, **hardware):
    tables = {"filter": {**keys, "linear_phase": False}, "hardware": {"data_bits": 32, "output_bits": "full"}}
    spec = parse_spec(tables).replace(**hardware)
    quantised = quantise(design_filter(spec), spec.hardware)
    return make_core(quantised.design, quantised.bits, spec.hardware)


def impulse_responses(core):
    """A row for each lane, at the higher rate. A decimator shows one phase for each place of the impulse."""
    factor = core.design.factor if core.rate != "same" else 1
    length = factor * int(25 / (1 - core.guarantees.max_pole_radius))
    if core.rate == "interpolate":
        return Model(core).process(IMPULSE * np.eye(1, length, dtype=int)[0]).data.T / IMPULSE / factor
    phases = [Model(core).process(IMPULSE * np.eye(1, length, at, dtype=int)[0]).data for at in range(factor)]
    return np.stack(phases[::-1], axis=1).reshape(-1, phases[0].shape[1]).T / IMPULSE


def gains(taps, low, high):
    """Between two frequencies in units of Nyquist, with the edges themselves."""
    f, response = signal.freqz(taps, worN=2**20, whole=True, fs=2)
    inside = response[(low % 2 <= f) & (f <= high % 2)]
    return np.abs(np.append(inside, signal.freqz(taps, worN=np.array([low, high], dtype=float), fs=2)[1]))


@pytest.mark.parametrize(
    ("keys", "hardware", "multipliers"),
    [
        (pair(0.45, 0.55, 100), {"rate": "decimate"}, 8),
        (pair(0.49, 0.51, 104), {}, 12),
        (pair(0.3, 0.38, 60, ripple_db=0.1), {}, 7),
        (pair(0.0615, 0.0635, 80), {"rate": "decimate", "factor": 16}, 17),
        (pair(0.2, 0.3, 60), {"rate": "interpolate", "factor": 4}, 6),
    ],
    ids=["100 dB", "104 dB", "low-pass", "decimation by 16", "interpolation by 4"],
)
def test_a_low_pass_meets_its_mask(keys, hardware, multipliers):
    core = core_for(keys, **hardware)
    assert core.design.multipliers <= multipliers
    low, *high = impulse_responses(core)
    leakage = 10 ** (-keys["attenuation_db"] / 20)
    assert gains(low, keys["stopband"], 1).max() <= leakage
    assert np.abs(20 * np.log10(gains(low, 0, keys["passband"]))).max() <= keys.get("ripple_db", 1e-4)
    if high and "ripple_db" not in keys:
        assert gains(high[0], 0, keys["passband"]).max() <= leakage
    if core.design.factor == 16:
        sizes = [len(own.sections + reference.sections) for own, reference in core.design.stages]
        assert sum(size / 2 ** (index + 1) for index, size in enumerate(sizes)) <= 2.5


@pytest.mark.slow
def test_shifts_and_adders_need_few_digits():
    core = core_for(pair(0.45, 0.55, 100), multipliers="shift-add")
    assert count_digits(core.design, core.coefficient_bits) <= 35
    assert gains(impulse_responses(core)[0], 0.55, 1).max() <= 1e-5


@pytest.mark.parametrize(("band", "rate", "multipliers"), [([260, 2800], 48000, 6), ([20, 20000], 44100, 11)])
def test_a_splitter_rejects_its_image(band, rate, multipliers):
    core = core_for({"kind": "hilbert", "sample_rate": rate, "band": band, "image_rejection_db": 60})
    assert core.design.multipliers <= multipliers
    in_phase, quadrature = impulse_responses(core)
    low, high = 2 * np.array(band) / rate
    analytic = in_phase + 1j * quadrature
    assert gains(analytic, -high, -low).max() <= 1e-3 * gains(analytic, low, high).min()


def test_a_steep_subwoofer_filter():
    keys = pair(80, 100, 80, ripple_db=0.1, sample_rate=48000)
    core = core_for(keys)
    assert core.design.multipliers == signal.ellipord(80, 100, 0.1, 80, fs=48000)[0] | 1
    low = impulse_responses(core)[0]
    assert gains(low, 100 / 24000, 1).max() <= 1e-4
    assert np.abs(20 * np.log10(gains(low, 0, 80 / 24000))).max() <= 0.1


def test_the_worst_input_reaches_the_bound_of_poles_that_nearly_touch_the_circle():
    core = core_for(pair(0.002, 0.0022, 80, ripple_db=0.1))
    assert 1 - core.guarantees.max_pole_radius < 1e-4
    sos = core.design.sos(lane="high")
    taps = signal.sosfilt(sos, np.eye(1, 400_000)[0])
    assert np.abs(taps).sum() <= core.guarantees.output_gain < 1.02 * np.abs(taps).sum()
    x = IMPULSE * np.sign(taps[::-1]).astype(int)
    output = Model(core).process(x)
    assert not output.flags.any()
    # Double precision is no judge of 32 bits at this gain; `verify` checks the last LSB.
    assert output.data[-1, 1] == pytest.approx(IMPULSE * np.abs(taps).sum(), rel=1e-8)
