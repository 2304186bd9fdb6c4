"""The handed-over C model against the golden model, under a strict compiler and its sanitiser."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from builds import small_core, write
from cores import core_of, design_of, paper_matrix
from prototypes import AUDIO, sized

from allpass.cli.handover import handover_files
from allpass.design.network.formats import Precision, with_fractions, with_ranges
from allpass.design.network.sources import Line, Lookup, Remainder
from allpass.design.network.words import Format, Product, Words, signed_range
from allpass.sim import Model

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
SANITISED = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]

# Each line of the input is a sample's lanes and its code. The second half follows a reset.
MAIN = """
#include <stdio.h>
#include "tiny_model.h"
#include "tiny.h"

int main(void) {
    static tiny_model model;
    for (long row = 0; row < 2 * ROWS; row++) {
        int32_t in[TINY_MODEL_INPUT_LANES + 1];
        tiny_model_output out[TINY_MODEL_MAX_OUTPUTS];
        if (row == ROWS) tiny_model_reset(&model);
        for (int i = 0; i <= TINY_MODEL_INPUT_LANES; i++) {
            long word;
            if (scanf("%ld", &word) != 1) return 1;
            in[i] = (int32_t)word;
        }
        int count = tiny_model_step(&model, in, in[TINY_MODEL_INPUT_LANES], out);
        for (int i = 0; i < count; i++) {
            for (int lane = 0; lane < TINY_MODEL_OUTPUT_LANES; lane++)
                printf("%lld ", (long long)out[i].data[lane]);
            printf("%d\\n", out[i].flag);
        }
    }
    return 0;
}
"""
ROWS = 1501
WIDEST = {"data_bits": 32, "coefficient_bits": 40}


def overflowing(**hardware):
    """A tunable core whose state is too narrow, so that it wraps and is held at zero."""
    core = core_of(replace(design_of([paper_matrix(1)]), name="tiny"), 12, **hardware)
    return replace(core, state_bits=core.data_bits + core.guard_bits + 1)


def with_sources(data_bits):
    """A network whose tuning picks a delay of 0 to 8, a weight from a table, and a remainder."""
    core, words = small_core("delay", range=(-1, 1), data_bits=data_bits), Words()
    bits = core.tune_fraction_bits - 2
    words.add("x", "sample"), words.add("mu", "code")
    late = words.add("late", "signal", source=Line("x", bits, 4))
    words.add("int", "weight", source=Lookup(bits, -4, tuple(np.sin(np.arange(9.0)))))
    words.add("k", "weight", source=Remainder(bits))
    out = words.add("out", "output", [Product("int", late), Product("k", late.older(3))])
    sample, code = Format(0, *signed_range(data_bits)), Format(core.tune_fraction_bits, *core.code_range)
    precision = Precision(sample=sample, code=code, guard_bits=0, weight_bits=36)
    return replace(core, arithmetic=(with_ranges(with_fractions(words.network([out]), precision), {}),))


def chain(rate, **keys):
    edges = {"passband": 0.08, "stopband": 0.17, "attenuation_db": 50, "order": None}
    return small_core("half-band", linear_phase=False, rate=rate, factor=8, **edges | keys)


CORES = {
    "decimating chain": lambda: chain("decimate"),
    "interpolating chain": lambda: chain("interpolate", data_bits=32),
    "sources": lambda: with_sources(12),
    "wide sources": lambda: with_sources(32),
    "gliding delay": lambda: small_core("delay", delay=(3, 67)),
    "fixed total delay": lambda: small_core("delay", delay=300.3, degree=None),
    "pair": lambda: small_core(),
    "tunable sections": lambda: small_core(linear_phase=False, order=5),
    "notch": lambda: sized((200, 4000), width=80, interval=64),
    "wide crossover": lambda: sized(AUDIO, 4, data_bits=24, interval=128),
    "direct": lambda: small_core("delay", structure="direct", data_bits=5, output_bits=4),
    "complex": lambda: small_core("complex", output_bits="full"),
    "decimator": lambda: small_core("half-band", rate="decimate"),
    "synthesis bank": lambda: small_core("half-band", rate="interpolate", input_bands=2),
    "overflowing": overflowing,
    "look-ahead": lambda: small_core(look_ahead=2),
    "transfers": lambda: small_core("half-band", rate="decimate", samples_per_clock=4).in_transfers,
    "wide and tunable": lambda: small_core("delay", tune_bits=24, **WIDEST),
    "wide and direct": lambda: small_core(structure="direct", output_bits=48, **WIDEST),
    "wide and overflowing": lambda: overflowing(data_bits=32, tune_bits=24),
}


def stimulus(core):
    """Noise at every level and full-scale steps, with codes that glide, jump and leave the range."""
    rng = np.random.default_rng(0)
    limit, codes = 2 ** (core.data_bits - 1), 2 ** (core.tune_bits - 1)
    x = rng.integers(-limit, limit, (ROWS, len(core.input_lanes)))
    x[:500] >>= rng.integers(0, core.data_bits, (500, 1))
    x[1000:] = np.where(x[1000:] < 0, -limit, limit - 1)
    gliding = np.linspace(-codes, codes - 1, 700).astype(int)
    return x, np.concatenate([gliding, rng.integers(-codes, codes, ROWS - 700)])


def c_outputs(core, x, codes, folder, edit=lambda source: source):
    for name, text in handover_files(core).items():
        write(folder / name, edit(text) if name == "tiny_model.c" else text)
    write(folder / "main.c", MAIN)
    command = ["cc", *STRICT, *SANITISED, f"-DROWS={len(x)}", "main.c", "tiny_model.c"]
    subprocess.run(command, cwd=folder, check=True)
    # The second time, the bits above a sample are junk, as the padding of a port may be.
    padded = (x + (0x5A5A5A5A << core.data_bits) % 2**32).astype(np.int32)
    rows = np.column_stack([np.vstack([x, padded]), np.tile(codes, 2)])
    printed = subprocess.check_output([folder / "a.out"], input=" ".join(map(str, rows.ravel())), text=True)
    return [list(map(int, line.split())) for line in printed.splitlines()]


def golden_outputs(core, x, codes):
    output = Model(core).process(x, codes)
    return 2 * np.column_stack([output.data, output.flags]).tolist()


@pytest.mark.parametrize("name", CORES)
def test_it_gives_the_golden_models_bits(name, tmp_path):
    core = CORES[name]()
    x, codes = stimulus(core)
    assert c_outputs(core, x, codes, tmp_path) == golden_outputs(core, x, codes)
    source = (tmp_path / "tiny_model.c").read_text()
    assert ("LIMBS" in source) == name.startswith("wide")
    assert not any(word in source for word in ("alloc", "double", "__"))


@pytest.mark.parametrize("name", ["overflowing", "wide and overflowing"])
def test_the_stimulus_finds_a_hold_that_is_too_short(name, tmp_path):
    core = CORES[name]()
    x, codes = stimulus(core)
    faulty = c_outputs(core, x, codes, tmp_path, lambda source: source.replace("_hold > 0", "_hold > 1"))
    assert faulty != golden_outputs(core, x, codes)


def test_cpp_can_call_it_and_it_needs_only_the_memory_functions(tmp_path):
    core = CORES["wide and tunable"]()
    c_outputs(core, *stimulus(core), tmp_path)
    subprocess.run(
        ["cc", *STRICT, "-O2", "-fno-stack-protector", "-c", "tiny_model.c"], cwd=tmp_path, check=True
    )
    subprocess.run(["c++", "-DROWS=1", "-xc++", "main.c", "-xnone", "tiny_model.o"], cwd=tmp_path, check=True)
    needed = subprocess.check_output(["nm", "-u", "tiny_model.o"], cwd=tmp_path, text=True).split()
    assert {word.lstrip("_") for word in needed} <= {"U", "memcmp", "memcpy", "memset", "bzero"}
