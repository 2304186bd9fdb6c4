import logging
import tracemalloc

import numpy as np
import pytest
import scipy.signal
import soundfile
from builds import small_core

from allpass.design.errors import InputError
from allpass.sim import Model
from allpass.sim.signals.run import run_file

X = np.random.default_rng(1).integers(-30, 30, (300, 2)) * 256
"""Multiples of 256, so that an 8-bit file holds them."""


def modelled(core, x, codes=0):
    return np.hstack([Model(core).process(column, codes).data for column in x.T])


@pytest.fixture
def run(tmp_path):
    def run(core, source, **options):
        if isinstance(source, np.ndarray):
            np.save(tmp_path / "in.npy", source)
            source = tmp_path / "in.npy"
        result = run_file(core, source, tmp_path / "out.npy", **options)
        return np.load(tmp_path / "out.npy"), result

    return run


def audio(subtype):
    return lambda path: soundfile.write(
        path, X / 32768 if "PCM" not in subtype else X.astype("i2"), 48000, subtype
    )


def csv(values, **options):
    return lambda path: np.savetxt(path, values, **options)


SOURCES = {
    **{f"{name}.wav": audio(name) for name in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")},
    **{f"{name}.flac": audio(name) for name in ("PCM_16", "PCM_24")},
    "codes.npy": lambda path: np.save(path, X.astype(">i2")),
    "by-column.npy": lambda path: np.save(path, np.asfortranarray(X)),
    "floats.npy": lambda path: np.save(path, (X / 32768).astype("f4")),
    "complex.npy": lambda path: np.save(path, X @ [1, 1j] / 32768),
    "complex-codes.npy": lambda path: np.save(path, X @ [1, 1j]),
    "codes.csv": csv(X, fmt="%d", delimiter=",", header="left,right", comments=""),
    "savetxt.csv": csv(X),
    "floats.txt": csv(X / 32768, delimiter="\t", encoding="utf-16"),
    "complex.csv": csv(X @ [1, 1j] / 32768),
    "timed.csv": csv(np.c_[np.arange(300) / 48e3, X], fmt="%g;%d;%d", header="Time (s);L;R", comments=""),
    "commas.csv": lambda path: path.write_text("".join(f"{a};{b}\n" for a, b in X / 32768).replace(".", ",")),
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_form_of_a_signal_gives_the_same_bits(tmp_path, run, name):
    SOURCES[name](tmp_path / name)
    core = small_core()
    output, result = run(core, tmp_path / name, tune=0.5)
    np.testing.assert_array_equal(output, modelled(core, X, 2 ** (core.tune_fraction_bits - 1)))
    assert (result.samples, result.channels, result.clipped) == (300, 2, 0)


@pytest.mark.parametrize("suffix", [".wav", ".FLAC", ".csv"])
@pytest.mark.parametrize("keys", [{}, {"data_bits": 20}, {"output_bits": "full"}], ids=str)
def test_every_form_of_output_holds_the_same_bits(tmp_path, run, suffix, keys):
    core = small_core(**keys)
    expected, _ = run(core, X)
    run_file(core, tmp_path / "in.npy", output := tmp_path / f"out{suffix}")
    if suffix == ".csv":
        np.testing.assert_array_equal(np.loadtxt(output, delimiter=",", dtype=int), expected)
    else:
        np.testing.assert_array_equal(soundfile.read(output)[0] * 2 ** (core.output_bits - 1), expected)


def test_an_output_reads_back_as_it_was_written(tmp_path, run):
    core = small_core("delay")
    once, _ = run(core, X)
    run_file(core, tmp_path / "in.npy", tmp_path / "once.csv")
    np.testing.assert_array_equal(run(core, tmp_path / "once.csv")[0], modelled(core, once))


def test_the_reported_error_is_that_against_scipy(run):
    core = small_core("delay")
    output, result = run(core, X[:, 0], tune="-0.25")
    a = core.design.allpasses[0].denominator(-0.25)
    error = output[:, 0] - scipy.signal.lfilter(a[::-1], a, X[:, 0])
    assert result.max_error_lsb == pytest.approx(np.abs(error).max()) and result.max_error_lsb < 1
    assert result.rms_error_lsb == pytest.approx(np.sqrt(np.mean(error**2)))


def test_clipping_is_counted(run):
    core, square = small_core(), np.repeat([1.5, -1.0] * 5, 30)
    output, result = run(core, square)
    flags = Model(core).process(np.where(square > 0, 32767, -32768)).flags
    assert (result.clipped, result.clipped_inputs, result.overflowed) == (flags.sum(), 150, 0)
    assert result.clipped > 0 and output.max() == 32767 and result.max_error_lsb < 1


def test_ramps_and_files_of_tuning_across_blocks(tmp_path, run):
    core, x = small_core(), np.tile(X, (120, 1))
    mu = np.linspace(1, -1, len(x))
    codes = np.rint(mu * 2**core.tune_fraction_bits).astype(int)
    np.save(tmp_path / "mu.npy", mu)
    np.savetxt(tmp_path / "codes.csv", codes, fmt="%d")
    for tune in ("1:\u22121", (1, -1), tmp_path / "mu.npy", str(tmp_path / "codes.csv")):
        np.testing.assert_array_equal(run(core, x, tune=tune)[0], modelled(core, x, codes))


def test_a_tuning_for_each_channel_is_clamped(tmp_path, run, caplog):
    core = small_core()
    np.save(tmp_path / "mu.npy", np.tile([-7.0, 1e300], (300, 1)))
    expected = [modelled(core, X[:, [index]], code) for index, code in enumerate(core.code_range)]
    np.testing.assert_array_equal(run(core, X, tune=tmp_path / "mu.npy")[0], np.hstack(expected))
    assert "600 value(s) beyond -1 to 1 are clamped" in caplog.text


@pytest.mark.parametrize(("rate", "length", "hertz"), [("decimate", 150, 24000), ("interpolate", 598, 96000)])
def test_rates(tmp_path, rate, length, hertz):
    core = small_core("half-band", rate=rate)
    soundfile.write(tmp_path / "in.wav", X[:299].astype("i2"), 48000)
    run_file(core, tmp_path / "in.wav", tmp_path / "out.wav")
    output, found = soundfile.read(tmp_path / "out.wav", dtype="int16")
    assert (len(output), found) == (length, hertz)
    np.testing.assert_array_equal(output, modelled(core, X[:299]))


def test_cores_with_two_input_lanes(run):
    core = small_core("complex")
    for source in (X, X @ [1, 1j], X @ [1, 1j] / 32768):
        np.testing.assert_array_equal(run(core, source)[0], Model(core).process(X).data)
    np.testing.assert_array_equal(run(core, X[:, 0])[0], Model(core).process(X * [1, 0]).data)
    core = small_core("half-band", rate="interpolate", input_bands=2)
    np.testing.assert_array_equal(run(core, X)[0], Model(core).process(X).data)
    with pytest.raises(InputError, match="takes two for each channel"):
        run(core, X[:, 0])


def test_another_sample_rate_is_warned_of(tmp_path, run, caplog):
    core = small_core(sample_rate=48000, passband=4800, stopband=16800, tuning=1200)
    for rate in (48000, 44100):
        soundfile.write(tmp_path / "in.wav", X / 32768, rate)
        with caplog.at_level(logging.WARNING):
            run(core, tmp_path / "in.wav")
        assert ("44100 Hz" in caplog.text and "48000 Hz" in caplog.text) == (rate == 44100)


def test_ten_times_the_file_takes_no_more_memory(tmp_path):
    peaks = []
    for length in (140_000, 140_000, 1_400_000):
        soundfile.write(tmp_path / "in.wav", np.resize(X[:, 0].astype("i2"), length), 48000)
        tracemalloc.start()
        run_file(small_core(), tmp_path / "in.wav", tmp_path / "out.wav", tune="-1:1")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize("name", ["PCM_16.flac", "codes.npy"])
def test_a_cut_off_signal_leaves_the_earlier_output(tmp_path, name):
    SOURCES[name](source := tmp_path / name)
    source.write_bytes(source.read_bytes()[:-100])
    (output := tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(InputError, match="cut off"):
        run_file(small_core(), source, output)
    assert output.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("source", "tune", "words"),
    [
        (np.array([0.0, np.nan]), None, "sample 2, column 1: nan"),
        (np.array([0, 32768]), None, "sample 2.*32768 does not fit data_bits = 16"),
        (np.zeros(0), None, "empty"),
        (np.zeros((2, 257)), None, "256 channels"),
        (np.zeros((2, 2, 2)), None, "shape"),
        (np.array(["a"]), None, "plain numbers"),
        (X, "1.5", "range of tiny is -1 to 1"),
        (X, "0:nan", "range"),
        (X, "0:1:2", "no number, no FROM:TO"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(run, source, tune, words):
    with pytest.raises(InputError, match=words):
        run(small_core(), source, tune=tune)


def test_thousands_separators_are_not_taken_for_decimals(tmp_path, run):
    (tmp_path / "in.csv").write_text("21.037;8.217\n668;-13.813\n")
    with pytest.raises(InputError, match=r"ambiguous.*thousands"):
        run(small_core(), tmp_path / "in.csv")


def test_a_tuning_that_does_not_fit(tmp_path, run):
    np.save(tmp_path / "mu.npy", np.zeros(299))
    with pytest.raises(InputError, match=r"299 rows.*300 samples"):
        run(small_core(), X, tune=tmp_path / "mu.npy")
    with pytest.raises(InputError, match="fixed filter"):
        run(small_core("half-band"), X, tune=0.5)
