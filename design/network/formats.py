"""From a structure's words to integers: each word's format, and its sum as integer arithmetic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .sources import Line, Lookup
from .words import CODE, Format, Network, Product, Range, Tap, Word, product_range


class Term(NamedTuple):
    """factor * [the word `weight`] * [the word `tap`], in the words' integers. Either may be missing."""

    factor: int
    weight: str | None
    tap: Tap | None


class IntegerSum(NamedTuple):
    """A word is (sum(terms) + 2^shift / 2) >> shift."""

    terms: tuple[Term, ...]
    shift: int

    def rounded(self, total: int) -> int:
        return (total + (1 << self.shift >> 1)) >> self.shift

    def bounds(self, ranges: Mapping[str, Range]) -> Range:
        """The range of the rounded sum while its words stay within `ranges`."""
        low = high = 0
        for factor, weight, tap in self.terms:
            span = factor, factor
            for name in filter(None, (weight, tap and tap.word)):
                span = product_range(span, ranges[name])
            low, high = low + span[0], high + span[1]
        return self.rounded(low), self.rounded(high)


def _terms(products: Sequence[Product], fractions: Mapping[str, int]) -> list[tuple[Term, int]]:
    """Each term, and its fraction bits."""
    terms = []
    for product in products:
        if isinstance(weight := product.weight, str):
            factor = 1
            bits = fractions[weight]
        else:
            factor, denominator = float(weight).as_integer_ratio()
            weight = None
            bits = denominator.bit_length() - 1
        if not product.first:
            terms.append((Term(factor, weight, None), bits))
        terms += [(Term(s * factor, weight, tap), bits + fractions[tap.word]) for s, tap in product.operands]
    return terms


def integer_sum(word: Word, fractions: Mapping[str, int]) -> IntegerSum:
    """The word's sum, given each word's fraction bits. With a shift of 0 it is exact."""
    terms = _terms(word.products, fractions)
    common = max([fractions[word.name], *(bits for _, bits in terms)])
    aligned = tuple(term._replace(factor=term.factor << (common - bits)) for term, bits in terms)
    return IntegerSum(aligned, common - fractions[word.name])


def integer_sums(network: Network) -> dict[str, IntegerSum]:
    """Every sum of a sized network."""
    fractions = {word.name: word.format.fraction_bits for word in network.words}
    return {word.name: integer_sum(word, fractions) for word in network.words if word.products}


@dataclass(frozen=True, kw_only=True)
class Precision:
    """The formats of a network's inputs, and the most fraction bits that its other words keep."""

    sample: Format
    code: Format
    guard_bits: int
    """G, for signals."""
    weight_bits: int
    """F, for weights and constants."""

    @property
    def full_scale(self) -> float:
        """The size of the most negative sample, in LSBs of the input."""
        return -self.sample.low / 2**self.sample.fraction_bits

    def capacity(self, state_bits: int) -> float:
        """The largest value of a state word of this width, in LSBs of the input."""
        return (2 ** (state_bits - 1) - 1) / 2**self.guard_bits


def _with_rounded_constants(word: Word, bits: int) -> Word:
    def rounded(value: float) -> float:
        return math.ldexp(round(math.ldexp(value, bits)), -bits)

    if isinstance(word.source, Lookup):
        return replace(word, source=replace(word.source, values=tuple(map(rounded, word.source.values))))
    products = (
        p if isinstance(p.weight, str) else replace(p, weight=rounded(p.weight)) for p in word.products
    )
    return replace(word, products=tuple(products))


def _source_format(word: Word, formats: Mapping[str, Format]) -> Format:
    assert word.source
    if isinstance(word.source, Line):
        return formats[word.source.word]
    if isinstance(word.source, Lookup):
        bits = max(float(value).as_integer_ratio()[1] for value in word.source.values).bit_length() - 1
        return Format(bits, *(int(math.ldexp(pick(0, *word.source.values), bits)) for pick in (min, max)))
    half = 1 << word.source.bits >> 1
    return Format(formats[CODE].fraction_bits, -half, max(half - 1, 0))


def with_fractions(network: Network, precision: Precision) -> Network:
    """Rounds the constants, and gives each word its fraction bits: no more than its exact sum has."""
    words = [_with_rounded_constants(word, precision.weight_bits) for word in network.words]
    most = {"weight": precision.weight_bits, "output": 0}
    given = {"sample": precision.sample, "code": precision.code}
    looped = {name for loop in network.loops for name in loop}
    formats = {
        word.name: given.get(word.role) or Format(most.get(word.role, precision.guard_bits), 0, 0)
        for word in words
    }
    fractions = {name: each.fraction_bits for name, each in formats.items()}
    for word in words:
        if word.source:
            formats[word.name] = _source_format(word, formats)
            fractions[word.name] = formats[word.name].fraction_bits
        elif word.products and word.name not in looped and word.role != "state":
            exact = max(bits for _, bits in _terms(word.products, fractions))
            fractions[word.name] = min(fractions[word.name], exact)
            formats[word.name] = Format(fractions[word.name], 0, 0)
    return replace(network, words=tuple(replace(word, format=formats[word.name]) for word in words))


def with_ranges(
    network: Network, known: Mapping[str, Range], limits: Mapping[str, Range] | None = None
) -> Network:
    """Gives each sum its `known` range, or else all that its words can give within its proven `limits`.

    Each loop needs a known range.
    """
    sums = integer_sums(network)
    ranges = {word.name: word.format.range for word in network.words if word.name not in sums} | dict(known)
    for name in (name for name in sums if name not in ranges):
        low, high = sums[name].bounds(ranges)
        least, most = (limits or {}).get(name, (low, high))
        low, high = max(low, least), min(high, most)
        # A word that is read delayed is also 0, before the first sample.
        ranges[name] = (min(low, 0), max(high, 0)) if network.memory[name] else (low, high)

    def finished(word: Word) -> Word:
        # A constant may have been rounded to 0.
        products = tuple(each for each in word.products if each.weight != 0) or word.products[:1]
        return replace(word, products=products, format=Format(word.format.fraction_bits, *ranges[word.name]))

    return replace(network, words=tuple(map(finished, network.words)))
