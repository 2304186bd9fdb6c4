"""From a cut-off frequency or a delay to the code that a core takes on `s_axis_tuser`."""

import math
from dataclasses import dataclass
from typing import Literal

from .errors import InputError
from .filter.design import Design
from .kinds import keys_of
from .kinds.pair import PairKeys
from .network.core import Core

__all__ = ["TuningMap", "cutoff_code", "delay_code", "tuning_code", "tuning_map"]

Quantity = Literal["cutoff", "delay"]


@dataclass(frozen=True, kw_only=True)
class TuningMap:
    """value = `at_zero` + `per_code` * code, for the codes from `lowest` to `highest`."""

    quantity: Quantity
    """A pair's cut-off is the middle of its transition band. A delay is the whole of order + p."""
    unit: Literal["Hz", "Nyquist", "samples"]
    """"Nyquist" if the spec has no sample rate, so that 1.0 is the Nyquist frequency."""
    at_zero: float
    per_code: float
    lowest: int
    highest: int

    def value(self, code: int) -> float:
        """The cut-off or delay that this code gives, after clamping."""
        return self.at_zero + self.per_code * min(max(code, self.lowest), self.highest)

    def code(self, value: float) -> int:
        """The code nearest to `value`, ties upwards, clamped to the range."""
        return _nearest((value - self.at_zero) / self.per_code, self.lowest, self.highest)


def _nearest(code: float, lowest: int, highest: int) -> int:
    if math.isnan(code):
        raise InputError("the tuning is NaN; give a number")
    return math.floor(min(max(code, lowest), highest) + 0.5)


def _check_tunable(core: Core) -> None:
    if not core.tunable:
        raise InputError(f"{core.name} is a fixed filter, so it has no tuning code")


def tuning_line(design: Design) -> tuple[Quantity, Literal["Hz", "Nyquist", "samples"], float, float]:
    """What a tunable design's mu sets, in which unit, its value at mu = 0, and its slope in mu."""
    keys = keys_of(design)
    if isinstance(keys, PairKeys):
        return (
            "cutoff",
            "Hz" if keys.sample_rate else "Nyquist",
            (keys.passband + keys.stopband) / 2,
            keys.tuning,
        )
    return "delay", "samples", design.delay, 1.0


def tuning_map(core: Core) -> TuningMap:
    """The straight line between a tunable core's codes and what they set."""
    _check_tunable(core)
    quantity, unit, at_zero, slope = tuning_line(core.design)
    lowest, highest = core.code_range
    per_code = slope / 2**core.tune_fraction_bits
    return TuningMap(
        quantity=quantity, unit=unit, at_zero=at_zero, per_code=per_code, lowest=lowest, highest=highest
    )


def tuning_code(core: Core, value: float) -> int:
    """The code nearest to mu or p = `value`, clamped to the core's range."""
    _check_tunable(core)
    return _nearest(value * 2**core.tune_fraction_bits, *core.code_range)


def _code(core: Core, quantity: Quantity, value: float) -> int:
    line = tuning_map(core)
    if line.quantity != quantity:
        raise InputError(f"the tuning of {core.name} sets its {line.quantity}; use {line.quantity}_code")
    return line.code(value)


def cutoff_code(core: Core, frequency: float) -> int:
    """The code that puts the middle of a pair's transition band nearest to `frequency`, clamped.

    `frequency` is in Hz if the spec has a `sample_rate`; otherwise 1.0 is the Nyquist frequency.
    """
    return _code(core, "cutoff", frequency)


def delay_code(core: Core, samples: float) -> int:
    """The code whose whole delay, order + p, is nearest to `samples`, clamped."""
    return _code(core, "delay", samples)
