"""Give every operation of a graph its pipeline stage, from the operations' delays.

A value of `age` samples ago is known `age * interval` clocks before the present one. Around a loop, that
bounds how early each operation can run, and so the clock period. Between loops there is no such bound: they
are scheduled in turn, each as a whole at the first stage at which its inputs are ready. Operations run as
late as they can before a value that is stored, and as early as they can after the last one.
"""

import math
from collections import Counter
from dataclasses import dataclass

from .delays import RAM_DEPTH, RAM_READ
from .graph import DSP_DELAY, DSP_LUTS, LOGIC_DELAY, SHARING_LUTS, Graph, Node, ordered, stored_in_turn

Time = tuple[int, float]
"""A stage, and ns into it."""
LONG_AGO: Time = (-(10**9), 0.0)
RELAXED = 0.7
"""Where the loop allows it, a stage is filled only this far, which leaves the placer few critical paths."""
PERIOD_STEP, PERIOD_STEPS = 1.12, 10
"""The longer periods that are tried for the sake of fewer DSP blocks: up to about three times."""
RESOLUTION, ROUNDING = 0.05, 1e-6
"""In ns: how closely the shortest period is found, and the error that sums of delays may have."""


@dataclass(frozen=True)
class Schedule:
    graph: Graph
    interval: int
    channels: int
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
    def dsps(self) -> int:
        return sum(node.is_dsp for node in self.stages) - sum(len(users) - 1 for users in self.multipliers)

    @property
    def cost(self) -> float:
        """A longer period is worth it only for as many fewer DSP blocks."""
        return (self.dsps + 0.5) * self.period

    @property
    def area(self) -> float:
        """An estimate in LUTs, with DSP blocks at their worth."""
        logic = sum(node.bits for node in self.stages if node.delay and not node.is_dsp)
        return logic + DSP_LUTS * self.dsps + SHARING_LUTS * sum(map(len, self.multipliers))

    @property
    def adder_bits(self) -> int:
        return sum(node.bits for node in self.stages if node.form and node.delay)


@dataclass(frozen=True)
class _Group:
    """Stored values that are scheduled together, and the operations that no earlier group needs."""

    stored: list[Node]
    operations: list[Node]


