"""Whether a graph that was read from a file can be evaluated and built."""

import re
from collections.abc import Iterator

import numpy as np

from ..graph.allpass import AllPass
from ..graph.analogue import Resonator
from ..graph.blocks import INPUT, Branch, Mix, Node
from ..graph.controls import Formula, Table
from ..graph.graph import Graph
from ..graph.line import DelayLine
from ..limits import (
    MAX_COEFFICIENT_BITS,
    MAX_COEFFICIENTS,
    MAX_DEGREE,
    MAX_DELAY,
    MAX_FACTOR,
    MAX_ORDER,
    MAX_TABULATED_TUNE_BITS,
)

__all__ = ["allpass_faults", "graph_faults"]

LARGEST_COEFFICIENT = 1e80
"""Above every coefficient of a stable polynomial of the largest order."""
LARGEST_DELAY_OR_TUNING = 1e6
LARGEST_ENTRY = 2**62
MOST_ROWS = 16


def allpass_faults(allpass: AllPass) -> Iterator[str]:
    """What is wrong with its table of c_pn. Each check relies on those before it, so take only the first."""
    rows = allpass.c + (allpass.c_imag or ())
    has_parts_alike = allpass.c_imag is None or len(allpass.c_imag) == len(allpass.c)
    if len({len(row) for row in rows}) != 1 or not has_parts_alike:
        yield "the rows of c differ in length"
    if not (0 <= allpass.degree <= MAX_DEGREE and 1 <= allpass.order <= MAX_ORDER):
        yield f"c must have an order of 1 to {MAX_ORDER} and a degree up to {MAX_DEGREE}"
    if np.abs(rows).max() > LARGEST_COEFFICIENT:
        yield "a coefficient is far too large"


def _is_name(text: str) -> bool:
    """Names go into the Verilog's header, where some characters could end the comment."""
    return bool(re.fullmatch(r"[\w -]{1,40}", text, re.A))


def _node_fits(graph: Graph, index: int, node: Node) -> bool:
    block = node.block
    count = len(block.shares) if isinstance(block, Mix) else 1
    reads_earlier = all(INPUT <= each < index for each in node.inputs)
    if not (_is_name(node.name) and 0 < len(node.inputs) == count and reads_earlier):
        return False
    if isinstance(block, Mix):
        return all(0 < abs(share) < LARGEST_DELAY_OR_TUNING for share in block.shares)
    if isinstance(block, DelayLine):
        return index == 0 and 0 <= block.shortest <= block.longest <= MAX_DELAY
    if isinstance(block, Branch):
        analogue = [each for each in block.sections if not isinstance(each, AllPass)]
        named = {name for each in analogue for name in each.weights}
        named |= {each.q for each in analogue if isinstance(each, Resonator) and each.q}
        return 0 <= block.delay <= MAX_DELAY and abs(block.sign) == 1 and named <= set(graph.weights)
    return graph.is_half_band and not graph.tunable


def _table_fits(table: Table, *, tunable: bool) -> bool:
    segments = table.segments
    if not (
        1 <= table.fraction_bits <= MAX_COEFFICIENT_BITS
        and 0 <= segments.code_fraction_bits <= (MAX_TABULATED_TUNE_BITS - 2 if tunable else 0)
        and 0 <= segments.bits <= segments.code_fraction_bits + 2
    ):
        return False
    moves = tunable and len(table.exact.values([-1.0, 1.0])) > 1
    return (
        1 <= len(table.rows) <= (MOST_ROWS if moves else 1)
        and all(len(row) in (1, segments.count if moves else 1) for row in table.rows)
        and all(abs(value) < LARGEST_ENTRY for row in table.rows for value in row)
    )


def _weights_fit(graph: Graph) -> bool:
    """All the weights are tables of one format, or none is."""
    tables = graph.tables.values()
    exact = (each.exact if isinstance(each, Table) else each for each in graph.weights.values())
    return (
        all(re.fullmatch(r"[a-z]\w{0,39}", name, re.A) for name in graph.weights)
        and all(
            0 < each.frequencies[0] <= each.frequencies[1] < 1 for each in exact if isinstance(each, Formula)
        )
        and len(tables) in (0, len(graph.weights))
        and len({(each.fraction_bits, each.segments) for each in tables}) <= 1
        and all(_table_fits(each, tunable=graph.tunable) for each in tables)
    )


def graph_faults(graph: Graph) -> Iterator[str]:
    """The parts that do not fit the rest. Each check relies on those before it, so take only the first."""
    low, high = graph.tune_range
    if not -LARGEST_DELAY_OR_TUNING < low <= high < LARGEST_DELAY_OR_TUNING:
        yield "tune_range"
    if not abs(graph.delay) < LARGEST_DELAY_OR_TUNING:
        yield "delay"
    if len(graph.lanes) != len(graph.outputs) * (1 + graph.is_complex) or not all(map(_is_name, graph.lanes)):
        yield "lanes"
    if not graph.outputs or not all(0 <= each < len(graph.nodes) for each in graph.outputs):
        yield "outputs"
    if not 0 < len(graph.allpasses) + len(graph.analogue_sections) <= MAX_COEFFICIENTS:
        yield "the count of sections"
    if any(
        next(allpass_faults(each), None) or (each.degree and not graph.tunable) for each in graph.allpasses
    ):
        yield "allpasses"
    if any(each.form and each.order > 2 for each in graph.allpasses):
        yield "form"
    if not 0 <= graph.order <= MAX_ORDER * MAX_COEFFICIENTS:
        yield "order"
    fitting = (_node_fits(graph, index, node) for index, node in enumerate(graph.nodes))
    if not all(fitting) or graph.factor > MAX_FACTOR:
        yield "the wiring of the nodes"
    if not _weights_fit(graph):
        yield "a weight's table"
