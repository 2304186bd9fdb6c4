"""Chooses every word length of a rounded graph. All filters take the same steps, in `size`.

1. The tuning code's format and the structure are chosen, and the graph is lowered to networks.
2. With the tuning held, the fraction bits are chosen that keep each output within 1 LSB (`held.py`).
3. If the tuning can move, a proof bounds the states while it does (`proofs.py`).
4. The bounds give each word its range (`ranges.py`).
5. A slew limit is lifted where the words allow that, or `any_speed` asks for wider ones (`any_speed.py`).
6. A delay line is attached (`line.py`). It comes last, since picking an older sample alters no gain.

Sizing never sees the spec. Where a rounding changes the filter itself, it asks the caller's `Demands`.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, RequirementError
from ...graph.graph import Graph
from ...hardware import Hardware
from ...progress import Progress, silent
from ..choice import MOST_DIRECT_TUNE_BITS, PLAIN_STRUCTURES, Structure, structures_for
from ..formats import Precision
from ..lower import lower
from ..transforms.speed import for_speed
from ..transforms.unfolding import merged
from ..tuning_code import TuningCode, tuning_code_for
from ..words import Format, Network, signed_range
from .any_speed import at_any_speed
from .budget import bounds, output_width
from .guarantees import Guarantees, held_guarantees
from .held import Demands, Exact, cheapest_held
from .line import check_line, glides, with_line
from .proofs import prove_moving
from .ranges import sized_networks, widest_state, with_one_state_width


@dataclass(frozen=True, kw_only=True)
class Settled:
    """The word lengths of a core that exists already. Sizing then proves them, and chooses none."""

    precision: Precision
    state_bits: int
    lifts_slew_limit: bool
    """Whether the core relies on a bound for any sequence of codes."""


@dataclass(frozen=True, kw_only=True)
class Sized:
    """The sized networks, one for each stage, and what was proven about them."""

    networks: tuple[Network, ...]
    structure: Structure
    code: TuningCode
    precision: Precision
    state_bits: int
    output_bits: int
    """The width that holds any output."""
    guarantees: Guarantees
    glide: bool
    """Whether each tap is read from a moving delay line."""
    is_transformed: bool
    """Whether `look_ahead` or `samples_per_clock` changed the networks."""


def size(
    graph: Graph,
    bits: int,
    hardware: Hardware,
    demands: Demands,
    *,
    settled: Settled | None = None,
    progress: Progress = silent,
) -> Sized:
    """Sizes a graph whose weights have `bits` fraction bits.

    Raises `InputError` if the graph and the hardware do not go together, and `RequirementError` if no bound
    is found. That is an `UnboundedGainError` if the poles are to blame.
    """
    check_line(graph)
    sections = graph.without_line
    code = tuning_code_for(graph, hardware)
    _check_rounded(graph, bits, code)
    structure = _structure(sections, hardware, code)
    plain = lower(sections, structure, hardware.rate, hardware.input_bands)
    stages = for_speed(plain, hardware, code.mu)
    exact = Exact(sections, merged(stages), code.mu, is_transformed=stages != plain)
    glide = glides(graph, hardware)

    progress("bounding the worst-case gains")
    if settled:
        precision = settled.precision
        held = bounds(exact.network, exact.gains, precision)
        if not held.error < 0.5:
            raise RequirementError("its guard_bits and weight_bits do not keep the outputs within 1 LSB")
    else:
        sample = Format(0, *signed_range(hardware.data_bits))
        least = Precision(sample=sample, code=code.mu, guard_bits=1, weight_bits=bits)
        precision, held = cheapest_held(exact, least, demands, progress)

    if graph.tunable:
        progress("bounding the words while the tuning moves")
        moving_peaks, given = prove_moving(exact, precision, held, settled and settled.state_bits)
    else:
        moving_peaks = {}
        given = held_guarantees(exact.network, precision, held, moving_peaks)
    networks = sized_networks(stages, precision, {**held.peaks, **moving_peaks})
    if structure in PLAIN_STRUCTURES and not exact.is_transformed:
        state_bits = settled.state_bits if settled else widest_state(networks, precision)
        networks = (with_one_state_width(exact.network, precision, state_bits),)
    output_bits = output_width((given.moving_output_gain or given.output_gain) * precision.full_scale)

    if given.slew_basis == "proven" and (not settled or settled.lifts_slew_limit):
        network, given = at_any_speed(networks[0], given, precision, hardware, graph.delay_line, glide)
        networks = (network,)
        if given.slew_basis == "any-sequence":
            output_bits = max(network.named[name].format.bits for name in network.outputs)
    state_bits = widest_state(networks, precision)
    given = replace(given, state_capacity=precision.capacity(state_bits) / precision.full_scale)
    if graph.delay_line:
        network, given = with_line(networks[0], given, graph, code.port, glide=glide)
        networks = (network,)
    if given.max_slew_codes:
        given = replace(given, max_slew_codes=min(given.max_slew_codes, 2.0**code.port_bits))
    return Sized(
        networks=networks,
        structure=structure,
        code=code,
        precision=precision,
        state_bits=state_bits,
        output_bits=output_bits,
        guarantees=given,
        glide=glide,
        is_transformed=exact.is_transformed,
    )


def _check_rounded(graph: Graph, bits: int, code: TuningCode) -> None:
    for allpass in graph.allpasses:
        scaled = allpass.matrix * 2.0**bits
        if np.any(scaled != np.round(scaled)):
            raise InputError(f"the coefficients are not multiples of 2^-{bits}; quantise the design first")
    formats = {(table.fraction_bits, table.segments.code_fraction_bits) for table in graph.tables.values()}
    if graph.weights and formats != {(bits, code.mu.fraction_bits)}:
        raise InputError(
            f"the weights are not those for {bits} fraction bits and tune_bits = {code.port_bits}; "
            "quantise the design first, with the same [hardware] keys"
        )


def _structure(graph: Graph, hardware: Hardware, code: TuningCode) -> Structure:
    """The preferred structure, judged by the part of the code that the sections take."""
    structure = structures_for(hardware.model_copy(update={"tune_bits": code.mu_bits}), graph)[0]
    if structure == "direct" and graph.tunable and code.mu_bits > MOST_DIRECT_TUNE_BITS:
        raise InputError(
            f'structure = "direct" is checked code by code, and allows a code of at most '
            f"{MOST_DIRECT_TUNE_BITS} bits, where this all-pass's has {code.mu_bits}; "
            'use structure = "gathering"'
        )
    return structure
