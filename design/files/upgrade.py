"""Formats 1 and 2, which hold a filter in the fields of `filter/released.py` and not as a graph.

`upgraded_graph` and `upgraded_core` read such a file into today's values, with the same bits, ports and
timing. `earlier_json` writes a filter that these formats can hold, so that earlier releases can open it.
"""

from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from ..core.core import Core
from ..filter.design import Design
from ..filter.released import ReleasedFields
from ..graph.allpass import AllPass
from ..graph.graph import Graph
from ..kinds import FilterKeys
from ..kinds.fractional_delay import line_fits
from ..kinds.prototypes import PrototypeKeys
from ..limits import MAX_ORDER
from ..network.words import CODE, Format, Word
from .documents import CONVENTION, damaged, misfit, stored_allpasses, stored_value

__all__ = ["EARLIER_KEYS", "core_format", "earlier_json", "upgraded_core", "upgraded_graph"]

EARLIER_KEYS = tuple(field.name for field in fields(ReleasedFields))
"""The keys that hold the filter in these formats."""
TABLE_CONVENTION = (
    "each weight is sum_p rows[p][segment] r^p / 2^fraction_bits, in the sections of docs/fixed-point.md"
)

_COMMON_KEYS = "kind sample_rate order degree method max_pole_radius coefficients"
_FORMAT_1_FILTER_KEYS = {
    "pair": "attenuation_db ripple_db passband stopband tuning flatness delay half_band",
    "multiband": "attenuation_db ripple_db passbands stopbands weights",
    "hilbert": "band delay max_phase_error",
    "fractional-delay": "passband range criterion max_phase_error max_delay_error",
    "equalizer": "band b a sos max_delay_error",
    "phase": "table complex max_phase_error",
}
_FORMAT_2_FILTER_VALUES = (("method", "thiran"), ("criterion", "rms-delay"))
"""Values that a reader of format 1 does not know, of keys that it does."""
_FORMAT_2_KINDS = (*_FORMAT_1_FILTER_KEYS, "crossover", "notch")


# Reading


def upgraded_graph(path: Path, data: dict[str, Any], keys: FilterKeys) -> Graph:
    """The graph of a file of format 1 or 2, whose `filter` has these keys."""
    stored_allpasses(path, data)
    for key in ("tune_range", "wiring")[: data["format"]]:
        if key not in data:
            raise damaged(path, f"{key} is missing")
    stored = stored_value(path, ReleasedFields, {name: data[name] for name in EARLIER_KEYS if name in data})
    if not _prototype_fits(stored, keys):
        raise misfit(path, "prototype")
    if not _wiring_fits(stored, keys):
        raise misfit(path, "wiring")
    graph = stored.graph()
    is_alone = stored.layout == "allpass" and not graph.is_complex
    is_beside_delay = stored.layout != "allpass" and len(stored.allpasses) == 1 and not stored.wiring
    form = "reflection" if keys.kind == "pair" and graph.tunable and stored.wiring else None
    checks = {
        "lanes": len(stored.lanes) == (1 if is_alone or graph.changes_rate else 2),
        "delay": not is_beside_delay or (stored.delay >= 0 and stored.delay % 1 == 0),
        "form": all(allpass.form == form for allpass in stored.allpasses),
        "line": line_fits(graph, keys),
    }
    for key, fits in checks.items():
        if not fits:
            raise misfit(path, key)
    return graph


def _prototype_fits(stored: ReleasedFields, keys: FilterKeys) -> bool:
    """Whether it is the closed form that the keys ask for, with a table for each weight if it has any."""
    if not isinstance(keys, PrototypeKeys):
        return stored.prototype is None and stored.layout != "complementary"
    if stored.prototype is None:
        return False
    exact = keys.closed_form()
    tables = stored.prototype.tables
    bare = replace(stored, prototype=replace(stored.prototype, tables=None))
    return bare == ReleasedFields.of(exact) and (tables is None or set(tables.rows) == set(exact.weights))


