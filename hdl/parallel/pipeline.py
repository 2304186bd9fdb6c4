"""The parallel datapath: a scheduled graph as logic and registers."""

from collections import defaultdict
from functools import reduce

from amaranth import Const, Module, Mux, Signal, Value, signed

from ..datapath import Datapath
from ..timeline import Timeline
from .delays import DelayLines
from .graph import Node
from .schedule import Schedule


def _shared_product(
    timeline: Timeline, name: str, turns: list[tuple[int, list[Value]]], bits: list[int]
) -> Signal:
    """One multiplier. Each turn is a stage, and the operands that it takes then."""
    operands = []
    for side, width in enumerate(bits):
        operands.append(operand := Signal(signed(width), name=f"{name}_operand{side}", reset_less=True))
        choices = [Mux(timeline.strobe(stage), values[side], 0) for stage, values in turns]
        chosen = reduce(lambda a, b: a | b, choices) if len(turns) > 1 else turns[0][1][side]
        timeline.m.d.sync += operand.eq(chosen)
    product = Signal(signed(sum(bits)), name=f"{name}_product")
    timeline.m.d.comb += product.eq(operands[0] * operands[1])
    return product


class Pipeline(Datapath):
    """Gives the graph's outputs `schedule.latency` clocks after `start` and its inputs."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, graph = schedule, schedule.graph
        super().__init__(
            {node.name: node.shape for node in graph.inputs},
            [(node.name, node.shape) for node in graph.outputs],
        )

    def elaborate(self, platform: object) -> Module:
        m, schedule = Module(), self.schedule
        timeline, stages = Timeline(m, self.start, schedule.interval), schedule.stages
        signals = {node: Signal(node.shape, name=node.name) for node in stages if node.inputs}
        signals |= zip(schedule.graph.inputs, self.inputs, strict=True)
        # Yosys would move a register between two iCE40 DSP blocks into both, and so cut their connection.
        for product in (p for node in stages if node.is_dsp for each in node.inputs for p in each.products):
            signals[product].attrs["keep"] = 1

        shared = {node for users in schedule.multipliers for node in users}
        reads = {node: stage - (node in shared) for node, stage in stages.items()}
        wanted: dict[Node, list[tuple[int, int]]] = defaultdict(list)
        for node, stage in reads.items():
            for each in node.inputs:
                if each.source:
                    wanted[each.source].append((each.age, stage))
        lines = DelayLines(timeline, schedule.channels)
        taps: dict[Node, dict[tuple[int, int], Value]] = {}

        def value(node: Node, stage: int) -> Value:
            if node.source:
                return taps[node.source][node.age, stage]
            if node.is_constant:
                return Const(node.range[0])
            return timeline.carry(signals[node], stages[node], stage)

        def operands(node: Node) -> list[Value]:
            return [value(each, reads[node]) for each in node.inputs]

        for node, places in wanted.items():
            if node.is_mask:
                lines.mask(signals[node], *operands(node))
            taps[node] = dict(lines.taps(signals[node], stages[node], places))
        lines.finish()
        for node in stages:
            if node.build and node not in shared:
                m.d.comb += signals[node].eq(node.build(*operands(node)))
        for index, users in enumerate(schedule.multipliers):
            bits = [max(node.inputs[side].bits for node in users) for side in (0, 1)]
            turns = [(reads[node], operands(node)) for node in users]
            product = _shared_product(timeline, f"multiplier{index}", turns, bits)
            for node in users:
                product.attrs.update(signals[node].attrs)
                m.d.comb += signals[node].eq(product)
        m.d.comb += self.done.eq(timeline.strobe(schedule.latency))
        for port, node in zip(self.outputs, schedule.graph.outputs, strict=True):
            m.d.comb += port.eq(value(node, schedule.latency))
        return m
