"""Lifts the slew limit of a tunable core whose structure is not safe at any speed by itself."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal

from ...errors import RequirementError
from ...hardware import Hardware
from ...kinds.checks import cautious
from ..core import Core
from ..formats import with_ranges
from ..words import Network, signed_bits
from .small_gain import MOST_CODES
from .switching import any_sequence_peaks

Bound = Callable[..., dict[str, float] | None]

MOST_EXTRA_BITS = 8
"""`settling_samples` allowed for a second transient, after an overflow. In that time a state shrinks by this
many bits, or by `data_bits` if that is less, so the figure holds for a state that is so much wider."""


def at_any_speed(core: Core, hardware: Hardware, bound: Bound = any_sequence_peaks) -> Core:
    """The core with no slew limit, if its words already allow that or if `any_speed` asks for wider ones."""
    if not core.tunable or core.guarantees.slew_basis == "any-sequence":
        return core
    peaks = bound(core.network, search=hardware.any_speed) if len(core.networks) == 1 else None
    if not hardware.any_speed:
        states = [word for word in core.network.words if word.role == "state"]
        fits = peaks and all(peaks[w.name] * 2**w.format.fraction_bits <= w.format.high for w in states)
        return _with_guarantee(core, peaks, "proven") if peaks and fits else core
    if peaks is None:
        raise _no_bound(core, hardware)
    network = _resized(core.network, peaks)
    widths = (word.format.bits for word in network.words if word.role == "state")
    state_bits = max(core.data_bits + core.guard_bits, *widths)
    if state_bits > core.state_bits + min(MOST_EXTRA_BITS, core.data_bits):
        raise _no_bound(core, hardware)
    full_bits = signed_bits(*(network.named[name].format.range for name in network.outputs))
    output_bits = full_bits if hardware.output_bits == "full" else core.output_bits
    resized = replace(core, state_bits=state_bits, output_bits=output_bits, arithmetic=(network,))
    return _with_guarantee(resized, peaks, "any-sequence")


def _no_bound(core: Core, hardware: Hardware) -> RequirementError:
    low, high = core.code_range
    cure = "narrow the range of the tuning, or ask for a filter of lower order"
    if (hardware.look_ahead or 1) > 1:
        cure = "the proof does not cover look_ahead, so leave that out"
    elif high - low > MOST_CODES:
        excess_bits = math.ceil(math.log2((high - low) / MOST_CODES))
        cure = f"the proof goes through at most {MOST_CODES:,} codes, so lower tune_bits by {excess_bits}"
    slew = core.guarantees.max_slew_codes
    limit = f"move by at most {cautious(slew, True, 3)} codes a sample" if slew else "hold the tuning"
    return RequirementError(
        f"any_speed = true: no bound was found on this core's words under every sequence of codes; {cure}. "
        f"Or leave any_speed out, and {limit}"
    )


def _resized(network: Network, peaks: Mapping[str, float]) -> Network:
    """With the ranges that `peaks` give. Nothing can then overflow, so no word needs clearing."""
    sums = [word for word in network.words if word.products]
    ends = {
        w.name: math.ceil(math.ldexp(peaks[w.name], w.format.fraction_bits)) for w in sums if w.name in peaks
    }
    limits = {name: (-end, end) for name, end in ends.items()}
    known = {w.name: limits.get(w.name, w.format.range) for w in sums if w.role in ("weight", "state")}
    plain = replace(network, words=tuple(replace(word, hold=0) for word in network.words))
    return with_ranges(plain, known, limits)


def _with_guarantee(core: Core, peaks: Mapping[str, float], basis: Literal["proven", "any-sequence"]) -> Core:
    network, scale = core.network, 2 ** (core.data_bits - 1)
    state = max(peaks[word.name] for word in network.words if word.role == "state") / scale
    ranges = {name: max(map(abs, network.named[name].format.range)) for name in network.outputs}
    output = max(min(peaks[name], end) for name, end in ranges.items()) / scale
    guarantees = replace(
        core.guarantees,
        state_gain=min(core.guarantees.state_gain, state),
        state_capacity=(2 ** (core.state_bits - 1) - 1) / 2**core.guard_bits / scale,
        max_slew_codes=2.0**core.tune_bits,
        slew_basis=basis,
        moving_state_gain=state,
        moving_output_gain=output,
    )
    return replace(core, guarantees=guarantees)
