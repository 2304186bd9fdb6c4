"""The taps of an FIR filter in a Xilinx coefficient file (.coe).

It has statements such as `radix = 16;`, and what follows a semicolon is a comment. In radix 10 a value has
its own sign. In any other it is a word in two's complement, so its sign depends on the width of that word.
"""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import plain, real
from .text import quoted

log = logging.getLogger(__name__)

WIDEST = 64
"""Bits. No tool writes wider words."""

_KEYS = {
    "radix": "radix",
    "memory_initialization_radix": "radix",
    "coefficient_width": "width",
    "coefdata": "data",
    "memory_initialization_vector": "data",
}
_STATEMENT = re.compile(rf"\s*({'|'.join(_KEYS)})\s*=", re.I)
_DIGIT_BITS = {"2": 1, "8": 3, "16": 4}


def is_coe(lines: Sequence[str]) -> bool:
    return any(map(_STATEMENT.match, lines))


def read_coe(path: Path, lines: Sequence[str]) -> NDArray[np.float64]:
    statements = _statements(path, lines)
    radix = statements.get("radix")
    if radix not in ("10", *_DIGIT_BITS):
        raise InputError(
            f'{path} states no radix of 2, 8, 10 or 16; begin it with a line such as "radix = 10;"'
        )
    data = statements.get("data", "")
    words = data.replace(",", " ").split()
    if not words or re.search(r"(?:^|,)\s*,", data):
        raise InputError(f'{path} lacks some of its values; list them as in "coefdata = 1, 2, 1;"')
    stated = statements.get("width")
    if stated is not None and not (re.fullmatch("[0-9]{1,2}", stated) and 1 < int(stated) <= WIDEST):
        raise InputError(f"{path}: coefficient_width = {quoted(stated)}; it must be from 2 to {WIDEST} bits")
    width = int(stated) if stated else None
    if radix == "10":
        return np.array(_decimal(path, words, width))
    return np.array(_twos_complement(path, words, _DIGIT_BITS[radix], width), dtype=float)


def _statements(path: Path, lines: Sequence[str]) -> dict[str, str]:
    pieces: list[str] = []
    for line in lines:
        rest = re.split("#|//", plain(line))[0]
        while rest:
            piece, end, rest = rest.partition(";")
            # A line that begins with a semicolon is a comment, even among the values, unless it is bare.
            is_comment = not piece.strip() and bool(rest.strip())
            pieces.append(piece if is_comment else piece + end)
            if is_comment or not _STATEMENT.match(rest):
                break
    *ended, unended = " ".join(pieces).split(";")
    if "=" in unended or re.search(r"\d", unended):
        raise InputError(f"{path}: {quoted(unended)} does not end in a semicolon; is the file cut off?")
    statements: dict[str, str] = {}
    for statement in filter(str.strip, ended):
        name, equals, value = statement.partition("=")
        key = _KEYS.get(name.strip().split()[-1].lower()) if name.strip() else None
        if not equals or key in statements:
            raise InputError(
                f"{path}: {quoted(statement)} is no statement, or is one too many; keep one filter"
            )
        if key:
            statements[key] = value.strip()
    return statements


def _decimal(path: Path, words: Sequence[str], width: int | None) -> list[float]:
    values: list[float] = []
    for word in words:
        if (value := real(word)) is None:
            raise InputError(f"{path}: {quoted(word)} is no number in radix 10; check the radix")
        values.append(value)
    if width and min(values) >= 0 and max(values) >= 2 ** (width - 1):
        raise InputError(
            f"{path} is ambiguous: {max(values):g} is too large for a signed word of {width} bits, so it is "
            "unsigned or stands for a negative tap; write minus signs, or raise coefficient_width"
        )
    return values


def _twos_complement(path: Path, words: Sequence[str], digit_bits: int, width: int | None) -> list[int]:
    digits = [word.lower().removeprefix("0x" if digit_bits == 4 else "") for word in words]
    for word, each in zip(words, digits, strict=True):
        if not re.fullmatch(f"[{'0123456789abcdef'[: 2**digit_bits]}]{{1,{WIDEST}}}", each):
            raise InputError(f"{path}: {quoted(word)} is no word in radix {2**digit_bits}; check the radix")
    codes = [int(each, 2**digit_bits) for each in digits]
    width = width or _width_by_digits(path, digits, codes, digit_bits)
    values: list[int] = []
    for word, each, code in zip(words, digits, codes, strict=True):
        value = code % 2**width
        if value >= 2 ** (width - 1):
            value -= 2**width
        # Some tools extend the sign over all the digits.
        if code not in (value % 2**width, value % 2 ** (digit_bits * len(each))):
            raise InputError(f"{path}: {quoted(word)} does not fit coefficient_width = {width}; correct that")
        values.append(value)
    log.info("%s: its values are two's complement, %d bits wide", path, width)
    return values


def _width_by_digits(path: Path, digits: Sequence[str], codes: Sequence[int], digit_bits: int) -> int:
    """The width of words that all have as many digits, if no other width would give other values."""
    width = digit_bits * len(digits[0])
    used = max(codes).bit_length()
    # 3FFF7 is negative in 18 bits and positive in 19 or 20, all of which take five digits.
    if len(set(map(len, digits))) > 1 or width - digit_bits < used < width:
        raise InputError(
            f"{path} is ambiguous: it states no width, on which the signs of its values depend; "
            'add a line such as "coefficient_width = 16;" below the radix'
        )
    return width
