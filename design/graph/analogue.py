"""Sections that copy an analogue prototype, and whose frequency may move over decades.

Each is written in s = (z - 1) / (z + 1), where poles near z = 1 keep their digits. Its fields name its
weights, whose controls the graph holds; `docs/fixed-point.md` has the equations. A section stays an all-pass,
a low-pass or a notch whatever its weights are, so rounding moves its poles and nothing else.

`denominator` and `numerator` give polynomials in s, the lowest power first, with a column for each tuning.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

__all__ = ["AnalogueSection", "OnePole", "Resonator", "StateVariable", "analogue_poles", "numerator"]

Array = NDArray[np.float64]


def _monic(*coefficients: Array) -> Array:
    return np.array(np.broadcast_arrays(*coefficients, 1.0))


@dataclass(frozen=True)
class OnePole:
    """A first-order all-pass or low-pass around one trapezoidal integrator. Either has the gain 1 at DC."""

    order: ClassVar[int] = 1

    h: str
    output: Literal["all", "low"]
    kind: Literal["one-pole"] = "one-pole"

    @property
    def weights(self) -> tuple[str, ...]:
        """The names of those that set the poles. Sections with the same ones have the same recursion."""
        return (self.h,)

    @property
    def products(self) -> tuple[int, int]:
        """How many products of a signal and a weight the recursion takes, and how many more the output."""
        return 1, 0

    def denominator(self, weights: Mapping[str, Array]) -> Array:
        h = weights[self.h]
        return _monic(h / (1 - h))


@dataclass(frozen=True)
class StateVariable:
    """A second-order all-pass or low-pass around two trapezoidal integrators, with the damping k."""

    order: ClassVar[int] = 2

    g: str
    h: str
    k: str
    output: Literal["all", "low"]
    kind: Literal["state-variable"] = "state-variable"

    @property
    def weights(self) -> tuple[str, ...]:
        return self.g, self.h, self.k

    @property
    def products(self) -> tuple[int, int]:
        return 3, 1 if self.output == "all" else 0

    def denominator(self, weights: Mapping[str, Array]) -> Array:
        g, h, k = (weights[name] for name in self.weights)
        # The gain of the section's first integrator. It is g, if h is exact.
        first = h / (1 - h * (g + k))
        return _monic(first * g, first * k)


@dataclass(frozen=True)
class Resonator:
    """The notch (1 + A) / 2 or the band-pass (1 - A) / 2, for a second-order all-pass A around a rotation."""

    order: ClassVar[int] = 2

    g: str
    n: str
    b: str
    q: str | None
    """A weight that keeps the state contracting while the tuning moves. It is no part of the response."""
    output: Literal["notch", "band"]
    kind: Literal["resonator"] = "resonator"

    @property
    def weights(self) -> tuple[str, ...]:
        return self.g, self.n, self.b

    @property
    def products(self) -> tuple[int, int]:
        return 5 if self.q else 4, 0

    def denominator(self, weights: Mapping[str, Array]) -> Array:
        g, n, b = (weights[name] for name in self.weights)
        versine = -g * n
        centre = versine / (2 - versine)
        return _monic(centre, b / (1 - b) * (1 + centre))


AnalogueSection = OnePole | StateVariable | Resonator

_SHARES = {"all": (1, -1, 1), "low": (1,), "notch": (1, 0, 1), "band": (0, 1)}
"""For each output, the share of each power of the denominator that its numerator has."""


def numerator(section: AnalogueSection, denominator: Array) -> Array:
    """The section's numerator, given its denominator."""
    return np.array([share * row for share, row in zip(_SHARES[section.output], denominator, strict=False)])


@np.errstate(all="ignore")  # Plain rounding can put a pole on the unit circle.
def analogue_poles(denominator: Array) -> NDArray[np.complex128]:
    """[tuning, pole]: the poles in z of a section with this denominator."""
    constant, slope = denominator[:2]
    if len(denominator) == 2:
        roots = [-constant + 0j]
    else:
        spread = np.sqrt(slope**2 / 4 - constant + 0j)
        roots = [spread - slope / 2, -spread - slope / 2]
    s = np.array(roots, dtype=np.complex128).T
    return (1 + s) / (1 - s)
