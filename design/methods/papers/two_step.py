"""Yli-Kaakinen and Saramäki, "Approximately Linear-Phase Recursive Digital Filters with Variable Magnitude
Characteristics": polynomials through fixed designs, then non-linear minimax under the Schur-Cohn test.
"""

from dataclasses import replace

import numpy as np

from ...graph.allpass import AllPass
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import peak_error, tunings
from ..local import local_minimum
from ..minimax.correction import FLOOR
from ..model import Limit
from ..poles import usual_radius, within
from ..polynomial import PolynomialErrors
from ..start import start_within
from ..unknowns import Unknowns
from .remez import equiripple

__all__ = ["applies", "solve"]

_FIXED_DESIGNS = 20
_MOST_COEFFICIENTS = 256
"""The time grows with the cube of this."""
_LARGEST_REFLECTION = 0.999
"""The margin that the constraints keep from the limit of the Schur-Cohn test."""


def applies(target: PhaseTarget) -> bool:
    """To the phase of a real filter of moderate size."""
    return target.criterion == "phase" and not target.is_complex and target.free.sum() <= _MOST_COEFFICIENTS


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """A local minimum of the peak phase error."""
    progress("two-step: fixed designs")
    fitted = _fit_polynomials(target)
    radius = target.max_pole_radius or 1.0
    if not within(fitted, target.tune_range, radius * (1 - 1e-4)):
        radius = usual_radius(target)
        fitted = start_within(target, radius * (1 - 1e-3), fitted)
    model = _SchurCohn(replace(target, other_limit=None), 1.0, radius=radius * (1 - 1e-5))
    found = local_minimum(model, model.start(fitted), steps=60, enough=FLOOR, gap=1e-5, progress=progress)
    allpass = model.filter_at(found.x)[0] if found else fitted
    return Solution(allpass, peak_error(target, allpass))


def _fit_polynomials(target: PhaseTarget) -> AllPass:
    """Step one: an equiripple filter at each of some tunings, and a polynomial through each coefficient."""
    unknowns = Unknowns(target)
    low, high = target.tune_range
    mu = np.linspace(low, high, _FIXED_DESIGNS if low < high else 1)
    fixed = np.array([equiripple(target.held_at(at), target.order).allpass.c[0] for at in mu])
    powers = mu[:, None] ** np.arange(target.degree + 1)
    c = np.zeros(target.free.shape)
    for n, free in enumerate(target.free.T):
        c[free, n] = np.linalg.lstsq(powers[:, free], fixed[:, n])[0]
    vector, span = unknowns.vector(AllPass.from_array(c)), unknowns.span
    return unknowns.allpass(vector if span is None else span @ (vector @ span))


def _reflections(a: Array, slopes: Array) -> tuple[Array, Array]:
    """All N reflection coefficients of each row of `a`, and their derivatives, given those of `a`."""
    values, derivatives = [], []
    while a.shape[1] > 1:
        a, slopes = a / a[:, :1], (slopes - (a / a[:, :1])[..., None] * slopes[:, :1]) / a[:, :1, None]
        k, dk = a[:, -1:], slopes[:, -1:]
        values.append(k[:, 0])
        derivatives.append(dk[:, 0])
        slopes = slopes[:, :-1] - k[..., None] * slopes[:, :0:-1] - dk * a[:, :0:-1, None]
        a = a[:, :-1] - k * a[:, :0:-1]
    return np.concatenate(values), np.concatenate(derivatives)


class _SchurCohn(PolynomialErrors):
    """Step two's constraints: at each of some tunings, every reflection coefficient is below 1 in size."""

    def limits(self, x: Array) -> list[Limit]:
        target = self.target
        mu = tunings(target.tune_range, 4 * target.degree + 1)
        powers, taps = np.nonzero(target.free)
        by_x = np.zeros((len(mu), target.order + 1, len(x)))
        by_x[:, taps + 1, np.arange(len(x))] = mu[:, None] ** powers * self.radius ** -(taps + 1.0)
        a = by_x @ x + np.eye(1, target.order + 1)
        k = _reflections(a, by_x[..., :0])[0]

        def slopes() -> Array:
            return np.sign(k)[:, None] * _reflections(a, by_x)[1] / _LARGEST_REFLECTION

        return [Limit(np.abs(k) / _LARGEST_REFLECTION, slopes, slack=(1 - _LARGEST_REFLECTION) / 2)]
