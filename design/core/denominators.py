"""The denominators of a core's all-passes at each tuning code.

These do not come from the network, on purpose: they are the filter that the network is checked against.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..graph.allpass import AllPass
from .core import Core

__all__ = ["denominators", "generated_denominators"]


def generated_denominators(
    allpass: AllPass, codes: ArrayLike, tune_fraction: int, weight_bits: int
) -> NDArray[np.float64]:
    """[1, a_1, ..., a_N] at each code, as the direct structure's coefficient generator rounds them."""
    half = 1 << (weight_bits - 1)
    mu = np.atleast_1d(codes).astype(object)[:, None] << (weight_bits - tune_fraction)
    power = mu * 0 + (1 << weight_bits)
    total = half
    for row in allpass.c:
        total = total + power * np.array([int(math.ldexp(c, weight_bits)) for c in row], dtype=object)
        power = (power * mu + half) >> weight_bits
    a = np.asarray(total >> weight_bits).astype(float) / 2.0**weight_bits
    return np.hstack([np.ones((len(a), 1)), a])


def denominators(core: Core, codes: ArrayLike) -> list[NDArray[np.float64]]:
    """For each all-pass, a row [1, a_1, ..., a_N] for each tuning code.

    This is the exact filter from which, with the tuning held, no output is more than 1 LSB away.
    """
    graph = core.design.graph
    unit = 2**core.tune_fraction_bits
    clamped = np.clip(np.atleast_1d(codes), *core.code_range)
    if core.tunable:
        clamped = np.rint(graph.mu(clamped / unit) * unit).astype(np.int64)
    if core.tunable and core.structure == "direct":
        return [
            generated_denominators(allpass, clamped, core.tune_fraction_bits, core.weight_bits)
            for allpass in graph.allpasses
        ]
    return [allpass.denominator(clamped / unit) for allpass in graph.allpasses]
