"""All of a core's flow control, around a datapath that never stalls.

    i_valid, i_ready --> [pacing, credits] -- launch --> datapath -- done --> [buffer] --> o

A sample is let in only when the buffer is sure to have room for its result. So back-pressure reaches no
register of the datapath, and `i_ready` is a register.
"""

from dataclasses import dataclass

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...design.filter.hardware import Rate
from ..parallel.delays import ram
from ..timeline import count

BUFFER_LATENCY = 2


@dataclass(frozen=True, kw_only=True)
class Timing:
    rate: Rate
    channels: int
    period: int
    """The fewest clocks between two launches."""
    delay: int
    """Clocks from a launch until it is done."""
    aligned: bool
    """Samples that are under way together must be a whole number of periods apart."""

    @property
    def stride(self) -> int:
        """A decimator with one channel never launches two samples in a row, and has twice the time."""
        return 2 if self.rate == "decimate" and self.channels == 1 else 1

    @property
    def interval(self) -> int:
        return self.period // self.stride

    @property
    def latency(self) -> int:
        return self.delay + BUFFER_LATENCY

    @property
    def credits(self) -> int:
        """The results that may be owed at once: enough for the full rate while the output is ready."""
        owed = -(-(self.latency + 3) // self.period)
        owed += self.channels + 1 if self.rate == "interpolate" else 0
        return max(2, 1 << (owed - 1).bit_length())


class Buffer(wiring.Component):
    """A FIFO with a registered output. Its writer must leave room."""

    def __init__(self, width: int, depth: int) -> None:
        super().__init__({"write": In(1), "data": In(width), "o": Out(stream.Signature(width))})
        self.depth, self.memory = depth, ram(width, depth)
        self.head = Signal(range(2 * depth))
        self.tail = Signal(range(2 * depth))

    @property
    def free(self) -> Value:
        """The output register may take the next word."""
        return self.o.ready | ~self.o.valid

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.memory = self.memory
        write, read = self.memory.write_port(), self.memory.read_port()
        stored, free = self.head != self.tail, self.free
        count(m, self.head, self.write, 2 * self.depth)
        count(m, self.tail, stored & free, 2 * self.depth)
        m.d.comb += [write.addr.eq(self.head), write.data.eq(self.data), write.en.eq(self.write)]
        m.d.comb += [read.addr.eq(self.tail), read.en.eq(free), self.o.payload.eq(read.data)]
        m.d.sync += self.o.valid.eq(stored | ~free)
        return m


class Flow(wiring.Component):
    """`results` has the words that one launch gives: two for an interpolator, else one."""

    def __init__(self, timing: Timing, width: int) -> None:
        self.timing = timing
        self.buffers = [Buffer(width, timing.credits) for _ in range(1 + (timing.rate == "interpolate"))]
        self.owed = Signal(range(timing.credits + 1))
        self.released = Signal()
        self.phase = Signal(range(max(2, timing.period)))
        self.odd_input = Signal()
        self.odd_output = Signal()
        self.input_channel = Signal(range(max(2, timing.channels)))
        self.output_channel = Signal.like(self.input_channel)
        super().__init__(
            {
                "i_valid": In(1),
                "i_ready": Out(1),
                "launch": Out(1),
                "done": In(1),
                "results": In(data.ArrayLayout(width, len(self.buffers))),
                "o": Out(stream.Signature(width)),
                "last": Out(1),
            }
        )

    def _frames(self, m: Module, channel: Signal, odd: Signal, step: Value) -> Value:
        """Counts channels, and odd and even frames. Returns whether the next clock is in an odd one."""
        count(m, channel, step, self.timing.channels)
        return count(m, odd, step & (channel == self.timing.channels - 1), 2)

    def _pace(self, m: Module, accepted: Value, odd_next: Value) -> Value:
        """Whether a sample may enter in the next clock. The phase waits at 0 while nothing needs it."""
        timing, phase = self.timing, self.phase
        if timing.period == 1:
            return Const(1)
        ending = phase == timing.period - 1
        running = (self.launch if timing.stride == 2 else accepted) | phase.any()
        if timing.aligned:
            periods = -(-timing.delay // timing.period)
            left = Signal(range(periods + 1))
            m.d.sync += left.eq(Mux(self.launch, periods, left - (ending & left.any())))
            running |= left.any()
        count(m, phase, running, timing.period)
        slot = ending | ~running
        return slot | odd_next & (phase >= timing.interval - 1) if timing.stride == 2 else slot

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timing = self.timing
        accepted = self.i_valid & self.i_ready
        odd_next: Value = Const(0)
        if timing.rate == "decimate":
            odd_next = self._frames(m, self.input_channel, self.odd_input, accepted)
        m.d.comb += self.launch.eq(accepted & ~self.odd_input)
        room = Mux(self.launch, self.owed < timing.credits - 1, self.owed < timing.credits)
        m.d.sync += [
            self.i_ready.eq((room | odd_next) & self._pace(m, accepted, odd_next)),
            self.owed.eq(self.owed + self.launch - self.released),
        ]

        for index, buffer in enumerate(self.buffers):
            m.submodules[f"buffer{index}"] = buffer
            m.d.comb += [
                buffer.write.eq(self.done),
                buffer.data.eq(self.results[index]),
                buffer.o.ready.eq(self.o.ready & (self.odd_output == index)),
            ]
        first, final = self.buffers[0].o, self.buffers[-1].o
        m.d.comb += [
            self.o.valid.eq(Mux(self.odd_output, final.valid, first.valid)),
            self.o.payload.eq(Mux(self.odd_output, final.payload, first.payload)),
            self.last.eq(self.output_channel == timing.channels - 1),
        ]
        m.d.sync += self.released.eq(final.valid & final.ready)
        if timing.rate == "interpolate":
            self._frames(m, self.output_channel, self.odd_output, self.o.valid & self.o.ready)
        else:
            count(m, self.output_channel, self.o.valid & self.o.ready, timing.channels)
        return m
