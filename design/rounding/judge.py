"""Whether a rounded graph is good enough, and which of two is better.

Every proposal of every `Rounder` is judged here, by the dense evaluation. It must be stable and keep the
spec's requirements, the kind's `Leeway` and the `SideErrors`.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..evaluation.evaluation import Evaluation
from ..graph.graph import Graph
from ..kinds import FilterKeys
from ..kinds.leeway import Leeway
from ..measure.distance import response_distance
from ..methods.sections.placement import negligible
from ..targets import Array, PhaseTarget, SectionTarget
from .discrete import keeps_equalities
from .side_errors import ALLOWANCE, NOISE, SideErrors

__all__ = ["Candidate", "Judge"]

FLATNESS_PRICE = 2.0
"""At a given word length, exact flatness is kept unless it takes more than this times the error."""
PLAIN_DISTANCE = 0.01
"""A response that has moved this far is plainly another one: by 0.09 dB, 0.6 degrees, or a leak at -40 dB."""
PLAIN_GROWTH = 2.0
"""So is one whose error has grown by this factor, which is 6 dB of a stopband."""
SCREENED_CODES = (128, 2048)
"""Tables must pass at about this many tuning codes before they are tried at all of them."""
END_CODES = 32
"""Every screen has this many codes at each end. The first suffer most from a short word, and the last from
a polynomial of low degree."""


class Judge:
    """The limits on the roundings of one graph. Calling it with a rounded graph gives a `Candidate`."""

    def __init__(self, keys: FilterKeys, graph: Graph, leeway: Leeway) -> None:
        self.keys = keys
        self.graph = graph
        self.leeway = leeway
        self.before = Evaluation.of_graph(keys, graph)
        self._candidates: dict[Hashable, Candidate] = {}

    def __call__(self, graph: Graph) -> "Candidate":
        # Several rounders and word lengths can arrive at the same weights, which are measured only once.
        weights = (graph.allpasses, *graph.tables.values())
        return self._candidates.setdefault(weights, Candidate(self, graph))

    @cached_property
    def phase_targets(self) -> tuple[PhaseTarget, ...]:
        return self.keys.phase_targets(self.graph)

    @cached_property
    def section_targets(self) -> tuple[SectionTarget, ...]:
        return self.keys.section_targets(self.graph)

    @cached_property
    def side_errors(self) -> SideErrors:
        errors = SideErrors(self.graph, self.before)
        if self.phase_targets:
            errors.keep_fit(self.phase_targets, self.keys.method)
        if self.leeway.drift:
            for target in self.section_targets:
                errors.keep_curve(target, self.leeway.drift)
        return errors

    @cached_property
    def error_limit(self) -> float:
        """The largest error after rounding. It is infinite where a requirement limits the error already."""
        if self.leeway.error:
            return self.leeway.error
        if not self.section_targets:
            return math.inf
        error = self.before.error
        target = self.section_targets[0]
        if self.leeway.is_one_step:
            return error + ALLOWANCE * max(error, target.tolerance or 0.0) + NOISE
        if target.tolerance or (self.graph.factored and self.keys.has_requirement):
            return math.inf
        limit = (1 + ALLOWANCE) * error + NOISE
        if self.graph.factored and target.free_delay and not target.keep_shape:
            # The placement of sections stops at this error, since less would only lengthen the words.
            return max(limit, negligible(target))
        return limit

    @cached_property
    def equalities(self) -> list[tuple[Array, Array]]:
        """For each all-pass, the equations that keep the zeros exact. A cascade's would not be linear."""
        if not self.leeway.zeros or self.graph.factored:
            return []
        return [target.equalities for target in self.phase_targets if target.equalities is not None]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A rounded graph and how it stands. Each figure is measured when it is first asked for."""

    judge: Judge
    graph: Graph

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation.of_graph(self.judge.keys, self.graph)

    @cached_property
    def is_allowed(self) -> bool:
        """Whether it is stable, with its poles within `max_pole_radius`."""
        limit = self.judge.keys.max_pole_radius
        return self.evaluation.stable and (limit is None or self.evaluation.max_pole_radius <= limit)

    @property
    def misses_requirement(self) -> bool:
        """A filter that must stay itself is not asked to meet what it missed before it was rounded."""
        is_excused = self.judge.leeway.is_one_step and not self.judge.before.passed
        return not (is_excused or self.evaluation.passed)

    @cached_property
    def distance(self) -> float:
        """How far the response has moved from the unrounded one."""
        return response_distance(self.graph, self.judge.graph)

    @cached_property
    def load(self) -> float:
        """The largest share of a limit that it uses: of the error's growth, the distance or a side error."""
        judge = self.judge
        room = max(judge.error_limit - judge.before.error, NOISE)
        growth = (self.evaluation.error - judge.before.error) / room
        distance = self.distance / judge.leeway.distance if judge.leeway.distance else 0.0
        return max(growth, distance, judge.side_errors.load(self.graph, self.evaluation))

    @cached_property
    def meets(self) -> bool:
        """Whether it is allowed, meets the requirements and is within every limit."""
        if any(screen.error > self.judge.error_limit for screen in self._screens()):
            return False
        if not self.is_allowed or self.misses_requirement:
            return False
        return self.evaluation.error <= self.judge.error_limit and self.load <= 1

    def _screens(self) -> Iterator[Evaluation]:
        """For tables with many codes, evaluations at some of them, which refuse most candidates quickly."""
        mus = self.graph.tunings if self.graph.tables else np.zeros(1)
        for count in SCREENED_CODES:
            if (stride := len(mus) // count | 1) > 1:
                some = np.union1d(mus[::stride], np.append(mus[:END_CODES], mus[-END_CODES:]))
                rows = [allpass.denominator(some) for allpass in self.graph.allpasses]
                yield Evaluation.of_graph(self.judge.keys, self.graph, (some, rows))

    @cached_property
    def is_flat(self) -> bool:
        """Whether it keeps the judge's `equalities` at a bearable price. It does if there are none."""
        if not self.judge.equalities:
            return True
        pairs = zip(self.judge.equalities, self.graph.allpasses, strict=True)
        if not all(keeps_equalities(each, allpass.matrix.ravel()) for each, allpass in pairs):
            return False
        is_bearable = self.meets or self.evaluation.error <= FLATNESS_PRICE * self.judge.before.error
        return is_bearable and self.evaluation.passed

    @property
    def is_enough(self) -> bool:
        """Whether no longer word is needed."""
        return self.is_flat and self.meets

    def keeps_leeway(self, *, is_length_given: bool) -> bool:
        """Whether there is no need to try the kind's next leeway."""
        judge = self.judge
        if not judge.leeway.zeros:
            return self.meets
        has_zeros = self.is_flat and judge.keys.exact_zeros(self.graph) >= judge.leeway.zeros
        return has_zeros and (is_length_given or self.meets)

    @cached_property
    def departure(self) -> float:
        """How far a filter that must stay itself has moved, if that is further than it may. Otherwise 0."""
        if limit := self.judge.keys.error_limit:
            # The error of a pair that was split from the user's own filter is its distance from that filter.
            return self.evaluation.error if self.evaluation.error > limit else 0.0
        limit = self.judge.leeway.distance
        return self.distance if limit and self.distance > limit else 0.0

    @property
    def is_another_filter(self) -> bool:
        """Whether its `departure` is so large that anyone would call it another filter."""
        before = self.judge.before
        if "attenuation_db" in before.figures:
            lost_db = before.figures["attenuation_db"] - self.evaluation.figures["attenuation_db"]
            is_worse = lost_db > 20 * math.log10(PLAIN_GROWTH)
        else:
            is_worse = self.evaluation.error > PLAIN_GROWTH * before.error
        return is_worse or self.departure > PLAIN_DISTANCE

    @property
    def rank(self) -> tuple[float, ...]:
        """The lower the better. The last word goes to the error, or to the distance if that is limited."""
        if not self.is_allowed:
            return (math.inf,)
        failures = (self.misses_requirement, not self.is_flat, not self.meets)
        if (limit := self.judge.leeway.distance) is None:
            return (*failures, self.evaluation.error)
        # A filter that must stay itself is not improved on, so all that are within the limits rank alike.
        return failures if self.meets else (*failures, max(self.distance, limit), self.load)
