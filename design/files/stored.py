"""`design.json` and `core.json`."""

from dataclasses import MISSING, asdict, field, fields, make_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..core.core import Core
from ..errors import InputError
from ..filter.design import Design
from ..graph.graph import Graph
from ..kinds import keys_in
from ..names import check_identifier
from ..shell import shell_word
from .documents import compact_json, damaged, misfit, plain, read_document, stored_value, write_document
from .graphs import graph_faults
from .networks import WIDEST_WORD, network_faults
from .text import FilePath
from .upgrade import EARLIER_KEYS, core_format, earlier_json, upgraded_core, upgraded_graph

__all__ = ["CORE_KEYS", "load_core", "load_design", "save_core", "save_design"]

_CORE_FIELDS = [each for each in fields(Core) if each.name != "design"]
CORE_KEYS = {each.name for kind in (Design, Core) for each in fields(kind)} | set(EARLIER_KEYS)
"""The keys of `core.json` that are read. Any others are for people."""
_StoredCore = make_dataclass(
    "Core", [(each.name, each.type, field(default=each.default)) for each in _CORE_FIELDS], kw_only=True
)
"""What `core.json` adds to a design."""
_StoredDesign = make_dataclass(
    "Design", [("name", str), ("kind", str), ("filter", dict[str, Any]), ("metrics", dict[str, Any])]
)
"""What every format has of a design, beside the filter itself."""
_REQUIRED_CORE_KEYS = {
    1: "rotation_words structure rate input_bands channels max_interval interval latency",
    2: "arithmetic tlast",
}
"""From each format on. They have defaults, but a file that has lost one would give other bits unnoticed."""
_LEFT_OUT = {"samples_per_clock": 1, "look_ahead": 1, "glide": None}
"""The keys that a file has only where they have another value."""


def design_json(design: Design, least_format: int = 1) -> dict[str, Any]:
    """The keys of `design.json`, in the lowest format that holds the design."""
    data = earlier_json(design, least_format)
    return data | {"graph": compact_json(design.graph)} if data["format"] > 2 else data


def core_json(core: Core) -> dict[str, Any]:
    """The keys of `core.json`."""
    data = design_json(core.design, core_format(core)) | {"multipliers": core.design.multipliers}
    for key in (each.name for each in _CORE_FIELDS if each.name != "arithmetic"):
        if getattr(core, key) != _LEFT_OUT.get(key, MISSING):
            data[key] = getattr(core, key)
    optional = {each.name for each in fields(core.guarantees) if each.default is None}
    figures = asdict(core.guarantees).items()
    data["guarantees"] = {key: value for key, value in figures if value is not None or key not in optional}
    if data["format"] == 1:
        del data["tlast"]
        return data
    # The networks are long, so they come last.
    return data | {"arithmetic": compact_json(core.arithmetic)}


def save_design(design: Design, path: FilePath) -> None:
    """Write `design.json`, from which `load_design` gives an equal design."""
    write_document(path, design_json(design))


def save_core(core: Core, path: FilePath) -> None:
    """Write `core.json`, from which `load_core` gives an equal core."""
    write_document(path, core_json(core))


def load_design(path: FilePath) -> Design:
    """Read a `design.json`, given its name or its folder's."""
    path = stored_file(path, "design.json")
    return _design(path, read_document(path))


def load_core(path: FilePath) -> Core:
    """Read a `core.json`, given its name or its folder's."""
    path = stored_file(path, "core.json")
    data = read_document(path)
    design = _design(path, data)
    if "coefficient_bits" not in data:
        raise InputError(
            f"{path} has no coefficient_bits, so it is no core; `allpass build` writes core.json"
        )
    for since, keys in _REQUIRED_CORE_KEYS.items():
        _require(path, data, keys.split() if data["format"] >= since else [])
    core = Core(design=design, **vars(_picked(path, _StoredCore, data)))
    _check_words(path, core)
    core = upgraded_core(core)
    if fault := next(network_faults(core), None):
        raise damaged(path, fault)
    for allpass in design.graph.allpasses:
        scaled = allpass.matrix * 2.0**core.coefficient_bits
        if np.any(scaled != np.round(scaled)):
            raise damaged(path, f"c is not made of multiples of 2^-{core.coefficient_bits}")
    return core


def stored_file(path: FilePath, name: str) -> Path:
    """The file itself, or the one of this name if `path` is a folder."""
    path = Path(path)
    if path.is_dir() and not (path / name).exists():
        raise InputError(f"{path} has no {name}; make it with `allpass build SPEC -o {shell_word(path)}`")
    return path / name if path.is_dir() else path


