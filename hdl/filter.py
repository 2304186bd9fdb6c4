"""The core as an Amaranth component."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..design.network.core import Core
from .folded.datapath import build_folded
from .folded.microcode import Microcode
from .parallel.delays import DelayLines
from .parallel.overflow import overflows
from .parallel.pipeline import build_pipeline
from .parallel.timeline import Timeline, register
from .plan import INPUT_STAGES, plan
from .program import signed_range
from .streams.flow import Flow


def saturate(value: Value, bits: int) -> tuple[Value, Value]:
    """(the value clipped to a signed word, whether it was clipped)."""
    low, high = signed_range(bits)
    clipped = overflows(value, bits)
    negative = value[-1] if value.shape().signed else 0
    return Mux(clipped, Mux(negative, low, high), value)[:bits], clipped


class Filter(wiring.Component):
    """A core with two streams, in the `sync` domain.

    It takes a sample every `core.interval` clocks, and gives its output `core.latency` clocks later if the
    output is ready. Channels take turns, channel 0 first after a reset.

    Members
    -------
    i : stream
        `payload.data[lane]` for each of `core.input_lanes`, and `payload.tune`, the tuning code, if the core
        is tunable.
    o : stream
        `payload.data[lane]` for each of `core.output_lanes`; `payload.flag`, set if the output was clipped or
        the state overflowed; and `payload.last`, set for the last channel.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, core: Core) -> None:
        self.core = core
        self._plan = plan(core)
        taken = {"data": data.ArrayLayout(signed(core.data_bits), len(core.input_lanes))}
        tune = {"tune": signed(core.tune_bits)} if core.tunable else {}
        given = {"data": data.ArrayLayout(signed(core.output_bits), len(core.output_lanes))}
        super().__init__(
            {
                "i": In(stream.Signature(data.StructLayout({**taken, **tune}))),
                "o": Out(stream.Signature(data.StructLayout({**given, "flag": 1, "last": 1}))),
            }
        )

    def _inputs(self, m: Module) -> list[Value]:
        """The program's inputs, `INPUT_STAGES` clocks after the transfer."""
        core = self.core
        lanes: list[Value] = [register(m, lane) for lane in self.i.payload.data]
        if core.rate == "interpolate":
            lanes = [lanes[0] + lanes[1], lanes[0] - lanes[1]] if len(lanes) > 1 else lanes * 2
        if core.tunable:
            code, (low, high) = register(m, self.i.payload.tune), core.code_range
            lanes.append(Mux(code < low, low, Mux(code > high, high, code)))
        lanes = [register(m, lane) for lane in lanes]
        if core.rate == "decimate":
            lines = DelayLines(Timeline(m, self.i.valid & self.i.ready, 1))
            lanes += lines.taps(lanes[0], INPUT_STAGES, [(core.channels, INPUT_STAGES)]).values()
            lines.finish()
        return lanes

    def elaborate(self, platform: object) -> Module:
        m = Module()
        core, datapath = self.core, self._plan.datapath
        m.submodules.flow = flow = Flow(self._plan.timing, len(core.output_lanes) * core.output_bits + 1)
        start = Timeline(m, flow.launch, 1).strobe(INPUT_STAGES)
        if isinstance(datapath, Microcode):
            done, (*lanes, overflow) = build_folded(m, datapath, start, self._inputs(m))
        else:
            done, (*lanes, overflow) = build_pipeline(m, datapath, start, self._inputs(m))

        words = []
        for group in [[lane] for lane in lanes] if core.rate == "interpolate" else [lanes]:
            word = Signal(flow.o.payload.shape(), reset_less=True)
            values, clipped = zip(*(saturate(lane, core.output_bits) for lane in group), strict=True)
            m.d.sync += word.eq(Cat(*values, Cat(*clipped, overflow).any()))
            words.append(word)
        m.d.sync += flow.done.eq(done)
        m.d.comb += [
            flow.i_valid.eq(self.i.valid),
            self.i.ready.eq(flow.i_ready),
            flow.results.eq(Cat(words)),
            self.o.valid.eq(flow.o.valid),
            flow.o.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(flow.o.payload, flow.last)),
        ]
        return m
