"""A crossover in state-variable sections with trapezoidal integrators, and a notch around a rotation.

Both keep their state in coordinates that mean the same at every frequency, which is what makes them safe
under any sequence of tunings. `docs/fixed-point.md` has the equations.
"""

import math
from functools import cache

from ...filter.bilinear import Cascade
from ...filter.piecewise import WeightTables
from ...filter.prototype import FIRST_ORDER, Prototype
from ..sources import Lookup, Remainder
from ..words import CODE, Network, Product, Tap, Words

Weight = float | str


def state_variable(prototype: Prototype, lanes: tuple[str, ...]) -> Network:
    """The network of a quantised crossover or notch."""
    assert prototype.tables
    words = Words()
    words.weights_are_filter = True
    x = words.add("x", "sample")
    if prototype.tunable:
        words.add(CODE, "code")
    weights = {name: _generated(words, prototype.tables, name) for name in prototype.tables.rows}
    sums = (
        _notch(words, weights, x) if prototype.family == "notch" else _crossover(words, weights, x, prototype)
    )
    return words.network(
        words.add(f"out_{lane}", "output", each) for lane, each in zip(lanes, sums, strict=True)
    )


def _generated(words: Words, tables: WeightTables, name: str) -> Weight:
    """A constant, or the word in which Horner's rule ends."""
    rows, bits = tables.rows[name], tables.segment_bits
    total: Weight | None = None
    for power, row in reversed(list(enumerate(rows))):
        values, word = tuple(math.ldexp(each, -tables.fraction_bits) for each in row), f"{name}_horner{power}"
        entry: Weight = values[0]
        if len(set(values)) > 1:
            table = f"{name}_table{power}" if len(rows) > 1 else name
            entry = words.add(table, "weight", source=Lookup(bits, tables.first_segment, values)).word
        if total is None:
            total = entry
        else:
            products = [_times(1.0, entry), Product(total, _place(words, tables))]
            total = words.add(word if power else name, "weight", products).word
    assert total is not None
    return total


def _place(words: Words, tables: WeightTables) -> Tap:
    """r, the code's place in its segment."""
    if tables.segments == 1:
        return Tap(CODE)
    if "r" not in words.named:
        remainder = words.add("remainder", "weight", source=Remainder(tables.segment_bits))
        words.add("r", "weight", [Product(2.0 ** (tables.code_fraction_bits - tables.place_bits), remainder)])
    return Tap("r")


def _times(factor: float, weight: Weight) -> Product:
    return Product(factor, Tap(weight)) if isinstance(weight, str) else Product(factor * weight, None)


def _combined(words: Words, name: str, *parts: tuple[float, Weight]) -> Weight:
    """An exact sum of weights, each with its factor."""
    if all(isinstance(weight, float) for _, weight in parts):
        return sum(factor * float(weight) for factor, weight in parts)
    if name not in words.named:
        words.add(name, "weight", [_times(*part) for part in parts])
    return name


def _integrator(words: Words, name: str, weight: Weight, first: Tap, second: Tap | None = None) -> Tap:
    """v = s + weight (first - second), after which s becomes 2 v - s: the trapezoidal rule."""
    state = Tap(f"{name}_state", 1)
    value = words.add(name, "signal", [Product(1.0, state), Product(weight, first, second)])
    words.add(state.word, "state", [Product(2.0, value), Product(-1.0, state)])
    return value


def _crossover(words: Words, weights: dict[str, Weight], x: Tap, prototype: Prototype) -> list[list[Product]]:
    """The products of each lane. Cascades that begin alike share those sections."""
    tags: dict[tuple[str, Tap], int] = {}

    @cache
    def section(name: str, x: Tap) -> tuple[Tap, list[Product]]:
        """The low-pass output, and the products of the all-pass output."""
        tag, h = tags.setdefault((name, x), len(tags) + 1), weights[f"h{name}"]
        if name == FIRST_ORDER:
            low = _integrator(words, f"low{tag}", h, x, Tap(f"low{tag}_state", 1))
            return low, [Product(2.0, low), Product(-1.0, x)]
        g, k = weights["g"], float(weights[f"k{name}"])
        feedback = _combined(words, f"feedback{name}", (-1.0, g), (-1.0, k))
        products = [Product(1.0, x, Tap(f"low{tag}_state", 1)), Product(feedback, Tap(f"band{tag}_state", 1))]
        band = _integrator(words, f"band{tag}", h, words.add(f"drive{tag}", "signal", products))
        return _integrator(words, f"low{tag}", g, band), [Product(1.0, x), Product(-2 * k, band)]

    @cache
    def through(sections: tuple[str, ...], lowpass: bool) -> Tap:
        if not sections:
            return x
        last = sections[-1], through(sections[:-1], lowpass)
        low, allpass = section(*last)
        return low if lowpass else words.add(f"all{tags[last]}", "signal", allpass)

    def term(cascade: Cascade) -> Product:
        return Product(cascade.share, through(cascade.sections, cascade.lowpass))

    return [list(map(term, lane)) for lane in prototype.lanes]


def _notch(words: Words, weights: dict[str, Weight], x: Tap) -> list[list[Product]]:
    """A lattice section whose inner all-pass is a rotation in three shears, lossless for any g and n.

    Only the real part w is damped, so the state is stored as (w - q imag, imag), in which the damping acts on
    both parts alike. While the tuning is held, q cancels exactly.
    """
    g, n, b, q = weights["g"], weights["n"], weights["b"], weights.get("q", 0.0)
    real, imag = Tap("real", 1), Tap("imag", 1)
    w = words.add("w", "signal", [Product(1.0, real), Product(q, imag)]) if q else real
    drive = words.add("drive", "signal", [Product(b, x, w)])
    sheared = words.add("sheared", "signal", [Product(1.0, w), Product(2.0, drive), Product(g, imag)])
    turned = words.add(imag.word, "state", [Product(1.0, imag), Product(n, sheared)])
    last_shear = _combined(words, "g_less_q", (1.0, g), (-1.0, q)) if q else g
    words.add(real.word, "state", [Product(1.0, sheared), Product(last_shear, turned)])
    return [[Product(1.0, x, w), Product(-1.0, drive)], [Product(1.0, w, drive, subtract=False)]]
