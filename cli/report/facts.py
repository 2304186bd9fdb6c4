"""The report's tables: requirements, words, guarantees, resources, and what was verified."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.core.denominators import denominators
from ...design.evaluation.evaluation import Evaluation, evaluate
from ...design.evaluation.wording import error_key, named_figures
from ...design.filter.design import Design
from ...design.kinds import FilterKeys
from ...design.kinds.metrics import Metric
from ...design.mistakes import cautious
from ...design.rounding.digits import count_adders
from ...sim.bench.verdict import guarantees_confirmed

Results = Mapping[str, Any] | None

CHECKS = {
    "spec": ("SciPy's response", "the spec and the stored figures", "agrees"),
    "any_sequence": (
        "Searched worst tuning sequence",
        "no overflow",
        "{share_of_range:.0%} of a word's range",
    ),
    "tables": ("The weights' tables", "right at every code", "{codes:,} codes"),
    "moving_tuning": ("A moving tuning", "follows the time-varying equations", "{samples:,} outputs"),
    "silence": ("The output after silence", "exactly zero", "{samples:,} outputs, with the model's"),
}
"""For each key of a run's `checks`: its name, what is asked, and what a pass has reached."""
RELATIONS = {"<": "<", "<=": "\u2264", ">=": "\u2265"}


@dataclass(frozen=True)
class Verdict:
    name: str
    required: str
    reached: str
    passed: bool | None
    """None if it was not checked."""


def evaluate_core(core: Core) -> Evaluation:
    """The filter that the hardware really is: a direct-form core rounds its a_n(mu) once more."""
    if not (core.tunable and core.structure == "direct"):
        return evaluate(core.design)
    low, high = core.code_range
    # These codes have every mu. Those of a total delay repeat with each whole sample.
    width = np.ptp(core.design.graph.mu_range) * 2**core.tune_fraction_bits
    codes = np.arange(low, min(high, low + math.ceil(width)) + 1)
    return evaluate(core.design, denominators=(codes / 2**core.tune_fraction_bits, denominators(core, codes)))


def subject(core: Core, keys: FilterKeys) -> str:
    """What the core is, in a few words."""
    graph = core.design.graph
    title = keys.title
    if graph.changes_rate:
        job = "decimator" if core.rate == "decimate" else "interpolator"
        title = f"{job} by {graph.factor}, in {len(graph.stages)} half-band stages"
    return f"{title}, with free phase" if graph.factored and not graph.delay else title


def _runs(verification: Results) -> tuple[Results, Results]:
    """The run on the Verilog, and the run on the netlist."""
    if verification and verification.get("netlist"):
        return None, verification
    return verification, (verification or {}).get("netlist_run")


def run_warnings(verification: Results) -> list[str]:
    """What the runs say of their own limits, each sentence once."""
    said = [sentence for run in _runs(verification) for sentence in (run or {}).get("warnings") or ()]
    return list(dict.fromkeys(map(str, said)))


def guarantee_note(core: Core, verification: Results) -> tuple[bool, str]:
    """Whether the guarantees may be shown, and what the reader must know about them."""
    verilog, netlist = _runs(verification)
    run = verilog or netlist or {}
    confirmed = guarantees_confirmed(core, run)
    if confirmed is None:
        return True, "These figures are those in core.json. They are unchecked; allpass verify checks them."
    if confirmed:
        return True, ""
    reason = (run.get("failure") or {}).get("reason")
    return False, f"Verification refuted the guarantees in core.json, so they are not shown: {reason}."


