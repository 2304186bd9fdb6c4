"""A fixed all-pass that follows a phase or a group delay, found by moving its poles.

Poles that crowd together are more than a polynomial's coefficients can hold. Here each section has its own
reflection coefficients k = tanh(u), and z is scaled by the largest radius. So any u is within that radius,
and a pair of poles can pass smoothly from complex to real.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...graph.allpass import AllPass
from ...graph.blocks import Branch
from ...graph.pairs import pair_graph
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, SectionTarget
from ..grid import Points, sample
from ..local import local_minimum
from ..model import ErrorModel
from ..poles import usual_radius
from .errors import SectionErrors

__all__ = ["Placed", "local_optima", "negligible", "place_poles"]

_LARGEST_U = 12.0
"""A start has no larger u, since the slope of tanh is below 1e-9 there."""
_NEGLIGIBLE_PHASE = 1e-5
"""In radians. It moves a full-scale sample of 16 bits by a third of an LSB."""
_MANY_POLES = 24
"""Above this order each start is costly, and they all end alike, so there are few."""
_THINNING = 4
"""The steps look at the error's peaks, and at one in this many of the other points."""


@dataclass(frozen=True, eq=False)
class Placed:
    """The sections that `place_poles` has found, and its own estimate of their peak error."""

    sections: tuple[AllPass, ...]
    error: float


