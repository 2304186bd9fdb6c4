"""Shift-add constant multipliers that share sub-expressions across a whole matrix of constants."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence

from ...design.rounding.digits import signed_digits
from .graph import Node, Term, add

BLOCK_DIGITS = 120
"""Columns are searched in blocks with about this many digits a row, which keeps the time linear."""

Digit = tuple[int, int]
"""A value's index, and a shift."""
Pattern = tuple[int, int, int, int]
"""Two values' indices, the second's shift from the first, and the product of their signs."""


class _Block:
    """Replaces the most frequent pair of digits by an adder, until no pair comes twice."""

    def __init__(self, columns: Sequence[tuple[Node, Sequence[int]]]) -> None:
        self.values = [Term(node) for node, _ in columns]
        self.rows: list[dict[Digit, int]] = [{} for _ in columns[0][1]]
        self.counts: Counter[Pattern] = Counter()
        self.queue: list[tuple[int, int, Pattern]] = []
        for index, (_, weights) in enumerate(columns):
            for row, weight in zip(self.rows, weights, strict=True):
                for sign, shift in signed_digits(weight):
                    self.insert(row, (index, shift), sign)

    @staticmethod
    def patterns(row: dict[Digit, int], digit: Digit, sign: int) -> Iterator[Pattern]:
        for other, other_sign in row.items():
            a, b = (digit, other) if digit < other else (other, digit)
            yield a[0], b[0], b[1] - a[1], sign * other_sign

    def offer(self, pattern: Pattern) -> None:
        if self.counts[pattern] > 1:
            # Among equals, a shallow and narrow adder is best.
            depth = max(self.values[index].node.level for index in pattern[:2])
            heapq.heappush(self.queue, (-self.counts[pattern], 4 * depth + abs(pattern[2]), pattern))

    def insert(self, row: dict[Digit, int], digit: Digit, sign: int) -> None:
        for pattern in self.patterns(row, digit, sign):
            self.counts[pattern] += 1
            self.offer(pattern)
        row[digit] = sign

    def remove(self, row: dict[Digit, int], digit: Digit) -> int:
        sign = row.pop(digit)
        self.counts.subtract(self.patterns(row, digit, sign))
        return sign

    def extract(self, pattern: Pattern) -> None:
        first, second, gap, sign = pattern
        self.values.append(add(self.values[first], self.values[second].scaled(gap, sign)))
        for row in self.rows:
            for a in sorted(digit for digit in row if digit[0] == first):
                b = (second, a[1] + gap)
                if a in row and row.get(b) == sign * row[a]:
                    self.remove(row, b)
                    self.insert(row, (len(self.values) - 1, a[1]), self.remove(row, a))

    def terms(self) -> list[list[Term]]:
        while self.queue:
            count, _, pattern = heapq.heappop(self.queue)
            if self.counts[pattern] == -count:
                self.extract(pattern)
            elif self.counts[pattern] < -count:
                self.offer(pattern)
        return [[self.values[i].scaled(shift, sign) for (i, shift), sign in row.items()] for row in self.rows]


def _blocks(columns: dict[Node, list[int]]) -> Iterator[list[tuple[Node, list[int]]]]:
    # An adder shared between an early and a late value would make the early one late.
    for level in sorted({node.level for node in columns}):
        block: list[tuple[Node, list[int]]] = []
        digits = 0
        for node, weights in columns.items():
            if node.level != level:
                continue
            if digits >= BLOCK_DIGITS:
                yield block
                block, digits = [], 0
            block.append((node, weights))
            digits += max(len(signed_digits(weight)) for weight in weights)
        yield block


def multiply_matrix(columns: dict[Node, list[int]], rows: int) -> list[list[Term]]:
    """For each row r, terms whose sum is that of node * weights[r] over all the columns."""
    result: list[list[Term]] = [[] for _ in range(rows)]
    for block in _blocks(columns):
        for row, terms in zip(result, _Block(block).terms(), strict=True):
            row += terms
    return result
