"""The folded datapath's RAM layout, and its microcode as the words of a ROM."""

from collections import defaultdict
from dataclasses import dataclass

from amaranth import Module, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory

from ...design.network.words import Product, Tap, signed_bits
from ..parallel.graph import shape_of
from ..timeline import register
from .microcode import FETCH, READ, Microcode

PORTS = ("a", "b", "w")
"""A multiplier reads the two words that it adds, and a weight, from a RAM each."""
BLOCK_ROM_DEPTH = 33
"""From here on a ROM takes several LUTs a bit, which synthesis underrates."""


@dataclass(frozen=True)
class Bank:
    """A ring: a word's value of `age` samples before sample k is at base + age - k, so nothing moves."""

    bases: dict[str, int]
    address_bits: int
    width: int


def _taps(product: Product) -> dict[str, Tap]:
    weight = Tap(product.weight) if isinstance(product.weight, str) else None
    taps = zip(PORTS, (product.first, product.second, weight), strict=True)
    return {port: tap for port, tap in taps if tap}


def lay_out_banks(code: Microcode) -> dict[str, Bank]:
    oldest: dict[str, dict[str, int]] = defaultdict(dict)
    for product in code.words.network.products:
        for port, tap in _taps(product).items():
            oldest[port][tap.word] = max(oldest[port].get(tap.word, 0), tap.delay * code.channels)
    banks = {}
    for port, ages in oldest.items():
        bases, size = {}, 0
        for word, age in ages.items():
            bases[word] = size
            size += age + code.overlap + 1
        banks[port] = Bank(bases, (size - 1).bit_length(), signed_bits(*map(code.words.range, ages)))
    return banks


def encode(code: Microcode, banks: dict[str, Bank]) -> dict[str, list[int]]:
    """Each field's value in each clock of the period. A field is in the row of the clock that uses it."""
    words = code.words
    fields: dict[str, list[int]] = defaultdict(lambda: [0] * code.period)

    def put(time: int, **values: int) -> None:
        for name, value in values.items():
            fields[name][(time - FETCH) % code.period] = value

    for step in code.steps:
        name, zeros = step.word.name, words.zeros(step.word.name)
        put(step.time + READ + code.mac.products.latency, first=1, half=1 << zeros)
        for time, row in enumerate(step.rows, step.time):
            put(time, reader=(time - FETCH) // code.period)
            for index, product in enumerate(row):
                put(time + READ - 1, **{f"weight{index}": words.weight(product)})
                put(time + READ, **{f"subtract{index}": int(product.subtract)})
                if not step.word.products:
                    put(time + READ - 1, **{f"load_{name}": 1})
                    continue
                put(
                    time + READ - 1,
                    **{f"unit{index}": int(product.first is None) << words.fraction_bits[name]},
                )
                for port, tap in _taps(product).items():
                    age = tap.delay * code.channels
                    address = banks[port].bases[tap.word] + age
                    put(
                        time,
                        **{f"{port}{index}_used": 1, f"{port}{index}_age": age, f"{port}{index}": address},
                    )
        time = step.last + code.write_back - 1
        put(time, writer=(time - FETCH) // code.period)
        if any(name in bank.bases for bank in banks.values()):
            put(time, dropped=(1 << zeros) - 1)
        for port, bank in banks.items():
            if name in bank.bases:
                put(time, **{f"{port}_write": 1, f"{port}_base": bank.bases[name]})
    return fields


def build_rom(m: Module, fields: dict[str, list[int]], address: Value) -> dict[str, Value]:
    """The fields that are ever other than 0, two clocks after the address."""
    fields = {name: column for name, column in fields.items() if any(column)}
    layout = data.StructLayout(
        {name: shape_of((min(column), max(column))) for name, column in fields.items()}
    )
    rows = [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
    style = {"rom_style": "block"} if len(rows) >= BLOCK_ROM_DEPTH else {}
    m.submodules.microcode = rom = Memory(shape=layout, depth=len(rows), init=rows, attrs=style)
    port = rom.read_port()
    m.d.comb += port.addr.eq(address)
    instruction = layout(register(m, Value.cast(port.data), name="instruction"))
    return {name: instruction[name] for name in fields}
