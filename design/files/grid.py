"""A table of numbers with its header and labels, from a file of any accepted type."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import Line
from .containers import container, map_npy, read_mat, read_sheet
from .remarks import labels_first, names_apart
from .rows import Rows, text_cells
from .sizes import Size
from .text import read_lines


@dataclass(frozen=True)
class Grid:
    values: NDArray[Any]
    """Two-dimensional, float or complex. Only the filling of a ragged table's short rows is NaN."""
    header: Sequence[str] | None = None
    labels: Sequence[str] | None = None
    corner: str = ""
    preamble: Sequence[str] = ()
    """The lines above the numbers as they are written, with the comments."""

    def transposed(self) -> "Grid":
        return Grid(self.values.T, self.labels, self.header, self.corner, self.preamble)


def read_grid(
    path: Path,
    written: Sequence[str],
    names: Sequence[str],
    *,
    ragged: bool = False,
    size: Size | None = None,
) -> Grid:
    """Read a table. `written` are its `text_lines`, and `names` those that a MATLAB file may give it."""
    kind = container(path)
    if kind in ("npy", "mat"):
        array = map_npy(path) if kind == "npy" else read_mat(path, names)
        if size:
            size.check_shape(path, array.shape)
        return Grid(as_table(path, array))
    lines, written = read_sheet(path, size) if kind == "xlsx" else (text_cells(written), written)
    return grid_of(path, labels_first(names_apart(lines)), written, ragged=ragged, size=size)


def grid_of(
    path: Path,
    lines: Iterable[Line],
    written: Sequence[str],
    *,
    ragged: bool = False,
    size: Size | None = None,
) -> Grid:
    """The table among lines of cells. `written` are all the lines of the file, as text."""
    table = Rows(str(path), lines, ragged=ragged)
    rows = list(table)
    if not rows:
        raise InputError(f"{path} has no row of numbers")
    width = max(len(row.values) for row in rows)
    if size:
        size.check_shape(path, (len(rows), width))
    values = np.array([row.values + [np.nan] * (width - len(row.values)) for row in rows], dtype=complex)
    return Grid(
        values if np.imag(values).any() else np.real(values),
        table.header if table.header and len(table.header) == width else None,
        [row.label for row in rows] if table.labelled else None,
        table.corner,
        written[: rows[0].line - 1],
    )


def text_lines(path: Path, size: Size) -> list[str]:
    """The lines of a table that is text, and none of a workbook or a binary file."""
    return size.take(path, read_lines(path)) if container(path) == "text" else []


def real_grid(path: Path, grid: Grid) -> Grid:
    if np.iscomplexobj(grid.values):
        raise InputError(f"{path} has complex values; this table must be real")
    return grid


def as_table(path: Path, array: NDArray[Any]) -> NDArray[Any]:
    """A binary file's array as a finite table."""
    if array.ndim > 2:
        raise InputError(f"{path} has the shape {array.shape}; a table has one or two dimensions")
    with np.errstate(all="ignore"):
        values = np.atleast_2d(np.array(array, dtype=complex if array.dtype.kind == "c" else float))
    refuse_infinite(path, values)
    return values if np.imag(values).any() else np.real(values)


def refuse_infinite(path: Path, values: NDArray[Any], row_name: str = "row", start: int = 0) -> None:
    """Raise at the first infinity or NaN in these rows of a file, which has `start` rows before them."""
    if values.dtype.kind not in "iu" and not np.isfinite(values).all():
        row, column, *_ = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"{path}, {row_name} {start + row + 1}, column {column + 1}: "
            f"{values[row, column]} is not allowed; values must be finite, no NaN"
        )
