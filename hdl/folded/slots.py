"""A word's sum as slots, each of which takes one multiplier for one clock."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product as combinations

from ...design.network.words import Product, Tap, Word, signed_bits
from .alignment import Aligned


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What a multiply-accumulate unit has. With less it is smaller, and needs more clocks."""

    multipliers: int
    addend: bool
    """A sum may start from a word, which then needs no slot."""
    both_signs: bool
    """The adder before a multiplier can add and subtract. Otherwise the rarer kind takes two slots."""
    operand_digit: int
    weight_digit: int
    """If not 0, that side is multiplied in digits of this many bits, one a slot."""


@dataclass(frozen=True)
class Digit:
    """The bits of a value from `place` digits up. The top one takes the sign bit too."""

    place: int = 0
    is_top: bool = True


@dataclass(frozen=True)
class Slot:
    product: Product
    constant: int
    """The weight or its digit, unless the weight is a word."""
    operand: Digit
    weight: Digit


@dataclass(frozen=True)
class Sum:
    word: Word
    addend: Tap | None
    slots: list[Slot]


def _digits(bits: int, size: int) -> list[Digit]:
    count = max(1, -(-(bits - 1) // size)) if size else 1
    return [Digit(place, place == count - 1) for place in range(count)]


def _slots(words: Aligned, word: Word, product: Product, equipment: Equipment) -> Iterator[Slot]:
    size, constant = equipment.weight_digit, words.weight(product)
    is_word = isinstance(product.weight, str)
    operand_bits = signed_bits(words.operand_range(word, product))
    for weight in _digits(signed_bits(words.weight_range(product)), size):
        part = constant >> size * weight.place
        part = part if weight.is_top else part % 2**size
        if part or is_word:
            yield from (
                Slot(product, part, each, weight) for each in _digits(operand_bits, equipment.operand_digit)
            )


def _is_addend(words: Aligned, word: Word, product: Product) -> bool:
    """It must leave the bit free in which the word's rounding adds its half."""
    first = product.first
    return (
        product.weight == 1
        and not product.second
        and bool(first and words.zeros(first.word) >= words.zeros(word.name))
    )


def sums_of(words: Aligned, equipment: Equipment) -> list[Sum]:
    signs = Counter(product.subtract for product in words.network.products if product.second)
    usual = signs[True] >= signs[False]
    sums = []
    for word in (word for word in words.network.words if word.products):
        products: list[Product] = []
        for each in word.products:
            if (
                each.second
                and each.subtract != usual
                and not equipment.both_signs
                and not isinstance(each.weight, str)
            ):
                second = Product(-each.weight if each.subtract else each.weight, each.second)
                products += [replace(each, second=None), second]
            else:
                products.append(each)
        addend = next((each for each in products if equipment.addend and _is_addend(words, word, each)), None)
        if addend:
            products.remove(addend)
        slots = [slot for each in products for slot in _slots(words, word, each, equipment)]
        sums.append(Sum(word, addend and addend.first, slots))
    return sums


def equipments(words: Aligned, multipliers: int, dsp_bits: int) -> Iterator[Equipment]:
    """The choices that make a difference to this network."""
    network = words.network
    pairs = [(word, product) for word in network.words for product in word.products]
    widths = (
        signed_bits((0, 0), *(words.operand_range(*pair) for pair in pairs)),
        signed_bits((0, 0), *map(words.weight_range, network.products)),
    )
    addends = sorted({False} | {_is_addend(words, *pair) for pair in pairs})
    signs = (False, True)[: max(1, len({each.subtract for each in network.products if each.second}))]
    digits = ((0, dsp_bits - 1) if bits > dsp_bits and multipliers == 1 else (0,) for bits in widths)
    for addend, both, operand, weight in combinations(addends, signs, *digits):
        yield Equipment(
            multipliers=multipliers,
            addend=bool(addend),
            both_signs=bool(both),
            operand_digit=operand,
            weight_digit=weight,
        )
