"""The rounder for the weights of analogue sections: the cheapest way to make them from the tuning code.

The choices run from one polynomial, through tables of polynomials, to a table with an entry for each code.
Each weight gets the lowest degree that keeps it within a tolerance. Each tolerance gives a few proposals, and
the cheapest that meets the requirements at every code wins. The count of proposals has a fixed limit,
so the work is in proportion to the count of weights.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..graph.controls import Segments, Table, TableRows
from ..graph.graph import Graph
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENT_BITS
from ..targets import Array
from .digits import signed_digits
from .judge import Candidate, Judge
from .plain import code_fraction_bits, exact_weights, rounded_rows, tuning_codes
from .rounder import Proposal, Rounder

__all__ = ["TableRounder"]

MOST_DEGREE = 8
MOST_SEGMENT_COUNT_BITS = 10
NODES = np.cos(np.linspace(0, np.pi, 25))
"""Chebyshev's points, on which a least-squares polynomial is close to the minimax one."""
TOLERANCES = 2.0 ** -np.arange(5, 26, 0.5)
CONSTANT_SHARE = 1 / 8
"""Of the tolerance, beside tables: a constant's digit costs far less than a polynomial's degree."""
KEPT_LAYOUTS = 4
"""Of each tolerance. The tolerance is only a guide, so the cheapest may fail where the next one passes."""
MORE_BITS = (0, 1, 2, 3)
"""Above the fewest. A polynomial has more roundings than a plain table, so it may need these."""

# Costs in LUTs for each bit of a word's width, from small designs on an ECP5.
PORT_COST = 1.5
"""A table's register, and its way into the datapath."""
LUT_ENTRY_COST = 1 / 14
"""An entry of a table that is held in LUTs."""
RAM_COST = 4.0
RAM_ENTRY_COST = 1 / 60
"""A block RAM costs `RAM_COST`, and this for each entry."""
PRODUCT_COST = 12.0
"""A multiplier of its own."""
STEP_COST = 0.3
"""A step of a multiplier that is shared, or an adder."""


class _Samples(NamedTuple):
    """The weights at the `NODES` of each segment. Each array is [segment, node]."""

    places: Array
    values: dict[str, Array]
    scales: dict[str, Array]


