"""Bounds for a tunable all-pass whose state is not the steady one: after a move or an overflow."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import hankel
from scipy.signal import fftconvolve

from ...filter.design import AllPass
from .response import Response, Signal, add, norm


@dataclass(frozen=True)
class Motion:
    restart_gain: float
    """Bound on the state once it has been cleared while the input goes on."""
    moment: float
    """Bound on sum_i i |h_i|: how far back a change of tuning is still felt."""
    radius: float
    envelope: float
    """j samples after an error of at most 1 in each state word, the error is below envelope * radius^j."""

    def worst(self, other: "Motion | None") -> "Motion":
        return self if other is None else Motion(*map(max, astuple(self), astuple(other)))

    def settling_samples(self, shrink: float) -> int:
        """How long until an error in the state has shrunk by this factor."""
        return max(0, math.ceil(math.log(self.envelope * shrink) / -math.log(self.radius)))


def _recent(h: Signal, order: int) -> Signal:
    """Row j is h[j], h[j - 1], ..., h[j - order + 1]."""
    return sliding_window_view(np.concatenate([np.zeros(order - 1), h]), order)[:, ::-1]


def motion_bounds(response: Response) -> Motion:
    a, h = response.a, response.h
    order = len(a) - 1

    # j samples after the restart, the state is the input through the numerator times h[0..j].
    ends = np.abs(_recent(h, order) @ hankel(a[-2::-1])).sum(axis=1)
    restart = (np.cumsum(np.abs(response.allpass[: len(h)])) + ends).max()
    restart += (norm(a) * response.leak + response.distance) * response.error_gain

    # The argument of `Response` also holds in the norm sum_i |h_i| radius^-i, which bounds the decay.
    steps = np.arange(len(response.residue))
    rate = 12 / len(h)
    while True:
        growth = np.exp(rate * steps)
        size = norm(h * growth[: len(h)])
        leak = norm(response.residue * growth) + response.distance * growth[order] * size
        if leak < 0.2:
            break
        rate /= 1.5
    moment = norm(h * steps[: len(h)]) + size * leak / (1 - leak) / (math.e * rate)
    forcing = (norm(a * steps[: order + 1]) + order * response.distance) * growth[order]
    return Motion(float(restart), moment, math.exp(-rate), float(size / (1 - leak) * max(forcing, 1.0)))


def jump_transient(allpass: AllPass, tune_range: tuple[float, float]) -> float:
    """The most that any input takes the state from its new steady response, after a full-range jump."""
    ends = [Response(allpass.denominator(mu)) for mu in tune_range]
    change = add(ends[0].allpass, -ends[1].allpass)
    worst = 0.0
    for new in ends:
        for free in _recent(new.h, allpass.order):
            # Old state word n reaches this sample with weight mix[n - 1].
            mix = np.correlate(new.a[1:], free, "full")[allpass.order - 1 :]
            if norm(mix) * norm(change) > worst:
                worst = max(worst, norm(fftconvolve(mix, change)))
    return worst
