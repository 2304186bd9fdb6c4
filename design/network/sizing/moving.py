"""What a proof for a moving tuning finds."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AnySequence:
    """Bounds for any input and any sequence of codes, rounding included, in LSBs of the input."""

    state_peak: float
    output_peak: float
    output_bits: int | None = None
    """The width that holds any output, if the words were sized by these bounds. None if they only fit."""


@dataclass(frozen=True, kw_only=True)
class Moving:
    """What holds while the tuning moves. `Guarantees` explains the figures that it has too."""

    peaks: Mapping[str, float]
    """What these words must hold, in LSBs of the input, in place of their bounds for a held tuning."""
    state_bits: int
    state_capacity: float
    """In LSBs of the input."""
    max_slew_codes: float
    """Infinite if there is no limit."""
    jump_transient: float
    settling_samples: int
    any_sequence: AnySequence | None = None


def capacity_of(state_bits: int, guard_bits: int) -> float:
    """The largest value of a state word, in LSBs of the input."""
    return (2 ** (state_bits - 1) - 1) / 2**guard_bits