def verdicts(
    core: Core, keys: FilterKeys, evaluation: Evaluation, verification: Results, synthesis: Results
) -> Iterator[Verdict]:
    for check in evaluation.checks:
        metric = keys.metric(check.name)
        required = f"{RELATIONS[check.relation]} {check.required:.12g} {metric.unit}".strip()
        yield Verdict(metric.name, required, metric.text(check.reached), check.passed)
    verilog, netlist = _runs(verification)
    for subject, run in (("Verilog", verilog), ("Netlist", netlist)):
        if run:
            checks = run.get("checks") or {"model": run}
            equal = bool(checks["model"].get("passed"))
            reached = f"{run.get('samples', 0):,} outputs" if equal else "differs"
            yield Verdict(f"{subject} equals the model", "every bit", reached, equal)
            if floating := checks.get("floating_point"):
                reached = f"{_at_most(floating['max_error_lsb'])} LSB"
                yield Verdict(
                    f"{subject} follows SciPy's response", "\u2264 1 LSB", reached, floating["passed"]
                )
        elif subject == "Verilog":
            yield Verdict("Verilog equals the model", "every bit", "not simulated", None)
    run = verilog or netlist or {}
    checks = run.get("checks") or {}
    for key, (name, required, reached) in CHECKS.items():
        if found := checks.get(key):
            passed = bool(found.get("passed"))
            yield Verdict(
                name, required, reached.format_map(defaultdict(int, found)) if passed else "differs", passed
            )
    if "guarantees" in checks:
        confirmed = guarantees_confirmed(core, run)
        reached = {True: "confirmed", False: "refuted", None: "changed since; run allpass verify"}[confirmed]
        yield Verdict("The guarantees below", "hold for this core", reached, confirmed)
    for subject, each in (("Verilog", verilog), ("Netlist", netlist)):
        if each and not each.get("passed"):
            yield Verdict(f"{subject}'s verification as a whole", "every check", "failed", False)
    if core.clock_mhz:
        fmax = (synthesis or {}).get("fmax_mhz")
        reached = f"{cautious(fmax, True, 4)} MHz" if fmax else "not known" if synthesis else "not routed"
        yield Verdict(
            "Clock rate", f"\u2265 {core.clock_mhz:g} MHz", reached, (synthesis or {}).get("clock_met")
        )


def figures(design: Design | None, keys: FilterKeys, evaluation: Evaluation) -> list[tuple[str, str, str]]:
    """Each figure in floating point and after quantisation."""
    quantised = evaluation.metrics
    floating = {}
    if design:
        # Nothing checks the stored figures, so all but the optimiser's bound are measured again.
        floating = evaluate(design).metrics | {"lower_bound": design.metrics.get("lower_bound")}
    shown = named_figures(type(keys), floating | quantised)
    minimised = error_key(type(keys), quantised)
    error = shown.setdefault(minimised, keys.metric(minimised))
    bound = f"{error.name}: the least that this size allows"
    shown["lower_bound"] = Metric(bound, error.unit, more_is_better=True)
    rows = []
    for key, metric in shown.items():
        values = floating.get(key), quantised.get(key)
        if values != (None, None):
            before, after = ("" if value is None else metric.text(value) for value in values)
            rows.append((metric.name, before, after))
    return rows


def words(core: Core) -> Iterator[tuple[str, str]]:
    graph = core.design.graph
    yield (
        "Structure",
        core.structure if core.rate == "same" else f"polyphase, to {core.rate} by {core.factor}",
    )
    yield "Input", f"{core.data_bits} bits"
    yield "Output", f"{core.output_bits} bits"
    yield "Coefficients", f"{core.coefficient_bits} fraction bits"
    if core.tunable:
        yield "Tuning", f"{core.tune_bits} bits, {core.tune_fraction_bits} of them fraction bits"
        yield "Tuning codes", "{} to {}".format(*core.code_range)
        yield "Powers of the tuning" if graph.degree else "Weights", f"{core.weight_bits} fraction bits"
    yield "State", f"{core.state_bits} bits, {core.guard_bits} of them below the input's LSB"
    yield "Non-zero coefficients", str(core.design.multipliers)
    if graph.allpasses:
        yield "Their adders, before sharing", str(count_adders(core.design, core.coefficient_bits))
    if line := graph.delay_line:
        yield (
            "Delay line",
            f"{line.shortest} to {line.longest} samples" if line.moves else f"{line.longest} samples",
        )
    yield "Channels", str(core.channels)
    if core.samples_per_clock > 1:
        yield "Samples a transfer", str(core.samples_per_clock)
    if core.look_ahead > 1:
        yield "Look-ahead", f"no loop is shorter than {core.look_ahead} transfers"
    yield f"Clocks an input {'transfer' if core.samples_per_clock > 1 else 'sample'}", str(core.interval)
    yield "Latency in clocks", str(core.latency)


def _at_most(value: float | None) -> str:
    return cautious(value or 0.0, digits=3)


