"""A designed filter: its all-passes, and how they make the output lanes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .allpass import AllPass, Branch
from .response import Transfer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["AllPass", "Branch", "Design", "Layout"]

Layout = Literal["allpass", "sum-difference", "difference-sum", "quadrature"]
"""How the lanes follow from the first all-pass A and the reference branch R.

R is the second all-pass if there is one, else z^-delay. "allpass" is A alone, "sum-difference" is
(R + A) / 2 and (R - A) / 2, "difference-sum" the same in the other order, "quadrature" is R and A.
"""

MIXES: Mapping[Layout, tuple[tuple[float, float], ...]] = {
    "allpass": ((0.0, 1.0),),
    "sum-difference": ((0.5, 0.5), (0.5, -0.5)),
    "difference-sum": ((0.5, -0.5), (0.5, 0.5)),
    "quadrature": ((1.0, 0.0), (0.0, 1.0)),
}
"""For each lane of a layout, its shares of R and of A."""


@dataclass(frozen=True)
class Design:
    """A filter with floating-point or quantised coefficients."""

    name: str
    kind: str
    allpasses: tuple[AllPass, ...]
    layout: Layout
    lanes: tuple[str, ...]
    """The names of the output lanes, first lane first."""
    delay: float
    """The pure-delay branch, or the nominal delay, in samples."""
    tune_range: tuple[float, float] = (0.0, 0.0)
    """The range of mu or p. Equal ends mean a fixed filter, which has degree 0."""
    filter: Mapping[str, Any] = field(default_factory=dict)
    """The spec's `[filter]` table as plain JSON values, with the contents of the files that it names."""
    metrics: Mapping[str, Any] = field(default_factory=dict)
    """Figures from the dense evaluation, as plain JSON values."""

    draw: ClassVar[Callable[["Design", "Figure | None"], "Figure"]]
    """What `plot` calls. Drawing needs the kinds, which build on this module, so the package supplies it."""

    @property
    def tunable(self) -> bool:
        return self.tune_range[0] < self.tune_range[1]

    @property
    def branches(self) -> tuple[Branch, Branch]:
        """A, and the reference branch R."""
        own, *second = self.allpasses
        return Branch((own,)), Branch(tuple(second), 0 if second else round(self.delay))

    @property
    def is_complex(self) -> bool:
        return self.allpasses[0].c_imag is not None

    @property
    def order(self) -> int:
        return self.allpasses[0].order

    @property
    def degree(self) -> int:
        return self.allpasses[0].degree

    @property
    def multipliers(self) -> int:
        return sum(allpass.multipliers for allpass in self.allpasses)

    def transfer(self, tune: float | None = None, lane: int | str = 0) -> Transfer:
        """The transfer function of the lane of this name or index, at mu or p = `tune`.

        A complex design has the one lane 0, which takes and gives complex samples. For a decimator or an
        interpolator this is the full-rate pair.
        """
        low, high = self.tune_range
        if self.tunable and tune is not None and not low <= tune <= high:
            raise InputError(f"tune = {tune}: it must be from {low:g} to {high:g}")
        mixes, names = MIXES[self.layout], () if self.is_complex else self.lanes
        index = names.index(lane) if lane in names else lane
        if index not in range(len(mixes)):
            allowed = ", ".join([*map(repr, names), *map(str, range(len(mixes)))])
            raise InputError(f"lane = {lane!r}: it must be one of {allowed}")
        terms = zip(mixes[int(index)][::-1], self.branches, strict=True)
        return Transfer(tuple(term for term in terms if term[0]), min(max(tune or 0.0, low), high))

    def _radians(self, frequencies: ArrayLike) -> NDArray[np.float64]:
        return 2 * np.pi * np.asarray(frequencies, dtype=float) / (self.filter.get("sample_rate") or 2.0)

    def ba(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any]]:
        """A lane's numerator and denominator at mu or p = `tune`, as `scipy.signal` has them."""
        return self.transfer(tune, lane).ba()

    def zpk(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any], Any]:
        """A lane's zeros, poles and gain at mu or p = `tune`."""
        return self.transfer(tune, lane).zpk()

    def sos(self, tune: float | None = None, lane: int | str = 0) -> NDArray[Any]:
        """A lane's second-order sections at mu or p = `tune`, with its pure delay kept."""
        return self.transfer(tune, lane).sos()

    def frequency_response(
        self, frequencies: ArrayLike, tune: float | None = None, lane: int | str = 0
    ) -> NDArray[np.complex128]:
        """A lane's response at `frequencies`, which are in the spec's units."""
        return self.transfer(tune, lane).value_and_slope(self._radians(frequencies))[0]

    def group_delay(
        self, frequencies: ArrayLike, tune: float | None = None, lane: int | str = 0
    ) -> NDArray[np.float64]:
        """A lane's group delay in samples at `frequencies`. It is NaN where the gain is zero."""
        value, slope = self.transfer(tune, lane).value_and_slope(self._radians(frequencies))
        return (slope / np.where(np.abs(value) > 1e-12, value, np.nan)).real

    def plot(self, *, figure: "Figure | None" = None) -> "Figure":
        """Gain, phase error, group delay and poles across the tuning range, as a Matplotlib figure."""
        return Design.draw(self, figure)