def _picked(path: Path, kind: type, data: dict[str, Any]) -> Any:
    """The dataclass `kind`, from those of the file's keys that are its fields."""
    return stored_value(
        path, kind, {each.name: data[each.name] for each in fields(kind) if each.name in data}
    )


def _require(path: Path, data: dict[str, Any], keys: list[str]) -> None:
    for key in keys:
        if key not in data:
            raise damaged(path, f"{key} is missing")


def _design(path: Path, data: dict[str, Any]) -> Design:
    _require(path, data, ["filter", "metrics"])
    stored = _picked(path, _StoredDesign, data)
    try:
        check_identifier(stored.name)
        keys = keys_in(stored.kind, stored.filter)
    except InputError as error:
        raise damaged(path, str(error)) from None
    except (ValueError, LookupError, TypeError):
        raise damaged(path, f"its filter is no spec of the kind {stored.kind!r}") from None
    if stored.kind != keys.kind:
        raise misfit(path, "kind")
    if data["format"] > 2:
        _require(path, data, ["graph"])
        graph = stored_value(path, dict[str, Graph], {"graph": data["graph"]})["graph"]
    else:
        graph = upgraded_graph(path, data, keys)
    if part := next(graph_faults(graph), None):
        raise misfit(path, part)
    design = Design(**vars(stored), graph=graph)
    if data["format"] > 2:
        # The earlier keys only repeat the graph, so an edit to one of them would otherwise do nothing.
        for key, value in plain(earlier_json(design, data["format"])).items():
            if key != "convention" and data.get(key) != value:
                raise misfit(path, key)
        for name in ("lanes", "tune_range"):
            if getattr(graph, name) != getattr(keys, name):
                raise misfit(path, f"graph.{name}")
    return design


def _check_words(path: Path, core: Core) -> None:
    bounds = {
        "coefficient_bits": (0, limits.MAX_COEFFICIENT_BITS),
        "data_bits": (2, limits.MAX_DATA_BITS),
        "output_bits": (2, 64),
        "tune_bits": (2, limits.MAX_TUNE_BITS),
        "weight_bits": (max(1, core.coefficient_bits), WIDEST_WORD),
        "tune_fraction_bits": (-limits.MAX_TUNE_BITS, WIDEST_WORD if core.arithmetic else core.weight_bits),
        "guard_bits": (0, WIDEST_WORD),
        "state_bits": (core.data_bits + core.guard_bits, WIDEST_WORD),
        "input_bands": (1, 2 if core.rate == "interpolate" else 1),
        "channels": (1, limits.MAX_CHANNELS),
        "max_interval": (1, 2**63),
        "dsp_bits": (8, 32),
        "samples_per_clock": (1, limits.MAX_SAMPLES_PER_CLOCK if core.arithmetic else 1),
        "look_ahead": (1, limits.MAX_LOOK_AHEAD),
        "interval": (0, 2**24),
        "latency": (0, 2**24),
    }
    for key, (least, most) in bounds.items():
        if not least <= getattr(core, key) <= most:
            raise damaged(path, f"{key} = {getattr(core, key)}, but it must be from {least} to {most}")
    if core.clock_mhz is not None and core.clock_mhz <= 0:
        raise damaged(path, f"clock_mhz = {core.clock_mhz:g}, but it must be above 0")
    if (core.rotation_words is not None) != core.design.is_complex:
        raise damaged(path, "rotation_words belongs to a complex filter, and to no other")
    graph = core.design.graph
    code_bits = {table.segments.code_fraction_bits for table in graph.tables.values()}
    if graph.weights and (code_bits, core.rate) != ({core.tune_fraction_bits}, "same"):
        raise damaged(path, "the prototype's tables are missing, or are not those of this core")
    if core.rate != "same" and (core.tunable or not core.design.is_half_band):
        raise damaged(path, f"rate = {core.rate!r} needs a fixed half-band pair")
    if (line := graph.delay_line) and not (
        core.arithmetic and line.step == core.tunable * 2.0**-core.tune_fraction_bits
    ):
        raise damaged(path, "the arithmetic or the tuning code is not that of the delay line")
    low, high = core.code_range
    if not -(2 ** (core.tune_bits - 1)) <= low <= high < 2 ** (core.tune_bits - 1):
        raise damaged(path, f"the codes of tune_range do not fit tune_bits = {core.tune_bits}")
