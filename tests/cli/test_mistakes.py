"""Mistakes and limits, through the command: status 2, the cause, the cure, and nothing written."""

import os
from pathlib import Path

import numpy as np
import pytest
from builds import PAIR, allpass, allpass_process, contents, small_core, write

from allpass.design import save_core

TABLE = np.loadtxt(Path(__file__).parents[1] / "data" / "pair-example2.csv", delimiter=",")
GIVEN = '[filter]\nkind = "pair"\npassband = 0.3\nstopband = 0.5\ntuning = 0.1\nattenuation_db = 40\n'
GIVEN += 'coefficients = "c.csv"\n'

SPECS = {
    "misspelt key": (PAIR.replace("passband", "pasband"), ["pasband", "did you mean passband"]),
    "misspelt kind": (PAIR.replace('"pair"', '"pear"'), ["pear", "pair"]),
    "hertz without a rate": (PAIR.replace("sample_rate = 48000", ""), ["passband = 4800", "sample_rate"]),
    "edges cross": (PAIR.replace("16800", "4000"), ["passband", "stopband", "4000"]),
    "tuned past zero": (PAIR.replace("1200", "5000"), ["tuning = 5000"]),
    "tuned past nyquist": (PAIR.replace("16800", "23500"), ["tuning = 1200", "Nyquist"]),
    "nan": (PAIR.replace("db = 30", "db = NaN"), ["attenuation_db", "nan"]),
    "empty": ("", ["empty"]),
    "cut off": (PAIR[: PAIR.index("air")], ["cut off"]),
    "keyword": (PAIR.replace("tiny", "always_ff"), ["always_ff", "keyword"]),
    "no identifier": (PAIR.replace("tiny", "a; b"), ["a; b", "identifier"]),
    "order": (PAIR.replace("order = 3", "order = 257"), ["order = 257", "256"]),
    "degree": (PAIR.replace("degree = 1", "degree = 11"), ["degree = 11", "10"]),
    "coefficients": (PAIR.replace("3\ndegree = 1", "205\ndegree = 4"), ["1025", "1024"]),
    "channels": (PAIR + "[hardware]\nchannels = 257\n", ["channels = 257", "256"]),
    "size": (PAIR + "#" * 10_000_000, ["10 MB"]),
    "missing table": (GIVEN, ["c.csv", "does not exist"]),
}


@pytest.mark.parametrize("mistake", SPECS)
def test_a_bad_spec(tmp_path, mistake):
    text, words = SPECS[mistake]
    result = allpass("build", write(tmp_path / "spec.toml", text), "-o", tmp_path / "out", "--json", status=2)
    assert [word for word in words if word not in result.stderr] == [], result.stderr
    assert result.stdout == "" and not (tmp_path / "out").exists()


COMMANDS = {
    "new pear": "pair",
    "build absent.toml -o out": "does not exist",
    "build built -o out": "is a folder",
    "build spec.toml -o in.csv": "must be a folder",
    "build spec.toml -o out --target ecp5": "ecp5-25k",
    "build spec.toml -o out --board icebraker": "icebreaker",
    "build spec.toml -o out --board icebreaker --target ecp5-25k": "leave --target out",
    "build spec.toml": "--output",
    "design design.json -o .": "would overwrite",
    "verify .": "has no core.json",
    "verify built": "tiny.v",
    "verify built --target ecp5-25k": "--netlist",
    "synth built": "--target",
    "run built in.csv in.csv": "would overwrite",
    "run built in.csv link.csv": "would overwrite",
    "run built in.csv tune.csv --tune tune.csv": "would overwrite",
    "run built in.csv out.mp3": ".wav",
    "run built empty.wav out.wav": "empty",
    "run built in.csv out.csv --tune 9600": "-1 to 1",
    "run newer in.csv out.csv": "upgrade",
    "check built --port ./absent": "absent",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_bad_command(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    save_core(small_core(), "built/core.json")
    Path("newer").mkdir()
    files = {
        "spec.toml": PAIR,
        "design.json": PAIR,
        "in.csv": "1\n2\n",
        "tune.csv": "0.5\n0.5\n",
        "empty.wav": "",
    }
    for name, text in {**files, "newer/core.json": '{"format": 4}'}.items():
        write(Path(name), text)
    Path("link.csv").symlink_to("in.csv")
    before = contents(tmp_path)
    assert COMMANDS[command] in allpass(*command.split(), status=2).stderr
    assert contents(tmp_path) == before and not Path("out").exists()


def test_a_missing_compiler(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key not in ("CXX", "ALLPASS_SIMULATOR")}
    environment["PATH"] = str(tmp_path)
    done = allpass_process("build", write(tmp_path / "spec.toml"), "-o", tmp_path / "out", env=environment)
    assert done.returncode == 2 and "compiler" in done.stderr and "Traceback" not in done.stderr


def test_the_opposite_sign_is_named_as_the_likely_cause(tmp_path):
    spec = write(tmp_path / "spec.toml", GIVEN)
    np.savetxt(tmp_path / "c.csv", np.c_[np.eye(4, 1), -TABLE])
    assert "sign convention" in allpass("design", spec, "-o", tmp_path, status=1).stderr
    np.savetxt(tmp_path / "c.csv", np.c_[np.eye(4, 1), TABLE])
    result = allpass("design", spec, "-o", tmp_path)
    assert "order 8, degree 3" in result.stderr and "attenuation_db 40.1" in result.stdout
