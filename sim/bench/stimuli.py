"""Seeded inputs and tunings that are hard on a core. All are raw integers for one channel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.core.core import Core
from .worst_inputs import Attack

Integers = NDArray[np.int64]


class Stimulus(NamedTuple):
    """Arguments for `Model.process`."""

    x: Integers
    """A row for each sample, and a column for each input lane."""
    codes: Integers


def sample_range(core: Core) -> tuple[int, int]:
    return -(1 << (core.data_bits - 1)), (1 << (core.data_bits - 1)) - 1


def port_range(core: Core) -> tuple[int, int]:
    """The lowest and highest code that `s_axis_tuser` can carry."""
    return (-(1 << (core.tune_bits - 1)), (1 << (core.tune_bits - 1)) - 1) if core.tunable else (0, 0)


def _full_scale(core: Core, signs: NDArray[Any]) -> Integers:
    return np.where(signs < 0, *sample_range(core)).astype(np.int64)


def impulse(core: Core, length: int, *, height: int | None = None, lane: int = 0) -> Integers:
    """One sample, by default the largest, and then silence."""
    x = np.zeros((length, len(core.input_lanes)), dtype=np.int64)
    x[0, lane] = sample_range(core)[1] if height is None else height
    return x


def noise(core: Core, length: int, *, seed: int = 0, level: float = 1.0) -> Integers:
    """White noise, uniform over this fraction of full scale."""
    low, high = sample_range(core)
    ends = min(round(low * level), -1), max(round(high * level), 1)
    return np.random.default_rng(seed).integers(*ends, (length, len(core.input_lanes)), endpoint=True)


def steps(core: Core, length: int, *, count: int = 3) -> Integers:
    """Steps from one end of the scale to the other. A second lane steps at other times."""
    lanes = np.arange(len(core.input_lanes))
    return _full_scale(core, 0.5 - (np.arange(length)[:, None] * (count + lanes) // length) % 2)


def worst_case_input(core: Core, length: int, *, code: int = 0, lane: int | None = None) -> Integers:
    """The input of this length whose last sample gives the highest peak, with the tuning held at `code`.

    The peak is that of an output lane, or by default of the first all-pass's state.
    """
    network = core.network
    word = network.states[0].name if lane is None and network.states else network.outputs[lane or 0]
    shares = Attack(network, word, np.clip(code, *core.code_range)).shares(
        np.zeros(-(-length // network.takes), np.int64)
    )
    return _full_scale(core, shares.reshape(-1, len(core.input_lanes))[-length:])


def ramp(core: Core, length: int) -> Integers:
    """Tuning codes from the lowest up to the highest, and back."""
    low, high = core.code_range
    return np.rint(high - (high - low) * np.abs(np.linspace(-1, 1, length))).astype(np.int64)


def jumps(core: Core, length: int, *, seed: int = 0) -> Integers:
    """Tuning codes that jump across the whole range, and then to a random code at each sample."""
    low, high = core.code_range
    codes = np.random.default_rng(seed).integers(low, high, length, endpoint=True)
    codes[: length // 2] = np.where(np.arange(length // 2) * 8 // length % 2, low, high)
    return codes


def out_of_range(core: Core, length: int, *, seed: int = 0) -> Integers:
    """Codes on and just beyond each end of the range, the port's extremes, and any that it can carry."""
    low, high = core.code_range
    least, most = port_range(core)
    edges = np.clip([least, most, low - 1, high + 1, low, high, low + 1, high - 1], least, most)[:length]
    codes = np.random.default_rng(seed).integers(least, most, length, endpoint=True)
    codes[: len(edges)] = edges
    return codes


def codes_for(core: Core, mus: ArrayLike) -> Integers:
    """The lowest codes at which the sections have about these tunings."""
    codes = np.rint(core.design.graph.tuning_for(mus) * 2**core.tune_fraction_bits)
    return np.clip(codes, *core.code_range).astype(np.int64)


def attack_codes(core: Core, count: int) -> Integers:
    """Codes spread over the sections' tuning, from one end to the other.

    A total delay has both ends where its line first steps, on two neighbouring codes.
    """
    codes = codes_for(core, np.linspace(*core.design.graph.mu_range, count))
    return np.array(list(dict.fromkeys(codes.tolist())))


def crossings(core: Core, length: int, *, seed: int = 0) -> Integers:
    """A total delay's codes, which dither about one step of its line after another."""
    rng = np.random.default_rng(seed)
    unit = 2**core.tune_fraction_bits
    low, high = core.code_range
    steps = rng.integers(low, high, length // 8 + 1) // unit * unit + unit // 2
    return np.clip(np.repeat(steps, 8)[:length] - rng.integers(0, 2, length), low, high)


def overflow_attack(core: Core, length: int, state: str | None = None) -> Stimulus:
    """A moving tuning, and the input under it, that drive a state word as high as can be found at the end.

    The word is by default the first. Whether it does overflow depends on the core.
    """
    codes = attack_codes(core, 2)
    shares, choices = Attack(core.network, state or core.network.states[0].name, codes).search(length)
    return Stimulus(_full_scale(core, shares), codes[choices])
