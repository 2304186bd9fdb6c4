"""A UART: eight data bits, no parity, one stop bit."""

# pyright: reportInvalidTypeForm=false, reportAttributeAccessIssue=false

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import cdc, stream, wiring
from amaranth.lib.wiring import In, Out

from ...design.errors import InputError

MIN_CLOCKS_PER_BIT = 8


def check_baud(baud: int, clock_hz: float) -> None:
    most = int(clock_hz / MIN_CLOCKS_PER_BIT)
    if not 0 < baud <= most:
        raise InputError(f"baud = {baud} must be from 1 to {most} with a clock of {clock_hz / 1e6:g} MHz")


class Uart(wiring.Component):
    """Bits are timed by a phase accumulator, so the baud rate is within 0.1% of `baud` at any clock rate.

    `received` is valid for one clock, whether or not anything is ready for it.
    """

    rx: In(1, init=1)
    tx: Out(1, init=1)
    received: Out(stream.Signature(8, always_ready=True))
    send: In(stream.Signature(8))

    def __init__(self, *, clock_hz: float, baud: int) -> None:
        check_baud(baud, clock_hz)
        self._bits = int(512 * clock_hz / baud).bit_length()
        self._step = round(2**self._bits * baud / clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._receiver(m)
        self._transmitter(m)
        return m

    def _receiver(self, m: Module) -> None:
        line = Signal(init=1)
        m.submodules.rx_sync = cdc.FFSynchronizer(self.rx, line, init=1)
        phase = Signal(self._bits + 1)
        left = Signal(range(11))
        byte = self.received.payload
        m.d.sync += [phase.eq(phase[:-1] + self._step), self.received.valid.eq(0)]
        with m.If(left == 0):
            # Half a bit to the start bit's middle, less the two clocks that it takes to act on the edge.
            m.d.sync += phase.eq(2 ** (self._bits - 1) + 2 * self._step)
            with m.If(~line):
                m.d.sync += left.eq(10)
        with m.Elif(phase[-1]):
            m.d.sync += left.eq(left - 1)
            with m.If((left == 10) & line):
                m.d.sync += left.eq(0)
            with m.Elif(left == 1):
                m.d.sync += self.received.valid.eq(line)
            with m.Else():
                m.d.sync += byte.eq(Cat(byte[1:], line))

    def _transmitter(self, m: Module) -> None:
        phase = Signal(self._bits + 1)
        left = Signal(range(10))
        byte = Signal(8)
        m.d.sync += phase.eq(phase[:-1] + self._step)
        m.d.comb += self.send.ready.eq(phase[-1] & (left == 0))
        with m.If(self.send.ready & self.send.valid):
            m.d.sync += [self.tx.eq(0), byte.eq(self.send.payload), left.eq(9)]
        with m.Elif(phase[-1] & (left != 0)):
            m.d.sync += [Cat(self.tx, byte).eq(Cat(byte, 1)), left.eq(left - 1)]
