"""Signal files, read a block at a time so that their length does not matter."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ...design.errors import InputError
from ...design.files.containers import container, map_npy
from ...design.files.grid import read_grid, refuse_infinite
from ...design.files.text import HEAD_BYTES, FilePath, binary_format, open_binary
from ...design.limits import MAX_CHANNELS
from .audio import is_audio, open_audio
from .axes import rising_columns
from .columns import Table, channels_of, warn_of_unnamed_axes, with_codes_found
from .raw import RAW_TYPES, interleaved
from .recordings import is_recording, open_recording
from .source import Array, Signal, stored_blocks, unreadable
from .spool import open_spool
from .text import text_signal

log = logging.getLogger(__name__)


@contextmanager
def open_signal(path: FilePath, port_bits: int | None = None) -> Iterator[Signal]:
    """Open a file of any of the formats in `READABLE`, or a small MATLAB or Excel table.

    Its blocks are real and finite. Those of a complex signal have a last axis of I and Q.
    `port_bits` is the width of the port that the signal is for, which an unsigned bus may fill.
    """
    path = Path(path)
    with ExitStack() as stack:
        signal = _by_format(path, stack, port_bits)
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


def _by_format(path: Path, stack: ExitStack, port_bits: int | None) -> Signal:
    if is_recording(path):
        return stack.enter_context(open_recording(path))
    file = stack.enter_context(open_binary(path, limit=None))
    head = file.read(HEAD_BYTES)
    if is_audio(path, head):
        return stack.enter_context(open_audio(path, file))
    if path.suffix.lower() in RAW_TYPES:
        return interleaved(path, file, RAW_TYPES[path.suffix.lower()], 0, path.stat().st_size)
    kind = container(path, limit=None)
    if kind == "npy":
        return _npy(path, file)
    if kind != "text":
        return _table(path)
    if name := binary_format(head):
        raise unreadable(path, name)
    return text_signal(path, stack.enter_context(open_spool(path)), port_bits)


def _finite(path: Path, blocks: Iterator[Array]) -> Iterator[Array]:
    start = 0
    for block in blocks:
        refuse_infinite(path, block, "sample", start)
        start += len(block)
        yield np.stack([np.real(block), np.imag(block)], axis=2) if np.iscomplexobj(block) else block


def _npy(path: Path, file: IO[bytes]) -> Signal:
    """An array of numbers, in which a single long row is one channel and integers are raw codes."""
    array = map_npy(path)
    if array.ndim > 2:
        raise InputError(
            f"{path} has the shape {array.shape}; a signal has a row a sample, a column a channel"
        )
    is_one_channel = array.ndim < 2 or (len(array) == 1 and array.size > 2)
    length, columns = (array.size, 1) if is_one_channel else array.shape
    by_column = not array.flags.c_contiguous
    signal = Signal(
        path=path,
        length=length,
        columns=columns,
        blocks=stored_blocks(file, array.dtype, (length, columns), array.offset, by_column=by_column),
        raw=array.dtype.kind in "iu",
        is_complex=array.dtype.kind == "c",
    )
    if 1 < signal.columns <= MAX_CHANNELS:
        warn_of_unnamed_axes(signal, (), rising_columns(signal))
    return with_codes_found(signal) if signal.is_complex else signal


def _table(path: Path) -> Signal:
    grid = read_grid(path, (), ("x", "tune", "mu", "p"))
    is_one_row = len(grid.values) == 1 and not grid.header
    values = grid.values.T if is_one_row else grid.values
    return channels_of(Table(numbers=Signal.of_array(path, values), names=grid.header))
