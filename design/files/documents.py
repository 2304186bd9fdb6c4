"""Our JSON files: their format number, and the errors for a damaged or newer one."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter, ValidationError

from ..errors import InputError
from ..graph.allpass import AllPass
from ..limits import MAX_COEFFICIENTS, MAX_FILE_BYTES
from .graphs import allpass_faults
from .text import FilePath, read_text
from .writing import write_text

T = TypeVar("T")

FORMAT = 3
"""The newest that is read. A file is written in the lowest format that holds it."""
CONVENTION = "C(z, mu) = 1 + sum_n (sum_p c_pn mu^p) z^-n and A(z, mu) = z^-N C(1/z, mu) / C(z, mu)"
# A stored design holds the tables of its spec, with more digits than their files may have had.
MAX_DOCUMENT_BYTES = 10 * MAX_FILE_BYTES


def plain(value: Any) -> Any:
    """The value as strict JSON can hold it: infinity and NaN become None."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(data: Mapping[str, Any]) -> str:
    """Indented JSON with each list of numbers on one line."""
    text = json.dumps(plain(data), indent=2)
    return (
        re.sub(r"\[\n[-+.\de,\s]+\]", lambda found: "[" + " ".join(found[0][1:-1].split()) + "]", text) + "\n"
    )


def write_document(path: FilePath, data: Mapping[str, Any]) -> None:
    """Write format 1, unless `data` names its own."""
    write_text(path, to_json({"format": 1, **data}))


def read_document(path: FilePath) -> dict[str, Any]:
    """The keys of a JSON file that we wrote."""

    def finite(text: str) -> float:
        if not math.isfinite(value := float(text)):
            raise ValueError(f"it holds {text}")
        return value

    try:
        data = json.loads(
            read_text(path, limit=MAX_DOCUMENT_BYTES), parse_float=finite, parse_constant=finite
        )
    except (ValueError, RecursionError) as error:
        raise damaged(path, f"it is cut off, or is no JSON ({error})") from None
    found = data.get("format") if isinstance(data, dict) else None
    if type(found) is not int or found < 1:
        raise damaged(path, 'it has no "format" number, so allpass did not write it')
    if found > FORMAT:
        raise InputError(
            f"{path} has format {found}, which is newer than this allpass reads ({FORMAT}); upgrade allpass"
        )
    return data


def damaged(path: FilePath, reason: str) -> InputError:
    return InputError(f"{path} is damaged: {reason}; restore it, or build it again from its spec")


def misfit(path: FilePath, part: str) -> InputError:
    return damaged(path, f"{part} does not fit the rest of the file")


def compact_json(value: Any) -> Any:
    """Frozen values as plain JSON values, without the fields that have their defaults, but for `kind`."""
    if isinstance(value, tuple):
        return [compact_json(each) for each in value]
    if isinstance(value, Mapping):
        return {key: compact_json(each) for key, each in value.items()}
    if not is_dataclass(value):
        return value
    kept = (x.name for x in fields(value) if x.name == "kind" or getattr(value, x.name) != x.default)
    return {name: compact_json(getattr(value, name)) for name in kept}


def stored_value(path: FilePath, kind: type[T], data: Any) -> T:
    """`data` as a value of the type, with no conversions but those that JSON makes necessary."""
    try:
        return TypeAdapter(kind).validate_json(json.dumps(data), strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part) for part in first["loc"])
        raise damaged(path, f"{key}: {first['msg'].lower()}") from None


def stored_allpasses(path: FilePath, data: Mapping[str, Any]) -> tuple[AllPass, ...]:
    """The key `allpasses` of a file of format 1 or 2."""
    table = {"allpasses": data.get("allpasses")}
    (allpasses,) = stored_value(path, dict[str, tuple[AllPass, ...]], table).values()
    fewest = 0 if data.get("prototype") else 1
    if not fewest <= len(allpasses) <= (MAX_COEFFICIENTS if data.get("wiring") else 2):
        raise damaged(path, f"it has {len(allpasses)} all-passes")
    for fault in (fault for allpass in allpasses for fault in allpass_faults(allpass)):
        raise damaged(path, fault)
    return allpasses
