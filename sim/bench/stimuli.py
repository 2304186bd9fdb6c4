"""Seeded inputs and tunings that are hard on a core. All are raw integers for one channel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from ...design.network.core import Core
from ...design.network.sizing.weights import denominators
from ..model.reference import Reference

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

ATTACK_ROUNDS = 4
_HUGE = 1e100
"""A moving tuning can make a filter grow without bound."""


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
    responses = []
    for source in range(len(core.input_lanes)):
        x = impulse(core, length, height=1, lane=source)
        if lane is None:
            responses.append(_state_response(core, x, code))
        elif core.rate == "decimate":
            late = Reference(core).process(np.vstack([0 * x[:1], x]), code).data[1:, lane]
            response = np.empty(length)
            response[0::2], response[1::2] = (
                Reference(core).process(x, code).data[:, lane],
                late[: length // 2],
            )
            responses.append(response)
        else:
            responses.append(Reference(core).process(x, code).data[:: 1 + (core.rate == "interpolate"), lane])
    return _full_scale(core, np.array(responses).T[::-1])


def _state_response(core: Core, x: Integers, code: int) -> NDArray[np.float64]:
    a = denominators(core, code)[0][0][:: 1 + (core.rate == "interpolate")]
    signal = x @ [1, 1j] if core.design.is_complex else x.sum(axis=1)
    return np.real(np.asarray(lfilter(a[::-1].conj(), a, signal)))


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
    (low, high), (least, most) = core.code_range, port_range(core)
    edges = np.clip([least, most, low - 1, high + 1, low, high, low + 1, high - 1], least, most)[:length]
    codes = np.random.default_rng(seed).integers(least, most, length, endpoint=True)
    codes[: len(edges)] = edges
    return codes


def overflow_attack(core: Core, length: int) -> Stimulus:
    """A moving tuning, and the input under it, that drive the last sample's state as high as can be found.

    From the best of a few square waves between the ends of the range, it improves the codes for the input
    and the input for the codes in turn. Whether the state does overflow depends on the core.
    """
    low, high = core.code_range
    ends = denominators(core, [low, high])[0]
    waves = [(np.arange(length) // half + phase) % 2 for half in (1, 2, 3, 5) for phase in (0, 1)]
    choice = max(waves, key=lambda wave: np.abs(_input_weights(ends, wave)).sum())
    for _ in range(ATTACK_ROUNDS):
        x = np.sign(_input_weights(ends, choice))
        _input_weights(ends, choice, _outcomes(ends, choice, x))
    return Stimulus(_full_scale(core, _input_weights(ends, choice)[:, None]), np.where(choice, high, low))


def _outcomes(ends: Floats, choice: Integers, x: Floats) -> Floats:
    """The state that each sample would get from either denominator, along the path of `choice`."""
    order = ends.shape[1] - 1
    x, y = np.pad(x, (order, 0)), np.zeros(order + len(x))
    outcomes = np.empty((len(choice), 2))
    for k, chosen in enumerate(choice):
        outcomes[k] = ends @ x[k : k + order + 1] - ends[:, :0:-1] @ y[k : k + order]
        y[k + order] = np.clip(outcomes[k, chosen], -_HUGE, _HUGE)
    return outcomes


def _input_weights(ends: Floats, choice: Integers, outcomes: Floats | None = None) -> Floats:
    """How much each input adds to the last state. With `outcomes`, it improves `choice` on its way back."""
    order = ends.shape[1] - 1
    to_state, to_input = np.zeros((2, order + len(choice)))
    to_state[-1] = 1.0
    for k in reversed(range(len(choice))):
        weight = np.clip(to_state[k + order], -_HUGE, _HUGE)
        if outcomes is not None:
            choice[k] = np.argmax(weight * outcomes[k])
        to_input[k : k + order + 1] += weight * ends[choice[k]]
        to_state[k : k + order] -= weight * ends[choice[k], :0:-1]
    return to_input[order:]
