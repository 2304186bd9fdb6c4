"""Modulo scheduling for the folded datapath: in which clocks each word's slots are issued.

The schedule repeats every `period` clocks, and one step's work may spread over several periods. A word's rows
follow one another, since they share the accumulator, and one word a clock can be written.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...design.network.words import Tap, Word
from .slots import Slot, Sum

FETCH = 3
"""Clocks from a step's start until its first instruction is in the instruction register."""
ROUNDS = 4
"""The words are placed up to this often, each time with the times that the round before gave their taps."""


@dataclass(frozen=True)
class Placed:
    """One word's rows, in consecutive clocks from `time`."""

    word: Word
    addend: Tap | None
    time: int
    rows: list[list[Slot]]

    @property
    def last(self) -> int:
        return self.time + len(self.rows) - 1


@dataclass(frozen=True, kw_only=True)
class Placer:
    loads: Sequence[Word]
    """The inputs, which are written in this order in the first clocks."""
    sums: Sequence[Sum]
    in_turn: Sequence[str]
    """Words that must be written in this order, after all others and within one period."""
    channels: int
    multipliers: int
    period: int
    write_back: int
    """Clocks from a word's last row until its value is in the write register, and may be read."""

    def _ready(self, taps: Iterable[Tap], known: dict[str, int]) -> int:
        frame = self.channels * self.period
        return max((known.get(tap.word, 0) - tap.delay * frame for tap in taps), default=0)

    def _earliest(self, rows: list[list[Slot]], addend: Tap | None, known: dict[str, int]) -> int:
        waits = (self._ready(slot.product.taps, known) - i for i, row in enumerate(rows) for slot in row)
        return max([FETCH, self._ready([addend] if addend else [], known), *waits])

    def _rows(self, each: Sum, known: dict[str, int]) -> list[list[Slot]]:
        def urgency(slot: Slot) -> tuple[int, int]:
            # Before a state's time is known, its newest taps are the ones to put last.
            second = slot.product.second
            return self._ready(slot.product.taps, known), -second.delay if second else 0

        slots, width = sorted(each.slots, key=urgency), self.multipliers
        return [slots[max(0, end - width) : end] for end in range(len(slots), 0, -width)][::-1] or [[]]

    def _place(self, known: dict[str, int], *, packed: bool) -> list[Placed]:
        """Each word as early as it fits, or nothing. `known` is when words are written, and is updated.

        If `packed`, a word starts only where another ends. That leaves no gaps, but can cost it a period.
        """
        period, placed = self.period, list[Placed]()
        free, loading = [True] * period, {known[word.name] % period for word in self.loads}
        turns = {name: turn for turn, name in enumerate(self.in_turn, 1)}
        for each in sorted(self.sums, key=lambda each: turns.get(each.word.name, 0)):
            rows = self._rows(each, known)
            earliest, run = self._earliest(rows, each.addend, known), 0
            if turn := turns.get(each.word.name):
                earliest = max(earliest, placed[-1].last + 1 if placed else 0)
                if turn == 1:
                    taps = (tap for other in self.sums if other.word.name in turns for tap in other.word.taps)
                    earliest = max(earliest, self._ready(taps, known))
            for time in range(earliest, earliest + period + len(rows)):
                run = run + 1 if free[time % period] else 0
                follows = not (packed and placed) or (run == len(rows) and not free[(time - run) % period])
                if run >= len(rows) and follows and (time + self.write_back) % period not in loading:
                    break
            else:
                return []
            placed.append(Placed(each.word, each.addend, time + 1 - len(rows), rows))
            for taken in range(placed[-1].time, time + 1):
                free[taken % period] = False
            known[each.word.name] = time + self.write_back
        return placed

    def fit(self, *, packed: bool) -> tuple[list[Placed], dict[str, int]] | None:
        """The words' places, and the clock in which each is in the write register."""
        known = {word.name: time for time, word in enumerate(self.loads, FETCH + 1)}
        for _ in range(ROUNDS):
            placed = self._place(known, packed=packed)
            if len(placed) < len(self.sums):
                break
            if all(self._earliest(each.rows, each.addend, known) <= each.time for each in placed):
                spread = known[self.in_turn[-1]] - known[self.in_turn[0]] if self.in_turn else 0
                return (placed, known) if spread < self.period else None
        return None
