"""A checked spec: a name, the `[filter]` keys of one kind, and the `[hardware]` keys."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ..errors import InputError
from ..hardware import Hardware
from ..kinds import CLASSES, KINDS, FilterKeys, keys_class, kind_named
from ..limits import MAX_TUNE_BITS
from ..mistakes import show, suggestion, validated
from ..names import check_name
from ..network.transforms.speed import check_samples_per_clock
from .clocks import asks_for_auto, auto_interval
from .given import given_keys
from .magnitudes import check_magnitudes
from .values import lower_keys, plain_values, with_files, with_units

__all__ = ["Spec", "parse_spec"]

_TOP = ("name", "filter", "hardware")


@dataclass(frozen=True)
class Spec:
    """What the user asks for. Make one with `parse_spec` or `load_spec`; `docs/spec.md` has the keys."""

    name: str
    filter: FilterKeys
    hardware: Hardware
    interval_is_auto: bool = False
    """`hardware.interval` was worked out from other keys, and `replace` works it out again."""

    def replace(self, **keys: Any) -> "Spec":
        """A checked copy with other values for `name` or any `[filter]` or `[hardware]` keys.

        `None` leaves a key out.
        """
        tables: dict[str, Any] = {
            "filter": _written(self.filter),
            "hardware": _written(self.hardware) | ({"interval": "auto"} if self.interval_is_auto else {}),
            "name": keys.pop("name", self.name),
        }
        for key, value in keys.items():
            tables["hardware" if key in Hardware.model_fields else "filter"][key] = value
        return parse_spec(tables)


def _written(model: BaseModel) -> dict[str, Any]:
    return {key: getattr(model, key) for key in type(model).model_fields if key in model.model_fields_set}


def parse_spec(data: Mapping[str, Any], *, name: str = "filter", base: Path | None = None) -> Spec:
    """Check the tables of a spec, as `tomllib` gives them.

    `name` serves if the spec has none, and files are looked for in `base`. A mistake raises `InputError`.
    """
    top = lower_keys(data, "spec")
    filter_keys = _usable_filter_keys(top.get("filter"))
    for key in top:
        if key not in _TOP:
            raise InputError(_unknown(key, "the top of a spec", _TOP, filter_keys))
    if "filter" not in top:
        raise InputError('the spec has no [filter] table; "allpass new pair" prints one to start from')
    hardware_table = lower_keys(top.get("hardware", {}), "hardware")
    _check_known(hardware_table, Hardware, "[hardware]", filter_keys)
    # A chain refuses a size, so `for_hardware` says what it lacks.
    is_chain = str(hardware_table.get("factor") or 2) not in ("2", "2.0")
    keys = _filter_keys(lower_keys(top["filter"], "filter"), base or Path(), needs_size=not is_chain)
    tune_bits = hardware_table.get("tune_bits")
    if isinstance(tune_bits, int) and tune_bits > MAX_TUNE_BITS:
        # The usual message would name a limit that this kind refuses too.
        keys.check_tune_bits(tune_bits)
    is_auto = asks_for_auto(hardware_table.get("interval"))
    hardware_table |= {"interval": None} if is_auto else {}
    hardware = validated(Hardware, plain_values(hardware_table, Hardware), "hardware")
    check_magnitudes({"clock_mhz": hardware.clock_mhz})
    check_samples_per_clock(hardware, tunable=keys.tunable)
    if is_auto:
        hardware = hardware.model_copy(update={"interval": auto_interval(keys, hardware)})
    if hardware.structure == "cascade" and (obstacle := keys.cascade_obstacle):
        raise InputError(obstacle)
    if hardware.glide is not None and not keys.can_glide:
        raise InputError('glide is for kind = "fractional-delay" with delay = [from, to]; leave it out')
    return Spec(check_name(top.get("name", name)), keys.for_hardware(hardware), hardware, is_auto)


def _filter_keys(table: dict[str, Any], base: Path, *, needs_size: bool) -> FilterKeys:
    if "kind" not in table:
        near = suggestion("kind", table)
        hint = f"; is {show(near)} meant to be kind?" if near else ""
        raise InputError(f"kind is missing from [filter]: it is one of {', '.join(map(show, KINDS))}{hint}")
    kind = table["kind"] = kind_named(table["kind"])
    model = keys_class(kind, table)
    for key in _keys_of_other_classes(kind, model):
        if table.pop(key, None) is not None:
            raise InputError(f"{key}, {model.selected_by}: each stands in place of the other, so keep one")
    _check_known(table, model, f'[filter] with kind = "{kind}"')
    model.check_unused(table)
    table = with_units(plain_values(table, model), model.frequency_keys)
    check_magnitudes(table, model.frequency_keys)
    table = with_files(table, base, is_measured=model.table_is_measured)
    if "coefficients" in table:
        given = table.pop("coefficients")
        # The other keys say how to read the table, so they are checked first, with its size still open.
        keys = validated(model, table, "filter", sized=False)
        table |= given_keys(given, keys, base)
    return validated(model, table, "filter", sized=needs_size)


def _keys_of_other_classes(kind: str, model: type[FilterKeys]) -> list[str]:
    """The keys that this kind has, but not in this one of its classes."""
    own = (each for each in CLASSES if each.model_fields["kind"].default == kind)
    return [key for each in own for key in each.model_fields if key not in model.model_fields]


def _usable_keys(model: type[BaseModel]) -> tuple[str, ...]:
    """The keys of a table that a message may suggest."""
    unused = model.unused_keys if issubclass(model, FilterKeys) else ()
    return tuple(key for key in model.model_fields if key not in unused)


def _usable_filter_keys(table: Any) -> set[str]:
    """The keys that would be welcome in this `[filter]` table; those of all kinds, if it names none."""
    models = list(CLASSES)
    with suppress(InputError):
        table = lower_keys(table, "filter")
        models = [keys_class(table.get("kind"), table)]
    return {key for model in models for key in _usable_keys(model)}


def _check_known(
    table: Mapping[str, Any], model: type[BaseModel], where: str, filter_keys: Collection[str] = ()
) -> None:
    unknown = [key for key in table if key not in model.model_fields]
    lines = [_unknown(key, where, _usable_keys(model), filter_keys) for key in unknown]
    if lines:
        raise InputError("\n".join(lines[:10]))


def _unknown(key: str, where: str, known: tuple[str, ...], filter_keys: Collection[str]) -> str:
    """The message for a key that is not one of `known`. `filter_keys` belong under [filter] instead."""
    kinds = [kind for kind, model in KINDS.items() if key in _usable_keys(model)]
    near = suggestion(key, known)
    if key == "name":
        cure = "put it at the top, above the first [table]"
    elif key in Hardware.model_fields:
        cure = "put it under [hardware]"
    elif key in filter_keys:
        cure = "put it under [filter]"
    elif near:
        cure = f"did you mean {near}?"
    else:
        owners = f"it belongs to {' and '.join(map(show, kinds))}, and " if kinds else ""
        cure = f"{owners}the keys here are {', '.join(known)}"
    return f"unknown key {show(key)} in {where}: {cure}"
