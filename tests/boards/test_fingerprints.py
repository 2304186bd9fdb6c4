"""Bitstreams hold a core's fingerprint, so that of a stored core must never change."""

from dataclasses import replace

import pytest
from builds import STORED
from spec_lines import built

from allpass.boards.link.protocol import fingerprint
from allpass.design import load_core, save_core

RELEASED = {
    "format-1/complex-phase": "f399d21f",
    "format-1/decimator": "9cc8dc48",
    "format-1/equalizer": "88d472c8",
    "format-1/fractional-delay": "27fc88f8",
    "format-1/hilbert": "750622c7",
    "format-1/multiband": "fbe5824d",
    "format-1/pair": "58508904",
    "format-1/phase": "f41fb452",
    "format-1/qmf-synthesis": "3980cabc",
    "format-1/two-allpasses": "5c66d18b",
    "format-2/any-speed-pair": "4df1c49b",
    "format-2/band-pass": "14b581f8",
    "format-2/butterworth-crossover": "145939f3",
    "format-2/cascade-equalizer": "7f087a23",
    "format-2/crossover": "ffe66d27",
    "format-2/decimation-chain": "4eee0283",
    "format-2/elliptic-pair": "94932cff",
    "format-2/interpolation-chain": "190f672a",
    "format-2/look-ahead": "86b324a8",
    "format-2/marked-channels": "452e9007",
    "format-2/notch": "9346648b",
    "format-2/own-pair": "756eac90",
    "format-2/packets": "4af8946f",
    "format-2/range-without-zero": "9cd84d21",
    "format-2/samples-per-clock": "438e586c",
    "format-2/splitter": "439ef0f5",
    "format-2/thiran": "810020f0",
    "format-2/total-delay": "b2b1351e",
    "format-2/tunable-sections": "920b9759",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_stored_core_keeps_its_fingerprint(name):
    assert fingerprint(load_core(STORED / name)).hex() == RELEASED[name]


def test_a_core_that_is_only_a_graph_is_told_apart_by_its_weights_and_survives_its_file(tmp_path):
    core = built("crossover; frequencies = [0.05, 0.3]")
    save_core(core, tmp_path / "core.json")
    assert fingerprint(load_core(tmp_path)) == fingerprint(core)

    graph = core.design.graph
    table = graph.weights["g_2"]
    weights = {**graph.weights, "g_2": replace(table, rows=((table.rows[0][0] + 1,),))}
    other = replace(core, design=replace(core.design, graph=replace(graph, weights=weights)))
    assert fingerprint(other) != fingerprint(core)
