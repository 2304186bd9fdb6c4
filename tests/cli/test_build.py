import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builds import PAIR, allpass, allpass_json, allpass_process, contents, write

from allpass.cli import build
from allpass.cli.builds import folder
from allpass.design import KINDS, InputError, load_core
from allpass.design.kinds import JOBS
from allpass.sim import Model

FIXED = """\
name = "half"
filter = { kind = "pair", passband = 0.2, stopband = 0.8, order = 2 }

[hardware]
data_bits = 6
"""


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    root = tmp_path_factory.mktemp("pristine")
    allpass("build", write(root / "spec.toml"), "-o", root / "out", "--no-verify")
    return root


@pytest.fixture
def built(pristine, tmp_path):
    """A build's folder with a space in its name, and a file of the user's in it."""
    shutil.copytree(pristine / "out", tmp_path / "my build")
    write(tmp_path / "my build" / "notes.txt", "mine")
    return tmp_path / "my build"


def stored(path):
    return json.loads(path.read_text())


def test_help_imports_nothing_heavy():
    script = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    script += "from allpass.cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "--help"], capture_output=True, text=True, check=True
    )
    assert all(
        f"\n  {name} " in done.stdout
        for name in ["new", "design", "build", "verify", "synth", "run", "sweep", "check"]
    )
    assert not {"numpy", "scipy", "amaranth", "numba", "pydantic", "matplotlib"} & set(done.stdout.split())


def test_the_help_of_new_names_every_kind_and_job():
    named = "".join(allpass("new", "--help").stdout.split())
    assert [name for name in (*KINDS, *JOBS) if name not in named] == []


@pytest.mark.parametrize("kind", [*KINDS, *JOBS])
def test_every_new_spec_builds_as_it_is(tmp_path, kind):
    spec = write(tmp_path / "spec.toml", allpass("new", kind.upper()).stdout)
    result = allpass_json("build", spec, "-o", tmp_path, "--no-verify")
    assert result["name"] == kind.replace("-", "_") if kind in JOBS else result["kind"] == kind
    assert result["verification"] is None
    assert {"design.json", "core.json", f"{result['name']}.v", "report.html"} <= set(contents(tmp_path))
    assert load_core(tmp_path).latency == result["latency"]


def test_json_is_all_that_a_process_prints(tmp_path):
    done = allpass_process("design", write(tmp_path / "spec.toml"), "-o", tmp_path / "out", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == stored(tmp_path / "out" / "design.json")
    assert list(contents(tmp_path / "out")) == ["design.json"]


def test_progress_goes_to_standard_error_and_a_build_repeats_exactly(pristine, tmp_path):
    result = allpass("build", pristine / "spec.toml", "-o", tmp_path, "--no-verify")
    assert "writing the Verilog" in result.stderr and "writing" not in result.stdout
    assert "not verified" in result.stdout
    assert contents(tmp_path) == contents(pristine / "out")


def test_run_takes_a_ramp_from_a_negative_value(built, tmp_path):
    np.save(tmp_path / "in.npy", x := np.arange(-400, 401, 100))
    result = allpass_json("run", built, tmp_path / "in.npy", tmp_path / "out.csv", "--tune", "-1:1")
    expected = Model(load_core(built)).process(x, np.arange(-1024, 1025, 256)).data
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "out.csv", delimiter=","), expected)
    assert result["columns"] == ["low", "high"] and result["clipped"] == 0 and result["max_error_lsb"] < 1


def test_a_missed_requirement_leaves_the_earlier_build(built, tmp_path):
    before, spec = contents(built), write(tmp_path / "spec.toml", PAIR.replace("db = 30", "db = 40"))
    result = allpass("build", spec, "-o", built, "--no-verify", "--json", status=1)
    assert "attenuation_db" in result.stderr and json.loads(result.stdout)["passed"] is False
    assert contents(built) == before


