"""Adders whose carry waits a clock between segments, for words too wide for one carry chain."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from amaranth import Cat, Const, Value

from .graph import DSP_DELAY, LOGIC_DELAY, Node, Term, add, adder_delay, low_bits, operation

SEGMENT_BITS = 28
"""An iCE40 UltraPlus adds this many at 48 MHz, with room for a gate."""
WIDEST_ADDER = 40
"""A plain adder between two registers may be this wide."""


def with_carry(a: Value, b: Value, carry: Value) -> Value:
    """a + b + carry in one carry chain."""
    return (Cat(1, a) + Cat(carry, b))[1:]


def _chain(whole: Node, cuts: list[int], segment: Callable[..., Value], *inputs: Node) -> Node:
    """`segment(bits, *inputs, below)` gives a slice of the sum, with its carry on top."""
    parts: list[Node] = []
    for low, high in pairwise(cuts):
        span, build = (0, (2 << (high - low)) - 1), partial(segment, slice(low, high))
        parts.append(operation(span, build, *inputs, *parts[-1:], delay=DSP_DELAY, name="segment"))
    return operation(whole.range, lambda *values: Cat(value[:-1] for value in values), *parts)


def add_in_segments(a: Term, b: Term, *, positive: bool = False, widest: int = WIDEST_ADDER) -> Term:
    """The same sum as `add`, in segments if it is wider than `widest`."""
    whole = add(a, b, positive=positive)
    gap = abs(a.shift - b.shift)
    width = whole.node.bits - gap
    if width <= widest or not whole.node.delay:
        return whole
    a, b = (a, b) if a.sign == whole.sign else (b, a)

    def segment(bits: slice, x: Value, y: Value, below: Value | None = None) -> Value:
        x, y = (low_bits(v.shift_left(t.shift - whole.shift), bits.stop)[bits] for v, t in ((x, a), (y, b)))
        carry = Const(0, 1) if below is None else below[-1]
        return with_carry(x, y, carry) if a.sign == b.sign else (Cat(0, x) - Cat(carry, y))[1:]

    count = -(-width // SEGMENT_BITS)
    cuts = [0, *(gap + width * (i + 1) // count for i in range(count))]
    return Term(_chain(whole.node, cuts, segment, a.node, b.node), whole.shift, whole.sign)


def add_or_subtract(a: Node, b: Node, subtract: Node) -> Node:
    """a + b or a - b, wrapped to the range of both."""

    def flip(b: Value, subtract: Value) -> Value:
        return b ^ subtract.replicate(a.bits)

    def segment(bits: slice, x: Value, y: Value, carry: Value, below: Value | None = None) -> Value:
        return with_carry(x[bits], y[bits], carry if below is None else below[-1])

    if a.bits <= SEGMENT_BITS:
        delay = adder_delay(a.bits) + LOGIC_DELAY
        return operation(
            a.range, lambda x, y, s: with_carry(x, flip(y, s), s), a, b, subtract, delay=delay, name="sum"
        )
    count = -(-a.bits // SEGMENT_BITS)
    flipped = operation(b.range, flip, b, subtract, delay=LOGIC_DELAY, name="flipped")
    return _chain(a, [a.bits * i // count for i in range(count + 1)], segment, a, flipped, subtract)
