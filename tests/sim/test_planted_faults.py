"""Faults that the Verilog shares with the golden model, or that few inputs show. Each must fail `verify`."""

import json
import re
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest
from builds import STORED, allpass, core_from, example_core, small_core, write

from allpass.design import design_filter, evaluate, load_core, parse_spec, quantise, save_core
from allpass.design.core.sized import size_words
from allpass.design.network.sizing import budget, line, resonant
from allpass.design.network.sizing import held as held_bounds
from allpass.design.network.sources import Lookup
from allpass.design.network.structures import controls
from allpass.design.network.transforms import clustered
from allpass.design.network.words import Product, Tap
from allpass.design.progress import silent
from allpass.hdl import verilog
from allpass.sim import expected_stream, pack_lanes, verify
from allpass.sim.bench.guarantees import check_guarantees
from allpass.sim.bench.held import recordings
from allpass.sim.bench.independent import IndependentChecks
from allpass.sim.bench.moving import check_moving, moving_scenarios
from allpass.sim.bench.roms import read_roms, wrong_rows
from allpass.sim.bench.silence import check_silence, silence_scenarios
from allpass.sim.bench.sized_again import edited_figures
from allpass.sim.bench.tables import check_tables, table_scenarios

PAIR = {"kind": "pair", "passband": 0.2, "stopband": 0.7, "tuning": 0.05, "order": 3, "degree": 1}
DELAY = {"kind": "fractional-delay", "passband": 0.5, "order": 3, "degree": 2}
CROSSOVER = {"kind": "crossover", "frequency": [0.05, 0.4]}
FEW_CODES = {"tune_bits": 6}
SPECS = {
    "gathering": (PAIR, FEW_CODES),
    "direct": (DELAY, FEW_CODES | {"structure": "direct"}),
    "look-ahead": (PAIR, FEW_CODES | {"look_ahead": 3}),
    "sections": (PAIR | {"linear_phase": False}, FEW_CODES),
    "sections with look-ahead": (PAIR | {"linear_phase": False}, FEW_CODES | {"look_ahead": 2}),
    "gliding delay": (DELAY | {"delay": [4, 9]}, {"glide": True}),
    "stepping delay": (DELAY | {"delay": [4, 9]}, {"glide": False}),
    "linkwitz-riley": (CROSSOVER | {"order": 6}, FEW_CODES),
    "butterworth": (CROSSOVER | {"family": "butterworth", "order": 5}, FEW_CODES),
    "notch": ({"kind": "notch", "frequency": [0.1, 0.3], "width": 0.05}, FEW_CODES),
    "fixed pair": ({"kind": "pair", "passband": 0.3, "stopband": 0.45, "order": 6}, {}),
    "fixed notch": ({"kind": "notch", "frequency": 0.1, "width": 0.01}, {}),
    "three-way": ({"kind": "crossover", "frequencies": [0.05, 0.3]}, {}),
    "chain": (
        {"kind": "pair", "passband": 0.18, "stopband": 0.32, "attenuation_db": 40, "linear_phase": False},
        {"rate": "decimate", "factor": 4},
    ),
    "wide": ({"kind": "pair", "passband": 0.3, "stopband": 0.5, "order": 4}, {"samples_per_clock": 2}),
}
TUNABLE = list(SPECS)[:10]
TABLED = "linkwitz-riley", "butterworth", "notch"


@cache
def quantised(name):
    spec = parse_spec(dict(zip(("filter", "hardware"), SPECS[name], strict=True)), name="tiny")
    return spec, quantise(design_filter(spec), spec.hardware)


def size(name):
    """The core as the sizing makes it now, with whatever is planted in it. It is not scheduled."""
    spec, found = quantised(name)
    return replace(size_words(found.design, found.bits, spec.hardware), interval=1)


sized = cache(size)


def modelled(core, *kinds):
    """What the bench would record of these runs, from Verilog that equals the golden model."""
    wide = core.in_transfers
    found = []
    for scenario in (each for kind in kinds for each in kind(wide)):
        words = pack_lanes(expected_stream(wide, scenario.x, scenario.codes).data, core.output_bits)
        found += recordings(core, scenario, {"outputs": [[word] for word in words]})
    return found


