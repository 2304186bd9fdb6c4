"""After one clock of reset, a core needs no initial value. ASIC flows and some FPGA tools ignore them."""

import re
import subprocess
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from builds import small_core, write
from cores import random_chain, with_sources

from allpass.cli.handover import handover_files
from allpass.hdl import verilog

pytestmark = pytest.mark.icarus

CORES = {
    "parallel": lambda rng: small_core(),
    "lines in RAM": lambda rng: small_core(channels=13, data_bits=8),
    "shared multipliers": lambda rng: small_core(interval=3, multipliers="dsp"),
    "folded": lambda rng: small_core(interval=60, channels=2, data_bits=20),
    "packets": lambda rng: replace(small_core("half-band", rate="decimate", channels=2), tlast="packet"),
    "framed channels": lambda rng: replace(
        small_core("half-band", rate="interpolate", channels=2), tlast="channel"
    ),
    "decimating chain": lambda rng: random_chain(
        rng, 3, "decimate", channels=2, interval=4, multipliers="dsp"
    ),
    "interpolating chain": lambda rng: random_chain(rng, 2, "interpolate", interval=24, multipliers="dsp"),
    "tables": lambda rng: with_sources(rng, 0, 0, channels=2),
    "folded tables": lambda rng: with_sources(rng, 3, 2, interval=12),
}


def stripped(text):
    text = re.sub(r"^  initial begin\n.*?^  end\n", "", text, flags=re.M | re.S)
    assert not re.search(r"^\s*(initial\b|reg [^;]*=)", text, re.M)
    return text


def scrambled(text):
    """Every register and every word of a RAM starts from noise. An `if` would take an X for 0."""

    def noise(declared):
        name, last = declared[2], declared[3]
        words = [f"{name}[{row}]" for row in range(int(last) + 1)] if last else [name]
        return declared[0] + "".join(f"  initial {word} = {{8{{$random}}}};\n" for word in words)

    return re.sub(r"^  reg (signed )?(?:\[\d+:0\] )?(\w+)(?: \[(\d+):0\])?;\n", noise, text, flags=re.M)


def verdict(core, text, folder):
    for name, content in {"core.v": text, **handover_files(core)}.items():
        write(folder / name, content)
    subprocess.run(["iverilog", f"{core.name}_tb.v", "core.v"], cwd=folder, check=True)
    return subprocess.run(["vvp", "a.out"], cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.parametrize("name", CORES)
def test_the_handed_over_bench_passes_with_no_initial_values(name, tmp_path):
    core = CORES[name](np.random.default_rng(0))
    text = stripped(verilog(core))
    assert "PASS" in verdict(core, text, tmp_path)
    assert "PASS" in verdict(core, scrambled(text), tmp_path)


def test_microcode_in_an_initial_block_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(import_module("allpass.hdl.printing.emit"), "rewrite_memories", lambda text: text)
    core = small_core(interval=60)
    assert "FAIL" in verdict(core, stripped(verilog(core)), tmp_path)
