"""The folded datapath: a few multipliers that run microcode, with the state in RAM.

                                                           inputs --.
ROM --> addresses --> RAMs a, b, c, w --> multiply-accumulate --> guard --> write register --> outputs
                            ^-------------------------------------------------------'
"""

from collections import defaultdict
from functools import reduce
from operator import or_

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed, unsigned
from amaranth.lib.memory import Memory

from ..datapath import Datapath
from ..memories import ram
from ..parallel.graph import low_bits, shape_of
from ..rom import Rom
from ..timeline import Timeline, count, register, select
from .guard import EARLY, Guard
from .instructions import encode, lay_out_banks, read_delay
from .loader import load_sources
from .mac import Mac
from .microcode import Microcode, gives_in_turn, ports_of
from .placement import FETCH
from .sequencer import Sequencer

BLOCK_RAM_BITS = 5
"""With this many address bits, a RAM in LUTs would be a fifth of the whole datapath."""


class _Builder:
    def __init__(self, m: Module, code: Microcode, datapath: Datapath) -> None:
        self.m, self.code = m, code
        self.sequencer = sequencer = Sequencer(m, datapath.start, code.period, code.overlap)
        self.banks = lay_out_banks(code)
        self.rams: list[tuple[str, Memory]] = []
        ports = {port.name: port for port in datapath.inputs}
        self.sources = list(load_sources(sequencer, code, ports, datapath.taken))
        columns = encode(code, self.banks)
        for index, (names, _) in enumerate(self.sources):
            rows = {code.written[name] - 1 - FETCH for name in names}
            columns[f"load{index}"] = [int(row in rows) for row in range(code.period)]
        m.submodules.microcode = rom = Rom(columns)
        m.d.comb += rom.address.eq(sequencer.address)
        self.fields: dict[str, Value] = defaultdict(lambda: Const(0))
        self.fields.update((name, rom.row[name]) for name, column in columns.items() if any(column))

        origin = Signal(max((bank.address_bits for bank in self.banks.values()), default=1), name="origin")
        self.origins = sequencer.follow(origin, origin - 1)
        self.origin = register(m, select(self.fields["reader"], self.origins), name="read_origin")
        # The RAMs keep their contents through a reset, so words older than it are read as zero.
        oldest = max(code.words.network.memory.values())
        missing = Signal(range(oldest + 2), name="missing_frames", init=oldest + 1)
        channel = Signal(range(max(2, code.channels)), name="channel")
        count(m, channel, sequencer.entering, code.channels)
        counts = sequencer.follow(missing, missing - (missing.any() & (channel == 0)))
        self.missing = register(m, select(self.fields["reader"], counts), name="read_missing_frames")
        self.writing = Signal(name="writing")
        m.d.sync += self.writing.eq(select(self.fields["writer"], list(sequencer.active)))

    def delayed(self, value: Value, clocks: int, name: str) -> Value:
        for stage in range(1, clocks + 1):
            value = register(self.m, value, name=f"{name}_stage{stage}")
        return value

    def read(self, kind: str, index: int) -> Value:
        """The word that an instruction asks for, or 0, a clock before the arithmetic takes it."""
        m, name = self.m, f"{kind}{index}"
        if f"{name}_recency" not in self.fields:
            return Const(0)
        bank, waits = self.banks[kind], read_delay(self.code, kind, index)
        block = bank.address_bits >= BLOCK_RAM_BITS
        m.submodules[f"{name}_ram"] = memory = ram(bank.width, 1 << bank.address_bits, block=block)
        self.rams.append((kind, memory))
        port = memory.read_port()
        address = (self.fields[f"{name}_offset"] + self.origin)[: bank.address_bits]
        m.d.comb += port.addr.eq(self.delayed(address, 1 + waits, f"{name}_address"))
        wanted = self.fields[f"{name}_recency"] > (0 if kind == "w" else self.missing)
        return Mux(self.delayed(wanted, 2 + waits, f"{name}_wanted"), port.data.as_signed(), 0)

    def compute(self) -> Value:
        m, fields = self.m, self.fields
        m.submodules.mac = mac = Mac(self.code.mac)
        for name, port in mac.operands.items():
            value = fields[name]
            if name[1:].isdigit():
                word = self.read(name[0], int(name[1:])) | fields[f"{name}_constant"]
                value = register(m, low_bits(word, len(port)), name=name)
            m.d.comb += port.eq(value)
        m.d.comb += [
            mac.carry_on.eq(fields["carry_on"]),
            mac.start.eq(self.read("c", 0).shift_left(1) | fields["half"]),
        ]
        return mac.total

    def guard(self, total: Value) -> tuple[Value, Value]:
        """The write register, and the overflow flag in the last stage."""
        m, code, sequencer, fields = self.m, self.code, self.sequencer, self.fields
        value, wanted, flag = total, fields["computed"], Const(0)
        for word in (each.word for each in code.placed if each.word.hold):
            zeros, written = code.words.zeros(word.name), code.written[word.name]
            m.submodules[f"{word.name}_guard"] = guard = Guard(word, len(total) - zeros, code.channels)
            m.d.comb += [
                guard.coming.eq(sequencer.strobe(written - 1 - EARLY)),
                guard.total.eq(total[zeros:]),
            ]
            turn = sequencer.strobe(written - 1)
            value = Mux(turn, total[: zeros + word.format.bits].as_signed(), value)
            wanted &= ~(turn & guard.held)
            flag |= sequencer.carry(guard.flag, written, code.latency)
        choices = [Mux(fields[f"load{index}"], source, 0) for index, (_, source) in enumerate(self.sources)]
        choices.append(Mux(wanted, value & ~Cat(fields["dropped"], 0).as_signed(), 0))
        return register(m, low_bits(reduce(or_, choices), len(total)).as_signed(), name="result"), flag

    def when_active(self, field: str) -> Signal:
        """The field a clock later, if the step is under way whose word is then in the write register."""
        strobe = Signal(name=field)
        self.m.d.sync += strobe.eq(self.fields[field] & self.writing)
        return strobe

    def write(self, result: Value) -> None:
        m = self.m
        origin = register(m, select(self.fields["writer"], self.origins), name="write_origin")
        for kind, bank in self.banks.items():
            address = (self.fields[f"{kind}_base"] + origin)[: bank.address_bits]
            address = register(m, address, name=f"{kind}_write_address")
            enable = self.when_active(f"{kind}_write")
            for port in (memory.write_port() for each, memory in self.rams if each == kind):
                m.d.comb += [port.addr.eq(address), port.data.eq(result), port.en.eq(enable)]


