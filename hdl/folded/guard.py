"""The overflow guard of a word that a folded datapath computes."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...design.network.words import Word
from ..parallel.delays import DelayLines
from ..parallel.overflow import overflows
from ..timeline import Timeline, register
from .placement import FETCH

EARLY = 3
"""Clocks for which the guard knows of a sum before it comes, and fetches its channel's count."""


class Guard(wiring.Component):
    """Counts down each channel's hold after an overflow. Sums come at least `FETCH` clocks apart.

    Members
    -------
    coming : In(1)
        The next channel's sum comes in `EARLY` clocks.
    total : In
        The sum, which may not fit the word.
    held : Out(1)
        With it: the word is to be zero.
    flag : Out(1)
        A clock later: the word is held, or the sum did not fit.
    """

    def __init__(self, word: Word, bits: int, channels: int) -> None:
        self.word, self.channels = word, channels
        super().__init__({"coming": In(1), "total": In(signed(bits)), "held": Out(1), "flag": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m, word = Module(), self.word
        lines = DelayLines(Timeline(m, self.coming, FETCH), self.channels)
        left = Signal(range(word.hold + 1), name=f"{word.name}_hold")
        wanted = [(self.channels, EARLY), (self.channels, EARLY + 1)]
        now, later = map(lines.taps(left, EARLY + 1, wanted).__getitem__, wanted)
        lines.finish()
        over = register(m, overflows(self.total, word.format.bits), name=f"{word.name}_over")
        m.d.comb += [
            self.held.eq(now.any()),
            self.flag.eq(over | later.any()),
            left.eq(Mux(later.any(), later - 1, Mux(over, word.hold, 0))),
        ]
        return m
