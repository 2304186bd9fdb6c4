"""The phase of S21 in a Touchstone file of version 1 or 2, as network analysers write it."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..units import HERTZ, any_case
from .cells import number, plain, real
from .sizes import RESPONSE
from .text import quoted

log = logging.getLogger(__name__)

_SUFFIX = re.compile(r"\.s(\d+)p|\.ts", re.I)
_OPTIONS = re.compile(
    r"\s*#(?=.*\bS\b)(?=.*\b(?:MA|DB|RI)\b)(?:\s*(?:[kmg]?hz|S|MA|DB|RI|R\s+\S+))+\s*", re.I
)
_HERTZ = any_case(HERTZ)
_NOISE_VALUES = 5


@dataclass
class _Contents:
    options: list[str] | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    rows: list[list[float]] = field(default_factory=list)


def is_touchstone(path: Path, lines: Sequence[str]) -> bool:
    """By its name, or by the option line of a text file."""
    return bool(lines and _SUFFIX.fullmatch(path.suffix)) or any(map(_OPTIONS.fullmatch, lines))


def _parse(path: Path, lines: Sequence[str]) -> _Contents:
    contents, section = _Contents(), "network data"
    for index, written in enumerate(lines, 1):
        line = plain(written).partition("!")[0].strip().lower()
        if keyword := re.match(r"\[(.*?)\](.*)", line):
            section = " ".join(keyword[1].split())
            contents.keywords[section] = keyword[2].strip()
        elif line.startswith("#"):
            contents.options = line[1:].split() if contents.options is None else contents.options
        elif line and section == "network data":
            cells = line.split()
            values = [value for cell in cells if (value := real(cell)) is not None]
            if len(values) < len(cells):
                raise InputError(
                    f"{path}, line {index}: {quoted(written)} is no row of finite numbers with spaces "
                    "between them; in a Touchstone file, a comment begins with !"
                )
            contents.rows.append(values)
    return contents


def _layout(path: Path, contents: _Contents) -> tuple[int, int, int]:
    """The count of ports, the pairs of values at each frequency, and which pair is S21."""
    named = _SUFFIX.fullmatch(path.suffix)
    stated = contents.keywords.get("number of ports") or (named and named[1])
    ports = int(stated) if stated and stated.isdecimal() else {3: 1, 9: 2}.get(len(contents.rows[0]))
    if not ports or "mixed-mode order" in contents.keywords:
        raise InputError(f"{path}: its ports are unknown or mixed-mode; save a two-port file, named .s2p")
    form = contents.keywords.get("matrix format", "full")
    if ports == 1:
        return 1, 1, 0
    if form in ("lower", "upper"):  # Half of a symmetric matrix, by rows.
        return ports, ports * (ports + 1) // 2, 1
    by_columns = ports == 2 and contents.keywords.get("two-port data order") != "12_21"
    return ports, ports**2, 1 if by_columns else ports


def read_touchstone(path: Path, lines: Sequence[str]) -> NDArray[np.float64]:
    """Rows of frequency in Hz and the angle of S21 in radians. A one-port file gives that of S11."""
    contents = _parse(path, lines)
    options = [word for word in contents.options or () if number(word) is None]
    if contents.options is None or not contents.rows:
        raise InputError(f"{path} needs an option line, such as # GHz S MA R 50, and rows of numbers")
    if odd := [word for word in options if word not in (*_HERTZ, "s", "ma", "db", "ri", "r")]:
        raise InputError(
            f"{path}: its option line has {quoted(odd[0].upper())}; save S parameters as MA, DB or RI"
        )
    unit = next((word for word in options if word in _HERTZ), "ghz")
    ports, pairs, place = _layout(path, contents)
    rows = contents.rows
    if ports == 2 and "version" not in contents.keywords:
        # Noise parameters begin where the frequency steps back.
        back = (
            i for i in range(1, len(rows)) if len(rows[i]) == _NOISE_VALUES and rows[i][0] <= rows[i - 1][0]
        )
        rows = rows[: next(back, None)]
    values, width = np.concatenate(rows), 1 + 2 * pairs
    count, rest = divmod(len(values), width)
    starts = set(np.cumsum([0, *map(len, rows)]).tolist())
    stated = contents.keywords.get("number of frequencies", str(count))
    if rest or stated != str(count) or not starts.issuperset(range(0, len(values), width)):
        raise InputError(
            f"{path} has {len(values)} values, which are not {width} for each frequency of {ports} port(s); "
            "is it cut off, or a value left out?"
        )
    RESPONSE.check_shape(path, (count, width))
    table = values.reshape(count, width)
    first, second = table[:, 1 + 2 * place], table[:, 2 + 2 * place]
    name = "S21" if ports > 1 else "S11"
    if "db" not in options and not (first.any() or second.any()):
        raise InputError(f"{path}: {name} is 0 at every frequency; measure the transmission too")
    level = logging.INFO if ports == 2 else logging.WARNING
    log.log(level, "%s: read the angle of %s at %d frequencies, of %d port(s)", path, name, count, ports)
    phase = np.arctan2(second, first) if "ri" in options else np.radians(second)
    return np.column_stack([table[:, 0] * _HERTZ[unit], phase])
