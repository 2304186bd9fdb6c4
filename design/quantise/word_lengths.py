"""A design at each word length. A shorter word is also a longer one, so more bits never do worse."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..evaluate.evaluation import Evaluation, evaluate
from ..filter.design import AllPass, Design
from ..kinds import keys_of
from ..kinds.base import FilterKeys
from ..limits import MAX_COEFFICIENT_BITS
from ..methods.poles import within
from ..progress import Progress
from .discrete import Discrete

__all__ = ["ALLOWANCE", "Candidate", "WordLengths", "has_spare_ripple", "rounded"]

ALLOWANCE = 0.01
"""The share that quantisation may add to an error on which the spec sets no limit."""
_NOISE = 1e-11
"""Differences of error below this are within the reach of floating-point rounding."""
_MARGIN = 0.002
"""The share of the error limit that the search for fewer digits leaves to the rounded tuning weights."""


def rounded(allpass: AllPass, bits: int, shrink: float = 1.0) -> AllPass:
    """Each c_pn at its nearest multiple of 2^-bits, after the poles are multiplied by `shrink`."""
    c = allpass.matrix * shrink ** np.arange(1, allpass.order + 1)
    return AllPass.from_array(np.rint(c * 2.0**bits) / 2.0**bits, rotation=allpass.rotation)


def has_spare_ripple(keys: FilterKeys) -> bool:
    """Whether the spec gives a size and `ripple_db` alone, and so wants all the attenuation left."""
    table = keys.model_dump(include={"ripple_db", "attenuation_db", "weights"}, exclude_none=True)
    sized = keys.order is not None and keys.degree is not None
    return sized and not keys.coefficients and table.keys() == {"ripple_db"}


@dataclass(frozen=True, eq=False)
class Candidate:
    """A quantised design, and how it stands."""

    design: Design
    evaluation: Evaluation
    allowed: bool
    """Stable, with its poles within `max_pole_radius`."""
    meets: bool
    """Allowed, and meets the requirements and the allowance."""
    flat: bool
    """Meets them, and keeps the target's equalities exactly."""


