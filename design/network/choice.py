"""Which structures a filter may be built in. This is the one place that interprets the key `structure`.

The design search, the rounding, the sizing and the choice for a clock rate all take their candidates from
`structures_for`. Where it gives several, the caller may compare their costs, or take the first.
"""

from typing import Literal

from ..errors import InputError
from ..graph.graph import Graph
from ..hardware import Hardware

__all__ = ["MOST_DIRECT_TUNE_BITS", "PLAIN_STRUCTURES", "Structure", "structures_for"]

Structure = Literal["gathering", "direct", "cascade", "state-variable"]

PLAIN_STRUCTURES = ("gathering", "direct")
"""Those that build each all-pass as one polynomial. All their states have one width."""
MOST_DIRECT_TUNE_BITS = 16
"""The direct structure is checked against the spec at every code, which a wider code makes too slow."""
MOST_AUTO_DIRECT_TAPS = 12
"""The direct structure takes a general multiplier for each tap, so it is preferred only for short filters."""


def structures_for(
    hardware: Hardware, graph: Graph | None = None, *, may_factor: bool = False
) -> tuple[Structure, ...]:
    """The structures that `hardware` allows for this graph, with the preferred one first.

    `may_factor` says that the coefficients are not yet rounded, so that the caller can still turn one
    polynomial into a cascade. Without a graph, the answer is for any fixed, real filter.
    Raises `InputError` if the graph cannot have the structure that is asked for.
    """
    asked = hardware.structure
    if graph is None:
        return ("gathering", "cascade") if asked == "auto" else (asked,)
    if graph.analogue_sections:
        return ("state-variable",)
    if graph.factored:
        return ("cascade",)
    if asked == "cascade":
        _check_factors(graph, may_factor)
    if asked != "auto":
        return (asked,)
    if graph.tunable:
        return _for_one_tunable_polynomial(hardware, graph)
    return ("gathering", "cascade") if may_factor and not graph.is_complex else ("gathering",)


def _check_factors(graph: Graph, may_factor: bool) -> None:
    if graph.is_complex or graph.tunable:
        raise InputError(
            'structure = "cascade" needs a fixed, real filter, and this one is '
            f'{"complex" if graph.is_complex else "tunable"}; use structure = "gathering"'
        )
    if not may_factor:
        raise InputError(
            'structure = "cascade" needs a design in sections; quantise it with this hardware first'
        )


def _for_one_tunable_polynomial(hardware: Hardware, graph: Graph) -> tuple[Structure, ...]:
    """The direct structure has the shorter loop, which pays only where the loop has a single clock."""
    if (hardware.look_ahead or 1) > 1:
        return ("gathering",)
    has_one_clock = hardware.channels * hardware.interval == 1
    is_short = sum(allpass.order for allpass in graph.allpasses) <= MOST_AUTO_DIRECT_TAPS
    if has_one_clock and is_short and hardware.tune_bits <= MOST_DIRECT_TUNE_BITS:
        return "direct", "gathering"
    return "gathering", "direct"
