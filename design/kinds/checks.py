"""A requirement beside the figure that a filter reaches."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

from ..mistakes import cautious

__all__ = ["Check", "Measured"]


@dataclass(frozen=True)
class Check:
    """One requirement, named by its key, beside what the filter reaches."""

    name: str
    required: float
    reached: float
    passed: bool
    relation: Literal["<", "<=", ">="]

    @classmethod
    def at_most(cls, name: str, required: float, reached: float) -> Self:
        return cls(name, required, reached, bool(reached <= required), "<=")

    @classmethod
    def at_least(cls, name: str, required: float, reached: float) -> Self:
        return cls(name, required, reached, bool(reached >= required), ">=")

    def __str__(self) -> str:
        verdict = "meets" if self.passed else "misses"
        reached = cautious(self.reached, self.relation == ">=")
        return f"{self.name} {reached} ({verdict} {self.relation} {self.required:.12g})"


@dataclass(frozen=True)
class Measured:
    """The figures that decide whether a design is good enough."""

    error: float
    metrics: Mapping[str, float]
    checks: tuple[Check, ...] = ()
