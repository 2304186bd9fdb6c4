"""Crossovers and notches through the commands, the hardware and the handed-over C."""

import csv
import subprocess

import numpy as np
import pytest
from builds import allpass, allpass_json, core_from, write
from cores import assert_matches_model
from prototypes import random_keys, spec_of

from allpass.design import cutoff_code, design_filter, load_core, quantise
from allpass.hdl import verilog
from allpass.sim import Model, verify

SPEC = """\
name = "tiny"

[filter]
sample_rate = 48000
frequency = ["80 Hz", "8 kHz"]
{keys}

[hardware]
tune_bits = 8
interval = 100
channels = 2
"""
KEYS = {"crossover": 'kind = "crossover"\norder = 2', "notch": 'kind = "notch"\nwidth = 120'}
CODES_IN_C = """
#include <stdio.h>
#include "tiny.h"

int main(void) {
    double hertz;
    while (scanf("%lf", &hertz) == 1)
        printf("%ld %.17g\\n", (long)tiny_cutoff_code(hertz), tiny_cutoff(tiny_cutoff_code(hertz)));
    return 0;
}
"""


def core_with(**keys):
    spec = spec_of(**keys)
    return core_from(spec, quantise(design_filter(spec), spec.hardware))


@pytest.fixture(scope="module", params=KEYS)
def built(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    spec = write(folder / "spec.toml", SPEC.format(keys=KEYS[request.param]))
    allpass("build", spec, "-o", folder, "--no-verify")
    return folder


def test_run_takes_hertz_and_a_tuning_for_each_channel(built, tmp_path):
    core, x = load_core(built), np.random.default_rng(0).integers(-9000, 9000, (129, 2))
    np.save(tmp_path / "in.npy", x)
    np.save(tmp_path / "codes.npy", own := np.column_stack([np.arange(-64, 65), np.resize([64, -64], 129)]))
    tunings = {"80Hz:8kHz": own[:, [0, 0]], "800 Hz": 0 * own, tmp_path / "codes.npy": own}
    for tune, codes in tunings.items():
        allpass("run", built, tmp_path / "in.npy", tmp_path / "out.csv", "--tune", tune)
        wanted = np.hstack([Model(core).process(x[:, each], codes[:, each]).data for each in (0, 1)])
        np.testing.assert_array_equal(np.loadtxt(tmp_path / "out.csv", delimiter=","), wanted)
    for tune, said in ("50Hz:8kHz", "is 80 Hz to 8000 Hz"), ("800", "write 800Hz"):
        result = allpass("run", built, tmp_path / "in.npy", tmp_path / "out.csv", "--tune", tune, status=2)
        assert said in result.stderr


def test_the_c_header_works_in_hertz(built, tmp_path):
    core, hertz = load_core(built), [-1.0, 0.0, *np.geomspace(50, 12000, 3000).tolist()]
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{built}"]
    subprocess.run(["cc", *flags, write(tmp_path / "main.c", CODES_IN_C)], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"], input=" ".join(map(repr, hertz)), text=True)
    codes, given = np.loadtxt(printed.splitlines()).T
    assert codes.tolist() == [cutoff_code(core, each) for each in hertz]
    np.testing.assert_allclose(given, 800 * 10 ** (codes / 64), rtol=1e-12)


def test_the_report_has_a_slider_in_hertz_and_names_the_guarantee(built):
    page = (built / "report.html").read_text(encoding="utf-8")
    assert all(f"frequency {hertz} Hz" in page for hertz in (80, 800, 8000))
    assert "Safe at any speed" in page and "Moving the tuning" not in page
    assert "no sequence of codes overflows" in (built / "tiny.v").read_text(encoding="utf-8")
    assert '"slew_basis": "any-sequence"' in (built / "core.json").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_sweep_finds_the_bits_that_are_needed(built, tmp_path):
    allpass_json("sweep", built / "spec.toml", "-o", tmp_path, "--coefficient-bits", "9,22")
    (table,) = tmp_path.glob("*.csv")
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    assert [(row["coefficient_bits"], row["passed"].lower()) for row in rows] == [
        ("9", "false"),
        ("22", "true"),
    ]


@pytest.mark.parametrize("frequency", ['["8 kHz", 80]', "[0, 8000]", "[80, 24000]", "[30, 8000]"])
def test_a_bad_range_exits_2(frequency, tmp_path):
    text = SPEC.format(keys=KEYS["notch"]).replace('["80 Hz", "8 kHz"]', frequency)
    assert "frequency" in allpass("design", write(tmp_path / "a.toml", text), "-o", tmp_path, status=2).stderr


@pytest.mark.parametrize(
    "seed", [0, 3, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 4, 5, 6, 9))]
)
def test_the_hardware_of_a_random_spec_gives_the_models_bits(seed):
    assert_matches_model(core_with(**random_keys(seed) | {"channels": 1 + seed % 3}), frames=10)


@pytest.mark.slow
@pytest.mark.cocotb
def test_a_parallel_core_passes_verify_with_a_tuning_for_each_channel(tmp_path):
    core = core_with(frequency=(100, 10000), order=3, channels=3, data_bits=10, tune_bits=7)
    write(tmp_path / "tiny.v", verilog(core))
    result = verify(tmp_path, core, samples=0)
    assert result.passed and result.checks["any_sequence"]["share_of_range"] > 0.5
    assert "searched worst tuning sequence" in result.stimuli
