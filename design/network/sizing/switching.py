"""Bounds on every word of a tunable network, for any input and any sequence of tuning codes.

The state is the sum of two responses. That to the samples stays in an ellipsoid which every code leaves
invariant. That to the roundings stays in a smaller copy, since every code contracts the ellipsoid's norm.
`docs/fixed-point.md` has the argument.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..linear import Array, Linear
from ..state_space import added_peaks, every_code, has_a_system_for_each_code, state_space
from ..weights import rounded_weights
from ..words import CODE, Network
from .ellipsoid import invariant_radius, small_ellipsoid
from .gains import MARGIN
from .lifting import lifted_peaks
from .small_gain import small_gain_peaks

MOST_STATES = 20
"""The search's time grows with the sixth power of this."""
SEARCHED_CODES = 257


@dataclass(frozen=True, eq=False)
class SwitchingBounds:
    network: Network
    basis: Array
    radius: float
    """In this basis the state's Euclidean norm never passes `radius`, in LSBs of the input."""
    peaks: dict[str, float]
    """For each signal, state and output, a bound on its size in LSBs of the input, roundings included."""

    def settling_samples(self, error: float) -> int:
        """After this many steps at one code, what came before moves no output by more than `error` LSB."""
        outputs = Linear(self.network).outputs
        longest = 0
        for system in (each.in_basis(self.basis) for each in every_code(self.network)):
            # The state and the steady one are both in the ball, and their distance never grows.
            reach = 2 * self.radius * np.linalg.norm(system.c[:, outputs], axis=2).max(axis=1)

            def unsettled(power: Array, reach: Array = reach) -> bool:
                return bool((reach * np.linalg.norm(power, axis=(1, 2)) > error).any())

            squares = [system.a]
            while unsettled(squares[-1]):
                squares.append(squares[-1] @ squares[-1])
            steps = 0
            power = np.eye(len(self.basis))
            for exponent in reversed(range(len(squares) - 1)):
                if unsettled(longer := power @ squares[exponent]):
                    steps = steps + 2**exponent
                    power = longer
            longest = max(longest, steps + 1)
        return longest


def any_sequence_peaks(network: Network, *, search: bool = True) -> dict[str, float] | None:
    """The best bound on each word by any method, as in `SwitchingBounds.peaks`; or None if all fail.

    Without `search` it tries only the small-gain theorem, which takes milliseconds.
    """
    if not has_a_system_for_each_code(network):
        return None
    low, high = network.named[CODE].format.range
    weights = rounded_weights(network, np.arange(low, high + 1))
    found = [small_gain_peaks(network, weights)]
    if search:
        peaks = lifted_peaks(network, weights)
        if peaks is None and (in_ellipsoid := any_sequence_bounds(network)):
            peaks = in_ellipsoid.peaks
        found.append(peaks)
    best: dict[str, float] = {}
    # Each method's bounds hold on their own, and some methods list the sample among the words.
    for peaks in filter(None, found):
        for name, peak in peaks.items():
            best[name] = min(peak, best.get(name, math.inf))
    return best or None


def any_sequence_bounds(network: Network) -> SwitchingBounds | None:
    """For a network whose words have their fraction bits. None if no bound is found, though one may exist."""
    linear = Linear(network)
    low, high = network.named[CODE].format.range
    states = sum(network.memory[name] for name in linear.index)
    if states > MOST_STATES or not has_a_system_for_each_code(network):
        return None
    (sample,) = linear.samples
    codes = np.unique(np.linspace(low, high, SEARCHED_CODES).astype(int))
    some = state_space(network, rounded_weights(network, codes))
    if (basis := small_ellipsoid(some.a, some.b[..., sample], some.c)) is None:
        return None

    inputs = added_peaks(network)
    errors = inputs.copy()
    errors[sample] = 0
    full_scale = inputs[sample]
    signal = 0.0
    noise = 0.0
    readings = []
    for system in (each.in_basis(basis) for each in every_code(network)):
        radii, _, norms = invariant_radius(system.a, system.b[..., sample])
        if norms.max() >= 1:
            return None
        signal = max(signal, full_scale * radii.max())
        noise = max(noise, (np.linalg.norm(system.b, axis=1) @ errors / (1 - norms)).max())
        readings.append((np.linalg.norm(system.c, axis=2), np.abs(system.d) @ inputs))
    radius = MARGIN * float(signal + noise)
    peaks = np.max([(radius * c + MARGIN * d).max(axis=0) for c, d in readings], axis=0)
    named = {name: float(peaks[number]) for name, number in linear.index.items() if number != sample}
    return SwitchingBounds(network, basis, radius, named)
