"""`s_axis_tlast`, around a core that knows only how to count its channels.

    i --> [pad a round that ends early] -- to_core --> core -- from_core --> [drop the padding] --> o
                      |                                                             ^
                      +-----------------------> [ring of tags] ---------------------+

A round is one transfer of each channel. The streams pass through no register here, so the core's latency and
interval stay as they are.
"""

from dataclasses import dataclass

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from ...design.hardware import Tlast

TAG = data.StructLayout({"marked": 1, "last": 1})
"""Of one input: a packet ends or a tlast was misplaced; and it ends its round, early or not."""
RING_CLOCKS = 3
"""From an output's transfer until its place in the ring can be written again."""


@dataclass(frozen=True, kw_only=True)
class Framing:
    tlast: Tlast
    channels: int
    takes: int
    """Input rounds for each output round. The first of them gives it."""
    gives: int
    """Output rounds for each input round."""
    latency: int
    interval: int

    @property
    def depth(self) -> int:
        """Tags that the ring holds: enough for the full rate while the output is ready."""
        inputs = -(-(self.latency + RING_CLOCKS) // self.interval)
        tagged = min(inputs, self.channels * (inputs // (self.takes * self.channels) + 1))
        # An interpolator reads a round's tags again and again, while the next rounds come in.
        kept = 3 * self.channels if self.gives > 1 else 0
        # In a chain, the later channels may leave up to a round later than the latency says.
        late = 2 * self.channels if self.takes * self.gives > 2 else 0
        return 1 << (tagged + kept + late + 1).bit_length()


def _count(m: Module, counter: Signal, step: Value, modulus: int) -> None:
    if modulus > 1:
        with m.If(step):
            m.d.sync += counter.eq(Mux(counter == modulus - 1, 0, counter + 1))


class Framer(wiring.Component):
    """Carries each input's `last` to its output, or checks it against the channels.

    The core between `to_core` and `from_core` must take at least two clocks.

    Members
    -------
    i : stream
        `taken`: the core's input, and `last` as its highest field.
    to_core : stream
        With "channel", the channels that a misplaced `last` skips get a sample of zero, at the same tuning.
    from_core : stream
        The core's output, `given`, whose `last` marks the last channel.
    o : stream
        With "packet", `last` marks the final output of an input that had it. With "channel", it marks the end
        of a round, and `flag` is also set if the input's `last` was misplaced or missing. An input that gives
        no output hands its mark to the next one that does.
    """

    i: stream.Interface
    to_core: stream.Interface
    from_core: stream.Interface
    o: stream.Interface

    def __init__(self, framing: Framing, taken: data.StructLayout, given: data.StructLayout) -> None:
        self.framing = framing
        self.ring = memory.Memory(shape=TAG.size, depth=framing.depth, init=[])
        self.channel = Signal(range(max(2, framing.channels)))
        self.input_round = Signal(range(max(2, framing.takes)))
        self.output_round = Signal(range(max(2, framing.gives)))
        self.padding = Signal()
        self.dropping = Signal()
        self.pending = Signal()
        self.room = Signal()
        # The ring is written at `head` and read at `reading`, and its tags are needed from `tail` on.
        self.head = Signal(range(2 * framing.depth))
        self.reading = Signal.like(self.head)
        self.tail = Signal.like(self.head)
        self.written = Signal(TAG)
        self.read = Signal(TAG)
        plain = {name: shape for name, shape in taken.members.items() if name != "last"}
        super().__init__(
            {
                "i": In(stream.Signature(taken)),
                "to_core": Out(stream.Signature(data.StructLayout(plain))),
                "from_core": In(stream.Signature(given)),
                "o": Out(stream.Signature(given)),
            }
        )

    def _pad(self, m: Module, entered: Value, ends: Value) -> None:
        """After a `last` that comes early, feeds the core zeros to the end of the round."""
        with m.If(entered):
            m.d.sync += self.padding.eq(~ends & (self.padding | self.i.payload.last))
        with m.If(self.padding):
            m.d.comb += self.to_core.payload.data.eq(0)
        if "tune" in self.to_core.payload.shape().members:
            held_tune = Signal.like(self.i.payload.tune, reset_less=True)
            with m.If(self.padding):
                m.d.comb += self.to_core.payload.tune.eq(held_tune)
            with m.Else():
                m.d.sync += held_tune.eq(self.i.payload.tune)

    def _input(self, m: Module) -> Value:
        """Returns whether the core takes a sample that gives an output, and so needs the tag `written`."""
        framing, i, to_core = self.framing, self.i, self.to_core
        m.d.comb += [
            to_core.payload.eq(i.payload),
            to_core.valid.eq((i.valid | self.padding) & self.room),
            i.ready.eq(to_core.ready & self.room & ~self.padding),
        ]
        entered, ends = to_core.valid & to_core.ready, self.channel == framing.channels - 1
        _count(m, self.channel, entered, framing.channels)
        _count(m, self.input_round, entered & ends, framing.takes)
        marked = i.payload.last
        if framing.tlast == "channel":
            marked = (i.payload.last != ends) & ~self.padding
            self._pad(m, entered, ends)
        m.d.comb += [
            self.written.marked.eq(marked | self.pending),
            self.written.last.eq(i.payload.last | ends),
        ]
        if framing.takes > 1:
            with m.If(entered):
                m.d.sync += self.pending.eq(self.written.marked & self.input_round.any())
        return entered & ~self.input_round.any()

    def _output(self, m: Module) -> Value:
        """Returns the place in the ring of the next clock's output."""
        framing, from_core, o = self.framing, self.from_core, self.o
        m.d.comb += [
            o.payload.eq(from_core.payload),
            o.valid.eq(from_core.valid & ~self.dropping),
            from_core.ready.eq(o.ready | self.dropping),
        ]
        left, ends = from_core.valid & from_core.ready, from_core.payload.last
        _count(m, self.output_round, left & ends, framing.gives)
        final = self.output_round == framing.gives - 1 if framing.gives > 1 else Const(1)
        # A place in the ring that was never written may hold anything, so `o.valid` masks it.
        if framing.tlast == "packet":
            m.d.comb += o.payload.last.eq(self.read.marked & final & o.valid)
        else:
            m.d.comb += o.payload.last.eq(self.read.last & o.valid)
            m.d.comb += o.payload.flag.eq(from_core.payload.flag | self.read.marked & o.valid)
            with m.If(left):
                m.d.sync += self.dropping.eq(~ends & (self.dropping | self.read.last))
        following = Mux(ends & ~final, self.tail, self.reading + 1)
        with m.If(left & final):
            m.d.sync += self.tail.eq(self.reading + 1)
        return Mux(left, following, self.reading)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ring = self.ring
        write, read = self.ring.write_port(), self.ring.read_port()
        tagged, place = self._input(m), self._output(m)
        m.d.comb += [write.en.eq(tagged), write.addr.eq(self.head), write.data.eq(self.written)]
        m.d.comb += [read.addr.eq(place), self.read.eq(read.data)]
        used = (self.head - self.tail)[: len(self.head)]
        m.d.sync += [
            self.head.eq(self.head + tagged),
            self.reading.eq(place),
            self.room.eq(used < self.framing.depth - 1),
        ]
        return m
