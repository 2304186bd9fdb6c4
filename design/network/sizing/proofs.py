"""The proofs that no word overflows while the tuning moves. `docs/fixed-point.md` has the arguments.

The first of `PROOFS` that covers the graph gives a slew limit. Any other graph is sized by an ellipsoid,
which holds at any speed and reads nothing but the network, but which may not be found.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

from ...errors import RequirementError
from ...graph.blocks import INPUT, Mix
from ...graph.graph import Graph
from ...limits import MAX_COEFFICIENT_BITS
from ..formats import Precision, with_fractions
from ..words import Network
from .budget import Bounds
from .cascade_slew import MovingCascade
from .guarantees import Guarantees, held_guarantees
from .held import Exact
from .slew import MovingRecursions
from .switching import any_sequence_bounds


class SlewBounds(Protocol):
    """For a network whose states have one capacity, in LSBs of the input, and are cleared on overflow."""

    def restart_peak(self) -> float:
        """The most that any state reaches with the tuning held, also after it has been cleared."""
        ...

    def max_slew(self, capacity: float) -> float:
        """The codes a sample by which the tuning may move with no state beyond its capacity."""
        ...

    def settling_samples(self, capacity: float) -> int:
        """From the moment that the tuning is held until the outputs are within 1 LSB again."""
        ...

    def jump_transient(self) -> float:
        """The most that any input takes an output from its new steady response, after a full-range jump."""
        ...


Proven = tuple[Mapping[str, float], Guarantees]
"""What some words must hold, in LSBs of the input, in place of their held bounds; and the figures."""


def _within_slew_limit(
    found: SlewBounds, network: Network, precision: Precision, held: Bounds, state_bits: int | None
) -> Proven:
    """The states are as wide as a held tuning needs, and the room that is left sets the slew limit."""

    def max_slew(bits: int) -> float:
        return found.max_slew(precision.capacity(bits))

    if state_bits is None:
        state_bits = math.ceil(math.ldexp(found.restart_peak(), precision.guard_bits)).bit_length() + 1
        # One more bit is worth its cost if it lets the tuning move at all.
        if max_slew(state_bits) == 0 and max_slew(state_bits + 1) > 0:
            state_bits += 1
    capacity = precision.capacity(state_bits)
    peaks = {word.name: capacity for word in network.states}
    return peaks, replace(
        held_guarantees(network, precision, held, peaks),
        slew_basis="proven",
        max_slew_codes=max_slew(state_bits),
        jump_transient=found.jump_transient(),
        settling_samples=found.settling_samples(capacity),
    )


def _within_ellipsoid(network: Network, precision: Precision, held: Bounds) -> Proven:
    """Every word is sized by an ellipsoid that the state leaves under no sequence of codes."""
    proven = any_sequence_bounds(with_fractions(network, precision))
    if proven is None:
        bits = precision.weight_bits
        finer = f", or set coefficient_bits above {bits}" if bits < MAX_COEFFICIENT_BITS else ""
        raise RequirementError(
            "no bound was found on the words under a moving tuning; narrow the range of frequency, or keep "
            f"it further from 0 and the Nyquist frequency{finer}"
        )
    output = max(proven.peaks[name] for name in network.outputs)
    return proven.peaks, replace(
        held_guarantees(network, precision, held, proven.peaks),
        slew_basis="any-sequence",
        max_slew_codes=math.inf,
        jump_transient=(output + max(held.signal[name] for name in network.outputs)) / precision.full_scale,
        settling_samples=proven.settling_samples(0.5 - held.error),
        moving_state_gain=max(proven.peaks[word.name] for word in network.states) / precision.full_scale,
        moving_output_gain=output / precision.full_scale,
    )


def _branches_are_independent(graph: Graph) -> bool:
    """Whether each branch is of all-passes and takes the input itself, and only the lanes mix branches.

    Both slew proofs start each branch from the input's full scale, and add up the branches once.
    """
    mixes = {index for index, node in enumerate(graph.nodes) if isinstance(node.block, Mix)}
    return not graph.analogue_sections and all(
        mixes.isdisjoint(node.inputs) if index in mixes else node.inputs == (INPUT,)
        for index, node in enumerate(graph.nodes)
    )


def _has_one_recursion_a_branch(graph: Graph) -> bool:
    """The papers' filters, in the gathering or the direct structure."""
    is_single = not graph.factored and all(len(branch.sections) <= 1 for branch in graph.branches)
    return is_single and _branches_are_independent(graph)


def _has_cascades_of_reflections(graph: Graph) -> bool:
    """Sections in the reflection form, even the fixed ones: no other has one state that clears itself."""
    are_sections = all(each.order <= 2 and each.form == "reflection" for each in graph.allpasses)
    return graph.factored and are_sections and _branches_are_independent(graph)


PROOFS = (
    (_has_one_recursion_a_branch, MovingRecursions),
    (_has_cascades_of_reflections, MovingCascade),
)
"""Each proof of a slew limit, after the test for the graphs that it covers."""


def prove_moving(exact: Exact, precision: Precision, held: Bounds, state_bits: int | None = None) -> Proven:
    """`state_bits` is the width for which a slew limit is wanted. Without it, the proof chooses one."""
    for applies, proof in PROOFS:
        if applies(exact.graph):
            found = proof(exact, precision, held)
            return _within_slew_limit(found, exact.network, precision, held, state_bits)
    return _within_ellipsoid(exact.network, precision, held)
