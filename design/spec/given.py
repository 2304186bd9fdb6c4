"""The all-passes that a spec's `coefficients` key gives, inline or in files."""

import logging
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.coefficients import inline_coefficients, read_coefficients
from ..graph.allpass import AllPass
from ..kinds import FilterKeys
from ..kinds.fractional_delay import FractionalDelayKeys
from ..kinds.pair import PairKeys
from ..kinds.phases import unwrapped_phase
from ..mistakes import show

__all__ = ["given_keys"]

log = logging.getLogger(__name__)


def given_keys(value: Any, keys: FilterKeys, base: Path) -> dict[str, Any]:
    """`coefficients` as all-passes, and any key that follows from them. The other `keys` say how to read."""
    count, settles_delay = keys.branch_count, isinstance(keys, PairKeys) and keys.branch_count == 1
    if settles_delay and _holds_two(value, keys, base):
        count = 2
    matrices = _matrices(value, keys, base, count)
    allpasses = [AllPass.from_array(each.astype(complex) if keys.is_complex else each) for each in matrices]
    if isinstance(keys, PairKeys) and settles_delay and len(allpasses) == 2:
        return {"coefficients": allpasses, "delay": _common_delay(keys, allpasses)}
    return {"coefficients": allpasses}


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


def _holds_two(value: Any, keys: FilterKeys, base: Path) -> bool:
    """Whether a pair's one table can only be two all-passes, one above the other."""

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
        return not fits(1) and fits(2)
    finally:
        logger.setLevel(level)


def _matrices(value: Any, keys: FilterKeys, base: Path, count: int) -> list[NDArray[Any]]:
    zero_row = isinstance(keys, FractionalDelayKeys) and keys.has_zero_row
    parts, matrices = _parts(value, count), []
    for index, part in enumerate(parts):
        order = matrices[0].shape[1] - index if matrices and keys.order is None else None
        size = {
            "order": keys.order - index if keys.order else order,
            "degree": keys.degree,
            "zero_row": zero_row,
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


def _common_delay(keys: PairKeys, allpasses: Sequence[AllPass]) -> float:
    """The delay whose phase is nearest to that of the low lane in its passband, by least squares."""
    w = np.linspace(0, keys.radians(keys.passband), 65)
    with np.errstate(all="ignore"):
        phase = np.mean([unwrapped_phase(each, w, 0.0) for each in allpasses], axis=0)
    # The second all-pass has only so much phase to spend across both bands.
    most = allpasses[1].order / (1 - (keys.stopband - keys.passband) / keys.nyquist)
    delay = round(float(np.clip(np.nan_to_num(-(phase @ w) / (w @ w)), 0.01, most - 0.01)), 3)
    log.info("coefficients: two all-passes, whose delay in the passband is %g samples", delay)
    return delay
