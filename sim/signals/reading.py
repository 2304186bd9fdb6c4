"""Signal files, read a block at a time so that their length does not matter."""

import itertools
import logging
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...design.errors import InputError
from ...design.files.containers import container, map_npy
from ...design.files.grid import read_grid
from ...design.files.rows import Rows, text_cells
from ...design.files.text import HEAD_BYTES, FilePath, binary_format, open_binary, read_lines
from ...design.limits import MAX_CHANNELS
from .audio import is_audio, open_audio
from .raw import RAW_TYPES, raw_signal
from .recordings import is_recording, open_recording
from .source import Array, Signal, stored_blocks, unreadable

log = logging.getLogger(__name__)

VALUES_A_BLOCK = 1 << 16
CODES_BEYOND = 4
"""Whole numbers larger than this are raw codes even when they are written as 12.0 or 1.2e+01."""

_TIME = re.compile(r"(t|time|seconds|index|n|k)(\W+\w+\W*|_m?s)?|", re.I)


@contextmanager
def open_signal(path: FilePath) -> Iterator[Signal]:
    """Open a file of any of the formats in `READABLE`, or a small MATLAB or Excel table.

    Its blocks are real and finite. Those of a complex signal have a last axis of I and Q.
    """
    path = Path(path)
    with ExitStack() as stack:
        signal = _by_format(path, stack)
        if signal.length == 0:
            raise InputError(f"{path} is empty: it has no samples")
        if signal.columns > MAX_CHANNELS:
            raise InputError(
                f"{path} has {signal.columns:,} columns, and the limit is {MAX_CHANNELS} channels; "
                "it needs a row for each sample, so transpose it if it has a row for each channel"
            )
        if signal.columns > signal.length and signal.sample_rate is None and signal.bits is None:
            log.warning("%s has more columns than rows; each column is taken as a channel", path)
        log.info("%s", signal.describe())
        yield replace(signal, blocks=lambda size: _finite(path, signal.blocks(size)))


def _by_format(path: Path, stack: ExitStack) -> Signal:
    if is_recording(path):
        return stack.enter_context(open_recording(path))
    file = stack.enter_context(open_binary(path, limit=None))
    head = file.read(HEAD_BYTES)
    if is_audio(path, head):
        return stack.enter_context(open_audio(path, file))
    if path.suffix.lower() in RAW_TYPES:
        return raw_signal(path, file)
    kind = container(path, limit=None)
    if kind == "npy":
        return _npy(path, file)
    if kind != "text":
        return _table(path)
    if name := binary_format(head):
        raise unreadable(path, name)
    return _text(path, stack.enter_context(tempfile.TemporaryFile()))


def _finite(path: Path, blocks: Iterator[Array]) -> Iterator[Array]:
    start = 0
    for block in blocks:
        if block.dtype.kind not in "iu" and not np.isfinite(block).all():
            row, column, *_ = np.argwhere(~np.isfinite(block))[0]
            raise InputError(
                f"{path}, sample {start + row + 1}, column {column + 1}: "
                f"{block[row, column]} is not allowed; "
                "values must be finite, no NaN"
            )
        start += len(block)
        yield np.stack([np.real(block), np.imag(block)], axis=2) if np.iscomplexobj(block) else block


def _array(
    path: Path, file: IO[bytes], dtype: np.dtype[Any], shape: tuple[int, ...], offset: int, by_column: bool
) -> Signal:
    """An array of numbers, in which a single long row is one channel and integers are raw codes."""
    length, columns = shape[::-1] if shape[0] == 1 and shape[1] > 2 else shape
    return Signal(
        path=path,
        length=length,
        columns=columns,
        blocks=stored_blocks(file, dtype, (length, columns), offset, by_column=by_column),
        raw=dtype.kind in "iu",
        is_complex=dtype.kind == "c",
    )


def _with_codes_found(signal: Signal) -> Signal:
    """For the types of file that have no sure way to mark an integer."""
    peak = 0.0
    for block in signal.blocks(max(1, VALUES_A_BLOCK // signal.columns)):
        if not np.isfinite(block).all() or (block != np.round(block)).any():
            return signal
        peak = max(peak, np.abs(np.real(block)).max(), np.abs(np.imag(block)).max())
    return replace(signal, raw=bool(peak > CODES_BEYOND))


def _npy(path: Path, file: IO[bytes]) -> Signal:
    array = map_npy(path)
    if array.ndim > 2:
        raise InputError(
            f"{path} has the shape {array.shape}; a signal has a row a sample, a column a channel"
        )
    shape = array.shape if array.ndim == 2 else (array.size, 1)
    signal = _array(path, file, array.dtype, shape, array.offset, not array.flags.c_contiguous)
    return _with_codes_found(signal) if signal.is_complex else signal


def _table(path: Path) -> Signal:
    grid = read_grid(path, ("x", "tune", "mu", "p"), whole_numbers=True)
    values = grid.values[:, _skips_time(path, grid.header) :]
    values = values.T if len(values) == 1 else values
    return _with_codes_found(
        Signal(
            path=path,
            length=len(values),
            columns=values.shape[1],
            blocks=lambda size: (values[start : start + size] for start in range(0, len(values), size)),
            is_complex=np.iscomplexobj(values),
        )
    )


def _skips_time(path: Path, header: Any) -> bool:
    skips = bool(header and len(header) > 1 and _TIME.fullmatch(header[0]))
    if skips:
        log.warning("%s: the first column, %r, is taken as the time and left out", path, header[0])
    return skips


def _text(path: Path, spool: IO[bytes]) -> Signal:
    """Only its end shows a text's length and whether it is all integers, so it is spooled as numbers."""
    table = Rows(str(path), text_cells(read_lines(path, limit=None), whole_numbers=True))
    first = int(_skips_time(path, table.header))
    if table.labelled:
        log.warning("%s: the first column is text, and is left out", path)
    rows, length, integers, is_complex = iter(table), 0, True, False
    while chunk := [row.values[first:] for row in itertools.islice(rows, max(1, 8192 // table.width))]:
        block = np.array(chunk, dtype=complex)
        integers = integers and not any(isinstance(value, float) for row in chunk for value in row)
        integers = integers and bool((block == np.round(block)).all())
        is_complex = is_complex or any(isinstance(value, complex) for row in chunk for value in row)
        length += len(block)
        spool.write(block.tobytes())
    if table.thousands and not integers:
        raise InputError(
            f"{path} is ambiguous: {table.thousands} is either a raw code with a thousands separator, "
            "or beyond "
            "full scale; write codes without one, and other values from -1.0 to 1.0"
        )
    signal = _array(path, spool, np.dtype(complex), (length, table.width - first), 0, False)
    if is_complex:
        return _with_codes_found(signal)
    real = replace(
        signal, is_complex=False, blocks=lambda size: (np.real(each) for each in signal.blocks(size))
    )
    return replace(real, raw=True) if integers else _with_codes_found(real)
