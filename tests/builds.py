"""The `allpass` command in this process or in its own, and small specs that build fast."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from allpass.cli.main import app
from allpass.design import design_filter, load_spec, parse_spec, quantise
from allpass.hdl import make_core
from allpass.sim import Model

COMMAND = [sys.executable, "-m", "allpass.cli.main"]
EXAMPLES = Path(__file__).parents[1] / "examples"
STORED = Path(__file__).parent / "data" / "stored"

PAIR = """\
name = "tiny"

[filter]
kind = "pair"
sample_rate = 48000
passband = 4800
stopband = 16800
tuning = 1200
order = 3
degree = 1
attenuation_db = 30
"""


def allpass(*arguments, status=0):
    """Run a command in this process, and check its exit status."""
    result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
    assert "internal error" not in result.stderr, result.stderr
    assert result.exit_code == status, result.output
    return result


def allpass_json(*arguments, status=0):
    return json.loads(allpass(*arguments, "--json", status=status).stdout)


def allpass_process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


def write(path, text=PAIR):
    path.write_text(text, encoding="utf-8")
    return path


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@cache
def small_core(kind="pair", **keys):
    """A core of the kind, with `keys` in place of those of a small spec."""
    half_band = {"kind": "pair", "passband": 0.3, "stopband": 0.7, "order": 4}
    turn = [[f / 8, -2 * 3.141592653589793 * f / 8 + 0.3 * (1 - abs(f / 8 - 1))] for f in range(17)]
    table = {
        "pair": {"kind": "pair", "passband": 0.2, "stopband": 0.7, "tuning": 0.05, "order": 3, "degree": 1},
        "half-band": half_band,
        "delay": {"kind": "fractional-delay", "passband": 0.5, "order": 3, "degree": 2},
        "complex": {"kind": "phase", "complex": True, "table": turn, "order": 2},
    }[kind]
    spec = parse_spec({"filter": table, "hardware": {"coefficient_bits": 10}}, name="tiny").replace(**keys)
    return core_from(spec, quantise(design_filter(spec), spec.hardware))


def core_from(spec, quantised):
    return make_core(quantised.design, quantised.bits, spec.hardware)


@cache
def quantised_example(name):
    spec = load_spec(EXAMPLES / f"{name}.toml")
    return quantise(design_filter(spec), spec.hardware)


@cache
def example_core(name, **hardware):
    return core_from(load_spec(EXAMPLES / f"{name}.toml").replace(**hardware), quantised_example(name))


def overflows(core, x, codes):
    """The samples of one channel that are flagged for the state, whatever the output's width."""
    return np.flatnonzero(Model(replace(core, output_bits=62)).process(x, codes).flags)
