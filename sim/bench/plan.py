"""From scenarios to the words, gaps and stalls that the bench inside the simulator plays."""

from typing import Any

import numpy as np

from ...design.core.core import Core
from ..model.framing import Turns
from ..model.streams import expected_stream, lane_width, pack_lanes
from .framing import last_of
from .scenarios import Scenario, Streamed, fill_clocks

INPUT_PORTS = ("s_axis_tdata", "s_axis_tuser", "s_axis_tlast")
OUTPUT_PORTS = ("m_axis_tdata", "m_axis_tuser", "m_axis_tlast")


def port_widths(core: Core) -> dict[str, int]:
    """The ports that the interface gives this core."""
    widths: dict[str, int] = dict.fromkeys(
        ("clk", "rst", "s_axis_tvalid", "s_axis_tready", "m_axis_tvalid", "m_axis_tready"), 1
    )
    widths["s_axis_tdata"] = lane_width(core.data_bits) * len(core.input_lanes)
    if core.tunable:
        widths["s_axis_tuser"] = core.tune_bits
    if core.tlast:
        widths["s_axis_tlast"] = 1
    widths["m_axis_tdata"] = lane_width(core.output_bits) * len(core.output_lanes)
    widths["m_axis_tuser"] = 1
    if core.tlast or core.channels > 1:
        widths["m_axis_tlast"] = 1
    return widths


def patience(core: Core) -> int:
    """Clocks without a transfer after which a core has hung. It may need many to clear its memories."""
    words = core.channels * (2 * core.span + 2)
    padding = core.channels * core.interval if core.tlast == "channel" else 0
    return 200 + padding + 2 * fill_clocks(core) + 8 * words


def _pauses(core: Core, active: Any, rng: np.random.Generator) -> list[int]:
    """Mostly none or short ones, and a few that are long enough to fill or empty the whole core."""
    count = len(active)
    longest = rng.choice([0, 0, 1, 3, 2 * core.interval + 2], count)
    pauses = np.where(active, rng.integers(np.minimum(longest, 1), longest, endpoint=True), 0)
    places = np.flatnonzero(active)
    pauses[places[len(places) // 6 :: len(places) // 3 + 1]] = fill_clocks(core)
    return pauses.tolist()


def bench_run(core: Core, scenario: Scenario) -> dict[str, Any]:
    """One run of the plan. An input or output is a list of the words on its ports."""
    rng = np.random.default_rng(len(scenario.x))
    last, indices = last_of(core, scenario), np.arange(len(scenario.x))
    stream = expected_stream(core, scenario.x, scenario.codes, last)
    turns, sources = Turns(core, len(indices), last).outputs()
    idle = np.isin(indices, scenario.idle)

    # Between the gaps, the padding of each lane is junk too.
    width = lane_width(core.data_bits)
    junk = rng.integers(0, 1 << (width - core.data_bits), scenario.x.shape) << core.data_bits
    inputs = [pack_lanes(scenario.x ^ (junk * idle[:, None]), core.data_bits)]
    if core.tunable:
        inputs.append((scenario.codes % (1 << core.tune_bits)).tolist())
    if last is not None:
        inputs.append(last.astype(int).tolist())
    outputs = [pack_lanes(stream.data, core.output_bits), stream.flags.astype(int).tolist()]
    if core.gives_tlast:
        outputs.append(stream.last.astype(int).tolist())
    return {
        "inputs": list(zip(*inputs, strict=True)),
        "outputs": list(zip(*outputs, strict=True)),
        "turns": turns.tolist(),
        "causes": sources.tolist(),
        "gaps": _pauses(core, idle, rng),
        "stalls": _pauses(core, np.isin(sources, scenario.stalled), rng),
        "cut": scenario.cut,
        "streamed": isinstance(scenario, Streamed),
    }


def bench_plan(core: Core, scenarios: list[Scenario], *, is_netlist: bool) -> dict[str, Any]:
    ports = port_widths(core)
    return {
        "ports": ports,
        "inputs": [name for name in INPUT_PORTS if name in ports],
        "outputs": [name for name in OUTPUT_PORTS if name in ports],
        "patience": patience(core),
        "linger": 2 * (core.latency + core.interval) + 8,
        "sleep_after": 2 if core.interval > 12 else 16,
        "no_x_when_idle": not is_netlist,
        "runs": [bench_run(core, scenario) for scenario in scenarios],
    }


def outputs_due(run: dict[str, Any]) -> int:
    return run["cut"][0] if run["cut"] else len(run["outputs"])
