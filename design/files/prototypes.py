"""A crossover's or a notch's `prototype` in a stored file."""

from dataclasses import replace

from ..filter.design import Design
from ..filter.prototype import Prototype
from ..kinds.base import FilterKeys
from ..kinds.prototypes import MAX_TABULATED_TUNE_BITS, PrototypeKeys
from ..limits import MAX_COEFFICIENT_BITS

TABLE_CONVENTION = (
    "each weight is sum_p rows[p][segment] r^p / 2^fraction_bits, in the sections of docs/fixed-point.md"
)
LARGEST_ENTRY = 2**62
MOST_ROWS = 16


def prototype_fits(design: Design, keys: FilterKeys) -> bool:
    """Whether the design is the closed form that its keys ask for, with tables that can be evaluated."""
    if not isinstance(keys, PrototypeKeys):
        return design.prototype is None and design.layout != "complementary"
    if design.prototype is None:
        return False
    bare = replace(
        design, filter=keys.as_json(), metrics={}, prototype=replace(design.prototype, tables=None)
    )
    return bare == keys.closed_form(design.name) and _tables_fit(design.prototype)


def _tables_fit(prototype: Prototype) -> bool:
    if (tables := prototype.tables) is None:
        return True
    exact = prototype.exact_weights([-1.0, 1.0] if prototype.tunable else 0.0)
    return (
        1 <= tables.fraction_bits <= MAX_COEFFICIENT_BITS
        and 0 <= tables.code_fraction_bits <= (MAX_TABULATED_TUNE_BITS - 2) * prototype.tunable
        and 0 <= tables.segment_bits <= tables.code_fraction_bits + 2
        and set(tables.rows) == set(exact)
        and all(
            1 <= len(rows) <= (MOST_ROWS if len(exact[name]) > 1 else 1)
            and all(len(row) in (1, tables.segments if len(exact[name]) > 1 else 1) for row in rows)
            and all(abs(value) < LARGEST_ENTRY for row in rows for value in row)
            for name, rows in tables.rows.items()
        )
    )
