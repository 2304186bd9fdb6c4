"""The files for people without Python, in their own tools."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builds import small_core, write

from allpass.cli.handover import handover_files
from allpass.design import InputError, cutoff_code, delay_code, tuning_code
from allpass.hdl import verilog
from allpass.sim.bench.verilator import Verilator

CORES = {
    "parallel": ("pair", {}),
    "folded": ("delay", {"interval": 40, "channels": 3, "data_bits": 11}),
    "complex": ("complex", {}),
    "decimator": ("half-band", {"rate": "decimate", "channels": 2}),
    "interpolator": ("half-band", {"rate": "interpolate", "input_bands": 2}),
}


def hand_over(core, folder):
    for name, text in {"tiny.v": verilog(core), **handover_files(core)}.items():
        write(folder / name, text)


def run(folder, *command, **options):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)


def fusesoc(folder, target):
    tool = Verilator.find()
    path = os.pathsep.join([str(tool.program.parent), os.environ["PATH"]])
    flags = f"CFG_CXXFLAGS_PCH_I=-include PYTHON3={sys.executable}"
    environment = tool.environment | {"PATH": path, "MAKEFLAGS": flags, "XDG_CACHE_HOME": str(folder)}
    program = Path(sys.executable).with_name("fusesoc")
    return run(folder, program, "--cores-root", ".", "run", "--target", target, "tiny", env=environment)


@pytest.mark.icarus
@pytest.mark.parametrize("language", ["-g2005", "-g2012"])
@pytest.mark.parametrize("name", CORES)
def test_the_plain_bench_passes_and_finds_a_fault(name, language, tmp_path):
    def verdict():
        run(tmp_path, "iverilog", language, "tiny_tb.v", "tiny.v", check=True)
        return run(tmp_path, "vvp", "a.out").stdout

    hand_over(small_core(CORES[name][0], **CORES[name][1]), tmp_path)
    assert "PASS" in verdict()
    source = tmp_path / "tiny.v"
    write(source, source.read_text().replace("assign m_axis_tdata = ", "assign m_axis_tdata = 1 | "))
    said = verdict()
    assert "FAIL" in said and "PASS" not in said


@pytest.mark.parametrize("target", ["lint", "sim_verilator", pytest.param("sim", marks=pytest.mark.icarus)])
def test_fusesoc(target, tmp_path):
    hand_over(small_core(), tmp_path)
    done = fusesoc(tmp_path, target)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    assert target == "lint" or "PASS" in done.stdout


def test_the_instantiation_template_compiles(tmp_path):
    hand_over(small_core(channels=2), tmp_path)
    write(tmp_path / "top.v", 'module top(input clk, rst);\n`include "tiny_instance.vh"\nendmodule\n')
    tool = Verilator.find()
    waived = ["-Wno-UNUSEDSIGNAL", "-Wno-UNDRIVEN"]
    done = run(
        tmp_path, tool.program, "--lint-only", "-Wall", *waived, "top.v", "tiny.v", env=tool.environment
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("language", ["-xc -std=c99", "-xc++"])
@pytest.mark.parametrize(
    ("core", "function", "values"),
    [
        (
            {"sample_rate": 48000, "passband": 4800, "stopband": 16800, "tuning": 1200},
            cutoff_code,
            (9000, 13000),
        ),
        ({"kind": "delay", "range": (-0.65, 0.35)}, delay_code, (2.0, 3.5)),
        ({}, tuning_code, (-1.5, 1.5)),
    ],
)
def test_the_c_header_gives_the_codes_of_the_api(core, function, values, language, tmp_path):
    core, values = small_core(**core), np.linspace(*values, 2049).tolist()
    hand_over(core, tmp_path)
    program = f"""#include <stdio.h>
        #include "tiny.h"
        static const double values[] = {{{", ".join(map(repr, values))}}};
        int main(void) {{
            for (int i = 0; i < {len(values)}; i++)
                printf("%ld\\n", (long)tiny_{function.__name__}(values[i]));
            return 0;
        }}\n"""
    write(tmp_path / "main.c", program)
    flags = [*language.split(), "-Wall", "-Wextra", "-Werror", "-pedantic"]
    run(tmp_path, *Verilator.find().compiler, *flags, "main.c", check=True)
    codes = list(map(int, run(tmp_path, "./a.out").stdout.split()))
    assert codes == [function(core, value) for value in values]
    assert (codes[0], codes[-1]) == core.code_range


def test_a_code_sets_what_was_asked():
    pair, delay = small_core(), small_core("delay")
    assert [cutoff_code(pair, f) for f in (0.4, 0.45, 0.475)] == [-1024, 0, 512]
    assert delay_code(delay, 3.25) == 2**delay.tune_fraction_bits // 4
    with pytest.raises(InputError, match="use delay_code"):
        cutoff_code(delay, 0.3)
    with pytest.raises(InputError, match="fixed filter"):
        tuning_code(small_core("half-band"), 0)
