"""Give every operation of a graph its pipeline stage, from the operations' delays.

Every value that is fed back ends in one stage. Its value of `age` samples ago is then known `age * interval`
clocks earlier, which bounds how early each operation can run, and so the clock period. Operations run as late
as they can before that stage and as early as they can after it.
"""

import math
from collections import Counter
from dataclasses import dataclass

from .delays import RAM_DEPTH, RAM_READ
from .graph import DSP_DELAY, LOGIC_DELAY, Node, ordered
from .lowering import Graph

Time = tuple[int, float]
"""A stage, and ns into it."""
LONG_AGO: Time = (-(10**9), 0.0)
RELAXED = 0.7
"""Where the loop allows it, a stage is filled only this far, which leaves the placer few critical paths."""


@dataclass(frozen=True)
class Schedule:
    graph: Graph
    interval: int
    stages: dict[Node, int]
    """For each input and operation, inputs first: the stage in which it is computed."""
    latency: int
    """The stage in which all outputs are in registers."""
    period: float
    multipliers: list[list[Node]]
    """The products that take turns on each DSP block."""

    @property
    def shares(self) -> bool:
        return any(len(users) > 1 for users in self.multipliers)

    @property
    def cost(self) -> float:
        """A longer period is worth it only for as many fewer DSP blocks."""
        own = sum(node.is_dsp for node in self.stages) - sum(map(len, self.multipliers))
        return (own + len(self.multipliers) + 0.5) * self.period

    @property
    def adder_bits(self) -> int:
        return sum(node.bits for node in self.stages if node.form and node.delay)


class _Scheduler:
    def __init__(self, graph: Graph, interval: int, channels: int) -> None:
        self.graph, self.interval = graph, interval
        self.in_ram = channels >= RAM_DEPTH
        self.nodes = ordered(graph.outputs)
        self.fed_back = [n.source for n in self.nodes if n.source and n.source not in graph.inputs]
        self.loop = [node for node in ordered(self.fed_back, through_delays=False) if node.inputs]
        self.dsps = [node for node in self.nodes if node.is_dsp]
        self.shared = set(self.dsps if interval > 1 and len(self.dsps) > 1 else ())
        # A shared block has a register before it, for which the tightest loop may have no clock to spare.
        for node in sorted(self.dsps, key=lambda node: -node.level):
            if node in self.shared and not self.fits(math.inf):
                self.shared.remove(node)
        self.quota = math.ceil(len(self.shared) / interval)

    def arrival(self, leaf: Node) -> Time:
        if not leaf.source or leaf.source in self.graph.inputs:
            return LONG_AGO
        if self.in_ram:
            return 1 + RAM_READ - leaf.age * self.interval, 0.0
        return 1 - leaf.age * self.interval, LOGIC_DELAY * (leaf.age > 1)

    def finish(self, node: Node, ready: Time, period: float) -> Time:
        stage, offset = ready
        if node in self.shared:
            # Operands pass a multiplexer and a register.
            return stage + 1 + (offset + 2 * LOGIC_DELAY > period), node.delay
        return (stage, offset + node.delay) if offset + node.delay <= period else (stage + 1, node.delay)

    def earliest(self, period: float) -> dict[Node, Time]:
        times = {node: self.arrival(node) for node in self.nodes if not node.inputs}
        for node in self.loop:
            times[node] = self.finish(node, max(times[each] for each in node.inputs), period)
        return times

    def fits(self, period: float) -> bool:
        times = self.earliest(period)
        return all(times[node][0] <= 0 for node in self.fed_back)

    def shortest_period(self) -> float:
        low = high = DSP_DELAY
        while not self.fits(high):
            low, high = high, 2 * high
        while high - low > 0.05:
            middle = (low + high) / 2
            low, high = (low, middle) if self.fits(middle) else (middle, high)
        return high

    def take_turn(self, load: Counter[int], stages: range) -> int:
        stage = min(stages[: self.interval], key=lambda s: max(load[s % self.interval], self.quota - 1))
        load[stage % self.interval] += 1
        return stage

    def backwards(self, period: float, load: Counter[int]) -> dict[Node, Time]:
        """When each operation of the loop ends, at the latest."""
        relaxed = max(DSP_DELAY, RELAXED * period)
        earliest, unhurried = self.earliest(period), self.earliest(relaxed)
        ends: dict[Node, Time] = dict.fromkeys(self.fed_back, (0, period))
        for node in reversed(self.loop):
            stage, end = ends[node]
            crowded = period - end + node.delay > relaxed + 1e-6 and unhurried[node][0] < stage
            if end < node.delay - 1e-6 or crowded:
                stage, end = stage - 1, period
            start = stage, end - node.delay
            if node in self.shared:
                turn = self.take_turn(load, range(stage, min(earliest[node][0], stage) - 1, -1))
                stage, start = turn, (turn - 1, period - 2 * LOGIC_DELAY)
            ends[node] = stage, period
            for each in node.inputs:
                ends[each] = min(ends.get(each, start), start)
        return ends

    def schedule(self, period: float) -> Schedule:
        load: Counter[int] = Counter()
        ends = self.backwards(period, load)
        first = min((stage for stage, _ in ends.values()), default=0) - RAM_READ * self.in_ram
        times = {node: ends[node] for node in self.loop}
        relaxed = max(DSP_DELAY, RELAXED * period)
        for node in self.nodes:
            if not node.inputs:
                # What is read here but not fed back has no loop to hurry for.
                times[node] = (1, 0.0) if node.source in self.fed_back else (first, 0.0)
                times[node] = max(times[node], (first + RAM_READ * (self.in_ram and node.age > 0), 0.0))
            elif node not in times:
                ready = max(times[each] for each in node.inputs)
                stage, end = self.finish(node, ready, relaxed) if node.delay else ready
                if node in self.shared:
                    stage = self.take_turn(load, range(stage, stage + self.interval))
                times[node] = stage, end
        stages = dict.fromkeys(self.graph.inputs, 0)
        stages |= {node: times[node][0] - first for node in self.nodes if node.inputs}
        latency = 1 + max(stages.get(node, 0) for node in self.graph.outputs)
        return Schedule(self.graph, self.interval, stages, latency, period, self.multipliers(stages))

    def multipliers(self, stages: dict[Node, int]) -> list[list[Node]]:
        blocks: list[list[Node]] = []
        turns: Counter[int] = Counter()
        for node in sorted((each for each in self.dsps if each in self.shared), key=lambda node: -node.bits):
            phase = stages[node] % self.interval
            if turns[phase] == len(blocks):
                blocks.append([])
            blocks[turns[phase]].append(node)
            turns[phase] += 1
        return blocks


def schedule(graph: Graph, interval: int = 1, channels: int = 1) -> Schedule:
    """The fastest pipeline that takes a sample every `interval` clocks."""
    scheduler = _Scheduler(graph, interval, channels)
    period = scheduler.shortest_period()
    if not scheduler.shared:
        return scheduler.schedule(period)
    # The fastest loop leaves its products no choice of stage, so a slower one can need far fewer blocks.
    choices = [scheduler.schedule(period * 1.12**step) for step in range(10)]
    return min(choices, key=lambda choice: choice.cost)
