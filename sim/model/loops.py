"""The golden model's inner loops: the equations of `docs/fixed-point.md`, one sample at a time.

Each loop is plain Python, and exact at any width on arrays of Python integers. Numba compiles the same
source for words of 64 bits, with sums of products in 64 or 128. Numba's cache watches only this file, so
all that the loops call stays here.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic, overload, register_jitable

Loop = Callable[..., Any]
Mix = tuple[tuple[int, int], ...]
"""For each lane, the signs with which it takes R and Y."""

_INT128 = types.Integer("int128")
_I64, _I128 = ir.IntType(64), ir.IntType(128)


@intrinsic
def _widen(typing: Any, value: Any) -> Any:
    return _INT128(types.int64), lambda context, builder, signature, values: builder.sext(values[0], _I128)


@intrinsic
def _wide_add_product(typing: Any, total: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.add(values[0], builder.mul(*(builder.sext(value, _I128) for value in values[1:])))

    return _INT128(_INT128, types.int64, types.int64), generate


@intrinsic
def _wide_shift(typing: Any, total: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        below_64 = builder.and_(builder.zext(values[1], _I128), _I128(63))
        return builder.trunc(builder.ashr(values[0], below_64), _I64)

    return types.int64(_INT128, types.int64), generate


def _add_product(total: Any, a: Any, b: Any) -> Any:
    return total + a * b


def _shift(total: Any, bits: Any) -> Any:
    return total >> bits


@overload(_add_product)
def _compile_add_product(total: Any, a: Any, b: Any) -> Any:
    def wide(total: Any, a: Any, b: Any) -> Any:
        return _wide_add_product(total, a, b)  # pyright: ignore[reportCallIssue]

    return wide if total == _INT128 else _add_product


@overload(_shift)
def _compile_shift(total: Any, bits: Any) -> Any:
    def wide(total: Any, bits: Any) -> Any:
        return _wide_shift(total, bits)  # pyright: ignore[reportCallIssue]

    return wide if total == _INT128 else _shift


@register_jitable
def _half(bits: Any) -> Any:
    """A sum that starts from this is rounded by a plain shift."""
    return (1 << bits) >> 1


def real_loop(*, direct: bool, wide: bool = False, shape: tuple[int, int] | None = None) -> Loop:
    """A real all-pass. With `shape`, that of C_pn, the compiler can unroll every sum.

    `x` and `y` start with the N samples before the block. The loop fills the rest of `y`, sets the flags
    of overflows, and returns the new `hold`.
    """
    known_rows, known_order = shape or (0, 0)

    def loop(x: Any, y: Any, codes: Any, flags: Any, c: Any, m: Any, words: Any, hold: int) -> int:
        F, T, S, lowest, highest = words
        rows, N = (known_rows, known_order) if known_rows else c.shape
        half = _widen(_half(F)) if wide else _half(F)  # pyright: ignore[reportCallIssue]
        limit = 1 << (S - 1)
        for k in range(len(flags)):
            mu = min(max(codes[k], lowest), highest) << (F - T)
            total = half
            if direct:
                power = 1 << F
                for p in range(rows):
                    m[p] = power
                    power = _shift(_add_product(half, power, mu), F) if p + 1 < rows else 0
                for n in range(N):
                    a = half
                    for p in range(rows):
                        a = _add_product(a, c[p, n], m[p])
                    total = _add_product(total, _shift(a, F), x[k + n + 1] - y[k + N - 1 - n])
            else:
                for n in range(N):
                    total = _add_product(total, c[0, n], x[k + n + 1] - y[k + N - 1 - n])
                power = mu
                for p in range(1, rows):
                    if p > 1:
                        power = _shift(_add_product(half, power, mu), F)
                    v = half
                    for n in range(N):
                        v = _add_product(v, c[p, n], x[k + n + 1] - y[k + N - 1 - n])
                    total = _add_product(total, power, _shift(v, F))
            u = x[k] + _shift(total, F)
            if hold > 0:
                u, hold, flags[k] = 0, hold - 1, True
            elif not -limit <= u < limit:
                u, hold, flags[k] = ((u + limit) & (2 * limit - 1)) - limit, N, True
            y[k + N] = u
        return hold

    return loop


def complex_loop(*, wide: bool = False) -> Loop:
    """A complex all-pass and its rotation. Each array has a row for either part. False on an overflow."""

    def loop(x: Any, y: Any, turned: Any, c: Any, words: Any) -> bool:
        F, S, cos, sin = words
        N = c.shape[1]
        half = _widen(_half(F)) if wide else _half(F)  # pyright: ignore[reportCallIssue]
        limit = 1 << (S - 1)
        for k in range(turned.shape[1]):
            real = imaginary = half
            for n in range(N):
                xr, xi = x[0, k + n + 1], x[1, k + n + 1]
                yr, yi = y[0, k + N - 1 - n], y[1, k + N - 1 - n]
                real = _add_product(_add_product(real, c[0, n], xr - yr), c[1, n], xi + yi)
                imaginary = _add_product(_add_product(imaginary, c[0, n], xi - yi), -c[1, n], xr + yr)
            yr, yi = x[0, k] + _shift(real, F), x[1, k] + _shift(imaginary, F)
            if not (-limit <= yr < limit and -limit <= yi < limit):
                return False
            y[0, k + N], y[1, k + N] = yr, yi
            turned[0, k] = _shift(_add_product(_add_product(half, cos, yr), -sin, yi), F)
            turned[1, k] = _shift(_add_product(_add_product(half, sin, yr), cos, yi), F)
        return True

    return loop


def lane_loop(*, mix: Mix) -> Loop:
    """Forms the lanes from R and Y, rounds `bits` off each, and saturates it to `width` bits."""
    count = len(mix)

    def loop(r: Any, y: Any, bits: int, width: int, data: Any, flags: Any) -> None:
        half, limit = _half(bits), 1 << (width - 1)
        for k in range(len(flags)):
            flag = flags[k]
            for lane in range(count):
                value = (mix[lane][0] * r[k] + mix[lane][1] * y[k] + half) >> bits
                data[count * k + lane] = clipped = min(max(value, -limit), limit - 1)
                flag |= clipped != value
            flags[k] = flag

    return loop


def float_loop(*, dtype: str) -> Loop:
    """An all-pass in floating point, whose sample k has the denominator `a[row[k]]`.

    `dtype`, that of the arrays, gives real and complex data a cache file each.
    """

    def loop(x: Any, y: Any, row: Any, a: Any) -> None:
        N = a.shape[1] - 1
        for k in range(len(row)):
            total = x[k]
            for n in range(N, 0, -1):
                total += a[row[k], n].conjugate() * x[k + n] - a[row[k], n] * y[k + N - n]
            y[k + N] = total

    return loop


@cache
def compiled(maker: Callable[..., Loop], **options: Any) -> Loop:
    """The loop that `maker` returns for these options, as machine code that is kept on disk."""
    loop = maker(**options)
    # Variants that shared a cache file could get each other's code when two processes write it at once.
    words = re.findall(r"\w+", str(sorted(options.items())).replace("-", "minus"))
    loop.__qualname__ = "_".join([maker.__name__, *words])
    try:
        return njit(cache=True, nogil=True)(loop)
    except RuntimeError:  # no folder for the cache is writable
        return njit(nogil=True)(loop)
