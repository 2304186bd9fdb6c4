"""Shows that a build's Verilog gives the golden model's bits, and that those are the spec's filter."""

import logging
import math
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.errors import InputError, ToolError
from ...design.progress import Progress, silent
from ..model.runner import WordOverflowError
from ..model.streams import unpack_lanes
from .floating import Recording
from .framing import Misplaced, misplaced_scenarios
from .held import held_scenarios, recordings
from .independent import IndependentChecks
from .long_run import check_samples, coverage, long_runs
from .moving import moving_scenarios
from .plan import bench_plan, bench_run, outputs_due
from .player import with_player
from .scenarios import Scenario, Streamed, scenarios
from .silence import silence_scenarios
from .simulators import find_simulator, quickest_first, run_bench
from .stimuli import sample_range
from .tables import table_scenarios
from .tools import Netlist
from .verdict import Check, Failure, ImpulseResponse, Verification

log = logging.getLogger(__name__)

Run = dict[str, Any]
COMPARING = "comparing with the golden model"


def verify(
    folder: str | Path,
    core: Core,
    *,
    netlist: Netlist | None = None,
    simulator: str | None = None,
    samples: int | None = None,
    progress: Progress = silent,
) -> Verification:
    """Runs the cocotb bench on the `NAME.v` in `folder`, or on a netlist of it, against the golden model.

    Then it compares those outputs with SciPy's response of the coefficients, and that with the spec.
    It also checks a moving tuning, the weights' tables, silence and the stored guarantees.
    A core that fails is returned with `passed` false. A wrong bit leaves a waveform in `folder/verification`.
    `simulator` is "icarus" or "verilator"; the default is that of `ALLPASS_SIMULATOR`, else the quicker one.
    `samples` is the least count of outputs to compare. The default is 25,000 and twice the settling time, but
    for a netlist 0, which leaves only the short runs.
    Raises `ToolError` if a tool is missing, and `InputError` if the Verilog does not compile.
    """
    found = find_simulator(simulator)
    check_samples(samples)
    if core.interval < 1:
        raise InputError(f"{core.name} has no interval and latency yet; make it with `allpass.hdl.make_core`")
    design = netlist or Netlist([Path(folder) / f"{core.name}.v"])
    for source in design.sources:
        if not Path(source).is_file():
            raise InputError(f"{source} does not exist, so there is nothing to verify; build the core first")
    independent = IndependentChecks(Path(folder), core, progress)
    wide = core.in_transfers
    length = (samples or 0) if netlist else samples
    try:
        played = _short_scenarios(wide)
        plan = bench_plan(wide, played, is_netlist=netlist is not None)
        compared = sum(map(outputs_due, plan["runs"]))
        # The long run's length follows from the guarantees, so a false figure could make it last for minutes.
        long = [] if independent.edited else long_runs(wide, compared, length)
        played += long
        plan["runs"] += [bench_run(wide, scenario) for scenario in long]
    except WordOverflowError as error:
        return _not_simulated(core, found.name, netlist is not None, f"in the golden model, {error}")
    total = sum(map(outputs_due, plan["runs"]))
    tool, *others = quickest_first(simulator, design, core.interval * sum(len(each.x) for each in played))
    waveform = Path(folder) / "verification" / ("netlist.vcd" if netlist else "failure.vcd")
    waveform.unlink(missing_ok=True)

    with tempfile.TemporaryDirectory(prefix="allpass-") as scratch:
        work = Path(scratch)
        wrapped, top, ports = with_player(work, design, core.name, plan)

        def simulate(doing: str, runs: int, *, waves: bool) -> dict[str, Any]:
            command = tool.build(work, wrapped, top, ports, waves=waves, progress=progress)
            progress(f"{doing} in {tool.name.title()}")
            part = {**plan, "runs": plan["runs"][:runs]}
            return run_bench(
                command,
                work,
                top,
                part,
                lambda done: progress(f"{doing}: {done:,} of {total:,} outputs"),
            )

        try:
            seen = simulate(COMPARING, len(played), waves=False)
        except ToolError as error:
            if not others:
                raise
            log.warning("%s\nSo the slower %s runs instead", error, others[0].name.title())
            (tool,) = others
            seen = simulate(COMPARING, len(played), waves=False)
        runs = seen["runs"]
        latency, interval = _latency(runs), _interval(played, runs)
        failure = _fault(wide, played, plan["runs"], seen) or _wrong_timing(core, latency, interval)
        if failure and runs:
            simulate("recording the waveform", len(runs), waves=True)
            waveform.parent.mkdir(exist_ok=True)
            shutil.copyfile(work / "dump.vcd", waveform)

    checks = {"model": Check({}, failure)}
    if failure is None:
        verilog = "" if netlist else Path(design.sources[0]).read_text("utf-8", errors="replace")
        checks |= independent.run(*_recordings(core, played, runs), verilog)
        failure = next((check.failure for check in checks.values() if check.failure), None)
    long_run, warnings = coverage(wide, compared, long, is_netlist=netlist is not None)

    names = (name for each, run in zip(played, runs, strict=False) for name in each.names[: run["taken"]])
    return Verification(
        name=core.name,
        simulator=tool.name,
        netlist=netlist is not None,
        samples=sum(len(run["outputs"]) for run in runs),
        clocks=seen["clocks"],
        stimuli=tuple(dict.fromkeys(names)),
        flagged=sum(output[1] for run in runs for output in run["outputs"]),
        latency=latency,
        interval=interval,
        impulse_responses=() if failure else _impulse_responses(core, played, runs),
        failure=failure,
        waveform=waveform if waveform.exists() else None,
        checks={name: check.as_json() for name, check in checks.items()},
        long_run=None if failure else long_run,
        warnings=() if failure else warnings,
    )


