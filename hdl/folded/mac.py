"""The arithmetic unit of the folded datapath.

a, b --> (a +- b) --> x weight --+--> accumulator --> rounded sum
          (one a multiplier)  ---+
"""

from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...design.network.words import signed_bits, signed_range
from ..parallel.carries import SEGMENT_BITS, add_in_segments, add_or_subtract, with_carry
from ..parallel.graph import Graph, Node, Term, add_all, constant, low_bits, name_after
from ..parallel.overflow import BIT
from ..parallel.pipeline import Pipeline
from ..parallel.products import Tiling
from ..parallel.schedule import Schedule, schedule
from ..timeline import register
from .alignment import Aligned

LOGIC_AREA = 100
"""The largest remainder of a product that stays out of DSP blocks; see `Tiling`."""


@dataclass(frozen=True)
class MacPlan:
    products: Schedule
    """Its inputs are a, b, subtract and the weight, for each multiplier in turn."""
    multipliers: int
    fraction_bits: int
    result_bits: int

    @property
    def segments(self) -> int:
        return -(-(self.fraction_bits + self.result_bits) // SEGMENT_BITS)

    @property
    def latency(self) -> int:
        return self.products.latency + self.segments


def plan_mac(words: Aligned, multipliers: int, dsp_bits: int) -> MacPlan:
    network, bits = words.network, words.weight_bits
    loads = [words.range(word.name) for word in network.words if not word.products]
    operand = signed_bits(*loads, *(words.operand_range(w, p) for w in network.words for p in w.products))
    weights = (
        words.range(p.weight) if isinstance(p.weight, str) else (0, words.weight(p)) for p in network.products
    )
    weight = signed_bits((0, 1 << bits), *weights)

    inputs: list[Node] = []
    terms: list[Term] = []
    for index in range(multipliers):
        a, b = (Node(signed_range(operand), name=f"{name}{index}") for name in "ab")
        subtract = Node(BIT, name=f"subtract{index}")
        inputs += [a, b, subtract, Node(signed_range(weight), name=f"weight{index}")]
        terms += Tiling(dsp_bits, LOGIC_AREA).multiply(add_or_subtract(a, b, subtract), inputs[-1])
    total = add_all(
        terms, Term(constant(0)) if any(term.sign < 0 for term in terms) else None, add_in_segments
    )
    assert total.sign > 0 and total.shift == 0
    name_after("term", total.node)
    return MacPlan(schedule(Graph(tuple(inputs), (total.node,))), multipliers, bits, words.result_bits)


class Mac(wiring.Component):
    """Multiplies and accumulates, a row of products a clock.

    Members
    -------
    a0, b0, subtract0, weight0, a1, ... : In
        The row: the sum of weight * (a +- b). `operands` lists them.
    first : In(1)
        Starts a new sum. It comes `plan.products.latency` clocks after that sum's first row.
    half : In
        With `first`: what the sum starts from, in halves of the result's LSB.
    total : Out
        The sum so far without its `plan.fraction_bits`, `plan.latency` clocks after the row.
    """

    first: Signal
    half: Signal
    total: Signal

    def __init__(self, plan: MacPlan) -> None:
        self.plan = plan
        row = {node.name: In(node.shape) for node in plan.products.graph.inputs}
        bits = plan.result_bits
        super().__init__({**row, "first": In(1), "half": In(bits + 1), "total": Out(signed(bits))})
        self.operands: list[Signal] = [getattr(self, name) for name in row]

    def elaborate(self, platform: object) -> Module:
        m, plan = Module(), self.plan
        m.submodules.products = products = Pipeline(plan.products)
        m.d.comb += [port.eq(value) for port, value in zip(products.inputs, self.operands, strict=True)]
        width = plan.fraction_bits + plan.result_bits
        size = -(-width // plan.segments)
        first, start = self.first, self.half.shift_left(plan.fraction_bits - 1)
        rest, carry, total = low_bits(products.outputs[0], width), Const(0, 1), Cat()
        for index, low in enumerate(range(0, width, size)):
            bits = min(size, width - low)
            segment = Signal(bits + 1, name=f"accumulator{index}", reset_less=True)
            m.d.sync += segment.eq(with_carry(Mux(first, start[:bits], segment[:bits]), rest[:bits], carry))
            total = Cat(register(m, total, name=f"total_segment{index}") if low else total, segment[:bits])
            if low + bits < width:
                later = {"term": rest[bits:], "start": start[bits:], "first": first}
                rest, start, first = (
                    register(m, v, name=f"{n}_segment{index + 1}") for n, v in later.items()
                )
                carry = segment[bits]
        m.d.comb += self.total.eq(total[plan.fraction_bits :])
        return m
