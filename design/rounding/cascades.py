"""The graphs that there are to round: a filter as it is, or with its long polynomials factored."""

from dataclasses import replace

from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..hardware import Hardware
from ..methods.sections.factor import factored, stride
from ..network.choice import structures_for

__all__ = ["as_cascade", "forms_of"]


def _is_long(branch: Branch) -> bool:
    return any(section.order > 2 * stride(section) for section in branch.allpasses)


def _in_sections(branch: Branch) -> Branch:
    if not _is_long(branch):
        return branch
    (parts,) = map(factored, branch.allpasses)
    return replace(branch, sections=parts.sections, delay=branch.delay + parts.delay)


def as_cascade(graph: Graph) -> Graph:
    """The same fixed, real filter in sections of order 1 and 2; a half-band one, in such sections of z^2."""
    return graph.with_branches(map(_in_sections, graph.branches), factored=True)


def forms_of(graph: Graph, hardware: Hardware) -> tuple[Graph, ...]:
    """The graph for each of the structures that `hardware` allows: itself, its cascade, or both in turn."""
    has_long_section = any(map(_is_long, graph.branches))
    # A chain with linear phase counts as factored, although each of its stages is one polynomial.
    asked_about = replace(graph, factored=False) if has_long_section else graph
    structures = structures_for(hardware, asked_about, may_factor=True)
    if structures == ("cascade",):
        return (as_cascade(graph),)
    return (graph, as_cascade(graph)) if "cascade" in structures and has_long_section else (graph,)
