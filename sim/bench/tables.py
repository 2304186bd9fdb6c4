"""The check `tables`: a core whose weights come from tables has the right weights at every code.

The weights pass through three forms, and each is held to the one before it: the stored tables to the spec,
the network's words to those tables, and the ROMs in the Verilog to the network. The Verilog is also played at
every entry, which shows that each code reads its own.
"""

from collections.abc import Iterator

import numpy as np

from ...design.core.core import Core
from ...design.evaluation.evaluation import Evaluation
from ...design.measure.section_probes import table_entries
from ...design.network.sources import Lookup
from ...design.network.weights import weight_values
from . import stimuli
from .moving import LEVEL
from .roms import read_roms, wrong_rows
from .scenarios import Scenario, Segment, streamed
from .verdict import Check, Failure

NAME = "every table entry"
CLOCKS = 8000
MOST_SAMPLES_AN_ENTRY = 16
FEWEST_SAMPLES_AN_ENTRY = 2
"""The sweep takes about `CLOCKS`, within these limits."""


def _lookups(core: Core) -> dict[str, Lookup]:
    return {word.name: word.source for word in core.network.words if isinstance(word.source, Lookup)}


def table_scenarios(core: Core) -> list[Scenario]:
    """Noise under a tuning that rises through every table entry, if any. The channels share them out."""
    lookups = _lookups(core).values()
    if not lookups:
        return []
    low, high = core.code_range
    size = 1 << min(each.bits for each in lookups)
    entries = max(len(each.values) for each in lookups)
    dwell = min(max(CLOCKS // (core.interval * entries), FEWEST_SAMPLES_AN_ENTRY), MOST_SAMPLES_AN_ENTRY)
    # An entry's codes lie around a multiple of its size. Each is played from one end of them to the other,
    # since a polynomial's higher rows count for nothing in the middle.
    middles = np.arange(low // size, high // size + 2) * size
    offsets = np.linspace(-(size // 2), (size - 1) // 2, dwell).round()
    codes = np.clip(np.add.outer(middles, offsets).ravel(), low, high).astype(np.int64)
    length = -(-len(codes) // core.channels)
    tracks = []
    for channel in range(core.channels):
        # The last entries need a few more samples, in which to reach the outputs.
        own = np.arange(length + MOST_SAMPLES_AN_ENTRY) + channel * length
        x = stimuli.noise(core, len(own), seed=80 + channel, level=LEVEL)
        tracks.append(Segment(NAME, x, codes.take(own, mode="clip")))
    return [streamed(core, tracks)]


def _missed_requirements(evaluation: Evaluation) -> Iterator[str]:
    """The check `spec` takes SciPy's response at some codes. The dense evaluation takes every one."""
    for check in evaluation.checks:
        if not check.passed:
            yield f"at some tuning code, the stored tables give {check}"


def _wrong_weights(core: Core) -> Iterator[str]:
    low, high = core.code_range
    codes = np.arange(low, high + 1)
    built = weight_values(core.network, codes)
    for name, table in core.design.graph.tables.items():
        wanted = table_entries(table, codes)
        if name in built:
            # The word may keep fewer fraction bits than the tables, so each is scaled by the other's.
            own_bits = core.network.named[name].format.fraction_bits
            is_wrong = built[name] * 2**table.fraction_bits != wanted * 2**own_bits
        else:
            # A weight with no word of its own is a constant in the network.
            is_wrong = wanted != np.median(wanted)
        if is_wrong.any():
            code = codes[is_wrong.argmax()]
            yield (
                f"at the tuning code {code}, the weight {name} is not what its table in core.json gives "
                "(in prototype.tables or graph.weights)"
            )


def check_tables(core: Core, evaluation: Evaluation, verilog: str) -> Check:
    """`evaluation` is that of the core's design. `verilog` is empty for a netlist, whose ROMs are cells."""
    low, high = core.code_range
    figures = {"codes": high - low + 1, "entries": 0, "entries_in_verilog": 0}
    reasons = [*_wrong_weights(core), *_missed_requirements(evaluation)]
    roms = read_roms(verilog)
    for name, lookup in _lookups(core).items():
        scale = 2 ** core.network.named[name].format.fraction_bits
        rows = wrong_rows([round(value * scale) for value in lookup.values], roms)
        figures["entries"] += len(lookup.values)
        if rows is not None:
            figures["entries_in_verilog"] += len(lookup.values)
        if rows:
            code = min(max((lookup.first + min(rows)) << lookup.bits, low), high)
            reasons.append(f"a ROM in the Verilog has a wrong entry of {name}, for the tuning code {code}")
    return Check(figures, Failure(reason=reasons[0]) if reasons else None)
