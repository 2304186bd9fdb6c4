"""The word lengths of a filter that must stay itself, because the user or a closed form gave it.

An optimiser's filter is only a means to its target, and any other that meets the target is as good. These
filters are not: a few bits can give one that is nearer to the target, and quite another filter. So each
coefficient is only rounded up or down, and the result is judged by its distance from the unrounded response.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, with_graph
from ..kinds import keys_of
from ..limits import MAX_COEFFICIENT_BITS
from ..measure.distance import response_distance
from ..progress import Progress
from .nearest import NearestBranch
from .sections import SectionWords
from .side_errors import ALLOWANCE, NOISE
from .word_lengths import WordLengths, rounded

__all__ = ["Kept", "KeptWords"]

HOPELESS_LOAD = 32.0
"""If plain rounding is this many times over a limit, no choice of up or down will bring it within."""


@dataclass(frozen=True, eq=False)
class Kept:
    """A quantised design, and how near it is to the unrounded one."""

    design: Design
    evaluation: Evaluation
    allowed: bool
    """Stable, with its poles within `max_pole_radius`."""
    distance: float
    load: float
    """The largest share of a limit that it uses: of the distance, the error's growth and the side errors."""


class KeptWords:
    """Finds and remembers the nearest design of each word length.

    `search` is the design's search for its target. It has the choice of up or down that best keeps a
    requirement, and a stable last resort.
    """

    def __init__(
        self, design: Design, limit: float, search: WordLengths | SectionWords, progress: Progress
    ) -> None:
        self._design = design
        self._limit = limit
        self._search = search
        self._progress = progress
        self._keys = keys_of(design)
        self._before = evaluate(design)
        tolerance = self._keys.section_targets(design.graph)[0].tolerance or 0.0
        self._growth = ALLOWANCE * max(self._before.error, tolerance) + NOISE
        self._plain: dict[int, Kept] = {}
        self._best: dict[int, Kept] = {}

    @cached_property
    def _branches(self) -> list[NearestBranch]:
        branches = (branch for stage in self._design.stages for branch in stage if branch.sections)
        return [NearestBranch(branch, self._design.tune_range) for branch in branches]

    def _judged(self, design: Design) -> Kept:
        evaluation = evaluate(design)
        radius = self._keys.max_pole_radius
        if not evaluation.stable or (radius is not None and evaluation.max_pole_radius > radius):
            return Kept(design, evaluation, False, math.inf, math.inf)
        distance = response_distance(design.graph, self._design.graph)
        growth = (evaluation.error - self._before.error) / self._growth
        load = max(distance / self._limit, growth, self._search.side_load(design, evaluation))
        return Kept(design, evaluation, True, distance, load)

    def _rounded(self, bits: int) -> Kept:
        if bits not in self._plain:
            allpasses = [rounded(allpass, bits) for allpass in self._design.allpasses]
            self._plain[bits] = self._judged(
                with_graph(self._design, self._keys.with_allpasses(self._design.graph, allpasses))
            )
        return self._plain[bits]

    def _misses(self, found: Kept) -> bool:
        """Whether it loses a requirement that the unrounded design meets."""
        return self._before.passed and not found.evaluation.passed

    def _is_enough(self, found: Kept) -> bool:
        return found.load <= 1 and not self._misses(found)

    def _rank(self, found: Kept) -> tuple[bool, bool, float, float]:
        return not found.allowed, self._misses(found), max(found.distance, self._limit), found.load

    def best(self, bits: int) -> Kept:
        """Plain rounding if that is within every limit; else the nearest that meets the requirements."""
        if bits in self._best:
            return self._best[bits]
        self._progress(f"quantising to {bits} bits")
        found = [self._rounded(bits)]
        if not self._is_enough(found[0]):
            allpasses = [section for branch in self._branches for section in branch.sections(bits)]
            found.append(
                self._judged(
                    with_graph(self._design, self._keys.with_allpasses(self._design.graph, allpasses))
                )
            )
        if not self._is_enough(found[-1]):
            found += map(self._judged, self._search.designs(bits))
        self._best[bits] = min(found, key=self._rank)
        return self._best[bits]

    def cheapest(self, bits: int) -> Kept:
        """There are no digits to save, since no coefficient may move by more than one step."""
        return self.best(bits)

    def fewest_bits(self) -> int:
        """The shortest word that is exact, if there is one; else the shortest within every limit."""
        lengths = range(1, MAX_COEFFICIENT_BITS + 1)
        for bits in lengths:
            if self._largest_change(bits) == 0:
                return bits
        for bits in lengths:
            # The response moves about as far as a coefficient does, or further.
            if self._largest_change(bits) > HOPELESS_LOAD * self._limit:
                continue
            plain = self._rounded(bits)
            if (plain.load < HOPELESS_LOAD or not plain.allowed) and self._is_enough(self.best(bits)):
                return bits
        return MAX_COEFFICIENT_BITS

    def _largest_change(self, bits: int) -> float:
        """The most by which plain rounding changes an a_n(mu) through one c_pn."""
        reach = max(map(abs, self._design.tune_range))
        return max(
            np.abs((rounded(each, bits).matrix - each.matrix).T * reach ** np.arange(each.degree + 1)).max()
            for each in self._design.allpasses
        )
