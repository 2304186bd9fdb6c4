"""The checks of `verify` that do without the golden model, each with a planted fault."""

import json
from dataclasses import replace

import numpy as np
import pytest
from builds import STORED, allpass, core_from, small_core, write
from spec_lines import built

from allpass.design import AllPass, design_filter, load_core, parse_spec, quantise, save_core
from allpass.design.kinds.pair import PairKeys
from allpass.hdl import verilog
from allpass.sim import Model
from allpass.sim.bench import stimuli
from allpass.sim.bench.floating import Recording, compare_with_scipy
from allpass.sim.bench.mask import audit

FOLDERS = sorted(STORED.glob("format-*/*"))


def passed(result):
    return {name: check["passed"] for name, check in result["checks"].items()}


def recorded(core, code):
    x = np.vstack([stimuli.noise(core, 512, level=0.5), stimuli.steps(core, 512)])
    return Recording(0, x, np.full(len(x), code), ["noise"] * len(x), Model(core).process(x, code).data)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_a_stored_core_passes_and_two_lsb_more_do_not(folder):
    core = load_core(folder)
    assert audit(core)[1] is None
    right = recorded(core, core.code_range[1])
    check = compare_with_scipy(core, [right])
    assert check.failure is None
    assert check.figures["samples"] == len(right.outputs) and check.figures["max_error_lsb"] <= 1
    right.outputs[1, -1] += 2
    assert compare_with_scipy(core, [right]).failure.sample == 1


def test_a_direct_core_is_held_to_its_rounded_coefficients():
    core = replace(small_core("delay", structure="direct", data_bits=20), weight_bits=12)
    assert compare_with_scipy(core, [recorded(core, 777)]).failure is None
    assert compare_with_scipy(replace(core, structure="gathering"), [recorded(core, 777)]).failure


@pytest.mark.cocotb
def test_a_changed_coefficient_fails_although_the_verilog_is_written_again(tmp_path):
    core = small_core()
    c = core.design.allpasses[0].matrix
    c[0, 0] += 2.0**-5
    save_core(
        replace(core, design=replace(core.design, allpasses=(AllPass.from_array(c),))), tmp_path / "core.json"
    )
    write(tmp_path / "tiny.v", verilog(load_core(tmp_path)))
    assert "the stored metrics say" in allpass("verify", tmp_path, status=1).stderr
    result = json.loads((tmp_path / "verification.json").read_text())
    assert passed(result) == {"model": True, "floating_point": True, "spec": False}
    assert "differs" in (tmp_path / "report.html").read_text()


def test_a_wrong_band_function_fails(monkeypatch):
    right = PairKeys.bands

    def wrong(*arguments):
        through, stop = right(*arguments)
        return replace(through, stop=through.stop - 0.05), replace(stop, start=stop.start + 0.05)

    monkeypatch.setattr(PairKeys, "bands", wrong)
    assert "attenuation_db is" in audit(small_core.__wrapped__())[1].reason


def test_a_missed_requirement_fails():
    core = small_core()
    asked = {**core.design.filter, "attenuation_db": core.design.metrics["attenuation_db"] + 0.05}
    assert "the spec requires" in audit(replace(core, design=replace(core.design, filter=asked)))[1].reason


@pytest.mark.parametrize("change", [0.05, -1.0], ids=["flattering", "too modest"])
def test_a_false_metric_fails(change):
    core = small_core()
    metrics = {**core.design.metrics, "attenuation_db": core.design.metrics["attenuation_db"] + change}
    assert "metrics say" in audit(replace(core, design=replace(core.design, metrics=metrics)))[1].reason


@pytest.mark.parametrize("rate", ["decimate", "interpolate"])
@pytest.mark.parametrize("linear_phase", [False, True])
def test_a_chain_passes_until_a_coefficient_of_its_last_stage_is_changed(rate, linear_phase):
    mask = {"kind": "pair", "passband": 0.09, "stopband": 0.16, "attenuation_db": 40}
    tables = {"filter": mask | {"linear_phase": linear_phase}, "hardware": {"rate": rate, "factor": 8}}
    spec = parse_spec(tables)
    core = core_from(spec, quantise(design_filter(spec)))
    right = recorded(core, 0)
    check = compare_with_scipy(core, [right])
    assert check.figures["samples"] == 1024 * core.growth and check.failure is None and audit(core)[1] is None

    *others, last = core.design.allpasses
    changed = (*others, replace(last, c=tuple(map(tuple, 0.95 * last.matrix))))
    faulty = replace(core, design=replace(core.design, allpasses=changed))
    assert compare_with_scipy(faulty, [right]).failure and audit(faulty)[1]


@pytest.mark.slow
def test_a_middle_bands_stored_error_covers_the_point_where_it_meets_the_floor():
    core = built("crossover; sample_rate = 48000; frequencies = [60, 150, 400, 1000, 2500, 6000, 12000]")
    figures, failure = audit(core)
    assert failure is None
    assert 0.95 < figures["gain_error_db"] / core.design.metrics["gain_error_db"] <= 1
