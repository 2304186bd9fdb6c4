import json
import struct

import numpy as np
import pytest
import sigmf
import soundfile
from builds import small_core

from allpass.design.errors import InputError
from allpass.sim import Model, run_file
from allpass.sim.signals import riff

X = np.random.default_rng(2).integers(-100, 100, (400, 2)) * 256
TAGS = b"LIST" + struct.pack("<I", 18) + b"INFOISFT" + struct.pack("<I", 6) + b"mine\0\0"


def modelled(core, x=X):
    return np.hstack([Model(core).process(column).data for column in x.T])


def filtered(source, core=None):
    run_file(core or small_core("delay"), source, output := source.with_name("out.npy"))
    return np.load(output)


def wav(path, stated=None, tail=b"", subtype="PCM_16", **options):
    """X in a WAV file, which states the length that `stated` makes of the true one."""
    soundfile.write(path, X.astype("i2") if "PCM" in subtype else X / 32768, 48000, subtype, **options)
    data = bytearray(path.read_bytes())
    if stated:
        at, form = data.index(b"data") + 4, ">I" if options.get("endian") else "<I"
        if options.get("format") == "RF64":
            at, form = data.index(b"ds64") + 16, "<Q"
        struct.pack_into(form, data, at, stated(*struct.unpack_from(form, data, at)))
    path.write_bytes(data + tail)
    return path


LENGTHS = {
    "zero": lambda true: 0,
    "placeholder": lambda true: 0xFFFFFFFF,
    "signed placeholder": lambda true: 0x7FFFFFFF,
    "short": lambda true: true // 4,
    "long": lambda true: true + 48,
}
FORMS = [{}, {"format": "RF64"}, {"subtype": "PCM_24", "format": "WAVEX"}, {"subtype": "FLOAT"}]


@pytest.mark.parametrize("options", [*FORMS, {"endian": "BIG"}, {"tail": TAGS}], ids=str)
@pytest.mark.parametrize("length", LENGTHS)
def test_a_wrong_length_is_read_to_the_end_of_the_samples(tmp_path, caplog, length, options):
    source = wav(tmp_path / "in.wav", LENGTHS[length], **options)
    np.testing.assert_array_equal(filtered(source), modelled(small_core("delay")))
    assert "but holds 400" in caplog.text and (length != "short" or "length of 100 samples" in caplog.text)


def test_a_length_that_wrapped_ends_where_the_chunks_begin(tmp_path, monkeypatch):
    monkeypatch.setattr(riff, "WRAP", 1024)
    source = wav(tmp_path / "in.wav", lambda true: true % 1024, b"mine" + struct.pack("<I", 8) + bytes(8))
    np.testing.assert_array_equal(filtered(source), modelled(small_core("delay")))


@pytest.mark.parametrize("options", FORMS, ids=str)
@pytest.mark.parametrize("tail", [b"", TAGS, TAGS[:-5], b"TAG" + b"x" * 125, bytes(100)], ids=range(5))
def test_tags_after_the_samples_are_no_samples(tmp_path, caplog, tail, options):
    assert len(filtered(wav(tmp_path / "in.wav", tail=tail, **options))) == 400
    assert not caplog.text


def test_more_than_two_channels_are_written_as_extensible(tmp_path):
    for name, expected in (("delay", "WAV"), ("half-band", "WAVEX")):
        run_file(small_core(name), wav(tmp_path / "in.wav"), tmp_path / "out.wav")
        assert soundfile.info(tmp_path / "out.wav").format == expected


RAW = {
    ".cs16": lambda x: x.astype("<i2"),
    ".cs8": lambda x: np.floor(x / 256 + 0.5).clip(-128, 127).astype("i1"),
    ".cu8": lambda x: np.floor(x / 256 + 128.5).clip(0, 255).astype("u1"),
    ".cf32": lambda x: (x / 32768).astype("<f4"),
}


@pytest.mark.parametrize("suffix", RAW)
@pytest.mark.parametrize("name", ["delay", "complex"])
def test_raw_captures_in_and_out(tmp_path, caplog, name, suffix):
    core = small_core(name)
    expected = Model(core).process(X).data if name == "complex" else modelled(core)
    RAW[suffix](X).tofile(source := tmp_path / f"in{suffix}")
    np.testing.assert_array_equal(filtered(source, core), expected)
    run_file(core, source, output := tmp_path / f"out{suffix}")
    assert output.read_bytes() == RAW[suffix](expected).tobytes()
    assert ("rounded to 8 bits" in caplog.text) == suffix.endswith("8")


def test_a_raw_file_holds_one_signal_of_i_and_q(tmp_path, caplog):
    core, output = small_core("half-band", rate="decimate"), tmp_path / "out.cs16"
    X.astype("<i2").tofile(tmp_path / "in.cs16")
    assert run_file(core, tmp_path / "in.cs16", output).columns == ("real low", "imaginary low")
    assert output.read_bytes() == modelled(core)[:, [0, 2]].astype("<i2").tobytes()
    assert "the lane low alone" in caplog.text
    np.save(tmp_path / "real.npy", X[:, 0])
    with pytest.raises(InputError, match="2 real column"):
        run_file(core, tmp_path / "real.npy", output)


