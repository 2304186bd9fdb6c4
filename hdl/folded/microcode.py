"""The static schedule of the folded datapath: which product each multiplier takes in each clock.

The schedule repeats every `period` clocks, and one sample's work may spread over several periods.
"""

import math
from dataclasses import dataclass

from ...design.network.words import Network, Product, Tap, Word, signed_range
from ..parallel.graph import Graph, Node, name_after
from ..parallel.overflow import guard
from ..parallel.schedule import Schedule, schedule
from .alignment import Aligned, align
from .mac import MacPlan, plan_mac

FETCH = 3
"""Clocks from a sample's start until its first instruction is in the instruction register."""
READ = 3
"""Clocks from an instruction until its operands are in registers."""
PRODUCTS_A_MULTIPLIER = 8
"""With fewer, a multiplier and its RAMs cost more than the parallel datapath would."""
PLACEMENTS = 4
"""Rounds in which the words are placed again, with the times that the round before gave their taps."""
PERIOD_RESOLUTION = 64
"""Long periods are tried in steps of one part in this many."""


@dataclass(frozen=True)
class Step:
    """One word's products, in consecutive clocks from `time`. An input is loaded as a product too."""

    word: Word
    time: int
    rows: list[list[Product]]

    @property
    def last(self) -> int:
        return self.time + len(self.rows) - 1


@dataclass(frozen=True, kw_only=True)
class Microcode:
    words: Aligned
    channels: int
    mac: MacPlan
    guards: dict[str, Schedule]
    period: int
    steps: list[Step]
    write_back: int
    """Clocks from a word's last instruction until its value is in the write register."""
    latency: int

    @property
    def overlap(self) -> int:
        """The most samples that are under way together."""
        return (self.latency - FETCH) // self.period + 1


@dataclass(frozen=True, kw_only=True)
class _Placer:
    network: Network
    channels: int
    multipliers: int
    period: int
    write_back: int

    def ready(self, product: Product, known: dict[str, int]) -> int:
        waits = (known.get(tap.word, 0) - tap.delay * self.channels * self.period for tap in product.taps)
        return max(waits, default=0)

    def place(self, known: dict[str, int], *, packed: bool) -> list[Step]:
        """Each word as early as it fits, or nothing. `known` is when words can be read, and is updated.

        If `packed`, a word starts only where another ends. That leaves no gaps, but can cost it a period.
        """
        period, width = self.period, self.multipliers
        free = [True] * period
        steps = []
        for word in sorted(self.network.words, key=lambda word: bool(word.products)):
            # Before a state's time is known, its newest taps are the ones to put last.
            products = sorted(
                word.products, key=lambda p: (self.ready(p, known), -p.second.delay if p.second else 0)
            )
            products = products or [Product(1.0, Tap(word.name))]
            rows = [products[max(0, end - width) : end] for end in range(len(products), 0, -width)][::-1]
            waits = [self.ready(p, known) - index for index, row in enumerate(rows) for p in row]
            earliest = max([FETCH, *waits]) if word.products else FETCH
            run = 0
            for time in range(earliest, earliest + period + len(rows)):
                may_start = not (packed and steps and free[(time - 1) % period])
                run = run + 1 if free[time % period] and (run or may_start) else 0
                if run == len(rows):
                    break
            else:
                return []
            steps.append(step := Step(word, time + 1 - run, rows))
            for taken in range(step.time, step.last + 1):
                free[taken % period] = False
            known[word.name] = step.last + self.write_back
        return steps

    def fit(self, *, packed: bool) -> list[Step]:
        known: dict[str, int] = {}
        for _ in range(PLACEMENTS):
            steps = self.place(known, packed=packed)
            rows = (each for step in steps if step.word.products for each in enumerate(step.rows, step.time))
            if all(self.ready(product, known) <= time for time, row in rows for product in row):
                return steps
        return []


def _guards(words: Aligned, mac: MacPlan, channels: int) -> dict[str, Schedule]:
    guards = {}
    for word in words.network.words:
        if word.hold:
            total = Node(signed_range(mac.result_bits - words.zeros(word.name)), name="unguarded")
            name_after(word.name, *(outputs := guard(total, word, channels)))
            # Every period has room for the guard's own short loop.
            guards[word.name] = schedule(Graph((total,), outputs), 1, channels)
    return guards


def plan_microcode(
    network: Network, channels: int, periods: range, dsp_bits: int, latency: float = math.inf
) -> Microcode | None:
    """The fewest multipliers, and then the shortest of the `periods`, within `latency`."""
    words = align(network)
    for multipliers in range(1, max(1, len(network.products) // PRODUCTS_A_MULTIPLIER) + 1):
        slots = max(FETCH, sum(max(1, -(-len(word.products) // multipliers)) for word in network.words))
        if slots > periods[-1]:
            continue
        mac = plan_mac(words, multipliers, dsp_bits)
        guards = _guards(words, mac, channels)
        write_back = READ + mac.latency + max((each.latency for each in guards.values()), default=0) + 1
        period = max(slots, periods[0])
        while True:
            period = min(period + -period % periods.step, periods[-1])
            placer = _Placer(
                network=network,
                channels=channels,
                multipliers=multipliers,
                period=period,
                write_back=write_back,
            )
            for packed in (False, True) if period == periods[-1] else (False,):
                steps = placer.fit(packed=packed)
                if steps and (needed := max(step.last for step in steps) + write_back) <= latency:
                    return Microcode(
                        words=words,
                        channels=channels,
                        mac=mac,
                        guards=guards,
                        period=period,
                        steps=steps,
                        write_back=write_back,
                        latency=needed,
                    )
            if period == periods[-1]:
                break
            period += 1 + period // PERIOD_RESOLUTION
    return None
