"""Canonic signed digits: what a constant costs when it is built from shifts and adders."""

import math

import numpy as np
from numpy.typing import NDArray

from ..filter.design import Design
from ..graph.graph import Graph

__all__ = [
    "count_adders",
    "count_digits",
    "digit_counts",
    "section_adders",
    "signed_digits",
]


def signed_digits(value: int) -> list[tuple[int, int]]:
    """The fewest (sign, shift) with value = sum(sign << shift), lowest shift first.

    >>> signed_digits(7)
    [(-1, 0), (1, 3)]
    """
    digits: list[tuple[int, int]] = []
    shift = 0
    while value:
        if value & 1:
            sign = 2 - (value & 3)
            digits.append((sign, shift))
            value -= sign
        value >>= 1
        shift += 1
    return digits


def digit_counts(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """`len(signed_digits(value))` for each element."""
    size = np.abs(values)
    return np.bitwise_count(size ^ (3 * size)).astype(np.int64)


def _coefficient_digits(graph: Graph, bits: int) -> int:
    return sum(
        len(signed_digits(round(math.ldexp(value, bits))))
        for allpass in graph.allpasses
        for row in allpass.c + (allpass.c_imag or ())
        for value in row
    )


def count_digits(design: Design, bits: int) -> int:
    """The signed digits of all c_pn, which have `bits` fraction bits."""
    return _coefficient_digits(design.graph, bits)


def section_adders(graph: Graph, bits: int) -> int:
    """With no adder shared: a coefficient takes one for its difference, and one for each signed digit."""
    return _coefficient_digits(graph, bits) + graph.multipliers


def count_adders(design: Design, bits: int) -> int:
    """The adders inside the constant multipliers, with none shared: each has one fewer than its digits."""
    rows = (row for table in design.graph.tables.values() for row in table.rows)
    constants = [row[0] for row in rows if len(row) == 1 and row[0]]
    coefficients = sum(allpass.multipliers for allpass in design.graph.allpasses)
    return count_digits(design, bits) - coefficients + sum(len(signed_digits(each)) - 1 for each in constants)
