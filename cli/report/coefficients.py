"""The report's equations, and its tables of coefficients as the integers that the core holds."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...design.core.core import Core
from ...design.evaluation.equations import Equations
from ...design.graph.allpass import AllPass

MOST_SHOWN_SEGMENTS = 65
SUPERSCRIPTS = str.maketrans("-0123456789MNnp", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᴹᴺⁿᵖ")

Row = tuple[str, Sequence[int]]
"""A label, and the entries from n = 1 on."""


@dataclass(frozen=True)
class Listing:
    """A heading, with equations and a table under it. Either may be empty."""

    title: str
    equations: str
    rows: list[Row]

    @property
    def columns(self) -> int:
        return max(len(entries) for _, entries in self.rows)


def typeset(lines: Iterable[str]) -> str:
    """Equations in plain text, with raised exponents and true minus signs."""
    text = re.sub(r"\^(-?\w+)", lambda found: found[1].translate(SUPERSCRIPTS), "\n".join(lines))
    # A hyphen within a word, such as "in-phase", stays.
    return re.sub(r"(?<!\w)-", "\N{MINUS SIGN}", text)


def listings(core: Core, equations: Equations) -> Iterator[Listing]:
    """One for each stage, and one for the weights of the analogue sections."""
    for number, stage in enumerate(equations.stages, 1):
        title = f"Stage {number}" if len(equations.stages) > 1 else "The filter"
        yield Listing(title, typeset(stage.equations), _allpass_rows(core, stage.allpasses))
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
        yield Listing("Weights" + (part if segments > MOST_SHOWN_SEGMENTS else ""), "", rows)


def _by_power(label: str, rows: Sequence[Sequence[int]]) -> list[Row]:
    return [(f"{label}, p = {power}" if len(rows) > 1 else label, row) for power, row in enumerate(rows)]


def _allpass_rows(core: Core, allpasses: Mapping[str, AllPass]) -> list[Row]:
    rows: list[Row] = []
    for name, allpass in allpasses.items():
        parts = {"k" if allpass.form else "c": allpass.c}
        if allpass.c_imag:
            parts = {"real part of c": allpass.c, "imaginary part of c": allpass.c_imag}
        for symbol, part in parts.items():
            integers = [[round(value * 2**core.coefficient_bits) for value in row] for row in part]
            rows += _by_power(f"{name}: {symbol}", integers)
    return rows
