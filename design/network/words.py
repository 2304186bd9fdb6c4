"""A network: a frozen graph of named words, each a rounded sum of products of delayed words.

    y = Word("y", "state", (Product(1.0, Tap("x", 1)), Product(0.25, Tap("x"), Tap("y", 1))))

is y[k] = round(x[k-1] + 0.25 (x[k] - y[k-1])). Sums and products are exact. The one rounding, to nearest with
ties upwards, is to the word's own format. Everything before the first sample is zero.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .sources import Line, Source

Range = tuple[int, int]
Role = Literal["sample", "code", "weight", "signal", "state", "output"]
"""A "sample" is an input, and the "code" is the clamped tuning. A "weight" follows from the code alone. A
"signal" is linear in the samples. A "state" is a signal that is sized by its gain, and every loop has one. An
"output" is a signal that is rounded to whole LSBs of the input."""

CODE = "mu"
"""The name of the word that holds the tuning."""


@dataclass(frozen=True)
class Format:
    """A word is an integer from `low` to `high`, and stands for that integer over 2^fraction_bits."""

    fraction_bits: int
    low: int
    high: int

    @property
    def range(self) -> Range:
        return self.low, self.high

    @property
    def bits(self) -> int:
        return signed_bits(self.range)


@dataclass(frozen=True)
class Tap:
    """A word's value `delay` steps ago."""

    word: str
    delay: int = 0

    def older(self, steps: int) -> "Tap":
        return Tap(self.word, self.delay + steps)


@dataclass(frozen=True)
class Product:
    """weight * (first - second), or with `second` added. A missing `first` is 1, and a missing `second` 0."""

    weight: float | str
    """A dyadic constant, or the name of a word that follows from the tuning."""
    first: Tap | None
    second: Tap | None = None
    subtract: bool = True

    @property
    def operands(self) -> Iterator[tuple[int, Tap]]:
        """The taps that the weight multiplies, each with its sign."""
        signs = 1, -1 if self.subtract else 1
        return ((sign, tap) for sign, tap in zip(signs, (self.first, self.second), strict=True) if tap)

    @property
    def taps(self) -> Iterator[Tap]:
        yield from (tap for _, tap in self.operands)
        if isinstance(self.weight, str):
            yield Tap(self.weight)


@dataclass(frozen=True)
class Word:
    """One value a step. Without products it is an input, or comes from its `source`."""

    name: str
    role: Role
    products: tuple[Product, ...] = ()
    hold: int = 0
    """If not 0, the sum may leave the format, whose range is then that of a signed word. It wraps, the word
    is zero for this many more steps, and the outputs of all those steps are flagged."""
    format: Format = Format(0, 0, 0)
    """Set by sizing."""
    source: Source | None = None

    @property
    def taps(self) -> Iterator[Tap]:
        yield from (tap for product in self.products for tap in product.taps)
        if self.source:
            yield Tap(CODE)
        if isinstance(self.source, Line):
            yield Tap(self.source.word)

    def rewired(self, moved: Callable[[Tap], Tap]) -> "Word":
        """The word whose products read `moved(tap)` in place of each tap, and likewise of each weight."""

        def product(each: Product) -> Product:
            weight = moved(Tap(each.weight)).word if isinstance(each.weight, str) else each.weight
            first, second = (tap and moved(tap) for tap in (each.first, each.second))
            return Product(weight, first, second, each.subtract)

        return replace(self, products=tuple(map(product, self.products)))


