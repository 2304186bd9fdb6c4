"""The tunable pair with free phase: the best of a size, or the one with the fewest multipliers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, design_of
from ..hardware import Hardware
from ..kinds.pair import PairKeys
from ..methods.sections.tunable import TunablePair, Tuned, fixed_error
from ..progress import Progress
from .free_phase import cheapest_in_hardware
from .prune_sections import thinned

__all__ = ["tunable_pair"]

MOST_ORDER = 41
"""Far beyond any attenuation that a core can show, unless the transition is too narrow to tune."""
_SHARE = 0.99
"""The share of the tolerance that pruning may use. The rest is left for quantisation."""
_MORE_ORDERS = 4
"""How many odd orders above the lowest conceivable one are tried."""
_EFFORT = 3e5
"""Sizes are pruned, the smallest first, until the cubes of their counts of coefficients add up to this."""
_RIVALS = 6
"""How many of the cheapest filters may be quantised, for short words or for fewer adders."""
_REWEIGHTINGS = 8


@dataclass(frozen=True, eq=False)
class _Found:
    pair: TunablePair
    tuned: Tuned

    @property
    def cost(self) -> tuple[int, int, int, float]:
        return self.tuned.count, self.pair.order, self.pair.degree, self.tuned.error


class _Search:
    def __init__(self, keys: PairKeys, name: str, progress: Progress) -> None:
        self._keys, self._name, self._progress = keys, name, progress
        mask = keys.mask()
        self._bands, self._limit = keys.bands(1, 0.0, mask.weights), _SHARE * (mask.tolerance or math.inf)
        self.tried: list[_Found] = []

    def solve(self, order: int, degree: int, passband_weight: float = 1.0) -> _Found | None:
        self._progress(f"trying order {order}, degree {degree}")
        through, stop = self._bands
        bands = replace(through, weight=through.weight * passband_weight), stop
        keys = self._keys
        pair = TunablePair(bands, order, degree, radius=keys.max_pole_radius, half_band=keys.halved)
        if not (tuned := pair.first()):
            return None
        self.tried.append(_Found(pair, tuned))
        return self.tried[-1]

    def design(self, found: _Found) -> Design:
        return design_of(
            self._name,
            self._keys,
            self._keys.in_sections([found.pair.stage(found.pair.polished(found.tuned))]),
        )

    def with_ripple_spent(self, found: _Found) -> _Found:
        """The most attenuation that `ripple_db` allows. The product of the two errors hardly moves."""
        weight, best = 1.0, None
        for _ in range(_REWEIGHTINGS):
            used = found.tuned.error / weight / self._limit
            best = found if used <= 1 else best
            weight *= min(max((used / _SHARE) ** 2, 1e-4), 1e4)
            if _SHARE**2 < used <= 1 or not (
                other := self.solve(found.pair.order, found.pair.degree, weight)
            ):
                break
            found = other
        return best or found

    @cached_property
    def lowest_order(self) -> int | None:
        """The lowest at which fixed filters meet the requirement at every tuning."""
        orders = (order for order in self._keys.orders() if order <= MOST_ORDER)
        return next((order for order in orders if fixed_error(self._bands, order) <= self._limit), None)

    def enough(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[_Found]:
        """For each order, its two lowest degrees that meet the requirement."""
        for order in orders:
            passed, errors = 0, [math.inf] * 2
            for degree in degrees:
                if not (found := self.solve(order, degree)):
                    continue
                if found.tuned.error <= self._limit:
                    passed += 1
                    yield found
                # Where two more degrees gain little, it is the order that falls short.
                errors.append(found.tuned.error)
                if passed == 2 or (errors[-1] < 3 * self._limit and errors[-1] > 0.95 * errors[-3]):
                    break

    def orders(self) -> Sequence[int]:
        lowest = self.lowest_order
        return range(lowest, lowest + 2 * _MORE_ORDERS + 1, 2) if lowest else ()

    def cheapest(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[Design]:
        """Designs that meet the requirement, the fewest multipliers first."""
        starts = sorted(islice(self.enough(orders, degrees), _RIVALS), key=lambda each: each.cost)
        found, spent = [], 0
        for start in starts:
            if spent and spent + start.tuned.count**3 > _EFFORT:
                break
            spent += start.tuned.count**3
            self._progress(f"pruning order {start.pair.order}, degree {start.pair.degree}")
            found += [_Found(start.pair, each) for each in thinned(start.pair, start.tuned, self._limit)]
        by_count = {
            each.tuned.count: each for each in sorted(found, key=lambda each: each.cost, reverse=True)
        }
        designs = (self.design(by_count[count]) for count in sorted(by_count))
        return (
            each
            for each in designs
            if (seen := evaluate(each)).passed and seen.error <= self._limit / _SHARE**0.5
        )

    def out_of_reach(self, reached: Design | None) -> RequirementError:
        keys, enough = self._keys, None
        if reached is None and self.tried:
            reached = self.design(min(self.tried, key=lambda each: each.tuned.error))
        if keys.has_requirement and (keys.order or keys.degree):
            enough = next(self.enough(self.orders(), keys.degrees()), None)
        if enough:
            cure = f"order = {enough.pair.order}, degree = {enough.pair.degree} would do"
        elif self.lowest_order is None:
            cure = f"even a fixed filter needs an order above {MOST_ORDER} at some tuning, so ease the spec"
        elif keys.max_pole_radius:
            cure = "found no size that would do, so raise max_pole_radius or ease the spec"
        else:
            can_rise = keys.degree and keys.degree < keys.degrees()[-1]
            cure = f"{'raise degree, ' if can_rise else ''}narrow tuning or widen the transition"
        if reached is None:
            return RequirementError(f"found no stable filter that follows the tuning; {cure}")
        size = f"order = {reached.order}, degree = {reached.degree}"
        return RequirementError(f"{size} reaches {evaluate(reached).summary()}; {cure}")


def tunable_pair(keys: PairKeys, name: str, hardware: Hardware, *, check: bool, progress: Progress) -> Design:
    """The best filter of the spec's size, or the cheapest that meets its requirement. It has no metrics."""
    search = _Search(keys, name, progress)
    if keys.order is not None and keys.degree is not None:
        found = search.solve(keys.order, keys.degree)
        if found and keys.has_spare_ripple:
            found = search.with_ripple_spent(found)
        design = found and search.design(found)
        if design and evaluate(design).stable and (not check or evaluate(design).passed):
            return design
        raise search.out_of_reach(design)
    orders = [keys.order] if keys.order else search.orders()
    designs = search.cheapest(orders, [keys.degree] if keys.degree else keys.degrees())
    if design := cheapest_in_hardware(islice(designs, _RIVALS), hardware, progress):
        return design
    raise search.out_of_reach(None)
