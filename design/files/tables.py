"""The tables that a spec can name."""

import logging
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .coefficients import read_coefficients, write_coefficients
from .grid import Grid, read_grid
from .text import FilePath

__all__ = ["read_coefficients", "read_phase", "read_polynomial", "read_sos", "write_coefficients"]

log = logging.getLogger(__name__)

_PHASE_COLUMNS = (r"freq|hz\b|^f\b", r"phas|angle|theta|^phi|\bdeg", r"weight|^wt?$")


def read_phase(path: FilePath) -> NDArray[np.float64]:
    """Rows of frequency, phase in radians and, if the file has it, weight."""
    path = Path(path)
    grid = _real(path, read_grid(path, ("table", "phase"), whole_numbers=True))
    rows, columns = grid.values.shape
    if rows in (2, 3) and (columns > 4 or (grid.labels and _named_columns(grid.labels))):
        grid = grid.transposed()
    values, header = grid.values, list(grid.header or ())
    if named := _named_columns(header):
        for index in sorted(set(range(len(header))) - set(named)):
            if header[index]:
                log.warning("%s: the column %r is not used", path, header[index])
        values, header = values[:, named], [header[index] for index in named]
    if values.shape[1] not in (2, 3):
        raise InputError(
            f"{path} has {rows} rows of {columns} values; a phase table has the columns frequency, "
            "phase in radians and, if you like, weight"
        )
    values, units = values.copy(), ""
    # With spaces between the columns, a header such as "phase (deg)" does not line up with them.
    frequency, phase = header[:2] or [grid.headings.rpartition("\n")[2]] * 2
    if prefix := re.search(r"(?<![a-z])([kmg])hz\b", frequency, re.I):
        values[:, 0] *= {"k": 1e3, "m": 1e6, "g": 1e9}[prefix[1].lower()]
        units += f", frequency from {prefix[0]}"
    if re.search(r"(?<![a-z])deg(rees)?\b|°", phase, re.I):
        values[:, 1] = np.radians(values[:, 1])
        units += ", phase from degrees"
    names = "frequency, phase and weight" if values.shape[1] == 3 else "frequency and phase"
    log.info("%s: read %d rows of %s%s", path, len(values), names, units)
    return values


def _named_columns(header: Any) -> list[int] | None:
    """Where frequency, phase and perhaps weight stand, if the header names them all clearly."""
    frequency, phase, weight = (
        [index for index, cell in enumerate(header) if re.search(pattern, cell.replace("_", " "), re.I)]
        for pattern in _PHASE_COLUMNS
    )
    named = frequency + phase + weight
    clear = len(frequency) == len(phase) == 1 and len(weight) <= 1 and len(set(named)) == len(named)
    return named if clear else None


def read_polynomial(path: FilePath, name: str) -> NDArray[np.float64]:
    """A filter's `b` or `a`: one row or column, or the one with that name."""
    path = Path(path)
    grid = _real(path, read_grid(path, (name, {"b": "num", "a": "den"}.get(name, name))))
    values = grid.values
    for side in (grid, grid.transposed()):
        labels = [label.lower().rstrip("=:") for label in side.labels or ()]
        if labels.count(name) == 1:
            values = side.values[labels.index(name)][None]
    if 1 not in values.shape:
        raise InputError(
            f"{path} has {len(values)} rows of {values.shape[1]} values; {name} needs one row or one column, "
            "or rows labelled b and a"
        )
    log.info("%s: read %d values of %s", path, values.size, name)
    return values.ravel()


def read_sos(path: FilePath) -> NDArray[np.float64]:
    """Second-order sections, a row of b0, b1, b2, a0, a1, a2 for each."""
    path = Path(path)
    grid = _real(path, read_grid(path, ("sos",)))
    values = grid.values
    if values.shape[1] == 7 and any(np.array_equal(values[:, 0], np.arange(len(values)) + i) for i in (0, 1)):
        log.info("%s: the first column counts upwards, so it is taken as row labels", path)
        values = values[:, 1:]
    if len(values) == 6 and (values.shape[1] != 6 or ((values[3] == 1).all() and (values[:, 3] != 1).any())):
        values = values.T
    if values.shape[1] != 6:
        raise InputError(
            f"{path} has {len(values)} rows of {values.shape[1]} values; "
            "sos needs b0, b1, b2, a0, a1, a2 in each"
        )
    log.info("%s: read %d second-order sections", path, len(values))
    return values


def _real(path: Path, grid: Grid) -> Grid:
    if np.iscomplexobj(grid.values):
        raise InputError(f"{path} has complex values; this table must be real")
    return grid