class _Scheduler:
    def __init__(
        self, graph: Graph, interval: int, channels: int, *, share: bool, apart: bool = False
    ) -> None:
        self.graph, self.interval, self.channels = graph, interval, channels
        self.ram_read = RAM_READ if channels >= RAM_DEPTH else 0
        self.nodes = ordered(graph.outputs)
        self.groups: list[_Group] = []
        taken: set[Node] = set()
        for stored in stored_in_turn(self.nodes):
            cone = [node for node in ordered(stored, through_delays=False) if node.inputs]
            self.groups.append(_Group(stored, [node for node in cone if node not in taken]))
            taken.update(cone)
        self.kept_apart = {node for group in self.groups for node in group.stored if apart}
        self.dsps = [node for node in self.nodes if node.is_dsp]
        self.shared = set(self.dsps if share and interval > 1 and len(self.dsps) > 1 else ())
        # A shared block has a register before it, for which the tightest loop may have no clock to spare.
        for group in self.groups:
            for node in sorted((n for n in group.operations if n.is_dsp), key=lambda node: -node.level):
                if self.last_stages(group, math.inf):
                    break
                self.shared.discard(node)
        self.quota = math.ceil(len(self.shared) / interval)

    def finish(self, node: Node, ready: Time, period: float) -> Time:
        stage, offset = ready
        if node in self.shared:
            # Operands pass a multiplexer and a register.
            return stage + 1 + (offset + 2 * LOGIC_DELAY > period), node.delay
        return (stage, offset + node.delay) if offset + node.delay <= period else (stage + 1, node.delay)

    def earliest(self, group: _Group, last: dict[Node, int], period: float) -> dict[Node, Time]:
        """When each operation can end, if the group's stored values end in their `last` stages."""
        times: dict[Node, Time] = {}

        def ready(node: Node) -> Time:
            if node.source not in last:
                return times.get(node, LONG_AGO)
            selected = node.age > 1 and not self.ram_read
            return last[node.source] + 1 + self.ram_read - node.age * self.interval, LOGIC_DELAY * selected

        for node in group.operations:
            times[node] = self.finish(node, max(map(ready, node.inputs)), period)
        return times

    def last_stages(self, group: _Group, period: float) -> dict[Node, int] | None:
        """The stage in which each stored value ends, by Bellman-Ford; None if a loop is too slow."""
        last = dict.fromkeys(group.stored, 0)
        for _ in group.stored:
            times = self.earliest(group, last, period)
            if all(times[node][0] <= stage for node, stage in last.items()):
                return last
            last = {node: max(stage, times[node][0]) for node, stage in last.items()}
        return None

    def shortest_period(self) -> float:
        def fits(period: float) -> bool:
            return all(self.last_stages(group, period) for group in self.groups)

        low = high = DSP_DELAY
        while not fits(high):
            low, high = high, 2 * high
        while high - low > RESOLUTION:
            middle = (low + high) / 2
            low, high = (low, middle) if fits(middle) else (middle, high)
        return high

    def take_turn(self, load: Counter[int], stages: range) -> int:
        stage = min(stages[: self.interval], key=lambda s: max(load[s % self.interval], self.quota - 1))
        load[stage % self.interval] += 1
        return stage

    def backwards(self, group: _Group, first: int, period: float, load: Counter[int]) -> dict[Node, Time]:
        """When each operation of the group and each of their inputs ends, at the latest."""
        last = {node: first + stage for node, stage in (self.last_stages(group, period) or {}).items()}
        relaxed = max(DSP_DELAY, RELAXED * period)
        earliest, unhurried = self.earliest(group, last, period), self.earliest(group, last, relaxed)
        ends: dict[Node, Time] = {node: (stage, period) for node, stage in last.items()}
        for node in reversed(group.operations):
            stage, end = ends[node]
            crowded = period - end + node.delay > relaxed + ROUNDING and unhurried[node][0] < stage
            if end < node.delay - ROUNDING or crowded:
                stage, end = stage - 1, period
            start = stage, end - node.delay
            if node in self.shared:
                turn = self.take_turn(load, range(stage, min(earliest[node][0], stage) - 1, -1))
                stage, start = turn, (turn - 1, period - 2 * LOGIC_DELAY)
            ends[node] = stage, period
            for each in node.inputs:
                ends[each] = min(ends.get(each, start), start)
        return ends

    def available(self, node: Node, times: dict[Node, Time]) -> Time:
        """A delay line that is read no earlier than it is written needs no multiplexer."""
        if node.source:
            return max(times.get(node.source, (0, 0.0))[0], self.ram_read), 0.0
        return times.get(node, (0, 0.0))

    def available_to_loop(self, node: Node, times: dict[Node, Time]) -> Time:
        """A value stays in its first register for an interval, and is in a second one after that."""
        if node in self.kept_apart and node in times:
            return times[node][0] + self.interval + 1, 0.0
        return self.available(node, times)

    def place(self, group: _Group, period: float, times: dict[Node, Time], load: Counter[int]) -> None:
        """Adds the group to `times` once its inputs are ready, or later if DSP blocks are free then."""
        first, options = 0, []
        while len(options) < self.interval:
            ends = self.backwards(group, first, period, busy := load.copy())
            pairs = ((self.available_to_loop(node, times), end) for node, end in ends.items())
            if early := max(0, *(a[0] - b[0] + (a[1] > b[1] + ROUNDING) for a, b in pairs)):
                first += early
                continue
            options.append((max([self.quota, *busy.values()]), first, ends, busy))
            if not load or options[-1][0] <= max(self.quota, *load.values()):
                break
            first += 1
        *_, ends, busy = min(options, key=lambda option: option[:2])
        load |= busy
        times.update((node, ends[node]) for node in group.operations)

    def schedule(self, period: float) -> Schedule:
        load: Counter[int] = Counter()
        times: dict[Node, Time] = {}
        for group in self.groups:
            self.place(group, period, times, load)
        relaxed = max(DSP_DELAY, RELAXED * period)
        for node in self.nodes:
            if node.inputs and node not in times:
                ready = max(self.available(each, times) for each in node.inputs)
                stage, end = self.finish(node, ready, relaxed) if node.delay else ready
                if node in self.shared:
                    stage = self.take_turn(load, range(stage, stage + self.interval))
                times[node] = stage, end
        stages = dict.fromkeys(self.graph.inputs, 0) | {n: times[n][0] for n in self.nodes if n.inputs}
        latency = 1 + max(stages.get(node, 0) for node in self.graph.outputs)
        blocks = self.multipliers(stages)
        return Schedule(self.graph, self.interval, self.channels, stages, latency, period, blocks)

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


def schedule(graph: Graph, interval: int = 1, channels: int = 1, latency: float = math.inf) -> Schedule:
    """The fastest pipeline that takes a sample every `interval` clocks, within `latency` if there is one."""
    choices: list[Schedule] = []
    for share in True, False:
        scheduler = _Scheduler(graph, interval, channels, share=share)
        period = scheduler.shortest_period()
        unpipelined = sum(node.delay for node in scheduler.nodes) / RELAXED
        # The fastest loop leaves its products no choice of stage, so a slower one can need far fewer blocks.
        for step in range(PERIOD_STEPS if scheduler.shared else 1):
            choices.append(scheduler.schedule(period * PERIOD_STEP**step))
        while all(each.latency > latency for each in choices) and choices[-1].period < unpipelined:
            choices.append(scheduler.schedule(choices[-1].period * PERIOD_STEP))
        if any(each.latency <= latency for each in choices):
            break
    return min(choices, key=lambda choice: (max(choice.latency - latency, 0), choice.cost))


def with_loops_apart(plan: Schedule) -> Schedule:
    """The same with a register of its own before each loop that reads another, and no shared multiplier.

    The wire between two loops is then no part of the longest path, so the placer can keep each loop together.
    """
    return _Scheduler(plan.graph, plan.interval, plan.channels, share=False, apart=True).schedule(plan.period)
