"""Columns of words among a table's columns of numbers: remarks, and labels that end the rows."""

import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from .cells import Line, head_and_rest, is_remark, number, numbers_end
from .text import quoted

log = logging.getLogger(__name__)

# `tidy` leaves a space after the equals sign only where a bracket stood. "p=0" is a label, and no assignment.
_ASSIGNMENT = re.compile(r"((?:[abch]|num|den|taps|sos|coef\w*)(?=[=:])|\w+(?== ))[=:]\s*(\S+)", re.I)
_LABEL = re.compile(r"\(?[^\W\d]\D{0,12}\d{1,4}\D{0,3}|[ab]|num(?:erator)?|den(?:ominator)?", re.I)


def names_apart(lines: Iterable[Line]) -> Iterator[Line]:
    """Numbered lines of cells, with the name in "c = 0.5, 0.25" apart from the first value."""
    for index, cells in lines:
        found = _ASSIGNMENT.fullmatch(cells[0]) if len(cells) > 1 else None
        if found and _all_numbers([found[2], *cells[1:]]):
            yield index, [found[1], found[2], *cells[1:]]
        else:
            yield index, cells


def labels_first(lines: Iterable[Line]) -> Iterator[Line]:
    """Numbered lines of cells, in which labels such as "p=0" that end every row are moved to the front."""
    head, lines = head_and_rest(lines)
    rows = [cells for _, cells in head if len(cells) > 1 and _all_numbers(cells[:-1])]
    # A header of bare numbers, as in "1, 2, 3, p", looks like a row.
    labels = [cells[-1] for cells in rows[1:] or rows]
    stems = {re.sub(r"\d+", "", label) for label in labels}
    are_alike = len(stems) == 1 or not re.search(r"\d", "".join(labels))
    do_differ = len(labels) == 1 or len(set(labels)) > 1
    if not (labels and are_alike and do_differ and all(map(_LABEL.fullmatch, labels))):
        yield from itertools.chain(head, lines)
        return
    width = max(map(len, rows))
    for index, cells in itertools.chain(head, lines):
        has_label = len(cells) == width or (_all_numbers(cells[:-1]) and _LABEL.fullmatch(cells[-1]))
        if not has_label or number(cells[-1]) is not None:
            yield index, cells
            continue
        filled = [column for column, cell in enumerate(cells[:-1]) if cell] or [0]
        yield index, [*cells[: filled[0]], cells[-1], *cells[filled[0] : filled[-1] + 1]]


def _all_numbers(cells: list[str]) -> bool:
    return any(cells) and all(number(cell) is not None for cell in cells if cell)


class Remarks:
    """Finds the remarks in the first rows of a table, and takes them out of any row.

    They stand after a row's numbers, or in a column between them that holds no number in any row.
    """

    def __init__(self, name: str, head: Sequence[list[str]], *, ragged: bool) -> None:
        self._name, self._ragged, self._echoed = name, ragged, False
        # Titles can hold numbers too, and they come first.
        rows = [cells for cells in head if sum(number(cell) is not None for cell in cells) > 1]
        rows = rows[len(rows) // 2 :]
        width = min(map(len, rows), default=0)
        self._inner = {column for column in range(1, width) if _is_inner(rows, column)}
        rows = [self._outer(cells) for cells in rows]
        ends = Counter(end for cells in rows if (end := numbers_end(cells)))
        self._end = max(ends, key=lambda end: (ends[end], end), default=0)
        self._trailing = any(
            numbers_end(cells) == self._end and is_remark(_first(cells[self._end :]))
            for cells in map(self._outer, head)
        )

    def _outer(self, cells: list[str]) -> list[str]:
        return [cell for column, cell in enumerate(cells) if column not in self._inner]

    def remove(self, line: int, cells: list[str]) -> list[str]:
        if not (self._inner or (self._end and (self._ragged or len(cells) > self._end))):
            return cells
        kept = self._outer(cells)
        end = numbers_end(kept)
        if not end:
            is_header = len(kept) == self._end + 1 and self._trailing
            return kept[:-1] if is_header else kept
        remarks = [cells[column] for column in sorted(self._inner) if column < len(cells)]
        rest = _first(kept[end:])
        if (end == self._end or self._ragged) and (
            is_remark(rest) or (self._trailing and number(rest) is None)
        ):
            kept, remarks = kept[:end], remarks + kept[end:]
        if any(remarks) and not self._echoed:
            self._echoed = True
            text = quoted(" ".join(remarks))
            log.warning("%s: a column of remarks is left out, such as %s in line %d", self._name, text, line)
        return kept


def _first(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def _is_inner(rows: Sequence[list[str]], column: int) -> bool:
    def has_number(cells: list[str]) -> bool:
        return any(number(cell) is not None for cell in cells)

    return any(is_remark(cells[column]) for cells in rows) and all(
        has_number(cells[:column]) and number(cells[column]) is None and has_number(cells[column + 1 :])
        for cells in rows
    )
