"""The transfer function of a graph's lanes, in SciPy's forms.

A lane is written as a product of factors, each a sum of cascades. What all the inputs of a mix have passed
through stays a factor of its own, so a long series of mixes is never multiplied out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from .allpass import AllPass
from .analogue import numerator
from .blocks import Branch
from .graph import Graph
from .ratios import Cascade, CascadeSum, Ratio, Zpk

__all__ = ["Transfer", "analogue_responses", "branch_response", "group_delay", "transfers"]

Array = NDArray[np.float64]
Pair = tuple[NDArray[Any], NDArray[Any]]

NO_GAIN = 1e-12
"""Below this gain, the phase is rounding noise."""


class Factor(NamedTuple):
    """A sum of cascades, with z^stride for its z."""

    parts: CascadeSum
    stride: int


@dataclass(frozen=True, eq=False)
class Transfer:
    """H(z) at one tuning: the product of the factors."""

    factors: tuple[Factor, ...]

    def value_and_slope(self, w: Array) -> Pair:
        """H and j dH/dw, for w in radians a sample. The group delay is the real part of their ratio."""
        value = np.ones(np.shape(w), dtype=complex)
        slope = np.zeros_like(value)
        for parts, stride in self.factors:
            own_value, own_slope = parts.value_and_slope(stride * w)
            slope = slope * own_value + value * stride * own_slope
            value = value * own_value
        return value, slope

    def ba(self) -> Pair:
        """Numerator and denominator in powers of z^-1, of equal length, for `lfilter` or `freqz`."""
        b = a = np.ones(1)
        for parts, stride in self.factors:
            top, bottom = (_spread(taps, stride) for taps in parts.ba())
            b = np.convolve(b, top)
            a = np.convolve(a, bottom)
        return b, a

    def poles(self) -> NDArray[np.complex128]:
        """Those of each section in turn. The pure delays have none here."""
        roots = (_roots_at_full_rate(parts.poles(), stride) for parts, stride in self.factors)
        return np.concatenate([np.zeros(0, dtype=complex), *roots])

    def zpk(self) -> Zpk:
        """Zeros, poles and gain, for `freqz_zpk`. Poles at the origin keep the delay exact."""
        zeros = poles = np.zeros(0)
        gain = 1.0
        for parts, stride in self.factors:
            own_zeros, own_poles, own_gain = parts.zpk()
            zeros = np.append(zeros, _roots_at_full_rate(own_zeros, stride))
            poles = np.append(poles, _roots_at_full_rate(own_poles, stride))
            gain *= own_gain
        return zeros, poles, gain

    def sos(self) -> NDArray[Any]:
        """Second-order sections for `sosfilt`, with the delay of `ba`. Complex ones are of first order."""
        from scipy.signal import zpk2sos  # It is slow to import.

        zeros, poles, gain = self.zpk()
        delay = len(poles) - len(zeros)
        zeros, poles = (roots[roots != 0] for roots in (zeros, poles))
        count = max(len(zeros), len(poles), 1)
        zeros, poles = (np.pad(roots, (0, count - len(roots))) for roots in (zeros, poles))
        if isinstance(gain, complex):
            sections = np.zeros((count, 6), dtype=complex)
            sections[:, [0, 3]] = 1
            sections[:, 1], sections[:, 4] = (-roots[np.argsort(np.angle(roots))] for roots in (zeros, poles))
        else:
            sections = _interleaved(np.asarray(zpk2sos(zeros, poles, 1.0)))
        sections[0, :3] *= gain
        # SciPy's sections drop a filter's pure delay.
        delays = [[0, 0, 1, 1, 0, 0]] * (delay // 2) + [[0, 1, 0, 1, 0, 0]] * (delay % 2)
        return np.vstack([sections, *delays])


def _spread(taps: NDArray[Any], stride: int) -> NDArray[Any]:
    """The taps with z^stride for z."""
    spread = np.zeros(stride * (len(taps) - 1) + 1, dtype=taps.dtype)
    spread[::stride] = taps
    return spread


def _roots_at_full_rate(roots: NDArray[Any], stride: int) -> NDArray[Any]:
    """Every z whose power `stride`, itself a power of two, is one of the roots."""
    for _ in range(stride.bit_length() - 1):
        roots = np.outer(np.sqrt(roots + 0j), [1, -1]).ravel()
    return roots


def _interleaved(sections: NDArray[Any]) -> NDArray[Any]:
    """The sections in an order whose partial products stay flat, or a long cascade loses its precision."""
    z = np.exp(-1j * np.linspace(0.01, 3.13, 256))
    gains = [np.log(np.abs(polyval(z, row[:3]) / polyval(z, row[3:])) + 1e-3) for row in sections]
    left = list(range(len(sections)))
    total = np.zeros(len(z))
    order = []
    while left:
        order.append(left.pop(int(np.argmin([np.ptp(total + gains[index]) for index in left]))))
        total = total + gains[order[-1]]
    return sections[order]


def _cascade(branch: Branch, mu: float, analogue: dict[tuple[str, ...], Array]) -> Cascade:
    ratios = []
    for section in branch.sections:
        if isinstance(section, AllPass):
            a = section.denominator(mu)
            turn = np.exp(1j * section.rotation) if section.c_imag is not None else 1.0
            ratios.append(Ratio(turn * a[::-1].conj(), a))
        else:
            bottom = analogue[section.weights][:, 0]
            ratios.append(Ratio(numerator(section, bottom), bottom, section.weights))
    return Cascade(float(branch.sign), branch.delay, tuple(ratios))


def _mixed(shares: Sequence[float], signals: Sequence[Transfer]) -> Transfer:
    """The factors that all the signals begin with, and then the sum of what is left of each."""
    columns = zip(*(signal.factors for signal in signals), strict=False)
    shared = len(list(takewhile(lambda column: len(set(column)) == 1, columns)))
    cascades = []
    stride = 1
    for share, signal in zip(shares, signals, strict=True):
        rest = signal.factors[shared:]
        stride = max([stride, *(factor.stride for factor in signal.factors)])
        for path in product(*(factor.parts.cascades for factor in rest)):
            cascades.append(reduce(Cascade.then, path, Cascade(share, 0, ())))
    return Transfer((*signals[0].factors[:shared], Factor(CascadeSum(tuple(cascades)), stride)))


def transfers(graph: Graph, tune: float) -> list[Transfer]:
    """Each lane's transfer function at one tuning. For a chain it is the full-rate filter that equals it."""
    held, mu = graph.held_at(tune)
    analogue = held.analogue_denominators(mu)

    def through(signal: Transfer, branch: Branch, stride: int) -> Transfer:
        return Transfer((*signal.factors, Factor(CascadeSum((_cascade(branch, mu, analogue),)), stride)))

    return held.follow(Transfer(()), through, _mixed)


