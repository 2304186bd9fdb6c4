"""What a kind offers the search: families of graphs, each with one best member for each size.

A family is only a description. `search/solvers/` has a solver for each type of family, so a kind that uses
these types needs no code in `search/`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..graph.graph import Graph
from ..graph.pairs import Stage
from ..targets import Array, Band

__all__ = [
    "Changes",
    "ClosedForm",
    "GraphFamily",
    "PlacedPoles",
    "Polynomials",
    "ScannedPolynomials",
    "SymmetricPolynomials",
    "TunableSections",
]

Changes = Mapping[str, Any]
"""Other values for some of a spec's keys. `None` leaves a key out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphFamily:
    """Graphs whose cost rises, and whose error falls, with their size."""

    cure: str | None = None
    """What the user should change if no size meets the requirement. Left out, the solver says it."""
    structure: str | None = None
    """The one structure that can build these graphs. Where the hardware forbids it, it is only advised."""


@dataclass(frozen=True, eq=False)
class ClosedForm(GraphFamily):
    """A formula gives the graph of each of `orders`, which ascend."""

    orders: Sequence[int]
    graph: Callable[[int], Graph]

    @classmethod
    def given(cls, graph: Graph) -> "ClosedForm":
        """The family of one filter, which the keys settle."""
        return cls([graph.order], lambda _: graph)


@dataclass(frozen=True, eq=False)
class Polynomials(GraphFamily):
    """The papers' filters: each all-pass is one polynomial, which follows one of the kind's `targets`."""

    least_degree: int = 0
    """No lower degree can meet the requirement, at any order."""
    quicker_way: str | None = None
    """A clause for the note that the search may take minutes."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SymmetricPolynomials(Polynomials):
    """The polynomials for a stricter spec, whose symmetry makes every second coefficient zero.

    They are quick to find and as a rule the cheaper ones, so a kind lists them ahead of its own.
    """

    stricter: Changes


@dataclass(frozen=True, eq=False, kw_only=True)
class ScannedPolynomials(Polynomials):
    """Fixed polynomials of which each order has its own best value of one key, such as a delay."""

    key: str
    values: Callable[[int], Array]
    """For an order, ascending values so close together that no dip of the error lies unseen between two."""
    tolerance: float | None
    """The largest error that meets the requirement."""
    obstacle: str
    """The cause and the cure, if no value gives a stable filter."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedPoles(GraphFamily):
    """A fixed cascade that follows the kind's `targets`. Its poles may crowd more than a polynomial's."""

    structure: str | None = "cascade"


@dataclass(frozen=True, eq=False)
class TunableSections(GraphFamily):
    """Two branches of sections whose difference in phase follows a moving passband and stopband."""

    bands: Sequence[Band]
    tolerance: float | None
    orders: Sequence[int]
    half_band: bool
    graph: Callable[[Stage], Graph]
