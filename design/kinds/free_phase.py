"""`linear_phase = false`: two branches in sections, of which only the difference in phase is prescribed."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.pairs import Layout, Stage, pair_graph
from ..graph.transfer import group_delay, transfers
from ..targets import Band, PhaseTarget, SectionTarget
from .base import FilterKeys

__all__ = ["Form", "FreePhaseKeys", "passband_delays"]

_LINEAR_ONLY = {
    "method": "each family has a closed form",
    "coefficients": 'a table of c_pn is one long all-pass, and kind = "pair" takes your own filter as sos',
    "delay": "the delay is whatever the sections give",
    "flatness": 'family = "butterworth" or "chebyshev1" has all its zeros at Nyquist',
}


@dataclass(frozen=True, eq=False)
class Form:
    """One way to build a filter from sections. Its error falls as the order rises."""

    orders: Sequence[int]
    stage: Callable[[int], Stage]
    layout: Layout = "sum-difference"


class FreePhaseKeys(FilterKeys):
    """The keys of the kinds whose lanes need not have linear phase."""

    linear_phase: bool = True

    @abstractmethod
    def forms(self) -> Sequence[Form]:
        """The forms of a fixed filter with free phase, the one with fewer multipliers an order first."""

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
