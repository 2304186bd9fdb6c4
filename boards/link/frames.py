"""The board's side of `protocol.encode` and `protocol.decode`."""

# pyright: reportInvalidTypeForm=false, reportAttributeAccessIssue=false

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.crc.catalog import CRC16_IBM_3740
from amaranth.lib.wiring import In, Out

from .protocol import BUFFER_BYTES, ESCAPE, FLAG, FLIP


class FrameReader(wiring.Component):
    """Stores one frame and checks it. Then it is `full`, and deaf, until `release`.

    `command` is 0 if the frame failed the check. Otherwise `payload` gives its bytes, until `drained`.
    """

    wire: In(stream.Signature(8, always_ready=True))
    full: Out(1)
    command: Out(8)
    payload: Out(stream.Signature(8))
    drained: Out(1)
    release: In(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC16_IBM_3740(8).create()
        m.submodules.buffer = buffer = memory.Memory(shape=8, depth=BUFFER_BYTES, init=[])
        write, read = buffer.write_port(), buffer.read_port()
        length = Signal(range(BUFFER_BYTES + 2))
        position = Signal(range(BUFFER_BYTES), init=1)
        escaped = Signal()

        byte = Mux(escaped, self.wire.payload ^ FLIP, self.wire.payload)
        m.d.comb += [write.addr.eq(length), write.data.eq(byte), crc.data.eq(byte)]
        with m.If(self.wire.valid & ~self.full):
            m.d.sync += escaped.eq(self.wire.payload == ESCAPE)
            with m.If(self.wire.payload == FLAG):
                m.d.sync += self.full.eq(length != 0)
                with m.If(~crc.match_detected | escaped | (length < 3) | (length > BUFFER_BYTES)):
                    m.d.sync += self.command.eq(0)
            with m.Elif((self.wire.payload != ESCAPE) & (length <= BUFFER_BYTES)):
                m.d.comb += [write.en.eq(1), crc.valid.eq(1), crc.start.eq(length == 0)]
                m.d.sync += length.eq(length + 1)
                with m.If(length == 0):
                    m.d.sync += self.command.eq(byte)

        taken = self.payload.valid & self.payload.ready
        m.d.comb += [read.addr.eq(position), read.en.eq(self.full), self.payload.payload.eq(read.data)]
        m.d.comb += self.drained.eq(position + 2 >= length)
        m.d.sync += self.payload.valid.eq(self.full & ~self.drained & ~taken)
        with m.If(taken):
            m.d.sync += position.eq(position + 1)
        with m.If(self.release):
            m.d.sync += [self.full.eq(0), length.eq(0), position.eq(1), self.payload.valid.eq(0)]
        return m


class FrameWriter(wiring.Component):
    """Opens a frame at the first byte of `body`. Hold `close` to end it, until `closed`."""

    body: In(stream.Signature(8))
    close: In(1)
    closed: Out(1)
    wire: Out(stream.Signature(8))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC16_IBM_3740(8).create()
        byte = Signal(8)
        pending = Signal()
        special = Signal()
        load = Signal()

        m.d.comb += [self.wire.valid.eq(pending), self.wire.payload.eq(Mux(special, ESCAPE, byte))]
        with m.If(pending & self.wire.ready):
            m.d.sync += [pending.eq(special), special.eq(0), byte.eq(byte ^ FLIP)]

        loaded = Signal(8)
        with m.If(load):
            m.d.sync += [byte.eq(loaded), pending.eq(1), special.eq(loaded.matches(FLAG, ESCAPE))]

        m.d.comb += crc.data.eq(self.body.payload)
        with m.FSM():
            with m.State("open"), m.If(~pending & self.body.valid):
                m.d.comb += crc.start.eq(1)
                m.d.sync += [byte.eq(FLAG), pending.eq(1)]
                m.next = "body"
            with m.State("body"), m.If(~pending):
                m.d.comb += self.body.ready.eq(1)
                with m.If(self.body.valid):
                    m.d.comb += [loaded.eq(self.body.payload), load.eq(1), crc.valid.eq(1)]
                with m.Elif(self.close):
                    m.d.comb += [loaded.eq(crc.crc[8:]), load.eq(1)]
                    m.next = "crc"
            with m.State("crc"), m.If(~pending):
                m.d.comb += [loaded.eq(crc.crc[:8]), load.eq(1)]
                m.next = "flag"
            with m.State("flag"), m.If(~pending):
                m.d.comb += self.closed.eq(1)
                m.d.sync += [byte.eq(FLAG), pending.eq(1)]
                m.next = "open"
        return m
