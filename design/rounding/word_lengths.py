"""The best coefficients of each word length. Shorter words compete too, so more bits do no worse."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, with_graph
from ..graph.allpass import AllPass
from ..kinds import keys_of
from ..kinds.base import FilterKeys
from ..limits import MAX_COEFFICIENT_BITS
from ..methods.poles import within
from ..progress import Progress
from ..targets import PhaseTarget
from .discrete import Discrete
from .side_errors import ALLOWANCE, NOISE, SideErrors

__all__ = ["ALLOWANCE", "Candidate", "WordLengths", "has_spare_ripple", "rounded"]

_MARGIN = 0.002
"""The share of the error limit that the search for fewer digits leaves to the rounded tuning weights."""
_FLATNESS_PRICE = 2.0
"""At a given word length, exact flatness is kept unless it takes more than this times the error."""
_FLATNESS_BITS = 16
"""The most bits that are added to keep it."""
_NOT_MINIMAX = ("least-squares", "reweighted", "thiran")


def rounded(allpass: AllPass, bits: int, shrink: float = 1.0) -> AllPass:
    """Each c_pn at its nearest multiple of 2^-bits, after the poles are multiplied by `shrink`."""
    c = allpass.matrix * shrink ** np.arange(1, allpass.order + 1)
    nearest = AllPass.from_array(np.rint(c * 2.0**bits) / 2.0**bits, rotation=allpass.rotation)
    return replace(nearest, form=allpass.form)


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
    """Allowed, and meets the requirements and the allowances."""
    flat: bool
    """Keeps the target's equalities exactly, and meets the requirements at a bearable price."""
    side_load: float
    """The worst of the `SideErrors` as a share of its limit."""


