"""`linear_phase = false`: two branches in sections, of which only the difference in phase is prescribed."""

import logging
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import AllpassError, InputError, RequirementError
from ..graph.graph import Graph
from ..graph.pairs import Layout, Stage, pair_graph
from ..graph.transfer import group_delay, transfers
from ..hardware import Hardware
from ..targets import Band, PhaseTarget, SectionTarget
from .base import FilterKeys, Found, Search
from .families import ClosedForm, GraphFamily, Polynomials

__all__ = ["NO_ORDER", "FreePhaseKeys", "Twin", "passband_delays"]

log = logging.getLogger(__name__)

NO_ORDER = "no order within the limit would do, so ease the spec"
WORTH_TELLING = 2
"""Linear phase that takes more than this many times the multipliers of free phase gets a note."""
_LINEAR_SIZE = ("order", "degree", "method", "delay")
"""The keys that free phase would refuse or read differently, and that its advice therefore leaves out."""
_LINEAR_ONLY = {
    "method": "each family has a closed form",
    "coefficients": 'a table of c_pn is one long all-pass, and kind = "pair" takes your own filter as sos',
    "delay": "the delay is whatever the sections give",
    "flatness": 'family = "butterworth" or "chebyshev1" has all its zeros at Nyquist',
}


class Twin(NamedTuple):
    """What the requirements of a spec with linear phase would take with free phase."""

    multipliers: float
    size: str
    """In words."""


