"""Read the plain rows of a long text through `numpy.loadtxt`, many times faster than cell by cell.

The tolerant reader finds a file's first rows. If some separator and decimal mark give the very same numbers
here, the rest is read with those. At anything but plain numbers this reader gives up; the tolerant one
then reads the whole file, and words any error.
"""

import io
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...design.files.rows import Row
from ...design.files.text import open_binary
from .source import Array
from .spool import Spool

CHARACTERS_A_BLOCK = 1 << 17
_FORMS = ((",", "."), (";", "."), ("\t", "."), ("", "."), (";", ","), ("\t", ","), ("", ","))
"""Separators, with "" for spaces, and decimal marks."""
_IN_INTEGERS = b"0123456789+- \t\n"
_BYTE_ORDER_MARK = "\xef\xbb\xbf"
_SURE_DECIMAL = re.compile(r"(?<![\d.])(?![1-9]\d{0,2}\.\d{3}(?![\deE]))\d*\.")
"""A number whose mark can't be a thousands separator."""


class NotPlainError(Exception):
    """The text has something other than rows of plain numbers."""


def spool_plain(path: Path, first: Sequence[Row], spool: Spool) -> list[bool] | None:
    """Spool all the rows of a file, given its `first` ones.

    Returns for each column whether all its values are written as integers, or None if the rows are not plain.
    """
    spool.begin(len(first[0].values), float)
    # Latin-1 decodes any byte. Those beyond ASCII are no part of a plain row, whatever they stand for.
    with open_binary(path, limit=None) as file, io.TextIOWrapper(file, "latin-1") as text:
        wanted = {row.line for row in first}
        lines = ((index, text.readline()) for index in range(1, max(wanted) + 1))
        head = "".join(line for index, line in lines if index in wanted)
        try:
            parser, values = _matching_parser(head.removeprefix(_BYTE_ORDER_MARK), first)
            spool.add(values)
            while block := text.read(CHARACTERS_A_BLOCK):
                rest = text.readline(CHARACTERS_A_BLOCK)
                if len(rest) == CHARACTERS_A_BLOCK:
                    return None
                block += rest
                if not block.isspace():
                    spool.add(parser.parse(block))
        except NotPlainError:
            return None
    return None if parser.has_mark and not parser.has_sure_decimal else parser.integers


def _matching_parser(head: str, first: Sequence[Row]) -> tuple["_Parser", Array]:
    expected = [row.values for row in first]
    for separator, mark in _FORMS:
        if separator in head:
            parser = _Parser(separator, mark, len(expected[0]))
            with suppress(NotPlainError):
                values = parser.parse(head)
                if values.tolist() == expected:
                    return parser, values
    raise NotPlainError


class _Parser:
    """Reads whole lines in one form, and keeps what they show about the way their numbers are written."""

    def __init__(self, separator: str, mark: str, width: int) -> None:
        self._separator = separator
        self._mark = mark
        self.integers = [True] * width
        self.has_mark = False
        self.has_sure_decimal = False

    def parse(self, text: str) -> Array:
        separator = self._separator
        of_floats = text.encode("latin-1").translate(None, _IN_INTEGERS + separator.encode())
        if of_floats.translate(None, b"eE" + self._mark.encode()):
            raise NotPlainError
        if self._mark.encode() in of_floats:
            text = text.replace(self._mark, ".")
            self.has_mark = True
            self.has_sure_decimal = self.has_sure_decimal or bool(_SURE_DECIMAL.search(text))
        # Instruments end their rows with one or two separators.
        while separator and text.partition("\n")[0].endswith(separator):
            text = text.replace(separator + "\n", "\n").removesuffix(separator)

        values = self._load(text, np.float64 if of_floats else np.int64)
        if values.shape[1] != len(self.integers) or not np.isfinite(values).all():
            raise NotPlainError
        for column in np.flatnonzero(self.integers) if of_floats else ():
            self.integers[column] = self._is_integers(text, int(column))
        return values

    def _is_integers(self, text: str, column: int) -> bool:
        try:
            self._load(text, np.int64, column)
        except NotPlainError:
            return False
        return True

    def _load(self, text: str, dtype: Any, column: int | None = None) -> Array:
        is_one_column = len(self.integers) == 1 and not self._separator
        try:
            # Older versions of NumPy only warn when they cut a float to an integer.
            with warnings.catch_warnings(action="error"):
                if is_one_column and "\n\n" not in text:
                    # Short lines cost more than their digits, so they are read as the cells of one.
                    row = text.strip().replace("\n", ",")
                    return np.loadtxt([row], dtype, comments=None, delimiter=",", ndmin=2).T
                lines = text.split("\n")
                delimiter = self._separator or None
                return np.loadtxt(lines, dtype, comments=None, delimiter=delimiter, usecols=column, ndmin=2)
        except (ValueError, Warning):
            raise NotPlainError from None
