"""From a line of text to its cells, and from a cell to a number."""

import csv
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence

Number = int | float | complex
Line = tuple[int, list[str]]
"""A line's number in its file, and its cells."""

HEAD_ROWS = 300
"""How many rows settle the layout, so that a long signal need not be held in memory."""
SPACES = " "
SEPARATORS = ("\t", ";", "|", "&", ", ", ",", SPACES)
"""In the order in which they win a tie."""

_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {chr(0xFF00 + offset): chr(0x20 + offset) for offset in range(1, 0x5F)}
    | {chr(0x2080 + digit): str(digit) for digit in range(10)}
)
_REAL = r"(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)"
_NUMBER = re.compile(rf"[-+]?{_REAL}(?:[ij]|[-+]{_REAL}?[ij])?", re.I)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([,.' \u2019])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_COMMENT = re.compile(
    r"""(?:^["']?|(?<=[\s,;]))(?:#(?![A-Z/]+[!?0]|N/A|##)|%|//).*|^\s*"?(?:!|\*(?!\s*[-+.]?\d)|\*\d+ ?Hz).*"""
)
_ALREADY_TIDY = re.compile(r"[-+.,;\t 0-9eE]*[0-9]")
_SIMPLE = re.compile(r"-?[0-9]{1,30}(\.[0-9]+(?:e[-+]?[0-9]+)?)?")
_SPLIT_COMPLEX = re.compile(rf"(?<=[\d.]) {{1,3}}([-+]) {{1,3}}(?={_REAL}[ij]\b)", re.I)

NUMBERISH = re.compile(r"[-+.,]*\d\S*|#\S+|n/?a|null|none|[-?]", re.I)
"""What stands where a number was meant."""
UNIT = re.compile(
    r"[(\[].*[)\]]|[kmg]?hz|hertz|rad(?:s|ians?)?(?:/\w+)?|deg(?:s|rees?)?|grad|[°º]|db\w{0,3}|ohms?"
    r"|[mnpuµμ]?s(?:ec)?|seconds|samples?|m?v|volts?|lsb|lin|linear|a\.u\.|[-1%]|",
    re.I,
)


def plain(line: str) -> str:
    """A line with typographic signs and spaces made plain."""
    return line if line.isascii() else re.sub("\u2212 (?=[.\\d])", "-", line).translate(_PLAIN)


def tidy(line: str) -> str:
    """A line without its comment, with typographic signs made plain and values closed up."""
    if _ALREADY_TIDY.fullmatch(line):
        return line
    line = _COMMENT.sub("", plain(line))
    if "_" in line or "$" in line or "&" in line:  # A table from a paper's LaTeX.
        line = re.sub(r"_\{([^{}]*)\}", lambda index: "_" + index[1].replace(",", ":"), line)
        line = re.sub(r"\$|\\\\\s*$|\\hline", "", line)
    line = re.sub(r" ?= ?", "=", line)
    if re.match(r"\s*[\[{]", line) or re.search(r"\d\s*[\]}][\s\]},;]*$", line):
        line = re.sub(r"[\[\]{}]", " ", line).rstrip(" ,;")
    if line.count(";") == 1 and (" " in line.strip() or "." in line):
        line = line.rstrip().removesuffix(";")  # The end of a row in MATLAB.
    return _SPLIT_COMPLEX.sub(r"\1", line)


def cells_of(line: str, separator: str, quotes: str = '"') -> list[str]:
    """The cells of a line, without the empty ones at its end. `quotes` may surround those between spaces."""
    if separator == SPACES:
        cells = [cell.strip(quotes) for cell in line.split()]
    elif '"' in line and len(separator) == 1 and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split(line: str, separator: str) -> list[str]:
    """The cells of a tidy line, with a number such as "12 345" closed up."""
    cells = cells_of(line, separator)
    if separator in ";\t" and " " in line:  # Only here can a space be a thousands separator.
        return [cell.replace(" ", "") if _GROUPED.fullmatch(cell) else cell for cell in cells]
    return cells


def head_and_rest(lines: Iterable[Line]) -> tuple[list[Line], Iterator[Line]]:
    """The first lines that are not empty, which settle a layout, and the others."""
    filled = (line for line in lines if any(line[1]))
    return list(itertools.islice(filled, HEAD_ROWS)), filled


def number(cell: str) -> Number | None:
    """The cell's value, an int only if it is written as one, or None if it is no number."""
    if simple := _SIMPLE.fullmatch(cell):
        return float(cell) if simple[1] else int(cell)
    if len(cell) > 200:
        return None
    text = cell.strip("'\"").removeprefix("=").strip('"')
    if text[:1] == "(" and text[-2:].lower() in ("j)", "i)"):
        text = text[1:-1].replace("+-", "-")
    if not _NUMBER.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)) or " " in text:
            return None
        text = text.replace(grouped[1], "")
    text = text.lower().replace(",", ".").replace("d", "e")
    if text[-1] in "ij":
        return complex(text[:-1] + "j")
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def real(cell: str) -> float | None:
    """The cell's value if it is a finite real number, and else None."""
    value = number(cell)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def is_remark(cell: str) -> bool:
    """Whether a cell is words, and so neither a unit nor a mistyped number."""
    has_word = re.search(r"[^\W\d]{2}", cell) is not None
    return has_word and number(cell) is None and not (NUMBERISH.fullmatch(cell) or UNIT.fullmatch(cell))


