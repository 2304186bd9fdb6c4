"""What an algorithm for rounding must offer to the search for the word length."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..graph.graph import Graph
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENT_BITS
from .digits import section_adders
from .judge import Candidate, Judge
from .plain import rounded_graph

__all__ = ["NOTHING_TO_GAIN", "Proposal", "Rounder", "bits_for"]

NOTHING_TO_GAIN = 2e-5
"""Once plain rounding adds less than this share to the error, a search for something better is not made."""


class Proposal(NamedTuple):
    """A graph whose weights have this many fraction bits."""

    graph: Graph
    bits: int


class Rounder(ABC):
    """Proposes roundings of the judge's graph. The search has them judged, and chooses.

    Every rounder that applies gives `proposals`. The first that applies also steers the search, through the
    other members.
    """

    shorter_words_compete = True
    """Whether a shorter word may be better than this rounder's proposals, or be enough below `lengths`."""
    covers_shorter_words = False
    """Whether its search at one word length takes in the shorter ones, which then need none of their own."""
    spends_spare_bits = False
    """A word can be enough by luck although a longer one is not. If this is set, the search then stays at
    the longer one, and leaves its spare bits to `cheaper`."""

    def __init__(self, judge: Judge, hardware: Hardware) -> None:
        self.judge = judge
        self.hardware = hardware

    @staticmethod
    @abstractmethod
    def applies_to(judge: Judge) -> bool:
        """Whether it can round every weight of the judge's graph, within its leeway."""

    @abstractmethod
    def lengths(self) -> Iterable[int]:
        """The word lengths to try, rising from about the first that may be enough."""

    @abstractmethod
    def proposals(self, bits: int) -> Iterable[Graph]:
        """Roundings to `bits` fraction bits that may be better than plain rounding. Some may be unstable."""

    @property
    def finest(self) -> int:
        """The word length beyond which `proposals` gain nothing over plain rounding."""
        return MAX_COEFFICIENT_BITS

    def cheap_lengths(self, given: int | None, fewest_bits: Callable[[], int]) -> Sequence[int]:
        """The word lengths for `cheaper`, rising. With none, the `given` length gets the least error."""
        return () if given else (fewest_bits(),)

    def cheaper(self, best: Candidate, lengths: Sequence[int]) -> Iterable[Iterable[Proposal]]:
        """Shortlists of roundings that may cost less than `best`. Of each, the first to be enough counts."""
        return ()

    def cost(self, rounding: Proposal) -> float:
        """What a rounded graph costs in hardware, in any unit."""
        return section_adders(rounding.graph, rounding.bits)

    def plain(self, bits: int, shrink: float = 1.0) -> Graph:
        """The graph with each weight at its nearest value, after the poles are multiplied by `shrink`."""
        return rounded_graph(self.judge.keys, self.judge.graph, bits, self.hardware.tune_bits, shrink)


def bits_for(ratios: Iterable[float]) -> int:
    """The word length that brings each ratio down to 1, if each bit halves it."""
    return int(np.clip(math.ceil(math.log2(max([1.0, *ratios]))), 1, MAX_COEFFICIENT_BITS))
