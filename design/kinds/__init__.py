"""The kinds of filter: each turns its spec keys into phase targets."""

from collections.abc import Mapping
from importlib.resources import files

from ..filter.design import Design
from ..mistakes import choose, validated
from .base import FilterKeys
from .crossover import CrossoverKeys
from .equalizer import EqualizerKeys
from .fractional_delay import FractionalDelayKeys
from .hilbert import HilbertKeys
from .multiband import MultibandKeys
from .notch import NotchKeys
from .pair import PairKeys
from .phase import PhaseKeys
from .prototypes import PrototypeKeys

__all__ = ["JOBS", "KINDS", "FilterKeys", "keys_of", "new_spec"]

KINDS: Mapping[str, type[FilterKeys]] = {
    keys.model_fields["kind"].default: keys
    for keys in (
        PairKeys,
        MultibandKeys,
        HilbertKeys,
        FractionalDelayKeys,
        EqualizerKeys,
        PhaseKeys,
        CrossoverKeys,
        NotchKeys,
    )
}
JOBS = ("half-band", "decimator", "splitter", "narrow-equalizer", "total-delay")
"""Common uses of the kinds, each with a spec of its own in `jobs/`."""


def kind_named(kind: object) -> str:
    """The kind's name as `KINDS` has it, or `InputError`."""
    return choose("kind", "equalizer" if str(kind).lower() == "equaliser" else kind, list(KINDS))


def keys_of(design: Design) -> FilterKeys:
    """The `[filter]` keys that `design` was made for."""
    return validated(KINDS[kind_named(design.kind)], design.filter, "filter")


def new_spec(kind: str) -> str:
    """A commented spec in TOML that builds as it is, for one of `KINDS` or of `JOBS`."""
    name = choose("kind", str(kind).lower().replace("equaliser", "equalizer"), [*KINDS, *JOBS])
    if name in JOBS:
        parts = [f"jobs/{name}.toml", "jobs/hardware.toml"]
    elif issubclass(KINDS[name], PrototypeKeys):
        parts = [f"{name}.toml"]  # A closed form takes few of the common keys.
    else:
        parts = [f"{name}.toml", "common.toml"]
    return "".join(files(__name__).joinpath(part).read_text(encoding="utf-8") for part in parts)
