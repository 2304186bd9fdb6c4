"""Words that follow from the ports alone, ahead of the arithmetic.

Each cuts the tuning codes into segments of 2^bits, with segment = round(code / 2^bits).
"""

from dataclasses import dataclass
from typing import Any, Literal


def segment(codes: Any, bits: int) -> Any:
    """For one code, or an array of them."""
    return (codes + (1 << bits >> 1)) >> bits


@dataclass(frozen=True)
class Lookup:
    """A weight from a table: values[segment - first]."""

    bits: int
    first: int
    values: tuple[float, ...]
    kind: Literal["lookup"] = "lookup"


@dataclass(frozen=True)
class Remainder:
    """A weight with the code's fraction bits: code - segment 2^bits, which is the code's signed low bits."""

    bits: int
    kind: Literal["remainder"] = "remainder"


@dataclass(frozen=True)
class Line:
    """A signal: the sample `word`, delayed by segment + offset steps."""

    word: str
    bits: int
    offset: int
    kind: Literal["line"] = "line"

    def delay(self, codes: Any) -> Any:
        return segment(codes, self.bits) + self.offset


Source = Lookup | Remainder | Line