def guarantees(core: Core) -> Iterator[tuple[str, str]]:
    given = core.guarantees
    held = "With the tuning held, no" if core.tunable else "No"
    yield (
        "No overflow",
        f"{held} input takes the state beyond {_at_most(given.state_gain)} times full scale. "
        f"Its word holds {cautious(given.state_capacity, True, 3)}.",
    )
    yield (
        "Within one LSB",
        f"{held} output is more than {_at_most(given.max_error_lsb)} LSB from the exact response of the "
        "quantised filter, unless it is clipped and flagged. No input drives an output beyond "
        f"{_at_most(given.output_gain)} times full scale. After silence the output is exactly zero.",
    )
    radius = f"No pole lies beyond radius {cautious(given.max_pole_radius)}"
    yield "Stable", radius + (" at any tuning code. Codes out of range are clamped." if core.tunable else ".")
    if given.cancelling_error is not None:
        yield (
            "Added poles",
            "The loops were lengthened by adding poles, and zeros that cancel them. Those poles are proven "
            f"stable too. Rounding leaves a lane's response within {given.cancelling_error:.1e} of the one "
            "shown, and the requirements are met with that counted.",
        )
    if core.safe_at_any_speed:
        gains = (
            f" The state stays within {_at_most(given.moving_state_gain)} times full scale, and the outputs "
            f"within {_at_most(given.moving_output_gain)} before they saturate."
        )
        yield (
            "Safe at any speed",
            "No input and no sequence of tuning codes overflows any word, so there is no slew limit. This is "
            f"proven for the rounded weights of every code, with the rounding noise."
            f"{gains if given.moving_state_gain else ''} {given.settling_samples:,} samples after the tuning "
            "comes to rest, the output is within one LSB again.",
        )
    elif (line := core.design.graph.delay_line) and line.moves:
        yield (
            "Moving the tuning",
            "Only a held delay is proven not to overflow the state: where the delay line steps, p jumps "
            "across its whole range, and no bound was proven for that. Any overflow is flagged, and "
            f"{given.settling_samples:,} samples after the delay comes to rest, the output is within one LSB "
            "again.",
        )
    elif core.tunable:
        proven = "Only a held tuning is proven not to overflow the state."
        if given.max_slew_codes:
            slew = cautious(given.max_slew_codes, True, 3)
            proven = f"The state cannot overflow while the code moves by at most {slew} a sample (proven)."
        yield (
            "Moving the tuning",
            f"{proven} A jump across the whole range adds a transient of up to "
            f"{_at_most(given.jump_transient)} times full scale. Any overflow is flagged, and "
            f"{given.settling_samples:,} samples after the tuning comes to rest, the output is within one "
            "LSB again.",
        )


def resources(synthesis: Mapping[str, Any]) -> list[tuple[str, str]]:
    names = {"luts": "LUTs", "flip_flops": "flip-flops", "dsps": "DSP blocks", "brams": "block RAMs"}
    fmax = synthesis.get("fmax_mhz")
    counts = [(f"{synthesis[key]:,}", name) for key, name in names.items() if synthesis.get(key) is not None]
    return [*counts, (cautious(fmax, True, 4), "MHz") if fmax else ("unknown", "clock rate")]


def _run(subject: str, run: Mapping[str, Any]) -> str:
    where = f"cocotb on {str(run.get('simulator', '')).title()}"
    if run.get("passed"):
        return (
            f"{subject} gave the golden model's bits in all {run.get('samples', 0):,} outputs ({where}). "
            f"Stimuli: {', '.join(run.get('stimuli', ()))}."
        ) + (
            f" With the tuning held, {floating['samples']:,} of them were compared with the response that "
            "SciPy computes from the stored coefficients, and that response with the spec's own mask."
            if (floating := (run.get("checks") or {}).get("floating_point"))
            else ""
        )
    details = {**(run.get("failure") or {}), "waveform": run.get("waveform")}
    found = "; ".join(f"{key} {value}" for key, value in details.items() if value is not None)
    return f"{subject} failed ({where}): {found.removeprefix('reason ')}."


def coverage(core: Core, verification: Results, synthesis: Results) -> dict[str, list[str]]:
    """Sentences on what was verified, what failed, and what was not verified."""
    over = " and at every tuning code" if core.tunable else ""
    done = [f"The quantised filter's response and poles were evaluated at all frequencies{over}."]
    failed = []
    undone = run_warnings(verification)
    subjects = (("The Verilog", "allpass verify"), ("The synthesised netlist", "allpass verify --netlist"))
    for (subject, command), run in zip(subjects, _runs(verification), strict=True):
        if run:
            (done if run.get("passed") else failed).append(_run(subject, run))
        else:
            undone.append(f"{subject} was not simulated; {command} does that.")
    if not synthesis:
        undone.append("Area and clock rate were not measured; allpass synth does that.")
    elif synthesis.get("clock_met") is False:
        failed.append(
            f"The routed core misses {synthesis.get('clock_mhz')} MHz on {synthesis.get('target')}."
        )
    elif synthesis.get("fmax_mhz"):
        done.append(f"The core was placed, routed and timed for {synthesis.get('target')}.")
    else:
        undone.append(f"The clock rate on {synthesis.get('target')} is not known.")
    undone.append("Simulation covers its stimuli, not every input. The guarantees come from analysis.")
    undone.append("This build does not show that the core runs on a physical board.")
    return {"Verified": done, "Failed": failed, "Not verified": undone}
