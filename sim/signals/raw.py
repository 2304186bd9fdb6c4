"""Samples with no header, as radios record them: I before Q, and the channels in turn."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from .source import Array, Signal, stored_blocks

log = logging.getLogger(__name__)

RAW_TYPES = {
    ".cs8": np.dtype("i1"),
    ".cu8": np.dtype("u1"),
    ".cs16": np.dtype("<i2"),
    ".cf32": np.dtype("<f4"),
}
"""The type of I and of Q, by the end of the file's name."""


def interleaved(
    path: Path,
    file: IO[bytes],
    dtype: np.dtype[Any],
    offset: int,
    size: int,
    *,
    channels: int = 1,
    is_complex: bool = True,
) -> Signal:
    """The `size` bytes from `offset`. An integer's full scale is its type's; an unsigned 0 is mid-scale."""
    width, bits = channels * (1 + is_complex), 8 * dtype.itemsize
    length, rest = divmod(size, width * dtype.itemsize)
    if rest and length:
        log.warning("%s ends within a sample; its last %d byte(s) are left out", path, rest)
    rows = stored_blocks(file, dtype, (length, width), offset)

    def blocks(count: int) -> Iterator[Array]:
        for block in rows(count):
            signed = block.astype(np.int64) - (1 << bits - 1) if dtype.kind == "u" else block
            yield signed.reshape(len(block), channels, 2) if is_complex else signed

    return Signal(
        path=path,
        length=length,
        columns=channels,
        blocks=blocks,
        bits=None if dtype.kind == "f" else bits,
        is_complex=is_complex,
    )


def encode(codes: Array, bits: int, dtype: np.dtype[Any]) -> Array:
    """Codes of `bits` bits in a type of the same full scale. A narrower one takes the nearest value."""
    if dtype.kind == "f":
        return (codes * 2.0 ** (1 - bits)).astype(dtype)
    width = 8 * dtype.itemsize
    words = rescale(codes, bits, width)
    return (words + (1 << width - 1) if dtype.kind == "u" else words).astype(dtype)


def rescale(codes: Array, bits: int, new_bits: int) -> Array:
    """The same fractions of full scale in `new_bits` bits, with ties rounded upwards."""
    codes, dropped = codes.astype(np.int64, copy=False), bits - new_bits
    if dropped <= 0:
        return codes << -dropped if dropped else codes
    return np.minimum((codes + (1 << dropped - 1)) >> dropped, (1 << new_bits - 1) - 1)
