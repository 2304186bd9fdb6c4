"""Where a weight comes from.

A section says what is multiplied by a weight, and the weight's control says what its value is. So the same
section serves a fixed filter and a tunable one, before rounding and after it.

Every control has `values(mus)`, the weight while the tuning is held at each of `mus`. A control that does not
follow the tuning gives a single value, which NumPy then broadcasts.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Constant",
    "Control",
    "Formula",
    "Polynomial",
    "Register",
    "Segments",
    "Table",
    "TableRows",
    "frequency_at",
]

Array = NDArray[np.float64]
TableRows = tuple[tuple[int, ...], ...]
Rule = Literal["tangent", "one-pole", "state-variable", "shear", "skew", "notch-damping"]


@dataclass(frozen=True)
class Constant:
    """A weight that never changes."""

    value: float
    kind: Literal["constant"] = "constant"

    def values(self, mus: ArrayLike) -> Array:
        return np.array([self.value])


@dataclass(frozen=True)
class Polynomial:
    """The weight sum_p coefficients[p] mu^p."""

    coefficients: tuple[float, ...]
    kind: Literal["polynomial"] = "polynomial"

    def values(self, mus: ArrayLike) -> Array:
        return np.array(polyval(np.atleast_1d(mus), self.coefficients), dtype=np.float64)


@dataclass(frozen=True)
class Register:
    """A weight that a host writes while the core runs. The filter's figures are those with `reset` in it."""

    reset: float
    kind: Literal["register"] = "register"

    def values(self, mus: ArrayLike) -> Array:
        return np.array([self.reset])


def frequency_at(frequencies: tuple[float, float], mus: ArrayLike) -> Array:
    """The frequency that moves on a logarithmic scale between two, as mu goes from -1 to 1."""
    low, high = frequencies
    return math.sqrt(low * high) * (high / low) ** (np.asarray(mus, dtype=float) / 2)


def _notch_damping(w: Array, width: float) -> Array:
    tangent = math.tan(math.pi * width / 2)
    return np.array([tangent / (1 + tangent)])


_RULES: Mapping[Rule, Callable[[Array, float], Array]] = {
    "tangent": lambda w, _: np.tan(w / 2),
    "one-pole": lambda w, _: np.tan(w / 2) / (1 + np.tan(w / 2)),
    "state-variable": lambda w, k: np.tan(w / 2) / (1 + np.tan(w / 2) * (np.tan(w / 2) + k)),
    "shear": lambda w, _: -np.sin(w),
    "skew": lambda w, width: math.tan(math.pi * width / 2) / np.tan(w),
    "notch-damping": _notch_damping,
}
"""Each weight of `docs/fixed-point.md`, from the frequency in radians a sample and one parameter."""


@dataclass(frozen=True)
class Formula:
    """A weight that follows exactly from a section's frequency. Rounding replaces it by a `Table`."""

    rule: Rule
    frequencies: tuple[float, float]
    """At mu = -1 and at mu = 1, where 1.0 is the Nyquist frequency. They are equal in a fixed filter."""
    parameter: float = 0.0
    """A state-variable section's damping k, or a notch's width in the units of `frequencies`."""
    kind: Literal["formula"] = "formula"

    def values(self, mus: ArrayLike) -> Array:
        return _RULES[self.rule](np.pi * frequency_at(self.frequencies, np.atleast_1d(mus)), self.parameter)


@dataclass(frozen=True)
class Segments:
    """How a table cuts up the tuning codes, which are mu 2^code_fraction_bits for mu from -1 to 1."""

    code_fraction_bits: int
    bits: int
    """A segment has the 2^bits codes around a multiple of that number."""

    @property
    def first(self) -> int:
        """The number of the lowest code's segment."""
        return (self._half - 2**self.code_fraction_bits) >> self.bits

    @property
    def count(self) -> int:
        return int(self.locate(2**self.code_fraction_bits)[0]) + 1

    @property
    def place_bits(self) -> int:
        """A code's place r is its distance from the middle of its segment over 2^place_bits, so |r| <= 1."""
        return min(max(self.bits - 1, 0), self.code_fraction_bits)

    @property
    def _half(self) -> int:
        return (1 << self.bits) // 2

    def locate(self, codes: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each code's column in a table's rows, and its distance from the middle of that segment."""
        codes = np.asarray(codes, dtype=np.int64)
        segment = (codes + self._half) >> self.bits
        return segment - self.first, codes - (segment << self.bits)


@dataclass(frozen=True)
class Table:
    """The rounded weight sum_p rows[p][segment] r^p / 2^fraction_bits, where r is the code's place.

    One row is a plain table, one column a plain polynomial, and one value a constant.
    """

    rows: TableRows
    fraction_bits: int
    """Of each value in the rows, and of each step of Horner's rule."""
    segments: Segments
    exact: Constant | Formula
    """The weight that the table was rounded from."""
    kind: Literal["table"] = "table"

    def values(self, mus: ArrayLike) -> Array:
        """At the code nearest to each tuning, exactly as the core rounds it."""
        codes = np.floor(np.ldexp(np.atleast_1d(mus), self.segments.code_fraction_bits) + 0.5)
        column, distance = self.segments.locate(codes)
        place_bits = self.segments.place_bits
        half = (1 << place_bits) // 2
        total: NDArray[Any] = np.zeros(len(column), dtype=object)
        for row in reversed(self.rows):
            entry = np.array(row, dtype=object)[column if len(row) > 1 else 0]
            total = entry + ((total * distance + half) >> place_bits)
        return np.ldexp(total.astype(float), -self.fraction_bits)


Control = Constant | Polynomial | Formula | Table | Register
