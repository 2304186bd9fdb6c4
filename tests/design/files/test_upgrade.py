"""Files of formats 1 and 2 become graphs with nothing lost, and a file of format 3 holds any graph."""

import hashlib
import json
from dataclasses import replace

import pytest
from builds import STORED, small_core

from allpass.design import AllPass, InputError, load_core, load_design, save_core, save_design
from allpass.hdl import ports
from allpass.hdl.plan import plan

EARLIER = sorted(STORED.glob("format-[12]/*"))
THREE_WAY = STORED / "format-3" / "three-way"
DIGESTS = dict(line.split() for line in (STORED / "format-1-networks.txt").read_text().splitlines())


def name_of(folder):
    return f"{folder.parent.name}/{folder.name}"


def read(path):
    return json.loads(path.read_text())


def digest(network):
    def word(each):
        form = each.format
        products = [(p.weight, [(sign, x.word, x.delay) for sign, x in p.operands]) for p in each.products]
        return each.name, each.role, each.hold, form.fraction_bits, int(form.low), int(form.high), products

    whole = list(map(word, network.words)), network.outputs, network.takes, network.gives, network.lead
    return hashlib.sha256(repr(whole).encode()).hexdigest()[:16]


@pytest.mark.parametrize("folder", sorted(STORED.glob("format-1/*")), ids=name_of)
def test_a_core_of_format_1_gets_the_network_that_it_was_released_with(folder):
    assert "arithmetic" not in read(folder / "core.json")
    assert digest(load_core(folder).network) == DIGESTS[folder.name]


@pytest.mark.parametrize("folder", EARLIER, ids=name_of)
def test_every_stored_key_is_written_back_as_it_was(folder, tmp_path):
    save_design(load_design(folder), tmp_path / "design.json")
    save_core(load_core(folder), tmp_path / "core.json")
    assert read(tmp_path / "design.json") == read(folder / "design.json")
    before, after = (read(each / "core.json") for each in (folder, tmp_path))
    if folder.name == "range-without-zero":  # Its range of codes is narrowed on reading.
        assert after.pop("arithmetic") != before.pop("arithmetic")
    assert after == before
    assert load_core(tmp_path) == load_core(folder)


@pytest.mark.parametrize("folder", EARLIER, ids=name_of)
def test_the_ports_and_the_timing_are_the_stored_ones(folder):
    stored, core = read(folder / "core.json"), load_core(folder)
    planned = plan(core)
    assert (planned.interval, planned.latency) == (stored["interval"], stored["latency"])
    widths = {port.name: port.width for port in ports(core)}
    assert widths.get("s_axis_tuser") == (stored["tune_bits"] if core.tunable else None)
    assert widths["m_axis_tdata"] == 8 * -(-stored["output_bits"] // 8) * len(core.in_transfers.output_lanes)


def test_a_core_without_arithmetic_follows_a_change_of_its_coefficients(tmp_path):
    save_core(small_core("half-band"), tmp_path / "core.json")
    core = load_core(tmp_path)
    other = replace(core.design, allpasses=(AllPass(((0.0, 0.25, 0.0, 0.0),)),))
    assert 0.25 in [product.weight for product in replace(core, design=other).network.products]


def test_a_graph_that_the_earlier_formats_cannot_hold_is_stored_whole(tmp_path):
    for load, save, name in ((load_design, save_design, "design.json"), (load_core, save_core, "core.json")):
        save(load(THREE_WAY), tmp_path / name)
        assert read(tmp_path / name) == read(THREE_WAY / name)
        assert read(tmp_path / name)["format"] == 3


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("graph", "outputs", 0), 99, "outputs"),
        (("graph", "nodes", 0, "inputs"), [5], "wiring of the nodes"),
        (("graph", "nodes", 0, "name"), "*/ low", "wiring of the nodes"),
        (("graph", "nodes", 0, "block"), {}, "graph.nodes.0.block"),
        (("graph", "nodes", 0, "block", "sections", 0, "g"), "other", "wiring of the nodes"),
        (("graph", "nodes", 2, "block", "shares"), [1.0], "wiring of the nodes"),
        (("graph", "weights", "g_1", "rows"), [[1, 2, 3]], "table"),
        (("graph", "weights", "g_1", "fraction_bits"), 3, "table"),
        (("graph", "lanes"), ["band1", "band2"], "lanes"),
        (("lanes",), ["band3", "band2", "band1"], "lanes"),
        (("filter", "frequencies"), [300.0], "graph"),
    ],
    ids=str,
)
def test_a_damaged_graph_is_refused(place, value, words, tmp_path):
    data = part = read(THREE_WAY / "core.json")
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    (tmp_path / "core.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"damaged: .*{words}"):
        load_core(tmp_path)
