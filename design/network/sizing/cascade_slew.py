"""The states' widths and the guarantees of a cascade of tunable sections while the tuning moves.

`docs/fixed-point.md` has the arguments. They rest on the gains W = sum_j |h_j| r^-j between all the words,
for an r between the largest pole radius and 1. These bound the decay, |h_j| <= W r^j, and how far back a
change of tuning is felt, sum_j j |h_j| <= W / (e ln(1 / r)).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ...limits import MAX_DEGREE
from ...measure.poles import pole_radius
from ..formats import Precision, with_fractions
from ..linear import Array, closed_loop
from ..weights import exact_weights, weight_errors
from ..words import Format, Network, Product, Tap, Word
from .budget import Bounds
from .gains import Gains, worst_case_gains
from .held import Exact
from .lagging import added_factors, swings
from .motion import jump_transient, motion_bounds

SETTLED = 0.01
"""A word within this share of the input's full scale of its steady response counts as settled."""
_SECANTS = 4096
_BISECTIONS = 40
_DECAYS = 20
"""Time constants of the slowest pole after which an impulse response counts as over."""


def _undamped(network: Network, radius: float) -> Network:
    """The network whose impulse responses are h_j radius^-j."""
    older: dict[str, Word] = {}

    def present(tap: Tap) -> Tap:
        if not tap.delay:
            return tap
        name = f"{tap.word} z^-{tap.delay}"
        older[name] = Word(name, "signal", (Product(radius**-tap.delay, tap),))
        return Tap(name)

    words = [word if word.role == "weight" else word.rewired(present) for word in network.words]
    return replace(network, words=(*older.values(), *words))


def _with_weight_errors(gains: Gains, errors: Mapping[str, float], names: Sequence[str]) -> Array:
    """The gains between the words `names`, for weights that are this far from the exact ones."""
    linear = gains.linear
    growth = closed_loop(gains.l1 @ linear.matrix(linear.per_edge(errors)))
    assert growth is not None, "the error budget keeps the weights far closer than this"
    rows = [linear.index[name] for name in names]
    return (np.abs(growth) @ gains.l1)[np.ix_(rows, rows)]


def _weight_steps(network: Network, code: Format) -> dict[str, float]:
    """Bounds on the change of each exact weight from one code to the next."""
    low, high = (math.ldexp(end, -code.fraction_bits) for end in code.range)
    mu, spacing = np.linspace(low, high, _SECANTS + 1, retstep=True)
    # By Markov's inequality, no slope of a polynomial is further above the steepest secant than this.
    step = 2.0**-code.fraction_bits / spacing / (1 - 2 * MAX_DEGREE**2 / _SECANTS)
    return {
        name: float(np.abs(np.diff(each)).max() * step)
        for name, each in exact_weights(network, mu, 0).items()
    }


