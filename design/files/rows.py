"""Tell a table's rows of numbers from its title, header and labels. Nothing is dropped without a word."""

import cmath
import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import InputError
from .cells import (
    HEAD_ROWS,
    NUMBERISH,
    UNIT,
    Line,
    Number,
    choose_separator,
    decimal_mark,
    head_and_rest,
    number,
    split,
    tidy,
)
from .remarks import Remarks
from .text import quoted

log = logging.getLogger(__name__)

LINES_A_CELL = 10

_OPEN_CELL = re.compile(r'(?:[^#%]*[,;\t])?"[^"]*$')
_CLOSED_CELL = re.compile(r'[^"]*"(?:$|[,;\t])')
_STARTS_ROW = re.compile(r"\s*[-+.]?\d[^\s,;]*(?:$|[,;\t]|\s+[-+.\d])")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CAPTION = re.compile(r"(table|tab\.|example|figure|fig\.)", re.I)


class Row(NamedTuple):
    line: int
    label: str
    values: list[Number]


def _records(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each line with its number. A quoted cell that runs over several lines stays in its first."""
    numbered = enumerate(lines, 1)
    for index, line in numbered:
        if not (line.count('"') % 2 and _OPEN_CELL.match(line)):
            yield index, line
            continue
        more: list[tuple[int, str]] = []
        for entry in itertools.islice(numbered, LINES_A_CELL):
            more.append(entry)
            if '"' in entry[1]:
                break
        if more and _CLOSED_CELL.match(more[-1][1]) and not any(_STARTS_ROW.match(text) for _, text in more):
            yield index, " ".join([line, *(text for _, text in more)])
        else:
            yield from [(index, line), *more]


def text_cells(lines: Iterable[str], *, whole_numbers: bool = False) -> Iterator[Line]:
    """The cells of each line, with its number."""
    numbered = ((index, tidy(line)) for index, line in _records(lines) if line.strip())
    head: list[tuple[int, str]] = []
    sample: list[str] = []
    for entry in numbered:
        head.append(entry)
        if entry[1].strip(" \t,;"):
            sample.append(entry[1][:4000])
        if len(sample) >= HEAD_ROWS:
            break
    separator = choose_separator(sample, whole_numbers=whole_numbers)
    for index, line in itertools.chain(head, numbered):
        if not re.fullmatch(r"sep=.|[-=_+|: ]{3,}|```\w*", line):
            yield index, split(line, separator)


class Rows:
    """The rows of numbers among lines of cells. Iterate once.

    `header` has a cell for each value, or is None; `corner` is the header's cell above the labels.
    """

    def __init__(self, name: str, lines: Iterable[Line], *, ragged: bool = False) -> None:
        self.name, self._ragged = name, ragged
        head, filled = head_and_rest(lines)
        remarks = Remarks(name, [cells for _, cells in head], ragged=ragged)
        head = [(index, remarks.remove(index, cells)) for index, cells in head]
        filled = ((index, remarks.remove(index, cells)) for index, cells in filled)
        numeric = [cells for _, cells in head if _shape(cells)]
        if not numeric:
            odd = [(index, cell) for index, cells in head[-1:] for cell in cells if number(cell) is None]
            where = f": in line {odd[-1][0]}, {quoted(odd[-1][1])} is not a number" if odd else ""
            raise InputError(f"{name} has no row of numbers{where}")
        self._indent = min(next(i for i, cell in enumerate(cells) if cell) for cells in numeric)
        head = [(index, self._unindent(cells)) for index, cells in head]
        shapes = [_shape(cells) for _, cells in head]
        # Of equally common shapes the later wins, since titles and headers come first.
        counted = Counter(shape for shape in reversed(shapes) if shape)
        self.labelled, self.width = max(counted, key=lambda shape: counted[shape])
        self.header: list[str] | None = None
        self.corner = ""
        self.thousands: str | None = None
        """A cell such as 12,345, if every mark so far could be a thousands separator."""
        self._above: list[list[str]] = []
        start = 0
        while start < len(head) - 1 and self._is_heading(head[start][1], head[start + 1][1]):
            self._take_heading(*head[start])
            start += 1
        self._lines = itertools.chain(head[start:], ((i, self._unindent(cells)) for i, cells in filled))

    def _unindent(self, cells: list[str]) -> list[str]:
        return cells if any(cells[: self._indent]) else cells[self._indent :]

    def _is_heading(self, cells: list[str], below: list[str]) -> bool:
        shape = _shape(cells)
        if self.header is None and _is_count(cells[1:]) and number(cells[0]) is None and len(cells) > 2:
            # "n, 1, 2, 3" is a header, but "p=0, 1, 2" above "p=1, ..." is a row.
            return not (re.search(r"\d", cells[0]) and _stem(cells[0]) == _stem(below[0]))
        if self.header is None and self.labelled and len(cells) == self.width and _is_count(cells):
            return True
        is_units = all(map(UNIT.fullmatch, cells)) and (
            any(re.search(r"[^\W\d]|[°(\[]", cell) for cell in cells)
            or bool(self.header and set(cells) == {"-"})
        )
        if _CAPTION.match(cells[0]) or (is_units and (self.header or not shape)):
            return True
        if shape == (self.labelled, self.width):
            return False
        figures = [cell for cell in cells if NUMBERISH.fullmatch(cell) or number(cell) is not None]
        words = sum(map(bool, cells)) - len(figures)
        if len(figures) == 1 and words == 1 and figures[0] == cells[-1] and figures[0].isdigit():
            return self.labelled or self.width != 2
        return len(figures) < words - self.labelled or not figures

    def _take_heading(self, index: int, cells: list[str]) -> None:
        self._above.append(cells)
        numbered = [cell for cell in cells if re.search(r"\d", cell)]
        caption = _CAPTION.match(cells[0])
        alike = len({_stem(cell) for cell in numbered}) == 1 and not self._ragged
        if alike and len(cells) - 1 <= len(numbered) == self.width + 1 > 2:
            raise InputError(
                f"{self.name}, line {index} names {len(numbered)} columns, "
                f"but the rows have {self.width} values; "
                "write 0 for a zero"
            )
        if self.header and len(cells) <= self.width and all(map(UNIT.fullmatch, cells)):
            units = itertools.zip_longest(self.header, cells, fillvalue="")
            self.header = [f"{name} {unit}".strip() for name, unit in units]
        elif len(cells) in (self.width, self.width + self.labelled) and not caption:
            if self.header is None or not _is_count(self.header):
                self.header, self.corner = cells[-self.width :], "".join(cells[: -self.width])
        elif len(cells) == self.width + 1 and _is_count(cells[1:]):
            self.header, self.corner = cells[1:], cells[0]
        is_units = all(map(UNIT.fullmatch, cells))
        doubtful = len(cells) == 2 and number(cells[1]) is not None and not (caption or is_units)
        log.log(
            logging.WARNING if doubtful else logging.INFO,
            "%s: line %d is taken as %s: %s",
            self.name,
            index,
            "a row of units" if is_units else "a title or header",
            quoted(" ".join(cells)),
        )

    def __iter__(self) -> Iterator[Row]:
        marks: dict[str, tuple[int, str]] = {}
        footer: list[Line] = []
        for index, cells in self._lines:
            if cells in self._above:
                log.info("%s: line %d repeats the header", self.name, index)
            elif _is_prose(cells):
                footer.append((index, cells))
            elif footer:
                break
            else:
                yield self._row(index, cells, marks)
        else:
            for index, cells in footer:
                log.warning(
                    "%s: line %d is taken as a footnote: %s", self.name, index, quoted(" ".join(cells))
                )
            return
        index, cells = footer[0]
        raise InputError(
            f"{self.name}, line {index}: {quoted(' '.join(cells))} stands between rows of numbers; "
            "remove it, or begin it with #"
        )

    def _row(self, index: int, cells: list[str], marks: dict[str, tuple[int, str]]) -> Row:
        where = f"{self.name}, line {index}"
        label = ""
        if self.labelled:
            label, cells = cells[0], cells[1:]
            if not label or number(label) is not None:
                raise InputError(f"{where} has no label, but other rows have; label all rows or none")
        values: list[Number] = []
        for column, cell in enumerate(cells, 1 + self.labelled):
            value = number(cell)
            if value is None:
                what = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
                raise InputError(f"{where}, column {column}: {what}; write a number there, 0 for a zero")
            if not cmath.isfinite(value):
                raise InputError(
                    f"{where}, column {column}: {cell} is not allowed; values must be finite, no NaN"
                )
            if mark := decimal_mark(cell):
                if not marks or self.thousands:
                    self.thousands = cell if _THOUSANDS.fullmatch(cell) else None
                marks.setdefault(mark, (index, cell))
            values.append(value)
        if "," in marks and "." in marks:
            (one, comma), (other, point) = marks[","], marks["."]
            raise InputError(
                f"{self.name} is ambiguous: line {one} has {comma} and line {other} has {point}; "
                "use one decimal mark, and no thousands separator"
            )
        if len(values) != self.width and not (self._ragged and values):
            raise InputError(
                f"{where} has {len(values)} values, but other rows have {self.width}; "
                "is the file cut off, or a value left out? Write 0 for a zero"
            )
        return Row(index, label, values)


def _shape(cells: list[str]) -> tuple[bool, int] | None:
    """(has a label, count of values), or None if the cells are no row of numbers."""
    cells = list(itertools.dropwhile(lambda cell: not cell, cells))
    if not cells:
        return None
    labelled = number(cells[0]) is None
    values = cells[labelled:]
    if not values or any(number(cell) is None for cell in values if cell):
        return None
    return None if labelled and NUMBERISH.fullmatch(cells[0]) else (labelled, len(values))


def _is_count(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _stem(label: str) -> str:
    return re.sub(r"\d+", "", label).lower()


def _is_prose(cells: list[str]) -> bool:
    if number(cells[0]) is not None or _shape(cells):
        return False
    if cells == ["END"]:  # The last line of a network analyser's CSV file.
        return True
    words = " ".join(cells).split()
    return sum(bool(re.search(r"[^\W\d]{2}", word)) and number(word) is None for word in words) > max(
        1, len(words) / 2
    )
