"""Tables of c_pn: which way round they lie, and what was added or left out."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..limits import MAX_COEFFICIENTS, MAX_DEGREE, MAX_ORDER
from .documents import read_document, stored_allpasses
from .fcf import is_fcf, read_fcf
from .foreign import refuse_foreign
from .grid import Grid, read_grid, text_lines
from .labels import Axis, named_cells, strip_labels
from .sizes import COEFFICIENTS
from .text import FilePath
from .variables import arrays_in

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Reading:
    c: NDArray[Any]
    transposed: bool
    liberties: tuple[str, ...]


def read_coefficients(
    path: FilePath,
    *,
    order: int | None = None,
    degree: int | None = None,
    count: int = 1,
    zero_row: bool = False,
) -> tuple[NDArray[Any], ...]:
    """c_pn as a (P + 1, N) array for each of `count` all-passes, of orders N, N - 1.

    `zero_row` says that c_0n is about 0, which shows a left-out row even without `degree`.
    """
    path = Path(path)
    if path.suffix.lower() == ".json":
        if (stored := read_document(path)).get("wiring"):
            raise InputError(
                f"{path} holds a design in sections, and coefficients takes each all-pass as one table; "
                "build it from its own spec"
            )
        matrices = tuple(allpass.matrix for allpass in stored_allpasses(path, stored))
        how = "as stored"
    elif is_fcf(path, lines := text_lines(path, COEFFICIENTS)) and count == 1:
        a = read_fcf(path).get("a", np.ones(1))
        if len(a) < 2 or not a[0]:
            raise InputError(f"{path} has no denominator; export the all-pass as a single section")
        matrices, how = (a[None, 1:] / a[0],), "the denominator"
    elif count == 1 and (named := named_cells(path, lines)) is not None:
        matrices, how = (named,), "each value with its name"
    else:
        refuse_foreign(path, lines)
        grid = _one_array(path, lines) or read_grid(
            path, lines, ("c", "coefficients", "a"), ragged=count > 1, size=COEFFICIENTS
        )
        how = f"{grid.values.shape[0]} rows of {grid.values.shape[1]}"
        first, *others = _parts(path, grid, count)
        reading = _settle(path, first, order, degree, zero_row)
        rows, taps = reading.c.shape
        seconds = [_settle(path, part, taps - 1, rows - 1, zero_row, reading.transposed) for part in others]
        matrices = tuple(each.c for each in (reading, *seconds))
        how = ", ".join([how, f"a row for each {'n' if reading.transposed else 'p'}", *reading.liberties])
    rows, taps = matrices[0].shape
    if len(matrices) != count or order not in (None, taps) or degree not in (None, rows - 1):
        raise InputError(
            f"{path} has {len(matrices)} all-pass(es) of order {taps} and degree {rows - 1}, "
            f"but the spec asks for {count}{_asked(order, degree, ' with ')}"
        )
    if taps > MAX_ORDER or rows - 1 > MAX_DEGREE or sum(c.size for c in matrices) > MAX_COEFFICIENTS:
        raise InputError(f"{path} has order {taps} and degree {rows - 1}; {COEFFICIENTS.limits}")
    log.info("%s: read order %d, degree %d (%s)", path, taps, rows - 1, how)
    return matrices


def inline_coefficients(
    values: NDArray[Any], *, order: int | None = None, degree: int | None = None, zero_row: bool = False
) -> NDArray[Any]:
    """c_pn from the rows in a spec, by the rules of a file. A row for each p is the reading that wins."""
    COEFFICIENTS.check_shape("coefficients", values.shape)
    readings = _readings(values, Axis(), Axis(), order, degree, zero_row)
    if not readings:
        return values
    reading = readings[0]
    if notes := ["a row for each n"] * reading.transposed + list(reading.liberties):
        rows, taps = reading.c.shape
        log.info("coefficients: read order %d, degree %d (%s)", taps, rows - 1, ", ".join(notes))
    return reading.c


def _one_array(path: Path, lines: Sequence[str]) -> Grid | None:
    """The table of a script or a C header that sets one real array. Any other text is read by its rows."""
    try:
        arrays = arrays_in(path, lines)
    except InputError:
        return None
    # A name with a number, as in "p1 = [0.5, 0.25]", is the label of a row.
    if len(arrays) != 1 or re.search(r"\d", name := next(iter(arrays))):
        return None
    COEFFICIENTS.check_shape(path, arrays[name].shape)
    return Grid(arrays[name])


def _parts(path: Path, grid: Grid, count: int) -> list[Grid]:
    """The tables of one all-pass, or of two that stand one above the other."""
    if count == 1:
        return [grid]
    half, odd = divmod(len(grid.values), 2)
    last = grid.values[half:, -1]
    is_short = np.isnan(grid.values[:half]).any() or np.isnan(grid.values[:, :-1]).any()
    if odd or is_short or np.nan_to_num(last).any() or grid.values.shape[1] < 2:
        raise InputError(
            f"{path} must hold two all-passes: a row for each p of the first, "
            "then those of the second, which are one value shorter or end in 0"
        )
    labels, header = grid.labels, grid.header
    return [
        Grid(grid.values[:half], header, labels and labels[:half], grid.corner),
        Grid(grid.values[half:, :-1], header and header[:-1], labels and labels[half:], grid.corner),
    ]


def _asked(order: int | None, degree: int | None, prefix: str = "") -> str:
    keys = [f"{key} = {value}" for key, value in (("order", order), ("degree", degree)) if value is not None]
    return prefix + " and ".join(keys) if keys else ""


def _settle(
    path: Path,
    grid: Grid,
    order: int | None,
    degree: int | None,
    zero_row: bool,
    transposed: bool | None = None,
) -> _Reading:
    shape = "{} rows of {} values".format(*grid.values.shape)
    values, down, across = strip_labels(path, grid, order, degree)
    if transposed is None and (down.symbol or across.symbol):
        transposed = down.symbol == "n" or across.symbol == "p"
    either_way = _readings(values, down, across, order, degree, zero_row)
    readings = [reading for reading in either_way if transposed in (None, reading.transposed)]
    if not readings:
        raise InputError(
            f"{path} has {shape}, which does not fit {_asked(order, degree) or 'its labels'}; it needs a row "
            "for each p = 0..degree and a column for each n = 1..order, or the other way round. "
            "Is it cut off?"
        )
    possible = [reading for reading in readings if len(reading.c) <= MAX_DEGREE + 1] or readings[:1]
    first, last = possible[0], possible[-1]
    if first.c.shape == last.c.shape and np.array_equal(first.c, last.c):
        return first
    if order is None and degree is None:
        if 1 in values.shape:
            return max(possible, key=lambda reading: reading.c.shape[1])
        if values.shape[0] < values.shape[1]:
            return first
    elif len(first.liberties) != len(last.liberties) and None in (order, degree):
        return min(possible, key=lambda reading: len(reading.liberties))
    cure = "set order and degree, or " if first.c.shape != last.c.shape else ""
    raise InputError(
        f"{path} is ambiguous: its {shape} can be a row for each p (order {first.c.shape[1]}, degree "
        f"{len(first.c) - 1}) or a row for each n (order {last.c.shape[1]}, degree {len(last.c) - 1}); "
        f"{cure}begin the rows with labels such as p=0 or n=1"
    )


def _readings(
    values: NDArray[Any], down: Axis, across: Axis, order: int | None, degree: int | None, zero_row: bool
) -> list[_Reading]:
    """The ways in which a table fits: with a row for each p, and then with a row for each n."""
    upright = _fitted(values, down, across, order, degree, zero_row)
    turned = _fitted(values.T, across, down, order, degree, zero_row)
    readings = [upright, replace(turned, transposed=True)]
    return [way for way in readings if order in (None, way.c.shape[1]) and degree in (None, len(way.c) - 1)]


def _fitted(
    c: NDArray[Any], powers: Axis, taps: Axis, order: int | None, degree: int | None, zero_row: bool
) -> _Reading:
    """A table with a row for each p, with what was left out put in, and what was added taken off."""
    liberties: list[str] = []
    if powers.numbers:
        c = c[np.argsort(powers.numbers)]
    if taps.numbers:
        c = c[:, np.argsort(taps.numbers)]
    if powers.symbol and powers.numbers:
        left_out = min(powers.numbers) == 1
    elif degree is not None:
        left_out = len(c) == degree
    else:
        left_out = zero_row and c[0, 0] != 1 and np.abs(c[0]).max() > 0.25
    if left_out:
        c = np.vstack([np.zeros_like(c[:1]), c])
        liberties.append("zeros put in for p = 0")
    lead = c[:, 0]
    one = lead[0] == 1 and not lead[1:].any()
    if order is None:
        labelled_from_one = bool(taps.symbol and taps.numbers and min(taps.numbers) == 1)
        leading = one and c.shape[1] > 1 and not labelled_from_one
    else:
        leading = c.shape[1] == order + 1 and (
            one or bool((lead == 1).all()) or (left_out and not lead.any())
        )
    if leading:
        c = c[:, 1:]
        cure = f"; if it is c_1, set order = {c.shape[1] + 1}" if order is None else ""
        liberties.append(f"leading 1 taken off{cure}")
    return _Reading(np.ascontiguousarray(c), False, tuple(liberties))
