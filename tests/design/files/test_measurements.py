"""Responses and filters in the layouts that other people's tools write."""

import logging
import struct

import numpy as np
import openpyxl
import pytest
import scipy.signal

from allpass.design import design_filter, parse_spec
from allpass.design.errors import InputError
from allpass.design.files.coefficients import read_coefficients
from allpass.design.files.phases import read_phase

A = [1, -1.6304, 0.6879]
F = np.geomspace(20, 20000, 40)
H = scipy.signal.freqz(A[::-1], A, F, fs=96000)[1]
RADIANS, DEGREES = np.angle(H), np.angle(H, deg=True)
LEVEL = 89.6 + 0.01 * np.cos(np.arange(40))


def rows(*columns, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.txt"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


REW = "* Measurement data measured by REW V5.40\n* Frequency Step: 0.366 Hz\n* Start: 20.000 2\n*\n"
MEASURED = rows(F, LEVEL, DEGREES)
COMMAS = rows(F, LEVEL, DEGREES, separator=", ")
NOTES = ["first point", "", "-", *["peak at 3 kHz"] * 37]
TWO_PORT = [0.1 + 0 * F, 5 + 0 * F, abs(H), DEGREES, 0.2 + 0 * F, 7 + 0 * F, 0.3 + 0 * F, 9 + 0 * F]
VERSION_2 = (
    "[Version] 2.0\n# kHz S MA R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference]\n50 75\n"
)
FORMS = {
    "rew.txt": REW + "* Freq(Hz) SPL(dB) Phase(degrees)\n" + MEASURED,
    "rew-commas.txt": REW + "* Freq(Hz), SPL(dB), Phase(degrees)\n" + COMMAS,
    "rew-german.txt": REW
    + "* Freq(Hz);SPL(dB);Phase(degrees)\n"
    + MEASURED.replace(" ", ";").replace(".", ","),
    "rew-unnamed.txt": REW + MEASURED,
    "bare.frd": MEASURED,
    "commented.FRD": "* woofer, 1 m\n" + MEASURED,
    "savetxt.txt": "# freq_hz mag_db phase_deg\n" + MEASURED,
    "matlab.txt": "% Frequency in kHz Level in dB Phase in degrees\n" + rows(F / 1e3, LEVEL, DEGREES),
    "spaced.txt": "Freq [Hz] Mag [dB] Phase [°]\n" + MEASURED,
    "camel.csv": "FreqkHz, GainDb, PhaseDeg\n" + rows(F / 1e3, LEVEL, DEGREES, separator=", "),
    "german.csv": "Frequenz / Hz;Pegel / dB;Winkel / Grad\n" + rows(F, LEVEL, DEGREES, separator=";"),
    "unit-row.csv": "f, level, angle\nHz, dB, deg\n" + COMMAS,
    "commented-unit-row.txt": "# f level angle\n# (Hz) (dB) (deg)\n" + MEASURED,
    "units-alone.txt": "Hz dB deg\n" + MEASURED,
    "noted.txt": "# Measured at 48 kHz; the phase is in degrees\n" + rows(F, DEGREES),
    "titled.txt": "Sampled at 96 kHz and 20 degrees\n" + rows(F, RADIANS),
    "milliradians.csv": "f (Hz),phase (mrad)\n" + rows(F, 1e3 * RADIANS, separator=","),
    "chinese.csv": "频率(Hz), 幅度(dB), 相位(度)\n" + COMMAS,
    "russian.csv": "Частота (кГц);Уровень (дБ);Фаза (град)\n" + rows(F / 1e3, LEVEL, DEGREES, separator=";"),
    "analyser.csv": "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz), S21(DB), S21(DEG)\n" + COMMAS + "END\n",
    "parts.csv": "freq,re,im\n" + rows(F, H.real, H.imag, separator=","),
    "omega.csv": "omega (rad/sample),phase/pi\n" + rows(F * np.pi / 48000, RADIANS / np.pi, separator=","),
    "remarks.csv": "freq,phase (deg),remark\n" + rows(F, DEGREES, NOTES, separator=","),
    "two-line-remark.csv": "f,phase,note\n-,-,-\n" + rows(F, RADIANS, ['"two\nlines"'] * 40, separator=","),
    "one-remark.txt": rows(F, RADIANS, ["lowest point, noisy"] + [""] * 39),
    "inner-remarks.csv": "Hz;note;deg\n" + rows(F, NOTES, DEGREES, separator=";"),
    "ma.s2p": "! a filter\n# MHZ S MA R 50\n" + rows(F / 1e6, *TWO_PORT) + "! noise\n1e-5 1 0.5 20 0.3\n",
    "defaults.s2p": "#\n" + rows(F / 1e9, *TWO_PORT),
    "renamed.txt": "# hz s db r 50\n" + rows(F, *TWO_PORT).replace("\n", " ! a point\n"),
    "ri.s2p": "# Hz S RI R 50\n" + rows(F, F, F, H.real, H.imag, F, F, F, F),
    "reflection.s1p": "# Hz S MA R 50\n" + rows(F, abs(H), DEGREES),
    "three.s3p": "# Hz S MA R 50\n"
    + "".join(f"{f} 1 2 3 4 5 6\n 1 {d} 3 4 5 6\n 1 2 3 4 5 6\n" for f, d in zip(F, DEGREES, strict=True)),
    "second.ts": VERSION_2 + "[Network Data]\n" + rows(F / 1e3, *TWO_PORT[4:], *TWO_PORT[2:6]) + "[End]\n",
}


@pytest.mark.parametrize("name", FORMS)
def test_forms_of_a_measured_response(saved, name):
    np.testing.assert_allclose(read_phase(saved(FORMS[name], name), nyquist=48000), np.c_[F, RADIANS], 1e-12)


def test_a_header_behind_a_comment_mark_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["# freq", "level", "phase (deg)"], *np.c_[F, LEVEL, DEGREES].tolist()]:
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    np.testing.assert_allclose(read_phase(tmp_path / "table.xlsx"), np.c_[F, RADIANS])


