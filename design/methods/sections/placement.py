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
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, SectionTarget
from ..grid import Points, sample
from ..poles import usual_radius
from .descent import Minimax
from .unwrapped import UnwrappedErrors

__all__ = ["Placed", "negligible", "place_poles"]

_LARGEST_U = 12.0
"""tanh of this is within 1e-10 of 1."""
_NEGLIGIBLE_PHASE = 1e-5
"""In radians. It moves a full-scale sample of 16 bits by a third of an LSB."""
_MANY_POLES = 24
"""Above this order each start is costly, and they all end alike, so there are few."""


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


class _Placement:
    """The errors as a function of x: each section's u_1 and u_2, and then the delay that is added."""

    def __init__(self, target: PhaseTarget, points: Points) -> None:
        shapes = [AllPass(((0.0, 0.0),))] * (target.order // 2) + [AllPass(((0.0,),))] * (target.order % 2)
        self.model = UnwrappedErrors(
            shapes, points, [1] * len(shapes), of_delay=target.criterion == "group-delay"
        )
        self.radius = usual_radius(target) * (1 - 1e-4)
        self.free = np.append(self.model.present, target.free_delay)

    def coefficients(self, x: Array) -> Array:
        k1, k2 = np.tanh(x[:-1]).reshape(-1, 2).T
        return np.column_stack([self.radius * k1 * (1 + k2), self.radius**2 * k2]).ravel()

    def start(self, pairs: Array, delay: float) -> Array:
        """x for sections whose poles are the rows of `pairs`."""
        pairs = pairs / np.maximum(self.radius, np.abs(pairs) / (0.999 + 0.001 * self.radius))
        k2 = pairs.prod(axis=1).real
        u = np.arctanh(np.column_stack([-pairs.sum(axis=1).real / (1 + k2), k2]).clip(-1 + 1e-15, 1 - 1e-15))
        return np.append(u.clip(-0.99 * _LARGEST_U, 0.99 * _LARGEST_U).ravel(), delay)

    def errors(self, x: Array) -> Array:
        return self.model.errors(self.coefficients(x)) - self.model.weight * x[-1]

    def slopes(self, x: Array) -> Array:
        k1, k2 = np.tanh(x[:-1]).reshape(-1, 2).T
        by_a = self.model.slopes(self.coefficients(x)) * np.tile([self.radius, self.radius**2], len(k1))
        by_u = np.empty((len(by_a), len(x)))
        by_u[:, 0:-1:2] = by_a[:, 0::2] * ((1 + k2) * (1 - k1**2))
        by_u[:, 1:-1:2] = (by_a[:, 0::2] * k1 + by_a[:, 1::2]) * (1 - k2**2)
        by_u[:, -1] = -self.model.weight
        return by_u

    def margins(self, x: Array) -> tuple[Array, Array]:
        return _LARGEST_U - np.abs(x[:-1]), -np.sign(x) * np.eye(len(x))[:-1]

    def fit(self, x: Array, evaluations: int, enough: float) -> Array:
        """Least squares from `x`."""

        def whole(part: Array) -> Array:
            result = x.copy()
            result[self.free] = part
            return result

        def errors(part: Array) -> Array:
            found = self.errors(whole(part))
            # The search ends at an error of zero.
            return found * (np.abs(found).max() > enough)

        most = np.append(np.full(len(x) - 1, 0.995 * _LARGEST_U), np.inf)[self.free]
        return whole(
            scipy.optimize.least_squares(
                errors,
                x[self.free],
                lambda part: self.slopes(whole(part))[:, self.free],
                (-most, most),
                x_scale="jac",
                ftol=1e-3,
                gtol=1e-14,
                max_nfev=evaluations,
            ).x
        )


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


def place_poles(target: PhaseTarget, *, enough: float = 0.0, progress: Progress = silent) -> Placed:
    """The best of several local optima of a fixed, real target. An error of `enough` ends the search."""
    coarse = _Placement(target, points := _points(target, 5))
    fine = _Placement(target, _points(target, 16))
    enough = max(enough, min(negligible(target), target.tolerance or np.inf) / 2)
    few = target.order > _MANY_POLES

    progress(f"order {target.order}: spreading the poles")
    fits: list[tuple[float, Array]] = []
    for pairs, delay in _starts(target, points):
        x = coarse.fit(coarse.start(pairs, delay), 40, enough)
        rms = float(np.linalg.norm(coarse.errors(x)))
        if all(abs(rms - other) > 0.02 * rms for other, _ in fits):
            fits.append((rms, x))
    fits.sort(key=lambda fit: fit[0])

    progress(f"order {target.order}: levelling the error")
    search = Minimax(coarse.errors, coarse.slopes, coarse.margins)
    found = []
    for _, x in fits[: 1 if few else 4]:
        found.append(search.descend(x, coarse.free, steps=150, enough=enough))
        if found[-1][1] <= enough:
            break
    x = min(found, key=lambda each: each[1])[0]
    x, error = Minimax(fine.errors, fine.slopes, fine.margins).descend(
        x, fine.free, steps=20 if few else 60, enough=enough, settled=2e-4
    )
    return Placed(fine.model.sections(fine.coefficients(x)), error)
