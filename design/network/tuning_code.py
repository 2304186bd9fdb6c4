"""The format of the tuning code: its width, its fraction bits and its range."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..graph.graph import Graph
from ..hardware import Hardware
from ..limits import MAX_TUNE_BITS
from ..mistakes import show
from .choice import MOST_DIRECT_TUNE_BITS, structures_for
from .words import Format, signed_bits

__all__ = ["TuningCode", "code_format", "tuning_code_for"]

WANTED_STEPS = 256
"""A widened code has this many steps across the range if it can, as the shortest total delay's code has."""
MOST_LEADING_ZEROS = 16
"""A code for a range near 0 has at most this many more fraction bits than it has bits."""


@dataclass(frozen=True, kw_only=True)
class TuningCode:
    """The code at the core's port, and the part of it that the sections take.

    They differ only behind a delay line, which takes the whole samples and leaves the fraction.
    """

    port: Format
    port_bits: int
    mu: Format
    mu_bits: int


def code_format(graph: Graph, fraction_bits: int) -> Format:
    """The codes within the graph's tuning range. A fixed filter has only the code 0."""
    if not graph.tunable:
        return Format(fraction_bits, 0, 0)
    low, high = (end * 2**fraction_bits for end in graph.tune_range)
    return Format(fraction_bits, math.ceil(low), math.floor(high))


def tuning_code_for(graph: Graph, hardware: Hardware) -> TuningCode:
    """Raises `InputError` if the code would have fewer than two values within the tuning range."""
    if not graph.tunable:
        none = code_format(graph, 0)
        return TuningCode(port=none, port_bits=hardware.tune_bits, mu=none, mu_bits=hardware.tune_bits)
    if line := graph.delay_line:
        fraction_bits = round(-math.log2(line.step))
        port = code_format(graph, fraction_bits)
        return TuningCode(
            port=port,
            port_bits=hardware.given("tune_bits") or port.bits,
            mu=code_format(graph.without_line, fraction_bits),
            mu_bits=_bits_to_reach(graph.without_line, fraction_bits),
        )
    bits = hardware.given("tune_bits") or _own_width(graph, hardware)
    code = _finest(graph, bits)
    if code is None:
        raise _too_few_bits(graph, bits)
    return TuningCode(port=code, port_bits=bits, mu=code, mu_bits=bits)


def _bits_to_reach(graph: Graph, fraction_bits: int) -> int:
    """The width of a signed code that reaches both ends of the range."""
    low, high = (end * 2**fraction_bits for end in graph.tune_range)
    return signed_bits((math.floor(low), math.ceil(high)))


def _finest(graph: Graph, bits: int) -> Format | None:
    """The code of this width with the most fraction bits. None if it has no two values within the range."""
    for fraction_bits in range(bits + MOST_LEADING_ZEROS, -1, -1):
        code = code_format(graph, fraction_bits)
        if _bits_to_reach(graph, fraction_bits) <= bits and code.low < code.high:
            return code
    return None


def _own_width(graph: Graph, hardware: Hardware) -> int:
    """The width where `tune_bits` is left out: the usual one, unless it leaves under two codes in range.

    A narrow range far from 0 does that, since the code is p itself in fixed point.
    """
    if _finest(graph, hardware.tune_bits):
        return hardware.tune_bits
    is_direct = structures_for(hardware, graph) == ("direct",)
    most_bits = MOST_DIRECT_TUNE_BITS if is_direct else MAX_TUNE_BITS
    for bits in range(hardware.tune_bits, most_bits + 1):
        code = _finest(graph, bits)
        if code and (code.high - code.low >= WANTED_STEPS or bits == most_bits):
            return bits
    low, high = graph.tune_range
    other = ', or use structure = "gathering"' if is_direct else ""
    raise InputError(
        f"range = [{low!r}, {high!r}] is too narrow to tune: even the widest code, of {most_bits} bits, "
        f"has no two values within it. For a fixed delay, write range = [{low!r}, {low!r}] and leave "
        f"out degree; or widen the range{other}"
    )


def _too_few_bits(graph: Graph, bits: int) -> InputError:
    enough = next((wider for wider in range(bits + 1, MAX_TUNE_BITS + 1) if _finest(graph, wider)), None)
    cure = f"set tune_bits = {enough} or more in [hardware]" if enough else "widen the range"
    return InputError(
        f"the tuning range {show(list(graph.tune_range))} needs two codes within it, and {bits} bits are too "
        f"few for that; {cure}, or make its ends equal for a fixed filter"
    )
