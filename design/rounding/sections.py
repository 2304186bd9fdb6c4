"""A design in sections at each word length. Shorter words count too, so more bits never do worse."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, with_graph
from ..kinds import keys_of
from ..kinds.base import FilterKeys
from ..limits import MAX_COEFFICIENT_BITS
from ..methods.sections.errors import SectionErrors
from ..methods.sections.placement import negligible
from ..progress import Progress
from ..targets import Array, SectionTarget
from .beam import Beam
from .digits import count_digits
from .side_errors import ALLOWANCE, NOISE, SideErrors

__all__ = ["Found", "SectionWords", "allowed_error", "count_section_adders"]

MARGINS = (0.002, 0.03)
"""Shares of the error limit that the search for few digits leaves for the peaks that its grid misses."""
MORE_BITS = (0, 1, 2, 4)
"""With shift-and-add multipliers, these many bits above the fewest are tried for fewer digits."""
NOTHING_TO_GAIN = 2e-5
"""Once rounding adds less than this share to the error, no search is made."""
MOST_DRIFT = 0.25
"""The share of the error limit by which a Butterworth or Chebyshev filter may leave its family's curve."""


def allowed_error(keys: FilterKeys, exact: float) -> float:
    """The largest error after quantisation, apart from the requirements, if it was `exact` before."""
    return keys.error_limit or (math.inf if keys.has_requirement else (1 + ALLOWANCE) * exact + NOISE)


def count_section_adders(design: Design, bits: int) -> int:
    """With no adder shared: a coefficient takes one for its difference, and one for each signed digit."""
    return count_digits(design, bits) + design.multipliers


@dataclass(frozen=True, eq=False)
class Found:
    """A quantised design whose poles are within the radius limit, and how it stands."""

    design: Design
    evaluation: Evaluation
    meets: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.meets, self.evaluation.error