def _not_simulated(core: Core, simulator: str, is_netlist: bool, reason: str) -> Verification:
    """The verdict on a core for which the golden model has no outputs to compare."""
    return Verification(
        name=core.name,
        simulator=simulator,
        netlist=is_netlist,
        samples=0,
        clocks=0,
        stimuli=(),
        flagged=0,
        latency=None,
        interval=None,
        impulse_responses=(),
        failure=Failure(reason=reason),
        waveform=None,
        checks={"model": {"passed": False}},
    )


def _short_scenarios(core: Core) -> list[Scenario]:
    """The runs that are played whatever `samples` is."""
    kinds = (
        scenarios,
        held_scenarios,
        misplaced_scenarios,
        moving_scenarios,
        table_scenarios,
        silence_scenarios,
    )
    return [scenario for kind in kinds for scenario in kind(core)]


def _recordings(
    core: Core, played: list[Scenario], runs: list[Run]
) -> tuple[list[Recording], list[Recording]]:
    """Each channel of the runs that cocotb played, and of those that the simulator played by itself."""
    short: list[Recording] = []
    streamed: list[Recording] = []
    for scenario, run in zip(played, runs, strict=True):
        if isinstance(scenario, Streamed):
            streamed += recordings(core, scenario, run)
        elif not isinstance(scenario, Misplaced):
            short += recordings(core, scenario, run)
    return short, streamed


def _named(core: Core, words: list[int] | None) -> dict[str, int] | None:
    if words is None:
        return None
    lanes = unpack_lanes(words[:1], core.output_bits, len(core.output_lanes))[0].tolist()
    return dict(zip([*core.output_lanes, "flag", "last"], [*lanes, *words[1:]], strict=False))


def _fault(core: Core, played: list[Scenario], planned: list[Run], seen: dict[str, Any]) -> Failure | None:
    fault, runs = seen["fault"], seen["runs"]
    if fault is None:
        # The bench's own word is not enough: every output that is due must be on record, and right.
        due = [[list(words) for words in run["outputs"][: outputs_due(run)]] for run in planned]
        complete = [run["outputs"] for run in runs] == due
        return None if complete else Failure(reason="the bench did not see every output")
    if not runs:
        return Failure(reason=fault["reason"])
    scenario, run, index = played[len(runs) - 1], planned[len(runs) - 1], len(runs[-1]["outputs"])
    expected = run["outputs"]
    source = [*run["causes"], len(scenario.names) - 1][index]
    turn = [*run["turns"], run["turns"][-1] + 1][index]
    is_due = index < len(expected) and source < runs[-1]["taken"]
    return Failure(
        reason=fault["reason"],
        stimulus=scenario.names[source],
        sample=turn // core.channels,
        channel=turn % core.channels if core.channels > 1 else None,
        expected=_named(core, expected[index] if is_due else None),
        got=_named(core, fault["got"]),
        time_ns=round(fault["time_ns"]),
    )


def _latency(runs: list[Run]) -> int | None:
    if not runs or not runs[0]["outputs"]:
        return None
    return runs[0]["first_output_clock"][0] - runs[0]["input_clocks"][0]


def _interval(played: list[Scenario], runs: list[Run]) -> float | None:
    for scenario, run in zip(played, runs, strict=False):
        timed, clocks = scenario.timed, run["input_clocks"]
        if timed and timed[-1] < len(clocks):
            return (clocks[timed[-1]] - clocks[timed[0]]) / (len(timed) - 1)
    return None


def _wrong_timing(core: Core, latency: int | None, interval: float | None) -> Failure | None:
    if latency != core.latency:
        return Failure(reason=f"the latency is {latency} clocks, but core.json says {core.latency}")
    if interval is None or math.ceil(interval) != core.interval:
        return Failure(reason=f"the interval is {interval} clocks, but core.json says {core.interval}")
    return None


def _impulse_responses(core: Core, played: list[Scenario], runs: list[Run]) -> tuple[ImpulseResponse, ...]:
    phases: dict[int, list[tuple[Any, bool]]] = {}
    for scenario, run in zip(played, runs, strict=True):
        for impulse in scenario.impulses:
            words = [output[0] for output in run["outputs"][impulse.channel :: core.channels]]
            data = unpack_lanes(words, core.output_bits, len(core.in_transfers.output_lanes))
            data = data.reshape(-1, len(core.output_lanes))
            clipped = any(output[1] for output in run["outputs"][impulse.channel :: core.channels])
            phases.setdefault(impulse.code, []).append(
                (data[impulse.start :], impulse.complete and not clipped)
            )
    responses = []
    for code, parts in phases.items():
        length = min(len(data) for data, _ in parts)
        merged = np.stack([data[:length] for data, _ in parts], axis=1).reshape(-1, len(core.output_lanes))
        responses.append(
            ImpulseResponse(
                code=code,
                tune=code / 2**core.tune_fraction_bits if core.tunable else core.design.tune_range[0],
                height=sample_range(core)[1] * (core.factor if core.rate == "interpolate" else 1),
                complete=all(complete for _, complete in parts),
                lanes=dict(zip(core.output_lanes, merged.T.tolist(), strict=True)),
            )
        )
    return tuple(responses)
