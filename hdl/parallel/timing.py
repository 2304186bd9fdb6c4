"""The clock period of a schedule, from the delays of an FPGA family."""

from ...design.device import Delays
from .graph import LOGIC_DELAY, Node
from .schedule import Schedule

NEARBY_DSPS, FARTHEST_DSPS = 5, 30
"""Beyond the first count, the blocks lie ever further from their registers. Beyond the second, no further."""


def period_on(schedule: Schedule, delays: Delays) -> float:
    """In ns: the longest path within a stage, and its registers."""
    stages, shared = schedule.stages, {node for users in schedule.multipliers for node in users}
    multiplier = delays.multiplier + delays.spread * max(0, min(schedule.dsps, FARTHEST_DSPS) - NEARBY_DSPS)
    paths: dict[Node, tuple[float, float]] = {}
    """For each operation: the longest path without the carries, and the carries' time on it."""

    def arrival(node: Node, stage: int) -> tuple[float, float]:
        if node.source:
            return delays.gate * (stages.get(node.source, 0) - stage >= schedule.interval), 0.0
        return paths.get(node, (0.0, 0.0)) if stages.get(node) == stage else (0.0, 0.0)

    for node, stage in stages.items():
        inputs = () if node in shared else node.inputs
        time, carries = max((arrival(each, stage) for each in inputs), key=sum, default=(0.0, 0.0))
        if node.is_dsp:
            time, carries = time + carries + multiplier, 0.0
        elif node.delay and node.form:
            time, carries = time + delays.adder, max(carries, delays.carry * node.bits)
        elif node.delay:
            time += delays.gate * max(1, int(node.delay / LOGIC_DELAY))
        paths[node] = time, carries
    return delays.register + max(map(sum, paths.values()), default=0.0)
