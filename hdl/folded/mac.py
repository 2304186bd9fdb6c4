"""The arithmetic unit of the folded datapath.

a, b --> (a +- b) --> x weight --+--> accumulator --> rounded sum
                (one a lane)  ---+
"""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ..parallel.carries import SEGMENT_BITS, add_in_segments, add_or_subtract, with_carry
from ..parallel.graph import Node, Term, add_all, constant, low_bits
from ..parallel.lowering import Graph
from ..parallel.overflow import BIT
from ..parallel.pipeline import build_pipeline
from ..parallel.products import Tiling
from ..parallel.schedule import Schedule, schedule
from ..parallel.timeline import register
from ..program import Program, signed_bits, signed_range, sum_range

LOGIC_AREA = 100


@dataclass(frozen=True)
class Mac:
    products: Schedule
    """Its inputs are a, b, subtract and the weight, for each lane in turn."""
    fraction_bits: int
    result_bits: int

    @property
    def segments(self) -> int:
        return -(-(self.fraction_bits + self.result_bits) // SEGMENT_BITS)

    @property
    def latency(self) -> int:
        return self.products.latency + self.segments


def plan_mac(program: Program, lanes: int, dsp_bits: int) -> Mac:
    bits = program.fraction_bits
    words = [word.range for word in program.inputs + program.words]
    loads = [word.range for word in program.inputs]
    operand = signed_bits(*loads, *(product.operand_range(bits) for product in program.products))
    weight = signed_bits((0, 1 << bits), *(product.weight_range for product in program.products))

    inputs: list[Node] = []
    terms: list[Term] = []
    for _ in range(lanes):
        a, b, subtract = Node(signed_range(operand)), Node(signed_range(operand)), Node(BIT)
        inputs += [a, b, subtract, Node(signed_range(weight))]
        terms += Tiling(dsp_bits, LOGIC_AREA).multiply(add_or_subtract(a, b, subtract), inputs[-1])
    total = add_all(
        terms, Term(constant(0)) if any(term.sign < 0 for term in terms) else None, add_in_segments
    )
    assert total.sign > 0 and total.shift == 0
    result = signed_bits(*words, *(sum_range(word.products, bits) for word in program.words if word.hold))
    return Mac(schedule(Graph(tuple(inputs), (total.node,))), bits, result)


def build_mac(m: Module, mac: Mac, inputs: Sequence[Value], first: Value) -> Value:
    """The rounded sum so far, `mac.latency` clocks after the inputs.

    `first` starts a new sum, and comes `mac.products.latency` clocks after that sum's first inputs.
    """
    _, (product,) = build_pipeline(m, mac.products, Const(1), inputs)
    width = mac.fraction_bits + mac.result_bits
    size = -(-width // mac.segments)
    half = Const(1 << (mac.fraction_bits - 1), width)
    rest, carry, total = low_bits(product, width), Const(0, 1), Cat()
    for low in range(0, width, size):
        bits = min(size, width - low)
        segment = Signal(bits + 1, name="accumulator", reset_less=True)
        before = Mux(first, half[low : low + bits], segment[:bits])
        m.d.sync += segment.eq(with_carry(before, rest[:bits], carry))
        total = Cat(register(m, total) if low else total, segment[:bits])
        if low + bits < width:
            rest, carry, first = register(m, rest[bits:]), segment[bits], register(m, first)
    result = Signal(signed(mac.result_bits))
    m.d.comb += result.eq(total[mac.fraction_bits :])
    return result