@dataclass(frozen=True)
class Network:
    """Each step takes `takes` samples of one channel, and gives `gives`."""

    words: tuple[Word, ...]
    """Each after those whose present value it needs. The samples come earliest first, and lane by lane."""
    outputs: tuple[str, ...]
    """In the same order as the samples. They saturate to the core's `output_bits` only after the network."""
    takes: int = 1
    gives: int = 1
    lead: int = 0
    """The zeros that come before the first sample. With `takes` - 1, a decimator's steps end on sample 0,
    `takes`, 2 `takes` and so on."""
    weights_are_filter: bool = False
    """The exact filter has the weight words as they are rounded. Otherwise their rounding is an error."""

    @cached_property
    def named(self) -> Mapping[str, Word]:
        return {word.name: word for word in self.words}

    @property
    def samples(self) -> tuple[Word, ...]:
        return tuple(word for word in self.words if word.role == "sample")

    @property
    def signals(self) -> tuple[Word, ...]:
        """The words that are linear in the samples."""
        return tuple(word for word in self.words if word.role not in ("code", "weight"))

    @property
    def states(self) -> tuple[Word, ...]:
        return tuple(word for word in self.words if word.role == "state")

    @property
    def products(self) -> list[Product]:
        return [product for word in self.words for product in word.products]

    @cached_property
    def memory(self) -> Mapping[str, int]:
        """For each word, the longest delay at which it is read."""
        longest = dict.fromkeys(self.named, 0)
        for tap in (tap for word in self.words for tap in word.taps):
            longest[tap.word] = max(longest[tap.word], tap.delay)
        return longest

    @cached_property
    def loops(self) -> tuple[tuple[str, ...], ...]:
        """The groups of words that feed back into one another: the strongly connected components."""
        index = {name: number for number, name in enumerate(self.named)}
        edges = np.array([(index[tap.word], index[word.name]) for word in self.words for tap in word.taps])
        graph = coo_array((np.ones(len(edges)), edges.reshape(-1, 2).T), shape=(len(index),) * 2)
        labels = connected_components(graph, connection="strong")[1]
        groups: dict[int, list[str]] = {labels[a]: [] for a, b in edges if labels[a] == labels[b]}
        for name, label in zip(self.named, labels, strict=True):
            groups.get(label, []).append(name)
        return tuple(map(tuple, groups.values()))

    @property
    def longest_line(self) -> int:
        """The longest delay that a sized network's tuning can set."""
        lines = [word.source for word in self.words if isinstance(word.source, Line)]
        return max((line.delay(self.named[CODE].format.high) for line in lines), default=0)

    def rewired(self, moved: Callable[[Tap], Tap]) -> "Network":
        """With `Word.rewired` applied to every word."""
        return replace(self, words=tuple(word.rewired(moved) for word in self.words))

    def delayed(self, count: int) -> "Network":
        """The network that reads its input `count` sample words later. A step may take several of them."""
        samples = [word.name for word in self.samples]

        def moved(tap: Tap) -> Tap:
            if tap.word not in samples:
                return tap
            steps, place = divmod(samples.index(tap.word) - count, len(samples))
            return Tap(samples[place], tap.delay - steps)

        return self.rewired(moved)

    def pruned(self) -> "Network":
        """Without the words that no output depends on. The inputs stay."""
        needed = set(self.outputs)
        waiting = list(self.outputs)
        while waiting:
            new = {tap.word for tap in self.named[waiting.pop()].taps} - needed
            needed |= new
            waiting += new
        kept = (word for word in self.words if word.name in needed or word.role in ("sample", "code"))
        return replace(self, words=tuple(kept))


class Words:
    """Collects the words of a network while a structure writes them."""

    def __init__(self) -> None:
        self.named: dict[str, Word] = {}
        self.weights_are_filter = False

    def add(
        self,
        name: str,
        role: Role,
        products: Iterable[Product] = (),
        *,
        hold: int = 0,
        source: Source | None = None,
    ) -> Tap:
        """Adds a word without its products of weight 0, and returns its present value."""
        assert name not in self.named, f"two words are called {name}"
        kept = tuple(each for each in products if each.weight != 0)
        self.named[name] = Word(name, role, kept, hold, source=source)
        return Tap(name)

    def power(self, p: int) -> str:
        """The name of the word m_p, which stands for mu^p."""
        name = CODE if p == 1 else f"m{p}"
        if name not in self.named:
            self.add(name, "weight", [Product(CODE, Tap(self.power(p - 1)))])
        return name

    def network(self, outputs: Iterable[Tap], *, takes: int = 1, gives: int = 1, lead: int = 0) -> Network:
        names = tuple(tap.word for tap in outputs)
        return Network(
            tuple(self.named.values()), names, takes, gives, lead, self.weights_are_filter
        ).pruned()


def signed_range(bits: int) -> Range:
    return -(1 << (bits - 1)), (1 << (bits - 1)) - 1


def signed_bits(*ranges: Range) -> int:
    """The width of a signed word that holds all the ranges."""
    return 1 + max((~end if end < 0 else end).bit_length() for each in ranges for end in each)


def product_range(a: Range, b: Range) -> Range:
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)
