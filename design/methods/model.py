"""What an optimiser needs to know of a filter: its error, the error's slopes, and its limits.

There are two models. `polynomial.py` has that of one all-pass of any order, and `sections/errors.py` that of
cascades. `local.py` minimises the peak error of either.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..targets import Array

__all__ = ["ErrorModel", "Limit"]


@dataclass(frozen=True, eq=False)
class Limit:
    """Quantities that must not exceed 1, such as an error over its bound, at one value of the unknowns."""

    loads: Array
    slopes: Callable[[], Array]
    """Gives their derivatives, with a row for each load and a column for each unknown."""
    slack: float
    """How far above 1 a load is still acceptable. Steps aim at 1, and curvature makes them overshoot."""
    on_poles: bool = True
    """A filter that breaks a limit on its poles is no answer. Other limits are kept as nearly as can be."""


class ErrorModel(ABC):
    """A filter's weighted errors on a grid of frequencies and tunings, as a function of its unknowns x."""

    @abstractmethod
    def errors(self, x: Array) -> Array:
        """The signed error at each point of the grid."""

    @abstractmethod
    def slopes(self, x: Array) -> Array:
        """The derivatives of `errors`, with a row for each point and a column for each unknown."""

    @abstractmethod
    def refit(self, x: Array) -> None:
        """Changes the grid so that it holds the peaks that the errors have at x."""

    @abstractmethod
    def allows(self, x: Array) -> bool:
        """Whether the poles are within their limit."""

    def limits(self, x: Array) -> list[Limit]:
        """The limits that steer a step from x. They need only hold what is near to binding."""
        return []

    def directions(self, x: Array) -> Array:
        """Columns that span the steps which keep the filter's structure, such as its flatness."""
        return np.eye(len(x))

    def metric(self, x: Array, slopes: Array) -> Array:
        """The trust region's shape: `slopes` hold for a step while |metric @ step| is small.

        By default each unknown is measured by its own effect on the errors, as Marquardt proposed.
        """
        effects = np.sqrt(np.mean(slopes**2, axis=0))
        return np.diag(np.maximum(effects, 1e-9 * effects.max()))
