"""The words that make a weight from its control."""

import math

from ...errors import InputError
from ...graph.controls import Constant, Control, Polynomial, Segments, Table
from ..sources import Lookup, Remainder
from ..words import CODE, Product, Tap, Words

Weight = float | str
"""A constant, or the name of the word that holds the weight."""


def weight_of(words: Words, name: str, control: Control) -> Weight:
    """A constant, or the word `name` and those that lead to it. They lie outside every loop."""
    if isinstance(control, Constant):
        return control.value
    if isinstance(control, Polynomial):
        first, *others = control.coefficients
        tuned = [Product(c, Tap(words.power(p))) for p, c in enumerate(others, 1) if c]
        return words.add(name, "weight", [Product(first, None), *tuned]).word
    if isinstance(control, Table):
        return _tabulated(words, name, control)
    raise InputError(
        f"the weight {name} is a {control.kind}, and a core takes constants, polynomials and tables"
    )


def combined(words: Words, name: str, *parts: tuple[float, Weight]) -> Weight:
    """An exact sum of weights, each with its factor."""
    if all(isinstance(weight, float) for _, weight in parts):
        return sum(factor * float(weight) for factor, weight in parts)
    if name not in words.named:
        words.add(name, "weight", [_times(*part) for part in parts])
    return name


def _times(factor: float, weight: Weight) -> Product:
    return Product(factor, Tap(weight)) if isinstance(weight, str) else Product(factor * weight, None)


def _tabulated(words: Words, name: str, table: Table) -> Weight:
    """A constant, or the word in which Horner's rule ends."""

    def entry(power: int) -> Weight:
        values = tuple(math.ldexp(each, -table.fraction_bits) for each in table.rows[power])
        if len(set(values)) == 1:
            return values[0]
        word = f"{name}_table{power}" if len(table.rows) > 1 else name
        return words.add(
            word, "weight", source=Lookup(table.segments.bits, table.segments.first, values)
        ).word

    highest = len(table.rows) - 1
    total = entry(highest)
    for power in reversed(range(highest)):
        products = [_times(1.0, entry(power)), Product(total, _place(words, table.segments))]
        total = words.add(f"{name}_horner{power}" if power else name, "weight", products).word
    return total


def _place(words: Words, segments: Segments) -> Tap:
    """r, the code's place in its segment. All the tables of a graph have the same segments."""
    if segments.count == 1:
        return Tap(CODE)
    if "r" not in words.named:
        remainder = words.add("remainder", "weight", source=Remainder(segments.bits))
        words.add(
            "r", "weight", [Product(2.0 ** (segments.code_fraction_bits - segments.place_bits), remainder)]
        )
    return Tap("r")
