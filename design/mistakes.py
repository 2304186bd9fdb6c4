"""Says what is wrong in a spec: the key, its value, and what is allowed."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from .errors import InputError

__all__ = ["cautious", "choose", "look_up", "show", "suggestion", "validated"]

Model = TypeVar("Model", bound=BaseModel)
Entry = TypeVar("Entry")

_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
_TYPES = {"integer": "whole number", "number": "number", "object": "table of coefficients", "string": "text"}


def cautious(value: float, more_is_better: bool = False, digits: int = 5) -> str:
    """A figure for people, rounded towards the worse side.

    A value just below 1 gets the digits that show its distance from 1, since a stable filter's pole radius
    would otherwise read as 1.
    """
    if 0 < 1 - value < 10.0**-digits:
        digits = min(math.ceil(-math.log10(1 - value)) + 1, sys.float_info.dig + 1)
    context = Context(prec=digits, rounding=ROUND_FLOOR if more_is_better else ROUND_CEILING)
    return f"{float(context.create_decimal(repr(float(value)))):.{digits}g}"


def show(value: Any) -> str:
    """A value as a spec has it, cut short if it is long."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, float):
        text = f"{value:.12g}"
    elif isinstance(value, int) and value.bit_length() > 256:
        text = "a huge number"
    elif isinstance(value, str):
        text = '"' + "".join(each if each.isprintable() else ascii(each)[1:-1] for each in value[:80]) + '"'
    elif isinstance(value, list | tuple):
        text = f"[{', '.join(map(show, value[:40]))}]"
    else:
        text = ascii(value) if isinstance(value, Mapping) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def suggestion(word: str, known: Iterable[str]) -> str | None:
    """The known word that was most likely meant."""
    known = list(known)
    longer = [each for each in known if len(word) >= 4 and word in each]
    return next(iter(get_close_matches(word[:80], known, n=1, cutoff=0.7) or longer), None)


def choose(key: str, value: Any, choices: Sequence[str]) -> str:
    """`value` as `choices` spells it, whatever its letter case and its hyphens."""
    word = "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else ""
    if word in choices:
        return word
    near = suggestion(word, choices)
    hint = f"; did you mean {show(near)}?" if near else ""
    raise InputError(f"{key} = {show(value)}: it must be one of {', '.join(map(show, choices))}{hint}")


def look_up(key: str, name: str, catalogue: Mapping[str, Entry]) -> Entry:
    """The entry of that name, in any letter case."""
    if name.lower() not in catalogue:
        raise InputError(f"{key} = {name!r} is not known; choose one of {', '.join(catalogue)}")
    return catalogue[name.lower()]


def _allowed(schema: Mapping[str, Any], plural: bool = False) -> str:
    """A JSON schema in words."""
    if "anyOf" in schema:
        return ", or ".join(_allowed(each) for each in schema["anyOf"] if each.get("type") != "null")
    if choices := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return ("one of " if len(choices) > 1 else "") + ", ".join(map(show, choices))
    kind = schema.get("type", "object")
    if kind == "boolean":
        return "true or false"
    if kind == "array":
        least, most = schema.get("minItems"), schema.get("maxItems")
        count = f"{least} to {most} " if most else f"{least} or more " if least else ""
        items = _allowed(schema["items"] if "items" in schema else schema["prefixItems"][0], plural=True)
        return (
            f"{'lists' if plural else 'a list'} of {f'{least} ' if least and least == most else count}{items}"
        )
    bounds = " and ".join(f"{words} {schema[key]:g}" for key, words in _BOUNDS.items() if key in schema)
    return (f"{_TYPES[kind]}s" if plural else f"a {_TYPES[kind]}") + (f", {bounds}" if bounds else "")


def validated(model: type[Model], table: Mapping[str, Any], where: str, **context: Any) -> Model:
    """`table` as a `model`, or one `InputError` with a line for each wrong key."""
    try:
        return model.model_validate(dict(table), context=context)
    except ValidationError as error:
        found = error.errors()
    schemas = model.model_json_schema()["properties"]
    lines: dict[str, str] = {}
    for each in found:
        key = str(each["loc"][0]) if each["loc"] else where
        if key not in schemas:
            line = f"{show(key)} is no key of [{where}]"
        elif key not in table:
            line = f"{key} is missing from [{where}]: it is {_allowed(schemas[key])}"
        elif each["type"] == "finite_number":
            line = f"{key} = {show(table[key])}: NaN and infinity are not allowed; give a finite number"
        else:
            line = f"{key} = {show(table[key])}: it must be {_allowed(schemas[key])}"
        lines.setdefault(key, line)
    raise InputError("\n".join(lines.values()))
