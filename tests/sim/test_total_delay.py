"""Cores of total delays: their outputs against ideal delays, their proof for a moving line, and the tools."""

import csv
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from builds import allpass, core_from, small_core, write
from cores import assert_matches_model
from scipy import signal

from allpass.cli import sweep
from allpass.cli.report import render_report
from allpass.cli.report.moving import moving_errors
from allpass.design import delay_code, design_filter, parse_spec, quantise, save_core
from allpass.design.network.sizing.window import window_peaks
from allpass.hdl import verilog
from allpass.sim import Model, verify
from allpass.sim.bench import stimuli, switching
from allpass.sim.bench.mask import audit


def delay_core(delay, **keys):
    return small_core("delay", delay=delay, **({} if isinstance(delay, tuple) else {"degree": None}) | keys)


@pytest.mark.parametrize("seed", range(8))
def test_any_delay_that_is_asked_for_is_met(seed):
    """From the model's own impulse response, so it covers the line, the code's step and the all-pass."""
    rng = np.random.default_rng(seed)
    low, passband, limit = rng.uniform(7, 60), rng.uniform(0.1, 0.55), 10 ** rng.uniform(-2.5, -1.5)
    high = low + [0, 0.3, 1.1, 30, 4000][seed % 5]
    keys = {"kind": "fractional-delay", "passband": passband, "max_phase_error": limit}
    hardware = {"data_bits": 28, "structure": "direct" if seed % 2 else "gathering"}
    spec = parse_spec({"filter": keys | {"delay": [low, high] if high > low else low}, "hardware": hardware})
    core = core_from(spec, quantise(design_filter(spec), spec.hardware))
    w, x = np.linspace(0, np.pi * passband, 100), stimuli.impulse(core, int(high) + 400, height=2**26)
    halves = np.floor(rng.uniform(low, high, 3)) + 0.5
    errors = []
    for delay in np.clip([low, high, *halves, *(halves - 1e-3), *rng.uniform(low, high, 8)], low, high):
        taps = Model(core).process(x, delay_code(core, delay) if core.tunable else 0).data[:, 0] / 2**26
        errors.append(np.abs(np.angle(signal.freqz(taps, worN=w)[1] * np.exp(1j * w * delay))).max())
        if not core.tunable:
            assert (
                np.abs(signal.freqz(taps, worN=w)[1] - core.design.frequency_response(w / np.pi)).max() < 1e-5
            )
    assert (
        0 < max(errors) <= core.design.metrics.get("phase_error_between_codes", limit) + 1e-6 <= limit + 1e-6
    )
    assert audit(core)[1] is None


def test_a_whole_delay_is_exact():
    core = delay_core(4096)
    x = stimuli.noise(core, 4200)
    np.testing.assert_array_equal(Model(core).process(x).data, np.pad(x, [(4096, 0), (0, 0)])[:4200])
    assert audit(core)[1] is None


def test_a_direct_cores_rounding_is_no_disagreement_with_the_metrics():
    keys = {"passband": 0.3, "order": 2, "degree": 1, "data_bits": 12, "tune_bits": 12}
    assert audit(delay_core((2.5, 2.51), structure="direct", **keys))[1] is None


def by_equations(core, x, codes, glide):
    """`docs/delays.md`, in floating point."""
    order, (allpass_,), y = core.design.order, core.design.allpasses, np.zeros(len(x) + 50)
    delays = np.clip(codes, *core.code_range) / 2**core.tune_fraction_bits
    wholes, x = np.floor(delays + 0.5).astype(int) - order, np.pad(x, (0, 50))
    for k, delay in enumerate(delays):
        a = np.polynomial.polynomial.polyval(delay - wholes[k] - order, np.array(allpass_.c))
        taps = [x[k - j - wholes[k if glide else max(k - j, 0)]] for j in range(order + 1)]
        y[k] = taps[order] + sum(a[n - 1] * (taps[order - n] - y[k - n]) for n in range(1, order + 1))
    return y[: len(delays)]


@pytest.mark.parametrize("glide", [False, True])
def test_a_moving_delay_follows_its_equations(glide):
    core = delay_core((2.5, 20), glide=glide, output_bits="full")
    x, codes = (
        stimuli.noise(core, 400)[:, 0],
        np.append(stimuli.jumps(core, 200), stimuli.crossings(core, 200)),
    )
    assert np.abs(Model(core).process(x, codes).data[:, 0] - by_equations(core, x, codes, glide)).max() < 1.5


@pytest.mark.parametrize("glide", [False, True])
def test_no_sequence_of_delays_passes_the_proven_bound(glide):
    core = delay_core((2.5, 20), glide=glide, output_bits="full")
    assert core.safe_at_any_speed
    attack = switching.worst_sequences(core, 64)[0].stimulus
    output = Model(core).process(*attack)
    reached = np.abs(output.data).max() / 2**15
    assert not output.flags.any()
    assert (
        (0.99 if glide else 1.2) * core.guarantees.output_gain < reached <= core.guarantees.moving_output_gain
    )


