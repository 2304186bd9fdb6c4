"""Bounds for a tunable direct-form recursion whose state is not the steady one: after a move or an overflow.

Let h be the first samples of 1/C. Then C h = 1 + r for a small residue r, and for any C' with
|C' - C| <= distance, C' h = 1 + r' with |r'| <= |r| + distance |h|. Here |.| is the L1 norm. If |r'| < 1 then
1/C' = h / (1 + r'), so one response bounds every tuning near its own.
"""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial
from scipy import fft
from scipy.linalg import hankel

from ...compiled import compiled
from ...graph.allpass import AllPass
from ..linear import Array
from .gains import LONGEST, MOST_SPLITS, WORST_LEAK, UnboundedGainError
from .lagging import AddedFactor

LEAK = 0.015
"""The share of a gain that is meant to be given away, to cover a whole interval of tunings at once."""
MOST_INTERVALS = 256
RESIDUE = 1e-9
"""The response of 1/C is followed until what its end adds to |r| is below this."""


@dataclass(frozen=True)
class Motion:
    """For one all-pass, in units of its input's full scale."""

    error_gain: float
    """Bound on sum_i |h_i|."""
    moment: float
    """Bound on sum_i i |h_i|: how far back a change of tuning is still felt."""
    restart_gain: float
    """Bound on the state, also once it has been cleared while the input goes on."""
    radius: float
    envelope: float
    """j samples after an error of at most 1 in each state word, the error is below envelope * radius^j."""

    def settling_samples(self, shrink: float) -> int:
        """How long until an error in the state has shrunk by this factor."""
        return max(0, math.ceil(math.log(self.envelope * shrink) / -math.log(self.radius)))


def _norm(signal: Array) -> float:
    return float(np.abs(signal).sum())


@compiled
def _impulse_response(a: Array, length: int) -> Array:
    """Of 1/C. Importing `scipy.signal` for this would take longer than all the sizing."""
    h = np.zeros(length)
    h[0] = 1.0
    for k in range(1, length):
        for n in range(1, min(k + 1, len(a))):
            h[k] -= a[n] * h[k - n]
    return h


def _convolved(one: Array, other: Array) -> Array:
    length = len(one) + len(other) - 1
    size = fft.next_fast_len(length, real=True)
    return np.asarray(fft.irfft(np.multiply(fft.rfft(one, size), fft.rfft(other, size)), size))[:length]


def _reciprocal(a: Array) -> Array:
    """The start of the impulse response of 1/C."""
    length = 8 * len(a) + 64
    while True:
        h = _impulse_response(np.ascontiguousarray(a, dtype=float), length)
        if not _norm(h[-len(a) :]) * _norm(a) > RESIDUE or length >= LONGEST:
            return h
        length *= 2


def _recent(h: Array, order: int) -> Array:
    """Row j is h[j], h[j - 1], ..., h[j - order + 1]."""
    return sliding_window_view(np.concatenate([np.zeros(order - 1), h]), order)[:, ::-1]


def _motion(b: Array, a: Array, distance: float) -> Motion | None:
    """For every numerator and denominator within `distance` of `b` and `a`, or None if that is too far."""
    h = _reciprocal(a)
    order = len(a) - 1
    residue = np.convolve(a, h)
    steps = np.arange(len(h) + order)
    residue[0] -= 1
    distance += 4 * float(np.finfo(float).eps) * len(a) * _norm(a)
    if not (leak := _norm(residue) + distance * _norm(h)) < WORST_LEAK:
        return None
    error_gain = _norm(h) / (1 - leak)

    # j samples after the restart, the state is the input through the numerator times h[0..j].
    ends = np.abs(_recent(h, order) @ hankel(b[1:])).sum(axis=1)
    restart = (np.cumsum(np.abs(np.convolve(b, h)[: len(h)])) + ends).max()
    restart += (_norm(b) * leak + distance) * error_gain

    # The same argument holds in the norm sum_i |h_i| radius^-i, which bounds the decay.
    rate = 12 / len(h)
    while True:
        growth = np.exp(rate * steps)
        size = _norm(h * growth[: len(h)])
        if (leak := _norm(residue * growth) + distance * growth[order] * size) < 2 * WORST_LEAK:
            break
        rate /= 1.5
    moment = _norm(h * steps[: len(h)]) + size * leak / (1 - leak) / (math.e * rate)
    forcing = (_norm(a * steps[: order + 1]) + order * distance) * growth[order]
    envelope = float(size / (1 - leak) * max(forcing, 1.0))
    return Motion(error_gain, moment, float(restart), math.exp(-rate), envelope)


