"""What the reader of every format of signal gives."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ...design.errors import InputError

Array = NDArray[Any]
Blocks = Callable[[int], Iterator[Array]]

VALUES_A_BLOCK = 1 << 16
READABLE = "WAV, RF64, FLAC of up to 24 bits, NPY, CSV, SigMF, and raw I/Q named .cs8, .cu8, .cs16 or .cf32"


@dataclass(frozen=True, kw_only=True)
class Signal:
    """An open signal file: a row a sample, a column a channel."""

    path: Path
    length: int
    columns: int
    blocks: Blocks
    """Yields the rows from the first, that many at a time."""
    raw: bool = False
    """The values are raw codes, and not fractions of full scale."""
    bits: int | None = None
    """The values are signed integers that stand for fractions of 2^(bits - 1), as in a PCM file."""
    is_complex: bool = False
    sample_rate: float | None = None
    rate_error: float = 0.0
    """How far in Hz the true rate may be from `sample_rate`, if that was measured on a column of times."""
    units: frozenset[str] = frozenset()
    """Those that a header gives the channels, out of "v", "s", "hz" and "db"."""
    files: tuple[Path, ...] = ()
    """Other files that it is read from."""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    """A SigMF recording's global fields, captures and annotations."""

    @classmethod
    def of_array(cls, path: Path, values: Array) -> "Signal":
        """The signal in a table that is already in memory."""
        return cls(
            path=path,
            length=len(values),
            columns=values.shape[1],
            blocks=lambda size: (values[start : start + size] for start in range(0, len(values), size)),
            is_complex=np.iscomplexobj(values),
        )

    def numbers(self, block: Array) -> NDArray[np.float64]:
        """A block as raw codes if the signal is `raw`, else as fractions of full scale."""
        values = block.astype(np.float64)
        return values / 2.0 ** (self.bits - 1) if self.bits else values

    def describe(self) -> str:
        kind = ("complex " if self.is_complex else "") + ("raw codes" if self.raw else "values")
        rate = f" at {self.sample_rate:.12g} Hz" if self.sample_rate else ""
        return f"{self.path}: read {self.length:,} samples in {self.columns} column(s) of {kind}{rate}"


def unreadable(path: Path, what: str) -> InputError:
    return InputError(f"{path} is {what}, which can't be read. The formats that can are {READABLE}")


def stored_blocks(
    file: IO[bytes], dtype: np.dtype[Any], shape: tuple[int, int], offset: int, *, by_column: bool = False
) -> Blocks:
    """An array in a file. It is read and not mapped, because mapped pages stay in the process's memory."""
    length, columns = shape

    def read(first: int, count: int) -> Array:
        file.seek(offset + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)

    def blocks(size: int) -> Iterator[Array]:
        for start in range(0, length, size):
            count = min(size, length - start)
            if by_column:
                yield np.stack([read(column * length + start, count) for column in range(columns)], axis=1)
            else:
                yield read(start * columns, count * columns).reshape(count, columns)

    return blocks
