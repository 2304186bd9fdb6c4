"""Rounds a crossover's or a notch's weights, and finds the cheapest way to make them from the tuning code.

The choices run from one polynomial, through tables of polynomials, to a table with an entry for each code.
Each weight gets the lowest degree that keeps it within a tolerance, and the tolerance shrinks until the
filter meets its requirements at every code.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, with_graph
from ..graph.controls import Constant, Formula, Segments, Table, TableRows
from ..hardware import Hardware
from ..kinds.prototypes import PrototypeKeys
from ..limits import MAX_COEFFICIENT_BITS
from ..targets import Array

MOST_DEGREE = 8
MOST_SEGMENT_COUNT_BITS = 10
NODES = np.cos(np.linspace(0, np.pi, 25))
"""Chebyshev's points, on which a least-squares polynomial is close to the minimax one."""
TOLERANCES = 2.0 ** -np.arange(5, 26, 0.5)
CONSTANT_SHARE = 1 / 8
"""Of the tolerance, beside tables: a constant's digit costs far less than a polynomial's degree."""
KEPT_LAYOUTS = 4
"""Of each tolerance. The tolerance is only a guide, so the cheapest may fail where the next one passes."""
SCREENED_CODES = (128, 2048)
"""A candidate must pass at about this many codes before it is tried at all of them."""
HORNER_BITS = (1, 2, 3)
"""Extra fraction bits to try, since a polynomial has more roundings than a plain table."""

# Costs in LUTs for each bit of a word's width, from small designs on an ECP5.
PORT_COST = 1.5
"""A table's register, and its way into the datapath."""
ENTRY_COST, RAM_COST, RAM_ENTRY_COST = 1 / 14, 4.0, 1 / 60
PRODUCT_COST, STEP_COST = 12.0, 0.3
"""A multiplier of its own, and a step of one that is shared."""


Tables = dict[str, Table]


def fraction_bits(tables: Tables) -> int:
    return max(table.fraction_bits for table in tables.values())


def with_tables(design: Design, tables: Tables) -> Design:
    """The design with these weights, and its metrics measured again."""
    result = with_graph(design, replace(design.graph, weights=tables))
    return replace(result, metrics=evaluate(result).metrics)


