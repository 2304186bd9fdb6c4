"""Derives a core's stored figures again from its coefficients, to find any that were edited or damaged."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from ...design.core.core import Core
from ...design.core.sized import size_words
from ...design.errors import InputError, RequirementError
from ...design.evaluation.evaluation import Evaluation
from ...design.hardware import Hardware
from ...design.kinds import FilterKeys
from ...design.network.sizing.sizing import Settled
from ...design.network.sources import Line
from ...design.network.words import signed_bits


class Tolerance(NamedTuple):
    """The ratios by which a stored figure may be below and above the derived one, and a slack besides."""

    below: float
    above: float
    slack: float = 0.0


Figures = Mapping[str, Any]

SAME = Tolerance(1.005, 1.005)
"""Another machine's solver may end on a slightly different bound."""
SAME_METRIC = Tolerance(1.01, 1.01, 1e-10)
"""The first release searched for each peak in another way. The slack is floating-point noise."""
IDENTICAL = Tolerance(1 + 1e-12, 1 + 1e-12)
"""Only the same sizing gives figures that are this close."""

FIRST_RELEASE = {
    "state_gain": (Tolerance(1.01, 1.05), Tolerance(1.1, 2.0)),
    "output_gain": (Tolerance(1.01, 1.05), Tolerance(1.1, 2.0)),
    "max_error_lsb": (Tolerance(1.02, 2.0), Tolerance(1.1, 2.0)),
    "settling_samples": (Tolerance(1.25, 3.0), Tolerance(4.0, 4.0)),
    "max_slew_codes": (Tolerance(4.0, 1.25, 0.25), Tolerance(4.0, 4.0, 0.25)),
}
"""The first release proved these figures by other bounds, mostly more cautious ones. The tolerances cover
what 129 of its cores show. A small slew limit is a difference of two bounds, so it has no steady ratio.
The second of each pair is for a sharp tunable filter, in which neither gain is within `NOT_SHARP`."""
NOT_SHARP = Tolerance(1.015, 1.015)


def _hardware(core: Core) -> Hardware:
    """The keys that gave this core its words. The file has no `any_speed`, but the network shows it."""
    words = core.network.words
    keys: dict[str, Any] = {
        "data_bits": core.data_bits,
        "structure": "gathering" if core.structure == "state-variable" else core.structure,
        "any_speed": core.tunable and not any(word.hold for word in words),
        "rate": core.rate,
        "input_bands": core.input_bands,
        "samples_per_clock": core.samples_per_clock,
        "look_ahead": core.look_ahead,
    }
    if core.rate != "same":
        keys["factor"] = core.design.factor
    if core.design.graph.delay_line:
        reads_each_tap = sum(isinstance(word.source, Line) for word in words) > 1
        keys["glide"] = reads_each_tap if core.glide is None else core.glide
    # Without `tune_bits`, a total delay keeps the step of its design, in the narrowest code that holds it.
    if not core.design.graph.delay_line or core.tune_bits != signed_bits(core.code_range):
        keys["tune_bits"] = core.tune_bits
    return Hardware(**keys)


def _settled(core: Core) -> Settled | None:
    """The word lengths of a core whose network follows from them, which today's sizing might not choose."""
    if core.arithmetic:
        return None
    # Earlier releases lifted fewer slew limits, so that proof is repeated only where the core relies on it.
    lifts = core.guarantees.moving_state_gain is not None
    return Settled(precision=core.precision, state_bits=core.state_bits, lifts_slew_limit=lifts)


def _size(name: str, value: float) -> float:
    """The quantity whose ratio says how far apart two figures are."""
    if FilterKeys.metric(name).more_is_better:
        return 10 ** (-max(value, 0) / 20)
    if name == "max_pole_radius":
        return 1 - value
    return value - 0.5 if name == "max_error_lsb" else value


def _agree(name: str, stored: Any, derived: Any, tolerance: Tolerance) -> bool:
    if not all(isinstance(value, int | float) and math.isfinite(value) for value in (stored, derived)):
        # JSON holds an infinite figure as null.
        return stored == derived or (stored is None and derived in (math.inf, -math.inf))
    one = _size(name, stored)
    other = _size(name, derived)
    ratio = tolerance.above if one > other else tolerance.below
    return abs(one - other) <= (ratio - 1) * min(abs(one), abs(other)) + tolerance.slack


def _shown(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else "null" if value is None else str(value)


def _figures(core: Core) -> Figures:
    lengths = {"guard_bits": core.guard_bits, "weight_bits": core.weight_bits, "state_bits": core.state_bits}
    return lengths | asdict(core.guarantees)


def _wider_tolerances(core: Core, stored: Figures, derived: Figures) -> Mapping[str, Tolerance]:
    """Those of the first release, if it may have made this core. A file does not name its release."""

    def any_agrees(tolerance: Tolerance, *names: str) -> bool:
        return any(_agree(name, stored[name], derived[name], tolerance) for name in names)

    is_later = core.arithmetic or stored["moving_state_gain"] is not None
    if is_later or any_agrees(IDENTICAL, "state_gain", "output_gain", "max_error_lsb"):
        return {}
    is_sharp = core.tunable and not any_agrees(NOT_SHARP, "state_gain", "output_gain")
    return {name: sharp if is_sharp else usual for name, (usual, sharp) in FIRST_RELEASE.items()}


def _more_cautious_figures(core: Core, stored: Figures, derived: Figures) -> set[str]:
    """The figures that an earlier release's proof for any sequence of codes may rightly have left weaker.

    It widened the all-pass's range of codes to include 0, and so proved less where the range leaves that out.
    """
    low, high = core.design.graph.without_line.tune_range
    if low <= 0 <= high or derived["moving_state_gain"] is None:
        return set()
    gains = "state_gain", "moving_state_gain", "moving_output_gain"
    names = {name for name in gains if stored[name] is None or stored[name] >= derived[name]}
    if stored["moving_state_gain"] is None and not core.safe_at_any_speed:
        names.add("max_slew_codes")
    if core.state_bits == max(word.format.bits for word in core.network.states) > derived["state_bits"]:
        names |= {"state_bits", "state_capacity"}
    return names


def _faults(core: Core, again: Core) -> list[str]:
    stored = _figures(core)
    derived = _figures(again)
    excused = _more_cautious_figures(core, stored, derived)
    wider = _wider_tolerances(core, stored, derived)
    # `SAME` is less than a bit in any word length.
    pairs = [(key, stored[key], derived[key], wider.get(key, SAME)) for key in stored if key not in excused]
    # The optimiser's `lower_bound` does not follow from the coefficients.
    measured = again.design.metrics
    pairs += [(key, each, measured.get(key, each), SAME_METRIC) for key, each in core.design.metrics.items()]
    return [
        f"core.json says {name} = {_shown(says)}, but the core has {_shown(has)}"
        for name, says, has, tolerance in pairs
        if not _agree(name, says, has, tolerance)
    ]


def edited_figures(core: Core, evaluation: Evaluation | None) -> list[str]:
    """A reason for each guarantee, metric and word length that does not follow from the coefficients.

    `evaluation` is that of the core's design, if it has a spec.
    """
    try:
        # A design that was put together in Python may have no metrics, and no spec to measure them by.
        metrics = evaluation.metrics if evaluation and core.design.metrics else {}
        design = replace(core.design, metrics=metrics)
        again = size_words(design, core.coefficient_bits, _hardware(core), settled=_settled(core))
    except (InputError, RequirementError) as error:
        return [f"the core's guarantees cannot be derived again: {error}"]
    return _faults(core, again)
