"""The one search for a size, which works on any family of graphs.

A subclass of `Solver` gives a family's best graph of one size. `Solver.lowest` finds the first size that
passes along a line of sizes. It gallops from below, since small sizes are quick to solve, and then bisects.
It gives up when the errors so far fall too slowly.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ..errors import RequirementError
from ..evaluation.evaluation import Evaluation
from ..filter.design import design_of
from ..hardware import Hardware
from ..kinds import FilterKeys
from ..kinds.families import GraphFamily
from ..limits import MAX_COEFFICIENTS, MAX_DEGREE, MAX_ORDER
from ..progress import Progress
from ..rounding import Quantised, find_words
from .trials import AnyTrial, Size, Trial

__all__ = ["SLOW_COEFFICIENTS", "Patience", "Solver", "Task"]

AnyFamily = TypeVar("AnyFamily", bound=GraphFamily)

SLOW_COEFFICIENTS = 250
"""A tunable filter with more coefficients than this takes seconds to solve."""
_LOCAL_TREND_FROM = 20
"""Up to this order every trial is quick, so none is worth saving."""
_LOCAL_TREND_MARGIN = 3.0
"""The error of local optima falls unevenly, so it is allowed to fall this many times as fast as it has."""


@dataclass(frozen=True, eq=False)
class Task:
    """What is asked of the search. All the solvers of one spec share it."""

    name: str
    keys: FilterKeys
    hardware: Hardware
    progress: Progress
    design: Callable[[FilterKeys], Trial]
    """Designs a part of the filter that has keys of its own, such as a stage of a chain."""
    _rounded: dict[Trial, tuple[Quantised, Evaluation]] = field(default_factory=dict)

    def rounded(self, trial: Trial) -> tuple[Quantised, Evaluation]:
        """The trial's coefficients as this hardware would have them, and what they reach."""
        if trial not in self._rounded:
            design = design_of(self.name, trial.keys, trial.graph)
            found = find_words(design, self.hardware, progress=self.progress)
            self._rounded[trial] = found, Evaluation.of_graph(trial.keys, found.design.graph)
        return self._rounded[trial]


@dataclass(frozen=True, kw_only=True)
class Patience:
    """When the errors of the sizes that have missed show that the larger ones will miss too."""

    memory: int = 3
    """How many trials before the last one count."""
    reach: float = math.inf
    """Give up if the error would still miss after falling exponentially for this many more sizes."""
    stall: float = math.inf
    """Give up if the trials that count have left more than this share of the error."""
    tries_largest: bool = False
    """An error can stall and then drop. Where it is affordable, the largest size has the last word."""

    def is_spent(self, misses: Sequence[tuple[Size, float]], limit: float) -> bool:
        """`misses` are ascending sizes, each with the least error up to it. `limit` is what would pass."""
        *earlier, (last, error) = misses[-self.memory - 1 :]
        if not earlier or error <= limit:
            return False
        if len(earlier) == self.memory and error > self.stall * earlier[0][1]:
            return True
        # Along a line of sizes, only the order or only the degree changes.
        rate = max(math.log(before / error) / (sum(last) - sum(size)) for size, before in earlier)
        return self.reach < math.inf and math.log(error / limit) > rate * self.reach


