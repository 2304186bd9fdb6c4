"""Plans a folded datapath: the smallest multiply-accumulate unit that has the time, and its schedule."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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

    def at(self, period: int, latency: float, *, packed: bool = False) -> Microcode | None:
        network = self.words.network
        loads, in_turn = _loads(network), network.outputs if gives_in_turn(network) else ()
        placer = Placer(
            loads=loads,
            sums=self.sums,
            in_turn=in_turn,
            channels=self.channels,
            multipliers=self.equipment.multipliers,
            period=period,
            write_back=READ + self.mac.latency + 1,
        )
        if not (found := placer.fit(packed=packed)):
            return None
        placed, written = found
        end = max(written.values())
        first = written[in_turn[0]] if in_turn else end
        if first > latency:
            return None
        return Microcode(
            words=self.words,
            channels=self.channels,
            equipment=self.equipment,
            mac=self.mac,
            period=period,
            loads=loads,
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
) -> Iterator[tuple[_Candidate, int]]:
    """With the clocks that each needs at least; those with the fewest multipliers first, the best first."""
    network = words.network
    writes = len(_loads(network)) + sum(bool(word.products) for word in network.words)
    for multipliers in range(1, max(1, len(network.products) // PRODUCTS_A_MULTIPLIER) + 1):
        found = []
        for equipment in equipments(words, multipliers, dsp_bits) if writes <= longest else ():
            sums = sums_of(words, equipment)
            clocks = max(FETCH, writes, sum(max(1, -(-len(each.slots) // multipliers)) for each in sums))
            if clocks <= longest:
                found.append((_Candidate(words, channels, equipment, sums, dsp_bits), clocks))
        yield from sorted(found, key=lambda each: each[0].area * each[1] ** CLOCKS_EXPONENT)


def plan_microcode(
    network: Network, channels: int, periods: Sequence[int], dsp_bits: int, latency: float = math.inf
) -> Microcode | None:
    """The smallest datapath that fits one of the ascending `periods` and the `latency`, at its shortest."""
    for candidate, clocks in _candidates(align(network), channels, periods[-1], dsp_bits):
        if code := candidate.shortest(periods[bisect_left(periods, clocks) :], latency):
            return code
    return None
