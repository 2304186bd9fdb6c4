import json
from dataclasses import replace

import numpy as np
import pytest
from builds import small_core

from allpass.design.errors import InputError
from allpass.design.files.coefficients import read_coefficients
from allpass.design.files.stored import load_core, load_design, save_core, save_design
from allpass.design.graph.allpass import AllPass
from allpass.hdl import verilog

DESIGN_KEYS = {"format", "name", "kind", "tune_range", "delay", "metrics", "allpasses", "convention"}
CORE_KEYS = {"coefficient_bits", "data_bits", "output_bits", "tune_bits", "tune_fraction_bits", "structure"}
CORE_KEYS |= {"channels", "interval", "latency", "multipliers", "guarantees"}


@pytest.mark.parametrize("kind", ["pair", "delay", "complex"])
def test_a_core_reads_back_the_same(tmp_path, kind):
    core = small_core(kind)
    save_core(core, tmp_path / "core.json")
    assert load_core(tmp_path) == core
    assert verilog(load_core(tmp_path)) == verilog(core)
    data = json.loads((tmp_path / "core.json").read_text())
    assert set(data) >= DESIGN_KEYS | CORE_KEYS
    assert data["format"] == (2 if core.safe_at_any_speed else 1)
    assert set(data["allpasses"][0]) == ({"c", "c_imag", "rotation"} if kind == "complex" else {"c"})
    assert "1 + sum" in data["convention"]


@pytest.mark.parametrize(
    ("keys", "number"),
    [({"criterion": "group-delay"}, 1), ({"criterion": "rms-delay"}, 2), ({"method": "thiran"}, 2)],
    ids=str,
)
def test_a_value_that_format_1_lacks_makes_format_2(tmp_path, keys, number):
    design = small_core("delay").design
    save_design(replace(design, filter={**design.filter, **keys}), tmp_path / "design.json")
    assert json.loads((tmp_path / "design.json").read_text())["format"] == number


@pytest.mark.parametrize(
    "keys", [{"kind": "delay"}, {"kind": "complex"}, {"kind": "half-band", "delay": 3.5}], ids=str
)
def test_every_digit_of_a_design_survives_in_json_and_csv(tmp_path, keys):
    design = small_core(**keys).design
    design = replace(design, allpasses=tuple(AllPass.from_array(a.matrix / 3) for a in design.allpasses))
    save_design(design, tmp_path / "design.json")
    rows = [",".join(["", *(f"n={n + 1}" for n in range(design.order))])]
    for allpass in design.allpasses:
        for p, row in enumerate(allpass.matrix.tolist()):
            rows.append(",".join([f"p={p}", *(repr(value).strip("()") for value in row)]))
    (tmp_path / "c.csv").write_text("\n".join(rows) + "\n")
    assert load_design(tmp_path / "design.json") == design
    for name in ("design.json", "c.csv"):
        matrices = read_coefficients(tmp_path / name, count=len(design.allpasses))
        for matrix, allpass in zip(matrices, design.allpasses, strict=True):
            np.testing.assert_array_equal(matrix, allpass.matrix)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("format", 4, "format 4.*newer.*upgrade"),
        ("format", 3, "graph is missing"),
        ("format", "1", "no .format. number"),
        ("name", "module", "keyword"),
        ("name", "../elsewhere", "legal identifier"),
        ("lanes", ["low", "*/ high"], "lanes"),
        ("kind", "hilbert", "kind"),
        ("data_bits", "16", "data_bits"),
        ("data_bits", 1000, "data_bits = 1000"),
        ("delay", float("nan"), "NaN"),
        ("tune_range", [1, -1], "tune_range"),
        ("tune_bits", 8, "do not fit tune_bits"),
        ("allpasses", [{"c": [[0.5, 0.25], [0.5]]}], "differ in length"),
        ("allpasses", [{"c": [[0.1, 0, 0], [0, 0, 0]]}], "multiples of 2\\^-10"),
        ("structure", ..., "structure is missing"),
        ("guard_bits", ..., "guard_bits"),
    ],
    ids=str,
)
def test_a_damaged_core_is_refused(tmp_path, key, value, words):
    save_core(small_core(), path := tmp_path / "core.json")
    data = json.loads(path.read_text()) | {key: value}
    path.write_text(json.dumps({key: value for key, value in data.items() if value is not ...}))
    with pytest.raises(InputError, match=words):
        load_core(path)