def numbers_end(cells: Sequence[str]) -> int:
    """Where a row's numbers end, if at most a label stands before two or more of them. Else 0."""
    start = next((index for index, cell in enumerate(cells) if cell), len(cells))
    start += start < len(cells) and number(cells[start]) is None
    end = next((index for index in range(start, len(cells)) if number(cells[index]) is None), len(cells))
    return end if end - start > 1 else 0


def decimal_mark(cell: str) -> str:
    """The mark that a number's cell uses, or "" if it has none."""
    return "," if cell.rfind(",") > cell.rfind(".") else "." if "." in cell else ""


def choose_separator(lines: Sequence[str], *, whole_numbers: bool) -> str:
    """The separator that makes rows of numbers of the most lines.

    `whole_numbers` says that lines such as `3,25` are two values unless something shows otherwise.
    """

    def score(separator: str) -> tuple[int, bool]:
        rows = [[cell for cell in split(line, separator) if cell] for line in lines]
        rows = [
            row[:end] if 0 < (end := numbers_end(row)) < len(row) and is_remark(row[end]) else row
            for row in rows
        ]
        counts = [(sum(number(cell) is not None for cell in row), len(row)) for row in rows]
        # A row that begins with a number has no label, so all of it must be numbers.
        good = [
            found > 0 and found >= cells - _may_be_label(row[0])
            for row, (found, cells) in zip(rows, counts, strict=True)
        ]
        used = any(len(row) > 1 for row, ok in zip(rows, good, strict=True) if ok)
        return sum(good), used

    present = [each for each in SEPARATORS if each == SPACES or any(each in line for line in lines)]
    scores = {separator: score(separator) for separator in present}
    best = max(present, key=lambda separator: scores[separator])
    if best == "," and scores[SPACES][0] >= scores[best][0] and _decimal_commas(lines, whole_numbers):
        return SPACES
    if not scores[best][0]:
        return max(
            present, key=lambda each: sum(number(c) is not None for x in lines for c in split(x, each))
        )
    return best


def _may_be_label(cell: str) -> bool:
    """Whether a row's first cell is a label, and not one with a value stuck to it, as in "b,0.5"."""
    return number(cell) is None and not re.search(r",[-+]?\d*\.\d+$", cell)


def _decimal_commas(lines: Sequence[str], whole_numbers: bool) -> bool:
    """Whether the one comma in each line is a decimal mark."""
    numeric = [line.split()[-1] for line in lines if line.split() and number(line.split()[-1]) is not None]
    pairs = [cell.split(",") for cell in numeric if "," in cell]
    if any("." in cell or '"' in cell for cell in numeric) or not pairs:
        return False
    if len(pairs) < len(numeric) or any(re.search(r"^-0,|,0\d", ",".join(pair)) for pair in pairs):
        return True
    header = next((line for line in reversed(lines) if line.strip() and not re.search(r"\d,\d", line)), None)
    if header is not None and len(split(header, ",")) == 2:
        return False
    if any("e" in pair[1].lower() for pair in pairs):
        return True
    return not whole_numbers and len(pairs) > 1
