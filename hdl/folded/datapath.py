"""The folded datapath: a few multipliers that run microcode, with the state in RAM.

ROM --> addresses --> RAMs a, b, w --> arithmetic unit --> overflow guard --> write register --> outputs
                           ^------------------------------------------------------'
"""

from collections import defaultdict
from collections.abc import Sequence

from amaranth import Const, Module, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory

from ..parallel.delays import ram
from ..parallel.pipeline import build_pipeline
from ..parallel.timeline import register, select
from ..program import signed_bits
from .instructions import PORTS, build_rom, encode, lay_out_banks
from .mac import build_mac
from .microcode import READ, Microcode
from .sequencer import Sequencer


class _Folded:
    def __init__(self, m: Module, code: Microcode, start: Value) -> None:
        self.m, self.code = m, code
        self.sequencer = sequencer = Sequencer(m, start, code.period, code.overlap)
        self.banks = lay_out_banks(code)
        self.fields: dict[str, Value] = defaultdict(lambda: Const(0))
        self.fields.update(build_rom(m, encode(code, self.banks), sequencer.address))
        self.rams: list[tuple[str, Memory]] = []

        origin = Signal(max(bank.address_bits for bank in self.banks.values()), name="origin")
        self.origins = sequencer.follow(origin, origin - 1)
        # The RAMs keep their contents through a reset, so words older than it are read as zero.
        oldest = max(tap.delay for each in code.program.products for tap in each.taps) * code.program.channels
        seen = Signal(range(oldest + 2), name="seen")
        counts = sequencer.follow(seen, seen + (seen != oldest + 1))
        self.origin, self.seen = (select(self.fields["reader"], each) for each in (self.origins, counts))

    def read(self, port: str, lane: int) -> Value:
        """The word that an instruction asks for, or 0, two clocks later."""
        m, name = self.m, f"{port}{lane}"
        if f"{name}_used" not in self.fields:
            return Const(0)
        bank = self.banks[port]
        m.submodules += (memory := ram(bank.width, 1 << bank.address_bits))
        self.rams.append((port, memory))
        reading = memory.read_port()
        m.d.comb += reading.addr.eq(register(m, (self.fields[name] + self.origin)[: bank.address_bits]))
        wanted = self.fields[f"{name}_used"] & (self.fields[f"{name}_age"] < self.seen)
        return Mux(register(m, register(m, wanted)), reading.data.as_signed(), 0)

    def operands(self, inputs: Sequence[Value]) -> list[Value]:
        code, fields = self.code, self.fields
        operands: list[Value] = []
        for lane in range(code.lanes):
            a, b, weight = (self.read(port, lane) for port in PORTS)
            if f"unit{lane}" in fields:
                a |= fields[f"unit{lane}"].shift_left(code.program.fraction_bits)
            for index, (step, value) in enumerate(zip(code.steps, inputs if lane == 0 else (), strict=False)):
                held = self.sequencer.carry(value, 0, step.time + READ - 1)
                a |= Mux(fields[f"load{index}"], held.shift_left(step.word.zeros), 0)
            weight |= fields[f"weight{lane}"]
            operands += [register(self.m, a), register(self.m, b), fields[f"subtract{lane}"]]
            operands.append(register(self.m, weight))
        return operands

    def guard(self, total: Value) -> tuple[Value, Value]:
        """The write register, and the overflow flag in the last stage."""
        m, code, sequencer = self.m, self.code, self.sequencer
        result, flag = total, Const(0)
        for _ in range(code.write_back - 1 - READ - code.mac.latency):
            result = register(m, result)
        for step in code.steps:
            if step.word in code.guards:
                start = sequencer.strobe(step.last + READ + code.mac.latency)
                done, (state, flagged) = build_pipeline(m, code.guards[step.word], start, [total])
                result = Mux(done, state, result)
                flag |= sequencer.carry(flagged, step.last + code.write_back - 1, code.latency)
        return register(m, result, name="result"), flag

    def write(self, result: Value) -> None:
        m, fields = self.m, self.fields
        origin = select(fields["writer"], self.origins)
        active = select(fields["writer"], list(self.sequencer.active))
        for port, bank in self.banks.items():
            address = register(m, (fields[f"{port}_base"] + origin)[: bank.address_bits])
            enable = Signal(name=f"write_{port}")
            m.d.sync += enable.eq(fields[f"{port}_write"] & active)
            for writing in (memory.write_port() for each, memory in self.rams if each == port):
                m.d.comb += [writing.addr.eq(address), writing.data.eq(result), writing.en.eq(enable)]


def build_folded(
    m: Module, code: Microcode, start: Value, inputs: Sequence[Value]
) -> tuple[Value, list[Value]]:
    """Returns (done, the outputs and the overflow flag), `code.latency` clocks after `start`."""
    folded = _Folded(m, code, start)
    result, flag = folded.guard(build_mac(m, code.mac, folded.operands(inputs), folded.fields["first"]))
    folded.write(result)
    times = {step.word: step.last + code.write_back for step in code.steps}
    outputs: list[Value] = []
    for word in code.program.outputs:
        lane = Signal(signed(signed_bits(word.range)), name=word.name)
        m.d.comb += lane.eq(result)
        outputs.append(folded.sequencer.carry(lane, times[word], code.latency))
    return folded.sequencer.strobe(code.latency), [*outputs, flag]