class WordLengths:
    """Finds and remembers the candidates of each word length."""

    def __init__(self, design: Design, progress: Progress) -> None:
        self._design, self._progress = design, progress
        self._keys = keys = keys_of(design)
        self._given = keys.coefficients is not None
        # A free search would turn the user's own filter, or a least-squares one, into a minimax one.
        self._stays_near = self._given or keys.method in _NOT_MINIMAX
        self._targets = [
            replace(target, free=allpass.matrix != 0, equalities=None if self._given else target.equalities)
            for target, allpass in zip(keys.problem_for(design.graph).targets, design.allpasses, strict=True)
        ]
        before = evaluate(design)
        self._error = before.error
        self._allowance = (1 + ALLOWANCE) * self._error + NOISE
        self._tolerance = self._targets[0].tolerance
        self._goal = max(self._tolerance, self._error) if self._tolerance else self._allowance
        self._sides = SideErrors(design, before, self._targets, keys.method)
        self._targets = list(map(self._sides.limited, self._targets))
        self._levels: dict[int, list[Candidate]] = {}

    def _searches(self, targets: Sequence[PhaseTarget], *, stay_near: bool) -> list[Discrete]:
        if not all(target.free.any() for target in targets):
            return []
        pairs = zip(targets, self._design.allpasses, strict=True)
        return [Discrete(target, allpass, self._goal, stay_near=stay_near) for target, allpass in pairs]

    @cached_property
    def _main(self) -> list[Discrete]:
        return self._searches(self._targets, stay_near=self._stays_near)

    @cached_property
    def _nearly_flat(self) -> list[Discrete]:
        """Rounding up or down, for word lengths at which no coefficients keep the equalities exactly."""
        loosened = [replace(each, equalities=None) for each in self._targets if each.equalities is not None]
        return self._searches(loosened, stay_near=True) if loosened else []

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
        design = with_graph(self._design, self._keys.with_allpasses(self._design.graph, tuple(allpasses)))
        evaluation, limit = evaluate(design), self._keys.max_pole_radius
        allowed = evaluation.stable and (limit is None or evaluation.max_pole_radius <= limit)
        meets = (
            allowed and evaluation.passed and (bool(self._tolerance) or evaluation.error <= self._allowance)
        )
        side_load = self.side_load(design, evaluation)
        meets = meets and side_load <= 1
        bearable = evaluation.passed and (meets or evaluation.error <= _FLATNESS_PRICE * self._error)
        flat = (bearable if self._nearly_flat else meets) and all(
            map(Discrete.keeps_equalities, self._main, design.allpasses)
        )
        return Candidate(design, evaluation, allowed, meets, flat, side_load)

    def _level(self, bits: int) -> list[Candidate]:
        if bits in self._levels:
            return self._levels[bits]
        self._progress(f"quantising to {bits} bits")
        found = [self._candidate(rounded(allpass, bits) for allpass in self._design.allpasses)]
        if bits <= self._finest or not found[0].allowed or (self._nearly_flat and not found[0].flat):
            for searches in (self._main, self._nearly_flat):
                best = [allpass for search in searches if (allpass := search.best(bits))]
                if len(best) == len(self._targets):
                    found.append(self._candidate(best))
        if not any(candidate.allowed for candidate in found):
            found.append(self._shrunk(bits))
        self._levels[bits] = found
        return found

    def designs(self, bits: int) -> list[Design]:
        """What the search finds at exactly this word length. At least one of them is stable."""
        return [candidate.design for candidate in self._level(bits)]

    def side_load(self, design: Design, evaluation: Evaluation) -> float:
        """The worst of the `SideErrors` as a share of its limit."""
        return self._sides.load(design, evaluation)

    def _shrunk(self, bits: int) -> Candidate:
        """Rounding, with the poles first drawn in just enough. The last resort is a pure delay."""
        radius = self._keys.max_pole_radius or 1.0
        for shrink in 1 - 2.0 ** -np.arange(bits + 3, 0, -0.5):
            allpasses = [rounded(allpass, bits, shrink) for allpass in self._design.allpasses]
            likely = all(within(allpass, self._design.tune_range, radius) for allpass in allpasses)
            if likely and (candidate := self._candidate(allpasses)).allowed:
                return candidate
        return self._candidate(rounded(allpass, bits, 0.0) for allpass in self._design.allpasses)

    def _rank(self, candidate: Candidate) -> tuple[bool, bool, bool, bool, float]:
        # A fitted filter is not improved on: of those that meet the spec, the longest word comes first.
        error = 0.0 if self._stays_near and candidate.meets else candidate.evaluation.error
        if self._keys.method in _NOT_MINIMAX and not candidate.meets:
            error = max(error, candidate.side_load * self._goal)
        failed = not (candidate.allowed and candidate.evaluation.passed)
        return not candidate.allowed, failed, not candidate.flat, not candidate.meets, error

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

    def _shortlisted(self, bits: int) -> Candidate:
        """Like `best`, but without searching shorter words, whose lattices a free search covers anyway."""
        if self._stays_near or self._nearly_flat:
            return self.best(bits)
        self._level(bits)
        found = (each for fewer, level in self._levels.items() if fewer <= bits for each in level)
        return min(found, key=self._rank)

    def fewest_bits(self) -> int:
        """The shortest word that meets the spec: with exact equalities, if some word can keep them."""
        guess = self._bits_for([1.5 * (1 - search.score) for search in self._main])
        if self._targets[0].equalities is not None:
            for bits in range(guess, min(guess + _FLATNESS_BITS, MAX_COEFFICIENT_BITS) + 1):
                if any(candidate.flat and candidate.meets for candidate in self._level(bits)):
                    while bits > 1 and (shorter := self.best(bits - 1)).flat and shorter.meets:
                        bits -= 1
                    return bits
        bits = guess
        while bits < MAX_COEFFICIENT_BITS and not any(candidate.meets for candidate in self._level(bits)):
            bits += 1
        while bits > 1 and self._shortlisted(bits - 1).meets:
            bits -= 1
        return bits

    def cheapest(self, bits: int) -> Candidate:
        """The fewest signed digits that meet the requirement and are no worse than rounding."""
        best = self._shortlisted(bits)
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
