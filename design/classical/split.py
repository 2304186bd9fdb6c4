"""A user's own classical filter as two all-passes, or the reason why it has no such form."""

import logging
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..graph.pairs import Stage
from ..graph.transfer import branch_response
from ..targets import Array
from .branches import Poles, branch_of, in_turn, longer_first
from .rounded import Ratios, response, rounded_pair

__all__ = ["Ratios", "Split", "split"]

log = logging.getLogger(__name__)

LARGEST_MISMATCH = 1e-3
"""The pair that a filter's poles make is taken as it is, if it is this near to the filter."""
LARGEST_ROUNDING = 0.03
"""Too few digits may put this much between a filter and the nearest pair: 0.26 dB in the passband."""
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
    return (branch_response(stage[1], 0.0, w) + sign * branch_response(stage[0], 0.0, w)) / 2


def _sidelobe(gain: Array, blur: Array | float = 0.0) -> float | None:
    """The highest ripple of a gain that falls from its passband into its stopband.

    A ripple that is no higher than the `blur` of rounded coefficients is an effect of that rounding.
    """
    start = np.flatnonzero(gain > math.sqrt(0.5))[-1]
    stopband = gain[start:]
    is_real = (gain > blur)[start + 1 :]
    rising = np.flatnonzero((np.diff(stopband) > NOISE / 100) & is_real)
    return float(stopband[rising[0] :].max()) if len(rising) else None


def _edge(w: Array, gain: Array, blur: float) -> float:
    level = _sidelobe(gain, blur) or MONOTONIC_EDGE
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
    given = response(ratios, w)
    if not np.isfinite(given).all():
        raise InputError(f"{refusal} its response overflows; scale it so that a[0] is 1")
    high_pass = bool(abs(given[-1]) > abs(given[0]))
    own, reference = stage = longer_first(*map(branch_of, in_turn((poles - 1) / (poles + 1))))
    if high_pass and reference.order % 2:
        stage = reference, own
    sign = -1 if high_pass else 1
    gain = given[-1 if high_pass else 0].real
    mismatch = float(np.abs(_lane(stage, sign, w) - given).max())
    sidelobe = _sidelobe(np.abs(given)[::sign]) if abs(gain - 1) <= LARGEST_MISMATCH else None
    if mismatch <= min(LARGEST_MISMATCH, 0.1 * (sidelobe or 1.0)):
        return _finished(stage, high_pass, mismatch, sidelobe, w)
    if rounded := rounded_pair(ratios, stage, sign, w):
        stage, blur = rounded
        mismatch = float(np.abs(_lane(stage, sign, w) - given).max())
        if mismatch > LARGEST_ROUNDING:
            raise InputError(
                f"{refusal} its digits are too few: the nearest pair differs from it by {mismatch:.2g}. "
                f"Give it as sos with all its digits, {instead}"
            )
        _tell_of_rounding(key, mismatch)
        sidelobe = _sidelobe(np.abs(given)[::sign], blur[::sign])
        return _finished(stage, high_pass, mismatch, sidelobe, w, min(blur.max(), LARGEST_ROUNDING))
    if abs(gain - 1) > LARGEST_MISMATCH:
        raise InputError(
            f"{refusal} its gain at {'the Nyquist frequency' if high_pass else '0'} is {gain:.6g}, and "
            f"that of two all-passes is exactly 1; scale the numerator or give it more digits, {instead}"
        )
    raise InputError(
        f"{refusal} those that its poles make differ from it by {mismatch:.2g}. A Butterworth, "
        "Chebyshev or elliptic low-pass or high-pass can be split; if it is one, give it as sos "
        f"with all its digits, {instead}"
    )


def _tell_of_rounding(key: str, mismatch: float) -> None:
    log.log(
        logging.WARNING if mismatch > LARGEST_MISMATCH else logging.INFO,
        "%s: with so few digits this is no exact pair; the nearest one is built, whose response differs by "
        "up to %.2g of full scale",
        key,
        mismatch,
    )


def _finished(
    stage: Stage, high_pass: bool, mismatch: float, sidelobe: float | None, w: Array, blur: float = 0.0
) -> Split:
    """`sidelobe` is that of the user's filter, and `blur` the most that rounding may have moved it."""
    # The user's lane is known to have a real ripple if their filter has one.
    own_blur = 0.0 if sidelobe else blur
    low_blur, high_blur = (blur, own_blur) if high_pass else (own_blur, blur)
    low = np.abs(_lane(stage, 1, w))
    high = np.abs(_lane(stage, -1, w))
    edges = _edge(w[::-1], high[::-1], high_blur), _edge(w, low, low_blur)
    drift = max(min(LARGEST_DRIFT, 0.01 * (sidelobe or 1.0)), NOISE)
    return Split(stage, high_pass, mismatch, drift, edges)