@pytest.mark.parametrize("header", ["", "# f phase weight\n", "w,phi,W\n"])
def test_weights_stay_weights(saved, header):
    table = read_phase(saved(header + rows(F, RADIANS, 1000 / F, separator=",")))
    np.testing.assert_array_equal(table, np.c_[F, RADIANS, 1000 / F])


@pytest.mark.parametrize(
    ("header", "third", "warns"),
    [
        ("", 80 - F / 400, True),
        ("# f phase weight\n", 80 - F / 400, False),
        ("", np.where(F < 1000, 10, 1), False),
    ],
)
def test_a_third_column_that_may_be_a_phase_is_warned_of(saved, caplog, header, third, warns):
    """A falling level beside a positive phase in degrees would also be valid radians and weights."""
    table = read_phase(saved(header + rows(F, -F / 7000, third)))
    np.testing.assert_array_equal(table, np.c_[F, -F / 7000, third])
    assert ("a measurement has frequency, level and phase" in caplog.text) == warns


def test_a_measurement_gives_the_filter_that_was_measured(saved):
    keys = {"kind": "phase", "sample_rate": "96 kHz", "order": 2, "table": str(saved(FORMS["rew.txt"]))}
    design = design_filter(parse_spec({"filter": keys}))
    np.testing.assert_allclose(design.allpasses[0].c[0], A[1:], atol=3e-3)


def test_what_is_skipped_is_echoed(saved, caplog):
    with caplog.at_level(logging.INFO, "allpass"):
        for name in ("remarks.csv", "unit-row.csv"):
            read_phase(saved(FORMS[name]))
        assert read_coefficients(saved("0.5,0.25,from the paper\n"))[0].tolist() == [[0.5, 0.25]]
    for words in (
        "'first point' in line 2",
        "row of units: 'Hz dB deg'",
        "'level dB' is not used",
        "the paper",
    ):
        assert words in caplog.text


