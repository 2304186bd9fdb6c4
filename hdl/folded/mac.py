"""The multiply-accumulate unit of the folded datapath.

a, b --> (a +- b) --> [digit] --> x --> [place] --+--> accumulator --> rounded sum
           weight --> [digit] ----'               |        ^
                       (the other multipliers) ---'      start
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...design.network.words import Range, signed_bits, signed_range
from ..parallel.carries import SEGMENT_BITS, add_in_segments, add_or_subtract, with_carry
from ..parallel.graph import (
    LOGIC_DELAY,
    Graph,
    Node,
    Term,
    add_all,
    constant,
    low_bits,
    name_after,
    operation,
)
from ..parallel.overflow import BIT
from ..parallel.pipeline import Pipeline
from ..parallel.products import Tiling
from ..parallel.schedule import Schedule, schedule
from ..timeline import register, select
from .alignment import Aligned
from .slots import Digit, Equipment, Sum

LOGIC_AREA, LONE_LOGIC_AREA = 100, 64
"""The largest remainder of a product that stays out of DSP blocks; see `Tiling`. Beside a lone multiplier a
larger one would be a quarter of the whole core, and the device has blocks to spare."""


@dataclass(frozen=True)
class MacPlan:
    products: Schedule
    """From a row's inputs, each in a stage of its own, to the sum of its products."""
    fraction_bits: int
    result_bits: int

    @property
    def stages(self) -> dict[str, int]:
        """The stage in which each input is taken."""
        return {node.name: self.products.stages[node] for node in self.products.graph.inputs}

    @property
    def segments(self) -> int:
        return -(-(self.fraction_bits + self.result_bits) // SEGMENT_BITS)

    @property
    def latency(self) -> int:
        return self.products.latency + self.segments


class _Multipliers:
    """The graph of the multipliers, with only the inputs and the widths that the slots need."""

    def __init__(self, words: Aligned, sums: Sequence[Sum], equipment: Equipment, dsp_bits: int) -> None:
        self.words, self.equipment = words, equipment
        self.tiling = Tiling(dsp_bits, LOGIC_AREA if equipment.multipliers > 1 else LONE_LOGIC_AREA)
        self.slots = slots = [slot for each in sums for slot in each.slots]
        self.tuned = [slot for slot in slots if isinstance(slot.product.weight, str)]
        self.signs = {slot.product.subtract for slot in slots if slot.product.second}
        self.weight_ranges = {words.weight_range(slot.product) for slot in self.tuned}
        self.weight_ranges |= {(slot.constant, slot.constant) for slot in slots}
        self.operand_bits = signed_bits(
            (0, 0), *(words.operand_range(each.word, slot.product) for each in sums for slot in each.slots)
        )
        self.inputs: list[Node] = []

    def input(self, name: str, *ranges: Range) -> Node:
        low, high = zip((0, 0), *ranges, strict=True)
        self.inputs.append(Node((min(low), max(high)), name=name))
        return self.inputs[-1]

    def digit(self, name: str, value: Node, size: int, digits: Sequence[Digit]) -> Node:
        count = 1 + max((digit.place for digit in digits), default=0)
        if count == 1:
            return value

        def build(value: Value, place: Value, is_top: Value) -> Value:
            bits = select(
                place, [low_bits(value.shift_right(size * each), size + 1) for each in range(count)]
            )
            return Cat(bits[:-1], bits[-1] & is_top)

        controls = self.input(f"{name}_place", (0, count - 1)), self.input(f"{name}_top", BIT)
        return operation(signed_range(size + 1), build, value, *controls, delay=2 * LOGIC_DELAY, name="digit")

    def operand(self, index: int) -> Node:
        span, signs = signed_range(self.operand_bits), self.signs
        a = self.input(f"a{index}", span)
        if not signs:
            return a
        b = self.input(f"b{index}", span)
        if len(signs) > 1:
            return add_or_subtract(a, b, self.input(f"subtract{index}", BIT))
        # The way to a DSP block is long, so this adder is kept short. Its top bit is not used.
        total = add_in_segments(Term(a), Term(b, 0, -1 if True in signs else 1), widest=SEGMENT_BITS + 1)
        return operation(span, lambda value: value, total.node)

    def terms(self, index: int) -> list[Term]:
        weight, operand = self.input(f"w{index}", *self.weight_ranges), self.operand(index)
        if size := self.equipment.weight_digit:
            weight = self.digit("weight", weight, size, [slot.weight for slot in self.tuned])
        if size := self.equipment.operand_digit:
            operand = self.digit("operand", operand, size, [slot.operand for slot in self.slots])
        return self.tiling.multiply(operand, weight)

    def graph(self) -> Graph:
        terms = [term for index in range(self.equipment.multipliers) for term in self.terms(index)]
        total = add_all(terms, Term(constant(0)) if any(t.sign < 0 for t in terms) else None, add_in_segments)
        assert total.sign > 0 and total.shift == 0
        node, size = total.node, self.equipment.operand_digit or self.equipment.weight_digit
        if most := max((slot.operand.place + slot.weight.place for slot in self.slots), default=0):
            node = operation(
                signed_range(self.words.weight_bits + self.words.result_bits),
                lambda value, place: select(
                    place, [value.shift_left(size * each) for each in range(most + 1)]
                ),
                node,
                self.input("product_place", (0, most)),
                delay=2 * LOGIC_DELAY,
            )
        name_after("term", node)
        return Graph(tuple(self.inputs), (node,))


def plan_mac(words: Aligned, sums: Sequence[Sum], equipment: Equipment, dsp_bits: int) -> MacPlan:
    products = schedule(graph := _Multipliers(words, sums, equipment, dsp_bits).graph())
    # An input that is fetched only when it is needed takes no registers to wait in.
    stages = dict(products.stages)
    for node in graph.inputs:
        stages[node] = min((stage for each, stage in stages.items() if node in each.inputs), default=0)
    return MacPlan(replace(products, stages=stages), words.weight_bits, words.result_bits)


class Mac(wiring.Component):
    """Multiplies and accumulates, a row of products a clock. Stages count from that of a row's `a0`.

    Members
    -------
    a0, b0, subtract0, w0, a1, ... : In
        The row: the sum of w * (a +- b), each input in its one of `plan.stages`. `operands` has them by name.
    carry_on : In(1)
        In the stage before `plan.products.latency`: the row belongs to the same sum as the one before.
    start : In
        Otherwise its sum starts from this, in halves of the result's LSB.
    total : Out
        In the stage `plan.latency`: the sum so far, without its `plan.fraction_bits`.
    """

    carry_on: Signal
    start: Signal
    total: Signal

    def __init__(self, plan: MacPlan) -> None:
        self.plan, bits = plan, plan.result_bits
        row = {node.name: In(node.shape) for node in plan.products.graph.inputs}
        super().__init__({**row, "carry_on": In(1), "start": In(bits + 1), "total": Out(signed(bits))})
        self.operands: dict[str, Signal] = {name: getattr(self, name) for name in row}

    def elaborate(self, platform: object) -> Module:
        m, plan = Module(), self.plan
        m.submodules.products = products = Pipeline(plan.products)
        m.d.comb += [port.eq(self.operands[port.name]) for port in products.inputs]
        width = plan.fraction_bits + plan.result_bits
        size = -(-width // plan.segments)
        carry_on, start = self.carry_on, self.start.shift_left(plan.fraction_bits - 1)
        rest, carry, total = low_bits(products.outputs[0], width), Const(0, 1), Cat()
        for index, low in enumerate(range(0, width, size)):
            bits = min(size, width - low)
            accumulator = Signal(bits, name=f"accumulator{index}", reset_less=True)
            added = with_carry(accumulator, rest[:bits], carry)[: bits + 1]
            # Where `start` is constant, the register's own reset does this.
            m.d.sync += accumulator.eq(Mux(carry_on, added[:bits], start[:bits]))
            added = register(m, added, name=f"sum_segment{index}")
            total = Cat(register(m, total, name=f"total_segment{index}") if low else total, added[:bits])
            if low + bits < width:
                later = {"term": rest[bits:], "start": start[bits:], "carry_on": carry_on}
                rest, start, carry_on = (
                    register(m, v, name=f"{n}_segment{index + 1}") for n, v in later.items()
                )
                carry = added[bits]
        m.d.comb += self.total.eq(total[plan.fraction_bits :])
        return m
