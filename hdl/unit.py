"""One datapath between two streams. A core is one unit, or for a chain several in a row.

i --> input stage --> datapath --> [in turn] --> saturate --> buffer --> o
"""

from dataclasses import dataclass

from amaranth import Cat, Module, Mux, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..design.network.words import CODE, Network, Word, signed_range
from .datapath import Datapath
from .folded.datapath import Folded
from .folded.microcode import Microcode
from .inputs import InputStage, input_latency
from .parallel.overflow import overflows
from .parallel.pipeline import Pipeline
from .parallel.schedule import Schedule
from .streams.flow import Flow, Timing
from .timeline import Timeline, register

OUTPUT_STAGES = 1


@dataclass(frozen=True)
class UnitPlan:
    network: Network
    ports: list[Word]
    """The words that pass from the input stage to the datapath."""
    datapath: Schedule | Microcode
    timing: Timing


def saturate(value: Value, bits: int) -> tuple[Value, Value]:
    """(the value clipped to a signed word, whether it was clipped)."""
    low, high = signed_range(bits)
    clipped = overflows(value, bits)
    negative = value[-1] if value.shape().signed else 0
    return Mux(clipped, Mux(negative, low, high), value)[:bits], clipped


class Unit(wiring.Component):
    """Runs a network on the channels in turn, with the interval and the latency of `plan.timing`.

    Members
    -------
    i : stream
        `payload.data[lane]`, and `payload.tune` if the network has a code.
    o : stream
        `payload.data[lane]`, saturated to `output_bits`; `payload.flag`, set if it was clipped or a state
        overflowed; and `payload.last`, set for the last channel.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, plan: UnitPlan, *, tune_bits: int, output_bits: int) -> None:
        self.plan, self.tune_bits, self.output_bits, network = plan, tune_bits, output_bits, plan.network
        lanes = len(network.samples) // network.takes
        taken = {"data": data.ArrayLayout(signed(network.samples[0].format.bits), lanes)}
        tune = {"tune": signed(tune_bits)} if CODE in network.named else {}
        given = {"data": data.ArrayLayout(signed(output_bits), len(network.outputs) // network.gives)}
        super().__init__(
            {
                "i": In(stream.Signature(data.StructLayout({**taken, **tune}))),
                "o": Out(stream.Signature(data.StructLayout({**given, "flag": 1, "last": 1}))),
            }
        )

    def _in_turn(self, m: Module, datapath: Datapath) -> tuple[Value, list[Value]]:
        """A strobe for each of a step's results, and its lanes and overflow flag."""
        (*outputs, overflow), lanes = datapath.outputs, len(self.o.payload.data)
        timeline = Timeline(m, datapath.done, self.plan.timing.period)
        values: list[Value] = [*outputs[:lanes], overflow]
        for turn in range(1, len(outputs) // lanes):
            held = (timeline.carry(each, 0, turn) for each in (*outputs[turn * lanes :][:lanes], overflow))
            values = [Mux(timeline.strobe(turn), a, b) for a, b in zip(held, values, strict=True)]
        return Cat(map(timeline.strobe, range(len(outputs) // lanes))).any(), values

    def elaborate(self, platform: object) -> Module:
        m, plan = Module(), self.plan
        m.submodules.flow = flow = Flow(plan.timing, len(self.o.payload.as_value()) - 1)
        m.submodules.inputs = inputs = InputStage(
            plan.network, plan.ports, plan.timing.channels, self.tune_bits, plan.timing.period
        )
        datapath = Folded(plan.datapath) if isinstance(plan.datapath, Microcode) else Pipeline(plan.datapath)
        m.submodules.datapath = datapath
        waits = input_latency(plan.ports, plan.timing.period)
        m.d.comb += [
            flow.i_valid.eq(self.i.valid),
            self.i.ready.eq(flow.i_ready),
            inputs.taken.eq(self.i.valid & self.i.ready),
            inputs.lanes.eq(self.i.payload.data),
            inputs.tune.eq(self.i.payload.tune if CODE in plan.network.named else 0),
            datapath.taken.eq(Timeline(m, inputs.taken, 1, "taken").strobe(waits)),
            datapath.start.eq(Timeline(m, flow.launch, 1, "launch").strobe(waits)),
            *(port.eq(inputs.words[port.name]) for port in datapath.inputs),
        ]
        valid, (*lanes, overflow) = self._in_turn(m, datapath)
        values, clipped = zip(*(saturate(lane, self.output_bits) for lane in lanes), strict=True)
        m.d.sync += flow.write.eq(valid)
        m.d.comb += [
            flow.result.eq(register(m, Cat(*values, Cat(*clipped, overflow).any()), name="saturated")),
            self.o.valid.eq(flow.o.valid),
            flow.o.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(flow.o.payload, flow.last)),
        ]
        return m
