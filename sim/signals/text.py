"""A signal in a text file of any length: a plain table, or what an instrument has written."""

import itertools
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...design.files.rows import Row, Rows, text_cells
from ...design.files.text import read_lines
from .columns import Table, channels_of
from .headings import read_heading
from .plain import spool_plain
from .probes import find_capture, read_capture
from .radix import check_decimal
from .scopes import Layout, find_layout
from .source import Signal
from .spool import Spool

log = logging.getLogger(__name__)

HEAD_LINES = 1000
"""A layout is known by this many lines. A logic analyser lists each bit of each bus above its rows."""
HEAD_CHARACTERS = 1 << 20
TOLERANT_ROWS = 100
"""These first rows are read cell by cell, and show which separator and decimal mark the rest must have."""
VALUES_A_CHUNK = 8192


def text_signal(path: Path, spool: Spool, port_bits: int | None) -> Signal:
    """`port_bits` is the width of the port that the signal is for."""
    head = _head(path)
    if capture := find_capture(path, head):
        return read_capture(capture, spool, port_bits)
    check_decimal(path, head)
    layout = find_layout(path, head)
    table = _read_table(path, head, layout, spool)
    return channels_of(replace(table, numbers=replace(table.numbers, sample_rate=layout.sample_rate)))


def _head(path: Path) -> list[str]:
    head: list[str] = []
    characters = 0
    for line in itertools.islice(read_lines(path, limit=None), HEAD_LINES):
        head.append(line)
        characters += len(line)
        if characters > HEAD_CHARACTERS:
            break
    return head or [""]


def _read_table(path: Path, head: Sequence[str], layout: Layout, spool: Spool) -> Table:
    lines = layout.table_lines(read_lines(path, limit=None))
    table = Rows(str(path), text_cells(lines, whole_numbers=True))
    if table.labelled:
        log.warning("%s: the first column is text, and is left out", path)
    rows = iter(table)
    first = list(itertools.islice(rows, TOLERANT_ROWS))
    thousands = None
    if len(first) == TOLERANT_ROWS and (integers := spool_plain(path, first, spool)):
        numbers = spool.signal()
    else:
        numbers, integers = _spool_tolerantly(itertools.chain(first, rows), table.width, spool)
        thousands = table.thousands

    names = layout.names if layout.names and len(layout.names) == table.width else table.header
    is_one_row = numbers.length == 1 and numbers.columns > 2
    if is_one_row and not any(read_heading(name).is_surely_an_axis(0) for name in names or ()):
        numbers = Signal.of_array(path, next(numbers.blocks(1)).T)
        integers = [all(integers)]
        names = None
    if not names and not any(integers) and first and _is_numbering(first[0]):
        log.warning(
            "%s: line %d is taken as a sample; if it numbers the columns, as pandas does, delete it",
            path,
            first[0].line,
        )
    above = head[: first[0].line - 1] if first else []
    return Table(
        numbers=numbers,
        names=names or _loose_names(above, numbers.columns),
        names_are_sure=bool(names),
        integers=integers,
        thousands=thousands,
        units=layout.units or (),
    )


def _is_numbering(row: Row) -> bool:
    """Whether a row is the integers 0, 1 and so on."""
    are_integers = all(isinstance(value, int) for value in row.values)
    return are_integers and len(row.values) > 1 and row.values == list(range(len(row.values)))


def _loose_names(above: Sequence[str], width: int) -> list[str] | None:
    """The names in the last line of words above the rows, if the table's reader found no header.

    `numpy.savetxt` writes a header as a comment, and ngspice puts spaces in a header above tabs.
    """
    last = next((line.strip() for line in reversed(above) if re.search(r"[^\W\d]", line)), "")
    text = last.lstrip("#% ")
    # Among names with spaces between them, a unit in brackets belongs to the name before it.
    ways = [*(text.split(separator) for separator in "\t;,"), re.split(r"\s+(?![\s(\[])", text)]
    return next((names for names in ways if text and len(names) == width), None)


def _spool_tolerantly(rows: Iterator[Row], width: int, spool: Spool) -> tuple[Signal, list[bool]]:
    """The numbers, and for each column whether all its values are written as integers."""
    spool.begin(width, complex)
    integers = [True] * width
    is_complex = False
    while chunk := [row.values for row in itertools.islice(rows, max(1, VALUES_A_CHUNK // width))]:
        for column, values in enumerate(zip(*chunk, strict=True)):
            types = set(map(type, values))
            integers[column] = integers[column] and types == {int}
            is_complex = is_complex or complex in types
        spool.add(np.array(chunk, dtype=complex))
    numbers = spool.signal()
    if is_complex:
        return numbers, integers
    real = replace(numbers, is_complex=False, blocks=lambda size: map(np.real, numbers.blocks(size)))
    return real, integers
