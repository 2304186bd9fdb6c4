"""What a filter's tuning parameter sets."""

import math
from dataclasses import dataclass
from typing import Literal

__all__ = ["TuningScale"]


@dataclass(frozen=True, kw_only=True)
class TuningScale:
    """value = `at_zero` + `slope` mu, or on a logarithmic scale `at_zero` exp(`slope` mu)."""

    quantity: Literal["cutoff", "delay"]
    unit: Literal["Hz", "Nyquist", "samples"]
    """"Nyquist" if the spec has no sample rate, so that 1.0 is the Nyquist frequency."""
    at_zero: float
    slope: float
    logarithmic: bool = False
    symbol: str = "\N{GREEK SMALL LETTER MU}"

    @property
    def name(self) -> str:
        """What a reader is told that the tuning sets."""
        return "frequency" if self.logarithmic else self.quantity.replace("cutoff", "cut-off")

    @property
    def formula(self) -> str:
        """`value` as an equation in plain text."""
        if self.logarithmic:
            side = f"{self.at_zero:.10g} * {math.exp(self.slope):.10g}^tuning"
        else:
            side = "tuning" if self.slope == 1 else f"{self.slope:.10g} * tuning"
            side = f"{self.at_zero:.10g} + {side}".replace("+ -", "- ").removeprefix("0 + ")
        return f"{self.name} = {side}, in {'units of Nyquist' if self.unit == 'Nyquist' else self.unit}"

    def value(self, mu: float) -> float:
        step = self.slope * mu
        return self.at_zero * math.exp(step) if self.logarithmic else self.at_zero + step

    def tuning(self, value: float) -> float:
        """The mu that gives `value`, which may lie beyond the filter's range."""
        if not self.logarithmic:
            return (value - self.at_zero) / self.slope
        return (-math.inf if value <= 0 else math.log(value / self.at_zero)) / self.slope