class TableSearch:
    """For one spec and one width of the tuning code."""

    def __init__(self, keys: PrototypeKeys, hardware: Hardware) -> None:
        keys.check_hardware(hardware)
        self.keys, self.exact, self.interval = keys, keys.closed_form(), hardware.interval
        self.code_bits = hardware.tune_bits - 2 if keys.tunable else 0
        self.mus = np.linspace(-1, 1, 2 ** (self.code_bits + 1) + 1) if keys.tunable else np.zeros(1)
        self.weights = self.exact.weight_values(self.mus)
        self._fit = cache(self._fitted)

    def _tables(self, bits: int, segment_bits: int, rows: dict[str, TableRows]) -> Tables:
        segments = Segments(self.code_bits, segment_bits)
        exact = {
            name: each for name, each in self.exact.weights.items() if isinstance(each, Constant | Formula)
        }
        return {name: Table(rows[name], bits, segments, exact[name]) for name in rows}

    def plain(self, bits: int) -> Tables:
        """Each weight rounded at each code."""
        return self._tables(
            bits, 0, {name: _rounded(each[None], bits) for name, each in self.weights.items()}
        )

    def passes(self, tables: Tables, share: float, *, every_code: bool = True) -> bool:
        # The first codes suffer most from a short word, and the last from a low degree.
        ends, graph = np.append(self.mus[:32], self.mus[-32:]), replace(self.exact, weights=tables)
        strides = {len(self.mus) // count | 1 for count in SCREENED_CODES} | ({1} if every_code else set())
        screens = (np.union1d(self.mus[::stride], ends) for stride in sorted(strides, reverse=True))
        return all(self.keys.worst(graph, mus).error <= share for mus in screens)

    def fewest_bits(self, share: float, *, every_code: bool = False) -> int | None:
        """With plain rounding, and using at most this share of the requirements."""
        # With fewer bits than this, the smallest weight would round to 0.
        smallest = min(float(np.abs(each).min()) for name, each in self.weights.items() if name != "q")
        lengths = range(max(1, math.floor(-math.log2(smallest))), MAX_COEFFICIENT_BITS + 1)
        return next((n for n in lengths if self.passes(self.plain(n), share, every_code=every_code)), None)

    def cheapest(self, bits: int | None) -> Tables:
        """With these fraction bits, or with those that cost least. Plain rounding if nothing passes."""
        lengths = [bits]
        if bits is None:
            fewest = self.fewest_bits(self.keys.aim) or self.fewest_bits(1.0)
            if fewest is None:
                asked = ", ".join(map(self.keys.quote, self.keys.frequency_keys))
                raise RequirementError(
                    f"{asked}: this close to 0 or to the Nyquist frequency, or this narrow, the filter needs "
                    f"weights of more than {MAX_COEFFICIENT_BITS} fraction bits; ease it, or run it at "
                    "another sample rate"
                )
            extra = HORNER_BITS if self.keys.tunable else ()
            lengths = [fewest, *(fewest + more for more in extra if fewest + more <= MAX_COEFFICIENT_BITS)]
        lengths = list(filter(None, lengths))
        candidates = [each for length in lengths for each in self._candidates(length)]
        candidates.sort(key=self.cost)
        for share in (self.keys.aim, 1.0):
            if found := next((each for each in candidates if self.passes(each, share)), None):
                return found
        return self.plain(lengths[0])

    def cost(self, tables: Tables) -> float:
        """Roughly in LUTs, with what the weights' width adds to the filter's own products."""
        product = STEP_COST + PRODUCT_COST / self.interval
        total = 2 * self.exact.multipliers * fraction_bits(tables) * product
        for table in tables.values():
            for power, row in enumerate(table.rows):
                memory = PORT_COST + min(len(row) * ENTRY_COST, RAM_COST + len(row) * RAM_ENTRY_COST)
                width = max(max(row), -min(row)).bit_length() + 1
                total += width * ((len(row) > 1) * memory + (power > 0) * product)
                # A constant with few digits needs few adders.
                total += (len(row) == 1) * STEP_COST * (row[0] ^ 3 * row[0]).bit_count()
        return total

    def _candidates(self, bits: int) -> Iterator[Tables]:
        """The cheapest tables within each tolerance, and the plain ones."""
        yield self.plain(bits)
        scales, last = self.keys.weight_scales(self.mus), []
        moving = [name for name, each in self.weights.items() if len(each) > 1]
        # The longest segment holds all the codes.
        lengths = range(max(1, self.code_bits + 1 - MOST_SEGMENT_COUNT_BITS), self.code_bits + 3)
        # The place in a segment must be exact as a weight, unless it is mu itself.
        lengths = [each for each in lengths if each <= bits + 1 or each == self.code_bits + 2]
        share = CONSTANT_SHARE if moving else 1.0
        for tolerance in TOLERANCES:
            constants = {
                name: _shortest(float(each[0]), share * tolerance * float(scales[name].min()), bits)
                for name, each in self.weights.items()
                if name not in moving
            }
            options = []
            for segment_bits in lengths if moving else (0,):
                fits = {name: self._lowest_degree(name, segment_bits, tolerance) for name in moving}
                rows = {name: _rounded(each, bits) for name, each in fits.items() if each is not None}
                if len(rows) == len(moving):
                    options.append(self._tables(bits, segment_bits, rows | constants))
            best = sorted(options, key=self.cost)[:KEPT_LAYOUTS]
            yield from (each for each in best if each not in last)
            last = best

    def _lowest_degree(self, name: str, segment_bits: int, tolerance: float) -> Array | None:
        fits = (self._fit(name, segment_bits, degree) for degree in range(MOST_DEGREE + 1))
        return next((rows for rows, error in fits if error <= tolerance), None)

    def _fitted(self, name: str, segment_bits: int, degree: int) -> tuple[Array, float]:
        """[power, segment]: the weighted least-squares polynomials; and their worst error over its scale."""
        layout, top = Segments(self.code_bits, segment_bits), 2**self.code_bits
        middles = np.arange(layout.first, layout.first + layout.count) << segment_bits
        half = 1 << segment_bits - 1
        low, high = np.maximum(middles - half, -top), np.minimum(middles + half - 1, top)
        codes = ((low + high)[:, None] + (high - low)[:, None] * NODES) / 2
        mus, places = codes.ravel() / top, (codes - middles[:, None]) / 2**layout.place_bits
        scale = (self.keys.weight_scales(mus)[name] + 0 * mus).reshape(*codes.shape, 1)
        wanted = self.exact.weight_values(mus)[name].reshape(scale.shape) / scale
        powers = places[..., None] ** np.arange(degree + 1) / scale
        rows = np.linalg.pinv(powers) @ wanted
        return rows[..., 0].T, float(np.abs(powers @ rows - wanted).max())


def _rounded(rows: Array, bits: int) -> TableRows:
    """As integers, without the highest powers where those round to 0."""
    whole = np.rint(np.ldexp(rows, bits)).astype(np.int64)
    return tuple(map(tuple, whole[: 1 + np.flatnonzero(whole.any(axis=1)).max(initial=0)].tolist()))


def _shortest(value: float, error: float, bits: int) -> TableRows:
    """A constant, with as many zeros at its end as `error` allows."""
    own = next((n for n in range(bits) if abs(round(value * 2**n) / 2**n - value) <= error), bits)
    return ((round(value * 2**own) << bits - own,),)
