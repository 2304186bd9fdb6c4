"""Frequency sweeps as simulators and instruments lay them out, each brought to numbers under named columns.

Which of the columns is wanted, and what its unit means, is left to `traces.py` and `phases.py`.
"""

import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import HEAD_ROWS, Line, head_and_rest, number, plain
from .columns import Column, column, columns_of, named_columns
from .containers import container, read_sheet
from .foreign import refuse_foreign
from .grid import Grid, as_table, grid_of, read_grid
from .remarks import names_apart
from .rows import text_cells
from .sizes import RESPONSE
from .text import quoted

log = logging.getLogger(__name__)

_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LTSPICE_ROW = re.compile(rf"\s*{_REAL}\s+(?:\({_REAL}[^,()]*,|{_REAL},{_REAL}(?:\s|$))")
_LTSPICE_CELL = re.compile(rf"(\()?({_REAL})(?:dB)?,({_REAL})(?(1)([^\d()]{{0,3}})\))")
_SPICE_HEADER = re.compile(r"Index\s+frequency\s")


@dataclass(frozen=True)
class Sweep:
    """A real table with a row for each frequency, and what is known of each of its columns."""

    grid: Grid
    columns: Sequence[Column]


def read_sweeps(path: Path, written: Sequence[str]) -> list[Sweep]:
    """The tables in a file, of which most have one. `written` are its lines, if it is text."""
    refuse_foreign(path, written)
    head = [line for line in written[:HEAD_ROWS] if line]
    if _is_ltspice(head):
        return [_ltspice(path, written)]
    if any(map(_SPICE_HEADER.match, head)) and any(line.startswith("-----") for line in head):
        return _spice_listing(path, written)
    if written:
        lines = names_apart(text_cells(written, whole_numbers=True))
    elif container(path) == "xlsx":
        lines, written = read_sheet(path, RESPONSE)
    else:
        return [_sweep(path, read_grid(path, written, ("table", "phase"), size=RESPONSE))]
    return [
        _sweep(path, grid_of(path, _below_settings(path, block), text, size=RESPONSE))
        for block, text in _blocks(path, lines, written)
    ]


def _sweep(path: Path, grid: Grid) -> Sweep:
    """A table the right way round, with each complex column as its two parts."""
    rows, width = grid.values.shape
    if rows in (2, 3):
        is_labelled = _names_a_sweep([column(label) for label in grid.labels or ()])
        if is_labelled or (width > 4 and not _names_a_sweep(columns_of(grid))):
            grid = grid.transposed()
    columns: list[Column] = []
    parts = []
    for each, values in zip(columns_of(grid), grid.values.T, strict=True):
        parts.append(np.real(values))
        if not np.imag(values).any():
            columns.append(each)
        elif not columns or each.role not in (None, "level"):
            raise InputError(f"{path} has complex values; of its columns, only a response may be complex")
        else:
            columns += [replace(each, role="real"), replace(each, role="imaginary")]
            parts.append(np.imag(values))
    return Sweep(replace(grid, values=np.column_stack(parts)), columns)


def _names_a_sweep(columns: Sequence[Column]) -> bool:
    roles = {each.role for each in columns}
    return "frequency" in roles and bool(roles & {"phase", "delay", "imaginary"})


def _blocks(
    path: Path, lines: Iterable[Line], written: Sequence[str]
) -> Iterator[tuple[Iterable[Line], Sequence[str]]]:
    """Keysight's analysers put each channel between BEGIN and END. Each comes with the text above it."""
    starts = [index for index, line in enumerate(written, 1) if re.match(r'\s*"?BEGIN\b', line)]
    if not starts:
        yield lines, written
        return
    rest = iter(lines)
    for start in starts:
        block: list[Line] = []
        for index, cells in rest:
            if index > start and cells == ["END"]:
                break
            if index > start:
                block.append((index, cells))
        else:
            log.warning("%s: the data that begin in line %d have no END; is the file cut off?", path, start)
        # The lines of earlier blocks are blanked, so that their headers say nothing of this one.
        yield block, [*written[: starts[0]], *[""] * (start - starts[0]), *written[start:]]


