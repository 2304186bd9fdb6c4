"""Whether a `Hardware` suits a design that is already made.

A spec's two tables are checked against each other before anything is designed. From Python, any design can
meet any hardware, so the same rules are applied here to the filter itself.
"""

from numbers import Integral

import numpy as np

from ..errors import InputError
from ..filter.design import Design
from ..graph.blocks import Mix
from ..graph.graph import Graph
from ..hardware import Hardware
from ..kinds import keys_of
from ..limits import MAX_COEFFICIENT_BITS
from ..mistakes import show

__all__ = ["check_suits"]


def check_suits(design: Design, bits: int, hardware: Hardware) -> None:
    """Raise `InputError` unless a core of this hardware would be the design's filter, as it is asked for.

    Sizing refuses what only the network shows, such as `samples_per_clock` with a tuning.
    """
    graph = design.graph
    _check_bits(graph, bits, hardware)
    if graph.changes_rate:
        _check_chain(graph, hardware)
    else:
        _check_single_stage(graph, hardware)
    if hardware.glide is not None and not (graph.delay_line and graph.tunable):
        raise InputError(
            f'glide = {show(hardware.glide)} is for kind = "fractional-delay" with delay = [from, to], '
            "and this design is none; leave glide out"
        )
    try:
        keys = keys_of(design)
    except InputError:
        return  # A design that was put together in Python may carry no spec.
    keys.check_hardware(hardware)
    # Free phase and chains are in sections whatever `structure` says. Others are only if it said so.
    was_factored = graph.factored and not graph.changes_rate and graph.delay != 0
    if was_factored and hardware.given("structure") in ("gathering", "direct"):
        raise InputError(
            f"structure = {show(hardware.structure)} needs one polynomial, and this design is in sections; "
            'use structure = "cascade", or design and quantise it with this hardware first'
        )


def _check_bits(graph: Graph, bits: int, hardware: Hardware) -> None:
    if not isinstance(bits, Integral) or not 0 <= bits <= MAX_COEFFICIENT_BITS:
        raise InputError(
            f"bits = {show(bits)}: it must be a whole number up to {MAX_COEFFICIENT_BITS}; "
            "give the bits that quantise returned"
        )
    most = hardware.coefficient_bits
    if most is None or bits <= most:
        return
    scaled = [allpass.matrix * 2.0**most for allpass in graph.allpasses]
    if graph.analogue_sections or any(np.any(each != np.round(each)) for each in scaled):
        raise InputError(
            f"coefficient_bits = {most}, but bits = {bits} and the coefficients need more than {most}; "
            "quantise the design with this hardware first, or leave coefficient_bits out"
        )


def _check_chain(graph: Graph, hardware: Hardware) -> None:
    chain = f"this design is a chain of half-band stages that changes the rate by {graph.factor}"
    if hardware.rate == "same":
        raise InputError(
            f'rate = "same": {chain}; use rate = "decimate" or rate = "interpolate", '
            f"with factor = {graph.factor}"
        )
    if hardware.given("factor") not in (None, graph.factor):
        raise InputError(
            f"factor = {hardware.factor}: {chain}; use factor = {graph.factor}, or design the filter again "
            f"with factor = {hardware.factor} in the spec"
        )
    if hardware.input_bands != 1:
        raise InputError(f"input_bands = {hardware.input_bands}: {chain}, and has one lane; leave it out")


def _check_single_stage(graph: Graph, hardware: Hardware) -> None:
    rate = f"rate = {show(hardware.rate)}"
    if hardware.rate != "same" and (cause := _why_not_half_band(graph)):
        raise InputError(
            f'{rate} needs a fixed half-band pair, and {cause}; use rate = "same", or design a pair from a '
            f"spec that has {rate}"
        )
    if hardware.factor != 2:
        raise InputError(
            f"factor = {hardware.factor} needs a chain of half-band stages, and this design is none; leave "
            "factor out, or design a pair from a spec that has rate and factor"
        )
    if hardware.input_bands == 2 and hardware.rate != "interpolate":
        raise InputError(
            f'input_bands = 2 with {rate}: only rate = "interpolate" takes two bands; leave input_bands out'
        )


def _why_not_half_band(graph: Graph) -> str | None:
    first_lane = graph.nodes[graph.outputs[0]].block
    if not isinstance(first_lane, Mix) or first_lane.shares != (0.5, 0.5):
        return "this design's first lane is not the mean of two branches"
    if graph.tunable:
        return "this one is tunable"
    return None if graph.is_half_band else "this one is not half-band"
