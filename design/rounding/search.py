"""The search for the word length, which is the same for every filter.

At one word length, the candidates are plain rounding and the proposals of each `Rounder` that applies. The
`Judge` ranks them. The search finds the fewest bits at which a candidate is enough, and then lets the first
rounder look for one that costs less.
"""

from collections.abc import Iterable
from operator import attrgetter

import numpy as np

from ..hardware import Hardware
from ..limits import MAX_COEFFICIENT_BITS
from ..methods.poles import within
from ..progress import Progress
from .beam import BeamRounder
from .judge import Candidate, Judge
from .lattice import LatticeRounder
from .rounder import Proposal, Rounder
from .tables import TableRounder
from .up_or_down import UpOrDownRounder

__all__ = ["ROUNDERS", "WordSearch"]

ROUNDERS: tuple[type[Rounder], ...] = (TableRounder, UpOrDownRounder, LatticeRounder, BeamRounder)
"""In the order in which they are asked."""

HOPELESS_EXCESS = 3.0
"""Each bit less about doubles what rounding adds to the error. Once a word length adds this many times as
much as the best candidate, the shorter ones are not tried."""
LEAST_EXCESS = 1e-4
"""As a share of the error. Less than this may be the noise of the evaluation, and ends no search."""


class WordSearch:
    """Finds and remembers the candidates of each word length."""

    def __init__(self, judge: Judge, hardware: Hardware, progress: Progress) -> None:
        self._judge = judge
        self._progress = progress
        self._rounders = [rounder(judge, hardware) for rounder in ROUNDERS if rounder.applies_to(judge)]
        self._lead = self._rounders[0]
        self._levels: dict[int, list[Candidate]] = {}

    def _level(self, bits: int) -> list[Candidate]:
        """The candidates of exactly this word length, plain rounding first."""
        if bits in self._levels:
            return self._levels[bits]
        self._progress(f"quantising to {bits} bits")
        plain = self._judge(self._lead.plain(bits))
        found = self._levels[bits] = [plain]
        for rounder in self._rounders:
            if self._judge.leeway.is_one_step and any(each.meets for each in found):
                break
            if bits <= rounder.finest or not (plain.is_allowed and plain.is_flat):
                found += map(self._judge, rounder.proposals(bits))
        if plain.graph.allpasses and not any(each.is_allowed for each in found):
            found.append(self._shrunk(bits))
        return found

    def _shrunk(self, bits: int) -> Candidate:
        """Plain rounding, with the poles first drawn in just enough. The last resort is a pure delay."""
        radius = self._judge.keys.max_pole_radius or 1.0
        for shrink in 1 - 2.0 ** -np.arange(bits + 3, 0, -0.5):
            graph = self._lead.plain(bits, shrink)
            # This test is far quicker than the judge's proof.
            is_likely = all(within(allpass, graph.tune_range, radius) for allpass in graph.allpasses)
            if is_likely and self._judge(graph).is_allowed:
                return self._judge(graph)
        return self._judge(self._lead.plain(bits, 0.0))

    def best(self, bits: int) -> Candidate:
        """The best candidate of this word length or, where they compete, of a shorter one."""
        best = _best_of(self._level(bits))
        if not self._lead.shorter_words_compete:
            return best
        exact = self._judge.before.error
        for fewer in range(bits - 1, 0, -1):
            level = self._level(fewer)
            best = _best_of([best, *level])
            excess = min(each.evaluation.error for each in level if each.is_allowed) - exact
            hopeless = HOPELESS_EXCESS * abs(best.evaluation.error - exact) + LEAST_EXCESS * exact
            if fewer < self._lead.finest and excess > hopeless:
                break
        return best

    def _best_known(self, bits: int) -> Candidate:
        """Like `best`, but with no new search of shorter words if the rounder covers those anyway."""
        if not self._lead.covers_shorter_words:
            return self.best(bits)
        self._level(bits)
        return _best_of(each for fewer, level in self._levels.items() if fewer <= bits for each in level)

    def _is_enough(self, bits: int) -> bool:
        return any(each.is_enough for each in self._level(bits))

    def fewest_bits(self) -> int:
        """The shortest word that is enough. If none is, the longest that was tried."""
        bits = MAX_COEFFICIENT_BITS
        for bits in self._lead.lengths():
            if self._is_enough(bits):
                break
        else:
            return bits
        while bits > 1 and self._lead.shorter_words_compete:
            if not (self._is_enough(bits - 1) or self._best_known(bits - 1).is_enough):
                break
            bits -= 1
            if self._lead.spends_spare_bits and not self._is_enough(bits):
                break
        return bits

    def cheapest(self, given: int | None) -> tuple[Candidate, int]:
        """The search's result and its word length: the `given` one, or else the one that costs least."""
        lengths = self._lead.cheap_lengths(given, self.fewest_bits)
        if given and not lengths:
            return self.best(given), given
        bits = lengths[0]
        best = self._best_known(bits)
        if not (given or best.is_enough):
            return best, bits
        for shortlist in self._lead.cheaper(best, lengths):
            self._progress("looking for a cheaper rounding")
            found = next((each for each in shortlist if self._judge(each.graph).is_enough), None)
            if found is None:
                continue
            if self._lead.cost(found) < self._lead.cost(Proposal(best.graph, bits)) or not best.is_enough:
                best = self._judge(found.graph)
                bits = found.bits
        return best, given or bits


def _best_of(candidates: Iterable[Candidate]) -> Candidate:
    """The first of those that rank best. A single one is not ranked, since that would measure it."""
    first, *others = candidates
    return min(first, *others, key=attrgetter("rank")) if others else first
