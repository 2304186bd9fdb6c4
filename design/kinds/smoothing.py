"""The group delay behind noisy rows of phase or of delay.

The difference of two noisy phases is mostly noise, so a smooth curve is fitted first. A physical response is
analytic, and the Chebyshev coefficients of an analytic function fall geometrically. The fit takes that as its
prior. How fast they fall, how much noise there is, and which frequency axis suits the response are not known,
so many such models are fitted, and averaged by how well each explains the rows (their marginal likelihood;
see Rasmussen and Williams, "Gaussian Processes for Machine Learning"). Exact rows are thereby interpolated,
and noisy ones smoothed, with no setting.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from ..targets import Array

__all__ = ["Readings", "Smoothed", "smooth"]

MOST_TERMS = 200
"""This many terms follow about 50 ripples across the band, as many as an all-pass of order 100 has."""
FEWEST_TERMS = 24
DECAYS = np.geomspace(0.02, 3.0, 15)
"""The priors: the natural logarithm of the ratio between one Chebyshev coefficient and the next."""
PRECISION = 1e-9
"""Rows are taken to be no more exact than this share of the curve, and smaller terms are left out."""
NOISE_LEVELS = np.geomspace(PRECISION, 1e2, 111)
"""The noise that is tried, as a share of the curve's size."""
FEW_ROWS = 12
"""In fewer rows, noise can't be told from shape, so the curve goes through them all."""
ROUNDING_NOISE = 0.5
"""A rounded value is given this much more noise, in steps of its rounding: its largest error."""
ROOMY = 1.4
"""A series resolves the finest detail at its ends. One that is this much wider than the rows treats them
all alike, which suits ripples and resonances within the band."""
UNLIKELY = 1e-3
"""A model that is less likely than this share of the best one is left out of the average."""


@dataclass(frozen=True, eq=False)
class Readings:
    """Rows in rising frequency `w`, in radians a sample. `trust` is in proportion to 1 / each row's noise."""

    w: Array
    values: Array
    """Unwrapped phases in radians or, if `is_delay`, group delays in samples."""
    trust: Array
    is_delay: bool
    rounding: Array
    """The step to which each value was rounded, or 0."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The fitted curve."""

    delay: Array
    """The group delay in samples, at the frequencies that were asked for."""
    deviation: Array
    """Its standard deviation there, apart from a constant delay."""
    residuals: Array
    """Each row's value less the curve's."""


@dataclass(frozen=True)
class _Axis:
    """The Chebyshev polynomials over the frequencies from `low` to `high`."""

    low: float
    high: float
    logarithmic: bool = False
    odd: bool = False
    """Only the odd polynomials, for an axis that is symmetric about 0 Hz, as a real filter's phase is."""

    def basis(self, w: Array, count: int, is_delay: bool) -> Array:
        """A column for each polynomial: its values as a phase, or the group delay of that phase."""
        low, high, position, stretch = self.low, self.high, w, np.ones_like(w)
        if self.logarithmic:
            low, high, position, stretch = np.log(low), np.log(high), np.log(w), 1 / w
        x = 2 * (position - low) / (high - low) - 1
        degrees = np.arange(1, 2 * count, 2) if self.odd else np.arange(1, count + 1)
        if not is_delay:
            return np.asarray(chebyshev.chebvander(x, degrees[-1]), dtype=float)[:, degrees]
        derivatives = chebyshev.chebder(np.eye(degrees[-1] + 1)[:, degrees])
        slopes = chebyshev.chebvander(x, degrees[-1] - 1) @ derivatives
        return -slopes * (2 * stretch / (high - low))[:, None]


def _axes(low: float, high: float) -> Iterator[_Axis]:
    centre, reach = (low + high) / 2, ROOMY * (high - low) / 2
    yield _Axis(low, high)
    yield _Axis(centre - reach, centre + reach)
    if low < high / 4:
        yield _Axis(-high, high, odd=True)
        if low > 0:
            yield _Axis(low, high, logarithmic=True)


