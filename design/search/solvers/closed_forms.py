"""The solver that needs no optimiser: for a formula by order, and for a filter that the keys give."""

from collections.abc import Iterator, Sequence

from ...doubts import coefficient_slip
from ...kinds.families import ClosedForm
from ..sizes import Solver
from ..trials import Size, Trial

__all__ = ["ClosedFormSolver"]

_MOST_EXTRA_ORDERS = 4
"""How many orders above the lowest may be tried, for short words or for fewer adders."""
_SAME_ERROR = 1 - 1e-6
"""Two formulas can give one filter. Rounding noise must not make the later and dearer of them win."""


class ClosedFormSolver(Solver[ClosedForm, Trial]):
    """A formula cannot move its poles, so the order is chosen without regard to `max_pole_radius`."""

    @property
    def given_size(self) -> Size | None:
        orders = self.family.orders
        return Size(orders[0]) if len(orders) == 1 else super().given_size

    def orders(self) -> Sequence[int]:
        return self.family.orders

    def solve(self, size: Size, *, quick: bool = False) -> Trial | None:
        if size.order not in self.family.orders:
            return None
        return Trial(self.keys, self.family.graph(size.order), rival_share=_SAME_ERROR)

    def meets(self, trial: Trial) -> bool:
        return all(check.passed for check in trial.evaluation.checks if check.name != "max_pole_radius")

    def candidates(self) -> Iterator[Trial]:
        orders = self.family.orders
        for lowest in self.smallest(orders, ()):
            for order in orders[orders.index(lowest.size.order) :][: _MOST_EXTRA_ORDERS + 1]:
                if (trial := self.attempt(Size(order))) and trial.passed:
                    yield trial

    def closest(self) -> Trial | None:
        orders = self.family.orders
        return next(self.smallest(orders, ()), None) or self.attempt(Size(orders[-1]))

    def obstacle(self, reached: Trial) -> str | None:
        if self.keys.coefficients:
            slip = coefficient_slip(self.keys)
            return "that is what your coefficients give" + (f". The likely cause is {slip}" if slip else "")
        if not reached.evaluation.stable:
            cure = "lower order" if self.keys.order else "ease the requirement"
            return f"its poles are too near the unit circle for double precision, so {cure} or ease the edges"
        if self.meets(reached):
            return "the edges fix a classical filter's poles, so raise max_pole_radius or ease the edges"
        return None
