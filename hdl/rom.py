"""A table of constants, in logic or in block RAM."""

from collections.abc import Mapping, Sequence

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from .parallel.graph import shape_of
from .timeline import register

BLOCK_ROM_DEPTH = 33
"""From here on a ROM takes several LUTs a bit, which synthesis underrates."""
ROM_LATENCY = 2


class Rom(wiring.Component):
    """A table with named columns. A bit that is constant, or equal to another, is not stored.

    Members
    -------
    address : In
        The row.
    row : Out
        A field for each column, `ROM_LATENCY` clocks later.
    """

    address: Signal
    row: data.View

    def __init__(self, columns: Mapping[str, Sequence[int]]) -> None:
        self.columns, self.depth = columns, max(map(len, columns.values()))
        self.shapes = {name: shape_of((min(column), max(column))) for name, column in columns.items()}
        super().__init__(
            {"address": In(range(max(2, self.depth))), "row": Out(data.StructLayout(self.shapes))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = [
            tuple(value >> bit & 1 for value in column)
            for name, column in self.columns.items()
            for bit in range(self.shapes[name].width)
        ]
        stored = [each for each in dict.fromkeys(bits) if len(set(each)) > 1]
        values: dict[tuple[int, ...], Value] = {each: Const(each[0], 1) for each in bits}
        if stored:
            rows = [sum(bit << place for place, bit in enumerate(row)) for row in zip(*stored, strict=True)]
            block = self.depth >= BLOCK_ROM_DEPTH
            attrs = {"rom_style": "block"} if block else {}
            m.submodules.rom = rom = Memory(shape=len(stored), depth=self.depth, init=rows, attrs=attrs)
            port = rom.read_port()
            # A block's output is slow and needs a register. Logic does without, and the address is narrower.
            m.d.comb += port.addr.eq(self.address if block else register(m, self.address, name="row_address"))
            word = register(m, port.data, name="row_bits") if block else port.data
            values |= {each: word[place] for place, each in enumerate(stored)}
        m.d.comb += self.row.eq(Cat(values[each] for each in bits))
        return m
