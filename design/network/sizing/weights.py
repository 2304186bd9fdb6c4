"""The tuning code's format, and the denominators that follow from a code.

These do not come from the network, on purpose: they are the filter that the network is checked against.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from ...filter.design import Design
from ...graph.allpass import AllPass
from ...limits import MAX_TUNE_BITS
from ...mistakes import show
from ..core import Core


def tune_fraction_bits(design: Design, tune_bits: int) -> int:
    """The most fraction bits with which a signed code still reaches both ends of the range."""
    if not design.tunable:
        return 0
    if (bits := _fraction_bits(design.tune_range, tune_bits)) is not None:
        return bits
    wider = range(tune_bits + 1, MAX_TUNE_BITS + 1)
    enough = next((each for each in wider if _fraction_bits(design.tune_range, each) is not None), None)
    cure = f"set tune_bits = {enough} or more in [hardware]" if enough else "widen the range"
    low, high = design.tune_range
    raise InputError(
        f"the tuning range {show([low, high])} needs two codes within it, and {tune_bits} bits are too few "
        f"for that; {cure}, or make its ends equal for a fixed filter"
    )


def _fraction_bits(tune_range: tuple[float, float], tune_bits: int) -> int | None:
    low, high = tune_range
    limit = 2 ** (tune_bits - 1)
    for bits in range(tune_bits + 16, -1, -1):
        first, last = math.ceil(low * 2**bits), math.floor(high * 2**bits)
        if -limit <= low * 2**bits and high * 2**bits <= limit - 1 and first < last:
            return bits
    return None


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
    clamped = np.clip(np.atleast_1d(codes), *core.code_range)
    if core.design.line and core.tunable:
        unit = 2**core.tune_fraction_bits
        clamped = np.rint(core.design.mu(clamped / unit) * unit).astype(np.int64)
    if core.tunable and core.structure == "direct":
        return [
            generated_denominators(allpass, clamped, core.tune_fraction_bits, core.weight_bits)
            for allpass in core.design.allpasses
        ]
    return [allpass.denominator(clamped / 2**core.tune_fraction_bits) for allpass in core.design.allpasses]
