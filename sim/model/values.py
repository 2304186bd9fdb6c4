"""Arithmetic in LLVM's IR on values that know their range, so that no integer operation can overflow."""

from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

from llvmlite import ir

from ...design.network.words import Range, product_range, signed_bits

LIMB = 64
"""Every integer type is a whole number of these bits. LLVM multiplies and adds at any such width."""
INDEX = ir.IntType(LIMB)
REAL = ir.DoubleType()


class Value(NamedTuple):
    llvm: Any
    span: Range | None
    """The least and the most that an integer can be. None for a float."""

    @property
    def range(self) -> Range:
        assert self.span
        return self.span


def limbs(*spans: Range) -> int:
    return -(-signed_bits(*spans) // LIMB)


def constant(value: float) -> Value:
    """An integer for an `int`, and a float otherwise."""
    if isinstance(value, int):
        return Value(ir.Constant(ir.IntType(LIMB * limbs((value, value))), value), (value, value))
    return Value(ir.Constant(REAL, value), None)


class Arithmetic:
    """Each operation takes a type that holds its operands and any result that they can give."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def cast(self, value: Value, kind: Any) -> Any:
        """The value in another type, which must hold it."""
        if value.llvm.type == kind:
            return value.llvm
        widen = kind.width > value.llvm.type.width
        return (self.builder.sext if widen else self.builder.trunc)(value.llvm, kind)

    def _operands(self, values: Iterable[Value], *spans: Range) -> list[Any]:
        values = list(values)
        kind = ir.IntType(LIMB * limbs(*(each.range for each in values), *spans))
        return [self.cast(each, kind) for each in values]

    def add(self, a: Value, b: Value) -> Value:
        if not (a.span and b.span):
            return Value(self.builder.fadd(a.llvm, b.llvm), None)
        span = a.span[0] + b.span[0], a.span[1] + b.span[1]
        return Value(self.builder.add(*self._operands((a, b), span)), span)

    def total(self, parts: Iterable[Value]) -> Value:
        return reduce(self.add, parts)

    def multiply(self, a: Value, b: Value) -> Value:
        if not (a.span and b.span):
            return Value(self.builder.fmul(a.llvm, b.llvm), None)
        span = product_range(a.span, b.span)
        return Value(self.builder.mul(*self._operands((a, b), span)), span)

    def shift(self, value: Value, bits: int) -> Value:
        """value >> bits, which rounds down."""
        kind, (low, high) = value.llvm.type, value.range
        return Value(
            self.builder.ashr(value.llvm, kind(min(bits, kind.width - 1))), (low >> bits, high >> bits)
        )

    def wrap(self, value: Value, bits: int) -> Value:
        """The low bits, as a signed number."""
        span = -(1 << bits - 1), (1 << bits - 1) - 1
        low_bits = Value(self.cast(value, ir.IntType(bits)), span)
        return Value(self.cast(low_bits, ir.IntType(LIMB * limbs(span))), span)

    def is_outside(self, value: Value, span: Range) -> Any:
        """One unsigned comparison serves for both ends."""
        low, high = span
        above, width = self._operands((self.add(value, constant(-low)), constant(high - low)))
        return self.builder.icmp_unsigned(">", above, width)

    def clamp(self, value: Value, span: Range) -> Value:
        result, low, high = self._operands((value, *map(constant, span)))
        for relation, end in ("<", low), (">", high):
            result = self.builder.select(self.builder.icmp_signed(relation, result, end), end, result)
        return Value(result, span)