REFUSED = {
    "negative.txt": (MEASURED, "ambiguous.*no weight"),
    "positive.txt": (rows(F, LEVEL, DEGREES % 360), "ambiguous.*may be a level"),
    "flat.txt": (rows(F, LEVEL - 89.6, DEGREES % 360), "ambiguous.*flat"),
    "degrees.txt": (rows(F, DEGREES), "ambiguous.*looks like degrees"),
    "no-unit.txt": ("freq level phase\n" + MEASURED, "ambiguous.*looks like degrees"),
    "unwrapped.txt": ("freq mag phase\n" + rows(F, LEVEL, np.unwrap(DEGREES, period=360)), "has no unit"),
    "roll-off.txt": (rows(F, -F / 3000, (DEGREES + 90) % 360), "ambiguous.*third column wraps"),
    "empty.csv": ("Freq (Hz),Level (dB),Phase (deg)\n" + rows(F, LEVEL, separator=","), "the phase too"),
    "level.frd": (rows(F, LEVEL), "export the phase too"),
    "level.txt": ("# Freq(Hz) SPL(dB)\n" + rows(F, LEVEL - 89), "export the phase too"),
    "delay.csv": ("freq,group delay\n" + rows(F, 1 / F, separator=","), "export the phase too"),
    "two.txt": ("freq phase1 phase2\n" + rows(F, RADIANS, RADIANS + 7), "keep one phase"),
    "impedance.s2p": ("# Hz Z MA R 50\n" + rows(F, *TWO_PORT), "save S parameters"),
    "cut.s2p": (FORMS["defaults.s2p"][:-9], "cut off"),
    "one-path.s2p": ("# Hz S RI R 50\n" + rows(F, F, F, *[0 * F] * 6), "S21 is 0"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(saved, name):
    with pytest.raises(InputError, match=REFUSED[name][1]):
        read_phase(saved(REFUSED[name][0], name))


SOS = [[1, 2, 1, 1, -1.4134, 0.8082], [1, 2, 1, 1, -1.4437, 0.5673]]
FCF = "% Generated by MATLAB(R)\n\n% Coefficient Format: {}\n\n% Number of Sections  : 2\n\n"


def equaliser(**keys):
    return parse_spec({"filter": {"kind": "equalizer", "band": [0, 0.1], "order": 2, **keys}}).filter


def test_a_header_orders_the_columns_of_sections(saved):
    path = saved("a2,a1,a0,b2,b1,b0\n" + rows(*np.transpose(SOS)[::-1], separator=","))
    assert np.array_equal(equaliser(sos=path).sos, SOS)


@pytest.mark.parametrize(
    ("form", "write"), [("Decimal", str), ("Hexadecimal", lambda value: struct.pack(">d", value).hex())]
)
def test_matlabs_coefficient_files(saved, form, write):
    matrix = "".join("  ".join(map(write, row)) + "   \n" for row in SOS)
    sections = saved(f"{FCF.format(form)}SOS Matrix:  \n{matrix}\nScale Values:\n{write(0.1)}\n", "lp.fcf")
    assert np.array_equal(equaliser(sos=sections).sos, SOS)
    with pytest.raises(InputError, match="holds sos, not b"):
        equaliser(b=sections)
    b, a = ("".join(f"{write(value)}\n" for value in values) for values in (A[::-1], A))
    direct = saved(f"{FCF.format(form)}Numerator:\n{b}Denominator:\n{a}", "direct.fcf")
    assert (list(equaliser(b=direct).b), list(equaliser(b=direct).a)) == (A[::-1], A)
    assert read_coefficients(direct)[0].tolist() == [A[1:]]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("SOS Matrix:\n1 2 1 1 0 0\n", "cut off"),
        ("Lattice:\n0.5\n", "structure"),
        ("Numerator:\n7fff\n", "decimal"),
    ],
)
def test_coefficient_files_that_are_refused(saved, body, words):
    with pytest.raises(InputError, match=words):
        equaliser(sos=saved(FCF.format("Decimal") + body, "lp.fcf"))
