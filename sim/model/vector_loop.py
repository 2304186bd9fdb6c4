"""A faster loop for long runs of a tunable gathering structure, with the same bits as those in `loops.py`.

The sums of all rows advance together, in a transposed delay line of vectors with an element for each power p.
These hold doubles, which add and multiply integers exactly below 2^53. Only the product with Y[k-1], on which
the next sample waits, is left to the integer unit. Numba makes no such vectors by itself, so the loop is
written in LLVM's terms.
"""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...design.network.core import Core
from .headroom import Widths
from .lanes import MIXES, Array
from .loops import Loop, Mix, compiled

MOST_TABLED_TUNE_BITS = 16
MOST_SUM_BITS = 50
GROUP = 8
"""Samples that go together through the steps before and after the recursion."""
_BIAS = 1.5 * 2.0**52
"""With this added, the low bits of a double are the integer that it stands for."""

_I8, _I32, _I64, _DOUBLE = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.DoubleType()
_GROUP = ir.VectorType(_I64, GROUP)


class Format(NamedTuple):
    """All that the machine code depends on. Coefficients and tuning range are its arguments."""

    rows: int
    N: int
    G: int
    F: int
    S: int
    data_bits: int
    output_bits: int
    halvings: int
    delay: int
    mix: Mix


def _all(value: int) -> Any:
    return _GROUP([value] * GROUP)


def _elements(rows: int) -> int:
    return 1 << (rows - 1).bit_length()


class _Emitter:
    """Builds the loop. Each argument is the address of an array."""

    def __init__(self, builder: Any, words: Format) -> None:
        self.b, self.words = builder, words
        self.elements = _elements(words.rows)
        self.vector = ir.VectorType(_DOUBLE, self.elements)

    def at(self, array: Any, index: Any, offset: int = 0) -> Any:
        return self.b.gep(array, [self.b.add(index, _I64(offset))])

    def load_vector(self, array: Any, row: int) -> Any:
        address = self.b.bitcast(self.at(array, _I64(row * self.elements)), ir.PointerType(self.vector))
        return self.b.load(address, align=8, typ=self.vector)

    def repeat(self, value: Any, kind: Any) -> Any:
        one = self.b.insert_element(kind(None), value, _I32(0))
        return self.b.shuffle_vector(one, one, ir.VectorType(_I32, kind.count)([0] * kind.count))

    def spread(self, value: Any) -> Any:
        return self.repeat(self.b.sitofp(value, _DOUBLE), self.vector)

    def add_product(self, total: Any, first: Any, second: Any) -> Any:
        kind, name = ir.FunctionType(self.vector, [self.vector] * 3), f"llvm.fmuladd.v{self.elements}f64"
        return self.b.call(cgutils.get_or_insert_function(self.b.module, kind, name), [first, second, total])

    def clamp(self, value: Any, lowest: Any, highest: Any) -> Any:
        value = self.b.select(self.b.icmp_signed("<", value, lowest), lowest, value)
        return self.b.select(self.b.icmp_signed(">", value, highest), highest, value)

    def advance(self, line: list[Any], taps: list[Any], x: Any, y: Any) -> Any:
        """Takes in X[k] and Y[k-2]. Returns the rows' sums for sample k, but for their terms in Y[k-1]."""
        b, N, x, y = self.b, self.words.N, self.spread(x), self.spread(y)
        start = self.vector([_BIAS + ((1 << self.words.F) >> 1)] * self.elements)
        sums = [self.add_product(total, taps[j], x) for j, total in enumerate([*map(b.load, line), start])]
        for j, tap in enumerate(taps[N + 1 :]):
            sums[j] = self.add_product(sums[j], tap, y)
        for total, place in zip(sums[1:], line, strict=True):
            b.store(total, place)
        whole = ir.VectorType(_I64, self.elements)
        return b.sub(b.bitcast(sums[0], whole), b.bitcast(self.vector([_BIAS] * self.elements), whole))

    def gather(self, early: Any, firsts: Any, newest: Any, powers: Any) -> Any:
        """The sum that U is rounded from."""
        b, total = self.b, _I64(0)
        for p in range(self.words.rows):
            row = b.extract_element(early, _I32(p))
            row = b.sub(row, b.mul(b.load(self.at(firsts, _I64(p))), newest))
            if p:
                row = b.mul(b.ashr(row, _I64(self.words.F)), b.load(self.at(powers, _I64(p))))
            total = b.add(total, row)
        return total

    def load_group(self, array: Any, k: Any, offset: int = 0) -> Any:
        address = self.b.bitcast(self.at(array, k, offset), ir.PointerType(_GROUP))
        return self.b.load(address, align=8, typ=_GROUP)

    def store_group(self, value: Any, array: Any, k: Any, offset: int = 0) -> None:
        self.b.store(value, self.b.bitcast(self.at(array, k, offset), ir.PointerType(value.type)), align=1)

    def check(self, excess: Any, values: Any, width: int) -> None:
        """`excess` stays zero for as long as all values fit the width."""
        b = self.b
        b.store(b.or_(b.load(excess), b.lshr(b.add(values, _all(1 << (width - 1))), _all(width))), excess)

    def lanes(self, r: Any, y: Any, data: Any, flags: Any, k: Any) -> None:
        b, bits, top = self.b, self.words.G + self.words.halvings, 1 << (self.words.output_bits - 1)
        changes, lanes = _all(0), []
        for r_sign, y_sign in self.words.mix:
            total = b.add(b.add(_all((1 << bits) >> 1), b.mul(r, _all(r_sign))), b.mul(y, _all(y_sign)))
            lanes.append(self.clamp(value := b.ashr(total, _all(bits)), _all(-top), _all(top - 1)))
            changes = b.or_(changes, b.xor(lanes[-1], value))
        order = [lane * GROUP + i for i in range(GROUP) for lane in range(len(lanes))]
        rows = b.shuffle_vector(lanes[0], lanes[-1], ir.VectorType(_I32, len(order))(order))
        self.store_group(rows, data, b.mul(k, _I64(len(lanes))))
        self.store_group(b.zext(b.icmp_signed("!=", changes, _all(0)), ir.VectorType(_I8, GROUP)), flags, k)

    def recursion(self, x: Any, y: Any, count: Any, columns: Any, firsts: Any, powers: Any) -> None:
        """Each word of `y` after the first N holds its sample's place in `powers`, until Y replaces it."""
        b, N = self.b, self.words.N
        taps = [self.load_vector(columns, row) for row in range(2 * N)]
        line = [cgutils.alloca_once_value(b, self.vector(None)) for _ in range(N)]
        newest = [cgutils.alloca_once_value(b, _I64(0)) for _ in range(2)]
        for first, length in (0, _I64(N)), (N, count):
            with cgutils.for_range(b, length) as turn:
                before, place = [b.load(each) for each in newest], self.at(y, turn.index, first)
                early = self.advance(line, taps, b.load(self.at(x, turn.index, first)), before[1])
                value = b.load(place)
                if first:
                    total = self.gather(early, firsts, before[0], self.at(powers, value))
                    b.store(value := b.ashr(total, _I64(self.words.F)), place)
                for word, kept in zip([value, *before], newest, strict=False):
                    b.store(word, kept)

    def loop(self, arrays: list[Any], count: Any, lowest: Any, highest: Any) -> Any:
        b, (_, N, G, _, S, data_bits, *_, delay, _) = self.b, self.words
        samples, codes, x, y, data, flags, *tables = arrays
        past, excess = max(N, delay), cgutils.alloca_once_value(b, _all(0))
        lowest, highest = (self.repeat(end, _GROUP) for end in (lowest, highest))
        with cgutils.for_range_slice(b, _I64(0), count, _I64(GROUP)) as (k, _):
            self.check(excess, values := self.load_group(samples, k), data_bits)
            self.store_group(b.shl(values, _all(G)), x, k, past)
            rows = b.sub(self.clamp(self.load_group(codes, k), lowest, highest), lowest)
            self.store_group(b.mul(rows, _all(self.elements)), y, k, N)
        self.recursion(self.at(x, _I64(past - N)), y, count, *tables)
        with cgutils.for_range_slice(b, _I64(0), count, _I64(GROUP)) as (k, _):
            self.check(excess, values := self.load_group(y, k, N), S)
            self.lanes(self.load_group(x, k, past - delay), values, data, flags, k)
        whole = ir.IntType(64 * GROUP)
        return b.icmp_unsigned("==", b.bitcast(b.load(excess), whole), whole(0))


