"""Plain rounding: each weight goes to its nearest multiple of 2^-bits."""

from dataclasses import replace

import numpy as np

from ..graph.allpass import AllPass
from ..graph.controls import Constant, Formula, Segments, Table, TableRows
from ..graph.graph import Graph
from ..kinds import FilterKeys
from ..targets import Array

__all__ = ["code_fraction_bits", "exact_weights", "rounded", "rounded_graph", "rounded_rows", "tuning_codes"]


def rounded(allpass: AllPass, bits: int, shrink: float = 1.0) -> AllPass:
    """Each c_pn at its nearest multiple of 2^-bits, after the poles are multiplied by `shrink`."""
    c = allpass.matrix * shrink ** np.arange(1, allpass.order + 1)
    nearest = AllPass.from_array(np.rint(c * 2.0**bits) / 2.0**bits, rotation=allpass.rotation)
    return replace(nearest, form=allpass.form)


def rounded_rows(rows: Array, bits: int) -> TableRows:
    """A table's rows as integers, without the highest powers where those round to 0."""
    whole = np.rint(np.ldexp(rows, bits)).astype(np.int64)
    highest = np.flatnonzero(whole.any(axis=1)).max(initial=0)
    return tuple(map(tuple, whole[: highest + 1].tolist()))


def exact_weights(graph: Graph) -> dict[str, Constant | Formula]:
    """The graph's named weights that become tables, as they were before any rounding."""
    exact = {name: each.exact if isinstance(each, Table) else each for name, each in graph.weights.items()}
    return {name: each for name, each in exact.items() if isinstance(each, Constant | Formula)}


def code_fraction_bits(graph: Graph, tune_bits: int) -> int:
    """A code holds mu from -1 to 1 inclusive, which takes a sign and one whole bit."""
    return tune_bits - 2 if graph.tunable else 0


def tuning_codes(graph: Graph, tune_bits: int) -> Array:
    """The mu of every code of a table."""
    return np.linspace(-1, 1, 2 ** (tune_bits - 1) + 1) if graph.tunable else np.zeros(1)


def rounded_graph(keys: FilterKeys, graph: Graph, bits: int, tune_bits: int, shrink: float = 1.0) -> Graph:
    """Each all-pass `rounded`, and each named weight as a table with an entry for every tuning code."""
    segments = Segments(code_fraction_bits(graph, tune_bits), 0)
    tables = {
        name: Table(
            rounded_rows(each.values(tuning_codes(graph, tune_bits))[None], bits), bits, segments, each
        )
        for name, each in exact_weights(graph).items()
    }
    allpasses = [rounded(allpass, bits, shrink) for allpass in graph.allpasses]
    return keys.with_allpasses(replace(graph, weights={**graph.weights, **tables}), allpasses)
