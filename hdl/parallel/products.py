"""Products cut into tiles that each fill one DSP block, with thin remainders in logic."""

from dataclasses import dataclass, replace

from amaranth import Mux, Value

from ...design.network.words import product_range
from ...design.quantise.digits import signed_digits
from .graph import DSP_DELAY, Node, Term, operation, split

ROW_DELAY = 2.6
"""More than a gate's, so that a fast pipeline registers the row: the register's reset is then the gate."""


@dataclass(frozen=True)
class Tiling:
    dsp_bits: int
    logic_area: int
    """A remainder of at most this many bit products is not worth a DSP block."""

    def multiply(self, a: Node, b: Node) -> list[Term]:
        """Terms whose sum is a * b."""
        excess = [(self._excess(node), index) for index, node in enumerate((a, b)) if self._excess(node)]
        if not excess:
            return _in_logic(a, b) if min(a.shape.width, b.shape.width) <= 2 else [_in_dsp(a, b)]
        bits, index = min(excess)
        wide, other = (a, b) if index == 0 else (b, a)
        low, high = split(wide, bits)
        thin = bits * other.shape.width <= self.logic_area
        rest = _in_logic(low, other) if thin else self.multiply(low, other)
        return rest + [term.scaled(bits) for term in self.multiply(high, other)]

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
