"""The folded datapath: a few multipliers that run microcode, with the state in RAM.

ROM --> addresses --> RAMs a, b, w --> arithmetic unit --> overflow guard --> write register --> outputs
                           ^------------------------------------------------------'
"""

from collections import defaultdict

from amaranth import Cat, Const, Module, Mux, Signal, Value, unsigned
from amaranth.lib.memory import Memory

from ..datapath import Datapath
from ..parallel.delays import ram
from ..parallel.graph import shape_of
from ..parallel.pipeline import Pipeline
from ..timeline import register, select
from .instructions import PORTS, build_rom, encode, lay_out_banks
from .mac import Mac
from .microcode import READ, Microcode
from .sequencer import Sequencer


class _Builder:
    def __init__(self, m: Module, code: Microcode, start: Value) -> None:
        self.m, self.code = m, code
        self.sequencer = sequencer = Sequencer(m, start, code.period, code.overlap)
        self.banks = lay_out_banks(code)
        self.fields: dict[str, Value] = defaultdict(lambda: Const(0))
        self.fields.update(build_rom(m, encode(code, self.banks), sequencer.address))
        self.rams: list[tuple[str, Memory]] = []

        origin = Signal(max((bank.address_bits for bank in self.banks.values()), default=1), name="origin")
        self.origins = sequencer.follow(origin, origin - 1)
        # The RAMs keep their contents through a reset, so words older than it are read as zero.
        oldest = max(code.words.network.memory.values()) * code.channels
        seen = Signal(range(oldest + 2), name="seen")
        counts = sequencer.follow(seen, seen + (seen != oldest + 1))
        self.origin, self.seen = (select(self.fields["reader"], each) for each in (self.origins, counts))

    def read(self, port: str, index: int) -> Value:
        """The word that an instruction asks for, or 0, two clocks later."""
        m, name = self.m, f"{port}{index}"
        if f"{name}_used" not in self.fields:
            return Const(0)
        bank = self.banks[port]
        m.submodules[f"{name}_ram"] = memory = ram(bank.width, 1 << bank.address_bits)
        self.rams.append((port, memory))
        reading = memory.read_port()
        address = (self.fields[name] + self.origin)[: bank.address_bits]
        m.d.comb += reading.addr.eq(register(m, address, name=f"{name}_address"))
        wanted = self.fields[f"{name}_used"] & (self.fields[f"{name}_age"] < self.seen)
        for stage in 1, 2:
            wanted = register(m, wanted, name=f"{name}_wanted_stage{stage}")
        return Mux(wanted, reading.data.as_signed(), 0)

    def operands(self, inputs: list[Signal]) -> list[Value]:
        m, code, fields = self.m, self.code, self.fields
        operands: list[Value] = []
        for index in range(code.mac.multipliers):
            a, b, weight = (self.read(port, index) for port in PORTS)
            a |= fields[f"unit{index}"]
            for step, value in zip(code.steps, inputs if index == 0 else (), strict=False):
                held, name = self.sequencer.carry(value, 0, step.time + READ - 1), step.word.name
                a |= Mux(fields[f"load_{name}"], held.shift_left(code.words.zeros(name)), 0)
            operands += [register(m, a, name=f"a{index}"), register(m, b, name=f"b{index}")]
            operands += [fields[f"subtract{index}"]]
            operands += [register(m, weight | fields[f"weight{index}"], name=f"weight{index}")]
        return operands

    def guard(self, total: Value) -> tuple[Value, Value]:
        """The write register, and the overflow flag in the last stage."""
        m, code, sequencer = self.m, self.code, self.sequencer
        result, flag = total, Const(0)
        for stage in range(1, code.write_back - READ - code.mac.latency):
            result = register(m, result, name=f"total_stage{stage}")
        for step in code.steps:
            if (name := step.word.name) in code.guards:
                m.submodules[f"{name}_guard"] = guard = Pipeline(code.guards[name])
                zeros, (state, flagged) = code.words.zeros(name), guard.outputs
                m.d.comb += guard.start.eq(sequencer.strobe(step.last + READ + code.mac.latency))
                m.d.comb += guard.inputs[0].eq(total.shift_right(zeros))
                result = Mux(guard.done, state.shift_left(zeros), result)
                flag |= sequencer.carry(flagged, step.last + code.write_back - 1, code.latency)
        return register(m, result & ~Cat(self.fields["dropped"], 0).as_signed(), name="result"), flag

    def write(self, result: Value) -> None:
        m, fields = self.m, self.fields
        origin = select(fields["writer"], self.origins)
        active = select(fields["writer"], list(self.sequencer.active))
        for port, bank in self.banks.items():
            address = (fields[f"{port}_base"] + origin)[: bank.address_bits]
            address = register(m, address, name=f"{port}_write_address")
            enable = Signal(name=f"{port}_write")
            m.d.sync += enable.eq(fields[f"{port}_write"] & active)
            for writing in (memory.write_port() for each, memory in self.rams if each == port):
                m.d.comb += [writing.addr.eq(address), writing.data.eq(result), writing.en.eq(enable)]


class Folded(Datapath):
    """Gives the network's outputs `code.latency` clocks after `start`. Starts are whole periods apart."""

    def __init__(self, code: Microcode) -> None:
        self.code, network = code, code.words.network
        shapes = {word.name: shape_of(word.format.range) for word in network.words}
        super().__init__(
            {word.name: shapes[word.name] for word in network.words if not word.products},
            [*((name, shapes[name]) for name in network.outputs), ("overflow", unsigned(1))],
        )

    def elaborate(self, platform: object) -> Module:
        m, code = Module(), self.code
        builder = _Builder(m, code, self.start)
        m.submodules.mac = mac = Mac(code.mac)
        m.d.comb += [a.eq(b) for a, b in zip(mac.operands, builder.operands(self.inputs), strict=True)]
        m.d.comb += [mac.first.eq(builder.fields["first"]), mac.half.eq(builder.fields["half"])]
        result, flag = builder.guard(mac.total)
        builder.write(result)
        times = {step.word.name: step.last + code.write_back for step in code.steps}
        for name, port in zip(code.words.network.outputs, self.outputs, strict=False):
            word = Signal(port.shape(), name=name)
            m.d.comb += word.eq(result.shift_right(code.words.zeros(name)))
            m.d.comb += port.eq(builder.sequencer.carry(word, times[name], code.latency))
        m.d.comb += [self.outputs[-1].eq(flag), self.done.eq(builder.sequencer.strobe(code.latency))]
        return m
