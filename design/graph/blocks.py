"""What the nodes of a graph do: filter a signal, mix signals, or change the sample rate."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from .allpass import AllPass
from .analogue import AnalogueSection
from .line import DelayLine

__all__ = ["INPUT", "Block", "Branch", "Mix", "Node", "RateChange", "Section"]

Section = AllPass | AnalogueSection

INPUT = -1
"""The number of the graph's input. Every other signal has the index of the node that gives it."""


@dataclass(frozen=True)
class Branch:
    """sign z^-delay times a cascade of sections. Without sections it is a pure delay."""

    sections: tuple[Section, ...]
    delay: int = 0
    sign: int = 1

    @property
    def order(self) -> int:
        """That of the sections and the delay together."""
        return self.delay + sum(section.order for section in self.sections)

    @property
    def allpasses(self) -> tuple[AllPass, ...]:
        """The sections that are polynomials in z."""
        return tuple(section for section in self.sections if isinstance(section, AllPass))

    def delayed(self, samples: int) -> "Branch":
        return replace(self, delay=self.delay + samples)

    def multiplied_out(self) -> AllPass:
        """One all-pass for `allpasses` and the delay. Only for their zeros: it cannot hold crowded poles."""
        if len(self.allpasses) == 1 and not self.delay:
            return self.allpasses[0]
        a = reduce(np.convolve, (section.denominator() for section in self.allpasses), np.ones(1))
        return AllPass.from_array(np.pad(a[1:], (0, self.delay)))


@dataclass(frozen=True)
class Mix:
    """The sum of the node's inputs, each times its share. The shares are dyadic, such as 1 and -0.5."""

    shares: tuple[float, ...]


@dataclass(frozen=True)
class RateChange:
    """The nodes after this one run at 1 / `factor` of the rate, so their z is z^factor of the rate before.

    A decimator passes through the graph in this order, and an interpolator in the opposite one.
    """

    factor: Literal[2]


Block = Branch | Mix | RateChange | DelayLine


@dataclass(frozen=True)
class Node:
    """A block, and the signals that it reads."""

    name: str
    """What the Verilog's header and the report call the signal that it gives."""
    block: Block
    inputs: tuple[int, ...]
