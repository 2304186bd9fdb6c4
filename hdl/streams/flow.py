"""All of the flow control around a datapath that never stalls.

    i_valid, i_ready --> [pacing, credits] -- launch --> datapath -- write --> [buffer] --> o

A step is launched only when the buffer is sure to have room for its results. So back-pressure reaches no
register of the datapath, and `i_ready` is a register. A frame is one sample of each channel.
"""

from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..memories import ram
from ..timeline import count

BUFFER_LATENCY = 2
CREDIT_LATENCY = 3
"""Clocks from a step's last output until its credit lets another sample in."""


@dataclass(frozen=True, kw_only=True)
class Timing:
    channels: int
    takes: int = 1
    gives: int = 1
    lead: int = 0
    """These three are the network's."""
    interval: int = 1
    """The fewest clocks between two inputs."""
    period: int = 1
    """The fewest clocks between two launches."""
    delay: int
    """Clocks from a launch until its first result is written."""
    spread: int = 0
    """Clocks from then until its last result is; less than a period."""
    aligned: bool = False
    """Steps that are under way together must be a whole number of periods apart."""
    backlog: int = 0
    """The steps whose results may have to wait for the next stage of a chain."""

    @property
    def latency(self) -> int:
        return self.delay + BUFFER_LATENCY

    @property
    def credits(self) -> int:
        """The steps that may be owed at once: enough for the full rate while the output is ready."""
        clocks = self.latency + CREDIT_LATENCY
        if self.gives > 1:
            # A step's results stay until the last channel has come, and all frames but one have left.
            clocks += (self.channels + 1) * self.period + (self.gives - 2) * self.channels
        return max(2, 1 << (-(-clocks // self.period) + self.backlog - 1).bit_length())


def _counter(modulus: int, name: str, init: int = 0) -> Signal:
    return Signal(range(max(2, modulus)), name=name, init=init)


class Buffer(wiring.Component):
    """A FIFO with a registered output, which is written step by step and read frame by frame.

    Members
    -------
    write : In(1)
        Stores `data`, the next of a step's `timing.gives` results. The writer must leave room.
    o : Out(stream)
        The first result of each channel's step, then the second of each, and so on.
    last : Out(1)
        That result is the last channel's.
    released : Out(1)
        A step's place became free in the clock before.
    """

    def __init__(self, timing: Timing, width: int) -> None:
        self.timing, self.word_bits = timing, (timing.gives - 1).bit_length()
        self.memory = ram(width, timing.credits << self.word_bits)
        # These count steps: those that are written whole or in part, and the one that is read next.
        self.head, self.begun, self.tail = (
            _counter(2 * timing.credits, n) for n in ("head", "begun", "tail")
        )
        self.head_word, self.tail_word = (_counter(timing.gives, n) for n in ("head_word", "tail_word"))
        self.channel = _counter(timing.channels, "tail_channel")
        output = stream.Signature(width)
        super().__init__(
            {"write": In(1), "data": In(width), "o": Out(output), "last": Out(1), "released": Out(1)}
        )

    @property
    def free(self) -> Value:
        """The output register may take the next word."""
        return self.o.ready | ~self.o.valid

    def elaborate(self, platform: object) -> Module:
        m, timing = Module(), self.timing
        m.submodules.memory = self.memory
        write, read = self.memory.write_port(), self.memory.read_port()
        count(m, self.head_word, self.write, timing.gives)
        count(m, self.head, self.write & (self.head_word == timing.gives - 1), 2 * timing.credits)
        stored = self.tail != self.head
        if timing.gives > 1:
            count(m, self.begun, self.write & (self.head_word == 0), 2 * timing.credits)
            stored = Mux(self.tail_word.any(), stored, self.tail != self.begun)
        reading = stored & self.free
        last_channel, last_word = self.channel == timing.channels - 1, self.tail_word == timing.gives - 1
        count(m, self.channel, reading, timing.channels)
        count(m, self.tail_word, reading & last_channel, timing.gives)
        following = self.tail + Mux(last_channel & ~last_word, 1 - timing.channels, 1)
        m.d.sync += [
            self.tail.eq(Mux(reading, following, self.tail)),
            self.last.eq(Mux(self.free, last_channel, self.last)),
            self.o.valid.eq(stored | ~self.free),
            self.released.eq(reading & last_word),
        ]
        m.d.comb += [
            write.addr.eq(Cat(self.head_word[: self.word_bits], self.head)),
            write.data.eq(self.data),
            write.en.eq(self.write),
            read.addr.eq(Cat(self.tail_word[: self.word_bits], self.tail)),
            read.en.eq(self.free),
            self.o.payload.eq(read.data),
        ]
        return m


class Flow(wiring.Component):
    """Decides when a sample may enter, and keeps the results until they are taken.

    Members
    -------
    i_valid, i_ready : In(1), Out(1)
        The input's handshake.
    launch : Out(1)
        The sample that is transferred is the last of a step.
    write, result : In
        Each of a step's results in turn, from `timing.delay` clocks after its launch.
    o, last : Out
        As for `Buffer`.
    """

    def __init__(self, timing: Timing, width: int) -> None:
        self.timing, self.buffer = timing, Buffer(timing, width)
        self.owed = _counter(timing.credits + 1, "owed")
        self.phase = _counter(timing.period, "phase")
        self.channel = _counter(timing.channels, "input_channel")
        self.frame = _counter(timing.takes, "input_frame", timing.lead)
        taken = {"i_valid": In(1), "i_ready": Out(1), "launch": Out(1), "write": In(1), "result": In(width)}
        super().__init__({**taken, "o": Out(stream.Signature(width)), "last": Out(1)})

    def _pace(self, m: Module) -> Value:
        """Whether a step may be launched in the next clock. The phase waits at 0 while nothing needs it."""
        timing, phase = self.timing, self.phase
        if timing.period == 1:
            return Const(1)
        ending, running = phase == timing.period - 1, self.launch | phase.any()
        if timing.aligned:
            periods = -(-(timing.delay + timing.spread) // timing.period)
            left = Signal(range(periods + 1), name="periods_left")
            m.d.sync += left.eq(Mux(self.launch, periods, left - (ending & left.any())))
            running |= left.any()
        count(m, phase, running, timing.period)
        return ending | ~running

    def _space(self, m: Module, accepted: Value) -> Value:
        """Whether the interval allows a sample in the next clock. The period sees to it if each launches."""
        timing = self.timing
        if timing.interval == 1 or (timing.takes == 1 and timing.interval <= timing.period):
            return Const(1)
        gap = _counter(timing.interval, "gap")
        return count(m, gap, accepted | gap.any(), timing.interval) == 0

    def elaborate(self, platform: object) -> Module:
        m, timing = Module(), self.timing
        m.submodules.buffer = buffer = self.buffer
        accepted = self.i_valid & self.i_ready
        count(m, self.channel, accepted, timing.channels if timing.takes > 1 else 1)
        frame = count(m, self.frame, accepted & (self.channel == timing.channels - 1), timing.takes)
        m.d.comb += self.launch.eq(accepted & (self.frame == timing.takes - 1))
        room = Mux(self.launch, self.owed < timing.credits - 1, self.owed < timing.credits)
        m.d.sync += [
            self.i_ready.eq(self._space(m, accepted) & ((frame != timing.takes - 1) | room & self._pace(m))),
            self.owed.eq(self.owed + self.launch - buffer.released),
        ]
        m.d.comb += [buffer.write.eq(self.write), buffer.data.eq(self.result), self.last.eq(buffer.last)]
        wiring.connect(m, buffer.o, wiring.flipped(self.o))
        return m
