"""The rounder for branches that are each one polynomial, whose errors are nearly linear in the c_pn.

`discrete.py` has the lattice search for one all-pass. This sets it up for each all-pass of a graph.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENT_BITS
from .discrete import Discrete
from .judge import Candidate, Judge
from .rounder import NOTHING_TO_GAIN, Proposal, Rounder, bits_for
from .side_errors import ALLOWANCE, NOISE

__all__ = ["LatticeRounder"]

MARGIN = 0.002
"""The share of the error limit that the search for fewer digits leaves to the rounded tuning weights."""
FLATNESS_BITS = 16
"""The most bits that are added to keep flatness exact."""
GUESSED_ROOM = 1.5
"""The first word length is that at which rounding is expected to use this many times the error's room."""


class LatticeRounder(Rounder):
    """Scores are errors as shares of their limits, so a score of 1 just meets the spec."""

    def __init__(self, judge: Judge, hardware: Hardware) -> None:
        super().__init__(judge, hardware)
        # A free search would turn the user's own filter, or a least-squares one, into a minimax one.
        self._stays_near = judge.leeway.distance is not None
        self.covers_shorter_words = not (self._stays_near or judge.equalities)
        error = judge.before.error
        self._tolerance = judge.phase_targets[0].tolerance
        self._goal = max(self._tolerance, error) if self._tolerance else (1 + ALLOWANCE) * error + NOISE

    @staticmethod
    def applies_to(judge: Judge) -> bool:
        return not judge.graph.weights and not judge.graph.factored and bool(judge.phase_targets)

    @cached_property
    def _searches(self) -> list[Discrete]:
        """One for each all-pass, in which zeros stay zeros. There are none if an all-pass has only zeros."""
        judge = self.judge
        if not all(allpass.multipliers for allpass in judge.graph.allpasses):
            return []
        searches = []
        for target, allpass in zip(judge.phase_targets, judge.graph.allpasses, strict=True):
            limited = replace(
                target,
                free=allpass.matrix != 0,
                equalities=target.equalities if judge.equalities else None,
                other_limit=target.other_limit or judge.side_errors.other_limit,
            )
            searches.append(Discrete(limited, allpass, self._goal, stay_near=self._stays_near))
        return searches

    def _graph(self, allpasses: Sequence[AllPass]) -> Graph:
        return self.judge.keys.with_allpasses(self.judge.graph, allpasses)

    @cached_property
    def finest(self) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        # What counts is the score itself, or the room that is left above it if that is less.
        return bits_for(
            each.noise / (NOTHING_TO_GAIN * min(each.score, max(1 - each.score, 0.01)))
            for each in self._searches
        )

    def lengths(self) -> range:
        first = bits_for(each.noise / max(GUESSED_ROOM * (1 - each.score), 1e-12) for each in self._searches)
        last = first + FLATNESS_BITS if self.judge.equalities else MAX_COEFFICIENT_BITS
        return range(first, min(last, MAX_COEFFICIENT_BITS) + 1)

    def proposals(self, bits: int) -> Iterator[Graph]:
        best = [allpass for search in self._searches if (allpass := search.best(bits))]
        if len(best) == len(self.judge.graph.allpasses):
            yield self._graph(best)

    def cheaper(self, best: Candidate, lengths: Sequence[int]) -> Iterator[Iterator[Proposal]]:
        """Fewer signed digits that meet the requirement, and are no worse than plain rounding."""
        if not (self._tolerance and self._searches):
            return
        (bits,) = lengths
        plain = self.judge(self.plain(bits))
        most = max(plain.evaluation.error, best.evaluation.error) if plain.is_allowed else math.inf
        ceiling = min(1 - MARGIN, most / self._goal)
        choices = [
            [*search.cheaper(start, bits, ceiling, keep_count=self._keeps_count), start]
            for search, start in zip(self._searches, best.graph.allpasses, strict=True)
        ]
        graphs = map(self._graph, product(*choices))
        yield (Proposal(graph, bits) for graph in graphs if self.judge(graph).evaluation.error <= most)

    @property
    def _keeps_count(self) -> bool:
        """A spec that gives the whole size keeps the multipliers that go with it."""
        return self.judge.keys.order is not None and self.judge.keys.degree is not None

    def cost(self, rounding: Proposal) -> float:
        pairs = zip(self._searches, rounding.graph.allpasses, strict=True)
        return sum(search.cost(each, rounding.bits, keep_count=self._keeps_count) for search, each in pairs)
