"""`ba`, `zpk` and `sos` are one filter to SciPy, and the same as the golden model's."""

import numpy as np
import pytest
from builds import small_core
from scipy import signal

from allpass.design import InputError
from allpass.sim import Model
from allpass.sim.bench import stimuli

CORES = [("pair", {}), ("delay", {}), ("half-band", {}), ("half-band", {"delay": 3.5}), ("complex", {})]


@pytest.mark.parametrize(("kind", "keys"), CORES, ids=str)
def test_every_form_is_the_models_filter(kind, keys):
    core = small_core(kind, **keys)
    design, tune = core.design, 0.25 * core.tunable
    raw = stimuli.noise(core, 200, level=0.2)
    output = Model(core).process(raw, round(tune * 2**core.tune_fraction_bits)).data
    x, lanes = (raw @ [1, 1j], [output @ [1, 1j]]) if design.is_complex else (raw[:, 0], output.T)
    f = np.linspace(0, 1, 50)
    for lane, wanted in enumerate(lanes):
        assert np.abs(signal.lfilter(*design.ba(tune, lane), x) - wanted).max() < 1.5
        assert np.abs(signal.sosfilt(design.sos(tune, lane), x) - wanted).max() < 1.5
        response = signal.freqz(*design.ba(tune, lane), np.pi * f)[1]
        np.testing.assert_allclose(design.frequency_response(f, tune, lane), response, atol=1e-9)
        zeros, poles, gain = design.zpk(tune, lane)
        z = np.exp(1j * np.pi * f)[:, None]
        np.testing.assert_allclose(gain * (z - zeros).prod(1) / (z - poles).prod(1), response, atol=1e-7)
    assert all(axes.lines for axes in design.plot().axes)


def test_a_tuning_or_a_lane_that_is_not_there():
    design = small_core().design
    with pytest.raises(InputError, match="from -1 to 1"):
        design.ba(2)
    with pytest.raises(InputError, match="'low', 'high'"):
        design.sos(0, "middle")