def norm_bound(allpass: AllPass, tune_range: tuple[float, float]) -> float:
    """Bound on 1 + sum_n |a_n|."""
    mu, step = np.linspace(*tune_range, 2049, retstep=True)
    return float(np.abs(allpass.denominator(mu)).sum(axis=1).max() + slope_bound(allpass, tune_range) * step)


def slope_bound(allpass: AllPass, tune_range: tuple[float, float], added: AddedFactor | None = None) -> float:
    """Bound on sum_n |d a_n / d mu|, or on that of the denominator's product with `added`."""
    if added:
        return added.slope * norm_bound(allpass, tune_range) + added.norm * slope_bound(allpass, tune_range)
    mu, step = np.linspace(*tune_range, 2049, retstep=True)
    first = polynomial.polyval(mu, polynomial.polyder(allpass.matrix))
    second = polynomial.polyval(np.abs(mu).max(), polynomial.polyder(np.abs(allpass.matrix), 2))
    return float(np.abs(first).sum(axis=0).max() + second.sum() * step / 2)


def motion_bounds(
    allpass: AllPass, tune_range: tuple[float, float], weight_error: float, added: AddedFactor | None = None
) -> Motion:
    """The worst over the tuning range, while rounding moves the denominator by at most `weight_error`.

    With look-ahead, that is the denominator times the `added` factor.
    """
    slope = slope_bound(allpass, tune_range, added)

    def recursion(mu: float) -> tuple[Array, Array]:
        a = allpass.denominator(mu)
        q = added.polynomials.denominator(mu) if added else np.ones(1)
        return np.convolve(q, a[::-1]), np.convolve(q, a)

    def cover(low: float, high: float, depth: int) -> Iterator[Motion]:
        middle = (low + high) / 2
        if found := _motion(*recursion(middle), slope * (high - middle) + weight_error):
            yield found
        elif depth < MOST_SPLITS + 2:
            yield from cover(low, middle, depth + 1)
            yield from cover(middle, high, depth + 1)
        else:
            raise UnboundedGainError(
                f"near tuning {low:.4g} the filter's gain under a moving tuning is too large to bound"
            )

    rough = max(_norm(_reciprocal(recursion(mu)[1])) for mu in np.linspace(*tune_range, 9))
    wanted = math.ceil(slope * (tune_range[1] - tune_range[0]) / 2 * rough / LEAK)
    cuts = np.linspace(
        *tune_range, max(1, min(wanted, MOST_INTERVALS, 64 * MOST_INTERVALS // allpass.order)) + 1
    )
    return Motion(*np.max([astuple(m) for ends in pairwise(cuts) for m in cover(*ends, 0)], axis=0).tolist())


def jump_transient(allpass: AllPass, tune_range: tuple[float, float]) -> float:
    """The most that any input takes the state from its new steady response, after a full-range jump."""
    ends = [(a, _reciprocal(a)) for a in allpass.denominator(tune_range)]
    change = polynomial.polysub(*(np.convolve(a[::-1], h) for a, h in ends))
    worst = 0.0
    for a, h in ends:
        for free in _recent(h, allpass.order):
            # Old state word n reaches this sample with weight mix[n - 1].
            mix = np.correlate(a[1:], free, "full")[allpass.order - 1 :]
            if _norm(mix) * _norm(change) > worst:
                worst = max(worst, _norm(_convolved(mix, change)))
    return worst
