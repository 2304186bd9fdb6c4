"""A sum of cascades at one tuning, as ratios of polynomials: its response, and its zeros and poles."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyadd, polyder, polymul, polyroots, polyval
from numpy.typing import NDArray

__all__ = ["Cascade", "CascadeSum", "Ratio", "Zpk"]

Pair = tuple[NDArray[Any], NDArray[Any]]
Zpk = tuple[NDArray[Any], NDArray[Any], Any]

CANCELLED = 1e-13
"""A numerator's coefficient below this share of the denominator's is what rounding left of a zero."""
NOISE_TAP = 1e-14
"""A leading tap below this share of the largest would be a huge zero, and would spoil the others."""
INFINITE_ZERO = 1e13
"""A zero this far out stands for a sample of pure delay."""


class Ratio(NamedTuple):
    """top / bottom, the lowest power first: in z^-1, or for an analogue section in s = (z - 1) / (z + 1)."""

    top: NDArray[Any]
    bottom: NDArray[Any]
    recursion: Hashable = None
    """For an analogue section, what it has in common with all others that have the same `bottom`."""

    def value_and_slope(self, w: NDArray[np.float64]) -> Pair:
        """H and j dH/dw, for w in radians a sample."""
        if self.recursion:
            x = 1j * np.tan(w / 2)
            slopes = [polyval(x, polyder(side)) * (x * x - 1) / 2 for side in (self.top, self.bottom)]
        else:
            x = np.exp(-1j * w)
            slopes = [polyval(x, side * np.arange(len(side))) for side in (self.top, self.bottom)]
        bottom = polyval(x, self.bottom)
        value = polyval(x, self.top) / bottom
        return value, (slopes[0] - value * slopes[1]) / bottom

    def in_z(self) -> Pair:
        """The numerator and the denominator in powers of z^-1."""
        if not self.recursion:
            return self.top, self.bottom
        order = len(self.bottom) - 1
        factors = ([[1, -1]] * power + [[1, 1]] * (order - power) for power in range(order + 1))
        powers = np.array([reduce(np.convolve, each) for each in factors])
        a = self.bottom @ powers
        return self.top @ powers[: len(self.top)] / a[0], a / a[0]


class Cascade(NamedTuple):
    """gain z^-delay times the product of some ratios."""

    gain: float
    delay: int
    ratios: tuple[Ratio, ...]

    def then(self, other: "Cascade") -> "Cascade":
        return Cascade(self.gain * other.gain, self.delay + other.delay, self.ratios + other.ratios)

    def in_z(self) -> list[Pair]:
        """The scaled delay, and then each ratio, in powers of z^-1."""
        delay = np.append(np.zeros(self.delay), self.gain), np.ones(1)
        return [delay, *(ratio.in_z() for ratio in self.ratios)]


@dataclass(frozen=True, eq=False)
class CascadeSum:
    """The sum of some cascades."""

    cascades: tuple[Cascade, ...]

    @property
    def _ratios(self) -> list[Ratio]:
        return [ratio for cascade in self.cascades for ratio in cascade.ratios]

    @property
    def _is_analogue(self) -> bool:
        has_delay = any(cascade.delay for cascade in self.cascades)
        return bool(self._ratios) and not has_delay and all(ratio.recursion for ratio in self._ratios)

    def value_and_slope(self, w: NDArray[np.float64]) -> Pair:
        """H and j dH/dw, section by section, which is better conditioned than their common denominator."""
        total = np.zeros(np.shape(w), dtype=complex)
        total_slope = np.zeros_like(total)
        for cascade in self.cascades:
            value = cascade.gain * np.exp(-1j * cascade.delay * w)
            slope = cascade.delay * value
            for own_value, own_slope in (ratio.value_and_slope(w) for ratio in cascade.ratios):
                slope = slope * own_value + value * own_slope
                value = value * own_value
            total = total + value
            total_slope = total_slope + slope
        return total, total_slope

    def ba(self) -> Pair:
        """Numerator and denominator in powers of z^-1, of equal length."""
        if self._is_analogue:
            zeros, poles, gain = self._analogue_zpk()
            return gain * np.poly(zeros).real, np.poly(poles).real
        b = np.zeros(1)
        a = np.ones(1)
        for cascade in self.cascades:
            top, bottom = (reduce(np.convolve, side) for side in zip(*cascade.in_z(), strict=True))
            b = polyadd(np.convolve(b, bottom), np.convolve(top, a))
            a = np.convolve(a, bottom)
        length = max(len(b), len(a))
        return np.pad(b, (0, length - len(b))), np.pad(a, (0, length - len(a)))

    def poles(self) -> NDArray[np.complex128]:
        """Those of each section in turn. The pure delays have none here."""
        if self._is_analogue:
            return self._analogue_zpk()[1]
        roots = (np.roots(ratio.in_z()[1]) for ratio in self._ratios)
        return np.concatenate([np.zeros(0, dtype=complex), *roots])

    def zpk(self) -> Zpk:
        """Zeros, poles and gain in z. Poles at the origin keep the delay exact."""
        if self._is_analogue:
            return self._analogue_zpk()
        if len(self._ratios) > 1:
            return self._zpk_by_sections()
        b, a = self.ba()
        first = int(np.argmax(np.abs(b) > NOISE_TAP * np.abs(b).max()))
        return np.roots(b[first:]), np.roots(a), b[first].item()

    def _zpk_by_sections(self) -> Zpk:
        """The product of the sections would lose poles that crowd together, and the zeros beside them."""
        terms = [cascade.in_z() for cascade in self.cascades]
        factors = [factor for term in terms for factor in term]
        poles = np.concatenate([np.roots(np.pad(a, (0, len(b) - len(a)))) for b, a in factors])
        zeros = _zeros_of_sum(terms) if terms[1:] else np.concatenate([np.roots(b) for b, _ in factors])
        w = np.append(np.linspace(0, np.pi, 65), np.angle(poles)).astype(np.float64)
        values = self.value_and_slope(w)[0]
        peak = np.abs(values).argmax()
        z = np.exp(1j * w[peak])
        gain = values[peak] * np.exp(np.log(z - poles).sum() - np.log(z - zeros).sum())
        return zeros, poles, float(gain.real)

    def _analogue_zpk(self) -> Zpk:
        """Over the least common denominator in s, where zeros at 0 and at Nyquist come out exact."""
        from scipy.signal import bilinear_zpk  # It is slow to import.

        bottoms = {ratio.recursion: ratio.bottom for ratio in self._ratios}
        used = [Counter(ratio.recursion for ratio in cascade.ratios) for cascade in self.cascades]
        common = reduce(Counter.__or__, used)
        top = np.zeros(1)
        for cascade, own in zip(self.cascades, used, strict=True):
            lacking = [bottoms[each] for each in (common - own).elements()]
            tops = [ratio.top for ratio in cascade.ratios]
            top = polyadd(top, reduce(polymul, tops + lacking, np.array([cascade.gain])))
        sections = [bottoms[each] for each in common.elements()]
        bottom = reduce(polymul, sections)
        top = np.trim_zeros(np.where(np.abs(top) < CANCELLED * bottom[: len(top)], 0.0, top), "b")
        poles = np.concatenate([polyroots(each) for each in sections])
        # In units of the poles' size, the coefficients are all near 1.
        unit = float(np.abs(poles).mean())
        zeros = unit * np.roots((top * unit ** np.arange(len(top)))[::-1])
        zeros, poles, gain = bilinear_zpk(zeros, poles, top[-1] / bottom[-1], fs=0.5)
        return zeros, poles, float(gain)


def _zeros_of_sum(terms: list[list[Pair]]) -> NDArray[np.complex128]:
    """The finite eigenvalues of the pencil of the state-space form (Rosenbrock's system matrix)."""
    from scipy.linalg import eigvals  # It is slow to import.

    size = sum(len(b) - 1 for term in terms for b, _ in term)
    # A row gives a next state, or last the output, from the states and then the input.
    system = np.zeros((size + 1, size + 1))
    unit = np.eye(size + 1)
    first = 0
    for term in terms:
        signal = unit[-1]
        for b, a in term:
            states = unit[first : first + len(b) - 1]
            taps = np.vstack([signal - a[1:] @ states[: len(a) - 1], states])
            system[first : first + len(states)] = taps[:-1]
            signal = b @ taps
            first += len(states)
        system[-1] += signal
    above, below = eigvals(system, np.diag([1.0] * size + [0.0]), homogeneous_eigvals=True)
    finite = np.abs(above) < INFINITE_ZERO * np.abs(below)
    zeros = above[finite] / below[finite]
    upper = zeros[zeros.imag > 0]
    return np.concatenate([zeros[zeros.imag == 0], upper, upper.conj()])
