"""DSP counts from Yosys, since one signed multiply can silently become several."""

import pytest
from builds import example_core, small_core

from allpass.boards import TARGETS
from allpass.boards.toolchain.routing import count_cells
from allpass.boards.toolchain.synthesis import map_to_cells
from allpass.design import silent
from allpass.hdl import verilog


def synthesised(core, folder, target="ecp5-25k"):
    """The cell counts, once it is seen that back-pressure reaches `s_axis_tready` only through a register."""
    module = map_to_cells(verilog(core), core.name, TARGETS[target], folder, silent)["modules"][core.name]
    ready = module["ports"]["s_axis_tready"]["bits"]
    assert [cell for cell in module["cells"].values() if cell["connections"].get("Q") == ready]
    return count_cells(module["cells"], TARGETS[target])


@pytest.mark.parametrize(
    ("hardware", "dsps", "luts"),
    [
        ({"channels": 16}, 6, 3000),
        ({}, 12, 3000),
        ({"structure": "auto"}, 28, 3000),
        ({"interval": 64}, 1, 600),
    ],
    ids=str,
)
def test_the_crossover_on_ecp5(hardware, dsps, luts, tmp_path):
    found = synthesised(example_core("crossover", **hardware), tmp_path)
    assert 1 <= found["dsps"] <= dsps and found["luts"] <= luts


@pytest.mark.slow
def test_a_folded_stereo_decimator_is_small(tmp_path):
    core = example_core("sharp_half_band", multipliers="auto", channels=2, interval=13)
    found = synthesised(core, tmp_path)
    assert 1 <= found["dsps"] <= 2 and found["luts"] <= 700 and found["flip_flops"] <= 700


@pytest.mark.slow
def test_the_stereo_linkwitz_riley_crossover_fits_the_up5k(tmp_path):
    found = synthesised(example_core("linkwitz_riley", dsp_bits=16), tmp_path, "ice40-up5k")
    assert 1 <= found["dsps"] <= 4 and found["brams"] <= 30 and found["luts"] + found["flip_flops"] <= 5280


def test_the_papers_largest_pair_leaves_most_of_the_smallest_ecp5(tmp_path):
    found = synthesised(example_core("pair_example1"), tmp_path)
    assert found["dsps"] <= 14 and found["luts"] <= 6000


def test_the_long_stereo_delay_fits_the_up5k(tmp_path):
    core = example_core("stereo_delay", dsp_bits=16)
    assert core.interval * core.channels * 48_000 <= 48_000_000
    found = synthesised(core, tmp_path, "ice40-up5k")
    assert found["dsps"] <= 8 and found["brams"] <= 30 and found["luts"] + found["flip_flops"] <= 5280


@pytest.mark.parametrize(
    ("hardware", "dsps"),
    [({}, 0), ({"multipliers": "dsp"}, 2), ({"multipliers": "dsp", "interval": 2}, 1)],
    ids=str,
)
def test_constants_take_dsps_only_when_asked(hardware, dsps, tmp_path):
    core = small_core("half-band", data_bits=10, channels=4, **hardware)
    assert synthesised(core, tmp_path)["dsps"] == dsps
