import logging
import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io

from allpass.design.errors import InputError
from allpass.design.files.coefficients import read_coefficients
from allpass.design.files.filters import read_filter
from allpass.design.files.phases import read_phase

DATA = Path(__file__).parents[2] / "data"
C = np.loadtxt(DATA / "pair-example2.csv", delimiter=",")
DELAY = np.loadtxt(DATA / "delay-minimax.csv", delimiter=",")
SIZE = {"order": 8, "degree": 3}


def text(rows, separator=",", label=None, first=0):
    lines = [[str(value) for value in row] for row in np.asarray(rows).tolist()]
    if label:
        lines = [[label.format(index), *row] for index, row in enumerate(lines, first)]
    return "".join(separator.join(row) + "\n" for row in lines)


def labelled_last(rows, label, separator=",", first=0):
    lines = text(rows, separator).splitlines()
    return "".join(f"{line}{separator}{label.format(index)}\n" for index, line in enumerate(lines, first))


def header(form, numbers, separator=","):
    return separator.join(map(form.format, numbers)) + "\n"


N = range(1, 9)
LEADING = np.hstack([np.eye(4, 1), C])
SAME_WITHOUT_KEYS = {
    "plain": text(C),
    "semicolons": text(C, ";"),
    "tabs": text(C, "\t"),
    "spaces": text(C, "   "),
    "comma and space": text(C, ", "),
    "decimal commas, semicolons": text(C, ";").replace(".", ","),
    "decimal commas, spaces": text(C, " ").replace(".", ","),
    "decimal commas, quoted": "".join(",".join(f'"{v}"'.replace(".", ",") for v in r) + "\n" for r in C),
    "unicode minus": text(C, " ").replace("-", "\u2212"),
    "unicode minus and a space": text(C, "\t").replace("-", "\u2212 "),
    "title": "Table 2: coefficients for edges 0.3 and 0.5, N = 8\n\n" + text(C),
    "short title": "Example 2\n" + text(C, " "),
    "comments": "# ours\n% theirs\n" + text(C).replace("\n", "  # a row\n\n"),
    "empty cells around": ",,,\n" + "".join(f",{line},,\n" for line in text(C).splitlines()),
    "excel's sep line": "sep=;\n" + text(C, ";"),
    "header": header("n={}", N) + text(C),
    "header of numbers": header("{}", N) + text(C),
    "labels": text(C, label="p={}"),
    "spaced labels": header("n = {}", N, " ") + text(C, " ", "p = {}"),
    "bare labels": "p," + header("{}", N) + text(C, label="{}"),
    "bare labels and names": "p," + header("c{}", N) + text(C, label="{}"),
    "labels last": labelled_last(C, "p={}"),
    "labels last, header": header("n={}", N) + labelled_last(C, "p={}"),
    "labels last, header with a corner": header("{}", [*N, "p"]) + labelled_last(C, "p={}"),
    "labels last, spaces": labelled_last(C, "p = {}", "  "),
    "labels last, decimal commas": labelled_last(C, "mu^{}", ";").replace(".", ","),
    "labels last, in reverse": "\n".join(reversed(labelled_last(C, "power {}").splitlines())),
    "labels last, transposed": labelled_last(C.T, "n={}", "\t", first=1),
    "bare labels last": labelled_last(C, "{}"),
    "bare labels last, named": header("{}", [*(f"c{n}" for n in N), "p"]) + labelled_last(C, "{}"),
    "bare labels last, named, transposed": "c0,c1,c2,c3,n\n" + labelled_last(C.T, "{}", first=1),
    "a label with a tighter comma": text(C, ", ", "p={}").replace(", ", ",", 1),
    "pandas": "," + header("{}", range(8)) + text(C, label="{}"),
    "latex": "\t" + header("$n = {}$", N, "\t") + text(C, "\t", "c_{{{}n}}"),
    "markdown": "|p|" + header("n={}", N, "|") + "|--|--|\n" + text(C, " | ", "| {}"),
    "named cells": "TABLE II\n"
    + "\n".join("\t".join(f"$c_{{{p}{n}}} = {C[p, n - 1]}$" for n in N) for p in range(4)),
    "matlab": "[" + text(C, " ").replace("\n", ";\n")[:-2] + "];",
    "transposed, labels": text(C.T, label="n={}", first=1),
    "transposed, header": header("p={}", range(4)) + text(C.T),
    "transposed, bare labels": "n," + header("c{}", range(4)) + text(C.T, label="{}", first=1),
    "rows in reverse": "\n".join(reversed(text(C, label="p={}").splitlines())),
    "leading 1": text(LEADING),
    "leading 1, header": header("n={}", range(9)) + text(LEADING),
    "a named matrix": "c = [" + text(C, " ").replace("\n", ";\n")[:-2] + "];",
    "a C array": "const double c[4][8] = " + str(C.tolist()).replace("[", "{").replace("]", "}") + ";",
    "fenced": "```csv\n" + text(C) + "```\n",
    "wide digits": text(C).replace("0.", "\uff10\uff0e"),
    "footnote": text(C) + "Source: the second example\n",
}
SAME_WITH_KEYS = {
    "transposed": text(C.T),
    "transposed, leading 1": text(LEADING.T),
    "numbers as labels": text(C, label="{}"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="c.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("keys", [{}, SIZE], ids=["no keys", "order and degree"])
@pytest.mark.parametrize("form", SAME_WITHOUT_KEYS)
def test_forms_of_a_table(saved, form, keys):
    np.testing.assert_array_equal(read_coefficients(saved(SAME_WITHOUT_KEYS[form]), **keys)[0], C)


@pytest.mark.parametrize("keys", [SIZE, {"order": 8}, {"degree": 3}], ids=str)
@pytest.mark.parametrize("form", SAME_WITH_KEYS)
def test_order_or_degree_settles_it(saved, form, keys):
    np.testing.assert_array_equal(read_coefficients(saved(SAME_WITH_KEYS[form]), **keys)[0], C)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding, ending):
    content = ("Größen für µ\n" + text(C).replace("-", "\u2013")).replace("\n", ending)
    np.testing.assert_array_equal(read_coefficients(saved(content.encode(encoding)))[0], C)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (text(DELAY[1:]), {"degree": 5}),
        (text(DELAY[1:].T), {"order": 35, "degree": 5}),
        (text(DELAY[1:], label="p={}", first=1), {}),
        (text(DELAY[1:].T), {"zero_row": True}),
        (text(DELAY), {"zero_row": True}),
    ],
    ids=range(5),
)
def test_a_left_out_row_of_zeros(saved, content, keys):
    np.testing.assert_array_equal(read_coefficients(saved(content), **keys)[0], DELAY)


