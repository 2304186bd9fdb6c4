"""The design on a board: a core behind the serial link.

rx -> Uart -> FrameReader -> input record -> Filter -> reply -> FrameWriter -> Uart -> tx
"""

# pyright: reportInvalidTypeForm=false, reportAttributeAccessIssue=false

import math
from typing import Any

from amaranth.build import ResourceError
from amaranth.hdl import Cat, ClockDomain, ClockSignal, DomainRenamer, Elaboratable, Instance, Module, Signal
from amaranth.lib import io, wiring
from amaranth.lib.wiring import In, Out
from amaranth.vendor import GowinPlatform, XilinxPlatform

from ...design.core.core import Core
from ...design.errors import InputError
from ...hdl import Filter
from . import protocol
from .companions import KeepAlive
from .frames import FrameReader, FrameWriter
from .uart import Uart, check_baud

__all__ = ["Link", "LinkTop"]

RESET_SECONDS = 100e-6
"""Long enough for an on-chip oscillator to settle, and for iCE40 block RAM to wake up."""


class Link(wiring.Component):
    """Answers the host's frames. `restart` asks for a reset of the whole domain, the link included."""

    rx: In(1, init=1)
    tx: Out(1, init=1)
    restart: Out(1)

    def __init__(self, core: Core, *, clock_hz: float, baud: int) -> None:
        self._core = core
        self._uart = Uart(clock_hz=clock_hz, baud=baud)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        core = self._core
        m = Module()
        m.submodules.uart = uart = self._uart
        m.submodules.reader = reader = FrameReader()
        m.submodules.writer = writer = FrameWriter()
        m.submodules.core = unit = Filter(core)
        m.d.comb += [uart.rx.eq(self.rx), self.tx.eq(uart.tx)]
        wiring.connect(m, uart.received, reader.wire)
        wiring.connect(m, writer.wire, uart.send)

        record_bytes = protocol.record_bytes(protocol.input_fields(core))
        record = Signal(8 * record_bytes)
        filled = Signal(range(record_bytes))
        m.d.comb += unit.i.payload.eq(record)
        with m.If(reader.payload.valid & reader.payload.ready):
            m.d.sync += [record.eq(Cat(record[8:], reader.payload.payload)), filled.eq(filled + 1)]
            with m.If(filled == record_bytes - 1):
                m.d.sync += [filled.eq(0), unit.i.valid.eq(1)]
        with m.Elif(unit.i.ready):
            m.d.sync += unit.i.valid.eq(0)

        identity = bytes([protocol.IDENTITY]) + protocol.fingerprint(core)
        output_bytes = protocol.record_bytes(protocol.output_fields(core))
        reply = Signal(8 * max(len(identity), output_bytes))
        unsent = Signal(range(len(reply) // 8 + 1))
        m.d.comb += [writer.body.valid.eq(unsent != 0), writer.body.payload.eq(reply[:8])]
        with m.If(writer.body.valid & writer.body.ready):
            m.d.sync += [reply.eq(reply[8:]), unsent.eq(unsent - 1)]

        # A reply ends once the core has gone quiet, so the link need not know how many outputs are due.
        patience = 2 * (core.latency + core.interval) + 16
        patience += core.channels * core.interval if core.tlast == "channel" else 0
        quiet = Signal(range(patience + 1))
        restarted = Signal(reset_less=True)

        with m.FSM():
            with m.State("start"):
                m.next = "listen"
                with m.If(restarted):
                    m.d.sync += [reply.eq(int.from_bytes(identity, "little")), unsent.eq(len(identity))]
                    m.next = "close"
            with m.State("listen"), m.If(reader.full):
                m.d.sync += [reply.eq(protocol.REJECTED), unsent.eq(1), filled.eq(0), quiet.eq(0)]
                m.next = "close"
                with m.If(reader.command == protocol.SAMPLES):
                    m.d.sync += reply.eq(protocol.OUTPUTS)
                    m.next = "filter"
                with m.Elif(reader.command == protocol.RESTART):
                    m.d.sync += [restarted.eq(1), self.restart.eq(1), unsent.eq(0)]
                    m.next = "halt"
            with m.State("halt"):
                pass
            with m.State("filter"):
                m.d.comb += [reader.payload.ready.eq(~unit.i.valid), unit.o.ready.eq(unsent == 0)]
                with m.If(unit.o.valid & unit.o.ready):
                    output = unit.o.payload
                    m.d.sync += [
                        reply.eq(Cat(output.data, output.flag, output.last)),
                        unsent.eq(output_bytes),
                    ]
                m.d.sync += quiet.eq(quiet + 1)
                with m.If(~reader.drained | unit.i.valid | unit.o.valid | (unsent != 0)):
                    m.d.sync += quiet.eq(0)
                with m.Elif(quiet == patience):
                    m.next = "close"
            with m.State("close"):
                m.d.comb += [writer.close.eq(unsent == 0), reader.release.eq(writer.closed)]
                with m.If(writer.closed):
                    m.next = "listen"
        return m


class LinkTop(Elaboratable):
    """The top level that `check_board` talks to, for any Amaranth platform with a default clock and a UART.

    The core and the link run on the default clock divided by `divider`. `uart` is the number of the
    platform's "uart" resource.
    """

    def __init__(self, core: Core, *, divider: int = 1, baud: int = protocol.BAUD, uart: int = 0) -> None:
        if divider < 1:
            raise InputError(f"divider = {divider} must be 1 or more")
        self._core, self._divider, self._baud, self._uart = core, divider, baud, uart

    def elaborate(self, platform: Any) -> Module:
        clock_hz = platform.default_clk_frequency / self._divider
        check_baud(self._baud, clock_hz)
        try:
            pins = platform.request("uart", self._uart, dir="-")
        except ResourceError as error:
            raise InputError(f"The link needs the platform's resource uart {self._uart}: {error}") from None

        m = Module()
        m.domains.link = domain = ClockDomain()
        if self._divider == 1:
            m.d.comb += domain.clk.eq(ClockSignal())
        else:
            count = Signal(range(self._divider), reset_less=True)
            divided = Signal(reset_less=True)
            m.d.sync += [count.eq(count + 1), divided.eq(count >= self._divider // 2)]
            with m.If(count == self._divider - 1):
                m.d.sync += count.eq(0)
            if isinstance(platform, GowinPlatform | XilinxPlatform):
                # Left on ordinary wires, the clock's skew would break hold times. Lattice's get a global one.
                m.submodules.clock_buffer = Instance("BUFG", i_I=divided, o_O=domain.clk)
            else:
                m.d.comb += domain.clk.eq(divided)

        m.submodules.link = link = DomainRenamer("link")(Link(self._core, clock_hz=clock_hz, baud=self._baud))

        # These count up from zero, the one power-up value that every family has.
        clocks = math.ceil(RESET_SECONDS * clock_hz) + 2
        age = Signal(range(clocks + 1), reset_less=True)
        running = Signal(reset_less=True)
        m.d.comb += domain.rst.eq(~running)
        with m.If(link.restart):
            m.d.link += [age.eq(0), running.eq(0)]
        with m.Elif(age == clocks):
            m.d.link += running.eq(1)
        with m.Else():
            m.d.link += age.eq(age + 1)

        m.submodules.keep_alive = KeepAlive()
        m.submodules.rx = rx = io.Buffer("i", pins.rx)
        m.submodules.tx = tx = io.Buffer("o", pins.tx)
        m.d.comb += [link.rx.eq(rx.i), tx.o.eq(link.tx)]
        return m
