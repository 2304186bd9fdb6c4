"""Plans a folded datapath: the smallest multiply-accumulate unit that has the time, and its schedule."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from ...design.network.sources import Lookup
from ...design.network.words import CODE, Network, Word
from ..datapath import inputs_of
from .alignment import Aligned, align
from .mac import MacPlan, plan_mac
from .placement import FETCH, Placed, Placer
from .slots import Equipment, Sum, equipments, sums_of

READ = 3
"""Clocks from an instruction until its operands are in registers."""
PRODUCTS_A_MULTIPLIER = 8
"""With fewer, a multiplier and its RAMs cost more than the parallel datapath would."""
MOST_AT_ONCE = 2
"""A step's samples pass side by side up to this many, and otherwise one after another."""
CONTROL_LUTS, RAM_LUTS, ROW_LUTS = 200, 50, 0.3
"""About what the sequencer takes, each RAM with its addresses, and a row of the ROM in block RAM."""
CLOCKS_EXPONENT = 0.15
"""Equipment that halves the clocks of a step is worth 11% more area."""
CLOSE_PERIODS = 6
"""This many of the shortest periods are tried in turn, before the search bisects."""


def gathers(network: Network) -> bool:
    """Whether the datapath collects a step's samples itself, in a RAM."""
    inputs = [word for word in network.words if not word.products]
    return len(inputs) == network.takes > MOST_AT_ONCE


def gives_in_turn(network: Network) -> bool:
    """Whether a step's outputs come one after another, on one port."""
    outputs = {name for name in network.outputs if network.named[name].products}
    unread = outputs - {tap.word for word in network.words for tap in word.taps}
    return len(unread) == len(network.outputs) == network.gives > MOST_AT_ONCE and not any(
        w.hold for w in network.words
    )


def ports_of(network: Network) -> list[Word]:
    """The words that a folded datapath takes. It looks tables up itself, one word a clock."""
    if gathers(network):
        return [network.samples[-1]]
    words = inputs_of(network)
    ports = [network.named[CODE] if isinstance(word.source, Lookup) else word for word in words]
    return list({word.name: word for word in ports}.values())


@dataclass(frozen=True, kw_only=True)
class Microcode:
    words: Aligned
    channels: int
    equipment: Equipment
    mac: MacPlan
    period: int
    loads: Sequence[Word]
    placed: list[Placed]
    written: dict[str, int]
    """The clock in which each word is in the write register."""
    latency: int
    """The clock of the outputs, or of the first if they come in turn."""
    spread: int
    """Clocks from then until the last output."""
    area: float
    """An estimate in LUTs, with DSP blocks at their worth."""

    @property
    def overlap(self) -> int:
        """The most steps that are under way together."""
        return (self.latency + self.spread - FETCH) // self.period + 1


class _Candidate:
    def __init__(
        self, words: Aligned, channels: int, equipment: Equipment, sums: list[Sum], dsp_bits: int
    ) -> None:
        self.words, self.channels, self.equipment, self.sums = words, channels, equipment, sums
        self.mac = plan_mac(words, sums, equipment, dsp_bits)
        rams = sum(name[0] in "ab" for name in self.mac.stages) + equipment.addend
        self.area = (
            CONTROL_LUTS + RAM_LUTS * rams + self.mac.products.area + words.weight_bits + words.result_bits
        )

    def _placer(self, period: int) -> Placer:
        network = self.words.network
        return Placer(
            loads=_loads(network),
            sums=self.sums,
            in_turn=network.outputs if gives_in_turn(network) else (),
            channels=self.channels,
            multipliers=self.equipment.multipliers,
            period=period,
            write_back=READ + self.mac.latency + 1,
        )

    def could_fit(self, period: int) -> bool:
        """Whether the loops allow the period with any number of multipliers, and one stage fewer."""
        placer, slots = self._placer(period), sum(len(each.slots) for each in self.sums)
        best = replace(placer, multipliers=max(1, slots), write_back=placer.write_back - 1)
        return bool(best.fit(packed=False))

    def at(self, period: int, latency: float, *, packed: bool = False) -> Microcode | None:
        placer = self._placer(period)
        if not (found := placer.fit(packed=packed)):
            return None
        placed, written = found
        end = max(written.values())
        first = written[placer.in_turn[0]] if placer.in_turn else end
        if first > latency:
            return None
        return Microcode(
            words=self.words,
            channels=self.channels,
            equipment=self.equipment,
            mac=self.mac,
            period=period,
            loads=placer.loads,
            placed=placed,
            written=written,
            latency=first,
            spread=end - first,
            area=self.area + ROW_LUTS * period,
        )

    def shortest(self, periods: Sequence[int], latency: float) -> Microcode | None:
        best = self.at(periods[-1], latency) or self.at(periods[-1], latency, packed=True)
        low, high, tries = 0, len(periods) - 1, 0
        while best and low < high:
            middle, tries = low if tries < CLOSE_PERIODS else (low + high) // 2, tries + 1
            if found := self.at(periods[middle], latency):
                best, high = found, middle
            else:
                low = middle + 1
        return best


def _loads(network: Network) -> Sequence[Word]:
    return network.samples if gathers(network) else inputs_of(network)


def _candidates(
    words: Aligned, channels: int, longest: int, dsp_bits: int
) -> Iterator[list[tuple[_Candidate, int]]]:
    """For each number of multipliers in turn: the best first, each with the clocks that it needs at least."""
    network = words.network
    computed, products = sum(bool(word.products) for word in network.words), len(network.products)
    if (writes := len(_loads(network)) + computed) > longest:
        return
    # Only one product of each word can do without a slot.
    fewest, most = (products - computed) // longest, products // PRODUCTS_A_MULTIPLIER
    sums_with = cache(partial(sums_of, words))
    for multipliers in range(max(1, fewest), max(1, most) + 1):
        found = []
        for equipment in equipments(words, multipliers, dsp_bits):
            sums = sums_with(replace(equipment, multipliers=1))
            clocks = max(FETCH, writes, sum(max(1, -(-len(each.slots) // multipliers)) for each in sums))
            if clocks <= longest:
                found.append((_Candidate(words, channels, equipment, sums, dsp_bits), clocks))
        yield sorted(found, key=lambda each: each[0].area * each[1] ** CLOCKS_EXPONENT)


def plan_microcode(
    network: Network, channels: int, periods: Sequence[int], dsp_bits: int, latency: float = math.inf
) -> Microcode | None:
    """The smallest datapath that fits one of the ascending `periods` and the `latency`, at its shortest."""
    for candidates in filter(None, _candidates(align(network), channels, periods[-1], dsp_bits)):
        for candidate, clocks in candidates:
            if code := candidate.shortest(periods[bisect_left(periods, clocks) :], latency):
                return code
        if not any(candidate.could_fit(periods[-1]) for candidate, _ in candidates):
            break
    return None
