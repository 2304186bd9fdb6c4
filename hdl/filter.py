"""The core as an Amaranth component."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..design.network.core import Core
from ..design.network.words import signed_range
from .folded.datapath import Folded
from .folded.microcode import Microcode
from .inputs import InputStage, input_latency
from .parallel.overflow import overflows
from .parallel.pipeline import Pipeline
from .plan import plan
from .streams.flow import Flow
from .timeline import Timeline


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

    def elaborate(self, platform: object) -> Module:
        m = Module()
        core, network, planned = self.core, self._plan.network, self._plan.datapath
        m.submodules.flow = flow = Flow(self._plan.timing, len(core.output_lanes) * core.output_bits + 1)
        m.submodules.inputs = inputs = InputStage(network, core.channels, core.tune_bits)
        m.submodules.datapath = datapath = (
            Folded(planned) if isinstance(planned, Microcode) else Pipeline(planned)
        )
        m.d.comb += [
            inputs.taken.eq(self.i.valid & self.i.ready),
            inputs.lanes.eq(self.i.payload.data),
            inputs.tune.eq(self.i.payload.tune if core.tunable else 0),
            datapath.start.eq(Timeline(m, flow.launch, 1).strobe(input_latency(network))),
            *(port.eq(inputs.words[port.name]) for port in datapath.inputs),
        ]

        *outputs, overflow = datapath.outputs
        words, lanes = [], len(outputs) // network.gives
        for index in range(network.gives):
            group = outputs[index * lanes : (index + 1) * lanes]
            word = Signal(flow.o.payload.shape(), name=f"saturated{index}", reset_less=True)
            values, clipped = zip(*(saturate(lane, core.output_bits) for lane in group), strict=True)
            m.d.sync += word.eq(Cat(*values, Cat(*clipped, overflow).any()))
            words.append(word)
        m.d.sync += flow.done.eq(datapath.done)
        m.d.comb += [
            flow.i_valid.eq(self.i.valid),
            self.i.ready.eq(flow.i_ready),
            flow.results.eq(Cat(words)),
            self.o.valid.eq(flow.o.valid),
            flow.o.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(flow.o.payload, flow.last)),
        ]
        return m
