"""A step's inputs, one a clock, on their way to the folded datapath's RAMs."""

from collections.abc import Iterator, Mapping

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...design.network.words import CODE
from ..inputs import segment, tables
from ..memories import ram
from ..parallel.graph import low_bits
from ..rom import Rom
from ..timeline import count, register
from .microcode import Microcode, gathers
from .placement import FETCH
from .sequencer import Sequencer


class Gatherer(wiring.Component):
    """Collects the samples of all channels in a ring, and gives those of one step in turn.

    Members
    -------
    taken, sample : In
        The next channel's sample.
    start : In(1)
        That sample is the last of a step.
    word : Out
        The step's `takes` samples, the earliest first, from `FETCH` clocks after `start`. Those from before
        the reset are zero.
    """

    def __init__(self, bits: int, takes: int, channels: int) -> None:
        self.channels, self.oldest = channels, (takes - 1) * channels
        super().__init__(
            {"taken": In(1), "sample": In(signed(bits)), "start": In(1), "word": Out(signed(bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m, depth = Module(), 1 << (self.oldest + 2).bit_length()
        m.submodules.memory = memory = ram(len(self.sample), depth)
        write, read = memory.write_port(), memory.read_port()
        head, tail = Signal(range(depth), name="head"), Signal(range(depth), name="tail")
        wrapped, before_reset = Signal(name="wrapped"), Signal(name="before_reset")
        count(m, head, self.taken, depth)
        first, following = head - self.oldest, tail + self.channels
        m.d.sync += [
            wrapped.eq(wrapped | self.taken & head.all()),
            tail.eq(Mux(self.start, first, following)),
            before_reset.eq(Mux(self.start, first[-1] & ~wrapped, before_reset & ~following[-1])),
        ]
        m.d.comb += [
            write.addr.eq(head),
            write.data.eq(self.sample),
            write.en.eq(self.taken),
            read.addr.eq(tail),
        ]
        masked = Mux(register(m, before_reset, name="before_reset_stage2"), 0, read.data)
        m.d.comb += self.word.eq(register(m, masked, name="gathered"))
        return m


def load_sources(
    sequencer: Sequencer, code: Microcode, ports: Mapping[str, Signal], taken: Value
) -> Iterator[tuple[list[str], Value]]:
    """Values at the RAMs' scale, each with the words that it holds in the clock before they are written."""
    m, words, network = sequencer.m, code.words, code.words.network
    names = [word.name for word in code.loads]
    if gathers(network):
        newest = network.samples[-1]
        m.submodules.gatherer = gatherer = Gatherer(newest.format.bits, network.takes, code.channels)
        m.d.comb += [gatherer.taken.eq(taken), gatherer.sample.eq(ports[newest.name])]
        m.d.comb += gatherer.start.eq(sequencer.strobe(0))
        for zeros in sorted(set(map(words.zeros, names))):
            yield [name for name in names if words.zeros(name) == zeros], gatherer.word.shift_left(zeros)
        return
    for number, ((bits, first, length), columns) in enumerate(tables(code.loads).items()):
        # The ROM's address is the segment and the low bits of the sequencer's, which counts the loads.
        places = {names.index(name): name for name in columns}
        size = 1 << (max(places) - min(places)).bit_length()
        rows = [0] * (size * length)
        for place, name in places.items():
            rows[place % size :: size] = [value << words.zeros(name) for value in columns[name]]
        m.submodules[f"table{number}"] = rom = Rom({"value": rows})
        row = segment(ports[CODE], bits, -first, length.bit_length())
        row = register(m, row, name=f"table{number}_segment", enable=sequencer.strobe(0))
        m.d.comb += rom.address.eq(Cat(low_bits(sequencer.address, size.bit_length() - 1), row))
        yield list(columns), rom.row["value"]
    for time, name in enumerate(names, FETCH):
        if name in ports:
            yield [name], sequencer.carry(ports[name], 0, time).shift_left(words.zeros(name))