def _points(target: PhaseTarget, density: float) -> Points:
    """About `density` points a ripple, ascending, and more where the table or the delay turns quickly."""
    parts = []
    for band in target.bands:
        own = sample(replace(target, bands=(band,)), density, 1).w
        w = own
        if band.curve and band.curve.knots is not None and target.criterion == "phase":
            w = np.union1d(w, band.curve.knots[:: 1 + len(band.curve.knots) // 1000])
        elif band.curve:
            fine = np.linspace(band.start, band.stop, 4097)
            length = np.append(0, np.cumsum(np.abs(np.diff(band.desired_delay(fine, 0.0))) + 1e-12))
            w = np.union1d(w, np.interp(np.linspace(0, length[-1], len(own) // 3), length, fine))
        fraction = (w - band.start) / max(band.stop - band.start, 1e-300)
        parts.append(Points.on(band, fraction, np.array(target.tune_range[0])))
    points = Points.join(*parts)
    return points[points.weight > 0]


class _Placement(ErrorModel):
    """The errors of a cascade, with each section's u_1 and u_2 in x in place of its coefficients.

    With an odd order the last section has only u_1.
    """

    def __init__(self, target: PhaseTarget, points: Points, thinning: int = 1) -> None:
        self._order = order = target.order
        self._radius = usual_radius(target) * (1 - 1e-4)
        # The model's unknowns are the coefficients that are not zero, so these are placeholders.
        shapes = (AllPass(((0.1, 0.1),)),) * (order // 2) + (AllPass(((0.1,),)),) * (order % 2)
        graph = pair_graph([(Branch(shapes), Branch(()))], "allpass", ("y",))
        wanted = SectionTarget(target.bands, (1, 0), criterion=target.criterion, free_delay=target.free_delay)
        self._cascade = SectionErrors(graph, wanted, points=points, thinning=thinning)

    def _reflections(self, x: Array) -> Array:
        """The rows k_1 and k_2, with a column for each section."""
        return np.tanh(np.append(x[: self._order], [0.0] * (self._order % 2))).reshape(-1, 2).T

    def _coefficients(self, x: Array) -> Array:
        k1, k2 = self._reflections(x)
        a = np.column_stack([self._radius * k1 * (1 + k2), self._radius**2 * k2]).ravel()
        return np.append(a[: self._order], x[self._order :])

    def sections(self, x: Array) -> tuple[AllPass, ...]:
        return self._cascade.allpasses(self._coefficients(x))

    def start(self, pairs: Array, delay: float) -> Array:
        """x for sections whose poles are the rows of `pairs`."""
        pairs = pairs / np.maximum(self._radius, np.abs(pairs) / (0.999 + 0.001 * self._radius))
        k2 = pairs.prod(axis=1).real
        u = np.arctanh(np.column_stack([-pairs.sum(axis=1).real / (1 + k2), k2]).clip(-1 + 1e-15, 1 - 1e-15))
        u = u.clip(-_LARGEST_U, _LARGEST_U).ravel()
        return np.append(u[: self._order], delay)[: len(self._cascade.start)]

    def errors(self, x: Array) -> Array:
        return self._cascade.errors(self._coefficients(x))

    def slopes(self, x: Array) -> Array:
        k1, k2 = self._reflections(x)
        slopes = self._cascade.slopes(self._coefficients(x))
        by_first = slopes[:, 0 : self._order : 2]
        by_second = slopes[:, 1 : self._order : 2]
        pairs = self._order // 2
        by_second *= self._radius**2
        by_second += self._radius * by_first[:, :pairs] * k1[:pairs]
        by_second *= 1 - k2[:pairs] ** 2
        by_first *= self._radius * (1 + k2) * (1 - k1**2)
        return slopes

    def refit(self, x: Array) -> None:
        self._cascade.refit(self._coefficients(x))

    def allows(self, x: Array) -> bool:
        return True

    def fit(self, x: Array, enough: float) -> Array:
        """Least squares from `x`."""

        def errors(x: Array) -> Array:
            found = self.errors(x)
            # The search ends at an error of zero.
            return found * (np.abs(found).max() > enough)

        return scipy.optimize.leastsq(
            errors, x, Dfun=self.slopes, ftol=1e-3, maxfev=40, factor=1.0, full_output=True
        )[0]


def _area(delay: Array, w: Array) -> Array:
    return np.append(0, np.cumsum((delay[1:] + delay[:-1]) / 2 * np.diff(w)))


def _spread(order: int, w: Array, phase: Array, sharpness: float, real_first: bool) -> Array:
    """Rows of two poles that share the rising `phase` equally, since each pair adds 2 pi to it.

    A real pole adds pi at one end of the axis. With an even order, `real_first` makes two of them.
    """
    reals = [1.0 if real_first else -1.0] if order % 2 else [1.0, -1.0] * real_first
    count, width = (order - len(reals)) // 2, (w[-1] - w[0]) / order
    first, last = 0.5 * (w[0] < width and 1 in reals), 0.5 * (np.pi - w[-1] < width and -1 in reals)
    cuts = (first + np.arange(2 * count + 1) / 2) / max(first + count + last, 0.5)
    places = np.interp(cuts * phase[-1], phase, w)
    upper = np.exp(-0.6 * sharpness * np.diff(places[::2]) + 1j * places[1::2])
    gaps = {1.0: places[0] if first else np.pi, -1.0: np.pi - places[-1] if last else np.pi}
    single = [side * np.exp(-1.2 * sharpness * gaps[side]) for side in reals]
    return np.vstack([np.column_stack([upper, upper.conj()]), *([[*single, 0.0][:2]] if reals else [])])


def _starts(target: PhaseTarget, points: Points) -> Iterator[tuple[Array, float]]:
    """Poles that are spread over the bands in several ways, each with the delay that they add."""
    order, w = target.order, points.w
    few = order > _MANY_POLES
    nearer_dc = w[0] < np.pi - w[-1]
    wanted = []
    if target.free_delay:
        shape = points.delay - points.delay.min()
        for share in (0.85,) if few else (0.8, 0.6, 1.0, 0.3):
            added = max(share * order * np.pi - _area(shape, w)[-1], 0.1 * order) / max(w[-1] - w[0], 1e-9)
            wanted.append((w, _area(shape + added, w), added - points.delay.min()))
    else:
        # The phase that the bands leave over goes to poles beside them: close by, or as far as the axis goes.
        fall = np.maximum.accumulate(-points.phase)
        delay = max((fall[-1] - fall[0]) / max(w[-1] - w[0], 1e-9), 1e-3)
        after = max(order * np.pi - fall[-1], 1e-3)
        for stretch in (1.5, np.inf) if few else (0.7, 1.5, 4.0, np.inf):
            low = max(w[0] - stretch * max(fall[0], 1e-3) / delay, 0.0)
            high = min(w[-1] + stretch * after / delay, np.pi)
            phase = np.concatenate([[0.0], np.maximum(fall, 0.0), [fall[-1] + after]])
            wanted.append((np.concatenate([[low], w, [high]]), phase, 0.0))
    for places, phase, delay in wanted:
        for real_first in (bool(nearer_dc) if order % 2 else False,) if few else (False, True):
            for sharpness in (1.0, 2.0) if few else (1.0, 0.5, 2.0):
                yield _spread(order, places, phase, sharpness, real_first), delay


def negligible(target: PhaseTarget | SectionTarget) -> float:
    """Less error than this only lengthens the words, so it is pursued only if the spec asks for it."""
    if target.criterion == "phase":
        return _NEGLIGIBLE_PHASE * max(
            float(band.weights(np.linspace(*band.edges(0), 9)).max()) for band in target.bands
        )
    return _NEGLIGIBLE_PHASE / sum(band.stop - band.start for band in target.bands)


def local_optima(
    target: PhaseTarget, *, enough: float = 0.0, gap: float = 2e-4, progress: Progress = silent
) -> Iterator[Placed]:
    """Cascades for a fixed, real target, from the best few starts. An error of `enough` ends the search."""
    enough = max(enough, min(negligible(target), target.tolerance or np.inf) / 2)
    points = _points(target, 5)
    coarse = _Placement(target, points)
    progress(f"order {target.order}: spreading the poles")
    fits: list[tuple[float, Array]] = []
    for pairs, delay in _starts(target, points):
        x = coarse.fit(coarse.start(pairs, delay), enough)
        rms = float(np.linalg.norm(coarse.errors(x)))
        if all(abs(rms - other) > 0.02 * rms for other, _ in fits):
            fits.append((rms, x))
    fits.sort(key=lambda fit: fit[0])

    progress(f"order {target.order}: levelling the error")
    for _, x in fits[: 1 if target.order > _MANY_POLES else 4]:
        model = _Placement(target, _points(target, 16), thinning=_THINNING)
        if found := local_minimum(model, x, steps=150, enough=enough, gap=gap):
            yield Placed(model.sections(found.x), found.error)
            if found.error <= enough:
                return


def place_poles(target: PhaseTarget, *, enough: float = 0.0, progress: Progress = silent) -> Placed:
    """The best of the `local_optima`."""
    return min(local_optima(target, enough=enough, progress=progress), key=lambda each: each.error)