def _wiring_fits(stored: ReleasedFields, keys: FilterKeys) -> bool:
    branches = [branch for stage in stored.wiring for branch in stage]
    if not branches:
        return getattr(keys, "linear_phase", True)
    return (
        all(each.sections >= 0 and each.delay <= 2 * MAX_ORDER for each in branches)
        and sum(each.sections for each in branches) == len(stored.allpasses)
        and (len(stored.wiring) == 1 or keys.kind == "pair")
    )


def upgraded_core(core: Core) -> Core:
    """The core as sizing would give it today, with every word as it was.

    A file of format 1 has no network. Its word lengths and the equations in
    `docs/fixed-point.md` settle one, which `Core.networks` writes and a test pins word for word.
    """
    if not core.arithmetic:
        return core
    # Some files of format 2 have the code's range widened to hold 0. Their model clamps to the true one.
    low, high = core.code_range
    own = Format(core.tune_fraction_bits, low, high)
    widened = Format(core.tune_fraction_bits, min(low, 0), max(high, 0))

    def upgraded(word: Word) -> Word:
        return replace(word, format=own) if (word.name, word.format) == (CODE, widened) else word

    networks = (replace(each, words=tuple(map(upgraded, each.words))) for each in core.arithmetic)
    return replace(core, arithmetic=tuple(networks))


# Writing


def _format(design: Design, stored: ReleasedFields) -> int:
    """The lowest that holds the design."""
    if design.kind not in _FORMAT_2_KINDS or not stored.describe(design.graph):
        return 3
    own = _FORMAT_1_FILTER_KEYS.get(design.kind)
    has_newer_value = any(design.filter.get(key) == value for key, value in _FORMAT_2_FILTER_VALUES)
    if own is None or stored.wiring or has_newer_value:
        return 2
    return 1 if set(design.filter) <= set(f"{_COMMON_KEYS} {own}".split()) else 2


def core_format(core: Core) -> int:
    """The lowest format that holds what a core adds to its design."""
    is_newer = core.arithmetic or core.tlast or core.guarantees.moving_state_gain is not None
    return 2 if is_newer or max(core.samples_per_clock, core.look_ahead) > 1 else 1


def _convention(stored: ReleasedFields) -> str:
    if stored.layout == "complementary":
        return TABLE_CONVENTION
    text = f"{CONVENTION}, with c_pn = c[p][n-1]"
    if any(allpass.c_imag for allpass in stored.allpasses):
        text += " + j c_imag[p][n-1]; the numerator is conjugated and multiplied by exp(j rotation)"
    if any(allpass.form for allpass in stored.allpasses):
        text += "; in form reflection the sums are k_n, and C = 1 + k_1 (1 + k_2) z^-1 + k_2 z^-2"
    if stored.line:
        text += "; the tuning is the total delay, and mu is what line and the order leave of it"
    if stored.wiring:
        text += "; wiring gives the all-passes in turn to the branches A and R of each stage"
    return text


def _allpass_json(allpass: AllPass) -> dict[str, Any]:
    given = {key: value for key, value in asdict(allpass).items() if value is not None}
    return {key: value for key, value in given.items() if key != "rotation" or allpass.c_imag}


def earlier_json(design: Design, least_format: int = 1) -> dict[str, Any]:
    """The keys of formats 1 and 2, and the `format` that the design needs. Format 3 keeps these keys too."""
    stored = ReleasedFields.of(design.graph)
    data = {
        "format": max(_format(design, stored), least_format),
        "name": design.name,
        "kind": design.kind,
        "convention": _convention(stored),
        "allpasses": [_allpass_json(allpass) for allpass in stored.allpasses],
        "layout": stored.layout,
        "lanes": stored.lanes,
        "delay": stored.delay,
        "tune_range": stored.tune_range,
        "filter": design.filter,
        "metrics": design.metrics,
    }
    if stored.line:
        data["line"] = asdict(stored.line)
    if stored.prototype:
        data["prototype"] = asdict(stored.prototype)
    if data["format"] > 1:
        data["wiring"] = [list(map(asdict, stage)) for stage in stored.wiring]
    return data
