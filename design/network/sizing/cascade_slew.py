"""The states' widths and the guarantees of a cascade of tunable sections while the tuning moves.

`docs/fixed-point.md` has the arguments. They rest on the gains W = sum_j |h_j| r^-j between all the words,
for an r between the largest pole radius and 1. These bound the decay, |h_j| <= W r^j, and how far back a
change of tuning is felt, sum_j j |h_j| <= W / (e ln(1 / r)).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy

from ...filter.design import Design
from ...graph.allpass import AllPass
from ...limits import MAX_DEGREE
from ...measure.poles import pole_radius
from ..formats import Precision, with_fractions
from ..linear import Array
from ..weights import exact_weights, weight_errors
from ..words import Format, Network, Product, Tap, Word
from .budget import Bounds
from .gains import Gains, worst_case_gains
from .lagging import added_factors, swings
from .motion import motion_bounds

SETTLED = 0.01
"""A word within this share of the input's full scale of its steady response counts as settled."""
_SECANTS = 4096
_BISECTIONS = 40
_DECAYS = 20
"""Time constants of the slowest pole after which an impulse response counts as over."""


def _undamped(network: Network, radius: float) -> Network:
    """The network whose impulse responses are h_j radius^-j."""
    older: dict[str, Word] = {}

    def present(tap: Tap | None) -> Tap | None:
        if tap is None or not tap.delay:
            return tap
        name = f"{tap.word} z^-{tap.delay}"
        older[name] = Word(name, "signal", (Product(radius**-tap.delay, tap),))
        return Tap(name)

    def rewired(word: Word) -> Word:
        products = (replace(p, first=present(p.first), second=present(p.second)) for p in word.products)
        return replace(word, products=tuple(products))

    words = [word if word.role == "weight" else rewired(word) for word in network.words]
    return replace(network, words=(*older.values(), *words))


def _with_weight_errors(gains: Gains, errors: Mapping[str, float], names: Sequence[str]) -> Array:
    """The gains between the words `names`, for weights that are this far from the exact ones."""
    linear = gains.linear
    growth = np.linalg.inv(np.eye(len(gains.l1)) - gains.l1 @ linear.matrix(linear.per_edge(errors)))
    assert (growth.sum(axis=1) > 0).all(), "the error budget keeps the weights far closer than this"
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
    """Bounds in LSBs of the input. The network has a state word for each section, in turn."""

    def __init__(
        self, design: Design, network: Network, gains: Gains, held: Bounds, precision: Precision
    ) -> None:
        self._design, self._held, self._precision = design, held, precision
        linear, names = gains.linear, list(gains.linear.index)
        self._states = [word.name for word in network.words if word.role == "state"]
        self._rows = [linear.index[name] for name in self._states]
        self._scale = -precision.sample.low
        self._steady = np.array([held.signal[name] + held.noise[name] for name in names])
        self._factors = added_factors(network, design.tune_range, precision)
        self._lag = max((q.lag for q in self._factors.values()), default=0)
        mixed = {name: each for name, each in swings(network, design.tune_range).items() if each.lag}
        weight_peaks = gains.weight_peaks | {name: each.peak for name, each in mixed.items()}
        self._errors = errors = weight_errors(network, with_fractions(network, precision), weight_peaks)

        factors = (*design.allpasses, *(q.polynomials for q in self._factors.values()))
        slowest = max(pole_radius(each, design.tune_range) for each in factors)
        self._rate = min(-math.log((1 + slowest) / 2), 1 / sum(each.order for each in design.allpasses))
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

    def _branches(self) -> Iterator[range]:
        """The indices of each branch's sections."""
        count = len(self._design.branches[0].sections)
        return iter((range(count), range(count, len(self._states))))

    def restart_peaks(self) -> Array:
        """The most that each state reaches with the tuning held, also after it has been cleared."""
        # With errors d_n in k_n, the a_n are off by at most 2 d_1 + 2 d_2 + d_1 d_2 in all.
        distance = 5 * max(self._errors.values())
        peaks = self._steady[self._rows] + SETTLED * self._scale
        restarts = np.zeros(len(peaks))
        for branch in self._branches():
            for index in branch:
                section, name = self._design.allpasses[index].expanded(), self._states[index]
                added = self._factors.get(name)
                # The |a_n| of a stable section add up to less than 4, with a_0.
                error = added.norm * distance + added.weight_error * (4 + distance) if added else distance
                gain = motion_bounds(section, self._design.tune_range, error, added).restart_gain
                before = self._scale if index == branch.start else peaks[index - 1]
                restarts[index] = gain * before + self._held.noise[name]
        return np.maximum(peaks, restarts)

    def _fits(self, slew: float, capacities: Array) -> bool:
        """Whether bounds X = steady + K X exist, and are within the capacities."""
        peaks = np.linalg.solve(np.eye(len(self._steady)) - self._still - slew * self._moving, self._steady)
        # A positive X with K X < X shows that the spectral radius of K is below 1.
        return bool((peaks > 0).all() and (peaks[self._rows] <= capacities).all())

    def max_slew(self, capacities: Array) -> float:
        """The codes a sample by which the tuning may move with no state beyond its capacity."""
        low, high = 0.0, 2.0**self._precision.code.bits
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._fits(middle, capacities) else (low, middle)
        return low

    def settling_samples(self, capacities: Array) -> int:
        """From the moment that the tuning is held until the outputs are within 1 LSB again."""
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
        """The most that any input takes an output from its new steady response, after a full-range jump."""
        (low, high), length = self._design.tune_range, math.ceil(_DECAYS / 2 / self._rate)
        share = self._design.graph.largest_share
        return share * max(
            sum(_jump(branch.allpasses, *way, length) for branch in self._design.branches if branch.sections)
            for way in ((low, high), (high, low))
        )


def _jump(sections: Sequence[AllPass], old: float, new: float, length: int) -> float:
    """The largest L1 norm, at any time after the jump, of what the old states add to a branch's output."""

    def through(part: Sequence[AllPass], mu: float, signal: Array) -> Array:
        for a in (each.denominator(mu) for each in part):
            signal = np.asarray(scipy.signal.lfilter(a[::-1], a, signal))
        return signal

    def recursion(index: int, taps: Array) -> Array:
        """The branch's response to `taps`, added to one section's state."""
        added = scipy.signal.lfilter(np.append(taps, 0.0), sections[index].denominator(new), impulse)
        return through(sections[index + 1 :], new, np.asarray(added))

    impulse, effects, changes = scipy.signal.unit_impulse(length), [], []
    for index, section in enumerate(sections):
        change = through(sections[: index + 1], old, impulse) - through(sections[: index + 1], new, impulse)
        for age in (1, 2):
            effect = recursion(index, -section.denominator(new)[age:])
            if index + 1 < len(sections):
                effect += recursion(index + 1, sections[index + 1].denominator(new)[::-1][age:])
            effects.append(effect)
            changes.append(np.pad(change, (age - 1, 2 - age)))
    mixes, rows = np.transpose(effects), np.array(changes)
    limits, worst = np.abs(mixes) @ np.abs(rows).sum(axis=1), 0.0
    for time in np.argsort(-limits):
        if limits[time] <= worst:
            break
        worst = max(worst, float(np.abs(mixes[time] @ rows).sum()))
    return worst