def test_the_bound_of_a_window_covers_taps_that_have_nothing_to_do_with_each_other():
    """Jumps across a long line give each step taps of its own. This chooses them, and p, greedily."""
    core = small_core("delay")
    rows = core.design.allpasses[0].denominator(np.linspace(-0.5, 0.5, 9))
    y = [0.0] * 3
    for k in range(200):
        y.insert(0, max(np.abs(rows).sum(axis=1) - (-1) ** k * rows[:, 1:] @ y[:3]) * (-1) ** k)
    assert 0.7 < np.abs(y).max() / (window_peaks(core.network)["y"] / 2**15) <= 1


def test_without_the_proof_no_slew_limit_is_claimed():
    """The all-pass alone has one, but a code that dithers by 1 at a half sample makes p jump all the way."""
    keys = {"order": 6, "passband": 0.8}
    assert small_core("delay", **keys).guarantees.max_slew_codes > 1
    core = delay_core((6, 9), any_speed=False, **keys)
    assert core.guarantees.max_slew_codes == 0 and not core.safe_at_any_speed
    assert "Only a held delay is proven" in render_report(None, core)


def test_the_output_settles_after_a_jump():
    core = delay_core((3, 300), glide=False)
    x, settling = stimuli.noise(core, 1500, level=0.4), core.guarantees.settling_samples
    low, high = core.code_range
    jumped = Model(core).process(x, np.where(np.arange(1500) < 400, low + 2000, high - 2000)).data
    held = Model(core).process(x, high - 2000).data
    assert np.abs(jumped - held)[400 + settling :].max() <= 1 < np.abs(jumped - held)[400:410].max()


def test_gliding_takes_the_clicks_away():
    (held, gliding, *_), (_, clicking, *_) = (
        moving_errors(delay_core((3, 9), glide=g)) for g in (True, False)
    )
    assert gliding.peak_db < held.peak_db + 3 < clicking.peak_db - 30
    assert "the output clicks" in render_report(None, delay_core((3, 9), glide=False))
    assert "the output clicks" not in (page := render_report(None, delay_core((3, 9))))
    assert "no resampler" in page and f"{gliding.rms_db:.1f} dB" in page


def test_the_error_grows_with_the_rate_of_change():
    rows = moving_errors(small_core("delay", order=6, degree=3, coefficient_bits=16))
    sweeps = [row.rms_db for row in rows if row.motion == "up and down"]
    assert rows[0].rms_db < sweeps[-2] < sweeps[-1] < rows[-1].rms_db


@pytest.mark.parametrize(
    ("delay", "keys"),
    [
        ((3, 13.5), {"channels": 2, "interval": 2}),
        pytest.param((3, 12), {"interval": 20, "channels": 2}, marks=pytest.mark.slow),
        ((3, 9), {"structure": "direct", "glide": False}),
        ((20.6, 21.2), {"look_ahead": 2}),
        (17.3, {"interval": 8}),
    ],
    ids=str,
)
def test_the_hardware_equals_the_model(delay, keys):
    assert_matches_model(delay_core(delay, tune_bits=12, **keys), frames=24)


@pytest.mark.parametrize("keys", [{}, {"channels": 2}, {"interval": 3}, {"samples_per_clock": 2}], ids=str)
def test_a_long_fixed_delay_is_in_ram(keys):
    assert verilog(delay_core(1000.3, **keys)).count(" reg ") < 200
    if "samples_per_clock" not in keys:
        assert_matches_model(delay_core(45.3, **keys), frames=60)


@pytest.mark.cocotb
def test_verify_finds_a_line_that_is_a_sample_too_long(tmp_path):
    """The model and the hardware then agree, and only SciPy's response can tell."""
    core = delay_core((3, 6), glide=False)
    words = [
        replace(w, source=replace(w.source, offset=w.source.offset + 1)) if w.name == "x_line" else w
        for w in core.network.words
    ]
    faulty = replace(core, arithmetic=(replace(core.network, words=tuple(words)),))
    write(tmp_path / "tiny.v", verilog(faulty))
    checks = verify(tmp_path, faulty, samples=0).checks
    assert checks["model"]["passed"] and not checks["floating_point"]["passed"]


def test_run_takes_a_delay_in_samples_for_each_channel(tmp_path):
    save_core(delay_core((3, 40), passband=0.3), tmp_path / "core.json")
    k, delays = np.arange(400)[:, None], np.array([3.0, 24.717, 39.5])
    np.save(tmp_path / "in.npy", np.sin(0.5 * k + 0 * delays) / 2)
    write(tmp_path / "delays.csv", "3.0,24.717,39.5\n")
    for tune, wanted in (24.717, 24.717), (tmp_path / "delays.csv", delays):
        allpass("run", tmp_path, tmp_path / "in.npy", tmp_path / "out.npy", "--tune", tune)
        assert np.abs(np.load(tmp_path / "out.npy") / 2**14 - np.sin(0.5 * (k - wanted)))[100:].max() < 0.01
    assert "3 to 40" in allpass("run", tmp_path, tmp_path / "in.npy", "o.npy", "--tune", 0.5, status=2).stderr


def test_a_sweep_says_which_codes_are_too_coarse(tmp_path):
    keys = {"kind": "fractional-delay", "passband": 0.4, "delay": [4, 30], "max_phase_error": 0.02}
    with ThreadPoolExecutor(1) as executor:
        sweep(parse_spec({"filter": keys}), tmp_path, tune_bits=[8, 18], executor=executor)
    coarse, fine = csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines())
    assert "tune_bits = 8 is too small" in coarse["reason"]
    assert float(fine["tune_step"]) == 2**-12