class SectionWords:
    """Finds and remembers the best design of each word length."""

    def __init__(self, design: Design, progress: Progress) -> None:
        self._design, self._progress, self._keys = design, progress, keys_of(design)
        before = evaluate(design)
        self._error, self._sides = before.error, None
        if getattr(self._keys, "linear_phase", True) and not design.is_chain:
            self._sides = SideErrors(
                design, before, self._keys.problem_for(design.graph).targets, self._keys.method
            )
        self._allowed = allowed_error(self._keys, self._error)
        self._targets = self._keys.section_targets(design.graph)
        if self._targets[0].free_delay and not self._targets[0].keep_shape:
            self._allowed = max(self._allowed, negligible(self._targets[0]))
        self._levels: dict[int, Found] = {}

    def _beam(self, design: Design, target: SectionTarget) -> Beam:
        return Beam(
            SectionErrors(design.graph, target, self._keys.max_pole_radius), keep_shape=target.keep_shape
        )

    @cached_property
    def _beams(self) -> list[Beam]:
        return [self._beam(self._design, target) for target in self._targets]

    def _rounding_bits(self, room: Callable[[Beam, SectionTarget], float]) -> int:
        """About where plain rounding adds this much to the error of each target."""
        pairs = zip(self._beams, self._targets, strict=True)
        ratio = max(beam.noise / max(room(beam, target), 1e-13) for beam, target in pairs)
        return int(np.clip(math.ceil(math.log2(max(ratio, 1.0))), 1, MAX_COEFFICIENT_BITS))

    @cached_property
    def _finest(self) -> int:
        return self._rounding_bits(lambda beam, _: NOTHING_TO_GAIN * beam.error)

    def _found(self, search: Callable[[Beam, SectionTarget], Array]) -> Found | None:
        """The first x that `search` gives for each target. In a chain, each depends on those before."""
        design = self._design
        for index, beam in enumerate(self._beams):
            target = self._targets[index]
            if design.is_chain and index:
                target = self._keys.section_targets(design.graph)[index]
                beam = self._beam(design, target)
            if not len(rows := search(beam, target)):
                return None
            design = replace(design, allpasses=beam.errors.allpasses(rows[0], design.allpasses))
        design = with_graph(self._design, self._keys.with_allpasses(self._design.graph, design.allpasses))
        evaluation, limit = evaluate(design), self._keys.max_pole_radius
        if not evaluation.stable or (limit is not None and evaluation.max_pole_radius > limit):
            return None
        meets = evaluation.passed and evaluation.error <= self._allowed
        return Found(design, evaluation, meets and self.side_load(design, evaluation) <= 1)

    def side_load(self, design: Design, evaluation: Evaluation) -> float:
        """The worst of the `SideErrors`, and of the drift from a family's curve, as a share of its limit."""
        load = self._sides.load(design, evaluation) if self._sides else 0.0
        if design.filter.get("family", "elliptic") != "elliptic":
            for beam, target in zip(self._beams, self._targets, strict=True):
                drift = beam.drift(beam.errors.vector(design.allpasses))
                load = max(load, drift / (MOST_DRIFT * (target.tolerance or beam.error)))
        return load

    def designs(self, bits: int) -> list[Design]:
        """What the search finds at exactly this word length. It is stable."""
        return [self._level(bits).design]

    def _level(self, bits: int) -> Found:
        if bits not in self._levels:
            self._progress(f"quantising to {bits} bits")
            found = [self._found(lambda beam, _: beam.rounded(bits))]
            if bits <= self._finest or not found[0]:
                found.append(self._found(lambda beam, _: beam.lowest_error(bits)))
            # Short words can put a pole on the circle. The last resort is a pure delay.
            shrinks = iter([*(1 - 2.0 ** -np.arange(bits + 3, 0, -0.5)), 0.0])
            while not any(found):
                shrink = next(shrinks)
                found = [self._found(lambda beam, _, shrink=shrink: beam.rounded(bits, shrink))]
            self._levels[bits] = min(filter(None, found), key=lambda each: each.rank)
        return self._levels[bits]

    def best(self, bits: int) -> Found:
        """The least error of this word length or a shorter one."""
        best = self._level(bits)
        for fewer in range(bits - 1, 0, -1):
            level = self._level(fewer)
            best = min(best, level, key=lambda each: each.rank)
            # Each bit less about doubles the excess.
            excess, least = (each.evaluation.error - self._error for each in (level, best))
            if fewer < self._finest and excess > 3 * abs(least) + 1e-4 * self._error:
                break
        return best

    def fewest_bits(self) -> int:
        """The shortest word that meets the spec."""
        bits = self._rounding_bits(
            lambda beam, target: 4 * (min(target.tolerance or math.inf, self._allowed) - beam.error)
        )
        while bits < MAX_COEFFICIENT_BITS and not self._level(bits).meets:
            bits += 1
        while (
            bits > 1
            and self._level(bits).meets
            and (self._level(bits - 1).meets or self.best(bits - 1).meets)
        ):
            bits -= 1
        return bits

    def cheapest(self, bits: int, enough: int | None = None) -> Found:
        """The fewest signed digits that meet the requirement. Without one, the least error.

        If fewer bits are known to be `enough`, their best design is the one to beat.
        """
        best = self.best(min(bits, enough or bits))
        if not (best.meets and self._keys.has_requirement) or self._keys.error_limit:
            return best
        self._progress(f"looking for fewer signed digits at {bits} bits")
        for margin in MARGINS:

            def search(beam: Beam, target: SectionTarget, margin: float = margin) -> Array:
                rows = beam.fewest_digits(bits, (target.tolerance or 0.0) * (1 - margin))
                return rows if len(rows) else beam.lowest_error(bits)

            if (found := self._found(search)) and found.meets:
                return min(best, found, key=lambda each: count_digits(each.design, bits))
        return best

    def fewest_adders(self, most_bits: int | None) -> tuple[Found, int]:
        """`cheapest` at its best word length, and that length. More bits can mean fewer digits."""
        fewest = self.fewest_bits()
        lengths = {min(fewest + more, most_bits or MAX_COEFFICIENT_BITS) for more in MORE_BITS}
        found = [(self.cheapest(bits, fewest), bits) for bits in sorted(lengths)]
        return min(found, key=lambda each: (not each[0].meets, count_section_adders(each[0].design, each[1])))
