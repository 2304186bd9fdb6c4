"""The parallel datapath: a scheduled graph as logic and registers."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

from amaranth import Const, Module, Mux, Signal, Value, signed

from .delays import DelayLines
from .graph import Node
from .schedule import Schedule
from .timeline import Timeline


def _shared_product(timeline: Timeline, turns: list[tuple[int, list[Value]]], bits: list[int]) -> Signal:
    """One multiplier. Each turn is a stage, and the operands that it takes then."""
    operands = []
    for side, width in enumerate(bits):
        operands.append(operand := Signal(signed(width), name="operand", reset_less=True))
        choices = [Mux(timeline.strobe(stage), values[side], 0) for stage, values in turns]
        chosen = reduce(lambda a, b: a | b, choices) if len(turns) > 1 else turns[0][1][side]
        timeline.m.d.sync += operand.eq(chosen)
    product = Signal(signed(sum(bits)), name="product")
    timeline.m.d.comb += product.eq(operands[0] * operands[1])
    return product


def build_pipeline(
    m: Module, schedule: Schedule, start: Value, inputs: Sequence[Value]
) -> tuple[Value, list[Value]]:
    """Returns (done, outputs), `schedule.latency` clocks after `start` and the inputs."""
    timeline = Timeline(m, start, schedule.interval)
    stages = schedule.stages
    signals = {node: Signal(node.shape, name=f"s{stage}") for node, stage in stages.items()}
    # Yosys would move a register between two iCE40 DSP blocks into both, and so cut their connection.
    for product in (
        product for node in stages if node.is_dsp for each in node.inputs for product in each.products
    ):
        signals[product].attrs["keep"] = 1
    m.d.comb += [signals[node].eq(value) for node, value in zip(schedule.graph.inputs, inputs, strict=True)]

    shared = {node for users in schedule.multipliers for node in users}
    reads = {node: stage - (node in shared) for node, stage in stages.items()}
    wanted: dict[Node, list[tuple[int, int]]] = defaultdict(list)
    for node, stage in reads.items():
        for each in node.inputs:
            if each.source:
                wanted[each.source].append((each.age, stage))
    lines = DelayLines(timeline)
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
        taps[node] = lines.taps(signals[node], stages[node], places)
    lines.finish()
    for node in stages:
        if node.build and node not in shared:
            m.d.comb += signals[node].eq(node.build(*operands(node)))
    for users in schedule.multipliers:
        bits = [max(node.inputs[side].bits for node in users) for side in (0, 1)]
        product = _shared_product(timeline, [(reads[node], operands(node)) for node in users], bits)
        for node in users:
            product.attrs.update(signals[node].attrs)
            m.d.comb += signals[node].eq(product)
    return timeline.strobe(schedule.latency), [
        value(node, schedule.latency) for node in schedule.graph.outputs
    ]
