"""The core behind AXI4-Stream ports."""

from dataclasses import dataclass

from amaranth import Cat, ClockDomain, Elaboratable, Module, Signal

from ...design.core.core import Core
from ..filter import Filter
from ..parallel.graph import low_bits


@dataclass(frozen=True)
class Port:
    """One port of the Verilog module."""

    name: str
    width: int
    is_input: bool
    meaning: str


def _padded(bits: int) -> int:
    return bits + -bits % 8


def _lanes(names: tuple[str, ...], bits: int) -> tuple[int, str]:
    size = _padded(bits)
    each = [f"[{(i + 1) * size - 1}:{i * size}] {name}" for i, name in enumerate(names)]
    places = ", ".join(each if len(each) <= 4 else [*each[:3], "...", each[-1]])
    return size * len(names), f"{places}; {bits}-bit signed"


def ports(core: Core) -> tuple[Port, ...]:
    """The ports of `verilog(core)`, in order."""
    taken, taken_meaning = _lanes(core.in_transfers.input_lanes, core.data_bits)
    given, given_meaning = _lanes(core.in_transfers.output_lanes, core.output_bits)
    tune = Port("s_axis_tuser", core.tune_bits, True, "signed tuning code of this sample")
    ends = "this ends a packet" if core.tlast == "packet" else "this is the last channel"
    misplaced = ", or a tlast was misplaced" if core.tlast == "channel" else ""
    return (
        Port("clk", 1, True, "clock"),
        Port("rst", 1, True, "synchronous reset, active high; the state is then zero"),
        Port("s_axis_tdata", taken, True, taken_meaning),
        *([tune] if core.tunable else []),
        *([Port("s_axis_tlast", 1, True, ends)] if core.tlast else []),
        Port("s_axis_tvalid", 1, True, "a sample is offered"),
        Port("s_axis_tready", 1, False, "the core takes it"),
        Port("m_axis_tdata", given, False, given_meaning),
        Port("m_axis_tuser", 1, False, f"this output was clipped, or the state overflowed{misplaced}"),
        *([Port("m_axis_tlast", 1, False, ends)] if core.gives_tlast else []),
        Port("m_axis_tvalid", 1, False, "an output is offered"),
        Port("m_axis_tready", 1, True, "the receiver takes it"),
    )


class AxiFilter(Elaboratable):
    """A `Filter` with a signal for each of `ports(core)`."""

    def __init__(self, core: Core) -> None:
        self.filter = Filter(core)
        self.signals = {port.name: Signal(port.width, name=port.name) for port in ports(core)}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = self.filter
        core, i, o, port = self.filter.core, self.filter.i, self.filter.o, self.signals
        m.domains.sync = domain = ClockDomain()
        domain.clk, domain.rst = port["clk"], port["rst"]
        for index, lane in enumerate(i.payload.data):
            m.d.comb += lane.eq(port["s_axis_tdata"].word_select(index, _padded(core.data_bits)))
        m.d.comb += [
            i.valid.eq(port["s_axis_tvalid"]),
            port["s_axis_tready"].eq(i.ready),
            port["m_axis_tdata"].eq(Cat(low_bits(lane, _padded(len(lane))) for lane in o.payload.data)),
            port["m_axis_tuser"].eq(o.payload.flag),
            port["m_axis_tvalid"].eq(o.valid),
            o.ready.eq(port["m_axis_tready"]),
        ]
        if core.tunable:
            m.d.comb += i.payload.tune.eq(port["s_axis_tuser"])
        if core.tlast:
            m.d.comb += i.payload.last.eq(port["s_axis_tlast"])
        if core.gives_tlast:
            m.d.comb += port["m_axis_tlast"].eq(o.payload.last)
        return m