def failures(core, folder):
    streamed = modelled(core, moving_scenarios, table_scenarios, silence_scenarios)
    checks = IndependentChecks(folder, core, silent).run([], streamed, "")
    assert {"silence", "guarantees"} <= set(checks) and ("moving_tuning" in checks) == core.tunable
    return [check.failure for check in checks.values() if check.failure]


def verdicts(folder):
    checks = json.loads((folder / "verification.json").read_text())["checks"]
    return {name: check["passed"] for name, check in checks.items()}


def built(core, folder, text=None):
    save_core(core, folder / "core.json")
    write(folder / f"{core.name}.v", text or verilog(core))
    return folder


def with_words(core, change):
    return replace(core, arithmetic=(replace(core.network, words=tuple(map(change, core.network.words))),))


def roomy(word):
    end = 4 * max(-word.format.low, word.format.high)
    return replace(word, format=replace(word.format, low=-end, high=end))


# Correct cores


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder", sorted(STORED.glob("format-*/*")), ids=lambda f: f"{f.parent.name}/{f.name}"
)
def test_every_stored_core_passes(folder):
    assert not failures(load_core(folder), folder)


@pytest.mark.parametrize("name", ["format-1/pair", "format-1/complex-phase", "format-2/total-delay"])
def test_cores_whose_files_differ_from_todays_pass(name):
    assert not failures(load_core(STORED / name), STORED / name)


# Guarantees


def edits(value):
    if value is None:
        return [1.5]
    if isinstance(value, str):
        return [None, *({"proven", "any-sequence"} - {value})]
    return [type(value)(value * 0.7 - 1e-9 * (not value)) if value else 7, type(value)(value * 4.1) or 9]


@pytest.mark.parametrize(
    "name",
    [
        "format-1/decimator",
        "format-1/pair",
        "format-2/elliptic-pair",
        *(
            pytest.param(f"format-2/{name}", marks=pytest.mark.slow)
            for name in ("any-speed-pair", "crossover", "look-ahead", "total-delay", "decimation-chain")
        ),
    ],
)
def test_every_edited_guarantee_is_named(name):
    core = load_core(STORED / name)
    evaluation = evaluate(core.design)
    for key, value in asdict(core.guarantees).items():
        for wrong in edits(value):
            if (name, key) == ("format-1/pair", "max_slew_codes") and wrong < value:
                wrong /= 4  # The first release's own limits were at times less than half of today's.
            edited = replace(core, guarantees=replace(core.guarantees, **{key: wrong}))
            assert any(key in reason for reason in edited_figures(edited, evaluation)), (key, wrong)


@pytest.mark.parametrize("key", ["state_gain", "max_error_lsb", "settling_samples", "max_slew_codes"])
@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_new_file_of_format_1_is_held_closely(key, factor):
    core = small_core()
    wrong = replace(core.guarantees, **{key: getattr(core.guarantees, key) * factor})
    (reason,) = edited_figures(replace(core, guarantees=wrong), evaluate(core.design))
    assert key in reason


@pytest.mark.parametrize("name", ["fixed pair", "chain", "direct", "notch", "three-way"])
def test_every_edited_metric_is_named(name):
    core = sized(name)
    evaluation = evaluate(core.design)
    assert not edited_figures(core, evaluation)
    for key, value in core.design.metrics.items():
        wrong = replace(core.design, metrics={**core.design.metrics, key: 0.9 * value - 0.01})
        assert any(key in reason for reason in edited_figures(replace(core, design=wrong), evaluation)), key


@pytest.mark.parametrize("key", ["state_bits", "guard_bits", "weight_bits"])
def test_a_word_length_that_the_stored_network_lacks_is_named(key):
    core = sized("chain")
    (reason,) = edited_figures(replace(core, **{key: getattr(core, key) + 1}), evaluate(core.design))
    assert key in reason


@pytest.mark.cocotb
def test_the_command_fails_on_edited_figures_and_the_report_does_not_print_them(tmp_path):
    data = json.loads((built(small_core("half-band"), tmp_path) / "core.json").read_text())
    data["guarantees"] |= {"output_gain": 77.7, "settling_samples": 10**9}
    data["multipliers"] += 1
    write(tmp_path / "core.json", json.dumps(data))
    message = allpass("verify", tmp_path, status=1).stderr
    assert "output_gain = 77.7" in message and "multipliers" in message
    assert verdicts(tmp_path) == {"model": True, "floating_point": True, "spec": True, "guarantees": False}
    assert "77.7 times" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", SPECS)
def test_a_sizing_whose_bound_on_the_rounding_is_four_times_too_small_fails(name, monkeypatch):
    assert not check_guarantees(sized(name), [], 0.0).failure
    right_bounds = budget.bounds
    right_roundings = resonant.added_peaks

    def flattering(*arguments):
        found = right_bounds(*arguments)
        return replace(found, error=found.error / 4)

    for module in budget, held_bounds:
        monkeypatch.setattr(module, "bounds", flattering)
    monkeypatch.setattr(resonant, "added_peaks", lambda network: right_roundings(network) / 4)
    core = size(name)
    assert core.guarantees.max_error_lsb < 1
    assert "max_error_lsb reaches" in check_guarantees(core, [], 0.0).failure.reason


def test_a_sizing_whose_gains_are_too_small_fails(monkeypatch):
    right = budget.bounds

    def flattering(*arguments):
        found = right(*arguments)
        return replace(found, signal={name: peak / 2 for name, peak in found.signal.items()})

    monkeypatch.setattr(held_bounds, "bounds", flattering)
    core = size("fixed pair")
    reason = check_guarantees(core, [], 0.0).failure.reason
    assert "state_gain reaches" in reason and "overflows the word y" in reason


# Tables


def changed(values, place, by):
    return (*values[:place], values[place] + by, *values[place + 1 :])


def lookups(core):
    return [word for word in core.network.words if isinstance(word.source, Lookup)]


def table_failure(core, text=""):
    return check_tables(core, evaluate(core.design), text).failure


def with_entry(core, weight, place, by):
    """The core's design with one entry of the weight's first row changed."""
    graph = core.design.graph
    first, *others = graph.weights[weight].rows
    table = replace(graph.weights[weight], rows=(changed(first, place, by), *others))
    return replace(core.design, graph=replace(graph, weights={**graph.weights, weight: table}))


@pytest.mark.parametrize("name", TABLED)
def test_the_last_bit_of_any_entry_of_the_network_is_found(name):
    core = sized(name)
    evaluation = evaluate(core.design)
    assert lookups(core) and not check_tables(core, evaluation, "").failure
    for word in lookups(core):
        for place in range(len(word.source.values)):
            values = changed(word.source.values, place, 2.0**-word.format.fraction_bits)
            wrong = replace(word, source=replace(word.source, values=values))
            faulty = with_words(core, lambda each, wrong=wrong: wrong if each.name == wrong.name else each)
            assert "prototype.tables" in check_tables(faulty, evaluation, "").failure.reason


@pytest.mark.parametrize("name", TABLED)
def test_the_last_bit_of_an_entry_of_the_prototype_is_found(name):
    core = sized(name)
    faulty = replace(core, design=with_entry(core, "g", 7, 1))
    assert "the weight g is not" in table_failure(faulty).reason


def test_an_entry_that_misses_the_spec_is_found_although_the_core_is_made_from_it():
    core = sized("linkwitz-riley")
    design = with_entry(core, "g", 7, 2 ** (core.weight_bits - 7))
    faulty = size_words(design, core.coefficient_bits, quantised("linkwitz-riley")[0].hardware)
    assert "gain_error_db" in table_failure(faulty).reason


def test_a_wrong_entry_from_the_code_that_makes_the_network_is_found(monkeypatch):
    def wrong(bits, first, values):
        return Lookup(bits, first, changed(values, 5, values[6] - values[5]))

    monkeypatch.setattr(controls, "Lookup", wrong)
    assert "prototype.tables" in table_failure(size("notch")).reason


@pytest.mark.parametrize("name", ["notch", pytest.param("linkwitz_riley", marks=pytest.mark.slow)])
def test_any_wrong_bit_of_a_rom_is_found(name):
    """The notch is a parallel core, and the example a folded one."""
    core = core_from(*quantised(name)) if name in SPECS else example_core(name)
    text = verilog(core)
    check = check_tables(core, evaluate(core.design), text)
    assert not check.failure and check.figures["entries_in_verilog"] == check.figures["entries"] > 0

    tables = [[round(v * 2**word.format.fraction_bits) for v in word.source.values] for word in lookups(core)]
    (rom,) = (each for each in read_roms(text) if wrong_rows(tables[0], [each]) == set())
    stride = len(rom) // len(tables[0])
    rng = np.random.default_rng(0)
    # A folded core's ROM has spare rows, which hold zeros.
    used = [row for row in range(len(rom)) if any(rom[row % stride :: stride])]
    for row in rng.permutation(used)[:60].tolist():
        for bit in 0, int(rng.integers(max(rom).bit_length())):
            faulty = [*rom[:row], rom[row] ^ 1 << bit, *rom[row + 1 :]]
            assert any(wrong_rows(table, [faulty]) for table in tables), (row, bit)


@pytest.mark.parametrize("channels", [1, 3])
def test_the_bench_plays_every_entry(channels):
    core = replace(sized("linkwitz-riley"), channels=channels, interval=1000)
    (run,) = table_scenarios(core)
    for table in (word.source for word in lookups(core)):
        played = np.floor(run.codes / 2**table.bits + 0.5) - table.first
        assert set(played) == set(range(len(table.values)))


def test_an_entry_that_overflows_a_word_fails_and_is_no_input_error(tmp_path):
    core = sized("notch")
    table = lookups(core)[0]
    wrong = replace(table, source=replace(table.source, values=changed(table.source.values, 7, 50.0)))
    write(tmp_path / "tiny.v", "")
    result = verify(tmp_path, with_words(core, lambda word: wrong if word.name == table.name else word))
    assert not result.passed and "overflows" in result.summary()


@pytest.mark.slow
@pytest.mark.cocotb
def test_the_command_fails_on_the_last_bit_of_an_entry_in_the_verilog(tmp_path):
    core = core_from(*quantised("notch"))

    def flipped(row):
        return f"{row[1]}{int(row[2], 16) ^ 1:x};"

    text, count = re.subn(r"( \d+'d7: \w+ <= \d+'h)(\w+);", flipped, verilog(core), count=1)
    assert count
    allpass("verify", built(core, tmp_path, text), "--samples", 0, status=1)
    assert False in (verdicts(tmp_path)["model"], verdicts(tmp_path).get("tables"))


# A moving tuning


def moving_failure(core):
    return check_moving(core, modelled(core, moving_scenarios)).failure


def with_late_weight(core, name):
    """The core with this weight word a sample late, which changes nothing while the tuning is held."""
    weight = core.network.named[name]
    early = replace(weight, name=f"{name}_early")
    late = replace(weight, source=None, products=(Product(1.0, Tap(early.name, 1)),))
    late = replace(
        late, format=replace(late.format, low=min(0, late.format.low), high=max(0, late.format.high))
    )
    words = [each for word in core.network.words for each in ((early, late) if word is weight else (word,))]
    return replace(core, arithmetic=(replace(core.network, words=tuple(words)),))


@pytest.mark.parametrize("name", TUNABLE)
def test_each_weight_that_comes_a_sample_late_is_found(name):
    core = sized(name)
    assert not moving_failure(core)
    signals = [word for word in core.network.words if word.role not in ("code", "weight")]
    used = {tap.word for word in signals for tap in word.taps}
    weights = [word.name for word in core.network.words if word.role == "weight" and word.name in used]
    # A weight that is formed from a late one could leave its range, so those are made wide.
    core = with_words(core, lambda word: roomy(word) if word.role == "weight" and word.products else word)
    for weight in weights:
        assert moving_failure(with_late_weight(core, weight)), weight
    on_time = modelled(core, moving_scenarios)
    late = [replace(each, codes=np.append(each.codes[1:], 0)) for each in on_time]
    assert "documented equations" in check_moving(core, late).failure.reason


def plant_present_tuning(monkeypatch):
    """Look-ahead then reads each weight at the present sample, and not at its own."""
    monkeypatch.setattr(clustered, "Tap", lambda word, delay=0: Tap(word, 0 if "_p" in word else delay))


@pytest.mark.parametrize("name", ["look-ahead", "sections with look-ahead"])
def test_look_ahead_that_does_not_delay_the_tuning_is_found(name, monkeypatch):
    right = sized(name)
    plant_present_tuning(monkeypatch)
    faulty = size(name)
    assert faulty.network != right.network and moving_failure(faulty)


def plant_glide(monkeypatch, glide):
    right = line.with_total_code
    monkeypatch.setattr(line, "with_total_code", lambda *given, **_: right(*given, glide=glide))


@pytest.mark.parametrize(("name", "built_as"), [("gliding delay", False), ("stepping delay", True)])
def test_a_network_that_ignores_glide_is_found(name, built_as, monkeypatch):
    plant_glide(monkeypatch, built_as)
    faulty = size(name)
    assert f"glide = {str(not built_as).lower()}" in moving_failure(faulty).reason
    # An older file does not say which was asked for.
    assert not moving_failure(replace(faulty, glide=None))


@pytest.mark.cocotb
@pytest.mark.parametrize("name", ["gliding delay", pytest.param("look-ahead", marks=pytest.mark.slow)])
def test_the_command_fails_on_a_network_that_is_wrong_only_while_the_tuning_moves(
    name, tmp_path, monkeypatch
):
    plant_glide(monkeypatch, False)
    plant_present_tuning(monkeypatch)
    built(core_from(*quantised(name)), tmp_path)
    assert "under a moving tuning" in allpass("verify", tmp_path, "--samples", 0, status=1).stderr
    assert [key for key, passed in verdicts(tmp_path).items() if not passed] == ["moving_tuning"]


# Silence


def with_coarse_states(core):
    """The core with its states rounded to whole LSBs, which lets a limit cycle reach the outputs."""

    def coarse(word):
        if word.role != "state":
            return word
        bits = word.format.fraction_bits
        ends = {"low": word.format.low >> bits, "high": word.format.high >> bits}
        return replace(word, format=replace(word.format, fraction_bits=0, **ends))

    return with_words(
        with_words(core, coarse), lambda word: roomy(word) if word.role in ("signal", "output") else word
    )


@pytest.mark.parametrize("name", ["fixed pair", "fixed notch", "three-way", "linkwitz-riley", "notch"])
def test_a_limit_cycle_that_the_model_shares_is_found(name):
    core = sized(name)
    check = check_silence(core, modelled(core, silence_scenarios))
    assert not check.failure and check.figures["samples"] > 1000
    faulty = with_coarse_states(core)
    assert "limit cycle" in check_silence(faulty, modelled(faulty, silence_scenarios)).failure.reason


@pytest.mark.parametrize("name", SPECS)
def test_one_lsb_in_the_verilogs_silence_is_found(name):
    core = sized(name)
    (recording,) = modelled(core, silence_scenarios)
    recording.outputs[-1, -1] = -1
    assert check_silence(core, [recording]).failure.sample == len(recording.outputs) - 1


def test_a_sound_after_the_settling_time_is_found():
    core = sized("linkwitz-riley")
    hasty = replace(core, guarantees=replace(core.guarantees, settling_samples=10))
    assert check_silence(hasty, []).failure.stimulus == "silence after a moving tuning"


@pytest.mark.slow
@pytest.mark.cocotb
def test_verilog_that_starts_to_toggle_after_a_long_silence_fails(tmp_path):
    core = small_core("half-band")
    counter = (
        "reg [15:0] quiet; always @(posedge clk) quiet <= rst || s_axis_tdata ? 0 : quiet + 1; endmodule"
    )
    toggling = "assign m_axis_tdata = quiet > 1000 && quiet[0] ? 1 : "
    text = verilog(core).replace("assign m_axis_tdata = ", toggling).replace("endmodule", counter, 1)
    assert verify(built(core, tmp_path, text), core, samples=0).failure.stimulus == "silence"
