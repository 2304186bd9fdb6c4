"""An estimate of a plan's clock rate, from the delays of an FPGA family."""

from dataclasses import dataclass

from .parallel.graph import LOGIC_DELAY, Node
from .parallel.schedule import Schedule
from .plan import Plan

FOLDED_ADDER_BITS = 28
"""A folded datapath has one multiplier, or a gate and an adder of this width, between two registers."""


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


ECP5_DELAYS = Delays(register=1.6, gate=1.2, adder=2.0, carry=0.035, multiplier=5.6)


def _period(schedule: Schedule, delays: Delays) -> float:
    """The longest path within a stage."""
    stages, shared = schedule.stages, {node for users in schedule.multipliers for node in users}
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
            time, carries = time + carries + delays.multiplier, 0.0
        elif node.delay and node.form:
            time, carries = time + delays.adder, max(carries, delays.carry * node.bits)
        elif node.delay:
            time += delays.gate * max(1, int(node.delay / LOGIC_DELAY))
        paths[node] = time, carries
    return max(map(sum, paths.values()), default=0.0)


def estimated_mhz(plan: Plan, delays: Delays) -> float:
    """Placement moves the real figure by about a tenth either way."""
    period = delays.gate + delays.adder + FOLDED_ADDER_BITS * delays.carry
    for datapath in (unit.datapath for unit in plan.units):
        period = max(
            period, _period(datapath, delays) if isinstance(datapath, Schedule) else delays.multiplier
        )
    return 1000 / (delays.register + period)