def _below_settings(path: Path, lines: Iterable[Line]) -> Iterable[Line]:
    """The lines from the header on. Above it an oscilloscope lists settings, which look like rows."""
    head, lines = head_and_rest(lines)
    is_row = [sum(number(cell) is not None for cell in cells[:2]) == 2 for _, cells in head]
    first = is_row.index(True) if any(is_row) else 0
    # A row of units may stand between the header and the numbers.
    for place in range(max(first - 2, 0), first):
        names = head[place][1]
        is_header = len(names) > 1 and not any(
            number(name) is not None or name[:1].isdigit() for name in names
        )
        if not (is_header and any(column(name).role == "frequency" for name in names)):
            continue
        if any(number(cell) is not None for _, cells in head[:place] for cell in cells):
            log.info("%s: the lines above line %d are taken as settings", path, head[place][0])
            head = head[place:]
        break
    return itertools.chain(head, lines)


def _is_ltspice(head: Sequence[str]) -> bool:
    """Polar rows look like no other tool's. Cartesian ones count only under LTspice's header."""
    rows = [line for line in head if _LTSPICE_ROW.match(plain(line))]
    has_header = any(line.split()[0] == "Freq." for line in head if line.split())
    return any("(" in line or (has_header and line.count(".") > 1) for line in rows)


def _ltspice(path: Path, written: Sequence[str]) -> Sweep:
    """LTspice's text export of an AC analysis. A trace's cell is "(level dB,phase°)" or "real,imaginary"."""
    names: list[str] = []
    rows: list[list[float]] = []
    forms: list[tuple[bool, bool]] = []
    steps = 0
    for index, line in enumerate(map(plain, written), 1):
        cells = line.split()
        if line.startswith("Step Information"):
            steps += 1
        elif not cells or line.lstrip().startswith(("#", "%", "*", "//")):
            continue
        elif not rows and number(cells[0]) is None:
            names = (line.strip().split("\t") if "\t" in line.strip() else cells)[1:]
        else:
            found = [match for cell in cells[1:] if (match := _LTSPICE_CELL.fullmatch(cell))]
            forms = forms or [(bool(each[1]), each[4] == "s") for each in found]
            if not (re.fullmatch(_REAL, cells[0]) and found and len(cells) - 1 == len(found) == len(forms)):
                raise InputError(
                    f"{path}, line {index}: {quoted(line)} is no whole row of LTspice's export; "
                    "is the file cut off? Export it again"
                )
            rows.append([float(cells[0]), *(float(each[part]) for each in found for part in (2, 3))])
        if steps > 1:
            raise InputError(
                f"{path} is ambiguous: it holds several runs of a stepped simulation, the second from line "
                f"{index}; export one step, or delete the others"
            )
    values = _finite(path, rows)
    if len(names) != len(forms):
        names = [f"trace {count}" for count in range(1, len(forms) + 1)]
    columns = [Column("Freq.", "frequency", "Hz")]
    for name, (is_polar, in_seconds) in zip(names, forms, strict=True):
        trace = Column(name, ports=column(name).ports)
        if not is_polar:
            columns += [replace(trace, role="real"), replace(trace, role="imaginary")]
        elif in_seconds:
            columns += [replace(trace, role="level"), replace(trace, role="delay", unit="s")]
        else:
            columns += [replace(trace, role="level"), replace(trace, role="phase", unit="degrees")]
    return Sweep(Grid(values), columns)


def _spice_listing(path: Path, written: Sequence[str]) -> list[Sweep]:
    """ngspice's `print` writes pages under repeated headers, and a complex value as its two parts."""
    tables: dict[tuple[str, ...], list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in written:
        if _SPICE_HEADER.match(line):
            rows = tables.setdefault(tuple(line.split()[1:]), [])
        elif re.match(r"\d+\s+[-+.\d]", line):
            rows.append(re.sub(r",\s*", ",", line).split()[1:])
    sweeps = []
    for header, rows in tables.items():
        parts = [[number(part) for cell in row for part in cell.split(",")] for row in rows]
        is_whole = all(len(row) == len(header) for row in rows) and len(set(map(len, parts))) == 1
        if not is_whole or not all(isinstance(value, int | float) for row in parts for value in row):
            raise InputError(
                f"{path}: the rows under {quoted(' '.join(header))} are not whole; is it cut off?"
            )
        names = [name for name, cell in zip(header, rows[0], strict=True) for _ in cell.split(",")]
        sweeps.append(Sweep(Grid(_finite(path, parts)), named_columns(names)))
    return sweeps


def _finite(path: Path, rows: Sequence[Sequence[object]]) -> NDArray[np.float64]:
    values = np.array(rows, dtype=float)
    RESPONSE.check_shape(path, values.shape)
    return as_table(path, values)
