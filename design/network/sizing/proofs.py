"""The proofs that no word overflows while the tuning moves. The first of `PROOFS` that applies is used.

`docs/fixed-point.md` has the arguments. Two of them give a slew limit, and the third holds at any speed.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from ...errors import RequirementError
from ...graph.blocks import INPUT, Mix
from ...graph.graph import Graph
from ...limits import MAX_COEFFICIENT_BITS
from ..formats import Precision, with_fractions
from .budget import Bounds, output_width
from .cascade_slew import MovingCascade
from .held import Exact
from .moving import AnySequence, Moving, capacity_of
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


def _within_slew_limit(
    method: Callable[[Exact, Precision, Bounds], SlewBounds],
    exact: Exact,
    precision: Precision,
    held: Bounds,
    state_bits: int | None,
) -> Moving:
    """The states are as wide as a held tuning needs, and the room that is left sets the slew limit."""
    found = method(exact, precision, held)

    def max_slew(bits: int) -> float:
        return found.max_slew(capacity_of(bits, precision.guard_bits))

    if state_bits is None:
        state_bits = _width(found.restart_peak(), precision)
        # One more bit is worth its cost if it lets the tuning move at all.
        if max_slew(state_bits) == 0 and max_slew(state_bits + 1) > 0:
            state_bits += 1
    capacity = capacity_of(state_bits, precision.guard_bits)
    return Moving(
        peaks={word.name: capacity for word in exact.network.states},
        state_bits=state_bits,
        state_capacity=capacity,
        max_slew_codes=max_slew(state_bits),
        jump_transient=found.jump_transient(),
        settling_samples=found.settling_samples(capacity),
    )


def _within_ellipsoid(exact: Exact, precision: Precision, held: Bounds, state_bits: int | None) -> Moving:
    """Every word is sized by an ellipsoid that the state leaves under no sequence of codes."""
    network = exact.network
    proven = any_sequence_bounds(with_fractions(network, precision))
    if proven is None:
        bits = precision.weight_bits
        finer = f", or set coefficient_bits above {bits}" if bits < MAX_COEFFICIENT_BITS else ""
        raise RequirementError(
            "no bound was found on the words under a moving tuning; narrow the range of frequency, or keep "
            f"it further from 0 and the Nyquist frequency{finer}"
        )
    state = max(proven.peaks[word.name] for word in network.states)
    output = max(proven.peaks[name] for name in network.outputs)
    state_bits = _width(state, precision)
    return Moving(
        peaks=proven.peaks,
        state_bits=state_bits,
        state_capacity=capacity_of(state_bits, precision.guard_bits),
        max_slew_codes=math.inf,
        jump_transient=(output + max(held.signal[name] for name in network.outputs)) / -precision.sample.low,
        settling_samples=proven.settling_samples(0.5 - held.error),
        any_sequence=AnySequence(state_peak=state, output_peak=output, output_bits=output_width(output)),
    )


def _width(peak: float, precision: Precision) -> int:
    """That of a signed state word that holds this peak."""
    return math.ceil(math.ldexp(peak, precision.guard_bits)).bit_length() + 1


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
    """Sections of order 1 or 2, that are fixed or have reflection coefficients that follow the tuning."""
    are_sections = all(each.order <= 2 and (each.form or not each.degree) for each in graph.allpasses)
    return graph.factored and are_sections and _branches_are_independent(graph)


class Proof(NamedTuple):
    applies: Callable[[Graph], bool]
    prove: Callable[[Exact, Precision, Bounds, int | None], Moving]


PROOFS = (
    Proof(_has_one_recursion_a_branch, partial(_within_slew_limit, MovingRecursions)),
    Proof(_has_cascades_of_reflections, partial(_within_slew_limit, MovingCascade)),
    # This one reads nothing but the network, so it holds for any graph. It may find no bound.
    Proof(lambda graph: True, _within_ellipsoid),
)


def prove_moving(exact: Exact, precision: Precision, held: Bounds, state_bits: int | None = None) -> Moving:
    """`state_bits` is the width for which a slew limit is wanted. Without it, the proof chooses one."""
    proof = next(each for each in PROOFS if each.applies(exact.graph))
    return proof.prove(exact, precision, held, state_bits)
