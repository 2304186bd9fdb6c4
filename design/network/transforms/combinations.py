"""Sums of taps with constant weights, in rational arithmetic, so that rewriting them changes no response."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ..words import Network, Product, Tap, Word

Combination = dict[Tap, Fraction]
"""The sum of weight * tap."""


def total(terms: Iterable[tuple[Tap, Fraction]]) -> Combination:
    sums: Combination = defaultdict(Fraction)
    for tap, weight in terms:
        sums[tap] += weight
    return {tap: weight for tap, weight in sums.items() if weight}


def combination_of(word: Word) -> Combination:
    """The sum of a word whose weights are all constants."""
    return total((tap, sign * Fraction(each.weight)) for each in word.products for sign, tap in each.operands)


def substituted(combination: Combination, rows: Mapping[str, Combination]) -> Combination:
    """With each word, at any delay, replaced by its row."""
    return total(
        (inner.older(tap.delay), weight * factor)
        for tap, weight in combination.items()
        for inner, factor in rows[tap.word].items()
    )


def solved(loop: Sequence[Word]) -> dict[str, Combination]:
    """Each word of a loop, from the loop's past and from the words outside it alone."""
    rows: dict[str, Combination] = {}
    for word in loop:
        rows[word.name] = total(
            (inner, weight * factor)
            for tap, weight in combination_of(word).items()
            for inner, factor in (rows[tap.word] if not tap.delay and tap.word in rows else {tap: 1}).items()
        )
    return rows


def floats(value: Fraction) -> list[float]:
    """One double, or two whose sum has 106 bits of the value. Sizing rounds it to far fewer."""
    leading = float(value)
    return [part for part in (leading, float(value - Fraction(leading))) if part]


def products_of(combination: Combination) -> tuple[Product, ...]:
    return tuple(Product(part, tap) for tap, weight in combination.items() for part in floats(weight))


def with_words(network: Network, replacements: Mapping[str, Sequence[Word]]) -> Network:
    """The network with these words in the place of each one that is named."""
    named = {each.name: each for word in network.words for each in replacements.get(word.name, [word])}
    placed: dict[str, Word] = {}

    def place(name: str) -> None:
        """After the words whose present value it needs, which a replacement may have moved."""
        if name not in placed:
            for tap in named[name].taps:
                if not tap.delay:
                    place(tap.word)
            placed[name] = named[name]

    for name in named:
        place(name)
    return replace(network, words=tuple(placed.values())).pruned()
