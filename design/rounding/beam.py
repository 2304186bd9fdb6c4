"""Beam searches for the dyadic coefficients of a design in sections.

The coefficients are fixed one at a time, the most confined first. After each, the rest are optimised again,
so that they make up for it. Only the most promising partial solutions, the beam, go on to the next one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ..graph.graph import Graph
from ..limits import MAX_COEFFICIENT_BITS
from ..methods.sections.errors import SectionErrors
from ..methods.sections.steps import Steps
from ..targets import Array, SectionTarget
from .digits import digit_counts
from .judge import Candidate, Judge
from .rounder import NOTHING_TO_GAIN, Proposal, Rounder, bits_for
from .up_or_down import up_or_down

__all__ = ["Beam", "BeamRounder"]

WIDEST = 64
WORK = 2_000_000
"""The beam's width times the grid's points times the unknowns squared: a few tenths of a second."""
MOST_UNKNOWNS = 96
"""Above this, even a beam of one is too slow, and each coefficient is only rounded up or down."""
DIGITS_A_BIT = 0.3
"""What halving a coefficient's interval adds to the signed digits of the cheapest number in it."""
CHOICES = 8
"""The search for few digits tries this many multiples of each power of two around a coefficient."""
MARGINS = (0.002, 0.03)
"""Shares of the error limit that the search for few digits leaves for the peaks that its grid misses."""
MORE_BITS = (0, 1, 2, 4)
"""With shift-and-add multipliers, these many bits above the fewest are tried for fewer digits."""
GUESSED_ROOM = 4.0
"""The first word length is that at which plain rounding would use this many times the error's room."""


class BeamRounder(Rounder):
    """The rounder for cascades, whose errors are far from linear in the coefficients."""

    spends_spare_bits = True

    @staticmethod
    def applies_to(judge: Judge) -> bool:
        return not judge.graph.weights and judge.graph.factored and bool(judge.section_targets)

    def _beam(self, graph: Graph, target: SectionTarget) -> "Beam":
        errors = SectionErrors(graph, target, self.judge.keys.max_pole_radius)
        return Beam(errors, keep_shape=target.keep_shape)

    @cached_property
    def _beams(self) -> list[tuple["Beam", SectionTarget]]:
        return [(self._beam(self.judge.graph, target), target) for target in self.judge.section_targets]

    def _searched(self, search: Callable[["Beam", SectionTarget], Array]) -> Iterator[Graph]:
        """The graph with the first x that `search` gives for each target, unless it has none for one."""
        keys = self.judge.keys
        graph = self.judge.graph
        for index, (beam, target) in enumerate(self._beams):
            if graph.changes_rate and index:
                # What a stage of a chain must do depends on how those before it were rounded.
                target = keys.section_targets(graph)[index]
                beam = self._beam(graph, target)
            if not len(rows := search(beam, target)):
                return
            graph = graph.with_allpasses(beam.errors.allpasses(rows[0], graph.allpasses))
        yield keys.with_allpasses(self.judge.graph, graph.allpasses)

    @cached_property
    def finest(self) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        return bits_for(beam.noise / max(NOTHING_TO_GAIN * beam.error, 1e-13) for beam, _ in self._beams)

    def lengths(self) -> range:
        ratios = []
        for beam, target in self._beams:
            room = min(target.tolerance or math.inf, self.judge.error_limit) - beam.error
            ratios.append(beam.noise / max(GUESSED_ROOM * room, 1e-13))
        return range(bits_for(ratios), MAX_COEFFICIENT_BITS + 1)

    def proposals(self, bits: int) -> Iterator[Graph]:
        return self._searched(lambda beam, _: beam.lowest_error(bits))

    def cheap_lengths(self, given: int | None, fewest_bits: Callable[[], int]) -> Sequence[int]:
        """With shifts and adders it is digits that cost, and more bits can mean fewer of them."""
        if self.hardware.multipliers != "shift-add":
            return super().cheap_lengths(given, fewest_bits)
        fewest = fewest_bits()
        return sorted({min(fewest + more, given or MAX_COEFFICIENT_BITS) for more in MORE_BITS})

    def cheaper(self, best: Candidate, lengths: Sequence[int]) -> Iterator[Iterator[Proposal]]:
        """The fewest signed digits that meet the requirement, at each word length."""
        if best.meets and self.judge.keys.has_requirement and not self.judge.leeway.error:
            yield from map(self._with_few_digits, lengths)

    def _with_few_digits(self, bits: int) -> Iterator[Proposal]:
        def search(margin: float, beam: Beam, target: SectionTarget) -> Array:
            rows = beam.fewest_digits(bits, (target.tolerance or 0.0) * (1 - margin))
            return rows if len(rows) else beam.lowest_error(bits)

        for margin in MARGINS:
            yield from (Proposal(graph, bits) for graph in self._searched(partial(search, margin)))


