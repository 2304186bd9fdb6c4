"""The core as an Amaranth component."""

from itertools import pairwise

from amaranth import Module, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..design.core.core import Core
from ..design.hardware import Tlast
from .plan import plan
from .streams.framing import Framer, Framing
from .unit import Unit


class Filter(wiring.Component):
    """A core with two streams, in the `sync` domain.

    It takes a sample every `core.interval` clocks, and gives its output `core.latency` clocks later if the
    output is ready. Channels take turns, channel 0 first after a reset. With `core.samples_per_clock`,
    the lanes of each of a transfer's samples follow those of the one before.

    Members
    -------
    i : stream
        `payload.data[lane]` for each of `core.input_lanes`; `payload.tune`, the tuning code, if the core is
        tunable; and `payload.last` if it has `core.tlast`.
    o : stream
        `payload.data[lane]` for each of `core.output_lanes`; `payload.flag`, set if the output was clipped or
        the state overflowed; and `payload.last`, set for the last channel or a packet's end.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, core: Core) -> None:
        self.core, core = core, core.in_transfers
        self._plan = plan(core)
        taken = {"data": data.ArrayLayout(signed(core.data_bits), len(core.input_lanes))}
        tune = {"tune": signed(core.tune_bits)} if core.tunable else {}
        last = {"last": 1} if core.tlast else {}
        given = {"data": data.ArrayLayout(signed(core.output_bits), len(core.output_lanes))}
        super().__init__(
            {
                "i": In(stream.Signature(data.StructLayout({**taken, **tune, **last}))),
                "o": Out(stream.Signature(data.StructLayout({**given, "flag": 1, "last": 1}))),
            }
        )

    def _units(self, m: Module) -> tuple[stream.Interface, stream.Interface]:
        """The input and the output of the units in a row."""
        core, plans = self.core, self._plan.units
        widths = [*(each.network.samples[0].format.bits for each in plans[1:]), core.output_bits]
        units = [
            Unit(each, tune_bits=core.tune_bits, output_bits=bits)
            for each, bits in zip(plans, widths, strict=True)
        ]
        for index, unit in enumerate(units):
            m.submodules[f"unit{index}"] = unit
        for before, unit in pairwise(units):
            m.d.comb += [unit.i.valid.eq(before.o.valid), before.o.ready.eq(unit.i.ready)]
            m.d.comb += unit.i.payload.data.eq(before.o.payload.data)
        return units[0].i, units[-1].o

    def _framer(self, tlast: Tlast) -> Framer:
        core = self.core.in_transfers
        framing = Framing(
            tlast=tlast,
            channels=core.channels,
            takes=core.growth.denominator,
            gives=core.growth.numerator,
            latency=self._plan.latency,
            interval=self._plan.interval,
        )
        return Framer(framing, self.i.payload.shape(), self.o.payload.shape())

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self._units(m)
        if self.core.tlast:
            m.submodules.framer = framer = self._framer(self.core.tlast)
            wiring.connect(m, framer.to_core, i)
            wiring.connect(m, o, framer.from_core)
            i, o = framer.i, framer.o
        wiring.connect(m, wiring.flipped(self.i), i)
        wiring.connect(m, o, wiring.flipped(self.o))
        return m
