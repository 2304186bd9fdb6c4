"""What users have stored must open, and give the same bits, in every release. These files never change."""

import shutil

import numpy as np
import pytest
from builds import STORED
from cores import expected, simulate

from allpass.design import KINDS, evaluate, load_core, load_design, load_spec
from allpass.sim import verify

FOLDERS = sorted(STORED.glob("format-*/*"))


def test_every_kind_is_there():
    assert {load_core(folder).design.kind for folder in FOLDERS} == set(KINDS)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_a_stored_build_gives_the_same_bits(folder):
    design, core = load_design(folder), load_core(folder)
    assert load_spec(folder / "spec.toml").filter.as_json() == design.filter
    for each in (design, core.design):
        assert evaluate(each).error == pytest.approx(each.metrics["error"], rel=5e-3)

    given, wanted = (np.loadtxt(folder / name, int, delimiter=",") for name in ("input.csv", "output.csv"))
    x, codes, wanted = given[:, :-1], given[:, -1], list(map(tuple, wanted.tolist()))
    assert expected(core, x, codes) == wanted
    (trace,) = simulate(core, [(x, codes, len(wanted))])
    assert trace.outputs == wanted
    assert trace.given_at[0] - trace.taken_at[0] == core.latency


@pytest.mark.cocotb
def test_verilog_that_an_earlier_release_wrote_still_verifies(tmp_path):
    (written,) = STORED.glob("format-1/*/*.v")
    shutil.copy(written, tmp_path)
    result = verify(tmp_path, load_core(written.parent), samples=6000)
    assert result.passed, result.summary()