class Beam:
    """Each search gives rows of x for `errors`, the best first. `keep_shape` only rounds up or down."""

    def __init__(self, errors: SectionErrors, *, keep_shape: bool, least_width: int = 2) -> None:
        self.errors = errors
        self._keep_shape = keep_shape or errors.count > MOST_UNKNOWNS
        values, slopes = errors(errors.start[None])
        self._values = values[0]
        self._slopes = slopes[0]
        self.error = float(np.abs(values).max())
        """Before quantisation."""
        self.noise = float(np.linalg.norm(self._slopes[:, : errors.count], axis=1).max()) / np.sqrt(12)
        """About what plain rounding to whole numbers would add to it, if the errors were linear."""
        self._width = int(np.clip(WORK // max(slopes.size * errors.count, 1), least_width, WIDEST))

    def lowest_error(self, bits: int) -> Array:
        """Coefficients of `bits` fraction bits with the least peak error."""
        with np.errstate(all="ignore"):
            found = self._up_or_down(bits)
            if not self._keep_shape:
                found = np.vstack([found, self._nearest(bits)])
            peaks = self.errors.peaks(found)
            found = found[np.argsort(peaks, kind="stable")[: min(8, np.isfinite(peaks).sum())]]
            return (
                found[np.argsort(self.errors.peaks(found, fine=True), kind="stable")] if len(found) else found
            )

    def fewest_digits(self, bits: int, limit: float, allowed: float | None = None) -> Array:
        """Coefficients of `bits` fraction bits with the fewest signed digits and no error above `limit`.

        Between the points of the search's grid, the error may reach `allowed` instead.
        """
        with np.errstate(all="ignore"):
            found = self._up_or_down(bits) if self._keep_shape else self._cheapest(bits, limit)
            if not len(found):
                return found
            peaks = self.errors.peaks(found, fine=True)
        digits = _digits(found[:, : self.errors.count], bits).sum(axis=1)
        return found[[index for index in np.lexsort((peaks, digits)) if peaks[index] <= (allowed or limit)]]

    def _up_or_down(self, bits: int) -> Array:
        """The linear model's best corners of the cell around the design, the most sensitive side first."""
        slopes = self._slopes[:, : self.errors.count]
        return up_or_down(self.errors.start, self._values, slopes, bits, WIDEST)

    def _fixed(
        self, steps: Steps, x: Array, free: int, parents: NDArray[np.intp], values: Array
    ) -> tuple[Array, Array]:
        """The children in which the last free unknown has these values, optimised again; and their peaks."""
        children = x[parents]
        children[:, steps.order[free - 1]] = values
        if free == 1:
            return children, self.errors.peaks(children)
        children = steps.towards(children, self.errors(x)[0][parents], free - 1, 2)
        room = max(1 - self.error / steps.scale, 1e-4)
        return steps.lower(children, free - 1, 0.02 * room)

    def _frees(self) -> range:
        size = len(self.errors.start)
        return range(size, size - self.errors.count, -1)

    def _nearest(self, bits: int) -> Array:
        x = self.errors.start[None]
        steps = Steps(self.errors, x[0], self.error + self.noise / 2.0**bits / 4)
        width = max(self._width // 2, 2)
        for free in self._frees():
            count = max(3 * width // len(x), 3)
            centres = x[:, steps.order[free - 1]] * 2.0**bits
            values = np.rint(centres)[:, None] + np.arange(count) - count // 2
            x, peaks = self._fixed(
                steps, x, free, np.repeat(np.arange(len(x)), count), values.ravel() / 2.0**bits
            )
            x = x[np.argsort(peaks, kind="stable")[: min(width, np.isfinite(peaks).sum())]]
            if not len(x):
                break
        return x

    def _cheapest(self, bits: int, limit: float) -> Array:
        x = self.errors.start[None]
        peaks = np.array([self.error])
        spent = np.zeros(1)
        if self.error >= limit:
            return x[:0]
        steps = Steps(self.errors, x[0], limit)
        for free in self._frees():
            centres = x[:, steps.order[free - 1], None]
            fall, rise = (end[:, None] for end in steps.span(x, free, 0.01 * (1 - self.error / limit)))
            values = _round_numbers(centres, rise - fall, bits)
            # The peak is about convex in the coefficient, so it is below the line to the interval's end.
            used = np.abs((values - centres) / np.where(values < centres, fall, rise))
            room = (1 - peaks[:, None] / limit) * (1 - used**2)
            digits = spent[:, None] + _digits(values, bits)
            left = free - 1 - len(x[0]) + self.errors.count
            tried = _cheapest_of(digits.ravel(), room.ravel(), left, 2 * self._width)
            if not len(tried):
                return x[:0]
            x, peaks = self._fixed(steps, x, free, tried // values.shape[1], values.ravel()[tried])
            spent = digits.ravel()[tried]
            kept = _cheapest_of(spent, 1 - peaks / limit, left, self._width if left else len(x))
            x, peaks, spent = x[kept], peaks[kept], spent[kept]
            if not len(x):
                break
        return x


def _digits(values: Array, bits: int) -> NDArray[np.int64]:
    return digit_counts(np.rint(np.nan_to_num(values) * 2.0**bits).astype(np.int64))


def _round_numbers(centres: Array, widths: Array, bits: int) -> Array:
    """For each centre, multiples of the few powers of two about its interval's width. Repeats are NaN."""
    coarsest = np.ceil(np.log2(np.maximum(widths, 2.0**-bits)))
    units = 2.0 ** np.maximum(coarsest - np.arange(2, 6), -bits)[..., None]
    values = (np.floor(centres[..., None] / units) + np.arange(CHOICES) + 1 - CHOICES // 2) * units
    values = np.sort(values.reshape(len(centres), -1), axis=1)
    return np.where(np.diff(values, prepend=np.inf) != 0, values, np.nan)


def _cheapest_of(digits: Array, room: Array, left: int, count: int) -> NDArray[np.intp]:
    """Those with the fewest digits so far, plus an estimate of what less room adds to the `left` others."""
    possible = np.flatnonzero(room > 0)
    cost = digits[possible] - (DIGITS_A_BIT * left + 0.01) * np.log2(room[possible])
    return possible[np.argsort(cost, kind="stable")[:count]]