def group_delay(value: NDArray[Any], slope: NDArray[Any]) -> Array:
    """In samples, from `Transfer.value_and_slope`. It is NaN where the gain is zero."""
    with np.errstate(invalid="ignore"):
        return (slope / np.where(np.abs(value) > NO_GAIN, value, np.nan)).real


def branch_response(branch: Branch, mu: float, w: Array) -> NDArray[np.complex128]:
    """The response of one branch of all-passes."""
    return CascadeSum((_cascade(branch, mu, {}),)).value_and_slope(w)[0]


def analogue_responses(graph: Graph, mus: Array, warped: Array) -> NDArray[Any]:
    """[lane, point, tuning]: a graph of analogue sections at tan(w / 2) = `warped`[point, tuning].

    It takes thousands of tunings at once, as the check of a table at every code must.
    """
    s = 1j * warped
    denominators = graph.analogue_denominators(mus)

    def through(signal: NDArray[Any], branch: Branch, _: int) -> NDArray[Any]:
        assert not branch.delay
        for section in branch.sections:
            assert not isinstance(section, AllPass)
            bottom = denominators[section.weights]
            top = numerator(section, bottom)
            signal = signal * polyval(s, top, tensor=False) / polyval(s, bottom, tensor=False)
        return branch.sign * signal

    def mixed(shares: Sequence[float], signals: Sequence[NDArray[Any]]) -> NDArray[Any]:
        return np.tensordot(shares, signals, 1)

    return np.array(graph.follow(np.ones_like(s), through, mixed))