@pytest.mark.parametrize(
    "content",
    [
        "0.5+0.25j,-0.125j,0.75",
        "0.5 + 0.25i   0 - 0.125i   0.75",
        "(5e-1+2.5e-1j)\n(0+-0.125j)\n(0.75+0j)",
        "0,5+0,25I;\u22120,125I;0,75",
    ],
)
def test_complex_values(saved, content):
    np.testing.assert_array_equal(read_coefficients(saved(content))[0], [[0.5 + 0.25j, -0.125j, 0.75]])


@pytest.mark.parametrize(
    "content",
    ["c = [0.5, 0.25, 0.125]", "row=[0.5,0.25,0.125];", "c = 0.5 0.25 0.125", "c: 0.5, 0.25, 0.125"],
)
def test_the_first_value_is_no_part_of_the_name(saved, content):
    assert read_coefficients(saved(content))[0].tolist() == [[0.5, 0.25, 0.125]]
    assert read_filter(saved(content), "b")["b"].tolist() == [0.5, 0.25, 0.125]


def test_one_column_with_decimal_commas(saved):
    np.testing.assert_array_equal(read_coefficients(saved("0,5\n0,25\n0,125\n"))[0], [[0.5, 0.25, 0.125]])


def test_two_allpasses_one_above_the_other(saved):
    first, second = read_coefficients(saved("0.1,0.2,0.3\n0.4,0.5\n"), count=2)
    assert (first.tolist(), second.tolist()) == ([[0.1, 0.2, 0.3]], [[0.4, 0.5]])


def test_two_allpasses_with_their_labels_last(saved):
    first, second = read_coefficients(
        saved("0.1,0.2,0.3,p=0\n0.6,0.7,0.8,p=1\n0.4,0.5,p=0\n0.2,0.1,p=1\n"), count=2
    )
    assert (first.tolist(), second.tolist()) == ([[0.1, 0.2, 0.3], [0.6, 0.7, 0.8]], [[0.4, 0.5], [0.2, 0.1]])


def test_binary_tables(tmp_path):
    np.save(tmp_path / "c.npy", np.asfortranarray(C))
    scipy.io.savemat(tmp_path / "c.mat", {"order": 8, "mine": C.T}, do_compression=True)
    book = openpyxl.Workbook()
    for row in [
        ["Our table"],
        [],
        [None, *(f"n = {n}" for n in N)],
        *([f"p = {p}", *C[p]] for p in range(4)),
    ]:
        book.active.append(row)
    book.create_sheet("notes").append(["none yet"])
    book.save(tmp_path / "c.xlsx")
    for name in ("c.npy", "c.mat", "c.xlsx"):
        np.testing.assert_array_equal(read_coefficients(tmp_path / name, **SIZE)[0], C)


