"""Tables inside binary files: NumPy's, MATLAB's and Excel's."""

import io
import logging
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..limits import MAX_FILE_BYTES
from .cells import Line, number, tidy
from .rows import text_cells
from .sizes import Size
from .text import open_binary

log = logging.getLogger(__name__)

MAX_UNPACKED_BYTES = 10 * MAX_FILE_BYTES
MAX_SHEET_CELLS = 5_000_000
XML_BYTES_AT_ONCE = 1 << 20

# SciPy's reader can crash the interpreter on a damaged file, so it gets an interpreter of its own.
_MAT_TO_NPZ = """
import math, sys, numpy, scipy.io
numeric = ("double", "single", "int", "uint")
found = [(name, shape) for name, shape, kind in scipy.io.whosmat(sys.argv[1]) if kind.startswith(numeric)]
if sum(math.prod(shape) for _, shape in found) * 8 > int(sys.argv[2]):
    sys.exit(3)
data = scipy.io.loadmat(sys.argv[1], variable_names=[name for name, _ in found])
numpy.savez(sys.stdout.buffer, **{"_" + name: data[name] for name, _ in found})
"""


def container(path: Path, *, limit: int | None = MAX_FILE_BYTES) -> Literal["npy", "mat", "xlsx", "text"]:
    """What the file holds, by its first bytes and else by its name."""
    with open_binary(path, limit=limit) as file:
        head = file.read(128)
    suffix = path.suffix.lower()
    if head.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError(f"{path} is a MATLAB v7.3 (HDF5) file; save it with -v7: save('c.mat', 'c', '-v7')")
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel workbook; save it as .xlsx or .csv")
    if suffix in (".npz", ".pkl", ".pickle", ".ods"):
        raise InputError(f"{path}: {suffix} files are not read; save the table as .csv, .npy, .mat or .xlsx")
    if head.startswith(b"\x93NUMPY") or suffix == ".npy":
        return "npy"
    if head.startswith(b"MATLAB 5") or (suffix == ".mat" and b"\0" in head):
        return "mat"
    return "xlsx" if head.startswith(b"PK\x03\x04") or suffix == ".xlsx" else "text"


def map_npy(path: Path) -> np.memmap[Any, Any]:
    """The numbers of a .npy file, not yet read. A pickle is never loaded."""
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.lib.format.open_memmap(path, mode="r")
    except Exception as error:  # NumPy's header parser raises errors of many types.
        if "Python objects" in str(error):
            raise InputError(
                f"{path} holds pickled objects, which are never loaded; save plain numbers"
            ) from None
        raise InputError(f"{path} is cut off, or is no .npy file; save it again with numpy.save") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{path} holds values of type {array.dtype}; save plain numbers")
    if array.size == 0:
        raise InputError(f"{path} is empty: its array has the shape {array.shape}")
    return array


def mat_variables(path: Path) -> dict[str, NDArray[Any]]:
    """A MATLAB file's matrices of numbers, by their names."""
    command = [sys.executable, "-P", "-c", _MAT_TO_NPZ, str(path.resolve()), str(MAX_UNPACKED_BYTES)]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode == 3:
        raise InputError(f"{path} unpacks to more than {MAX_UNPACKED_BYTES / 1e6:g} MB; save only the table")
    try:
        done.check_returncode()
        with np.load(io.BytesIO(done.stdout), allow_pickle=False) as packed:
            arrays = {name[1:]: packed[name] for name in packed.files}
    except (subprocess.CalledProcessError, ValueError):
        raise InputError(f"{path} is cut off, or is no MATLAB file; save it again with -v7") from None
    return {name: array for name, array in arrays.items() if array.size and array.dtype.kind in "iufc"}


def read_mat(path: Path, names: Sequence[str]) -> NDArray[Any]:
    """The variable with one of these names, or else the file's only table."""
    arrays = mat_variables(path)
    named = [name for name in arrays if name.lower() in names]
    return arrays[one_variable(path, arrays, named, names[0])]


def one_variable(path: Path, arrays: Mapping[str, NDArray[Any]], named: Sequence[str], usual: str) -> str:
    """The one variable among those `named`, or else the only table. `usual` is a name for it."""
    choices = named or [name for name, array in arrays.items() if array.size > 1] or list(arrays)
    if not choices:
        raise InputError(f"{path} holds no matrix of numbers; save one, outside any struct or cell")
    if len(choices) > 1:
        raise InputError(
            f"{path} is ambiguous: it holds {', '.join(choices[:10])}; "
            f"save only the table, or name it {usual}"
        )
    log.info("%s: reading the variable %s", path, choices[0])
    return choices[0]


def read_sheet(path: Path, size: Size | None = None) -> tuple[list[Line], list[str]]:
    """The cells of the workbook's one sheet of numbers, and each of its rows as a line of text."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{path} unpacks to more than {MAX_UNPACKED_BYTES / 1e6:g} MB")
            if size:
                _check_sheets(path, archive, size)
        values, formulas = _sheets(path, results=True), _sheets(path, results=False)
    except InputError:
        raise
    except Exception:  # Zip, XML and openpyxl each have errors of their own.
        raise InputError(f"{path} is cut off, or is no .xlsx workbook; save it again") from None
    sheets: dict[str, tuple[list[Line], list[str]]] = {}
    for title, rows in values.items():
        lines: list[Line] = []
        for index, (row, written) in enumerate(zip(rows, formulas[title], strict=True), 1):
            if any(value is None and cell is not None for value, cell in zip(row, written, strict=True)):
                raise InputError(f"{path}, row {index}: a formula has no result; open and save the workbook")
            lines.append((index, _cells(row)))
        if all(len(cells) <= 1 for _, cells in lines):  # Perhaps text that was pasted into one column.
            lines = list(text_cells("".join(cells) for _, cells in lines))
        if any(number(cell) is not None for _, cells in lines for cell in cells):
            sheets[title] = lines, ["\t".join(str(cell) for cell in row if cell is not None) for row in rows]
    if len(sheets) > 1:
        raise InputError(f"{path} is ambiguous: the sheets {', '.join(sheets)} all hold numbers; keep one")
    return next(iter(sheets.values()), ([], []))


def _check_sheets(path: Path, archive: zipfile.ZipFile, size: Size) -> None:
    """Count the values in the sheets' XML, which is a hundred times as fast as parsing it."""
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/"):
            continue
        rows = 0
        cells = 0
        with archive.open(name) as sheet:
            while xml := sheet.read(XML_BYTES_AT_ONCE):
                rows += xml.count(b"</c></row>")
                cells += xml.count(b"</c>")
                size.check_counts(path, rows=rows, cells=cells)


def _sheets(path: Path, *, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl  # Slow to import, and seldom needed.

    sheets: dict[str, list[tuple[Any, ...]]] = {}
    cells = 0
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=results).worksheets:
            # Some writers state a size that is too small, which would hide rows.
            sheet.reset_dimensions()
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                rows.append(tuple(row))
                cells += len(row) + 1
                if cells > MAX_SHEET_CELLS:
                    raise InputError(f"{path} has more than {MAX_SHEET_CELLS:,} cells; keep only the table")
    return sheets


def _cells(row: tuple[Any, ...]) -> list[str]:
    cells: list[str] = []
    for value in row:
        cell = "" if value is None else tidy(" ".join(str(value).split())).strip()
        if not cell and str(value or "").strip():
            break  # A comment runs to the end of its row.
        cells.append(cell)
    while cells and not cells[-1]:
        cells.pop()
    return cells
