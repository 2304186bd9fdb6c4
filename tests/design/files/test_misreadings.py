"""Files whose plain reading is another filter than the one that their writer meant."""

import numpy as np
import pytest
import scipy.signal

from allpass.design import InputError, parse_spec
from allpass.design.files.phases import read_phase, read_response

F = np.arange(50, 6000, 50.0)
B, A = scipy.signal.butter(4, 0.2)
PHASE = np.unwrap(np.angle(scipy.signal.freqz(B, A, F, fs=48000)[1]))
DEGREES = np.degrees(PHASE)
BIQUADS = (scipy.signal.butter(4, 0.2, output="sos") * [1, 1, 1, 1, -1, -1])[:, [0, 1, 2, 4, 5]]
Q15 = np.insert(np.round(BIQUADS * 8192), 1, 0, axis=1).astype(int)
TAPS = [1, 0.62, 0.21, -0.09, -0.14, -0.05, 0.03, 0.02, -0.01, 0.005]
REW = (
    "* Impulse Response data saved by REW V5.20\n0.5 // Peak value before normalisation\n0 // Peak index\n"
    "10 // Response length\n2.0833333E-5 // Sample interval (seconds)\n0.0 // Start time (seconds)\n"
    "* Data start\n" + "".join(f"{tap}\n" for tap in TAPS)
)


@pytest.fixture
def table(tmp_path):
    def save(header, values):
        np.savetxt(tmp_path / "table.csv", np.c_[F, values], delimiter=",", header=header, comments="")
        return tmp_path / "table.csv"

    return save


@pytest.fixture
def own_filter(tmp_path):
    def parse(text, key="b", **keys):
        (tmp_path / "filter.h").write_text(text)
        common = {"kind": "equalizer", "sample_rate": 48000, "band": [0, 5000], "order": 2}
        return parse_spec({"filter": common | {key: "filter.h"} | keys}, base=tmp_path).filter

    return parse


def measured(path):
    return read_response(path, sample_rate=48000).rows[:, 1]


def array(name, values):
    return f"float {name}[] = {{{', '.join(map(str, np.ravel(values).tolist()))}}};\n"


@pytest.mark.parametrize(
    "header",
    [
        "Frequency (Hz),Phase lag (deg)",
        "f,phase_lag_deg",
        "f,PhaseLag [deg]",
        "f,Lag (degrees)",
        "f,-Phase (deg)",
        "f,Retard de phase (deg)",
        "# The phase lag in degrees",
    ],
)
def test_a_lag_is_the_negated_phase(table, caplog, header):
    np.testing.assert_allclose(measured(table(header, -DEGREES)), PHASE)
    np.testing.assert_allclose(read_phase(table(header, -DEGREES))[:, 1], PHASE)
    assert "is a lag, so it is negated" in caplog.text


@pytest.mark.parametrize("name", ["Phase lead (deg)", "Phase lead/lag (deg)", "flag phase (deg)"])
def test_a_lead_is_the_phase(table, caplog, name):
    np.testing.assert_allclose(measured(table(f"f,{name}", DEGREES)), PHASE)
    assert not caplog.text


def test_a_lag_with_the_sign_of_a_phase(table, caplog):
    path = table("f,Phase lag (deg)", DEGREES)
    np.testing.assert_allclose(read_phase(path)[:, 1], PHASE)
    assert "not as a lag" in caplog.text
    with pytest.raises(InputError, match="named as a lag"):
        measured(path)


@pytest.mark.parametrize("name", ["Phase delay (ms)", "PhaseDelay", "phase delay (deg)"])
def test_a_phase_delay_is_refused_by_name(table, name):
    with pytest.raises(InputError, match="neither a phase nor a group delay"):
        measured(table(f"f,{name}", -PHASE / F))


@pytest.mark.parametrize("values", [DEGREES, 2 * DEGREES])
@pytest.mark.parametrize("header", ["Frequency (Hz),Phase", "Frequency,VP(out)", "f,y"])
def test_a_measured_phase_beyond_a_turn_needs_its_unit(table, header, values):
    with pytest.raises(InputError, match="may be in degrees"):
        measured(table(header, values))
    np.testing.assert_allclose(measured(table("f,phase (degrees)", values)), np.radians(values))
    np.testing.assert_array_equal(read_phase(table(header, values))[:, 1], values)


@pytest.mark.parametrize("header", ["", "frequency,phase"])
def test_a_few_turns_are_in_radians_unless_the_steps_are_too_long(table, header, caplog):
    np.testing.assert_array_equal(measured(table(header, 3 * PHASE)), 3 * PHASE)
    assert "may be in degrees" in caplog.text
    with pytest.raises(InputError, match="may be in degrees"):
        measured(table(header, 3 * DEGREES))


@pytest.mark.parametrize(
    "name", ["phase (second try)", "second phase", "phase (US unit)", "phase of samples"]
)
def test_a_remark_is_no_unit_of_time(table, name):
    np.testing.assert_array_equal(read_phase(table(f"f,{name}", PHASE))[:, 1], PHASE)


def test_a_unit_of_time_is_still_one(table):
    np.testing.assert_allclose(measured(table("f,group delay second try (ms)", 1 / F)), 48 / F)
    for name in ("phase (ms)", "phase_us", "Phase lag in samples", "phase / s"):
        with pytest.raises(InputError, match="has no phase"):
            measured(table(f"f,{name}", PHASE))


def test_the_settings_of_an_impulse_response_are_no_taps(own_filter):
    assert list(own_filter(REW).b) == list(own_filter(REW.replace("* Data start", "")).b) == TAPS
    with pytest.raises(InputError, match="9 samples, but its response length is 10"):
        own_filter(REW.removesuffix("0.005\n"))
    with pytest.raises(InputError, match="sampled at 48000 Hz"):
        own_filter(REW, sample_rate=96000)


@pytest.mark.parametrize(
    ("title", "values"), [("CMSIS", BIQUADS), ("arm_biquad_cascade_df1_q15", Q15), ("two biquads", BIQUADS)]
)
def test_biquads_are_no_taps(own_filter, title, values):
    with pytest.raises(InputError, match="holds sos, not b"):
        own_filter(f"// {title}\n" + array("c", values))


def test_one_section_of_q15_words_is_refused(own_filter):
    with pytest.raises(InputError, match="in floating point"):
        own_filter("// arm_biquad_cascade_df1_q15\n" + array("c", Q15[0]), "sos")


@pytest.mark.parametrize(
    ("title", "name"), [("CMSIS arm_fir_f32", "c"), ("CMSIS", "firCoeffs"), ("CMSIS", "b")]
)
def test_taps_for_cmsis_stay_taps(own_filter, caplog, title, name):
    assert list(own_filter(f"// {title}\n" + array(name, TAPS)).b) == TAPS and not caplog.text


@pytest.mark.parametrize(
    ("values", "words"), [(BIQUADS, "second-order sections"), ([10, *TAPS], "the count")]
)
def test_taps_that_look_like_something_else_are_warned_of(own_filter, caplog, values, words):
    own_filter(array("c", values))
    assert words in caplog.text


@pytest.mark.parametrize(
    ("a", "warns"), [(A[1:], True), ([0.9, 0.3, 0.1, 0.01], True), (A, False), (2 * A, False)]
)
def test_a_denominator_without_its_leading_one_is_warned_of(own_filter, caplog, a, warns):
    own_filter(array("b", B) + array("a", a))
    assert ("leading 1 is left out" in caplog.text) == warns
