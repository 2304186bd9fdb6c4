"""The delay line ahead of an all-pass, which together make a total delay D = whole + N + p."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import RequirementError

__all__ = ["DelayLine", "noting_the_step"]

Interval = tuple[float, float]

LEAST_P = -0.75
"""Down to this p, a short range needs no moving line. Towards -1, a pole nears the unit circle."""


@dataclass(frozen=True)
class DelayLine:
    """The line gives from `shortest` to `longest` whole samples: as near to D - N as it can, ties upwards."""

    shortest: int
    longest: int
    step: float = 0.0
    """The samples of delay from one tuning code to the next, a power of two. 0 if the delay is fixed."""

    @classmethod
    def beside(cls, order: int, delay: Interval, step: float = 0.0) -> "DelayLine":
        """The line for this range of D. `shortest` is negative if the range starts too low for the order."""
        low, high = delay
        centre = math.floor(high + 0.5) if low == high else math.ceil(high - 0.5)
        if low - centre >= LEAST_P or centre <= order:
            return cls(max(0, centre - order), max(0, centre - order), step)
        return cls(math.floor(low + 0.5) - order, math.floor(high + 0.5) - order, step)

    @property
    def moves(self) -> bool:
        return self.shortest < self.longest

    def whole(self, order: int, delay: Any) -> Any:
        """The line's share of one total delay, or of an array of them."""
        return np.clip(np.floor(np.add(delay, 0.5)) - order, self.shortest, self.longest).astype(int)

    def fraction(self, order: int, delay: Any) -> Any:
        """p, for one total delay or an array of them."""
        return delay - (self.whole(order, delay) + order)

    def fraction_range(self, order: int, delay: Interval) -> Interval:
        low, high = (float(self.fraction(order, end)) for end in delay)
        return (-0.5, 0.5) if self.moves else (low, high)

    def total(self, order: int, p: Any, start: Any) -> Any:
        """The least total delay from `start` on that has the fraction p, as far as the line reaches."""
        if self.moves:
            # p = 0.5 is p = -0.5 of the next whole sample.
            p = np.minimum(p, 0.5 - self.step)
        return p + order + np.clip(np.ceil(start - p) - order, self.shortest, self.longest)


@contextmanager
def noting_the_step(step: float) -> Iterator[None]:
    """The all-pass's own requirement is a little tighter than the spec's, so its errors say why."""
    try:
        yield
    except RequirementError as error:
        if not step:
            raise
        note = f"That requirement leaves room for the tuning code's step of 2^{math.log2(step):g} samples"
        raise RequirementError(f"{error}. {note}") from None