def test_the_shape_and_every_skipped_line_are_echoed(saved, caplog):
    with caplog.at_level(logging.INFO, "allpass"):
        read_coefficients(saved("My title\n" + text(LEADING.T) + "the very end\n"), **SIZE)
    for words in (
        "order 8, degree 3",
        "9 rows of 4",
        "a row for each n",
        "leading 1",
        "My title",
        "very end",
    ):
        assert words in caplog.text


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (text(C.T), {}, "ambiguous.*set order and degree"),
        (text(C[:, :4]), {"order": 4, "degree": 3}, "ambiguous.*labels"),
        (text(C), {"order": 10}, "4 rows of 8.*order = 10"),
        (text(C)[:-20], {}, "line 4 has 6 values.*cut off"),
        (text(C).replace("0.0833", "O.0833"), {}, "line 2, column 2: 'O.0833'"),
        (text(C).replace("0.4387", "0.43x7"), {}, "line 1, column 2"),
        (text(C).replace("-0.3078", "oops"), {}, "line 1, column 1"),
        (text(C).replace("-0.3078", "#REF!"), {}, "line 1, column 1"),
        (text(C).replace("0.0833", ""), {}, "line 2, column 2: the cell is empty"),
        (text(C).replace("0.0833", "NaN"), {}, "line 2, column 2: NaN"),
        (text(C).replace("0.0833", "1e999"), {}, "finite"),
        (text(C, ";").replace("0.0833", "0,0833"), {}, "ambiguous.*decimal mark"),
        (text(C).replace("\n", "\nsee the next page\n", 1), {}, "line 2.*between rows"),
        (text(C, label="p={}").replace("p=2", "p=4"), {}, "each must stand once"),
        (text(np.full((1, 257), 0.5)), {}, "limits are order 256"),
        (text(np.full((12, 20), 0.5)), {}, "degree 10"),
        (text(np.full((6, 200), 0.5)), {}, "1,024"),
        ("n/a\n0.5\n0.25\n", {}, "line 1, column 1: 'n/a'"),
        (header("n={}", N) + text(C[:, :7]), {}, "names 8 columns, but the rows have 7"),
        ("", {}, "empty"),
        ("nothing here\n", {}, "no row of numbers"),
        ("0.5\n" * 2_500_001, {}, "10 MB"),
        (b"MATLAB 7.3 MAT-file".ljust(512, b"\0"), {}, "-v7"),
        (text(C).encode("utf-16")[:-1], {}, "cut off"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(saved, content, keys, words):
    with pytest.raises(InputError, match=words):
        read_coefficients(saved(content), **keys)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_no_pickle_is_loaded(tmp_path, saved):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "objects.npy", np.array([trap]), allow_pickle=True)
    for path in (tmp_path / "objects.npy", saved(pickle.dumps(trap), "bare.npy")):
        with pytest.raises(InputError):
            read_coefficients(path)
    assert not trap.path.exists()


def test_a_workbook_formula_without_a_result_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([0.5, 0.25, 0.1])
    book.active.append(["=A1/2", "=B1/2", "=C1/2"])
    book.save(tmp_path / "c.xlsx")
    with pytest.raises(InputError, match="row 2: a formula"):
        read_coefficients(tmp_path / "c.xlsx")


PHASE = np.array([[0, 0], [1000, -np.pi / 2], [2000, -np.pi], [3000, -1.5 * np.pi], [4000, -2 * np.pi]])


@pytest.mark.parametrize(
    "content",
    [
        text(PHASE),
        text(PHASE.T),
        "Frequency (Hz);Phase (rad)\n" + text(PHASE, ";").replace(".", ","),
        "Frequency (kHz)  Phase (deg)\n" + text(PHASE * [1e-3, 180 / np.pi], " "),
        "frequency,phase\nkHz,deg\n" + text(PHASE * [1e-3, 180 / np.pi]),
        text(PHASE, ";").replace("000.0", " 000").replace(".", ","),
        "phase_deg,magnitude,freq_khz\n" + text([[np.degrees(p), 1, f / 1000] for f, p in PHASE]),
        "frequency,phase\n-,rad\n" + text(PHASE),
    ],
    ids=range(8),
)
def test_phase_tables(saved, content):
    np.testing.assert_allclose(read_phase(saved(content)), PHASE, rtol=1e-15)


def test_a_filter_to_flatten(saved):
    both = saved("b,1,2,1\na,1,-0.5,0.25\n")
    assert read_filter(both, "b")["b"].tolist() == [1, 2, 1]
    assert read_filter(both, "a")["a"].tolist() == [1, -0.5, 0.25]
    assert read_filter(saved("1,1"), "b")["b"].tolist() == [1, 1]
    assert read_filter(saved("1\n-0,5\n"), "a")["a"].tolist() == [1, -0.5]
    sections = [[1, 2, 1, 1, -0.5, 0.25], [1, 0, -1, 1, 0.1, 0.5]]
    for content in ("b0,b1,b2,a0,a1,a2\n" + text(sections), text(np.transpose(sections))):
        assert read_filter(saved(content), "sos")["sos"].tolist() == sections