def recording(folder, datatype, samples, **fields):
    samples.tofile(folder / "in.sigmf-data")
    fields = {f"core:{key}": value for key, value in {"datatype": datatype, **fields}.items()}
    made = sigmf.SigMFFile(data_file=folder / "in.sigmf-data", global_info=fields)
    made.add_capture(0, {"core:frequency": 433.92e6})
    made.add_annotation(100, 50, {"core:label": "burst"})
    made.tofile(folder / "in.sigmf-meta")
    made.archive(folder / "in.sigmf")
    return folder / "in.sigmf-meta"


@pytest.mark.parametrize("suffix", [".sigmf-meta", ".sigmf-data", ".sigmf"])
@pytest.mark.parametrize(
    ("datatype", "samples", "channels"),
    [("ci16_be", X.astype(">i2"), 1), ("cu8", RAW[".cu8"](X), 1), ("rf64_le", X / 32768, 2)],
    ids=range(3),
)
def test_sigmf_in(tmp_path, datatype, samples, channels, suffix):
    source = recording(tmp_path, datatype, samples, num_channels=channels).with_suffix(suffix)
    np.testing.assert_array_equal(filtered(source), modelled(small_core("delay")))


def test_every_bit_of_a_32_bit_recording_is_read(tmp_path):
    core, x = small_core("delay", data_bits=32), (X << 15) + 1
    source = recording(tmp_path, "ci32_le", x.astype("<i4"))
    np.testing.assert_array_equal(filtered(source, core), modelled(core, x))


@pytest.mark.parametrize("suffix", [".sigmf-meta", ".sigmf"])
def test_sigmf_out_as_its_library_reads_it(tmp_path, suffix):
    core = small_core("half-band", rate="decimate")
    source = recording(tmp_path, "ci16_le", X.astype("<i2"), sample_rate=2.4e6)
    run_file(core, source, tmp_path / f"out{suffix}")
    written, expected = sigmf.fromfile(tmp_path / f"out{suffix}"), modelled(core)
    written.validate()
    np.testing.assert_array_equal(written.read_samples() * 32768, expected[:, :2] + 1j * expected[:, 2:])
    assert written.get_global_field("core:sample_rate") == 1.2e6
    assert written.get_captures()[0]["core:frequency"] == 433.92e6
    assert written.get_annotations() == [
        {"core:label": "burst", "core:sample_start": 50, "core:sample_count": 25}
    ]


def test_bad_recordings(tmp_path):
    source = recording(tmp_path, "ci16_le", X.astype("<i2"))
    with pytest.raises(InputError, match="overwrite the input"):
        run_file(small_core("delay"), source, source.with_suffix(".sigmf-data"))
    (X + 1).astype("<i2").tofile(source.with_suffix(".sigmf-data"))
    with pytest.raises(InputError, match="hash does not match"):
        filtered(source)
    source.write_text(json.dumps({"global": {"core:datatype": "int16"}}))
    with pytest.raises(InputError, match="no valid SigMF"):
        filtered(source)


def flac_of_32_bits(path):
    soundfile.write(path, X.astype("i2"), 48000)
    data = bytearray(path.read_bytes())
    data[20] |= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("name", "write", "words"),
    [
        ("in.flac", flac_of_32_bits, "a 32-bit FLAC file"),
        ("in.aiff", lambda path: soundfile.write(path, X / 32768, 48000), "an AIFF file"),
        ("in.bin", RAW[".cu8"](X).tofile, "binary data"),
        ("in.bin", RAW[".cu8"](X // 10).tofile, "binary data"),
        ("in.iq", (X // 256).astype("<i2").tofile, "binary data"),
    ],
    ids=range(5),
)
def test_a_format_that_cannot_be_read_is_named(tmp_path, name, write, words):
    write(tmp_path / name)
    with pytest.raises(InputError, match=rf"is {words}, which can't be read.*WAV.*\.cs16") as refusal:
        filtered(tmp_path / name)
    assert str(refusal.value).isascii() and "\\x" not in str(refusal.value)


def test_the_error_of_a_long_file_is_measured_on_its_start_and_says_so(tmp_path):
    np.save(tmp_path / "in.npy", np.r_[np.zeros(300_000, int), np.resize(X[:, 0], 400_000)])
    result = run_file(small_core("delay"), tmp_path / "in.npy", tmp_path / "out.npy", tune=0.25)
    assert 500_000 < result.compared_samples < 700_000 and 0.4 < result.max_error_lsb < 1
    assert f"over the first {result.compared_samples:,} samples" in result.summary()
