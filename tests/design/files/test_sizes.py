"""A table beyond the limits is refused with the limit named, before it is parsed."""

import numpy as np
import openpyxl
import pytest

from allpass.design import InputError, load_spec, parse_spec
from allpass.design.files.coefficients import read_coefficients
from allpass.design.files.sizes import COEFFICIENTS, SPARE_LINES

EQUALISER = {"kind": "equalizer", "band": [0, 0.2], "order": 2}
KEYS = {
    "coefficients": ({"kind": "fractional-delay", "passband": 0.5, "order": 3}, "order 256"),
    "table": ({"kind": "phase", "order": 2}, "200,000 rows"),
    "b": (EQUALISER, "1,024 values of b"),
    "sos": (EQUALISER, "128 sections"),
}


def refuses(key, value):
    keys, limit = KEYS[key]
    with pytest.raises(InputError, match=f"too large.*{limit}"):
        parse_spec({"filter": {**keys, key: value}})


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("piece", ["0.1,0.2\n", "0.125, "], ids=["long", "wide"])
def test_text(tmp_path, key, piece):
    (tmp_path / "large.csv").write_text(piece * 1_200_000)
    refuses(key, tmp_path / "large.csv")


@pytest.mark.parametrize("key", KEYS)
def test_arrays(tmp_path, key):
    array = np.ones((1_200_000, 2), dtype=np.int8)
    np.save(tmp_path / "large.npy", array)
    for value in (tmp_path / "large.npy", array, [[0.1, 0.2]] * 1_200_000):
        refuses(key, value)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for _ in range(12_000):
        sheet.append([0.5])
    book.save(tmp_path / "large.xlsx")
    refuses("coefficients", tmp_path / "large.xlsx")


def test_rows_in_a_spec_file(tmp_path):
    (tmp_path / "spec.toml").write_text('[filter]\nkind = "phase"\ntable = [' + "[0,1]," * 1_200_000 + "]\n")
    with pytest.raises(InputError, match=r"too large.*200,000 rows"):
        load_spec(tmp_path / "spec.toml")


def test_reading_stops_at_the_limit():
    lines = iter(["0.5"] * 1_200_000)
    with pytest.raises(InputError, match="too large"):
        COEFFICIENTS.take("table", lines)
    assert 1_200_000 - len(list(lines)) < 2 * SPARE_LINES


def test_empty_rows_do_not_count(tmp_path):
    (tmp_path / "sheet.csv").write_text("0.5,0.25\n" + ",\n" * 50_000)
    assert read_coefficients(tmp_path / "sheet.csv")[0].tolist() == [[0.5, 0.25]]
