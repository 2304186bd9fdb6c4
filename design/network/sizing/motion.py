"""Bounds for a tunable direct-form recursion whose state is not the steady one: after a move or an overflow.

Let h be the first samples of 1/C. Then C h = 1 + r for a small residue r, and for any C' with
|C' - C| <= distance, C' h = 1 + r' with |r'| <= |r| + distance |h|. Here |.| is the L1 norm. If |r'| < 1 then
1/C' = h / (1 + r'), so one response bounds every tuning near its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial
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
def _filtered(b: Array, a: Array, x: Array) -> Array:
    """As `scipy.signal.lfilter` with a[0] = 1. Importing that would take longer than all the sizing."""
    y = np.zeros(len(x))
    for k in range(len(x)):
        for n in range(min(k + 1, len(b))):
            y[k] += b[n] * x[k - n]
        for n in range(1, min(k + 1, len(a))):
            y[k] -= a[n] * y[k - n]
    return y


def reciprocal(a: Array) -> Array:
    """The start of the impulse response of 1/C."""
    length = 8 * len(a) + 64
    while True:
        h = _filtered(np.ones(1), a, np.eye(1, length)[0])
        if not _norm(h[-len(a) :]) * _norm(a) > RESIDUE or length >= LONGEST:
            return h
        length *= 2


def _recent(h: Array, order: int) -> Array:
    """Row j is h[j], h[j - 1], ..., h[j - order + 1]."""
    return sliding_window_view(np.concatenate([np.zeros(order - 1), h]), order)[:, ::-1]


def _motion(b: Array, a: Array, distance: float) -> Motion | None:
    """For every numerator and denominator within `distance` of `b` and `a`, or None if that is too far."""
    h = reciprocal(a)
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

    rough = max(_norm(reciprocal(recursion(mu)[1])) for mu in np.linspace(*tune_range, 9))
    wanted = math.ceil(slope * (tune_range[1] - tune_range[0]) / 2 * rough / LEAK)
    cuts = np.linspace(
        *tune_range, max(1, min(wanted, MOST_INTERVALS, 64 * MOST_INTERVALS // allpass.order)) + 1
    )
    return Motion(*np.max([astuple(m) for ends in pairwise(cuts) for m in cover(*ends, 0)], axis=0).tolist())


def jump_transient(sections: Sequence[AllPass], old: float, new: float, length: int) -> float:
    """The most that any input takes a cascade's output from its new steady response, after a jump of mu.

    Each stored output of a section is off by the input through the change of the response up to there. Those
    errors reach the output by the new recursions. The responses count as over after `length` samples.
    """
    if not sections:
        return 0.0

    def through(part: Sequence[AllPass], mu: float, signal: Array) -> Array:
        for a in (each.denominator(mu) for each in part):
            signal = _filtered(a[::-1].copy(), a, signal)
        return signal

    def recursion(index: int, taps: Array) -> Array:
        """The output's response to `taps`, added to one section's state."""
        added = _filtered(taps.copy(), sections[index].denominator(new), impulse)
        return through(sections[index + 1 :], new, added)

    impulse = np.eye(1, length)[0]
    oldest = max(each.order for each in sections)
    effects = []
    changes = []
    for index, section in enumerate(sections):
        change = through(sections[: index + 1], old, impulse) - through(sections[: index + 1], new, impulse)
        for age in range(1, oldest + 1):
            effect = recursion(index, -section.denominator(new)[age:])
            if index + 1 < len(sections):
                effect += recursion(index + 1, sections[index + 1].denominator(new)[::-1][age:])
            effects.append(effect)
            changes.append(np.pad(change, (age - 1, oldest - age)))
    mixes = np.transpose(effects)
    rows = np.array(changes)
    limits = np.abs(mixes) @ np.abs(rows).sum(axis=1)
    worst = 0.0
    for time in np.argsort(-limits):
        if limits[time] <= worst:
            break
        worst = max(worst, _norm(mixes[time] @ rows))
    return worst
