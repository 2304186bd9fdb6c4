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
from ...graph.pairs import Stage, pair_graph
from ...targets import Array, Band, SectionTarget
from ..grid import Points, tunings
from ..local import local_minimum
from .errors import SectionErrors

__all__ = ["TunablePair", "Tuned", "fixed_error"]

_RANGE = (-1.0, 1.0)
_LARGEST_RADIUS = 1 - 1e-4
_DRAWN_IN = (1.0, 0.999, 0.995, 0.98, 0.95, 0.9, 0.7)
"""The start's poles are limited to these shares of the largest radius, until its polynomials keep within."""
_POINTS_A_POLE = 4
_THINNING = 3
"""The steps look at the error's peaks, and at one in this many of the other points."""
_GAP = 3e-3
"""Filters that are only compared are optimised to this share of their error."""
_DENSER = 3
"""The filter that is chosen is optimised again, on a grid this much denser in frequency and in mu."""


@dataclass(frozen=True, eq=False)
class Tuned:
    """The c_pn as `SectionErrors` has them, which of them may be non-zero, and the peak weighted error."""

    c: Array
    free: NDArray[np.bool_]
    error: float

    @property
    def count(self) -> int:
        return int(self.free.sum())


def _elliptic(bands: Sequence[Band], order: int, mu: float) -> Stage:
    """The best fixed filter at one tuning."""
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
    return Branch(tuple(own)), Branch(tuple(reference))


def _reflections(section: AllPass, radius: float) -> Array:
    """A fixed section's (k_1, k_2), with its poles drawn in to `radius`."""
    a = np.pad(section.denominator(), (0, 2 - section.order))
    a *= min(1.0, radius / max(np.abs(np.roots(a)).max(), 1e-9)) ** np.arange(3)
    return np.array([a[1] / (1 + a[2]), a[2]])[: section.order]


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


def _model(stage: Stage, bands: Sequence[Band], points: Points, radius: float | None = None) -> SectionErrors:
    graph = pair_graph([stage], "sum-difference", ("low",), tune_range=_RANGE)
    return SectionErrors(graph, SectionTarget(tuple(bands)), radius, points=points, thinning=_THINNING)


def _placeholders(branch: Branch, degree: int, half_band: bool) -> Branch:
    """Tunable sections of the same orders, with a small value in each c_pn that is to be an unknown."""
    sections = []
    for section in branch.sections:
        is_even = np.add.outer(np.arange(degree + 1), np.arange(1, section.order + 1)) % 2 == 0
        sections.append(replace(AllPass.from_array(1e-3 * (is_even | (not half_band))), form="reflection"))
    return Branch(tuple(sections))


def fixed_error(bands: Sequence[Band], order: int) -> float:
    """The error of the best fixed filter at the hardest of several tunings. No tunable one has less."""

    def error(mu: float) -> float:
        model = _model(_elliptic(bands, order, mu), bands, _points(bands, 1, np.array([mu])))
        return float(np.abs(model.errors(model.start)).max())

    return max(map(error, np.linspace(*_RANGE, 9)))


class TunablePair:
    """The problem at one odd order and one degree. `bands` are the passband and the stopband.

    With `half_band`, c_pn is 0 where p + n is odd, so that mu and -mu give mirror images.
    """

    def __init__(
        self, bands: Sequence[Band], order: int, degree: int, *, radius: float | None, half_band: bool
    ) -> None:
        self.order = order
        self.degree = degree
        self._bands = bands
        self._radius = min((radius or 1.0) * (1 - 1e-3), _LARGEST_RADIUS)
        own, reference = _elliptic(bands, order, 0.0)
        self._shape = _placeholders(own, degree, half_band), _placeholders(reference, degree, half_band)
        self.model = self._with_density(1)

    def _with_density(self, times: int) -> SectionErrors:
        mus = tunings(_RANGE, times * (2 * self.degree + 4) + 1)
        points = _points(self._bands, times * _POINTS_A_POLE * self.order, mus)
        return _model(self._shape, self._bands, points, self._radius)

    def first(self) -> Tuned | None:
        """The optimum with every coefficient free, if this degree can follow the poles at all."""
        mus = tunings(_RANGE, 4 * self.degree + 5)
        stages = (_elliptic(self._bands, self.order, mu) for mu in mus)
        fixed = [own.allpasses + reference.allpasses for own, reference in stages]
        for share in _DRAWN_IN:
            fits = [
                polynomial.polyfit(
                    mus, [_reflections(each, share * self._radius) for each in section], self.degree
                )
                for section in zip(*fixed, strict=True)
            ]
            c = self.model.vector([AllPass.from_array(each) for each in fits])
            if self.model.allows(c):
                return self.solve(c, np.ones(len(c), dtype=bool), steps=60)
        return None

    def solve(self, c: Array, free: NDArray[np.bool_], *, steps: int, enough: float = 0.0) -> Tuned:
        found = local_minimum(self.model, c, free=free, steps=steps, enough=enough, gap=_GAP)
        return Tuned(found.x, free, found.error) if found else Tuned(c, free, np.inf)

    def polished(self, found: Tuned) -> Tuned:
        """The optimum on a denser grid."""
        better = local_minimum(self._with_density(_DENSER), found.c, free=found.free, steps=20)
        return replace(found, c=better.x, error=better.error) if better else found

    def stage(self, found: Tuned) -> Stage:
        sections = self.model.allpasses(found.c)
        count = len(self._shape[0].sections)
        return _branch(sections[:count]), _branch(sections[count:])


def _branch(sections: Sequence[AllPass]) -> Branch:
    """A section that pruning has emptied is a pure delay."""
    kept = tuple(each for each in sections if each.multipliers)
    return Branch(kept, sum(each.order for each in sections if not each.multipliers))
