"""Stereo audio through a tunable low-pass on the iCEBreaker, with a Digilent Pmod I2S2 on PMOD 1A.

    python examples/icebreaker_i2s.py [FOLDER]

builds the bitstream and prints the command that programs it. On the snap-off section, button 1 lowers the
cut-off, button 3 raises it, and button 2 swaps the low-pass for the high-pass while it is held.
The red LED shows clipping.
"""

import sys

from amaranth.build import Attrs, Pins, Resource, Subsignal
from amaranth.hdl import Cat, ClockSignal, Elaboratable, Module, Mux, Signal, signed
from amaranth.lib import cdc, io, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth_boards.icebreaker import ICEBreakerPlatform

from allpass.boards import build_bitstream
from allpass.design import Core, RequirementError, design_filter, parse_spec, quantise
from allpass.hdl import Filter, make_core

CLOCKS_PER_FRAME = 256
SAMPLE_RATE = 12_000_000 / CLOCKS_PER_FRAME

SPEC = {
    "name": "stereo",
    "filter": {
        "kind": "pair",
        "sample_rate": SAMPLE_RATE,
        "passband": 6000,
        "stopband": 12000,
        "tuning": 2400,
        "attenuation_db": 35,
    },
    "hardware": {"data_bits": 16, "channels": 2, "interval": 32, "dsp_bits": 16},
}

PMOD_PINS = {"dac_mclk": 1, "dac_lrck": 2, "dac_sclk": 3, "dac_data": 4}
PMOD_PINS |= {"adc_mclk": 7, "adc_lrck": 8, "adc_sclk": 9, "adc_data": 10}
PMOD_I2S2 = Resource(
    "i2s",
    0,
    *(
        Subsignal(name, Pins(str(pin), dir="i" if name == "adc_data" else "o", conn=("pmod", 0)))
        for name, pin in PMOD_PINS.items()
    ),
    Attrs(IO_STANDARD="SB_LVCMOS"),
)


class I2S(wiring.Component):
    """An I2S master with 32 bit clocks a word and 4 clocks a bit. Samples alternate, left first.

    `received` is valid once a word, until it is taken. `left` and `right` are sampled as their words begin.
    """

    def __init__(self, bits: int) -> None:
        pins = {"sclk": Out(1), "lrck": Out(1), "sdout": Out(1), "sdin": In(1)}
        words = {"received": Out(stream.Signature(signed(bits))), "left": In(bits), "right": In(bits)}
        super().__init__(pins | words)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(range(CLOCKS_PER_FRAME))
        phase, slot = count[:2], count[2:7]
        m.d.sync += count.eq(count + 1)
        m.d.comb += [self.sclk.eq(count[1]), self.lrck.eq(count[7])]

        word = self.received.payload
        outgoing = Signal(len(word))
        m.d.comb += self.sdout.eq(outgoing[-1])
        with m.If(self.received.ready):
            m.d.sync += self.received.valid.eq(0)
        # Data change as the bit clock falls, and the highest bit comes one bit after `lrck` changes.
        with m.If(phase == 3):
            m.d.sync += outgoing.eq(Mux(slot == 0, Mux(self.lrck, self.right, self.left), outgoing << 1))
        with m.If((phase == 2) & (slot >= 1) & (slot <= len(word))):
            m.d.sync += [word.eq(Cat(self.sdin, word)), self.received.valid.eq(slot == len(word))]
        return m


class Audio(Elaboratable):
    """The top level. A held button moves the tuning by one code every `frames_per_code` samples."""

    def __init__(self, core: Core, *, frames_per_code: int = 32) -> None:
        self.core, self.frames_per_code = core, frames_per_code

    def elaborate(self, platform: ICEBreakerPlatform) -> Module:
        if (self.core.guarantees.max_slew_codes or 0) < 1:
            raise RequirementError("One tuning code is too large a step for this core; raise tune_bits.")
        m = Module()
        m.submodules.i2s = i2s = I2S(self.core.data_bits)
        m.submodules.filter = unit = Filter(self.core)

        def pin(direction: str, port: io.PortLike) -> Signal:
            m.submodules += (buffer := io.Buffer(direction, port))
            return buffer.i if direction == "i" else buffer.o

        platform.add_resources([PMOD_I2S2, *platform.break_off_pmod])
        pmod = platform.request("i2s", dir="-")
        for name, source in (("mclk", ClockSignal()), ("lrck", i2s.lrck), ("sclk", i2s.sclk)):
            m.d.comb += [pin("o", getattr(pmod, f"{side}_{name}")).eq(source) for side in ("dac", "adc")]
        m.d.comb += [pin("o", pmod.dac_data).eq(i2s.sdout), i2s.sdin.eq(pin("i", pmod.adc_data))]

        # A bouncing contact costs a code or two at most, so the buttons need no debouncing.
        down, swap, up = buttons = Signal(3)
        contacts = Cat(pin("i", platform.request("button", n, dir="-")) for n in (1, 2, 3))
        m.submodules.buttons = cdc.FFSynchronizer(contacts, buttons)

        m.d.comb += [
            unit.i.valid.eq(i2s.received.valid),
            unit.i.payload.data[0].eq(i2s.received.payload),
            i2s.received.ready.eq(unit.i.ready),
            unit.o.ready.eq(1),
        ]

        # The tuning moves after a right sample, so both channels of a frame get the same code.
        lowest, highest = self.core.code_range
        tune = Signal(signed(self.core.tune_bits))
        frames = Signal(range(self.frames_per_code))
        m.d.comb += unit.i.payload.tune.eq(tune)
        with m.If(unit.i.valid & unit.i.ready & i2s.lrck):
            m.d.sync += frames.eq(frames + 1)
            with m.If(frames == self.frames_per_code - 1):
                step = (up & (tune != highest)) - (down & (tune != lowest))
                m.d.sync += [frames.eq(0), tune.eq(tune + step)]

        # A clip lights the LED for a tenth of a second.
        glow = Signal(13)
        m.d.comb += pin("o", platform.request("led_r", 0, dir="-")).eq(glow != 0)
        with m.If(unit.o.valid):
            low, high = unit.o.payload.data
            m.d.sync += glow.eq(Mux(unit.o.payload.flag, -1, glow - (glow != 0)))
            with m.If(unit.o.payload.last):
                m.d.sync += i2s.right.eq(Mux(swap, high, low))
            with m.Else():
                m.d.sync += i2s.left.eq(Mux(swap, high, low))
        return m


def stereo_core() -> Core:
    spec = parse_spec(SPEC)
    quantised = quantise(design_filter(spec), spec.hardware)
    return make_core(quantised.design, quantised.bits, spec.hardware)


if __name__ == "__main__":
    folder = sys.argv[1] if len(sys.argv) > 1 else "out/i2s"
    top = Audio(stereo_core())
    print(build_bitstream(folder, top, "icebreaker", name="stereo", progress=print).summary(folder))
