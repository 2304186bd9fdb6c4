"""The report's tables of coefficients, as the integers that the core holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...design.evaluation.equations import named_allpasses
from ...design.network.core import Core

MOST_SHOWN_SEGMENTS = 65

Row = tuple[str, Sequence[int]]
"""A label, and the entries from n = 1 on."""


@dataclass(frozen=True)
class Matrix:
    title: str
    rows: list[Row]

    @property
    def columns(self) -> int:
        return max(len(entries) for _, entries in self.rows)


def matrices(core: Core) -> Iterator[Matrix]:
    """One for the all-passes of each stage, and one for the weights of the analogue sections."""
    yield from _allpasses(core)
    yield from _weights(core)


def _by_power(label: str, rows: Sequence[Sequence[int]]) -> list[Row]:
    return [(f"{label}, p = {power}" if len(rows) > 1 else label, row) for power, row in enumerate(rows)]


def _allpasses(core: Core) -> Iterator[Matrix]:
    graph = core.design.graph
    stages: dict[int, list[Row]] = {}
    for stage, name, allpass in named_allpasses(graph):
        parts = {"k" if allpass.form else "c": allpass.c}
        if allpass.c_imag:
            parts = {"real part of c": allpass.c, "imaginary part of c": allpass.c_imag}
        for symbol, rows in parts.items():
            integers = [[round(value * 2**core.coefficient_bits) for value in row] for row in rows]
            stages.setdefault(stage, []).extend(_by_power(f"{name}: {symbol}", integers))
    for stage, rows in stages.items():
        yield Matrix(f"Stage {stage}" if graph.changes_rate else "All-passes", rows)


def _weights(core: Core) -> Iterator[Matrix]:
    rows: list[Row] = []
    segments = 0
    for name, table in core.design.graph.tables.items():
        count = max(map(len, table.rows))
        shown = min(count, MOST_SHOWN_SEGMENTS)
        # A row of one entry serves every segment.
        rows += _by_power(name, [(row * shown)[:shown] for row in table.rows])
        segments = max(segments, count)
    if rows:
        part = f", in the first {MOST_SHOWN_SEGMENTS} of {segments} segments"
        yield Matrix("Weights" + (part if segments > MOST_SHOWN_SEGMENTS else ""), rows)
