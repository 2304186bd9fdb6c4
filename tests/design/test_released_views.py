"""The fields that `Design` had before its graph still read, construct and `replace` as they did."""

import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from builds import STORED

from allpass.design import AllPass, Design, InputError, load_core

FOLDERS = sorted(STORED.glob("format-[12]/*"))
FIELDS = "name kind allpasses layout lanes delay tune_range filter metrics wiring prototype line"


def stored(name):
    (folder,) = STORED.glob(f"format-*/{name}")
    return load_core(folder).design


def as_json(value):
    return json.loads(json.dumps(value, default=asdict))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_views_are_the_stored_fields_and_make_the_same_design(folder):
    design, data = load_core(folder).design, json.loads((folder / "core.json").read_text())
    for key in ("layout", "lanes", "delay", "tune_range", "prototype", "line"):
        assert as_json(getattr(design, key)) == data.get(key)
    assert as_json(design.wiring) == data.get("wiring", [])
    assert [as_json(each.c) for each in design.allpasses] == [each["c"] for each in data["allpasses"]]
    assert Design(*(getattr(design, name) for name in FIELDS.split())) == design
    assert replace(design, allpasses=design.allpasses) == design
    assert pickle.loads(pickle.dumps(design)) == design


def test_replacing_a_field_changes_the_filter():
    design = Design("one", "pair", (AllPass(((0.0, 0.5),)),), "sum-difference", ("low", "high"), 1.0)
    z = np.exp(-0.3j * np.pi)
    allpass = (0.5 + z**2) / (1 + 0.5 * z**2)
    for changes, wanted in [
        ({}, (z + allpass) / 2),
        ({"delay": 3.0}, (z**3 + allpass) / 2),
        ({"layout": "difference-sum"}, (z - allpass) / 2),
        ({"allpasses": (AllPass(((0.0, 0.0),)),)}, (z + z**2) / 2),
    ]:
        assert replace(design, **changes).frequency_response([0.3])[0] == pytest.approx(wanted)


def test_a_total_delay_splits_into_its_line_and_its_fraction():
    design = stored("total-delay")
    tune = design.tune_range[0] + 3.3
    held, p = design.held_at(tune)
    assert (design.fraction.line, held.line) == (None, None)
    assert held.order + p == pytest.approx(tune)
    assert held.frequency_response([0.01], p) == pytest.approx(design.frequency_response([0.01], tune))


@pytest.mark.parametrize("name", ["crossover", "butterworth-crossover", "notch", "three-way"])
def test_a_crossover_or_a_notch_has_branches_and_is_not_half_band(name):
    design = stored(name)
    assert design.is_half_band is False
    assert len(design.branches) >= 2
    assert all(branch.order <= design.order for branch in design.branches)


def test_a_graph_that_has_no_such_fields_is_not_rebuilt_from_them():
    design = stored("three-way")
    assert replace(design, name="other").graph == design.graph
    with pytest.raises(InputError, match="only a graph"):
        replace(design, allpasses=())