def test_an_interruption_leaves_the_earlier_build(built, tmp_path):
    def interrupt(message):
        if "report" in message:
            raise KeyboardInterrupt

    before = contents(built)
    for out in (built, tmp_path / "new" / "folder"):
        with pytest.raises(KeyboardInterrupt):
            build(write(tmp_path / "spec.toml", FIXED), out, verify=False, progress=interrupt)
    assert contents(built) == before and not (tmp_path / "new").exists()
    assert not [path for path in built.iterdir() if path.is_dir() and path.name.startswith(".")]


def test_files_move_in_all_or_none(built, monkeypatch):
    def publish(*names):
        with folder.stage_in(built) as stage:
            for name in names:
                write(stage / name, "new")
            folder.publish(stage, built, lambda name: True)

    before = contents(built)
    (built / "z.v").mkdir()
    with pytest.raises(InputError, match=r"z\.v can't be written"):
        publish("core.json", "tiny.v", "z.v")
    assert contents(built) == before

    def replace_under_fire(path, target, replace=Path.replace):
        signal.raise_signal(signal.SIGTERM)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_under_fire)
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            publish("core.json", "tiny.v")
    finally:
        signal.signal(signal.SIGTERM, handler)
    assert contents(built).keys() == {"core.json", "tiny.v", "notes.txt", folder.MANIFEST}


def test_a_first_build_spares_a_file_of_the_same_name(tmp_path):
    write(tmp_path / "tiny.v", "mine")
    assert (
        "would overwrite" in allpass("build", write(tmp_path / "spec.toml"), "-o", tmp_path, status=2).stderr
    )
    assert (tmp_path / "tiny.v").read_text() == "mine"


@pytest.mark.cocotb
def test_verify_refreshes_the_report_and_a_fault_leaves_its_waveform(built):
    report = (built / "report.html").read_text()
    assert allpass_json("verify", built)["passed"] and stored(built / "verification.json")["passed"]
    assert (built / "report.html").read_text() != report

    verilog = (built / "tiny.v").read_text()
    write(built / "tiny.v", verilog.replace(" + ", " - "))
    message = allpass("verify", built, status=1).stderr
    waveform = built / "verification" / "failure.vcd"
    assert str(waveform) in message and waveform.stat().st_size > 0
    assert stored(built / "verification.json")["passed"] is False

    allpass("build", write(built.parent / "spec.toml", FIXED), "-o", built, "--no-verify")
    left = set(contents(built))
    assert not {name for name in left if name.startswith("verification")}
    assert {name for name in left if "tiny" in name} == {"tiny.v"}, "only the edited file is the user's now"
    assert "notes.txt" in left


def test_synthesis_results_belong_to_their_core(built, tmp_path):
    before = contents(built)
    spec = write(tmp_path / "spec.toml", FIXED + "clock_mhz = 5000\n")
    message = allpass("build", spec, "-o", built, "--no-verify", "--target", "ecp5-25k", status=1).stderr
    failed = built / "failed-build"
    assert "clock_mhz" in message and str(failed) in message and ".allpass-" not in message
    assert (failed / "synthesis" / "ecp5-25k" / "nextpnr.log").exists()
    assert stored(failed / "synthesis.json")["clock_met"] is False
    assert {name: data for name, data in contents(built).items() if "failed-build" not in name} == before

    allpass("build", write(spec, FIXED), "-o", built, "--no-verify")
    assert not failed.exists()
    report = (built / "report.html").read_text()
    result = allpass_json("synth", built, "--target", "ECP5-25K")
    assert result == stored(built / "synthesis.json") and result["luts"] > 0
    assert "ecp5-25k" in (built / "report.html").read_text() != report

    write(built / "synthesis" / "mine.tcl", "mine")
    allpass("build", write(spec), "-o", built, "--no-verify")
    assert [name for name in contents(built) if name.startswith("synthesis")] == ["synthesis/mine.tcl"]
