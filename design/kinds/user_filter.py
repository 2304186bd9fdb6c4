"""The user's own filter, as a product of rational sections in z^-1."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray
from pydantic import Field

from ..errors import InputError
from ..limits import MAX_COEFFICIENTS, MAX_ORDER
from ..mistakes import show
from ..targets import Array

__all__ = ["Denominator", "Numerator", "SecondOrderSections", "UserFilter", "given_filter"]

Sections = tuple[tuple[tuple[float, ...], tuple[float, ...]], ...]
Numerator = Annotated[tuple[float, ...], Field(min_length=1, max_length=MAX_COEFFICIENTS)]
Denominator = Annotated[tuple[float, ...], Field(min_length=1, max_length=MAX_ORDER + 1)]
SecondOrderSections = Annotated[
    tuple[tuple[float, float, float, float, float, float], ...],
    Field(min_length=1, max_length=MAX_ORDER // 2),
]

NULL_GAIN = 1e-6


def _value(taps: Array, w: Array) -> NDArray[np.complex128]:
    return np.asarray(polyval(np.exp(-1j * w), taps), dtype=complex)


@dataclass(frozen=True)
class UserFilter:
    """H(z) = the product of b(z) / a(z) over `sections`."""

    sections: Sections

    @cached_property
    def _factors(self) -> list[tuple[int, Array, NDArray[np.complex128], int]]:
        """For each polynomial: its power in H, its taps, its roots, and its count of leading zero taps."""
        factors = []
        for section in self.sections:
            for power, values in zip((1, -1), section, strict=True):
                taps = np.array(values) / np.abs(values).max()
                # A windowed filter's end taps are rounding noise, which would spoil the other roots.
                used = np.flatnonzero(np.abs(taps) > (1e-14 if power == 1 else 1e-300))
                roots = np.roots(taps[used[0] : used[-1] + 1]).astype(complex)
                factors.append((power, taps, roots, int(used[0])))
        return factors

    @property
    def pole_radius(self) -> float:
        radii = [np.abs(roots).max(initial=0.0) for power, _, roots, _ in self._factors if power < 0]
        return float(max(radii))

    @cached_property
    def sharp_frequencies(self) -> Array:
        """Frequencies that resolve the peak in delay of each root near the unit circle."""
        roots = np.concatenate([roots for _, _, roots, _ in self._factors])
        widths = np.abs(1 - np.abs(roots))
        near = widths < 0.2
        offsets = np.sinh(np.linspace(-3, 3, 25))
        return np.unique(np.abs(np.angle(roots[near]))[:, None] + widths[near, None] * offsets)

    def gain(self, w: Array) -> Array:
        """|H|, up to a constant factor."""
        return np.prod([np.abs(_value(taps, w)) ** power for power, taps, _, _ in self._factors], axis=0)

    def null(self, start: float, stop: float) -> float | None:
        """A frequency of the band at which the gain vanishes, if there is one."""
        everywhere = np.append(np.linspace(0, np.pi, 1025), self.sharp_frequencies)
        w = np.clip(everywhere, start, stop)
        gain = self.gain(w)
        return float(w[gain.argmin()]) if not gain.min() > NULL_GAIN * gain.max() else None

    def delay(self, w: Array) -> Array:
        total = np.zeros_like(w)
        for power, taps, _, _ in self._factors:
            total += power * (_value(taps * np.arange(len(taps)), w) / _value(taps, w)).real
        return total

    def phase(self, w: Array) -> Array:
        """The unwrapped phase, up to a constant."""
        total, z = np.zeros_like(w), np.exp(-1j * w)
        for power, _, roots, lag in self._factors:
            total -= power * lag * w
            for root in roots:
                total += power * (
                    np.angle(1 - root * z) if abs(root) <= 1 else np.angle(1 - 1 / (root * z)) - w
                )
        return total


@lru_cache(maxsize=8)
def given_filter(b: Numerator | None, a: Denominator | None, sos: SecondOrderSections | None) -> UserFilter:
    """The stable filter that these keys give, or `InputError`. Cached, for the sake of its roots."""
    if (sos is None) == (b is None) or (sos and a):
        raise InputError("b, a, sos: give your filter either as b and a, or as sos")
    given = UserFilter(tuple((row[:3], row[3:]) for row in sos) if sos else ((b or (1.0,), a or (1.0,)),))
    if any(not any(top) or not bottom[0] for top, bottom in given.sections):
        raise InputError(f"{'sos' if sos else 'b, a'}: b must not be all zero, and a[0] must not be 0")
    if (radius := given.pole_radius) >= 1:
        raise InputError(
            f"{'sos' if sos else 'a'} = {show(sos or a)}: this filter is unstable, with a pole at radius "
            f"{radius:.4g}; the denominator is a[0] + a[1] z^-1 + ..., as in SciPy, so check its signs, "
            "and that it has all its digits"
        )
    return given
