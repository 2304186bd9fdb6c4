"""Held gains code by code, in a time that does not grow with the length of the responses.

`gains.py` covers many codes with one impulse response, which fails if a sharp resonance moves far.
By the Cauchy-Schwarz inequality, for any rho between the pole radius and 1,

    (sum_k |c a^k b|)^2 <= sum_k (c a^k b)^2 rho^-k * sum_k rho^k = c W c^T / (1 - rho),

where W is the Gramian of (a / sqrt(rho), b). With rho at the pole radius this is exact for one real pole, and
11% high for a resonator.
"""

from dataclasses import dataclass

import numpy as np

from ..linear import Array, Linear
from ..state_space import every_code
from ..words import Network

SETTLED = 1e-7
"""A Gramian's sum stops when its matrix's power has this norm, so the rest is below 1e-14 of it."""
MARGIN = 1.001
"""Covers that rest, and the floating-point error."""


@dataclass(frozen=True, eq=False)
class HeldGains:
    """Bounds on L1 gains at every held code. The words are in the order of `Linear.index`."""

    from_sample: Array
    """[word]: from the sample to it."""
    to_outputs: Array
    """[code and output, word]: from an error that is added to that word."""


def _gains(a: Array, b: Array, c: Array, rho: Array) -> Array:
    """[code, row of c]: the bound on sum_k |c a^k b|. The Gramian's sum doubles its length in each step."""
    power = a / np.sqrt(rho)[:, None, None]
    gramian = b[:, :, None] * b[:, None, :]
    while np.abs(power).max() > SETTLED:
        gramian = gramian + power @ gramian @ np.swapaxes(power, 1, 2)
        power = power @ power
    return MARGIN * np.sqrt(np.abs(((c @ gramian) * c).sum(axis=2)) / (1 - rho)[:, None])


def held_gains(network: Network) -> HeldGains:
    """For a network of one sample that is stable at every code. Its words need their fraction bits."""
    linear = Linear(network)
    (sample,) = linear.samples
    forwards = []
    backwards = []
    for system in every_code(network):
        a, b, c, d = system.a, system.b, system.c, np.abs(system.d)
        # A repeated pole decays more slowly than its radius says.
        rho = 1 - 0.9 * (1 - np.abs(np.linalg.eigvals(a)).max(axis=1))
        forwards.append((_gains(a, b[..., sample], c, rho) + d[..., sample]).max(axis=0))
        dual = np.swapaxes(a, 1, 2), np.swapaxes(b, 1, 2)
        backwards += [_gains(dual[0], c[:, each], dual[1], rho) + d[:, each] for each in linear.outputs]
    return HeldGains(np.max(forwards, axis=0), np.vstack(backwards))
