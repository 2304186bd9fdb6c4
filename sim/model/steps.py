"""The loop that runs any network: the golden model's arithmetic, and its floating-point twin's.

It is plain Python, and exact at any width on Python's integers. Numba compiles the same source for words of
64 bits, with sums in 64 or 128, and for floats. Its cache watches only this file, so all of it stays here.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from ...design.compiled import compiled

_INT128, _WIDE = types.Integer("int128"), ir.IntType(128)


@intrinsic
def _wide_add_product(typing: Any, total: Any, a: Any, b: Any) -> Any:
    """Numba has no arithmetic of 128 bits, so this and the next function supply the two operations."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, a, b = (builder.sext(value, _WIDE) for value in values)
        return builder.add(total, builder.mul(a, b))

    return _INT128(total, types.int64, types.int64), generate


@intrinsic
def _wide_shift(typing: Any, total: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.trunc(builder.ashr(values[0], builder.zext(values[1], _WIDE)), ir.IntType(64))

    return types.int64(_INT128, types.int64), generate


def _start(value: Any, wide: Any) -> Any:
    return value


def _add_product(total: Any, a: Any, b: Any) -> Any:
    return total + a * b


def _shift(total: Any, bits: Any) -> Any:
    return total >> bits


@overload(_start)
def _compile_start(value: Any, wide: Any) -> Any:
    def widened(value: Any, wide: Any) -> Any:
        return _wide_add_product(value, 0, 0)  # pyright: ignore[reportCallIssue]

    return _start if wide == types.none else widened


@overload(_add_product)
def _compile_add_product(total: Any, a: Any, b: Any) -> Any:
    def wide(total: Any, a: Any, b: Any) -> Any:
        return _wide_add_product(total, a, b)  # pyright: ignore[reportCallIssue]

    return wide if total == _INT128 else _add_product


@overload(_shift)
def _compile_shift(total: Any, bits: Any) -> Any:
    def wide(total: Any, bits: Any) -> Any:
        return _wide_shift(total, bits)  # pyright: ignore[reportCallIssue]

    def unrounded(total: Any, bits: Any) -> Any:
        return total

    return {_INT128: wide, types.float64: unrounded}.get(total, _shift)


def run_steps(program: Any, values: Any, held: Any, flags: Any, wide: Any) -> int:
    """Computes a step for each flag. Returns -1, or the number of a word without a hold that overflowed.

    `Program` describes the tables. `values` has a row for each word, and `held` its steps of hold still left.
    `wide` is None, or anything else for sums of 128 bits.
    """
    groups, rows, firsts, shifts, holds, halves, lows, highs, factors, weights, taps = program[:11]
    bundles, bundle_taps, bundle_factors = program[11:]
    # Unsigned places spare the compiled loop its checks for negative indices.
    count = np.uint64(len(flags))
    for group in range(len(groups) - 1):
        first, last = groups[group], groups[group + 1]
        # Terms from outside the group are known for the whole block, so a word's row collects them first.
        for word in range(first, last):
            row, half = np.uint64(rows[word]), halves[word]
            for k in range(count):
                values[row + k] = half
            for term in range(firsts[word, 0], firsts[word, 1]):
                factor, tap = factors[term], np.uint64(taps[term])
                for k in range(count):
                    values[row + k] += factor * values[tap + k]
            for term in range(firsts[word, 1], firsts[word, 2]):
                factor, weight, tap = factors[term], np.uint64(weights[term]), np.uint64(taps[term])
                for k in range(count):
                    values[row + k] += factor * values[weight + k] * values[tap + k]
        if last - first == 1 and firsts[first, 2] == firsts[first, 4] and not holds[first]:
            # A word in no loop is then whole, and needs only its rounding and its check.
            row, shift, low, high, outside = (
                np.uint64(rows[first]),
                shifts[first],
                lows[first],
                highs[first],
                False,
            )
            for k in range(count):
                values[row + k] = value = _shift(values[row + k], shift)
                outside |= (value < low) | (value > high)
            if outside:
                return first
            continue
        a = b = c = d = zero = 0 * halves[first]
        for k in range(count):
            for word in range(first, last):
                # The first word of a bundle sums the taps that it shares with the next three.
                for term in range(bundles[word], bundles[word + 1]):
                    past = values[bundle_taps[term] + k]
                    a += bundle_factors[term, 0] * past
                    b += bundle_factors[term, 1] * past
                    c += bundle_factors[term, 2] * past
                    d += bundle_factors[term, 3] * past
                total = _start(values[rows[word] + k] + a, wide)
                a, b, c, d = b, c, d, zero
                for term in range(firsts[word, 2], firsts[word, 3]):
                    total = _add_product(total, factors[term], values[taps[term] + k])
                for term in range(firsts[word, 3], firsts[word, 4]):
                    total = _add_product(
                        total, factors[term] * values[weights[term] + k], values[taps[term] + k]
                    )
                value = _shift(total, shifts[word])
                if held[word]:
                    value, flags[k] = 0 * value, True
                    held[word] -= 1
                elif value < lows[word] or value > highs[word]:
                    if not holds[word]:
                        return word
                    value = (value - lows[word]) % (highs[word] - lows[word] + 1) + lows[word]
                    held[word], flags[k] = holds[word], True
                values[rows[word] + k] = value
    return -1


compiled_steps = compiled(run_steps)
