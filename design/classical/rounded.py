"""The pair of all-passes behind a filter whose coefficients were printed with few digits.

Rounding moves a filter's poles and zeros separately, so it is no exact pair any more. The digits that the
coefficients have bound how far the numerator and the denominator have moved at each frequency, which is here
called their blur. A pair is fitted to both by least squares, with the inverse of the blur as the weight. The
filter is a rounded pair if the fit stays within the blur everywhere.
"""

from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ..graph.allpass import AllPass
from ..graph.pairs import Stage
from ..targets import Array

__all__ = ["Ratios", "response", "rounded_pair"]

Ratios = tuple[tuple[tuple[float, ...], tuple[float, ...]], ...]
"""H(z) as the product of b(z) / a(z) over pairs (b, a)."""
Complex = NDArray[np.complex128]

COARSEST = 5e-4
"""Values with fewer than three decimals, such as 0.25, are taken to have three, and to end in zeros."""
FINEST = 1e-15
"""The share of a value by which double precision, and the sums that are made with it, may miss."""
LEAST_BLUR = 1e-9
"""A stopband is not followed below this, which is -180 dB."""
FLOORS = (1e-3, 1e-5, 1e-7, LEAST_BLUR)
"""Each fit follows the stopband to a greater depth, from where the last one ended."""
MARGIN = 1.5
"""The fit is not quite the pair that was rounded, so it may miss by this many times the blur."""
SMALLEST_DIVISOR = 1e-200
FIT_POINTS = 600
FIT_STEPS = 60


def response(ratios: Ratios, w: Array) -> Complex:
    z = np.exp(-1j * w)
    with np.errstate(all="ignore"):
        return np.prod([polyval(z, b) / polyval(z, a) for b, a in ratios], axis=0)


def _last_places(values: Array) -> Array:
    """Half a unit in the last place of each value, however they were all rounded.

    That is to so many decimals, to so many significant digits, to single precision, or to fixed point.
    """
    size = np.abs(values)
    printed = [Decimal(repr(value)).normalize() for value in size.tolist() if value]
    decimals = max(-int(each.as_tuple().exponent) for each in printed)
    digits = max(len(each.as_tuple().digits) for each in printed)
    leading = np.array([Decimal(repr(value)).adjusted() if value else -np.inf for value in size.tolist()])
    step = np.maximum(10.0**-decimals, 10.0 ** (leading + 1 - digits))
    if np.array_equal(size.astype(np.float32), size):
        step = np.maximum(step, np.spacing(size.astype(np.float32)))
    binary_step = 1 / max(value.as_integer_ratio()[1] for value in size.tolist())
    error = np.minimum(np.maximum(step, binary_step) / 2, COARSEST)
    # The 1 that leads a denominator, and the 1, 2, 1 of a section's numerator, were not rounded.
    error[(size == 1) | (size == 2)] = 0.0
    return np.maximum(error, FINEST * size)


def _blurs(ratios: Ratios, w: Array) -> tuple[Array, Array]:
    """The numerator's blur as a change of the response, and the denominator's as a share of itself."""
    z = np.exp(-1j * w)
    errors = []
    for side in zip(*ratios, strict=True):
        ends = np.cumsum([len(taps) for taps in side])[:-1]
        errors.append([part.sum() for part in np.split(_last_places(np.concatenate(side)), ends)])
    gain = np.ones_like(w)
    greatest_gain = np.ones_like(w)
    share = np.zeros_like(w)
    for (b, a), b_error, a_error in zip(ratios, *errors, strict=True):
        top = np.abs(polyval(z, b))
        bottom = np.abs(polyval(z, a))
        gain *= top / bottom
        greatest_gain *= (top + b_error) / bottom
        share += a_error / bottom
    return greatest_gain - gain + LEAST_BLUR, share + LEAST_BLUR


