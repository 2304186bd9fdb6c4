"""How far a tunable network's weights move, where look-ahead mixes the codes of several samples."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from ...graph.allpass import AllPass
from ..formats import Precision, with_fractions
from ..transforms.clustered import added_factor
from ..weights import weight_errors
from ..words import CODE, Network, Tap, Word

POINTS = 2049


@dataclass(frozen=True)
class Swing:
    """Bounds on a weight with nothing rounded, for any sequence of tunings."""

    held: Polynomial
    """Its value as a function of a held mu."""
    peak: float
    slope: float
    """If no mu that it reads changes by more than d, it changes by at most slope * d."""
    lag: int = 0
    """The age of the oldest mu that it reads."""


def _of_one_code(held: Polynomial, tune_range: tuple[float, float]) -> Swing:
    mu, step = np.linspace(*tune_range, POINTS, retstep=True)
    curvature = float(Polynomial(np.abs(held.coef)).deriv(2)(np.abs(mu).max()))
    slope = float(np.abs(held.deriv()(mu)).max() + curvature * step / 2)
    return Swing(held, float(np.abs(held(mu)).max() + slope * step / 2), slope)


def _constant(value: float) -> Swing:
    return Swing(Polynomial([value]), abs(value), 0.0)


def swings(network: Network, tune_range: tuple[float, float]) -> dict[str, Swing]:
    """For the code, and each weight that is a sum of products."""
    found = {CODE: _of_one_code(Polynomial([0.0, 1.0]), tune_range)}
    for word in (each for each in network.words if each.role == "weight"):
        held = Polynomial([0.0])
        peak = 0.0
        slope = 0.0
        lag = 0
        for product in word.products:
            a = found[product.weight] if isinstance(product.weight, str) else _constant(product.weight)
            for sign, tap in product.operands if product.first else [(1, Tap(""))]:
                b = found[tap.word] if product.first else _constant(1.0)
                held = held + sign * a.held * b.held
                peak = peak + a.peak * b.peak
                slope = slope + a.peak * b.slope + a.slope * b.peak
                lag = max(lag, a.lag, b.lag + tap.delay)
        found[word.name] = Swing(held, peak, slope, lag) if lag else _of_one_code(held, tune_range)
    return found


@dataclass(frozen=True)
class AddedFactor:
    """The Q by which look-ahead has multiplied an all-pass's numerator and denominator."""

    polynomials: AllPass
    """Its denominator is Q."""
    norm: float
    """Bound on sum_j |q_j|."""
    slope: float
    """The sum of the q_j's slopes."""
    weight_error: float
    """Bound on the sum of the errors that rounding leaves in the q_j and the b_m."""

    @property
    def lag(self) -> int:
        """The age of the oldest code that a step reads."""
        return self.polynomials.order


def added_factors(
    network: Network, tune_range: tuple[float, float], precision: Precision
) -> dict[str, AddedFactor]:
    """For each state word that has look-ahead."""
    states = [word for word in network.words if word.role == "state" and len(added_factor(word)) > 1]
    if not states:
        return {}
    weights = swings(network, tune_range)
    peaks = {name: each.peak for name, each in weights.items()}
    errors = weight_errors(network, with_fractions(network, precision), peaks)
    step = 2.0**-precision.weight_bits

    def error(state: Word) -> float:
        return sum(errors[each.weight] if isinstance(each.weight, str) else step for each in state.products)

    return {state.name: _added_factor(state, weights, error(state)) for state in states}


def _added_factor(state: Word, weights: dict[str, Swing], error: float) -> AddedFactor:
    q = [[weights[w] if isinstance(w, str) else _constant(w) for w in each] for each in added_factor(state)]
    columns = [sum((part.held for part in each), Polynomial([0.0])).coef for each in q[1:]]
    rows = max(map(len, columns))
    matrix = np.transpose([np.pad(each, (0, rows - len(each))) for each in columns])
    parts = [part for each in q for part in each]
    return AddedFactor(
        AllPass.from_array(matrix), sum(p.peak for p in parts), sum(p.slope for p in parts), error
    )