class TableRounder(Rounder):
    """It has no `proposals`, since plain rounding at every code has the least error that a word allows."""

    shorter_words_compete = False

    def __init__(self, judge: Judge, hardware: Hardware) -> None:
        super().__init__(judge, hardware)
        self._exact = exact_weights(judge.graph)
        self._code_bits = code_fraction_bits(judge.graph, hardware.tune_bits)
        self._multipliers = judge.graph.multipliers
        mus = tuning_codes(judge.graph, hardware.tune_bits)
        self._values = {name: each.values(mus) for name, each in self._exact.items()}
        self._least_scales = {name: float(each.min()) for name, each in self._scales(mus).items()}
        self._moving = [name for name, each in self._values.items() if len(each) > 1]
        self._product_cost = STEP_COST + PRODUCT_COST / hardware.interval
        # Neighbouring tolerances and word lengths ask for mostly the same fits and tables.
        self._lowest_degrees = cache(self._find_lowest_degrees)
        self._rows = cache(self._rounded_fit)
        self._rows_cost = cache(self._cost_of_rows)
        self._samples = cache(self._sampled)
        self._fit = cache(self._fitted)

    @staticmethod
    def applies_to(judge: Judge) -> bool:
        return bool(judge.graph.weights)

    def lengths(self) -> range:
        """With fewer bits, a weight that sets a pole would round to 0 at an end of the tuning range."""
        names = {name for section in self.judge.graph.analogue_sections for name in section.weights}
        ends = np.abs([each[[0, -1]] for name, each in self._values.items() if name in names])
        smallest = ends[ends > 0].min(initial=0.5)
        return range(math.floor(-math.log2(smallest)), MAX_COEFFICIENT_BITS + 1)

    def proposals(self, bits: int) -> Sequence[Graph]:
        return ()

    def cheap_lengths(self, given: int | None, fewest_bits: Callable[[], int]) -> Sequence[int]:
        if given:
            return (given,)
        fewest = fewest_bits()
        extra = MORE_BITS if self._moving else (0,)
        return sorted({min(fewest + more, MAX_COEFFICIENT_BITS) for more in extra})

    def cheaper(self, best: Candidate, lengths: Sequence[int]) -> Iterator[list[Proposal]]:
        yield sorted((each for bits in lengths for each in self._layouts(bits)), key=self.cost)

    def cost(self, rounding: Proposal) -> float:
        """Roughly in LUTs, with what the weights' width adds to the filter's own products."""
        tables = rounding.graph.tables.values()
        own_products = 2 * self._multipliers * rounding.bits * self._product_cost
        return own_products + sum(self._rows_cost(table.rows) for table in tables)

    def _cost_of_rows(self, rows: TableRows) -> float:
        total = 0.0
        for power, row in enumerate(rows):
            width = max(max(row), -min(row)).bit_length() + 1
            if power:
                total += width * self._product_cost
            if len(row) == 1:
                total += STEP_COST * len(signed_digits(row[0]))
            else:
                memory = min(len(row) * LUT_ENTRY_COST, RAM_COST + len(row) * RAM_ENTRY_COST)
                total += width * (PORT_COST + memory)
        return total

    def _layouts(self, bits: int) -> Iterator[Proposal]:
        """Plain rounding, and the cheapest tables within each tolerance."""
        plain = self.plain(bits)
        yield Proposal(plain, bits)
        others = {name: each for name, each in plain.weights.items() if name not in self._exact}
        share = CONSTANT_SHARE if self._moving else 1.0
        last: list[Proposal] = []
        for tolerance in TOLERANCES:
            constants = {
                name: _shortest(float(each[0]), share * tolerance * self._least_scales[name], bits)
                for name, each in self._values.items()
                if len(each) == 1
            }
            options = []
            for segments in self._segmentations(bits):
                if (degrees := self._lowest_degrees(segments, tolerance)) is None:
                    continue
                rows = {name: self._rows(name, segments, degrees[name], bits) for name in degrees} | constants
                tables = {name: Table(rows[name], bits, segments, self._exact[name]) for name in rows}
                options.append(Proposal(replace(plain, weights=tables | others), bits))
            best = sorted(options, key=self.cost)[:KEPT_LAYOUTS]
            yield from (each for each in best if each not in last)
            last = best

    def _segmentations(self, bits: int) -> list[Segments]:
        """The ways to cut up the codes, from many short segments to one that holds them all."""
        if not self._moving:
            return [Segments(self._code_bits, 0)]
        whole = self._code_bits + 2
        shortest = max(1, self._code_bits + 1 - MOST_SEGMENT_COUNT_BITS)
        # The place in a segment must be exact as a weight, unless it is mu itself.
        lengths = [each for each in range(shortest, whole) if each <= bits + 1]
        return [Segments(self._code_bits, each) for each in (*lengths, whole)]

    def _scales(self, mus: Array) -> dict[str, Array]:
        """The kind's `weight_scales`, with a value for every weight and tuning."""
        scales = self.judge.keys.weight_scales(mus)
        return {name: np.broadcast_to(scales.get(name, 1.0), mus.shape) for name in self._exact}

    def _sampled(self, segments: Segments) -> _Samples:
        top = 2**self._code_bits
        middles = np.arange(segments.first, segments.first + segments.count) << segments.bits
        half = 1 << (segments.bits - 1)
        low = np.maximum(middles - half, -top)
        high = np.minimum(middles + half - 1, top)
        codes = ((low + high)[:, None] + (high - low)[:, None] * NODES) / 2
        mus = codes.ravel() / top
        return _Samples(
            places=(codes - middles[:, None]) / 2**segments.place_bits,
            values={name: self._exact[name].values(mus).reshape(codes.shape) for name in self._moving},
            scales={name: each.reshape(codes.shape) for name, each in self._scales(mus).items()},
        )

    def _find_lowest_degrees(self, segments: Segments, tolerance: float) -> dict[str, int] | None:
        """For each weight that moves. None if no degree keeps one of them within the tolerance."""
        degrees = {}
        for name in self._moving:
            enough = (n for n in range(MOST_DEGREE + 1) if self._fit(name, segments, n)[1] <= tolerance)
            if (degree := next(enough, None)) is None:
                return None
            degrees[name] = degree
        return degrees

    def _rounded_fit(self, name: str, segments: Segments, degree: int, bits: int) -> TableRows:
        return rounded_rows(self._fit(name, segments, degree)[0], bits)

    def _fitted(self, name: str, segments: Segments, degree: int) -> tuple[Array, float]:
        """[power, segment]: the weighted least-squares polynomials; and their worst error over its scale."""
        samples = self._samples(segments)
        scale = samples.scales[name][..., None]
        wanted = samples.values[name][..., None] / scale
        powers = samples.places[..., None] ** np.arange(degree + 1) / scale
        rows = np.linalg.pinv(powers) @ wanted
        return rows[..., 0].T, float(np.abs(powers @ rows - wanted).max())


def _shortest(value: float, error: float, bits: int) -> TableRows:
    """A constant, with as many zeros at its end as `error` allows."""
    own = next((n for n in range(bits) if abs(round(value * 2**n) / 2**n - value) <= error), bits)
    return ((round(value * 2**own) << (bits - own),),)
