"""The solver for a tunable pair in sections.

Elliptic filters show which order is the least that could do. For that and the next few, the lowest degrees
that pass are found, and then pruned.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...kinds.families import TunableSections
from ...methods.sections.tunable import TunablePair, Tuned, fixed_error
from ..prune import thinned
from ..sizes import Patience, Solver
from ..trials import Size, Trial

__all__ = ["TunableSolver"]

_ORDERS = 5
"""How many orders are tried, from the lowest conceivable one."""
_DEGREES = 2
"""How many of each order's degrees that pass are pruned. A higher one often frees more than it adds."""
_EFFORT = 3e5
"""Sizes are pruned, the smallest first, until the cubes of their counts of coefficients add up to this."""
_RIVALS = 6
"""How many of the cheapest filters may be quantised, for short words or for fewer adders."""
_NEAR_MISS, _STALLED = 3, 0.95
"""Where two more degrees leave this share of an error that is within this factor of passing, it is the order
that falls short."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Tuning(Trial):
    """A trial, with its problem and the optimiser's own form of its coefficients."""

    pair: TunablePair
    tuned: Tuned

    @property
    def cost(self) -> tuple[int, int, int, float]:
        return self.tuned.count, self.pair.order, self.pair.degree, self.tuned.error


class TunableSolver(Solver[TunableSections, _Tuning]):
    """A quick trial is judged by the optimiser's coarse grid, and finished on a dense one."""

    share = 0.99

    @property
    def _limit(self) -> float:
        return self.share * self.limit(self.family.tolerance)

    def solve(self, size: Size, *, quick: bool = False) -> _Tuning | None:
        family = self.family
        pair = TunablePair(family.bands, *size, radius=self.keys.max_pole_radius, half_band=family.half_band)
        if not (tuned := pair.first()):
            self.refusal = "found no stable filter that follows the tuning"
            return None
        return self._trial(pair, tuned if quick else pair.polished(tuned))

    def _trial(self, pair: TunablePair, tuned: Tuned) -> _Tuning:
        graph = self.family.graph(pair.stage(tuned))
        tolerance = self.family.tolerance
        return _Tuning(self.keys, graph, tolerance=tolerance, estimate=tuned.error, pair=pair, tuned=tuned)

    def finished(self, trial: _Tuning) -> _Tuning:
        return self._trial(trial.pair, trial.pair.polished(trial.tuned))

    def meets(self, trial: _Tuning) -> bool:
        return trial.tuned.error <= self._limit

    def patience(self, missed: _Tuning, sizes: Sequence[Size]) -> Patience:
        is_near = missed.tuned.error < _NEAR_MISS * self._limit
        return Patience(memory=2, stall=_STALLED) if is_near else Patience()

    def orders(self) -> Sequence[int]:
        return self._conceivable_orders[:_ORDERS]

    @cached_property
    def _conceivable_orders(self) -> Sequence[int]:
        """Those at which fixed filters meet the requirement at every tuning."""
        family = self.family
        sizes = [Size(order) for order in family.orders]
        first = self.lowest(sizes, passes=lambda size: fixed_error(family.bands, size.order) <= self._limit)
        return () if first is None else family.orders[first:]

    def smallest(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[_Tuning]:
        """For each order, its lowest degrees that pass."""
        for order in orders:
            sizes = [Size(order, degree) for degree in degrees]
            for _ in range(_DEGREES):
                # The error need not fall with each degree, so none is skipped.
                index = self.lowest(sizes, steps=range(len(sizes)))
                if index is None or not (trial := self.attempt(sizes[index])):
                    break
                yield trial
                sizes = sizes[index + 1 :]

    def candidates(self) -> Iterator[Trial]:
        starts = sorted(islice(self.smallest(*self.allowed_sizes()), _RIVALS), key=lambda each: each.cost)
        found: list[_Tuning] = []
        spent = 0
        for start in starts:
            if spent and spent + start.tuned.count**3 > _EFFORT:
                break
            spent += start.tuned.count**3
            self.task.progress(f"pruning order {start.pair.order}, degree {start.pair.degree}")
            found += [self._trial(start.pair, each) for each in thinned(start.pair, start.tuned, self._limit)]
        by_count: dict[int, _Tuning] = {}
        for trial in sorted(found, key=lambda each: each.cost):
            by_count.setdefault(trial.tuned.count, trial)
        # The dense grid may take half of what is left for quantisation.
        most = self._limit / self.share**0.5
        finished = map(self.finished, by_count.values())
        return islice((each for each in finished if each.passed and each.error <= most), _RIVALS)

    def cure(self) -> str:
        keys = self.keys
        if not self._conceivable_orders:
            highest = self.family.orders[-1]
            return f"even a fixed filter needs an order above {highest} at some tuning, so ease the spec"
        if keys.max_pole_radius:
            return "found no size that would do, so raise max_pole_radius or ease the spec"
        can_rise = keys.degree and keys.degree < keys.degrees()[-1]
        return f"{'raise degree, ' if can_rise else ''}narrow tuning or widen the transition"
