"""What a kind says to people: what its filter is, what looks wrong with it, and what to change."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from ..graph.graph import Graph
from ..limits import MAX_ORDER
from .designing import DesigningKeys
from .words import Wording

__all__ = ["OWN_POLES_ADVICE", "ExplainingKeys"]

GROSS_PHASE_ERROR = 0.5
"""Radians. What is left after subtracting the wanted signal is then only 6 dB down."""
AT_THE_LIMIT = 0.99
"""A pole beyond this share of `max_pole_radius` is held there by that limit."""
OWN_POLES_ADVICE = "give a filter of your own whose poles lie further inside the unit circle"


class ExplainingKeys(DesigningKeys):
    """Every method has a default, so a new kind needs none of them. `in_words` is the first worth having."""

    title: ClassVar[str]
    """What the report calls the filter."""

    # The summary and the report

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        """What the filter does and where, in sentences with units. `words` writes the numbers."""
        return f"{self.title[0].upper()}{self.title[1:]}."

    @property
    def words(self) -> Wording:
        return Wording(self.sample_rate)

    def remarks(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        """What a reader of the report must know besides, in whole sentences."""
        return ()

    @property
    def idle_keys(self) -> set[str]:
        """The keys whose stored values had no part in the design. The header and the report omit them."""
        return {"kind", "method"} if self.coefficients else {"kind", *self.unused_keys}

    # Warnings, which `doubts.py` puts together

    def symptom(self, metrics: Mapping[str, Any]) -> str | None:
        """A clause, if a figure that the spec sets no limit on shows plainly another filter."""
        if (
            "max_phase_error" not in metrics
            or self.required("max_phase_error")
            or self.required("max_delay_error")
        ):
            return None
        if metrics["max_phase_error"] <= self.gross_phase_error:
            return None
        return (
            f"its phase is off by {metrics.get('unweighted_phase_error', metrics['max_phase_error']):.2g} rad"
        )

    @property
    def gross_phase_error(self) -> float:
        """The `max_phase_error` beyond which that is a `symptom`."""
        return GROSS_PHASE_ERROR

    def slip(self) -> str | None:
        """A clause, if an input looks as if it had been misread, whatever the result."""
        return None

    def likely_cause(self, metrics: Mapping[str, Any]) -> str:
        """Of a `symptom`, with its cure."""
        if self.coefficients:
            return (
                "that the coefficients were designed for other keys than these; check the edges and the range"
            )
        if self.max_pole_radius and metrics.get("max_pole_radius", 0) > AT_THE_LIMIT * self.max_pole_radius:
            return f"{self.quote('max_pole_radius')}, which holds the poles in; raise it, or leave it out"
        requirements = " or ".join(self.requirement_keys)
        if self.order is None:
            return f"that the requirement asks for no more; tighten {requirements}"
        if self.order == MAX_ORDER:
            return "that even the highest order is too low; ease the spec"
        return self.size_cause

    @property
    def size_cause(self) -> str:
        """`likely_cause`, where the spec's own size is to blame."""
        size = "order or degree" if self.tunable else "order"
        return f"too low an {size}; raise it, or give {' or '.join(self.requirement_keys)} and leave it out"

    def warnings(self, metrics: Mapping[str, Any]) -> Sequence[str]:
        """Sentences on why the figures may not mean what they seem to."""
        return ()

    # Cures for an error

    def rounding_advice(self, graph: Graph) -> str:
        """What to change if no word length meets the requirements."""
        if self.coefficients or self.error_limit or graph.changes_rate:
            return "ease the requirement"
        return f"ease the requirement, or raise {'order or degree' if graph.tunable else 'order'}"

    def pole_advice(self) -> str:
        """What to change if the poles lie too near each other or the unit circle to size the words."""
        if self.coefficients:
            return OWN_POLES_ADVICE
        smaller = "use a lower order" if self.order else "ease the requirement"
        can_move_poles = self.method not in ("remez", "thiran")
        return f"{smaller}, or set max_pole_radius further below 1" if can_move_poles else smaller
