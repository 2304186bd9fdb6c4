"""The report's diagram follows the core's networks."""

import re

from builds import small_core

from allpass.cli.report.datapath import MOST_BOXES, draw_datapath


def texts(core):
    return [box[-1] for box in draw_datapath(core, "mu").boxes]


def test_each_word_has_a_box_with_its_width():
    core = small_core()
    boxes = texts(core)
    assert [lines[0].partition(":")[0] for lines in boxes] == [word.name for word in core.network.words]
    assert [int(lines[-1].split()[0]) for lines in boxes] == [word.format.bits for word in core.network.words]


def test_a_chain_is_drawn_once_for_each_stage():
    keys = {"passband": 0.08, "stopband": 0.17, "order": None, "attenuation_db": 40, "linear_phase": False}
    core = small_core("half-band", rate="decimate", factor=8, **keys)
    titles = [lines[0] for lines in texts(core)]
    assert len(titles) == sum(len(network.words) for network in core.networks) < MOST_BOXES
    assert sum("input" in title for title in titles) == 2
    assert sum("from the stage before" in title for title in titles) == 4
    products = sum(int(count) for count in re.findall(r"(\d+) product", " ".join(titles)))
    assert 0 < products <= core.design.multipliers
