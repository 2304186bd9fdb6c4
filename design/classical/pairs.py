"""Butterworth, Chebyshev and elliptic filters as the sum and the difference of two all-passes.

If the branches' phases differ by d, the lanes' gains are cos(d / 2) and sin(d / 2), so tan(d / 2) is the
filter's characteristic function. A family, an order and the edges fix the discrimination

    k1 = tan(e_1 / 2) tan(e_2 / 2),

where e_1 and e_2 are the peak phase errors in the two bands. Frequencies are in radians a sample.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from ..graph.pairs import Stage
from .branches import Poles, branch_of, in_turn, longer_first

__all__ = [
    "Balance",
    "Family",
    "band_pair",
    "elliptic_degree",
    "half_band_pair",
    "low_pass_pair",
    "low_pass_poles",
]

Family = Literal["elliptic", "butterworth", "chebyshev1", "chebyshev2"]

SMALLEST_DISCRIMINATION = 1e-26
"""260 dB in both bands, which is all that double precision shows. More order narrows the transition."""
LARGEST_TANGENT = 1e6
"""Of half a band's phase error. That band is then wholly given up, and SciPy's prototypes fail beyond it."""
THETA_TERMS = np.arange(40)


@dataclass(frozen=True)
class Balance:
    """How the error is shared between the prototype's passband and its stopband."""

    weights: tuple[float, float] = (1.0, 1.0)
    """The two weighted phase errors are made equal."""
    most: tuple[float | None, float | None] = (None, None)
    """Or one band gets exactly this phase error, and the other the least that is then possible."""

    def tangents(self, discrimination: float) -> tuple[float, float]:
        """tan(e / 2) for each band."""
        first, second = self.most
        least = discrimination / LARGEST_TANGENT
        if first:
            through = math.tan(first / 2)
        elif second:
            through = discrimination / math.tan(second / 2)
        else:
            through = self._equal_errors(discrimination)
        through = min(max(through, least), LARGEST_TANGENT)
        return through, discrimination / through

    def _equal_errors(self, discrimination: float) -> float:
        """The passband's tangent at which the weighted errors are equal, or come nearest to that."""

        def excess(logarithm: float) -> float:
            errors = np.arctan([math.exp(logarithm), discrimination / math.exp(logarithm)])
            return float(np.subtract(*np.log(errors * self.weights)))

        low = math.log(discrimination) - 40
        high = 40
        if excess(low) >= 0:
            return math.exp(low)
        if excess(high) <= 0:
            return math.exp(high)
        return math.exp(scipy.optimize.brentq(excess, low, high, xtol=1e-14))


def _log_nome(modulus: float) -> float:
    return -math.pi * scipy.special.ellipkm1(modulus**2) / scipy.special.ellipk(modulus**2)


def _modulus(log_nome: float) -> float:
    """The inverse of `_log_nome`: (theta_2 / theta_3)^2."""
    theta_2 = 2 * np.exp(log_nome * (THETA_TERMS + 0.5) ** 2).sum()
    theta_3 = 2 * np.exp(log_nome * THETA_TERMS**2).sum() - 1
    return float(theta_2 / theta_3) ** 2


def elliptic_degree(selectivity: float, discrimination: float) -> float:
    """The order that an elliptic filter needs, by the degree equation; not rounded, and at least 1."""
    bounded = min(max(discrimination, SMALLEST_DISCRIMINATION), selectivity)
    return _log_nome(bounded) / _log_nome(selectivity)


def _decibels(tangent: float) -> float:
    return 10 / math.log(10) * math.log1p(tangent**2)


def _elliptic(order: int, selectivity: float, balance: Balance) -> Poles:
    # The degree equation: the discrimination's nome is the selectivity's, to the power of the order.
    log_nome = max(order * _log_nome(selectivity), _log_nome(SMALLEST_DISCRIMINATION))
    through, stop = balance.tangents(_modulus(log_nome))
    poles = scipy.signal.ellipap(order, _decibels(through), _decibels(1 / stop))[1]
    return np.array(poles * math.sqrt(_modulus(log_nome / order) / selectivity), dtype=complex, ndmin=1)


def _butterworth(order: int, selectivity: float, balance: Balance) -> Poles:
    discrimination = max(selectivity**order, SMALLEST_DISCRIMINATION)
    through, stop = balance.tangents(discrimination)
    return scipy.signal.buttap(order)[1] * (stop / through) ** (0.5 / order) / math.sqrt(selectivity)


def _chebyshev_tangents(order: int, selectivity: float, balance: Balance) -> tuple[float, float]:
    growth = min(order * math.acosh(1 / selectivity), -math.log(SMALLEST_DISCRIMINATION))
    return balance.tangents(1 / math.cosh(growth))


def _on_ellipse(order: int, tangent: float) -> Poles:
    """Chebyshev poles. SciPy's take the ripple in dB, and lose a very small one to rounding."""
    angles = np.pi * np.arange(1 - order, order, 2) / (2 * order)
    return -np.sinh(math.asinh(1 / tangent) / order + 1j * angles)


def _chebyshev1(order: int, selectivity: float, balance: Balance) -> Poles:
    return _on_ellipse(order, _chebyshev_tangents(order, selectivity, balance)[0])


def _chebyshev2(order: int, selectivity: float, balance: Balance) -> Poles:
    return 1 / (selectivity * _on_ellipse(order, _chebyshev_tangents(order, selectivity, balance)[1]))


_PROTOTYPES: dict[Family, Callable[[int, float, Balance], Poles]] = {
    "elliptic": _elliptic,
    "butterworth": _butterworth,
    "chebyshev1": _chebyshev1,
    "chebyshev2": _chebyshev2,
}
"""The poles of a low-pass whose passband ends at 1, and whose stopband starts at 1 / selectivity."""


def low_pass_poles(family: Family, order: int, edges: Sequence[float], balance: Balance) -> Poles:
    """The analogue poles of the low-pass with these edges."""
    low, high = np.tan(np.array(edges) / 2)
    return _PROTOTYPES[family](order, low / high, balance) * low


def low_pass_pair(family: Family, order: int, edges: Sequence[float], balance: Balance) -> Stage:
    """Branches of an odd total `order` that are in phase below the edges, and opposed above them."""
    return longer_first(*map(branch_of, in_turn(low_pass_poles(family, order, edges, balance))))


def half_band_pair(family: Family, order: int, passband: float) -> Stage:
    """The same for edges `passband` and pi - `passband` with equal errors: sections in z^2, and a delay."""
    low = math.tan(passband / 2)
    poles = _PROTOTYPES[family](order, low**2, Balance()) * low
    return longer_first(*(branch_of(each, in_z_squared=True) for each in in_turn(poles)))


def band_pair(order: int, edges: Sequence[float], balance: Balance) -> Stage:
    """Elliptic branches that are opposed between the two inner edges, and in phase beyond the outer ones.

    The inner band is the prototype's passband. `order` is twice the prototype's, which is odd.
    """
    below, low, high, above = np.tan(np.array(edges) / 2)
    width, centre_squared = high - low, low * high
    selectivity = max(width * edge / abs(edge**2 - centre_squared) for edge in (below, above))

    def shifted(poles: Poles) -> list[complex]:
        """The roots s of s^2 - pole width s + centre^2. A real pole's conjugate roots count as one."""
        half = poles * width / 2
        root = np.sqrt(half**2 - centre_squared + 0j)
        return [*(half + root), *(half - root)[(poles.imag != 0) | (root.imag == 0)]]

    return longer_first(
        *(branch_of(shifted(each)) for each in in_turn(_elliptic(order // 2, selectivity, balance)))
    )
