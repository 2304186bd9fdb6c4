"""The minimum of a quadratic form in the coefficients, among the filters whose poles are within limits."""

import numpy as np
from scipy import linalg

from ....errors import RequirementError
from ....graph.allpass import AllPass
from ....measure.poles import rows_within
from ....targets import Array, PhaseTarget
from ...grid import tunings
from ...poles import usual_radius
from ...unknowns import Unknowns

__all__ = ["minimise"]

_NOISE = -14.5
"""Eigenvalues below this power of ten, relative to the largest, are rounding noise."""


def _gather(target: PhaseTarget, mu: Array, forms: Array) -> Array:
    """The sum of forms in (a_0, ..., a_N) at each mu, as one form in the vector of `Unknowns`."""
    p, n = np.nonzero(target.free)
    p, n = np.append(0, p), np.append(0, n + 1)
    if target.is_complex:
        p, n = np.tile(p, 2), np.concatenate([n, n + target.order + 1])
    moments = np.tensordot(mu ** np.arange(2 * target.degree + 1)[:, None], forms, 1)
    return moments[p[:, None] + p, n[:, None], n]


class _Ridge:
    """The minima of a form plus a multiple of C's mean square on a circle, which draws the poles in."""

    def __init__(self, unknowns: Unknowns, mu: Array, matrix: Array, circle: float) -> None:
        target = unknowns.target
        growth = np.exp(np.minimum(-2 * np.log(circle) * np.arange(target.order + 1), 25))
        form = np.diag(np.tile(growth, 2 if target.is_complex else 1))
        ridge = _gather(target, mu, np.broadcast_to(form, (len(mu), *form.shape)))
        lead = [0, unknowns.size // 2] if target.is_complex else [0]
        scale = np.diag(ridge) ** -0.5
        span = np.diag(scale)
        if unknowns.span is not None:
            if np.linalg.norm(unknowns.span[lead]) < 1e-12:
                raise RequirementError(
                    f"no all-pass of order {target.order} has the flatness that is asked for"
                )
            span = span @ np.linalg.qr(unknowns.span / scale[:, None])[0]
        origin, steps = span @ linalg.pinv(span[lead]), span @ linalg.null_space(span[lead])
        sizes, axes = np.linalg.eigh(steps.T @ ridge @ steps)
        usable = sizes > 1e-12
        steps = steps @ (axes[:, usable] / np.sqrt(sizes[usable]))
        values, axes = np.linalg.eigh(steps.T @ matrix @ steps)
        self._unknowns, self._matrix = unknowns, matrix
        self._origin, self._steps, self._values = origin, steps @ axes, np.maximum(values, 0)
        self._misfit, self._size = self._steps.T @ matrix @ origin, self._steps.T @ ridge @ origin

    def fit(self, exponent: float) -> AllPass:
        """With a multiple of 10^exponent times the form's largest eigenvalue."""
        ridge = 10**exponent * self._values.max(initial=0)
        vectors = self._origin - self._steps @ (
            (self._misfit + ridge * self._size) / (self._values + ridge)[:, None]
        )
        # A complex all-pass also chooses its rotation, which is the angle of a_0.
        turn = np.linalg.eigh(vectors.T @ self._matrix @ vectors)[1][:, 0]
        return self._unknowns.allpass(vectors @ turn)

    def weakest(self, radius: float) -> AllPass | None:
        """The fit with the least multiple that puts the poles within `radius`."""

        def allowed(exponent: float) -> bool:
            return _within(self._unknowns.target, self.fit(exponent), radius)

        high = next(filter(allowed, np.arange(_NOISE, 9)), None)
        if high is None:
            return None
        for step in 0.5 ** np.arange(1, 8) if high > _NOISE else ():
            if allowed(high - step):
                high -= step
        return self.fit(high)


def _within(target: PhaseTarget, allpass: AllPass, radius: float) -> bool:
    return bool(
        rows_within(allpass.denominator(tunings(target.tune_range, 128 * target.degree + 1)), radius).all()
    )


def _misfit_and_noise(vector: Array, matrix: Array) -> tuple[float, float]:
    return float(vector @ matrix @ vector), float(10**_NOISE * np.trace(matrix) * (vector @ vector))


def minimise(target: PhaseTarget, mu: Array, forms: Array) -> AllPass:
    """The all-pass with |a_0| = 1 and the least sum of a' forms[j] a over the tunings mu[j].

    For a complex target, a holds the real parts and then the imaginary ones. A ridge keeps the poles within
    the target's limit; it is the weakest that does, and never below the noise.
    """
    unknowns, matrix = Unknowns(target), _gather(target, mu, forms)
    radius = usual_radius(target) * (1 - 1e-4)

    def misfit(fit: AllPass) -> float:
        return max(_misfit_and_noise(unknowns.vector(fit), matrix))

    def is_noise(fit: AllPass) -> bool:
        size, noise = _misfit_and_noise(unknowns.vector(fit), matrix)
        return size < noise

    plain = _Ridge(unknowns, mu, matrix, np.exp(-2 / target.order)).fit(_NOISE)
    if is_noise(plain):
        # With order to spare, many fits are equally good, and a smaller circle picks one that rings less.
        calm = _Ridge(unknowns, mu, matrix, np.exp(-5 / target.order)).fit(_NOISE)
        if is_noise(calm) and _within(target, calm, radius):
            return calm
    if _within(target, plain, radius):
        return plain

    circles = radius * np.exp(-np.array([0, 2, 5]) / target.order)
    fits = [fit for circle in circles if (fit := _Ridge(unknowns, mu, matrix, circle).weakest(radius))]
    tamed = min(fits, key=misfit, default=None)
    # A pole that rings for long is kept only if the fit needs it, and is not there by rounding noise.
    allowed = _within(target, plain, (target.max_pole_radius or 1.0) * (1 - 1e-4))
    if allowed and (tamed is None or misfit(tamed) > 1.05 * misfit(plain)):
        return plain
    if tamed is None:
        raise RequirementError(
            f"found no all-pass of order {target.order} with its poles within {radius:.4g}"
        )
    return tamed
