"""The all-passes that a spec's `coefficients` key gives, inline or in files."""

import logging
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.coefficients import inline_coefficients, read_coefficients
from ..graph.allpass import AllPass
from ..kinds import FilterKeys
from ..mistakes import show

__all__ = ["given_keys"]


def given_keys(value: Any, keys: FilterKeys, base: Path) -> dict[str, Any]:
    """`coefficients` as all-passes, and any key that follows from them. The other `keys` say how to read."""
    matrices = _matrices(value, keys, base, _count(value, keys, base))
    allpasses = [AllPass.from_array(each.astype(complex) if keys.is_complex else each) for each in matrices]
    return {"coefficients": allpasses, **keys.implied_by(allpasses)}


def _parts(value: Any, count: int) -> list[Any]:
    """A file's name, rows or a stored all-pass for each all-pass; or one file's name for them all."""
    if not isinstance(value, list) or not value:
        return [value]
    if all(_is_table(each) or isinstance(each, str | PathLike | Mapping | AllPass) for each in value):
        return value
    if count == 2 and len(value) % 2 == 0 and all(isinstance(row, list) for row in value):
        # As in a file, the rows of the second stand below those of the first, and may end in 0.
        first, second = value[: len(value) // 2], value[len(value) // 2 :]
        padded = all(row[len(first[0]) - 1 :] == [0] for row in second)
        return [first, [row[:-1] for row in second] if padded else second]
    return [value]


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _count(value: Any, keys: FilterKeys, base: Path) -> int:
    """How many all-passes the value holds, one above the other: the first count that fits the keys."""
    counts = keys.table_counts
    if len(counts) == 1:
        return counts[0]

    def rows(count: int) -> int | None:
        try:
            found = _matrices(value, keys, base, count)
        except InputError:
            return None
        return len(found[0]) if len(found) == count else None

    def fits(count: int) -> bool:
        return (found := rows(count)) is not None and (found > 1) == keys.tunable

    # The trials must not echo readings that are then not used.
    logger = logging.getLogger(__name__.rpartition(".spec.")[0] + ".files")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        return next(filter(fits, counts), counts[0])
    finally:
        logger.setLevel(level)


def _matrices(value: Any, keys: FilterKeys, base: Path, count: int) -> list[NDArray[Any]]:
    parts, matrices = _parts(value, count), []
    for index, part in enumerate(parts):
        order = matrices[0].shape[1] - index if matrices and keys.order is None else None
        size = {
            "order": keys.order - index if keys.order else order,
            "degree": keys.degree,
            "zero_row": keys.has_zero_row,
        }
        if isinstance(part, str | PathLike):
            matrices += read_coefficients(base / part, count=count if len(parts) == 1 else 1, **size)
        elif isinstance(part, Mapping | AllPass):
            matrices.append(_matrix(part))
        else:
            matrices.append(inline_coefficients(_matrix(part), **size))
    return matrices


def _matrix(rows: Any) -> NDArray[Any]:
    try:
        if isinstance(rows, Mapping):
            rows = AllPass(**rows)
        matrix = np.atleast_2d(rows.matrix if isinstance(rows, AllPass) else np.array(rows, dtype=complex))
    except (TypeError, ValueError, OverflowError):
        matrix = np.zeros(0)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(
            f"coefficients = {show(rows)}: it must be a file's name, or rows of finite numbers "
            "of one length, a row for each power of the tuning"
        )
    return matrix if np.imag(matrix).any() else np.real(matrix)
