"""What a core computes for each sample, as rounded sums of products. Both datapaths are made from this."""

from collections.abc import Iterator
from dataclasses import dataclass, field

Range = tuple[int, int]


@dataclass(eq=False)
class Word:
    """An integer with one value a sample: an input, or round(sum of `products`, F)."""

    name: str
    range: Range
    products: list["Product"] = field(default_factory=list)
    zeros: int = 0
    """An input is this many bits to the left of the value at its port."""
    hold: int = 0
    """If not 0, the sum may leave `range`. It then wraps, and the word is zero for this many samples."""


@dataclass(frozen=True)
class Tap:
    word: Word
    delay: int = 0
    """In samples of one channel."""


@dataclass(frozen=True)
class Product:
    """weight * (first - second), or with `second` added. A missing `first` is 2^F."""

    weight: int | Word
    first: Tap | None
    second: Tap | None = None
    subtract: bool = True

    @property
    def taps(self) -> Iterator[Tap]:
        yield from (tap for tap in (self.first, self.second) if tap)
        if isinstance(self.weight, Word):
            yield Tap(self.weight)

    @property
    def weight_range(self) -> Range:
        return self.weight.range if isinstance(self.weight, Word) else (self.weight, self.weight)

    def operand_range(self, fraction_bits: int) -> Range:
        low, high = self.first.word.range if self.first else (1 << fraction_bits,) * 2
        least, most = self.second.word.range if self.second else (0, 0)
        return (low - most, high - least) if self.subtract else (low + least, high + most)


@dataclass(frozen=True)
class Program:
    inputs: tuple[Word, ...]
    words: tuple[Word, ...]
    """Each after those whose present value it needs."""
    outputs: tuple[Word, ...]
    fraction_bits: int
    channels: int

    @property
    def products(self) -> list[Product]:
        return [product for word in self.words for product in word.products]


def product_range(a: Range, b: Range) -> Range:
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)


def sum_range(products: list[Product], fraction_bits: int) -> Range:
    """The range of the rounded sum, whatever values its words take."""
    ranges = [product_range(each.weight_range, each.operand_range(fraction_bits)) for each in products]
    half = 1 << (fraction_bits - 1)
    low, high = ((sum(each[end] for each in ranges) + half) >> fraction_bits for end in (0, 1))
    return low, high


def signed_range(bits: int) -> Range:
    return -(1 << (bits - 1)), (1 << (bits - 1)) - 1


def signed_bits(*ranges: Range) -> int:
    """The width of a signed word that holds all the ranges."""
    return 1 + max((~end if end < 0 else end).bit_length() for each in ranges for end in each)