class Solver(ABC, Generic[AnyFamily, AnyTrial]):
    """Solves one family at any size, remembers the answers, and searches among the sizes.

    A subclass must define `solve`. The other methods have defaults that suit a fixed filter.
    """

    share = 1.0
    """The share of the tolerance that a searched size may use. The rest is left for rounding."""

    def __init__(self, family: AnyFamily, task: Task) -> None:
        self.family = family
        self.task = task
        self.keys = task.keys
        self.refusal: RequirementError | str | None = None
        """Why the last size that gave no filter gave none."""
        self._tried: dict[Size, AnyTrial | None] = {}
        self._finished: dict[Size, AnyTrial] = {}

    # One size

    @abstractmethod
    def solve(self, size: Size, *, quick: bool = False) -> AnyTrial | None:
        """The best filter of this size. A `quick` one need only show whether the size passes.

        If there is none it raises `RequirementError` with a cure, or leaves the cure to the search by
        returning None.
        """

    def finished(self, trial: AnyTrial) -> AnyTrial:
        """A quick trial, with the work done that was left out."""
        return trial

    def meets(self, trial: AnyTrial) -> bool:
        """Whether a quick trial shows that its size will do."""
        if not trial.passed:
            return False
        return self.share == 1 or not trial.tolerance or trial.error <= self.share * trial.tolerance

    def attempt(self, size: Size) -> AnyTrial | None:
        """The quick trial of this size, if it gives a filter."""
        if size not in self._tried:
            self.task.progress(f"trying order {size.order}, degree {size.degree}")
            try:
                self._tried[size] = self.solve(size, quick=True)
            except RequirementError as error:
                self._tried[size] = None
                self.refusal = error
        return self._tried[size]

    def passes(self, size: Size) -> bool:
        trial = self.attempt(size)
        return trial is not None and self.meets(trial)

    # The search along one line of sizes

    def patience(self, missed: AnyTrial, sizes: Sequence[Size]) -> Patience:
        """When to give up on `sizes`, after this trial of one of them."""
        order = missed.size.order
        if order < _LOCAL_TREND_FROM:
            return Patience()
        return Patience(reach=_LOCAL_TREND_MARGIN * (sizes[-1].order - order))

    def lowest(
        self,
        sizes: Sequence[Size],
        *,
        steps: Iterable[int] | None = None,
        passes: Callable[[Size], bool] | None = None,
    ) -> int | None:
        """The index of the first of these ascending sizes that passes.

        `steps` are the indices to try until one passes, and `passes` is a test in place of the usual one.
        """
        passes = passes or self.passes
        misses: list[tuple[Size, float]] = []
        least_error = math.inf
        low = 0
        for index in _gallop(len(sizes)) if steps is None else steps:
            if passes(sizes[index]):
                return bisect_left(sizes, True, low, index, key=passes)
            low = index + 1
            trial = self._tried.get(sizes[index])
            if not (trial and trial.estimate and trial.tolerance):
                continue
            least_error = min(least_error, trial.estimate)
            misses.append((sizes[index], least_error))
            patience = self.patience(trial, sizes)
            is_spent = patience.is_spent(misses, self.limit(trial.tolerance))
            if is_spent and not (patience.tries_largest and passes(sizes[-1])):
                break
        return None

    def limit(self, tolerance: float | None) -> float:
        """The error of one all-pass that rules a size out. Those of two all-passes may cancel."""
        return self.keys.branch_count * (tolerance or math.inf)

    # What the choice among the families asks for

    @property
    def given_size(self) -> Size | None:
        """The size, if the keys leave none to choose."""
        order, degree = self.keys.order, self.keys.degree
        return None if order is None or degree is None else Size(order, degree)

    def orders(self) -> Sequence[int]:
        """The orders worth trying, ascending, whatever `order` says."""
        return self.keys.orders()

    def allowed_sizes(self) -> tuple[Sequence[int], Sequence[int]]:
        """The orders and the degrees among which the keys leave a choice."""
        orders = self.orders() if self.keys.order is None else [self.keys.order]
        return orders, self.keys.degrees() if self.keys.degree is None else [self.keys.degree]

    def smallest(self, orders: Sequence[int], degrees: Sequence[int]) -> Iterator[AnyTrial]:
        """Quick trials of the smallest sizes that pass. For a fixed filter there is only one."""
        sizes = [Size(order) for order in orders]
        if (index := self.lowest(sizes)) is not None and (trial := self.attempt(sizes[index])):
            yield trial

    def candidates(self) -> Iterator[Trial]:
        """Filters that meet the requirement, the fewest multipliers first. Each is made when it is read."""
        return map(self.finished, self.smallest(*self.allowed_sizes()))

    def rules_out(self, later: "Solver[Any, Any]", found: Trial | None) -> bool:
        """Whether a later family is not worth a search, now that this one has `found` a filter, or none."""
        return False

    def compare_with(self, found: Trial) -> None:
        """For a family that the hardware forbids: warns if it would do much better than `found`."""

    # What the message for a missed requirement asks for

    def closest(self) -> Trial | None:
        """The filter that came nearest; if possible, of a size that is quick to finish."""
        tried = {size: trial for size, trial in self._tried.items() if trial}
        quick = [size for size in tried if not size.degree or size.coefficients <= SLOW_COEFFICIENTS]
        size = min(quick or tried, key=lambda size: tried[size].estimate or 0.0, default=None)
        if size and size not in self._finished:
            self._finished[size] = self.finished(tried[size])
        return size and self._finished[size]

    def enough(self) -> Trial | None:
        """A filter of a size that would do, with the spec's degree if that can."""
        keys = self.keys
        if not (keys.has_requirement and (keys.order or keys.degree)):
            return None
        same_degree = next(self.smallest(self.orders(), [keys.degree]), None) if keys.degree else None
        return same_degree or next(self.smallest(self.orders(), keys.degrees()), None)

    def obstacle(self, reached: Trial) -> str | None:
        """The cause and the cure, if `reached` fails for a reason that a larger size would not mend."""
        return None

    def cure(self) -> str:
        """What to change if no size would do."""
        limits = f"order {MAX_ORDER}, degree {MAX_DEGREE}, {MAX_COEFFICIENTS} coefficients"
        return f"found no size within the limits ({limits}) that would do, so ease the spec"


def _gallop(count: int) -> Iterator[int]:
    """Indices up to the last, in steps of a third: a trial's time grows about as the cube of its size."""
    index = 0
    while index < count - 1:
        yield index
        index += 1 + index // 3
    yield from range(count)[-1:]