@dataclass(frozen=True, eq=False)
class _Model:
    """One prior on one axis, fitted at its likeliest noise."""

    log_likelihood: float
    coefficients: Array
    spread: Array
    """`spread @ spread.T` is the covariance of the coefficients."""


class _Regression:
    """The rows against the polynomials of one axis, beside a constant delay and phase that have no prior."""

    def __init__(self, readings: Readings, axis: _Axis) -> None:
        w, trust = readings.w, readings.trust
        self._readings, self._axis = readings, axis
        self._count = int(np.clip(len(w), FEWEST_TERMS, MOST_TERMS))
        # The first column is the constant delay.
        line = np.ones((len(w), 1)) if readings.is_delay else np.column_stack([w[0] - w, np.ones(len(w))])
        columns = np.column_stack([axis.basis(w, self._count, readings.is_delay), readings.values])
        self._line_fit = np.linalg.lstsq(trust[:, None] * line, trust[:, None] * columns)[0]
        self._curved = columns - line @ self._line_fit
        # Rounding errors can run alike over many rows, and so pass for shape. They count as noise regardless.
        self._rounding_misfit = np.sum((ROUNDING_NOISE * trust * readings.rounding) ** 2)
        self._freedom = len(w) - line.shape[1]
        triangle = np.linalg.qr(trust[:, None] * self._curved, mode="r")
        self._triangle = np.pad(triangle, ((0, self._count + 1 - len(triangle)), (0, 0)))

    def fit(self, decay: float) -> _Model:
        count = min(self._count, int(-np.log(PRECISION) / decay) + 1)
        prior = np.exp(-decay * np.arange(count))
        left, sizes, right = linalg.svd(self._triangle[:count, :count] * prior, lapack_driver="gesvd")
        along = left.T @ self._triangle[:count, -1]
        beyond = np.sum(self._triangle[count:, -1] ** 2) + self._rounding_misfit

        levels = NOISE_LEVELS if len(self._readings.w) >= FEW_ROWS else NOISE_LEVELS[:1]
        ridges = (levels * max(sizes[0], PRECISION)) ** 2
        gains = sizes**2 / ridges[:, None]
        misfits = beyond + (along**2 / (1 + gains)).sum(axis=1) + np.finfo(float).tiny
        log_likelihoods = -(self._freedom * np.log(misfits) + np.log1p(gains).sum(axis=1)) / 2

        best = int(log_likelihoods.argmax())
        directions = np.pad(prior[:, None] * right.T, ((0, self._count - count), (0, 0)))
        precisions = sizes**2 + ridges[best]
        return _Model(
            float(log_likelihoods[best]),
            directions @ (along * sizes / precisions),
            directions * np.sqrt(misfits[best] / self._freedom / precisions),
        )

    def smoothed(self, model: _Model, w: Array) -> Smoothed:
        constant_delays = self._line_fit[0]
        delays = self._axis.basis(w, self._count, is_delay=True) - constant_delays[:-1]
        return Smoothed(
            constant_delays[-1] + delays @ model.coefficients,
            np.linalg.norm(delays @ model.spread, axis=1),
            self._curved[:, -1] - self._curved[:, :-1] @ model.coefficients,
        )


def smooth(readings: Readings, w: Array) -> Smoothed:
    """The likeliest curve through the readings, at the frequencies `w`, which lie among theirs."""
    regressions = [_Regression(readings, axis) for axis in _axes(readings.w[0], readings.w[-1])]
    models = [(regression, regression.fit(decay)) for regression in regressions for decay in DECAYS]
    log_likelihoods = np.array([model.log_likelihood for _, model in models])
    odds = np.exp(log_likelihoods - log_likelihoods.max())
    likely = np.flatnonzero(odds > UNLIKELY)
    curves = [regression.smoothed(model, w) for regression, model in (models[index] for index in likely)]

    def average(values: list[Array]) -> Array:
        return np.average(values, axis=0, weights=odds[likely])

    delay = average([curve.delay for curve in curves])
    variance = average([curve.deviation**2 + (curve.delay - delay) ** 2 for curve in curves])
    return Smoothed(delay, np.sqrt(variance), average([curve.residuals for curve in curves]))
