"""A faster loop for long runs of a tunable gathering structure, with the same bits as those in `loops.py`.

A vector has an element for each power p, so one multiply serves a whole column of C_pn. Elements are 64 bits
wide, and factors 32: of a value that is only ever a factor, the upper half is left undefined. Numba makes no
such vectors by itself, so the loop is written in LLVM's terms.
"""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..design.core import Core
from .headroom import Widths
from .lanes import MIXES, Array
from .loops import Loop, Mix, compiled

MOST_TABLED_TUNE_BITS = 16

_I8, _I32, _I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)


class Format(NamedTuple):
    """All that the machine code depends on. Coefficients and tuning range are its arguments."""

    elements: int
    N: int
    G: int
    F: int
    S: int
    data_bits: int
    output_bits: int
    halvings: int
    delay: int
    mix: Mix


class _Emitter:
    """Builds the loop. Each argument points to 64-bit integers, or for `flags` to bytes."""

    def __init__(self, builder: Any, words: Format) -> None:
        self.b, self.words = builder, words
        self.vector = ir.VectorType(_I64, words.elements)

    def constant(self, value: int) -> Any:
        return self.vector([value] * self.words.elements)

    def at(self, array: Any, index: Any, offset: int = 0) -> Any:
        return self.b.gep(array, [self.b.add(index, _I64(offset))])

    def load_vector(self, array: Any, row: Any) -> Any:
        address = self.at(array, self.b.mul(row, _I64(self.words.elements)))
        return self.b.load(self.b.bitcast(address, ir.PointerType(self.vector)), align=8, typ=self.vector)

    def pick(self, vector: Any, indices: list[int]) -> Any:
        return self.b.shuffle_vector(vector, vector, ir.VectorType(_I32, len(indices))(indices))

    def spread(self, value: Any) -> Any:
        return self.pick(self.b.insert_element(self.vector(None), value, _I32(0)), [0] * self.words.elements)

    def lower_half(self, vector: Any) -> Any:
        return self.b.ashr(self.b.shl(vector, self.constant(32)), self.constant(32))

    def multiply(self, first: Any, second: Any) -> Any:
        return self.b.mul(self.lower_half(first), self.lower_half(second))

    def clamp(self, value: Any, lowest: Any, highest: Any) -> Any:
        value = self.b.select(self.b.icmp_signed("<", value, lowest), lowest, value)
        return self.b.select(self.b.icmp_signed(">", value, highest), highest, value)

    def swap(self, vector: Any, distance: int) -> Any:
        return self.pick(vector, [i ^ distance for i in range(self.words.elements)])

    def settled(self, vector: Any) -> Any:
        """The same value, as a sum that the compiler may not merge with later ones."""
        doubles = ir.VectorType(ir.DoubleType(), self.words.elements)
        name = f"llvm.arithmetic.fence.v{self.words.elements}f64"
        fence = cgutils.get_or_insert_function(self.b.module, ir.FunctionType(doubles, [doubles]), name)
        return self.b.bitcast(self.b.call(fence, [self.b.bitcast(vector, doubles)]), self.vector)

    def gather(self, x: list[Any], y: list[Any], c: list[Any], powers: Any) -> Any:
        """In every element, the sum that U is rounded from. `x[n]` is X[k-N+n], and `y[n - 1]` is Y[k-n].

        The way from Y[k-1] sets the speed. A swap of a vector's halves is slow, so that way is taken twice,
        once with the halves swapped beforehand.
        """
        b, (elements, N, _, F, *_) = self.b, self.words
        early = b.add(self.constant((1 << F) >> 1), self.multiply(c[0], x[0]))
        for n in range(N, 0, -1):
            early = b.add(early, self.multiply(c[n], b.sub(x[n], y[n - 1]) if n > 1 else x[n]))
        early, half = self.settled(early), elements // 2
        sums = b.sub(early, self.multiply(c[1], y[0]))
        swapped = b.sub(self.swap(early, half), self.multiply(self.swap(c[1], half), y[0]))
        # Row 0 is neither rounded nor multiplied. It leads the lower half of one and the upper of the other.
        leaders = (self.vector([-(i == lead) for i in range(elements)]) for lead in (0, half))
        total = b.or_(*(b.and_(v, mask) for v, mask in zip((sums, swapped), leaders, strict=True)))
        for v, m in (sums, powers), (swapped, self.swap(powers, half)):
            total = b.add(total, self.multiply(b.lshr(v, self.constant(F)), m))
        for level in range(half.bit_length() - 1):
            total = b.add(total, self.swap(total, 1 << level))
        return total

    def lanes(self, r: Any, y: Any, data: Any, flag: Any) -> None:
        b, bits, top = self.b, self.words.G + self.words.halvings, 1 << (self.words.output_bits - 1)
        # With `top` added, one unsigned comparison finds any lane that must be clipped.
        base, raised = _I64((top << bits) + ((1 << bits) >> 1)), []
        for lane, (r_sign, y_sign) in enumerate(self.words.mix):
            total = b.add(b.add(base, b.mul(r, _I64(r_sign))), b.mul(y, _I64(y_sign)))
            raised.append(b.ashr(total, _I64(bits)))
            b.store(b.sub(raised[-1], _I64(top)), self.at(data, _I64(lane)))
        with b.if_then(b.icmp_unsigned(">=", b.or_(raised[0], raised[-1]), _I64(2 * top)), likely=False):
            for lane, value in enumerate(raised):
                b.store(
                    self.clamp(b.sub(value, _I64(top)), _I64(-top), _I64(top - 1)), self.at(data, _I64(lane))
                )
            b.store(_I8(1), flag)

    def loop(self, arrays: list[Any], count: Any, lowest: Any, highest: Any) -> Any:
        b, (_, N, G, F, S, *_, delay, mix) = self.b, self.words
        samples, codes, x, y, data, flags, columns, powers = arrays
        past = max(N, delay)
        c = [self.load_vector(columns, _I64(n)) for n in range(N + 1)]
        state = [
            cgutils.alloca_once_value(b, self.spread(b.load(self.at(y, _I64(N - n)))))
            for n in range(1, N + 1)
        ]
        # For each width, the bits above it stay zero for as long as every value fits.
        widths = self.words.data_bits, S
        excesses = [cgutils.alloca_once_value(b, _I64(0)) for _ in widths]
        with cgutils.for_range(b, count) as turn:
            k = turn.index
            sample = b.load(self.at(samples, k))
            b.store(b.shl(sample, _I64(G)), self.at(x, k, past))
            row = b.sub(self.clamp(b.load(self.at(codes, k)), lowest, highest), lowest)
            inputs = [self.spread(b.load(self.at(x, k, past - N + n))) for n in range(N + 1)]
            older = [b.load(each) for each in state]
            total = self.gather(inputs, older, c, self.load_vector(powers, row))
            for value, place in zip([b.lshr(total, self.constant(F)), *older], state, strict=False):
                b.store(value, place)
            u = b.ashr(b.extract_element(total, _I32(0)), _I64(F))
            for value, width, excess in zip((sample, u), widths, excesses, strict=True):
                b.store(b.or_(b.load(excess), b.add(value, _I64(1 << (width - 1)))), excess)
            r = b.load(self.at(x, k, past - delay))
            self.lanes(r, u, self.at(data, b.mul(k, _I64(len(mix)))), self.at(flags, k))

        for n, place in enumerate(state, 1):
            b.store(b.extract_element(self.lower_half(b.load(place)), _I32(0)), self.at(y, _I64(N - n)))
        beyond = (b.lshr(b.load(excess), _I64(width)) for excess, width in zip(excesses, widths, strict=True))
        return b.icmp_unsigned("==", b.or_(*beyond), _I64(0))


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

    All arrays are flat and contiguous. `x` starts with the past max(N, delay) values of X, and the run fills
    the rest; it replaces the past N values of Y in `y`. It returns False, and its results are void,
    if a sample was out of range or the state overflowed.
    """
    design, F, (lowest, highest) = core.design, core.weight_bits, core.code_range
    suits = core.tunable and core.structure == "gathering" and len(design.allpasses) == 1
    fits = widths.value <= 32 and widths.total <= 62 and core.output_bits + core.guard_bits <= 60
    if not suits or not fits or core.tune_bits > MOST_TABLED_TUNE_BITS:
        return None
    rows, order = c.shape
    elements = max(2, 1 << (rows - 1).bit_length())
    columns = np.zeros((order + 1, elements), dtype=np.int64)
    columns[0, 0], columns[1:, :rows] = 1 << F, c.T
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
    loop = compiled(_vector_loop, words=tuple(Format(elements, order, *sizes, delay, MIXES[design.layout])))
    return lambda *arrays: loop((*arrays, columns, powers), lowest, highest)
