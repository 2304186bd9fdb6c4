"""A user's own classical filter as two all-passes, or the reason why it has no such form."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from ...errors import InputError
from ...filter.design import Stage
from ...filter.response import Transfer
from ...filter.target import Array
from .branches import Poles, branch_of, in_turn, longer_first

__all__ = ["Ratios", "Split", "split"]

Ratios = tuple[tuple[tuple[float, ...], tuple[float, ...]], ...]
"""H(z) as the product of b(z) / a(z) over pairs (b, a)."""

LARGEST_MISMATCH = 1e-3
"""Coefficients that were printed with few digits describe no exact pair. This much is put down to that."""
LARGEST_DRIFT = 1e-5
"""What quantisation may change the response by: -100 dB, and less where the stopband is deep."""
MONOTONIC_EDGE = 0.01
"""The gain at which a stopband with no ripple is taken to start: -40 dB."""
NOISE = 1e-11


@dataclass(frozen=True)
class Split:
    """The user's filter is (R + A) / 2 if it is a low-pass, and (R - A) / 2 if it is a high-pass."""

    stage: Stage
    is_high_pass: bool
    mismatch: float
    """The peak distance between the two responses."""
    drift: float
    """What quantisation may add to that."""
    edges: tuple[float, float]
    """In radians a sample: where the high lane's stopband ends, and where the low lane's starts."""


def _poles(ratios: Ratios) -> Poles:
    order = max(sum(len(np.trim_zeros(taps, "b")) - 1 for taps in side) for side in zip(*ratios, strict=True))
    poles = np.concatenate([np.roots(np.trim_zeros(a, "b")) for _, a in ratios]).astype(complex)
    return np.pad(poles, (0, order - len(poles)))


def _lane(stage: Stage, sign: int, w: Array) -> NDArray[np.complex128]:
    return Transfer(((sign / 2, stage[0]), (0.5, stage[1])), 0.0).value_and_slope(w)[0]


def _sidelobe(gain: Array) -> float | None:
    """The highest ripple of a gain that falls from its passband into its stopband."""
    stopband = gain[np.flatnonzero(gain > math.sqrt(0.5))[-1] :]
    rising = np.flatnonzero(np.diff(stopband) > NOISE / 100)
    return float(stopband[rising[0] :].max()) if len(rising) else None


def _edge(w: Array, gain: Array) -> float:
    level = _sidelobe(gain) or MONOTONIC_EDGE
    return float(w[min(np.flatnonzero(gain > level * (1 + 1e-9))[-1] + 1, len(w) - 2)])


@lru_cache(maxsize=8)
def split(ratios: Ratios, key: str) -> Split:
    """`ratios` must be stable. `key` names them in the `InputError` that says why they cannot be split."""
    poles = _poles(ratios)
    refusal = f"{key}: this filter cannot be split into two all-passes, since"
    instead = "or give passband, stopband and attenuation_db in its place"
    if len(poles) % 2 == 0:
        raise InputError(
            f"{refusal} its order, {len(poles)}, is even; design a low-pass or a high-pass of order "
            f'{len(poles) + 1}, {instead}. For a band-pass or a band-stop, use kind = "multiband"'
        )
    sharpest = poles[np.abs(poles).argmax()]
    near = abs(np.angle(sharpest)) + (1 - abs(sharpest)) * np.sinh(np.linspace(-12, 12, 4001))
    w = np.unique(np.clip(np.append(near, np.linspace(0, np.pi, 2049)), 0, np.pi))
    z = np.exp(-1j * w)
    given = np.prod([polyval(z, b) / polyval(z, a) for b, a in ratios], axis=0)
    high_pass = abs(given[-1]) > abs(given[0])
    if abs((gain := given[-1 if high_pass else 0].real) - 1) > LARGEST_MISMATCH:
        raise InputError(
            f"{refusal} its gain at {'the Nyquist frequency' if high_pass else '0'} is {gain:.6g}, and "
            f"that of two all-passes is exactly 1; scale the numerator or give it more digits, {instead}"
        )
    own, reference = stage = longer_first(*map(branch_of, in_turn((poles - 1) / (poles + 1))))
    if high_pass and reference.order % 2:
        stage = reference, own
    low, high = _lane(stage, 1, w), _lane(stage, -1, w)
    mismatch = float(np.abs((high if high_pass else low) - given).max())
    sidelobe = _sidelobe(np.abs(given)[:: -1 if high_pass else 1]) or 1.0
    if not mismatch <= min(LARGEST_MISMATCH, 0.1 * sidelobe):
        raise InputError(
            f"{refusal} those that its poles make differ from it by {mismatch:.2g}. A Butterworth, "
            "Chebyshev or elliptic low-pass or high-pass can be split; if it is one, give it as sos "
            f"with all its digits, {instead}"
        )
    edges = _edge(w[::-1], np.abs(high)[::-1]), _edge(w, np.abs(low))
    return Split(stage, bool(high_pass), mismatch, max(min(LARGEST_DRIFT, 0.01 * sidelobe), NOISE), edges)
