"""Held gains code by code, in a time that does not grow with the length of the responses.

`gains.py` covers many codes with one impulse response, which fails if a sharp resonance moves far.
By the Cauchy-Schwarz inequality, for any rho between the pole radius and 1,

    (sum_k |c a^k b|)^2 <= sum_k (c a^k b)^2 rho^-k * sum_k rho^k = c W c^T / (1 - rho),

where W is the Gramian of (a / sqrt(rho), b). With rho at the pole radius this is exact for one real pole, and
11% high for a resonator.
"""

import itertools
from dataclasses import replace

import numpy as np

from ..formats import Precision, with_fractions
from ..linear import Array, Linear
from ..state_space import added_peaks, every_code
from ..words import Network
from .budget import LANE_ERROR, Bounds
from .gains import MARGIN

SETTLED = 1e-7
"""A Gramian's sum stops when its matrix's power has this norm, and `MARGIN` covers the rest, below 1e-14."""


def _gains(a: Array, b: Array, c: Array, rho: Array) -> Array:
    """[code, row of c]: the bound on sum_k |c a^k b|. The Gramian's sum doubles its length in each step."""
    power = a / np.sqrt(rho)[:, None, None]
    gramian = b[:, :, None] * b[:, None, :]
    while np.abs(power).max() > SETTLED:
        gramian = gramian + power @ gramian @ np.swapaxes(power, 1, 2)
        power = power @ power
    return MARGIN * np.sqrt(np.abs(((c @ gramian) * c).sum(axis=2)) / (1 - rho)[:, None])


def held_code_by_code(network: Network, least: Precision) -> tuple[Precision, Bounds]:
    """The fewest guard bits and their bounds, for a network of one sample that is stable at every code."""
    linear = Linear(network)
    (sample,) = linear.samples
    forwards = []
    backwards = []
    for system in every_code(with_fractions(network, least)):
        a, b, c, d = system.a, system.b, system.c, np.abs(system.d)
        # A repeated pole decays more slowly than its radius says.
        rho = 1 - 0.9 * (1 - np.abs(np.linalg.eigvals(a)).max(axis=1))
        forwards.append((_gains(a, b[..., sample], c, rho) + d[..., sample]).max(axis=0))
        dual = np.swapaxes(a, 1, 2), np.swapaxes(b, 1, 2)
        backwards += [_gains(dual[0], c[:, each], dual[1], rho) + d[:, each] for each in linear.outputs]
    signal = dict(zip(linear.index, (np.max(forwards, axis=0) * least.full_scale).tolist(), strict=True))
    to_outputs = np.vstack(backwards)
    for guard_bits in itertools.count(least.guard_bits):
        precision = replace(least, guard_bits=guard_bits)
        roundings = added_peaks(with_fractions(network, precision))
        roundings[linear.samples + linear.outputs] = 0
        error = float((to_outputs @ roundings).max())
        if error <= LANE_ERROR:
            # The proof for any sequence of codes sizes these words, and counts their noise itself.
            return precision, Bounds(signal, dict.fromkeys(signal, 0.0), error, leak=0.0)
    raise AssertionError
