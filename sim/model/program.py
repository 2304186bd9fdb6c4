"""A network as the flat tables that `run_steps` reads."""

import math
from collections.abc import Mapping
from graphlib import TopologicalSorter
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...design.network.formats import IntegerSum, Term
from ...design.network.words import Network, Tap

Array = NDArray[Any]
ONE = ""
"""The name of a row that holds 1."""
BUNDLE = 4
"""How many neighbouring words of a loop `run_steps` can give their common taps in one pass."""


class Program(NamedTuple):
    """Words are numbered in the order in which they are computed. A place is an index into the values."""

    groups: Array
    """The first word of each loop, and of each word that is in none."""
    rows: Array
    """For each word, the place of its value in a block's first step."""
    firsts: Array
    """For each word, the bounds of four runs of terms: constant and tuned ones from outside its group, then
    constant and tuned ones from inside."""
    shifts: Array
    holds: Array
    halves: Array
    lows: Array
    highs: Array
    factors: Array
    weights: Array
    """For each term, the place of its weight."""
    taps: Array
    bundles: Array
    """For each word, where the rows of the bundle that it begins start in the next two tables."""
    bundle_taps: Array
    bundle_factors: Array
    """A column for each word of the bundle."""


def float_sums(network: Network) -> dict[str, IntegerSum]:
    """Each signal's sum of real values, with no rounding."""
    sums = {}
    for word in network.words:
        terms = [
            Term(sign, each.weight, tap)
            if isinstance(each.weight, str)
            else Term(sign * each.weight, None, tap)  # pyright: ignore[reportArgumentType]
            for each in word.products
            for sign, tap in each.operands
        ]
        if terms and word.role != "weight":
            sums[word.name] = IntegerSum(tuple(terms), 0)
    return sums


def sum_bits(network: Network, sums: Mapping[str, IntegerSum]) -> float:
    """The signed width that holds any part of any sum; infinite if a word or a factor exceeds 64 bits.

    It rests only on each word's staying within its format, which the loop checks at every step.
    """
    sizes = {None: 1} | {word.name: max(-word.format.low, word.format.high, 1) for word in network.words}
    widest, narrow = 0, list(sizes.values())
    for terms, shift in sums.values():
        factors = [abs(factor) * sizes[weight] for factor, weight, _ in terms]
        total = sum(
            size * sizes[term.tap and term.tap.word] for size, term in zip(factors, terms, strict=True)
        )
        widest = max(widest, total + (1 << shift))
        narrow += [*factors, total >> shift, 1 << shift >> 1]
    # Wrapping a word takes two bits more than the word.
    return widest.bit_length() + 1 if max(narrow).bit_length() <= 61 else math.inf


def groups_of(network: Network, sums: Mapping[str, IntegerSum]) -> list[tuple[str, ...]]:
    """The loops and the single words, each after all that it reads."""
    group = {name: (name,) for name in sums} | {name: loop for loop in network.loops for name in loop}
    order: TopologicalSorter[tuple[str, ...]] = TopologicalSorter()
    for name in sums:
        read = (group[tap.word] for tap in network.named[name].taps if tap.word in sums)
        order.add(group[name], *(each for each in read if each != group[name]))
    return list(order.static_order())


def _bundle(feedback: list[list[Term]]) -> dict[Tap, list[Any]]:
    """Takes the delayed taps out of these words' constant terms, if each serves two words on average."""
    shared: dict[Tap, list[Any]] = {}
    for column, terms in enumerate(feedback):
        for factor, _, tap in terms:
            if tap and tap.delay:
                shared.setdefault(tap, [0] * BUNDLE)[column] += factor
    if sum(map(bool, chain(*shared.values()))) < 2 * len(shared):
        return {}
    for terms in feedback:
        terms[:] = [term for term in terms if term.tap not in shared]
    return shared


def program_of(
    network: Network, sums: Mapping[str, IntegerSum], places: Mapping[str, int], dtype: Any, *, wide: bool
) -> Program:
    """With `wide`, a word's row is too narrow for a part of its sum, so no term goes ahead."""
    groups = groups_of(network, sums)
    words = [network.named[name] for group in groups for name in group]
    parts: list[list[Term]] = []
    bundles: list[dict[Tap, list[Any]]] = []
    for group in groups:
        for name in group:
            parts += [[], [], [], []]
            for term in sums[name].terms:
                ahead = not (wide or (term.tap and term.tap.word in group) or term.weight in group)
                parts[(-4 if ahead else -2) + bool(term.weight)].append(term)
        feedback = parts[2 - 4 * len(group) :: 4]
        for index in range(len(group)):
            bundles.append({} if wide or index % BUNDLE else _bundle(feedback[index : index + BUNDLE]))
    terms = [term._replace(tap=term.tap or Tap(ONE)) for part in parts for term in part]
    starts = [0, *accumulate(map(len, parts))]
    exact = dtype is not np.float64
    return Program(
        groups=np.array([0, *accumulate(map(len, groups))], np.uint32),
        rows=np.array([places[word.name] for word in words], np.uint32),
        firsts=np.array([starts[i : i + 5] for i in range(0, len(parts), 4)], np.uint32),
        shifts=np.array([sums[word.name].shift for word in words], object if dtype is object else np.int64),
        holds=np.array([word.hold for word in words]),
        halves=np.array([1 << sums[word.name].shift >> 1 for word in words], dtype),
        lows=np.array([word.format.low if exact else -math.inf for word in words], dtype),
        highs=np.array([word.format.high if exact else math.inf for word in words], dtype),
        factors=np.array([term.factor for term in terms], dtype),
        weights=np.array([places[term.weight or ONE] for term in terms], np.uint32),
        taps=np.array([places[term.tap.word] - term.tap.delay for term in terms if term.tap], np.uint32),
        bundles=np.array([0, *accumulate(map(len, bundles))], np.uint32),
        bundle_taps=np.array([places[tap.word] - tap.delay for each in bundles for tap in each], np.uint32),
        bundle_factors=np.array([row for each in bundles for row in each.values()], dtype).reshape(
            -1, BUNDLE
        ),
    )
