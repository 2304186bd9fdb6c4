"""A design's transfer functions at one tuning, in SciPy's forms.

`tune` is mu or p, and `lane` an output lane's name or index. A complex design has the one lane 0, which
takes and gives complex samples. For a decimator or an interpolator these describe the full-rate pair.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial.polynomial import polyadd, polyval
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from ..errors import InputError
from .design import MIXES, AllPass, Design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ba", "frequency_response", "group_delay", "plot", "sos", "zpk"]

Lane = int | str
Ratio = tuple[NDArray[Any], NDArray[Any]]


def nyquist(design: Design) -> float:
    return (design.filter.get("sample_rate") or 2.0) / 2


def _tuning(design: Design, tune: float | None) -> float:
    low, high = design.tune_range
    if tune is None:
        return min(max(0.0, low), high)
    if design.tunable and not low <= tune <= high:
        raise InputError(f"tune = {tune}: it must be from {low:g} to {high:g}")
    return tune if design.tunable else low


def _mix(design: Design, lane: Lane) -> tuple[float, float]:
    mixes = MIXES[design.layout]
    names = () if design.is_complex else design.lanes
    index = names.index(lane) if lane in names else lane
    if index not in range(len(mixes)):
        allowed = ", ".join([*map(repr, names), *map(str, range(len(mixes)))])
        raise InputError(f"lane = {lane!r}: it must be one of {allowed}")
    return mixes[int(index)]


def _ratio(allpass: AllPass, mu: float) -> Ratio:
    a = allpass.denominator(mu)
    turn = np.exp(1j * allpass.rotation) if allpass.c_imag is not None else 1.0
    return turn * a[::-1].conj(), a


def _terms(design: Design, tune: float | None, lane: Lane) -> list[Ratio]:
    """The lane as a sum of one or two all-passes, each scaled by its share."""
    mu, (reference, own) = _tuning(design, tune), _mix(design, lane)
    terms = [(own, _ratio(design.allpasses[0], mu))] if own else []
    if reference and len(design.allpasses) > 1:
        terms.append((reference, _ratio(design.allpasses[1], mu)))
    elif reference:
        terms.append((reference, (np.append(np.zeros(round(design.delay)), 1.0), np.ones(1))))
    return [(share * b, a) for share, (b, a) in terms]


def ba(design: Design, tune: float | None = None, lane: Lane = 0) -> Ratio:
    """Numerator and denominator in powers of z^-1, of equal length, for `scipy.signal.lfilter` or `freqz`."""
    (b, a), *others = _terms(design, tune, lane)
    for other_b, other_a in others:
        b, a = polyadd(np.convolve(b, other_a), np.convolve(other_b, a)), np.convolve(a, other_a)
    length = max(len(b), len(a))
    return np.pad(b, (0, length - len(b))), np.pad(a, (0, length - len(a)))


def zpk(design: Design, tune: float | None = None, lane: Lane = 0) -> tuple[NDArray[Any], NDArray[Any], Any]:
    """Zeros, poles and gain, for `scipy.signal.freqz_zpk`. Poles at the origin keep the delay exact."""
    b, a = ba(design, tune, lane)
    # A leading tap that is only rounding noise would be a huge zero, and would spoil the others.
    first = int(np.argmax(np.abs(b) > 1e-14 * np.abs(b).max()))
    return np.roots(b[first:]), np.roots(a), b[first].item()


def sos(design: Design, tune: float | None = None, lane: Lane = 0) -> NDArray[Any]:
    """Second-order sections for `scipy.signal.sosfilt`, with the same delay as `ba`.

    A complex design has complex first-order sections.
    """
    zeros, poles, gain = zpk(design, tune, lane)
    delay = len(poles) - len(zeros)
    zeros, poles = zeros[zeros != 0], poles[poles != 0]
    count = max(len(zeros), len(poles), 1)
    zeros, poles = (np.pad(roots, (0, count - len(roots))) for roots in (zeros, poles))
    if design.is_complex:
        sections = np.zeros((count, 6), dtype=complex)
        sections[:, [0, 3]] = 1
        sections[:, 1], sections[:, 4] = (-roots[np.argsort(np.angle(roots))] for roots in (zeros, poles))
    else:
        sections = _interleaved(np.asarray(signal.zpk2sos(zeros, poles, 1.0)))
    sections[0, :3] *= gain
    # SciPy's sections drop a filter's pure delay.
    delays = [[0, 0, 1, 1, 0, 0]] * (delay // 2) + [[0, 1, 0, 1, 0, 0]] * (delay % 2)
    return np.vstack([sections, *delays])


def _interleaved(sections: NDArray[Any]) -> NDArray[Any]:
    """The sections in an order whose partial products stay flat, or a long cascade loses its precision."""
    z = np.exp(-1j * np.linspace(0.01, 3.13, 256))
    gains = [np.log(np.abs(polyval(z, row[:3]) / polyval(z, row[3:])) + 1e-3) for row in sections]
    left, total, order = list(range(len(sections))), np.zeros(len(z)), []
    while left:
        order.append(left.pop(int(np.argmin([np.ptp(total + gains[index]) for index in left]))))
        total = total + gains[order[-1]]
    return sections[order]


def _value_and_slope(design: Design, frequencies: ArrayLike, tune: float | None, lane: Lane) -> Ratio:
    """H and j dH/dw, branch by branch, which is better conditioned than their common denominator."""
    z = np.exp(-1j * np.pi * np.asarray(frequencies, dtype=float) / nyquist(design))
    value, slope = np.zeros_like(z), np.zeros_like(z)
    for b, a in _terms(design, tune, lane):
        top, bottom = polyval(z, b), polyval(z, a)
        top_slope, bottom_slope = (polyval(z, taps * np.arange(len(taps))) for taps in (b, a))
        value = value + top / bottom
        slope = slope + (top_slope * bottom - top * bottom_slope) / bottom**2
    return value, slope


def frequency_response(
    design: Design, frequencies: ArrayLike, tune: float | None = None, lane: Lane = 0
) -> NDArray[np.complex128]:
    """H at `frequencies`: in Hz if the spec has a `sample_rate`, else with 1.0 as the Nyquist frequency."""
    return _value_and_slope(design, frequencies, tune, lane)[0]


def group_delay(
    design: Design, frequencies: ArrayLike, tune: float | None = None, lane: Lane = 0
) -> NDArray[np.float64]:
    """The group delay in samples at `frequencies`. It is NaN where the gain is zero."""
    value, slope = _value_and_slope(design, frequencies, tune, lane)
    return (slope / np.where(np.abs(value) > 1e-12, value, np.nan)).real


def plot(design: Design, *, figure: "Figure | None" = None) -> "Figure":
    """Gain, phase error, group delay and poles across the tuning range, as a Matplotlib figure.

    Pass `figure=matplotlib.pyplot.figure()` to draw into a window.
    """
    from ..evaluate.plot import draw  # Matplotlib is slow to import.

    return draw(design, figure)