class Folded(Datapath):
    """Gives the network's outputs `code.latency` clocks after `start`. Starts are whole periods apart.

    If the network `gives_in_turn`, there is one output port, and `done` marks each word on it.
    """

    def __init__(self, code: Microcode) -> None:
        self.code, network = code, code.words.network
        outputs = [(name, shape_of(network.named[name].format.range)) for name in network.outputs]
        if gives_in_turn(network):
            outputs = [("output", signed(max(network.named[name].format.bits for name in network.outputs)))]
        inputs = {word.name: shape_of(word.format.range) for word in ports_of(network)}
        super().__init__(inputs, [*outputs, ("overflow", unsigned(1))])

    def elaborate(self, platform: object) -> Module:
        m, code, network = Module(), self.code, self.code.words.network
        builder = _Builder(m, code, self)
        result, flag = builder.guard(builder.compute())
        builder.write(result)
        m.d.comb += self.outputs[-1].eq(flag)
        if gives_in_turn(network):
            (zeros,) = set(map(code.words.zeros, network.outputs))
            done, word = builder.when_active("given"), result.shift_right(zeros)
            padding = code.latency - code.written[network.outputs[0]]
            m.d.comb += self.done.eq(Timeline(m, done, 1).strobe(padding))
            m.d.comb += self.outputs[0].eq(builder.delayed(word, padding, "output"))
            return m
        for name, port in zip(network.outputs, self.outputs, strict=False):
            word = Signal(port.shape(), name=name)
            m.d.comb += word.eq(result.shift_right(code.words.zeros(name)))
            m.d.comb += port.eq(builder.sequencer.carry(word, code.written[name], code.latency))
        m.d.comb += self.done.eq(builder.sequencer.strobe(code.latency))
        return m
