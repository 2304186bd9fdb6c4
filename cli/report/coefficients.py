"""The report's tables of coefficients, as the integers that the core holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...design.filter.released import WeightTables
from ...design.graph.blocks import Branch
from ...design.network.core import Core

MOST_SHOWN_SEGMENTS = 65
MINUS, TIMES = "\N{MINUS SIGN}", " \N{MULTIPLICATION SIGN} "
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[tuple[str, Sequence[int]]]
    """A label, and the entries from n = 1 on."""

    @property
    def columns(self) -> int:
        return max(len(entries) for _, entries in self.rows)


def tables(core: Core) -> Iterator[Table]:
    design = core.design
    if design.prototype and design.prototype.tables:
        return _weights(design.prototype.tables)
    return _stages(core) if design.wiring else _allpasses(core)


def _integers(core: Core, row: Sequence[float]) -> list[int]:
    return [round(value * 2**core.coefficient_bits) for value in row]


def _by_power(title: str, rows: Sequence[Sequence[int]]) -> Table:
    return Table(title, [(f"p = {power}", row) for power, row in enumerate(rows)])


def _weights(weights: WeightTables) -> Iterator[Table]:
    for name, rows in weights.rows.items():
        shown = min(max(map(len, rows)), MOST_SHOWN_SEGMENTS)
        part = f", the first {shown} of {weights.segments} segments" if len(rows[0]) > shown else ""
        yield _by_power(f"Weight {name}{part}", [(row * shown)[:shown] for row in rows])


def _allpasses(core: Core) -> Iterator[Table]:
    allpasses = core.design.allpasses
    for number, allpass in enumerate(allpasses, 1):
        parts = {f"All-pass {number}" if len(allpasses) > 1 else "": allpass.c}
        if allpass.c_imag:
            parts = {"Real parts": allpass.c, "Imaginary parts": allpass.c_imag}
        for title, rows in parts.items():
            yield _by_power(title, [_integers(core, row) for row in rows])


def _product(name: str, branch: Branch) -> str:
    """The branch as an equation in its sections."""
    factors = ["z" + str(-branch.delay).translate(SUPERSCRIPTS)] if branch.delay else []
    factors += [f"{name}{number}" for number in range(1, len(branch.sections) + 1)]
    return f"{name} = {MINUS if branch.sign < 0 else ''}{TIMES.join(factors) or 1}"


def _stages(core: Core) -> Iterator[Table]:
    """A table for each stage, with a row for each section and power of the tuning."""
    design = core.design
    for stage_number, stage in enumerate(design.stages, 1):
        branches = dict(zip("A" if design.layout == "allpass" else "AR", stage, strict=False))
        rows: list[tuple[str, Sequence[int]]] = []
        for name, branch in branches.items():
            for number, section in enumerate(branch.allpasses, 1):
                label = f"{name}{number}: {'k' if section.form else 'c'}"
                for power, row in enumerate(section.c):
                    rows.append((f"{label}, p = {power}" if design.tunable else label, _integers(core, row)))
        equations = ", ".join(_product(name, branch) for name, branch in branches.items())
        yield Table(f"Stage {stage_number}: {equations}" if design.is_chain else equations, rows)
