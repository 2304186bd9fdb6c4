"""The folded datapath's RAM layout, and its microcode as the columns of a ROM."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...design.network.words import Tap, signed_bits
from .microcode import READ, Microcode, gives_in_turn
from .placement import FETCH


class Read(NamedTuple):
    """Each multiplier has a RAM of the banks a, b and w, for w * (a +- b). Bank c starts a sum."""

    time: int
    bank: str
    multiplier: int
    tap: Tap


@dataclass(frozen=True)
class Bank:
    """A ring: a word's value of `age` steps before step k is at base + age - k, so nothing moves."""

    bases: dict[str, int]
    address_bits: int
    width: int


def reads(code: Microcode) -> Iterator[Read]:
    for each in code.placed:
        yield from [Read(each.time, "c", 0, each.addend)] if each.addend else []
        for time, row in enumerate(each.rows, each.time):
            for index, product in enumerate(slot.product for slot in row):
                weight = Tap(product.weight) if isinstance(product.weight, str) else None
                taps = {"a": product.first, "b": product.second, "w": weight}
                yield from (Read(time, bank, index, tap) for bank, tap in taps.items() if tap)


def read_delay(code: Microcode, bank: str, multiplier: int) -> int:
    """Clocks for which an address waits, so that the word comes just when the arithmetic takes it."""
    return code.mac.products.latency if bank == "c" else code.mac.stages[f"{bank}{multiplier}"]


def lay_out_banks(code: Microcode) -> dict[str, Bank]:
    """Each place passes to the next word in the ring, as soon as a word's last read is over."""
    uses: dict[str, dict[str, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for time, bank, multiplier, tap in reads(code):
        uses[bank][tap.word].append(
            (tap.delay * code.channels, time + 1 + read_delay(code, bank, multiplier))
        )
    banks = {}
    for bank, words in uses.items():
        names, bases, size = sorted(words, key=lambda name: code.written[name]), {}, 0
        for name, following in zip(names, names[1:] + names[:1], strict=True):
            bases[name], written = size, code.written[following]
            size += max(age + max(0, (time - written) // code.period + 1) for age, time in words[name])
        width = signed_bits(*(code.words.ranges[name] for name in names))
        banks[bank] = Bank(bases, max(1, (size - 1).bit_length()), width)
    return banks


def encode(code: Microcode, banks: dict[str, Bank]) -> dict[str, list[int]]:
    """Each field's value in each clock of the period. A field is in the row of the clock that uses it.

    `reader` and `writer` say, a clock ahead, in which of its periods the step is. `NAME_recency` is 0 for no
    read, and otherwise counts up from 1 for the longest delay.
    """
    words, network, stages = code.words, code.words.network, code.mac.stages
    fields: dict[str, list[int]] = defaultdict(lambda: [0] * code.period)

    def put(time: int, values: dict[str, int]) -> None:
        for name, value in values.items():
            fields[name][(time - FETCH) % code.period] = value

    oldest = max(network.memory.values())
    for time, bank, index, tap in reads(code):
        address = (banks[bank].bases[tap.word] + tap.delay * code.channels) % 2 ** banks[bank].address_bits
        recency = 1 if bank == "w" else oldest + 1 - tap.delay
        put(time, {f"{bank}{index}_offset": address, f"{bank}{index}_recency": recency})
        put(time - 1, {"reader": (time - FETCH) // code.period})
    for each in code.placed:
        name, starting = each.word.name, READ + code.mac.products.latency - 1
        put(each.time + starting, {"half": 1 << words.zeros(name)})
        for time, row in enumerate(each.rows, each.time):
            put(time + starting, {"carry_on": time > each.time})
            for index, slot in enumerate(row):
                is_word = isinstance(slot.product.weight, str)
                controls = {
                    f"subtract{index}": slot.product.subtract and slot.product.second is not None,
                    "operand_place": slot.operand.place,
                    "operand_top": slot.operand.is_top,
                    "weight_place": slot.weight.place if is_word else 0,
                    "weight_top": slot.weight.is_top or not is_word,
                    "product_place": slot.operand.place + slot.weight.place,
                }
                for field in controls.keys() & stages.keys():
                    put(time + READ + stages[field], {field: controls[field]})
                one = 0 if slot.product.first else 1 << words.fraction_bits[name]
                for field, value in (f"a{index}", one), (f"w{index}", slot.constant):
                    put(time + READ - 1 + stages[field], {f"{field}_constant": value})
        put(code.written[name] - 1, {"computed": 1})
    for name, time in code.written.items():
        put(time - 2, {"writer": (time - 1 - FETCH) // code.period})
        put(time - 1, {"given": gives_in_turn(network) and name in network.outputs})
        for bank in (bank for bank in banks if name in banks[bank].bases):
            put(time - 1, {f"{bank}_write": 1, f"{bank}_base": banks[bank].bases[name]})
            put(time - 1, {"dropped": (1 << words.zeros(name)) - 1 if network.named[name].products else 0})
    return {name: list(map(int, fields[name])) for name in sorted(fields)}