class MovingCascade:
    """The `SlewBounds` of a network that has one state word for each section, in turn."""

    def __init__(self, exact: Exact, precision: Precision, held: Bounds) -> None:
        self._graph = graph = exact.graph
        self._held = held
        self._precision = precision
        network = exact.network
        gains = exact.gains
        linear = gains.linear
        names = list(linear.index)
        self._states = [word.name for word in network.states]
        self._rows = [linear.index[name] for name in self._states]
        self._scale = precision.full_scale
        self._steady = np.array([held.signal[name] + held.noise[name] for name in names])
        self._factors = added_factors(network, graph.tune_range, precision)
        self._lag = max((q.lag for q in self._factors.values()), default=0)
        mixed = {name: each for name, each in swings(network, graph.tune_range).items() if each.lag}
        weight_peaks = gains.weight_peaks | {name: each.peak for name, each in mixed.items()}
        self._errors = errors = weight_errors(network, with_fractions(network, precision), weight_peaks)

        factors = (*graph.allpasses, *(q.polynomials for q in self._factors.values()))
        slowest = max(pole_radius(each, graph.tune_range) for each in factors)
        self._rate = min(-math.log((1 + slowest) / 2), 1 / sum(each.order for each in graph.allpasses))
        undamped = worst_case_gains(_undamped(network, math.exp(-self._rate)), precision.code)
        self._envelopes = _with_weight_errors(undamped, errors, names)

        # Two codes i samples apart differ by at most s i + 1 steps, and each weight has its rounding besides.
        changes = _weight_steps(network, precision.code)
        changes |= {name: math.ldexp(w.slope, -precision.code.fraction_bits) for name, w in mixed.items()}
        steps, rounding = (linear.matrix(linear.per_edge(each)) for each in (changes, errors))
        l1 = _with_weight_errors(gains, errors, names)
        self._still = l1 @ (steps + 2 * rounding)
        self._moving = (self._envelopes / (math.e * self._rate) + self._lag * l1) @ steps
        coefficients = linear.coefficients({name: peak + errors[name] for name, peak in weight_peaks.items()})
        # Look-ahead also stores sums of the states and the sample, which no state's capacity exceeds.
        sums = linear.matrix(coefficients)
        sums[self._rows] = 0
        sizes = np.linalg.inv(np.eye(len(names)) - sums)
        sizes = sizes[:, self._rows] + sizes[:, linear.samples] * (sums.sum(axis=1, keepdims=True) > 0)
        self._memory = linear.matrix(coefficients * linear.delays) @ sizes
        """[word, state]: how much of an error in the state's delay line is added to the word in all."""

    def _branches(self) -> list[range]:
        """The indices of each branch's sections."""
        ends = accumulate((len(branch.sections) for branch in self._graph.branches), initial=0)
        return [range(start, stop) for start, stop in pairwise(ends)]

    def restart_peak(self) -> float:
        # With errors d_n in k_n, the a_n are off by at most 2 d_1 + 2 d_2 + d_1 d_2 in all.
        distance = 5 * max(self._errors.values())
        peaks = self._steady[self._rows] + SETTLED * self._scale
        restarts = np.zeros(len(peaks))
        for branch in self._branches():
            for index in branch:
                section = self._graph.allpasses[index].expanded()
                name = self._states[index]
                added = self._factors.get(name)
                # The |a_n| of a stable section add up to less than 4, with a_0.
                error = added.norm * distance + added.weight_error * (4 + distance) if added else distance
                gain = motion_bounds(section, self._graph.tune_range, error, added).restart_gain
                before = self._scale if index == branch.start else peaks[index - 1]
                restarts[index] = gain * before + self._held.noise[name]
        return float(np.maximum(peaks, restarts).max())

    def _fits(self, slew: float, capacity: float) -> bool:
        """Whether bounds X = steady + K X exist, and are within the capacity."""
        growth = closed_loop(self._still + slew * self._moving)
        return growth is not None and bool(((growth @ self._steady)[self._rows] <= capacity).all())

    def max_slew(self, capacity: float) -> float:
        low, high = 0.0, 2.0**self._precision.code.bits
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._fits(middle, capacity) else (low, middle)
        return low

    def settling_samples(self, capacity: float) -> int:
        # The most negative value of a word is one step beyond its capacity.
        capacities = np.full(len(self._states), capacity + 2.0**-self._precision.guard_bits)
        # A state is at most twice its capacity from its steady value. `free` r^j bounds what follows.
        free = np.maximum((self._envelopes @ self._memory @ (2 * capacities))[self._rows], 2 * capacities)

        def until(size: float, limit: float) -> int:
            # The delay lines add their errors during two samples, and for longer with look-ahead.
            return math.ceil(math.log(max(size / limit, 1.0)) / self._rate) + 2 + 2 * self._lag

        # Once its input has settled, a section may run a whole transient, overflow, and run another.
        waits = [2 * (until(size, SETTLED * self._scale) + 3) for size in free]
        last_overflow = max(sum(waits[index] for index in branch) for branch in self._branches())
        return last_overflow + until(free.max(), 0.5 - self._held.error)

    def jump_transient(self) -> float:
        low, high = self._graph.tune_range
        length = math.ceil(_DECAYS / 2 / self._rate)
        return self._graph.largest_share * max(
            sum(jump_transient(branch.allpasses, *way, length) for branch in self._graph.branches)
            for way in ((low, high), (high, low))
        )
