"""A network on the one scale of a multiply-accumulate unit, which drops F bits from every sum.

Every weight gets F fraction bits. A sum then has the fraction bits of its operands, so words that are added
into one another share theirs. A word with fewer keeps zeros below them.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from scipy.cluster.hierarchy import DisjointSet

from ...design.network.formats import integer_sums
from ...design.network.words import Network, Product, Range, Word, signed_bits
from ..parallel.overflow import ranges_with_zero


@dataclass(frozen=True)
class Aligned:
    network: Network
    weight_bits: int
    """F."""
    fraction_bits: dict[str, int]
    """Of each word as it is stored."""

    def zeros(self, name: str) -> int:
        return self.fraction_bits[name] - self.network.named[name].format.fraction_bits

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """Of each word as it is stored, with the zero that a reset leaves."""
        return {
            name: (min(word.format.low, 0) << self.zeros(name), max(word.format.high, 0) << self.zeros(name))
            for name, word in self.network.named.items()
        }

    def weight(self, product: Product) -> int:
        """A constant weight as an integer; 0 for a word."""
        return 0 if isinstance(product.weight, str) else int(Fraction(product.weight) * 2**self.weight_bits)

    def weight_range(self, product: Product) -> Range:
        constant = self.weight(product)
        return self.ranges[product.weight] if isinstance(product.weight, str) else (constant, constant)

    def operand_range(self, word: Word, product: Product) -> Range:
        low = high = 0 if product.first else 1 << self.fraction_bits[word.name]
        for sign, tap in product.operands:
            least, most = self.ranges[tap.word]
            low, high = (low + least, high + most) if sign > 0 else (low - most, high - least)
        return low, high

    @cached_property
    def result_bits(self) -> int:
        """The width that holds every word, and every sum that may overflow its word."""
        sums, ranges = integer_sums(self.network), ranges_with_zero(self.network)
        return max(
            signed_bits(ranges[word.name], sums[word.name].bounds(ranges) if word.hold else (0, 0))
            + self.zeros(word.name)
            for word in self.network.words
        )


def align(network: Network) -> Aligned:
    sets = DisjointSet(network.named)
    for word in network.words:
        for tap in (tap for product in word.products for _, tap in product.operands):
            sets.merge(word.name, tap.word)
    bits: dict[str, int] = {}
    for names in sets.subsets():
        bits |= dict.fromkeys(names, max(0, *(network.named[name].format.fraction_bits for name in names)))
    weights = {product.weight for product in network.products}
    constants = (Fraction(each).denominator.bit_length() - 1 for each in weights if not isinstance(each, str))
    variables = {name for each in weights if isinstance(each, str) for name in sets.subset(each)}
    weight_bits = max([1, *constants, *(bits[name] for name in variables)])
    return Aligned(network, weight_bits, bits | dict.fromkeys(variables, weight_bits))
