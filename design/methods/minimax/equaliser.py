"""The start for an equaliser that is one polynomial, found by moving its poles.

Over the coefficients, the delay error of a narrow band has long curved valleys and many minima. Over the
poles it is a sum of N bumps. So the start is a cascade that `place_poles` has found, multiplied out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...graph.allpass import AllPass
from ...limits import MAX_COEFFICIENT_BITS
from ...measure.poles import rows_within
from ...targets import Array, PhaseTarget
from ..grid import delay_error, sample
from ..poles import usual_radius
from ..sections.placement import local_optima

__all__ = ["cold_start"]

_ROUNDING = 2.0 ** (4 - MAX_COEFFICIENT_BITS)
"""A change of the coefficients that a start must withstand."""
_ROUGH = 5e-3
"""The cascade need only come within this share of its optimum, since the polynomial is optimised again."""


def _multiplied_out(sections: Sequence[AllPass], order: int) -> Array:
    """The product of the denominators, from its values on the circle: convolutions would lose every digit."""
    values = np.prod([np.fft.fft(each.denominator(), order + 1) for each in sections], axis=0)
    a = np.fft.ifft(values).real
    return a / a[0]


def _robust(a: Array, radius: float) -> Array | None:
    """`a` with its poles drawn in until no rounding can put one beyond `radius`, as it can in a cluster."""
    n = np.arange(len(a))
    for shrink in (1.0, 0.999, 0.997, 0.99, 0.97, 0.9):
        drawn = a * shrink**n
        nudged = drawn + _ROUNDING * np.array([n > 0, -1 * (n > 0), *np.cos(np.outer(range(1, 7), n**2))])
        if rows_within(nudged, radius).all():
            return drawn
    return None


def cold_start(target: PhaseTarget) -> AllPass:
    """The best of several local optima of a fixed, real target with a free delay, within the pole limit.

    Many poles in a narrow band are more than the coefficients can hold. Some then stay at the origin.
    """
    points = sample(target, 8, 1)
    waves = np.exp(-1j * np.outer(points.w, np.arange(target.order + 1)))

    def judge(a: Array) -> tuple[float, float]:
        """The peak error, and roughly what rounding the coefficients would add."""
        error = np.ptp(delay_error(AllPass.from_array(a[1:]), points)) / 2
        return float(error), _ROUNDING * target.order / max(float(np.abs(waves @ a).min()), 1e-300)

    best = np.eye(target.order + 1)[0]
    order = target.order
    while order > 0:
        fewer = replace(target, order=order)
        found = [_multiplied_out(each.sections, order) for each in local_optima(fewer, gap=_ROUGH)]
        held = [
            np.pad(a, (0, target.order - order))
            for each in found
            if (a := _robust(each, usual_radius(fewer))) is not None
        ]
        best = min([best, *held], key=lambda a: sum(judge(a)))
        error, noise = judge(np.pad(found[0], (0, target.order - order)))
        # Fewer poles cannot do better if rounding hardly harms these, nor does drawing them in.
        if held and noise < 0.1 * error and judge(best)[0] < 1.5 * error and noise < 1e-2 and order > 3:
            break
        order -= max(1, order // (3 if noise > 1 else 6))
    return AllPass.from_array(best[1:])
