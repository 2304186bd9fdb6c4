"""The clock period of a schedule, from the delays of an FPGA family."""

from dataclasses import dataclass

from .graph import LOGIC_DELAY, Node
from .schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Delays:
    """In ns, with typical routing."""

    register: float
    """Clock to output, and set-up."""
    gate: float
    adder: float
    """Into a carry chain and out of it."""
    carry: float
    """For each bit. The carries of adders in a row ripple together, so only the widest counts."""
    multiplier: float
    """Through a DSP block."""
    spread: float = 0.0
    """What each further DSP block adds to the wires of all."""


NEARBY_DSPS, FARTHEST_DSPS = 5, 30
"""Beyond the first count, the blocks lie ever further from their registers. Beyond the second, no further."""
ECP5_DELAYS = Delays(register=1.4, gate=1.0, adder=2.3, carry=0.02, multiplier=6.0, spread=0.15)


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