@intrinsic(prefer_literal=True)
def _run(typing: Any, text: Any, arrays: Any, count: Any, lowest: Any, highest: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = zip(arrays, cgutils.unpack_tuple(builder, values[1]), strict=True)
        addresses = [context.make_array(kind)(context, builder, array).data for kind, array in unpacked]
        return _Emitter(builder, Format(*json.loads(text.literal_value))).loop(addresses, *values[2:])

    return types.boolean(text, arrays, types.int64, types.int64, types.int64), generate


def _vector_loop(*, words: tuple[Any, ...]) -> Loop:
    text = json.dumps(words)  # a string reaches the compiler as a literal

    def loop(arrays: Any, lowest: int, highest: int) -> bool:
        return _run(text, arrays, len(arrays[0]), lowest, highest)  # pyright: ignore[reportCallIssue]

    return loop


def vector_loop(core: Core, c: Array, widths: Widths, delay: int) -> Callable[..., bool] | None:
    """`run(samples, codes, x, y, data, flags)` for C_pn, or None if the loop does not suit the core.

    All arrays are flat and contiguous, and the count of samples is a multiple of `GROUP`.
    `x` starts with the past max(N, delay) values of X, `y` with the past N
    of Y, and the run fills the rest. It returns False, and its results are void, if a sample was out of range
    or the state overflowed.
    """
    design, F, (lowest, highest) = core.design, core.weight_bits, core.code_range
    suits = core.tunable and core.structure == "gathering" and len(design.allpasses) == 1
    fits = widths.total <= MOST_SUM_BITS and 2 * F < 62 and core.output_bits + core.guard_bits <= 60
    if not suits or not fits or core.tune_bits > MOST_TABLED_TUNE_BITS:
        return None
    rows, order = c.shape
    elements = _elements(rows)
    # The weights of X[k] to X[k-N], and then those of Y[k-2] to Y[k-N].
    columns = np.zeros((2 * order, elements))
    columns[:order, :rows], columns[order, 0], columns[order + 1 :, :rows] = c.T[::-1], 1 << F, -c.T[1:]
    firsts = c[:, 0].astype(np.int64)
    mu = np.arange(lowest, highest + 1, dtype=np.int64) << (F - core.tune_fraction_bits)
    powers, power = np.zeros((len(mu), elements), dtype=np.int64), mu
    for p in range(1, rows):
        powers[:, p], power = power, (power * mu + ((1 << F) >> 1)) >> F

    sizes = (
        core.guard_bits,
        F,
        core.state_bits,
        core.data_bits,
        core.output_bits,
        int("difference" in design.layout),
    )
    loop = compiled(_vector_loop, words=tuple(Format(rows, order, *sizes, delay, MIXES[design.layout])))
    return lambda *arrays: loop((*arrays, columns, firsts, powers), lowest, highest)