class FreePhaseKeys(FilterKeys):
    """The keys of the kinds whose lanes need not have linear phase."""

    linear_phase: bool = True

    @abstractmethod
    def free_families(self) -> Sequence[GraphFamily]:
        """The families with free phase, the one with fewer multipliers an order first."""

    def linear_families(self) -> Sequence[GraphFamily]:
        """The families with linear phase."""
        return [Polynomials()]

    def families(self, hardware: Hardware) -> Sequence[GraphFamily]:
        if self.coefficients:
            return super().families(hardware)
        return self.linear_families() if self.linear_phase else self.free_families()

    def by_formula(
        self,
        orders: Sequence[int],
        stage: Callable[[int], Stage],
        layout: Layout = "sum-difference",
        cure: str = NO_ORDER,
    ) -> ClosedForm:
        """The family whose two branches `stage` gives for each order."""
        if not any(branch.sections for branch in stage(orders[0])):
            # Its one pole is at z = 0, and a pure delay has nothing to build.
            if self.order == orders[0]:
                raise InputError(
                    f"at order {self.order} this filter is only a delay of one sample; use a higher order, "
                    f"such as order = {orders[1]}"
                )
            orders = orders[1:]
        return ClosedForm(orders, lambda order: self.in_sections([stage(order)], layout), cure=cure)

    def cure_with_delay(self) -> str:
        """For a kind with the key `delay`, which leaves few orders to choose from."""
        return (
            f"{self.quote('delay')} leaves no higher order that would do, so change delay or leave it out, "
            "or ease the spec"
        )

    def found_by(self, search: Search[Found], hardware: Hardware, check: bool) -> Found:
        """With a word on free phase, if linear phase is out of reach or far dearer."""
        try:
            found = search(self, hardware, check)
        except RequirementError as error:
            if twin := self._twin(search, hardware):
                raise RequirementError(f"{error}. Or free the phase: {self.offer(twin, hardware)}") from None
            raise
        twin = self._twin(search, hardware) if log.isEnabledFor(logging.INFO) else None
        multipliers = found.graph.multipliers
        if twin and multipliers > WORTH_TELLING * twin.multipliers:
            log.info("note: linear phase takes %d multipliers; %s", multipliers, self.offer(twin, hardware))
        return found

    def _twin(self, search: Search[Found], hardware: Hardware) -> Twin | None:
        """The filter with free phase, if the requirements would mean the same for it, and it meets them."""
        if not self.linear_phase or not self.has_requirement or self.coefficients:
            return None
        rates = Hardware(rate=hardware.rate, factor=hardware.factor, input_bands=hardware.input_bands)
        try:
            keys = self.changed(linear_phase=False, **dict.fromkeys(_LINEAR_SIZE)).for_hardware(rates)
            if self.tunable:
                return self.estimated_twin()
            graph = search(keys, rates, True).graph
        except AllpassError:
            return None
        return Twin(graph.multipliers, f"{graph.multipliers} multipliers, at order {graph.order}")

    def estimated_twin(self) -> Twin | None:
        """For a tunable kind, whose search with free phase would take too long for a piece of advice."""
        return None

    def offer(self, twin: Twin, hardware: Hardware) -> str:
        """The advice to free the phase, with every change to the spec that it takes."""
        left_out = [key for key in _LINEAR_SIZE if key in self.model_fields_set]
        if hardware.coefficient_bits:
            left_out.append("coefficient_bits")
        condition = f", if you leave out {' and '.join(left_out)}" if left_out else ""
        price = "for a group delay that varies across the band"
        return f"linear_phase = false would take {twin.size}, {price}{condition}"

    @abstractmethod
    def difference_target(self, graph: Graph) -> SectionTarget:
        """What the phase of A less that of R must do, where the phase is free."""

    def section_targets(self, graph: Graph) -> tuple[SectionTarget, ...]:
        return super().section_targets(graph) if self.linear_phase else (self.difference_target(graph),)

    def phase_targets(self, graph: Graph) -> tuple[PhaseTarget, ...]:
        return super().phase_targets(graph) if self.linear_phase else ()

    @property
    def phase_in_words(self) -> str:
        return (
            "The phase is nearly linear." if self.linear_phase else "The group delay varies across the band."
        )

    def pole_advice(self) -> str:
        if self.linear_phase or self.coefficients:
            return super().pole_advice()
        return "move the edges further from one another, from 0 and from the Nyquist frequency"

    @property
    def idle_keys(self) -> set[str]:
        return super().idle_keys | (set() if self.linear_phase else {"method"})

    def remarks(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        return () if self.linear_phase else [self.delay_remark(metrics, self.lanes[0])]

    def delay_remark(self, metrics: Mapping[str, Any], lane: str) -> str:
        """What free phase costs in the group delay of the lane that `metrics` are about."""
        middle = metrics["passband_delay"]
        reach = metrics["passband_delay_error"]
        span = f"from {middle - reach:.4g} to {middle + reach:.4g} samples"
        if self.sample_rate:
            span += f" ({self.words.time(middle - reach, 3)} to {self.words.time(middle + reach, 3)})"
        over = " and the tuning range" if self.tunable else ""
        return (
            f"The phase is free: across its band{over}, the group delay of the {lane} lane runs {span}, so a "
            "pulse changes its shape. A filter designed with linear phase has a nearly constant delay."
        )

    def check_free_phase(self) -> None:
        """Refuse the keys that only mean something with linear phase."""
        fields = type(self).model_fields
        for key, reason in _LINEAR_ONLY.items():
            if not self.linear_phase and key in fields and getattr(self, key) != fields[key].default:
                raise InputError(
                    f"{key} does not go with linear_phase = false: {reason}; leave out one of the two keys"
                )

    def check_free_order(self, rule: str) -> None:
        """Refuse an order that is not one of `orders`, if the phase is free."""
        if not self.linear_phase and self.order is not None and self.order not in (orders := self.orders()):
            near = [order for order in orders if order < self.order][-1:]
            near += [order for order in orders if order > self.order][:1]
            raise InputError(
                f"{self.quote('order')} with linear_phase = false, where it counts both branches: "
                f"{rule}; use {' or '.join(map(str, near))}"
            )

    def plotted_bands(self, graph: Graph) -> Sequence[Sequence[Band]]:
        return super().plotted_bands(graph) if self.linear_phase else [self.difference_target(graph).bands]

    def in_sections(self, stages: Sequence[Stage], layout: Layout = "sum-difference") -> Graph:
        """The free-phase filter that these branches make."""
        return pair_graph(stages, layout, self.lanes, tune_range=self.tune_range)

    def as_json(self) -> dict[str, Any]:
        # What a spec with linear phase stores is what readers of format 1 know.
        left_out = ("linear_phase", "family") if self.linear_phase else ()
        return {key: value for key, value in super().as_json().items() if key not in left_out}


def passband_delays(graph: Graph, bands: Sequence[Band], lane: int = 0) -> dict[str, float]:
    """The middle of a lane's group delay over these bands, and its largest distance from that."""
    shares = np.sin(np.linspace(0, np.pi / 2, 40 * graph.order)) ** 2
    with np.errstate(all="ignore"):  # Plain rounding can put a pole on the unit circle.
        delays = [
            group_delay(
                *transfers(graph, mu)[lane].value_and_slope(np.interp(shares, [0, 1], band.edges(mu)))
            )
            for mu in np.unique(np.linspace(*graph.tune_range, 9))
            for band in bands
        ]
    finite = np.nan_to_num(delays, posinf=0.0, neginf=0.0)
    return {
        "passband_delay": float(finite.max() + finite.min()) / 2,
        "passband_delay_error": float(np.ptp(finite)) / 2,
    }
