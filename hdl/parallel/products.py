"""Products cut into tiles that each fill one DSP block, with thin remainders in logic."""

from dataclasses import dataclass, replace

from amaranth import Mux, Value

from ...design.network.words import product_range
from ...design.rounding.digits import signed_digits
from .graph import DSP_DELAY, Node, Term, add, add_all, operation, split

ROW_DELAY = 2.6
"""More than a gate's, so that a fast pipeline registers the row: the register's reset is then the gate."""
CORNER_BITS = 5
LOOK_AHEAD_LOGIC_AREA = 108
"""`Tiling.logic_area` for two variables with look-ahead: six rows of 18 bits. Its many products would
otherwise take DSP blocks all across the die, and the wires to them would set the clock rate."""


@dataclass(frozen=True)
class Tiling:
    dsp_bits: int
    logic_area: int
    """A remainder of at most this many bit products is not worth a DSP block."""
    clock_levels: int = 0
    """In a loop with look-ahead: the adders that fit one clock. A DSP block then takes a whole clock."""

    def multiply(self, a: Node, b: Node) -> list[Term]:
        """Terms whose sum is a * b."""
        excess = [(self._excess(node), index) for index, node in enumerate((a, b)) if self._excess(node)]
        if not excess:
            return _in_logic(a, b) if min(a.shape.width, b.shape.width) <= 2 else [self._tile(a, b)]
        if self.clock_levels and all(
            0 < n.bits - self.dsp_bits <= CORNER_BITS and not n.is_constant for n in (a, b)
        ):
            return self._in_quarters(a, b)
        bits, index = min(excess)
        wide, other = (a, b) if index == 0 else (b, a)
        low, high = split(wide, bits)
        return self._remainder(low, bits, other) + [term.scaled(bits) for term in self.multiply(high, other)]

    def _remainder(self, low: Node, bits: int, other: Node) -> list[Term]:
        area = bits * other.shape.width
        if self.clock_levels and not (low.is_constant or other.is_constant) and area <= LOOK_AHEAD_LOGIC_AREA:
            # Rows of one product overlap the most, so their own sum has the narrowest adders.
            return [add_all(_in_logic(low, other))]
        return _in_logic(low, other) if area <= self.logic_area else self.multiply(low, other)

    def _tile(self, a: Node, b: Node) -> Term:
        term, levels = _in_dsp(a, b), self.clock_levels
        if levels and term.node.is_dsp:
            term.node.level = (1 - -max(a.level, b.level) // levels) * levels
        return term

    def _in_quarters(self, a: Node, b: Node) -> list[Term]:
        """The low parts' product fits below the high parts', at no cost. That leaves three terms to add."""
        a_bits, b_bits = self._excess(a), self._excess(b)
        (a_low, a_high), (b_low, b_high) = split(a, a_bits), split(b, b_bits)
        corners = add(add_all(_in_logic(a_low, b_low)), self._tile(a_high, b_high).scaled(a_bits + b_bits))
        return [
            corners,
            *(term.scaled(b_bits) for term in self._remainder(a_low, a_bits, b_high)),
            *(term.scaled(a_bits) for term in self._remainder(b_low, b_bits, a_high)),
        ]

    def _excess(self, node: Node) -> int:
        """The low bits that are left when a signed tile and whole unsigned ones are taken from the top."""
        over = node.bits - self.dsp_bits
        return (over - 1) % (self.dsp_bits - 1) + 1 if over > 0 else 0


def _in_dsp(a: Node, b: Node) -> Term:
    a, b = (a, b) if a.bits >= b.bits else (b, a)
    if b.is_constant and len(signed_digits(b.range[0])) == 1:
        return _in_logic(a, b)[0]
    node = operation(
        product_range(a.range, b.range), lambda x, y: x * y, a, b, delay=DSP_DELAY, name="product"
    )
    return Term(replace(node, is_dsp=True, level=node.level + 1))


def _in_logic(a: Node, b: Node) -> list[Term]:
    for fixed, other in ((a, b), (b, a)):
        if fixed.is_constant:
            return [Term(other, shift, sign) for sign, shift in signed_digits(fixed.range[0])]
    narrow, wide = sorted((a, b), key=lambda node: node.shape.width)
    span = min(wide.range[0], 0), max(wide.range[1], 0)
    rows = []
    for bit in range(narrow.shape.width):

        def row(select: Value, value: Value, bit: int = bit) -> Value:
            return Mux(select[bit], value, 0)

        sign = -1 if narrow.shape.signed and bit == narrow.shape.width - 1 else 1
        rows.append(Term(operation(span, row, narrow, wide, delay=ROW_DELAY, name="row"), bit, sign))
    return rows
