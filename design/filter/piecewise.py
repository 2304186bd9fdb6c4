"""Rounded weights as functions of the tuning code: a table, a polynomial, or a table of polynomials."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Rows", "WeightTables"]

Rows = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, kw_only=True)
class WeightTables:
    """Each weight is sum_p rows[p][segment] r^p, where r is the code's place in its segment.

    One row is a plain table, one column a plain polynomial, and one value a constant.
    """

    fraction_bits: int
    """Of each value in the rows, and of each step of Horner's rule."""
    code_fraction_bits: int
    """T: the codes are mu 2^T, for mu from -1 to 1."""
    segment_bits: int
    """A segment has the 2^segment_bits codes around a multiple of that number."""
    rows: Mapping[str, Rows]

    @property
    def first_segment(self) -> int:
        return ((1 << self.segment_bits >> 1) - 2**self.code_fraction_bits) >> self.segment_bits

    @property
    def segments(self) -> int:
        return int(self.locate(2**self.code_fraction_bits)[0]) + 1

    @property
    def place_bits(self) -> int:
        """r is the code's distance from the middle of its segment over 2^place_bits, so |r| <= 1."""
        return min(max(self.segment_bits - 1, 0), self.code_fraction_bits)

    def locate(self, codes: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each code's column in the rows, and its distance from the middle of that segment."""
        codes = np.asarray(codes, dtype=np.int64)
        segment = (codes + (1 << self.segment_bits >> 1)) >> self.segment_bits
        return segment - self.first_segment, codes - (segment << self.segment_bits)

    def values(self, codes: ArrayLike) -> dict[str, NDArray[np.float64]]:
        """Each weight at these codes, exactly as the core rounds it."""
        column, distance = self.locate(np.atleast_1d(codes))
        half = 1 << self.place_bits >> 1
        values = {}
        for name, rows in self.rows.items():
            total: NDArray[Any] = np.zeros(len(column), dtype=object)
            for row in reversed(rows):
                entry = np.array(row, dtype=object)[column] if row[1:] else row[0]
                total = entry + ((total * distance + half) >> self.place_bits)
            values[name] = np.ldexp(total.astype(float), -self.fraction_bits)
        return values
