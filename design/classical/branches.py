"""From analogue poles to the two all-pass branches that they make.

The poles of an odd-order Butterworth, Chebyshev or elliptic low-pass go to the branches in turn, in the order
of their Q (Gazsi, "Explicit Formulas for Lattice Wave Digital Filters"). The bilinear transform is
s = (z - 1) / (z + 1), so a frequency w in radians a sample is tan(w / 2) on the analogue axis.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..graph.pairs import Stage

__all__ = ["Poles", "branch_of", "in_turn", "longer_first"]

Poles = NDArray[np.complex128]

NEGLIGIBLE = 1e-9
"""A coefficient, or a share of a pole's size, below this is the rounding noise of an exact zero."""


def in_turn(poles: Poles) -> tuple[Poles, Poles]:
    """An odd-order low-pass's poles for each branch, with one pole standing for each conjugate pair."""
    real = poles[np.argmin(np.abs(poles.imag) / np.abs(poles))].real
    upper = poles[np.argsort(-poles.imag / np.abs(poles))][: len(poles) // 2]
    by_quality = np.append(real, upper[::-1])
    return by_quality[::2], by_quality[1::2]


def branch_of(poles: Iterable[complex], *, in_z_squared: bool = False) -> Branch:
    """A section for each real analogue pole or conjugate pair, the sharpest last. z = 0 is a pure delay.

    With `in_z_squared` the poles are known to be on the imaginary axis of z, and are put there exactly.
    """
    sections, delay = [], 0
    for z in sorted(((1 + s) / (1 - s) for s in poles), key=abs):
        row = [-2 * z.real, abs(z) ** 2] if z.imag else [-z.real]
        if in_z_squared or abs(row[0]) < NEGLIGIBLE:
            row[0] = 0.0
        if any(row):
            sections.append(AllPass.from_array(row))
        else:
            delay += len(row)
    return Branch(tuple(sections), delay)


def longer_first(one: Branch, other: Branch) -> Stage:
    """(A, R), where A has the higher order, as in the linear-phase filters."""
    return (one, other) if one.order > other.order else (other, one)
