"""Two branches of sections whose reflection coefficients are polynomials in mu, for a low-pass that moves.

Only the branches' difference in phase counts: 0 in the passband, and -pi in the stopband. The start is a fit
through elliptic filters at several tunings.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from ...classical.branches import in_turn
from ...classical.pairs import Balance, low_pass_poles
from ...graph.allpass import AllPass
from ...graph.blocks import Branch
from ...graph.pairs import Stage
from ...targets import Array, Band
from ..grid import Points, tunings
from .descent import Minimax
from .unwrapped import UnwrappedErrors

__all__ = ["TunablePair", "Tuned", "fixed_error"]

_RANGE = (-1.0, 1.0)
_LARGEST_RADIUS = 1 - 1e-4
_DRAWN_IN = (1.0, 0.999, 0.995, 0.98, 0.95, 0.9, 0.7)
"""The start's poles are limited to these shares of the largest radius, until its polynomials keep within."""
_POINTS_A_POLE = 4
_DENSER = 3


@dataclass(frozen=True, eq=False)
class Tuned:
    """The c_pn as `UnwrappedErrors` has them, which of them may be non-zero, and the peak weighted error."""

    c: Array
    free: NDArray[np.bool_]
    error: float

    @property
    def count(self) -> int:
        return int(self.free.sum())


def _elliptic(bands: Sequence[Band], order: int, mu: float) -> tuple[list[AllPass], list[int]]:
    """The sections of the best fixed filter at one tuning, and for each 1 if it is in A or -1 if in R."""
    edges = bands[0].edges(mu)[1], bands[1].edges(mu)[0]
    poles = low_pass_poles("elliptic", order, edges, Balance((bands[0].weight, bands[1].weight)))
    # They stay in the order of their Q, so that each section follows one pole across the tunings.
    own, reference = (
        [
            AllPass.from_array([-2 * z.real, abs(z) ** 2] if z.imag else [-z.real])
            for z in (1 + each) / (1 - each)
        ]
        for each in in_turn(poles)[:: 1 if order % 4 == 1 else -1]
    )
    return own + reference, [1] * len(own) + [-1] * len(reference)


def _reflections(section: AllPass, radius: float) -> Array:
    """A fixed section's (k_1, k_2), with its poles drawn in to `radius`."""
    a = np.pad(section.denominator(), (0, 2 - section.order))
    a *= min(1.0, radius / max(np.abs(np.roots(a)).max(), 1e-9)) ** np.arange(3)
    return np.array([a[1] / (1 + a[2]), a[2]])


def _points(bands: Sequence[Band], count: int, mus: Array) -> Points:
    """`count` frequencies in each band at each tuning, crowded as an elliptic filter's ripples are."""
    mu = mus[:, None]
    edges = [(band.start + band.start_shift * mu, band.stop + band.stop_shift * mu) for band in bands]
    low, high = np.tan(edges[0][1] / 2), np.tan(edges[1][0] / 2)
    parameter = (low / high) ** 2
    sn = scipy.special.ellipj(scipy.special.ellipk(parameter) * np.linspace(0, 1, count + 1)[1:], parameter)[
        0
    ]
    parts = zip(bands, edges, (low * sn, high / sn), strict=True)
    return Points.join(
        *(
            Points.on(band, (2 * np.arctan(t) - start) / (stop - start), mu)
            for band, (start, stop), t in parts
        )
    )


def fixed_error(bands: Sequence[Band], order: int) -> float:
    """The error of the best fixed filter at the hardest of several tunings. No tunable one has less."""

    def error(mu: float) -> float:
        sections, signs = _elliptic(bands, order, mu)
        c = np.concatenate([np.pad(each.c[0], (0, 2 - each.order)) for each in sections])
        return float(
            np.abs(UnwrappedErrors(sections, _points(bands, 1, np.array([mu])), signs).errors(c)).max()
        )

    return max(map(error, np.linspace(*_RANGE, 9)))


class TunablePair:
    """The problem at one odd order and one degree. `bands` are the passband and the stopband.

    With `half_band`, c_pn is 0 where p + n is odd, so that mu and -mu give mirror images.
    """

    def __init__(
        self, bands: Sequence[Band], order: int, degree: int, *, radius: float | None, half_band: bool
    ) -> None:
        self.order, self.degree = order, degree
        self._radius = min((radius or 1.0) * (1 - 1e-3), _LARGEST_RADIUS)
        self._mus = tunings(_RANGE, 4 * degree + 5)
        self._fixed = [_elliptic(bands, order, mu)[0] for mu in self._mus]
        sections, self._signs = _elliptic(bands, order, 0.0)
        shapes = [AllPass(((0.0,) * each.order,) * (degree + 1), form="reflection") for each in sections]
        self.model, self._dense = (
            UnwrappedErrors(
                shapes,
                _points(bands, times * _POINTS_A_POLE * order, tunings(_RANGE, times * (2 * degree + 4) + 1)),
                self._signs,
            )
            for times in (1, _DENSER)
        )
        even = np.add.outer(np.arange(degree + 1), np.tile([1, 2], len(shapes))).ravel() % 2 == 0
        self._free = self.model.present & (even | (not half_band))

    def _margins(self, c: Array) -> tuple[Array, Array]:
        return self.model.margins(c, self._radius, self._mus)

    def allows(self, c: Array) -> bool:
        """Whether the poles are within the largest radius."""
        return bool(self._margins(c)[0].min() > 0)

    def first(self) -> Tuned | None:
        """The optimum with every coefficient free, if this degree can follow the poles at all."""
        for share in _DRAWN_IN:
            k = [np.hstack([_reflections(each, share * self._radius) for each in at]) for at in self._fixed]
            c = polynomial.polyfit(self._mus, k, self.degree).ravel() * self._free
            if self.allows(c):
                return self.solve(c, self._free, steps=60)
        return None

    def solve(self, c: Array, free: NDArray[np.bool_], *, steps: int, enough: float = 0.0) -> Tuned:
        search = Minimax(self.model.errors, self.model.slopes, self._margins)
        c, error = search.descend(c, free, steps=steps, enough=enough, settled=3e-3)
        return Tuned(c, free, error)

    def polished(self, found: Tuned) -> Tuned:
        """The optimum on a denser grid."""
        search = Minimax(self._dense.errors, self._dense.slopes, self._margins)
        c, error = search.descend(found.c, found.free, steps=20, settled=1e-3)
        return replace(found, c=c, error=error)

    def stage(self, found: Tuned) -> Stage:
        sections, count = self.model.sections(found.c), self._signs.count(1)
        return _branch(sections[:count]), _branch(sections[count:])


def _branch(sections: Sequence[AllPass]) -> Branch:
    """A section that pruning has emptied is a pure delay."""
    kept = tuple(each for each in sections if each.multipliers)
    return Branch(kept, sum(each.order for each in sections if not each.multipliers))
