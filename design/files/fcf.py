"""The coefficient files (.fcf) that MATLAB's filter designer and `fcfwrite` export."""

import re
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import plain, real
from .text import quoted, read_lines

_FORMAT = re.compile(r"%\s*coefficient format\s*:\s*(\w+)", re.I)
_SECTIONS = re.compile(r"%\s*number of sections\s*:\s*(\d+)", re.I)
_KEYS = {"sos matrix": "sos", "numerator": "b", "denominator": "a"}


def is_fcf(path: Path, lines: Sequence[str]) -> bool:
    return any(_FORMAT.match(line) or line.strip().lower() == "sos matrix:" for line in lines) or (
        path.suffix.lower() == ".fcf" and any(line.strip().endswith(":") for line in lines)
    )


def _value(cell: str, form: str) -> float | None:
    if form == "decimal":
        return real(cell)
    # The digits of a fixed-point word do not show its scale; those of a double are its IEEE 754 bits.
    is_double = form == "hexadecimal" and re.fullmatch("[0-9a-f]{16}", cell)
    return struct.unpack(">d", bytes.fromhex(cell))[0] if is_double else None


def read_fcf(path: Path) -> dict[str, NDArray[np.float64]]:
    """The file's "sos", or its "b" and perhaps "a". Scale values, which only set the gain, are left out."""
    blocks: dict[str, list[list[float]]] = {}
    rows: list[list[float]] | None = None
    form, sections = "decimal", None
    for index, written in enumerate(read_lines(path), 1):
        line = plain(written).strip().lower()
        if found := _FORMAT.match(line):
            form = found[1]
        elif found := _SECTIONS.match(line):
            sections = int(found[1])
        elif not (line := line.partition("%")[0].strip()):
            continue
        elif line.endswith(":"):
            if (title := line[:-1].strip()) in blocks or title not in (*_KEYS, "scale values"):
                raise InputError(
                    f"{path}, line {index}: {quoted(written)} belongs to a structure that is not read; "
                    "export one filter, in a direct form or in second-order sections"
                )
            rows = blocks[title] = []
        else:
            cells = line.split()
            row = [value for cell in cells if (value := _value(cell, form)) is not None]
            if rows is None or len(row) < len(cells) or not np.isfinite(row).all():
                raise InputError(
                    f"{path}, line {index}: {quoted(written)} is no row of real coefficients under a title "
                    "such as Numerator; export them in the decimal format"
                )
            rows.append(row)
    found = {_KEYS[title]: rows for title, rows in blocks.items() if title in _KEYS}
    sos = found.get("sos")
    is_whole = sos is None or (all(len(row) == 6 for row in sos) and sections in (None, len(sos)))
    if not (found and all(found.values()) and is_whole):
        raise InputError(f"{path} lacks some of its coefficients; is it cut off? Export it again")
    return {key: np.array(rows) if key == "sos" else np.concatenate(rows) for key, rows in found.items()}