class WordLengths:
    """Finds and remembers the candidates of each word length."""

    def __init__(self, design: Design, progress: Progress) -> None:
        self._design, self._progress = design, progress
        self._keys = keys = keys_of(design)
        self._given = keys.coefficients is not None
        self._targets = [
            replace(target, free=allpass.matrix != 0, equalities=None if self._given else target.equalities)
            for target, allpass in zip(keys.problem_for(design).targets, design.allpasses, strict=True)
        ]
        self._error = evaluate(design).error
        self._allowance = (1 + ALLOWANCE) * self._error + _NOISE
        self._tolerance = self._targets[0].tolerance
        self._levels: dict[int, list[Candidate]] = {}

    def _searches(self, *, corners: bool) -> list[Discrete]:
        if not all(target.free.any() for target in self._targets):
            return []
        goal = max(self._tolerance, self._error) if self._tolerance else self._allowance
        return [
            Discrete(replace(target, equalities=None) if corners else target, allpass, goal, corners=corners)
            for target, allpass in zip(self._targets, self._design.allpasses, strict=True)
        ]

    @cached_property
    def _main(self) -> list[Discrete]:
        # The lattice search would turn the user's own filter, or a least-squares one, into a minimax one.
        return self._searches(corners=self._given or self._keys.method == "least-squares")

    @cached_property
    def _nearly_flat(self) -> list[Discrete]:
        """Few points keep equalities exactly. Those by the optimum keep them as well as rounding does."""
        return self._searches(corners=True) if self._targets[0].equalities is not None else []

    def _bits_for(self, excess: Sequence[float]) -> int:
        """About where quantisation adds this much to the score of each all-pass."""
        ratios = [search.noise / max(room, 1e-12) for search, room in zip(self._main, excess, strict=True)]
        return int(np.clip(math.ceil(math.log2(max([1.0, *ratios]))), 1, MAX_COEFFICIENT_BITS))

    @cached_property
    def _finest(self) -> int:
        """Beyond this word length, a search has nothing more to gain."""
        return self._bits_for(
            [2e-5 * min(search.score, max(1 - search.score, 0.01)) for search in self._main]
        )

    def _candidate(self, allpasses: Iterable[AllPass]) -> Candidate:
        design = self._keys.with_allpasses(self._design, tuple(allpasses))
        evaluation, limit = evaluate(design), self._keys.max_pole_radius
        allowed = evaluation.stable and (limit is None or evaluation.max_pole_radius <= limit)
        meets = (
            allowed and evaluation.passed and (bool(self._tolerance) or evaluation.error <= self._allowance)
        )
        flat = meets and all(map(Discrete.keeps_equalities, self._main, design.allpasses))
        return Candidate(design, evaluation, allowed, meets, flat)

    def _level(self, bits: int) -> list[Candidate]:
        if bits in self._levels:
            return self._levels[bits]
        self._progress(f"quantising to {bits} bits")
        found = [self._candidate(rounded(allpass, bits) for allpass in self._design.allpasses)]
        if bits <= self._finest or not found[0].allowed:
            for searches in (self._main, self._nearly_flat):
                best = [allpass for search in searches if (allpass := search.best(bits))]
                if len(best) == len(self._targets):
                    found.append(self._candidate(best))
        if not any(candidate.allowed for candidate in found):
            found.append(self._shrunk(bits))
        self._levels[bits] = found
        return found

    def _shrunk(self, bits: int) -> Candidate:
        """Rounding, with the poles first drawn in just enough. The last resort is a pure delay."""
        radius = self._keys.max_pole_radius or 1.0
        for shrink in 1 - 2.0 ** -np.arange(bits + 3, 0, -0.5):
            allpasses = [rounded(allpass, bits, shrink) for allpass in self._design.allpasses]
            likely = all(within(allpass, self._design.tune_range, radius) for allpass in allpasses)
            if likely and (candidate := self._candidate(allpasses)).allowed:
                return candidate
        return self._candidate(rounded(allpass, bits, 0.0) for allpass in self._design.allpasses)

    def _rank(self, candidate: Candidate) -> tuple[bool, bool, bool, float]:
        # The user's own filter is not improved on: of those within the allowance, the closest comes first.
        error = max(candidate.evaluation.error, self._allowance if self._given else 0.0)
        return not candidate.allowed, not candidate.meets, not candidate.flat, error

    def best(self, bits: int) -> Candidate:
        """The best candidate of this word length or a shorter one."""
        best = min(self._level(bits), key=self._rank)
        for fewer in range(bits - 1, 0, -1):
            level = self._level(fewer)
            best = min([best, *level], key=self._rank)
            # Each bit less about doubles the excess, and coarser lattices are part of this one.
            excess = min(each.evaluation.error for each in level if each.allowed) - self._error
            if (
                fewer < self._finest
                and excess > 3 * abs(best.evaluation.error - self._error) + 1e-4 * self._error
            ):
                break
        return best

    def fewest_bits(self) -> int:
        """The shortest word that meets the spec: with exact equalities, if some word can keep them."""
        guess = self._bits_for([1.5 * (1 - search.score) for search in self._main])
        if self._targets[0].equalities is not None:
            for bits in range(guess, min(guess + 8, MAX_COEFFICIENT_BITS) + 1):
                if any(candidate.flat for candidate in self._level(bits)):
                    while bits > 1 and self.best(bits - 1).flat:
                        bits -= 1
                    return bits
        bits = guess
        while bits < MAX_COEFFICIENT_BITS and not any(candidate.meets for candidate in self._level(bits)):
            bits += 1
        while bits > 1 and self.best(bits - 1).meets:
            bits -= 1
        return bits

    def cheapest(self, bits: int) -> Candidate:
        """The fewest signed digits that meet the requirement and are no worse than rounding."""
        best = self.best(bits)
        if not (self._tolerance and best.meets):
            return best
        self._progress(f"looking for fewer signed digits at {bits} bits")
        plain = self._level(bits)[0]
        most = max(plain.evaluation.error, best.evaluation.error) if plain.allowed else math.inf
        ceiling = min(1 - _MARGIN, most / max(self._tolerance, self._error))
        keep_count = self._keys.order is not None and self._keys.degree is not None
        for index, search in enumerate(self._main):
            allpasses = list(best.design.allpasses)
            for allpass in search.cheaper(best.design.allpasses[index], bits, ceiling, keep_count=keep_count):
                allpasses[index] = allpass
                candidate = self._candidate(allpasses)
                if candidate.meets and candidate.flat >= best.flat and candidate.evaluation.error <= most:
                    best = candidate
                    break
        return best
