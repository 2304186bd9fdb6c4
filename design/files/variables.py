"""Named values in text: arrays in a C header or a script, Octave's text format, and lines like `b0 = 1`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import plain, real
from .text import quoted

Array = NDArray[np.float64]

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#|%)[^\n]*", re.S)
_ARRAY = re.compile(
    r"""\b([A-Za-z_]\w{0,80})["']?(?:\s{0,9}\[[^\[\]\n]{0,80}\]){0,2}\s{0,80}[=:]\s{0,80}(?:[\w.]{0,20}array\()?(?=[\[{])"""
)
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_TAP = re.compile(r"\b([ab])[_\[(]?(\d{1,4})[\])]?[ \t]*[=:][ \t]*([^\s;]*[^\s;,])", re.I)
_PLAIN_ROW = re.compile(r"^[ \t]*[-+.]?\d[-+.,;\deE \t]*$", re.M)
_TITLE = re.compile(
    r"^[#%/* \t]*(b|a|num|den|numerator|denominator)(?: coeff\w*)?(?: \([ab]\))?[ \t:=]*$(?!\s*[\[{])",
    re.I | re.M,
)
"""A line of its own above each of two polynomials, as a comment or not."""
_OCTAVE_NAME = re.compile(r"^# name: (\w+)$", re.M)


def without_comments(lines: Sequence[str]) -> str:
    return _COMMENT.sub("", "\n".join(map(plain, lines)))


def arrays_in(path: Path, lines: Sequence[str]) -> dict[str, Array]:
    """The arrays that a text assigns to names, each with two dimensions. A plain table has none."""
    _, *saved = _OCTAVE_NAME.split("\n".join(line.strip() for line in lines))
    if saved:
        return _octave(path, dict(zip(saved[::2], saved[1::2], strict=True)))
    _, *titled = _TITLE.split("\n".join(lines))
    if len(titled) == 4 and titled[0].lower() != titled[2].lower():
        cells = [_cells(without_comments([block])) for block in titled[1::2]]
        if all(cells):
            return {name: _table(path, name, [row]) for name, row in zip(titled[::2], cells, strict=True)}
    text = without_comments(lines)
    arrays: dict[str, Array] = {}
    end = 0
    outside: list[str] = []
    for found in _ARRAY.finditer(text):
        if found.start() < end:
            continue
        if found[1] in arrays:
            raise InputError(f"{path} is ambiguous: it sets {found[1]} twice; keep one filter")
        body = _bracketed(path, found[1], text, found.end())
        # A structure that holds arrays, such as a JSON object, is looked into.
        if not re.search("[=:]", body) and re.search(r"(?<![\w.])\.?\d", body):
            outside.append(text[end : found.start()])
            end = found.end() + len(body)
            arrays[found[1]] = _table(path, found[1], _rows(body))
    # Above a plain table, a line such as "band = [0, 0.2]" is a title.
    return {} if _PLAIN_ROW.search("\n".join([*outside, text[end:]])) else arrays


def _octave(path: Path, saved: dict[str, str]) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for name, text in saved.items():
        stated = dict(re.findall(r"^# (type|rows|columns): (.*)$", text, re.M))
        if stated.get("type", "").removeprefix("float ") not in ("matrix", "scalar"):
            continue
        rows = [line.split() for line in text.split("\n") if line and not line.startswith("#")]
        arrays[name] = _table(path, name, rows)
        if (stated.get("rows", "1"), stated.get("columns", "1")) != tuple(map(str, arrays[name].shape)):
            raise InputError(f"{path}: {name} has not the size that is stated above it; is the file cut off?")
    return arrays


def _bracketed(path: Path, name: str, text: str, start: int) -> str:
    """The text from the bracket at `start` to the one that closes it."""
    depth = 0
    for bracket in re.compile(r"[\[\]{}]").finditer(text, start):
        depth += 1 if bracket[0] in "[{" else -1
        if not depth:
            return text[start : bracket.end()]
    raise InputError(f"{path}: the bracket that opens {name} is not closed; is the file cut off?")


def _rows(body: str) -> list[list[str]]:
    """The cells of each row. Inner brackets part the rows; or else semicolons and line ends, as in MATLAB."""
    parts = _INNERMOST.findall(re.sub(r"\.\.\.[ \t]*\n|\((?:float|double)\w*\)", " ", body))
    if len(parts) == 1 and body.startswith("[") and ";" in body:
        parts = re.split("[;\n]", parts[0])
    elif len(parts) == 1 and body.startswith("[") and not re.search(r",\s*\n", body):
        # Lines of unequal length are one row that was wrapped, as NumPy prints it.
        lines = [line for line in parts[0].split("\n") if line.strip()]
        parts = lines if len({len(_cells(line)) for line in lines}) == 1 else parts
    return [cells for part in parts if (cells := _cells(part))]


def _cells(row: str) -> list[str]:
    """Where a row has commas and spaces both, a comma without a space is a decimal mark."""
    has_decimal_commas = "." not in row and re.search(r"\d\s+[-+]?\d", row)
    return row.split() if has_decimal_commas else row.replace(",", " ").split()


def _table(path: Path, name: str, rows: Sequence[Sequence[str]]) -> Array:
    if len(set(map(len, rows))) != 1:
        raise InputError(f"{path}: the rows of {name} are missing or differ in length; is a value left out?")
    return np.array([[real_value(path, name, cell) for cell in row] for row in rows])


def real_value(path: Path, name: str, cell: str) -> float:
    """A finite decimal number, perhaps with the suffix of a C literal."""
    if (value := real(re.sub(r"(?<=[\d.])[fFlL]$", "", cell))) is None:
        raise InputError(f"{path}: {quoted(cell)}, in {name}, is no finite real number; write it in decimal")
    return value


def taps_in(path: Path, lines: Sequence[str]) -> list[tuple[str, float]]:
    """The names and values of a text such as "b0 = 1, b1 = 2", in their order. A plain table has none."""
    # A comma parts two values only if a name follows it, so that "b0 = 0,5" keeps its decimal comma.
    text = re.sub(r",(?=[A-Za-z])", ", ", without_comments(lines))
    if _PLAIN_ROW.search(text):
        return []
    return [
        (f"{letter.lower()}{int(index)}", real_value(path, letter + index, cell))
        for letter, index, cell in _TAP.findall(text)
    ]
