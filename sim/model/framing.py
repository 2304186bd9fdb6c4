"""What `s_axis_tlast` does to a core's streams. `docs/hardware.md` states the rules.

A round is one transfer of each channel, and a turn is a place in the sequence of whole rounds.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.core.core import Core
from ...design.errors import InputError

Integers = NDArray[np.int64]
Bits = NDArray[np.bool_]


def causes(core: Core, turns: Integers) -> Integers:
    """For each output's turn, the turn of the input that it comes from."""
    round_, channel = np.divmod(turns, core.channels)
    return round_ * core.growth.denominator // core.growth.numerator * core.channels + channel


class Turns:
    """The turns of `count` inputs that have these values of `s_axis_tlast`.

    By default no packet ends, and "channel" is marked where it should be.
    """

    def __init__(self, core: Core, count: int, last: ArrayLike | None = None) -> None:
        self.core, checked = core, core.tlast == "channel"
        usual = (np.arange(count) % core.channels == core.channels - 1) & checked
        self.last: Bits = usual if last is None else np.asarray(last, dtype=bool)
        if last is not None and not core.tlast:
            raise InputError('this core has no s_axis_tlast; build it with tlast = "packet" or "channel"')
        if self.last.shape != (count,):
            raise InputError(
                f"last has the shape {self.last.shape}; give one value for each of {count} inputs"
            )
        self.lengths: Integers = np.ones(count, dtype=np.int64)
        """The turns that each input fills: its own, and those that its early tlast skips."""
        if checked:
            ends = np.flatnonzero(self.last)
            self.lengths[ends] += -np.diff(ends, prepend=-1) % core.channels
        self.own: Integers = np.cumsum(self.lengths) - self.lengths

    def padded(self, x: NDArray[np.generic]) -> NDArray[np.generic]:
        """A row for each turn, with zeros in those that are skipped."""
        whole = np.zeros((self.lengths.sum(), *x.shape[1:]), dtype=x.dtype)
        whole[self.own] = x
        return whole

    def outputs(self) -> tuple[Integers, Integers]:
        """The turn of each output that comes out, and the index of its input."""
        channels, growth = self.core.channels, self.core.growth
        rounds, rest = divmod(int(self.lengths.sum()), channels)
        # Of a round that is not whole, only the first outputs can come.
        count = -(-rounds * growth // 1) * channels + (rest if rounds % growth.denominator == 0 else 0)
        sources = causes(self.core, np.arange(count))
        turns = np.flatnonzero(np.isin(sources, self.own))
        return turns, np.searchsorted(self.own, sources[turns])

    def marks(self) -> tuple[Bits, Bits]:
        """For each of `outputs`: `m_axis_tlast`, and whether a misplaced tlast sets its flag."""
        core, (turns, inputs) = self.core, self.outputs()
        ends = self.own % core.channels == core.channels - 1
        marked = self.last != ends if core.tlast == "channel" else self.last
        # In a decimator, the marks of the inputs since the output before count too.
        carried = marked[inputs] | (np.diff(np.cumsum(marked)[inputs], prepend=0) > 0)
        if core.tlast == "packet":
            is_final = (turns // core.channels + 1) % core.growth.numerator == 0
            return carried & is_final, np.zeros_like(carried)
        return (ends | self.last)[inputs], carried
