"""Starting points for an equaliser, found by moving its poles.

Over the coefficients, the delay error of a narrow band has long curved valleys and many minima. Over the
poles it is a sum of N bumps, and the radius limit is a plain bound.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from ...graph.allpass import AllPass
from ...limits import MAX_COEFFICIENT_BITS
from ...targets import Array, PhaseTarget
from ..grid import Points, delay_error, sample
from ..poles import inside, usual_radius

__all__ = ["cold_start"]

_ROUNDING = 2.0 ** (4 - MAX_COEFFICIENT_BITS)
"""A change of the coefficients that a start must withstand."""


class _Bumps:
    """The delay error of x = (s and angle of each pair, s of each real pole, added delay); r = tanh s."""

    def __init__(self, target: PhaseTarget, points: Points, pairs: int) -> None:
        self._points, self._pairs, self._order = points, pairs, target.order
        self._weight = points.weight / points.weight.max()
        self.most = float(np.arctanh(usual_radius(target) * (1 - 1e-4)))
        self._seen: tuple[bytes, Array, Array] | None = None

    def _poles(self, x: Array) -> tuple[Array, Array]:
        k = self._pairs
        s, angle, real = x[:k], x[k : 2 * k], x[2 * k : -1]
        return np.tanh(np.concatenate([s, s, real])), np.concatenate([angle, -angle, 0 * real])

    def denominator(self, x: Array) -> Array:
        r, angle = self._poles(x)
        # From values on the circle, since multiplying out many factors in turn loses every digit.
        z = np.exp(-2j * np.pi * np.arange(self._order + 1) / (self._order + 1))
        a = np.fft.ifft(np.prod(1 - np.outer(z, r * np.exp(1j * angle)), axis=1)).real
        return a / a[0]

    def _evaluate(self, x: Array) -> tuple[Array, Array]:
        if self._seen is None or self._seen[0] != x.tobytes():
            k, (r, angle) = self._pairs, self._poles(x)
            offset = self._points.w[:, None] - angle
            cos = np.cos(offset)
            distance = 1 + r * r - 2 * r * cos
            bump = (1 - r * r) / distance
            by_s, by_angle = 2 * bump * ((cos - r) * bump - r), 2 * r * np.sin(offset) * bump / distance
            rows = np.column_stack(
                [
                    by_s[:, :k] + by_s[:, k : 2 * k],
                    by_angle[:, :k] - by_angle[:, k : 2 * k],
                    by_s[:, 2 * k :],
                    -np.ones(len(bump)),
                ]
            )
            error = bump.sum(axis=1) - self._points.delay - x[-1]
            self._seen = x.tobytes(), self._weight * error, self._weight[:, None] * rows
        return self._seen[1:]

    def error(self, x: Array) -> Array:
        return self._evaluate(x)[0]

    def slopes(self, x: Array) -> Array:
        return self._evaluate(x)[1]

    def _upper(self) -> Array:
        upper = np.full(self._order + 1, self.most)
        upper[self._pairs : 2 * self._pairs] = upper[-1] = np.inf
        return upper

    def fit(self, x: Array) -> Array:
        """Least squares from `x`."""
        upper = self._upper()
        x = np.clip(x, -0.999 * upper, 0.999 * upper)
        return scipy.optimize.least_squares(
            self.error,
            x,
            self.slopes,
            (-upper, upper),
            x_scale="jac",
            ftol=1e-3,
            gtol=1e-14,
            max_nfev=50,
        ).x

    def level(self, x: Array) -> Array:
        """Minimax from `x`."""
        peak = max(float(np.abs(self.error(x)).max()), 1e-12)
        unit = np.sqrt(len(self._points)) * peak / (np.linalg.norm(self.slopes(x), axis=0) + 1e-3 * peak)
        best = [peak, x]

        def room(y: Array) -> Array:
            point = np.clip(x + unit * y[:-1], -upper, upper)
            error = self.error(point)
            if np.abs(error).max() < best[0]:
                best[:] = np.abs(error).max(), point
            return y[-1] + np.concatenate([error, -error]) / peak

        def slopes(y: Array) -> Array:
            rows = self.slopes(np.clip(x + unit * y[:-1], -upper, upper)) * unit / peak
            return np.column_stack([np.vstack([rows, -rows]), np.ones(2 * len(rows))])

        upper, last = self._upper(), np.eye(len(x) + 1)[-1]
        scipy.optimize.minimize(
            lambda y: (y[-1], last),
            last,
            jac=True,
            method="SLSQP",
            bounds=[*zip((-upper - x) / unit, (upper - x) / unit, strict=True), (0, 2)],
            constraints={"type": "ineq", "fun": room, "jac": slopes},
            options={"maxiter": 100 if self._order < 40 else 10, "ftol": 1e-5},
        )
        return best[1]


def _spreads(target: PhaseTarget, points: Points) -> Iterator[tuple[int, Array]]:
    """Poles that share the area under the wanted delay equally, as each adds 2 pi to it, in several ways."""
    order, w = target.order, points.w
    shape = points.delay - points.delay.min()

    def area(delay: Array) -> Array:
        return np.append(0, np.cumsum((delay[1:] + delay[:-1]) / 2 * np.diff(w)))

    width = max(w[-1] - w[0], 1e-9)
    low_end, high_end = w[0] < width / order, np.pi - w[-1] < width / order
    if order % 2:
        ends = [[1.0], [-1.0]] if low_end == high_end else [[1.0] if low_end else [-1.0]]
    else:
        ends = [[], [1.0, -1.0]]
    for share in (0.8, 0.6, 1.0, 0.3) if order < 40 else (0.8,):
        spare = share * order * np.pi - area(shape)[-1]
        added = max(spare, 0.1 * order) / width
        phase = area(shape + added)
        for reals in ends:
            pairs = (order - len(reals)) // 2
            first, last = (
                (0.5 if at_end and side in reals else 0.0) for at_end, side in ((low_end, 1), (high_end, -1))
            )
            cuts = (first + np.arange(2 * pairs + 1) / 2) / max(first + pairs + last, 0.5)
            places = np.interp(cuts * phase[-1], phase, w)
            for sharpness in (1.0, 0.5 if share > 0.5 else 4.0) if order < 40 else (1.0,):
                radii = np.exp(-sharpness * 0.6 * np.diff(places[::2]))
                real = [
                    np.exp(-sharpness * 1.2 * (places[0] + 1e-3)) * (first > 0) + 0.01
                    if side > 0
                    else -np.exp(-sharpness * 1.2 * (np.pi - places[-1] + 1e-3)) * (last > 0) - 0.01
                    for side in reals
                ]
                s = np.arctanh(np.clip(np.append(radii, real), -0.9999, 0.9999))
                yield (
                    pairs,
                    np.concatenate([s[:pairs], places[1::2], s[pairs:], [added - points.delay.min()]]),
                )


def _optima(target: PhaseTarget, points: Points) -> Iterator[Array]:
    """The denominators of the best few local optima."""
    fits: list[tuple[float, _Bumps, Array]] = []
    for pairs, x in _spreads(target, points):
        bumps = _Bumps(target, points, pairs)
        x = bumps.fit(x)
        rms = float(np.std(bumps.error(x)))
        if all(abs(rms - other) > 0.02 * rms for other, _, _ in fits):
            fits.append((rms, bumps, x))
    for _, bumps, x in sorted(fits, key=lambda fit: fit[0])[:4]:
        yield bumps.denominator(bumps.level(x))


def _robust(a: Array, radius: float) -> Array | None:
    """`a` with its poles drawn in until no rounding can put one beyond `radius`, as it can in a cluster."""
    n = np.arange(len(a))
    for shrink in (1.0, 0.999, 0.997, 0.99, 0.97, 0.9):
        drawn = a * shrink**n
        nudged = drawn + _ROUNDING * np.array([n > 0, -1 * (n > 0), *np.cos(np.outer(range(1, 7), n**2))])
        if inside(nudged, radius).all():
            return drawn
    return None


def cold_start(target: PhaseTarget) -> AllPass:
    """The best of several local optima of a fixed, real target with a free delay, within the pole limit.

    Many poles in a narrow band are more than the coefficients can hold. Some then stay at the origin.
    """
    points = sample(target, 8, 1)
    points = points[np.argsort(points.w)]
    waves = np.exp(-1j * np.outer(points.w, np.arange(target.order + 1)))

    def judge(a: Array) -> tuple[float, float]:
        """The peak error, and roughly what rounding the coefficients would add."""
        error = np.ptp(delay_error(AllPass.from_array(a[1:]), points)) / 2
        return float(error), _ROUNDING * target.order / max(float(np.abs(waves @ a).min()), 1e-300)

    best, order = np.eye(target.order + 1)[0], target.order
    while order > 0:
        fewer = replace(target, order=order)
        found = list(_optima(fewer, points))
        padded = [np.pad(a, (0, target.order - order)) for a in found]
        held = [
            np.pad(a, (0, target.order - order))
            for each in found
            if (a := _robust(each, usual_radius(fewer))) is not None
        ]
        best = min([best, *held], key=lambda a: sum(judge(a)))
        error, noise = judge(padded[0])
        if held and noise < 0.1 * error and judge(best)[0] < 1.5 * error and noise < 1e-2 and order > 3:
            break
        order -= max(1, order // (3 if noise > 1 else 6))
    return AllPass.from_array(best[1:])
