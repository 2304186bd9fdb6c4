"""The mixes are data in the graph, and everything follows that. A wrong one must still fail `verify`."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest
from builds import STORED, write
from spec_lines import built

from allpass.design import load_core
from allpass.design.classical.prototypes import Crossover
from allpass.design.graph.blocks import Mix
from allpass.design.graph.builder import GraphBuilder
from allpass.design.graph.pairs import MIXES
from allpass.design.network import lower
from allpass.hdl import verilog
from allpass.sim import verify
from allpass.sim.bench.mask import audit

SPECS = {
    "one lane's mask": "pair; passband = 0.2; stopband = 0.6; ripple_db = 0.5; order = 3",
    "tunable": "pair; passband = 0.2; stopband = 0.7; tuning = 0.05; order = 3; degree = 1",
    "high-pass": "multiband; passbands = [[0.6, 1]]; stopbands = [[0, 0.2]]; ripple_db = 0.5; order = 3",
    "hilbert": "hilbert; band = [0.2, 0.8]; order = 4",
    "linkwitz-riley": "crossover; frequency = 0.1; order = 2",
    "butterworth": 'crossover; frequency = 0.1; family = "butterworth"; order = 5',
    "three-way": "crossover; frequencies = [0.05, 0.3]",
    "three-way butterworth": 'crossover; frequencies = [0.05, 0.3]; family = "butterworth"',
    "notch": "notch; frequency = 0.1; width = 0.02",
}
HIGH_LANE_NEGATED = ((0.5, 0.5), (-0.5, 0.5))


@cache
def core_named(name):
    return built(SPECS[name]) if name in SPECS else load_core(STORED / name)


def wrong_graphs(graph):
    """The graph with one share negated or a little small, one mix negated, or two lanes swapped."""
    for index, node in enumerate(graph.nodes):
        if isinstance(node.block, Mix):
            one, other = node.block.shares
            for shares in (-one, other), (one, -other), (-one, -other), (one, other * 31 / 32):
                nodes = *graph.nodes[:index], replace(node, block=Mix(shares)), *graph.nodes[index + 1 :]
                yield replace(graph, nodes=nodes)
    for one, other in combinations(graph.outputs, 2):
        swap = {one: other, other: one}
        yield replace(graph, outputs=tuple(swap.get(each, each) for each in graph.outputs))


def failed_checks(core, folder):
    write(folder / f"{core.name}.v", verilog(core))
    checks = verify(folder, core, samples=0).as_json()["checks"]
    return [name for name, check in checks.items() if not check["passed"]]


@pytest.mark.parametrize("name", [*SPECS, "format-2/decimation-chain", "format-2/splitter"])
def test_every_wrong_mix_in_a_graph_fails_the_audit(name):
    core = core_named(name)
    assert audit(core)[1] is None
    graphs = list(wrong_graphs(core.design.graph))
    assert graphs
    for graph in graphs:
        assert audit(replace(core, design=replace(core.design, graph=graph)))[1], graph


@pytest.mark.cocotb
def test_a_kind_that_negates_a_lane_which_has_no_mask_fails(tmp_path, monkeypatch):
    monkeypatch.setitem(MIXES, "sum-difference", HIGH_LANE_NEGATED)
    assert failed_checks(built(SPECS["one lane's mask"]), tmp_path) == ["spec"]


@pytest.mark.slow
@pytest.mark.cocotb
def test_a_crossover_whose_lanes_add_up_to_the_other_allpass_fails(tmp_path, monkeypatch):
    right = GraphBuilder.mix

    def wrong(builder, name, *terms):
        sign = -1 if name == "high" else 1
        return right(builder, name, *((sign * share, signal) for share, signal in terms))

    monkeypatch.setattr(GraphBuilder, "mix", wrong)
    assert failed_checks(built(SPECS["butterworth"]), tmp_path) == ["spec"]


def test_a_three_way_whose_lowest_band_misses_the_upper_splits_allpass_fails():
    core = core_named("three-way")
    graph = core.design.graph
    low = next(index for index, node in enumerate(graph.nodes) if node.name == "low_1")
    faulty = replace(core.design, graph=replace(graph, outputs=(low, *graph.outputs[1:])))
    assert "sum_error_db is" in audit(replace(core, design=faulty))[1].reason


def test_a_three_way_whose_splits_are_made_at_other_frequencies_fails(monkeypatch):
    right = Crossover.__init__

    def wrong(split, family, order, frequencies, tag=""):
        right(split, family, order, tuple(1.01 * each for each in frequencies), tag)

    monkeypatch.setattr(Crossover, "__init__", wrong)
    assert "gain_error_db is" in audit(built(SPECS["three-way"]))[1].reason


@pytest.mark.parametrize("name", ["format-1/pair", "format-1/multiband", "format-2/elliptic-pair"])
def test_an_upgrade_that_negates_a_lane_fails_the_audit(name, monkeypatch):
    monkeypatch.setitem(MIXES, "sum-difference", HIGH_LANE_NEGATED)
    monkeypatch.setitem(MIXES, "difference-sum", HIGH_LANE_NEGATED[::-1])
    assert "documented sign" in audit(load_core(STORED / name))[1].reason


@pytest.mark.cocotb
@pytest.mark.parametrize("name", ["three-way", pytest.param("tunable", marks=pytest.mark.slow)])
def test_a_lowering_that_loses_a_shares_sign_fails(name, tmp_path, monkeypatch):
    right = lower._scaled
    monkeypatch.setattr(lower, "_scaled", lambda share, x: right(abs(share), x))
    assert failed_checks(built(SPECS[name]), tmp_path) == ["floating_point"]
