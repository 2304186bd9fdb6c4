"""What sizing proves about a core. Each of its steps adds its own figures to this one record."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..formats import Precision
from ..words import Network
from .budget import Bounds

__all__ = ["Guarantees", "held_guarantees"]


@dataclass(frozen=True, kw_only=True)
class Guarantees:
    """The figures behind `docs/fixed-point.md`. Gains are in units of the input's full scale."""

    state_gain: float
    """Bound on the all-pass's state for any input, with the tuning held."""
    state_capacity: float
    """What the state word can hold."""
    output_gain: float
    """Bound on any output before it saturates, with the tuning held."""
    max_error_lsb: float
    """Bound on an unclipped output's distance from the exact response, with the tuning held."""
    max_pole_radius: float
    settling_samples: int
    """After this many samples of held tuning, the error bound of 1 LSB holds whatever came before."""
    max_slew_codes: float | None
    """No state overflows while the tuning moves by at most this many codes a sample. None if fixed."""
    slew_basis: Literal["proven", "any-sequence"] | None
    """"any-sequence" if the words were sized so that no sequence of codes overflows them."""
    jump_transient: float | None
    """Worst-case extra output after a jump across the whole tuning range. None if fixed."""
    moving_state_gain: float | None = None
    """If safe at any speed: bound on the state for any input and any sequence of codes, rounding included."""
    moving_output_gain: float | None = None
    """The same for any output, before it saturates."""
    cancelling_error: float | None = None
    """With look-ahead or several samples a clock, the rounded zeros do not quite cancel the added poles. This
    bounds a lane's distance from the quantised filter's response, at any frequency and held tuning."""


def held_guarantees(
    network: Network, precision: Precision, held: Bounds, moving_peaks: Mapping[str, float]
) -> Guarantees:
    """The figures for a held tuning. `size` fills in the capacity, and `size_words` the pole radius.

    A held code is one way to move, so a word's bound in `moving_peaks` counts where it is the tighter one.
    """
    gains = {
        name: min(peak, moving_peaks.get(name, peak)) / precision.full_scale
        for name, peak in held.signal.items()
    }
    return Guarantees(
        state_gain=max((gains[word.name] for word in network.states), default=0.0),
        state_capacity=math.nan,
        output_gain=max(gains[name] for name in network.outputs),
        max_error_lsb=0.5 + held.error,
        max_pole_radius=math.nan,
        settling_samples=0,
        max_slew_codes=None,
        slew_basis=None,
        jump_transient=None,
        cancelling_error=held.cancelling_error,
    )
