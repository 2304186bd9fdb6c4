"""A stereo 24-bit Linkwitz-Riley crossover on the iCEBreaker, tunable from 20 Hz to 20 kHz.

    python examples/icebreaker_i2s.py [FOLDER]

builds the bitstream and prints the command that programs it. A Digilent Pmod I2S2 on PMOD 1A takes the input
and gives the low band. A second one on PMOD 1B, if there is one, gives the high band. On the snap-off
section, button 1 lowers the crossover frequency, button 3 raises it, and button 2 swaps the bands while it is
held. The red LED shows clipping.
"""

import math
import sys

from amaranth.build import Attrs, Pins, Resource, Subsignal
from amaranth.hdl import Cat, ClockSignal, Elaboratable, Module, Mux, Signal, signed
from amaranth.lib import cdc, data, fifo, io, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth_boards.icebreaker import ICEBreakerPlatform

from allpass.boards import build_bitstream
from allpass.design import Core, design_filter, parse_spec, quantise
from allpass.hdl import Filter, make_core

CLOCKS_PER_FRAME = 256
SAMPLE_RATE = 12_000_000 / CLOCKS_PER_FRAME
"""The nearest to 48 kHz that the converters can take from the board's oscillator."""

SPEC = {
    "name": "stereo",
    "filter": {"kind": "crossover", "sample_rate": SAMPLE_RATE, "frequency": [20, 20_000], "order": 4},
    "hardware": {"data_bits": 24, "channels": 2, "interval": CLOCKS_PER_FRAME // 2, "dsp_bits": 16},
}

DAC_PINS = {"mclk": 1, "lrck": 2, "sclk": 3, "data": 4}
ADC_PINS = {"mclk": 7, "lrck": 8, "sclk": 9, "data": 10}


def converter(name: str, pmod: int, pins: dict[str, int], data_direction: str) -> Resource:
    """One half of a Pmod I2S2."""
    signals = (
        Subsignal(wire, Pins(str(pin), dir=data_direction if wire == "data" else "o", conn=("pmod", pmod)))
        for wire, pin in pins.items()
    )
    return Resource(name, pmod, *signals, Attrs(IO_STANDARD="SB_LVCMOS"))


CONVERTERS = [converter("adc", 0, ADC_PINS, "i"), *(converter("dac", n, DAC_PINS, "o") for n in (0, 1))]


class I2S(wiring.Component):
    """An I2S master with 32 bit clocks a word and 4 clocks a bit. Samples alternate, left first.

    `received` is valid from the end of a word until it is taken, and must be taken before the next one ends.
    `sent` has a word for each DAC, and is taken as a word begins, after `silent_frames` of zeros.
    """

    def __init__(self, bits: int, dacs: int, silent_frames: int) -> None:
        self.silent_words = 2 * silent_frames
        pins = {"sclk": Out(1), "lrck": Out(1), "sdout": Out(dacs), "sdin": In(1)}
        received, sent = (stream.Signature(each) for each in (signed(bits), data.ArrayLayout(bits, dacs)))
        super().__init__(pins | {"received": Out(received), "sent": In(sent)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(range(CLOCKS_PER_FRAME))
        phase, slot = count[:2], count[2:7]
        m.d.sync += count.eq(count + 1)
        m.d.comb += [self.sclk.eq(count[1]), self.lrck.eq(count[7])]

        bits = len(self.received.payload)
        incoming = Signal(bits)
        with m.If(self.received.ready):
            m.d.sync += self.received.valid.eq(0)
        # Data change as the bit clock falls, and the highest bit comes one bit after `lrck` changes.
        with m.If(phase == 2):
            m.d.sync += incoming.eq(Cat(self.sdin, incoming))
        with m.If((phase == 3) & (slot == bits)):
            m.d.sync += [self.received.payload.eq(incoming), self.received.valid.eq(1)]

        waiting = Signal(range(self.silent_words + 1), init=self.silent_words)
        with m.If((phase == 3) & (slot == 0)):
            m.d.comb += self.sent.ready.eq(waiting == 0)
            m.d.sync += waiting.eq(waiting - (waiting != 0))
        for wire, word in zip(self.sdout, self.sent.payload, strict=True):
            outgoing = Signal(bits)
            m.d.comb += wire.eq(outgoing[-1])
            with m.If(phase == 3):
                m.d.sync += outgoing.eq(Mux(self.sent.ready, word, outgoing << 1))
        return m


class Audio(Elaboratable):
    """The top level. A held button moves the tuning by one code every `frames_per_code` samples."""

    def __init__(self, core: Core, *, frames_per_code: int = 128) -> None:
        self.core, self.frames_per_code = core, frames_per_code
        # A folded core may keep a sample waiting for up to an interval, so its results come unevenly. The
        # DACs take them from a FIFO, late enough for a word's reception, that wait and the latency.
        slowest = CLOCKS_PER_FRAME // 2 + core.interval + core.latency
        self.delay_frames = math.ceil(slowest / CLOCKS_PER_FRAME)

    def elaborate(self, platform: ICEBreakerPlatform) -> Module:
        m = Module()
        m.submodules.i2s = i2s = I2S(self.core.data_bits, dacs=2, silent_frames=self.delay_frames)
        m.submodules.filter = unit = Filter(self.core)
        m.submodules.results = results = fifo.SyncFIFOBuffered(
            width=2 * self.core.data_bits, depth=2 * self.delay_frames + 1
        )

        def pin(direction: str, port: io.PortLike) -> Signal:
            m.submodules += (buffer := io.Buffer(direction, port))
            return buffer.i if direction == "i" else buffer.o

        platform.add_resources([*CONVERTERS, *platform.break_off_pmod])
        adc, *dacs = (platform.request(each.name, each.number, dir="-") for each in CONVERTERS)
        for name, source in (("mclk", ClockSignal()), ("lrck", i2s.lrck), ("sclk", i2s.sclk)):
            m.d.comb += [pin("o", getattr(each, name)).eq(source) for each in (adc, *dacs)]
        m.d.comb += [pin("o", dac.data).eq(wire) for dac, wire in zip(dacs, i2s.sdout, strict=True)]
        m.d.comb += i2s.sdin.eq(pin("i", adc.data))

        # A bouncing contact costs a code or two at most, so the buttons need no debouncing.
        down, swap, up = buttons = Signal(3)
        contacts = Cat(pin("i", platform.request("button", n, dir="-")) for n in (1, 2, 3))
        m.submodules.buttons = cdc.FFSynchronizer(contacts, buttons)

        low, high = unit.o.payload.data
        m.d.comb += [
            unit.i.valid.eq(i2s.received.valid),
            unit.i.payload.data[0].eq(i2s.received.payload),
            i2s.received.ready.eq(unit.i.ready),
            results.w_en.eq(unit.o.valid),
            results.w_data.eq(Mux(swap, Cat(high, low), Cat(low, high))),
            unit.o.ready.eq(results.w_rdy),
            i2s.sent.valid.eq(results.r_rdy),
            i2s.sent.payload.eq(results.r_data),
            results.r_en.eq(i2s.sent.ready),
        ]

        # The tuning moves after a right sample, so both channels of a frame get the same code.
        lowest, highest = self.core.code_range
        tune = Signal(signed(self.core.tune_bits))
        samples = Signal(range(2 * self.frames_per_code))
        m.d.comb += unit.i.payload.tune.eq(tune)
        with m.If(unit.i.valid & unit.i.ready):
            m.d.sync += samples.eq(samples + 1)
            with m.If(samples == 2 * self.frames_per_code - 1):
                step = (up & (tune != highest)) - (down & (tune != lowest))
                m.d.sync += [samples.eq(0), tune.eq(tune + step)]

        # A clip lights the LED for a tenth of a second.
        glow = Signal(13)
        m.d.comb += pin("o", platform.request("led_r", 0, dir="-")).eq(glow != 0)
        with m.If(unit.o.valid):
            m.d.sync += glow.eq(Mux(unit.o.payload.flag, -1, glow - (glow != 0)))
        return m


def stereo_core() -> Core:
    spec = parse_spec(SPEC)
    quantised = quantise(design_filter(spec), spec.hardware)
    return make_core(quantised.design, quantised.bits, spec.hardware)


if __name__ == "__main__":
    folder = sys.argv[1] if len(sys.argv) > 1 else "out/i2s"
    top = Audio(stereo_core())
    print(build_bitstream(folder, top, "icebreaker", name="stereo", progress=print).summary(folder))
