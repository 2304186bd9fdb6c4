"""Clustered look-ahead: the recursion of one state word, substituted into its own newest taps.

    y[k] = r[k] + sum_n p_n y[k-n]                      n = 1..L, and r has the inputs and every older tap
    y[k] = sum_j q_j r[k-j] + sum_m b_m y[k-m]          m >= M

With s_m = sum_j q_j[k] p_(m-j)[k-j] over j < m: q_0 = 1, q_m = s_m for m < M, and b_m = s_m - q_m. Each p is
read with the delay of its own sample, so both lines give the same y however the tuning moves. The roots of
Q = sum_j q_j z^-j are added as poles, and as zeros. q_M is free, and can bring them inside the unit circle:
see Lim and Liu, "Pipelined Recursive Filter with Minimum Order Augmentation".
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..words import Network, Product, Tap, Word
from .combinations import floats

Weight = dict[tuple[str, ...], Fraction]
"""A sum of products of weight words, each with a constant factor."""
Coefficient = Fraction | str
"""A constant, or the name of a weight word."""
EXTRA_TAPS = 2
"""L is M plus this."""
FEWEST_TUNED_TAPS = 5
"""The least L in a tuned loop. An older tap passes two products on its way round it, and needs that time."""


@dataclass(frozen=True)
class Clustered:
    replacements: dict[str, list[Word]]
    """The words to put in the place of each of the loop's."""
    q: list[Coefficient]


def added_factor(state: Word) -> list[list[float | str]]:
    """For each q_j of a state word, the weights whose sum it is. Without this look-ahead, Q is 1."""
    rest = [
        (tap.delay, each.weight) for each in state.products if (tap := each.first) and _is_rest(tap, state)
    ]
    if not rest:
        return [[1.0]]
    return [[weight for delay, weight in rest if delay == j] for j in range(max(d for d, _ in rest) + 1)]


def _is_rest(tap: Tap, state: Word) -> bool:
    return tap.word == f"{state.name}_rest"


def _tap_weight(words: Sequence[Word], tap: Tap) -> Weight:
    """What the last word takes of `tap`, directly and through the others."""
    through: dict[Tap, Weight] = {tap: {(): Fraction(1)}}
    for word in words:
        through[Tap(word.name)] = weight = defaultdict(Fraction)
        for product in word.products:
            for sign, operand in product.operands:
                for names, factor in through.get(operand, {}).items():
                    if isinstance(product.weight, str):
                        weight[*names, product.weight] += sign * factor
                    else:
                        weight[names] += sign * factor * Fraction(product.weight)
    return through[Tap(words[-1].name)]


def _without(word: Word, taps: Sequence[Tap]) -> Word:
    def kept(product: Product) -> Iterator[Product]:
        if product.first not in taps:
            yield replace(product, second=None) if product.second in taps else product
        elif product.second and product.second not in taps:
            yield Product(-float(product.weight) if product.subtract else product.weight, product.second)

    return replace(word, products=tuple(each for product in word.products for each in kept(product)))


def _times(coefficient: Coefficient, tap: Tap | None) -> list[Product]:
    if isinstance(coefficient, str):
        return [Product(coefficient, tap) if tap else Product(1.0, Tap(coefficient))]
    return [Product(part, tap) for part in floats(coefficient)]


class _Weights:
    """Collects the weight words of one state word."""

    def __init__(self, state: str) -> None:
        self.state = state
        self.words: dict[str, Word] = {}

    def add(self, suffix: str, constant: Fraction, tuned: Sequence[Product]) -> Coefficient:
        if not tuned:
            return constant
        name = f"{self.state}_{suffix}"
        self.words[name] = Word(name, "weight", (*_times(constant, None), *tuned))
        return name

    def product(self, names: Sequence[str]) -> Tap:
        if len(names) == 1:
            return Tap(names[0])
        return Tap(str(self.add("_".join(names), Fraction(), [Product(names[-1], self.product(names[:-1]))])))

    def of_tap(self, suffix: str, weight: Weight) -> Coefficient:
        terms = [p for names, factor in weight.items() if names for p in _times(factor, self.product(names))]
        return self.add(suffix, weight.get((), Fraction()), terms)

    def convolved(
        self, suffix: str, constant: Fraction, q: Sequence[Coefficient], p: Sequence[Coefficient], m: int
    ) -> Coefficient:
        """constant + s_m, where p[0] is p_1."""
        terms: list[Product] = []
        for j in range(max(0, m - len(p)), min(m, len(q))):
            factor = q[j]
            other = p[m - j - 1]
            if isinstance(other, str):
                terms += _times(factor, Tap(other, j))
            elif isinstance(factor, str):
                terms += _times(other, Tap(factor))
            else:
                constant += factor * other
        return self.add(suffix, constant, terms)


def clustered(network: Network, loop: Sequence[str], steps: int, q_last: float = 0.0) -> Clustered | None:
    """The loop with no tap newer than `steps`, which is M, and with q_M = `q_last`.

    None unless its last word is the only one that is stored, or read from outside.
    """
    *inner, state = words = [network.named[name] for name in loop]
    for word in network.words:
        if any(tap.word in loop[:-1] and (tap.delay or word.name not in loop) for tap in word.taps):
            return None
    is_tuned = any(isinstance(each.weight, str) for word in words for each in word.products)
    count = max(steps + EXTRA_TAPS, FEWEST_TUNED_TAPS * is_tuned)
    newest = [Tap(state.name, n) for n in range(1, count + 1)]
    weights = _Weights(state.name)
    p = [weights.of_tap(f"p{tap.delay}", _tap_weight(words, tap)) for tap in newest]
    q: list[Coefficient] = [Fraction(1)]
    while len(q) < steps:
        q.append(weights.convolved(f"q{len(q)}", Fraction(), q, p, len(q)))
    q += [Fraction(q_last)] if q_last else []

    rest = replace(_without(state, newest), name=f"{state.name}_rest", role="signal", hold=0)
    products = [each for j, factor in enumerate(q) for each in _times(factor, Tap(rest.name, j))]
    for m in range(steps, len(q) + len(p)):
        b = weights.convolved(f"b{m}", -Fraction(q_last if m == steps else 0), q, p, m)
        products += _times(b, Tap(state.name, m))
    # To clear the state, the zeros must reach the oldest tap of the oldest r.
    ahead = replace(state, products=tuple(products), hold=state.hold and state.hold + len(q) - 1)
    replacements = {word.name: [_without(word, newest)] for word in inner}
    return Clustered(replacements | {state.name: [*weights.words.values(), rest, ahead]}, q)
