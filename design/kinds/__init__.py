"""The kinds of filter. Each turns its keys into graphs, and says how good a graph is."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from ..errors import InputError
from ..mistakes import choose, validated
from .base import Described, FilterKeys
from .crossover import CrossoverKeys
from .equalizer import EqualizerKeys
from .fractional_delay import FractionalDelayKeys
from .hilbert import HilbertKeys
from .multiband import MultibandKeys
from .multiway import MultiwayKeys
from .notch import NotchKeys
from .pair import PairKeys
from .phase import PhaseKeys

__all__ = ["CLASSES", "JOBS", "KINDS", "FilterKeys", "keys_class", "keys_in", "keys_of", "new_spec"]

CLASSES: tuple[type[FilterKeys], ...] = (
    PairKeys,
    MultibandKeys,
    HilbertKeys,
    FractionalDelayKeys,
    EqualizerKeys,
    PhaseKeys,
    CrossoverKeys,
    MultiwayKeys,
    NotchKeys,
)


def _name(keys: type[FilterKeys]) -> str:
    return keys.model_fields["kind"].default


KINDS: Mapping[str, type[FilterKeys]] = {_name(keys): keys for keys in CLASSES if not keys.selected_by}


JOBS = ("half-band", "decimator", "splitter", "narrow-equalizer", "total-delay")
"""Common uses of the kinds, each with a spec of its own in `jobs/`."""


def kind_named(kind: object) -> str:
    """The kind's name as `KINDS` has it, or `InputError`."""
    return choose("kind", "equalizer" if str(kind).lower() == "equaliser" else kind, list(KINDS))


def keys_class(kind: object, table: Mapping[str, Any]) -> type[FilterKeys]:
    """The class that reads this `[filter]` table. A kind may have a further one, which one key selects."""
    name = kind_named(kind)
    further = (each for each in CLASSES if _name(each) == name and table.get(each.selected_by) is not None)
    return next(further, KINDS[name])


def keys_in(kind: object, table: Mapping[str, Any]) -> FilterKeys:
    """A stored `[filter]` table, checked."""
    return validated(keys_class(kind, table), table, "filter")


def keys_of(design: Described) -> FilterKeys:
    """The `[filter]` keys that `design` was made for."""
    return keys_in(design.kind, design.filter)


def new_spec(kind: str) -> str:
    """A commented spec in TOML that builds as it is, for one of `KINDS` or of `JOBS`."""
    name = choose("kind", str(kind).lower().replace("equaliser", "equalizer"), [*KINDS, *JOBS])
    if name in JOBS:
        parts = [f"jobs/{name}.toml", "jobs/hardware.toml"]
    elif KINDS[name].unused_keys:
        parts = [f"{name}.toml"]  # A closed form takes few of the common keys.
    else:
        parts = [f"{name}.toml", "common.toml"]
    folder = files(__name__)
    if not folder.joinpath(parts[0]).is_file():
        raise InputError(f'kind = "{name}" has no sample spec: {parts[0]} is missing from {folder}')
    return "".join(folder.joinpath(part).read_text(encoding="utf-8") for part in parts)