def _with_values(stage: Stage, values: Array) -> Stage:
    """The stage with these in place of its coefficients. Exact zeros, as a half-band filter has, stay."""
    rest = iter(values.tolist())

    def section(old: AllPass) -> AllPass:
        return AllPass.from_array([next(rest) if value else 0.0 for value in old.c[0]])

    own, reference = (replace(branch, sections=tuple(map(section, branch.allpasses))) for branch in stage)
    return own, reference


def _polynomials(stage: Stage, sign: int, w: Array, divisor: Complex) -> tuple[Complex, Complex]:
    """The numerator of (R + sign A) / 2 above its denominator, both over `divisor`, at each frequency.

    The second array has their derivatives, in a column for each coefficient that is not 0.
    """
    z = np.exp(-1j * w)
    lane = np.zeros_like(z)
    denominator = 1 / divisor
    lane_slopes = []
    log_slopes = []
    for branch, scale in zip(stage, (sign / 2, 0.5), strict=True):
        value = scale * z**branch.delay
        slopes = []
        for section in branch.allpasses:
            bottom = polyval(z, (1.0, *section.c[0]))
            value = value * z**section.order * np.conj(bottom) / bottom
            denominator = denominator * bottom
            slopes += [z**n / bottom for n, c in enumerate(section.c[0], 1) if c]
        lane += value
        lane_slopes += [-2j * value * np.imag(slope) for slope in slopes]
        log_slopes += slopes
    bottom_slopes = denominator * np.reshape(log_slopes, (-1, len(w)))
    top_slopes = denominator * np.reshape(lane_slopes, (-1, len(w))) + lane * bottom_slopes
    return np.concatenate([lane * denominator, denominator]), np.hstack([top_slopes, bottom_slopes]).T


def rounded_pair(ratios: Ratios, start: Stage, sign: int, w: Array) -> tuple[Stage, Array] | None:
    """The stable pair near `start` whose lane (R + sign A) / 2 may have been rounded to `ratios`, or None.

    With it comes how far the rounding may have moved the response at each frequency of `w`.
    """
    given = response(ratios, w)
    with np.errstate(all="ignore"):
        top_blur, bottom_blur = _blurs(ratios, w)
        divisor = np.prod([polyval(np.exp(-1j * w), a) / a[0] for _, a in ratios], axis=0)
    if not (np.isfinite(top_blur + bottom_blur).all() and np.abs(divisor).min() > SMALLEST_DIVISOR):
        return None
    some = np.linspace(0, len(w) - 1, min(len(w), FIT_POINTS)).astype(int)
    wanted = np.concatenate([given[some], np.ones(len(some))])
    blur = np.concatenate([top_blur[some], bottom_blur[some]])

    def misfit(trial: Array, weight: Array) -> Array:
        reached, _ = _polynomials(_with_values(start, trial), sign, w[some], divisor[some])
        error = weight * (reached - wanted)
        return np.concatenate([np.real(error), np.imag(error)])

    def jacobian(trial: Array, weight: Array) -> Array:
        _, slopes = _polynomials(_with_values(start, trial), sign, w[some], divisor[some])
        return np.concatenate([weight[:, None] * np.real(slopes), weight[:, None] * np.imag(slopes)])

    values = np.array([c for branch in start for section in branch.allpasses for c in section.c[0] if c])
    for floor in FLOORS if len(values) else ():
        weight = 1 / np.maximum(blur, floor)
        values = least_squares(
            misfit,
            values,
            jacobian,
            method="lm",
            x_scale="jac",
            xtol=1e-14,
            max_nfev=FIT_STEPS,
            args=(weight,),
        ).x
    stage = _with_values(start, values)
    radii = [np.abs(np.roots((1.0, *each.c[0]))).max() for branch in stage for each in branch.allpasses]
    if not np.abs(misfit(values, 1 / blur)).max() <= MARGIN or max(radii, default=0) >= 1:
        return None
    return stage, MARGIN * (top_blur + np.abs(given) * bottom_blur)
