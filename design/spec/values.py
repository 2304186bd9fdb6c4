"""Turns what people write in a spec into plain values: letter case, units and the names of files."""

import re
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import numpy as np
from pydantic import BaseModel

from ..errors import InputError
from ..files import filters, phases
from ..files.sizes import SIZES
from ..mistakes import choose, show
from ..units import typed_hertz

__all__ = ["lower_keys", "plain_values", "with_files", "with_units"]

_DEEPEST = 5


def lower_keys(table: Any, where: str) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{where} = {show(table)}: it must be a table, [{where}], with its keys below it")
    lowered: dict[str, Any] = {}
    for written, value in table.items():
        key = re.sub(r"[-\s]+", "_", str(written).strip().lower())
        if key in lowered:
            raise InputError(f"{show(key)} is given twice, in different spellings; keep one")
        lowered[key] = value
    return lowered


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for each in get_args(annotation):
            yield from _parts(each)


def plain_values(table: Mapping[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    """Lists for arrays, and words in their own letter case. `None` stands for a key that is left out."""
    plain = {}
    for key, value in table.items():
        if key in SIZES:
            SIZES[key].check_shape(key, _shape(value))
        parts = list(_parts(model.model_fields[key].annotation))
        words = [word for part in parts if get_origin(part) is Literal for word in get_args(part)]
        if words and isinstance(value, str):
            value = value.strip().lower() if int in parts or float in parts else choose(key, value, words)
        if value is not None:
            plain[key] = _plain(key, value, bool in parts, _DEEPEST)
    return plain


def _shape(value: Any) -> tuple[int, ...]:
    """The shape of an array, or of nested lists by their first rows."""
    shape: list[int] = []
    while isinstance(value, list | tuple) and value and len(shape) < _DEEPEST:
        shape.append(len(value))
        value = value[0]
    return (*shape, *(value.shape if isinstance(value, np.ndarray) else ()))


def _plain(key: str, value: Any, is_switch: bool, depth: int) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool) and not is_switch:
        raise InputError(f"{key} = {show(value)}: this key is no switch, so true and false are not allowed")
    if not depth:
        raise InputError(f"{key}: its lists are nested too deeply")
    if isinstance(value, list | tuple):
        return [each if type(each) is float else _plain(key, each, is_switch, depth - 1) for each in value]
    return value


def with_units(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """`table` with each frequency such as "7.2 kHz" as a number of Hz."""

    def hertz(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [hertz(key, each) for each in value]
        if isinstance(value, str):
            return typed_hertz(key, value, has_sample_rate="sample_rate" in table)
        return value

    return {
        key: hertz(key, value) if key in ("sample_rate", *keys) else value for key, value in table.items()
    }


def with_files(table: Mapping[str, Any], base: Path, *, is_measured: bool) -> dict[str, Any]:
    """`table` with the contents of the phase table or the filter in place of a file's name."""
    filled = dict(table)
    if isinstance(name := table.get("table"), str | PathLike):
        filled |= _table_keys(table, base / name, is_measured)
    for key in ("b", "a", "sos"):
        if isinstance(name := table.get(key), str | PathLike):
            for found, value in filters.read_filter(base / name, key, sample_rate=_rate(table)).items():
                if found == key or found not in table:
                    filled[found] = value.tolist()
    filters.warn_of_a_missing_one(filled.get("b"), filled.get("a"))
    return filled


def _rate(keys: Mapping[str, Any]) -> float | None:
    """The spec's sample rate, if it has a valid one."""
    rate = keys.get("sample_rate")
    return rate if isinstance(rate, int | float) and 0 < rate < 1e300 else None


def _table_keys(keys: Mapping[str, Any], path: Path, is_measured: bool) -> dict[str, Any]:
    """The rows of a response's file as `table`, and `quantity` if they are a group delay."""
    rate = _rate(keys)
    nyquist = rate / 2 if rate else 1.0
    if is_measured:
        response = phases.read_response(path, sample_rate=rate, quantity=keys.get("quantity"))
    else:
        response = phases.Response(
            phases.read_phase(path, nyquist=nyquist, has_delay=bool(keys.get("delay")))
        )
        # A whole turn is left whole, so that a forgotten `complex = true` is asked for.
        if keys.get("complex") or phases.is_whole_turn(response.rows, nyquist):
            return {"table": response.rows.tolist()}
    if rate:
        response = phases.below_nyquist(path, response, nyquist)
    if response.quantity == "phase":
        return {"table": response.rows.tolist()}
    return {"table": response.rows.tolist(), "quantity": response.quantity}
