"""A damaged file gives a result or our own error, and nothing else."""

import io
import json
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
import scipy.io
import soundfile
from builds import PAIR, small_core
from hypothesis import given, settings
from hypothesis import strategies as st

from allpass.design import AllpassError, load_core, load_spec
from allpass.design.files.coefficients import read_coefficients
from allpass.design.files.documents import to_json
from allpass.design.files.filters import read_filter
from allpass.design.files.phases import read_phase
from allpass.design.files.stored import core_json
from allpass.hdl import verilog
from allpass.sim import Model, run_file

VALUES = np.random.default_rng(0).uniform(-0.3, 0.3, (3, 6)).round(3)
TABLE = "A title\np," + ",".join(f"n={n}" for n in range(1, 7)) + "\n"
TABLE += "".join(f"p={p}," + ",".join(map(str, row)) + "\n" for p, row in enumerate(VALUES))
PIECES = [
    *'\n\r\t\0 ,;."#%=-+[]{}()$&|ejip',
    "nan",
    "1e999",
    "9" * 30,
    "\u2212",
    "\u0663",
    "\u00b2",
    "c_01=",
    "\\",
]


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def workbook(file):
    book = openpyxl.Workbook()
    for row in VALUES.tolist():
        book.active.append(row)
    book.save(file)


FILES = {
    "table.csv": TABLE.encode(),
    "bare.csv": saved(lambda file: np.savetxt(file, VALUES.T[:, :2], "%g")),
    "named.csv": b"c_01 = 0.5  c_02 = 0.25\nc_11 = 0.1  c_12 = 0.2\n",
    "wide.csv": TABLE.encode("utf-16"),
    "table.npy": saved(lambda file: np.save(file, VALUES)),
    "table.xlsx": saved(workbook),
    "table.mat": saved(lambda file: scipy.io.savemat(file, {"c": VALUES})),
    "sound.wav": saved(lambda file: soundfile.write(file, VALUES.T, 8000, format="WAV")),
    "sound.flac": saved(lambda file: soundfile.write(file, VALUES.T, 8000, format="FLAC")),
}


@st.composite
def damage(draw, data):
    """The bytes with a few stretches replaced, and perhaps cut off."""
    piece = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3)
    for _ in range(draw(st.integers(1, 4))):
        start, new = draw(st.integers(0, len(data))), draw(piece)
        data = data[:start] + new + data[start + draw(st.sampled_from([len(new), 0, 1, 9])) :]
    return data[: draw(st.just(len(data)) | st.integers(0, len(data)))]


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.parametrize("name", [name for name in FILES if not name.startswith("sound")])
def test_tables(scratch, name):
    readers = [
        read_coefficients,
        read_phase,
        lambda path: read_filter(path, "sos").values(),
        lambda path: read_filter(path, "b").values(),
    ]
    readers += [lambda path: read_coefficients(path, degree=3), lambda path: read_coefficients(path, count=2)]
    slow = name.endswith((".mat", ".xlsx"))

    @settings(max_examples=5 if name.endswith(".mat") else 100)
    @given(damage(FILES[name]))
    def check(data):
        (scratch / name).write_bytes(data)
        for read in readers[: 1 if slow else None]:
            with suppress(AllpassError):
                assert all(np.isfinite(part).all() for part in read(scratch / name))

    check()


@pytest.mark.parametrize("name", ["table.csv", "bare.csv", "table.npy", "sound.wav", "sound.flac"])
@settings(max_examples=60)
@given(data=st.data())
def test_signals(scratch, name, data):
    (scratch / name).write_bytes(data.draw(damage(FILES[name])))
    with suppress(AllpassError):
        result = run_file(small_core(), scratch / name, scratch / "out.npy", tune=scratch / name)
        assert np.load(scratch / "out.npy").shape == (result.samples, len(result.columns))


@settings(max_examples=200)
@given(damage((PAIR + '[hardware]\nstructure = "direct"\ndata_bits = 12\n').encode()))
def test_specs(scratch, data):
    (scratch / "spec.toml").write_bytes(data)
    with suppress(AllpassError):
        assert load_spec(scratch / "spec.toml").name.isidentifier()


def use(path):
    core = load_core(path)
    assert Model(core).process(np.ones((4, len(core.input_lanes)), dtype=int)).data.ndim == 2
    assert f"module {core.name}" in verilog(core)


@settings(max_examples=40)
@given(st.data())
def test_stored_bytes(scratch, data):
    (scratch / "core.json").write_bytes(
        data.draw(damage(to_json({"format": 1, **core_json(small_core())}).encode()))
    )
    with suppress(AllpassError):
        use(scratch / "core.json")


@settings(max_examples=120)
@given(st.data())
def test_stored_values(scratch, data):
    kind = data.draw(st.sampled_from(["pair", "complex", "half-band"]))
    document = holder = json.loads(to_json({"format": 1, **core_json(small_core(kind))}))
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], dict | list) and data.draw(st.booleans())):
            break
        holder = holder[key]
    odd = [
        None,
        True,
        -1,
        0,
        1,
        3,
        0.5,
        10**30,
        1e300,
        "",
        "direct",
        "decimate",
        "allpass",
        "*/\n",
        [],
        [[]],
        {},
    ]
    holder[key] = data.draw(st.sampled_from(odd))
    (scratch / "core.json").write_text(json.dumps(document))
    with suppress(AllpassError):
        use(scratch / "core.json")
