"""A designed filter: its all-passes, and how they make the output lanes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["AllPass", "Design", "Layout"]

Rows = tuple[tuple[float, ...], ...]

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
class AllPass:
    """A(z, mu) = exp(j rotation) z^-N conj(C)(1/z, mu) / C(z, mu), with `c[p][n - 1]` = c_pn in

    C(z, mu) = 1 + sum_n (sum_p c_pn mu^p) z^-n.
    """

    c: Rows
    c_imag: Rows | None = None
    rotation: float = 0.0

    @classmethod
    def from_array(cls, c: ArrayLike, *, rotation: float = 0.0) -> "AllPass":
        """From a (P + 1, N) array. A complex dtype makes a complex all-pass."""
        matrix = np.atleast_2d(c)

        def rows(part: NDArray[Any]) -> Rows:
            return tuple(tuple(float(value) + 0.0 for value in row) for row in part)

        return cls(
            rows(np.real(matrix)), rows(np.imag(matrix)) if np.iscomplexobj(matrix) else None, rotation
        )

    @property
    def matrix(self) -> NDArray[Any]:
        """c_pn as a (P + 1, N) array, real or complex."""
        real = np.array(self.c, dtype=float)
        return real if self.c_imag is None else real + 1j * np.array(self.c_imag)

    @property
    def order(self) -> int:
        return len(self.c[0])

    @property
    def degree(self) -> int:
        return len(self.c) - 1

    @property
    def multipliers(self) -> int:
        """The count of non-zero c_pn; a real and an imaginary part count apart."""
        return sum(value != 0 for row in self.c + (self.c_imag or ()) for value in row)

    def denominator(self, mu: ArrayLike = 0.0) -> NDArray[Any]:
        """[1, a_1(mu), ..., a_N(mu)] along the last axis, for one mu or an array of them."""
        a = np.asarray(mu, dtype=float)[..., None] ** np.arange(self.degree + 1) @ self.matrix
        return np.concatenate([np.ones_like(a[..., :1]), a], axis=-1)


@dataclass(frozen=True)
class Branch:
    """sign z^-delay times a cascade of all-pass sections. The papers' filter is a cascade of one."""

    sections: tuple[AllPass, ...]
    delay: int = 0
    sign: int = 1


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

    def ba(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any]]:
        """A lane's numerator and denominator at mu or p = `tune`, as `scipy.signal` has them."""
        return _response().ba(self, tune, lane)

    def zpk(self, tune: float | None = None, lane: int | str = 0) -> tuple[NDArray[Any], NDArray[Any], Any]:
        """A lane's zeros, poles and gain at mu or p = `tune`."""
        return _response().zpk(self, tune, lane)

    def sos(self, tune: float | None = None, lane: int | str = 0) -> NDArray[Any]:
        """A lane's second-order sections at mu or p = `tune`, with its pure delay kept."""
        return _response().sos(self, tune, lane)

    def frequency_response(
        self, frequencies: ArrayLike, tune: float | None = None, lane: int | str = 0
    ) -> NDArray[np.complex128]:
        """A lane's response at `frequencies`, which are in the spec's units."""
        return _response().frequency_response(self, frequencies, tune, lane)

    def plot(self, *, figure: "Figure | None" = None) -> "Figure":
        """Gain, phase error, group delay and poles across the tuning range, as a Matplotlib figure."""
        return _response().plot(self, figure=figure)


def _response() -> Any:
    # That module builds on this one, and loads SciPy.
    from . import response

    return response
