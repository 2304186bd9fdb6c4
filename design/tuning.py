"""From a cut-off frequency or a delay to the code that a core takes on `s_axis_tuser`."""

import math
from dataclasses import asdict, dataclass, replace

from .core.core import Core
from .errors import InputError
from .graph.scale import TuningScale
from .kinds import keys_of

__all__ = ["TuningMap", "cutoff_code", "delay_code", "tuning_code", "tuning_map"]


@dataclass(frozen=True, kw_only=True)
class TuningMap(TuningScale):
    """A tuning scale whose parameter is the code, from `lowest` to `highest`."""

    lowest: int
    highest: int

    def value(self, mu: float) -> float:
        """The cut-off or delay that this code gives, after clamping."""
        return super().value(min(max(mu, self.lowest), self.highest))

    @property
    def per_code(self) -> float:
        return self.slope

    def ratio(self, codes: float) -> float:
        """On a logarithmic scale, the ratio of two frequencies that are this many codes apart."""
        return math.exp(self.slope * codes)

    def code(self, value: float) -> int:
        """The code nearest to `value`, ties upwards, clamped to the range."""
        return _nearest(self.tuning(value), self.lowest, self.highest)


def _nearest(code: float, lowest: int, highest: int) -> int:
    if math.isnan(code):
        raise InputError("the tuning is NaN; give a number")
    return math.floor(min(max(code, lowest), highest) + 0.5)


def _check_tunable(core: Core) -> None:
    if not core.tunable:
        raise InputError(f"{core.name} is a fixed filter, so it has no tuning code")


def tuning_map(core: Core) -> TuningMap:
    """What a tunable core's codes set."""
    _check_tunable(core)
    scale, (lowest, highest) = keys_of(core.design).tuning_scale(core.design.graph), core.code_range
    per_code = replace(scale, slope=scale.slope / 2**core.tune_fraction_bits)
    return TuningMap(**asdict(per_code), lowest=lowest, highest=highest)


def tuning_code(core: Core, value: float) -> int:
    """The code nearest to mu, p or the total delay = `value`, clamped to the core's range."""
    _check_tunable(core)
    return _nearest(value * 2**core.tune_fraction_bits, *core.code_range)


def _code(core: Core, quantity: str, value: float) -> int:
    line = tuning_map(core)
    if line.quantity != quantity:
        raise InputError(f"the tuning of {core.name} sets its {line.quantity}; use {line.quantity}_code")
    return line.code(value)


def cutoff_code(core: Core, frequency: float) -> int:
    """The code whose cut-off is nearest to `frequency`, clamped.

    The cut-off is the middle of a pair's transition band, a crossover's frequency or a notch's centre.
    `frequency` is in Hz if the spec has a `sample_rate`; otherwise 1.0 is the Nyquist frequency.
    """
    return _code(core, "cutoff", frequency)


def delay_code(core: Core, samples: float) -> int:
    """The code whose total delay, the order and any delay line included, is nearest to `samples`, clamped."""
    return _code(core, "delay", samples)
