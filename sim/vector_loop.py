"""A faster loop for long runs of a tunable gathering structure, with the same bits as `real_loop`.

The sums V_p of all rows advance together, in a transposed delay line of vectors. These hold doubles, which
add and multiply integers exactly below 2^53. Only the product with Y[k-1], on which the next sample waits,
is left to the integer unit. Numba makes no such vectors by itself, so that step is written in LLVM's terms.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from ..design.core import Core
from .loops import Loop

MOST_SUM_BITS = 52
_OFFSET = 1.5 * 2**52
"""Added to an integer of `MOST_SUM_BITS` signed bits, it leaves that integer in the double's low bits."""

_I32, _I64, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()


class _Line(types.Type):
    def __init__(self, rows: int, order: int) -> None:
        self.rows, self.order = rows, order
        super().__init__(f"VectorLine({rows}, {order})")

    @property
    def machine_type(self) -> Any:
        return ir.ArrayType(ir.VectorType(_DOUBLE, _width(self.rows)), self.order)


@register_model(_Line)
class _LineModel(models.PrimitiveModel):
    def __init__(self, manager: Any, line: _Line) -> None:
        super().__init__(manager, line, line.machine_type)


def _width(rows: int) -> int:
    return -(-rows // 4) * 4


def vector_taps(c: NDArray[np.int64], weight_bits: int) -> NDArray[np.float64]:
    """A vector of C_pn for each n, and then the value from which every sum starts."""
    rows, order = c.shape
    taps = np.zeros((order + 1, _width(rows)))
    taps[:order, :rows] = c.T
    taps[order] = _OFFSET + ((1 << weight_bits) >> 1)
    return taps


@intrinsic(prefer_literal=True)
def _empty_line(typing: Any, rows: Any, order: Any) -> Any:
    line = _Line(rows.literal_value, order.literal_value)
    return line(rows, order), lambda *_: line.machine_type(None)


@intrinsic
def _advance(typing: Any, line_type: Any, taps: Any, x: Any, y: Any) -> Any:
    """From X[k] and Y[k-2]: the next line, and each row's sum without its term in Y[k-1]."""
    rows, order, width = line_type.rows, line_type.order, _width(line_type.rows)
    doubles, integers = ir.VectorType(_DOUBLE, width), ir.VectorType(_I64, width)
    sums_type, fused = types.UniTuple(types.int64, rows), ["contract"]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def spread(value: Any) -> Any:
            first = builder.insert_element(doubles(None), builder.sitofp(value, _DOUBLE), _I32(0))
            return builder.shuffle_vector(first, first, ir.VectorType(_I32, width)(None))

        line, x, y = values[0], spread(values[2]), spread(values[3])
        data = context.make_array(signature.args[1])(context, builder, values[1]).data
        address = builder.bitcast(data, ir.PointerType(doubles))
        c = [builder.load(builder.gep(address, [_I64(n)]), align=8, typ=doubles) for n in range(order + 1)]
        for lag in range(order):
            total = builder.extract_value(line, lag + 1) if lag + 1 < order else c[order]
            total = builder.fadd(total, builder.fmul(c[order - 1 - lag], x, flags=fused), flags=fused)
            if lag + 1 < order:
                total = builder.fsub(total, builder.fmul(c[lag + 1], y, flags=fused), flags=fused)
            line = builder.insert_value(line, total, lag)
        ends = builder.extract_value(line, 0), doubles([_OFFSET] * width)
        whole = builder.sub(*(builder.bitcast(end, integers) for end in ends))
        sums = [builder.extract_element(whole, _I32(p)) for p in range(rows)]
        return context.make_tuple(
            builder, signature.return_type, [line, context.make_tuple(builder, sums_type, sums)]
        )

    return types.Tuple([line_type, sums_type])(line_type, taps, types.int64, types.int64), generate


def power_table(core: Core, degree: int) -> NDArray[np.int64]:
    """m_1 to m_P for each tuning code in the range, code after code."""
    F = core.weight_bits
    mu = np.arange(core.code_range[0], core.code_range[1] + 1, dtype=np.int64) << (
        F - core.tune_fraction_bits
    )
    powers = [mu]
    while len(powers) < degree:
        powers.append((powers[-1] * mu + ((1 << F) >> 1)) >> F)
    return np.stack(powers, axis=1).ravel()


def vector_loop(*, shape: tuple[int, int], words: tuple[int, int]) -> Loop:
    """For C_pn of this shape, with at least two taps, and these (F, S). `x` and `y` are as for `real_loop`.

    The loop stops before an overflow, and returns the count of samples that it has done.
    """
    (rows, N), (F, S) = shape, words
    limit = 1 << (S - 1)

    def loop(x: Any, y: Any, codes: Any, taps: Any, c: Any, powers: Any, lowest: int, highest: int) -> int:
        line = _empty_line(rows, N)  # pyright: ignore[reportCallIssue]
        for k in range(1, N):
            line, _ = _advance(line, taps, x[k], y[max(k - 2, 0)])  # pyright: ignore[reportCallIssue]
        u = y[N - 1]
        # Unsigned indices save Numba's test for counting from the end.
        for k in range(len(codes)):
            line, sums = _advance(line, taps, x[np.uint64(k + N)], y[np.uint64(k + N - 2)])  # pyright: ignore[reportCallIssue]
            row = np.uint64(codes[k]) - np.uint64(lowest)
            if row > np.uint64(highest - lowest):
                row = np.uint64(0 if codes[k] < lowest else highest - lowest)
            total = sums[0] - c[0] * u
            for p in range(1, rows):
                total += powers[row * np.uint64(rows - 1) + np.uint64(p - 1)] * ((sums[p] - c[p] * u) >> F)
            u = x[k] + (total >> F)
            if np.uint64(u + limit) >= np.uint64(2 * limit):
                return k
            y[np.uint64(k + N)] = u
        return len(codes)

    return loop
