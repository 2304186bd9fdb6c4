"""Two all-passes whose phases differ by 90 degrees over a band, with an equiripple error.

The analogue poles are real, at -W_1 sc((2 i + 1) K / (2 n), k) for i = 0..n-1, where the band is W_1 to W_2
and k^2 = 1 - (W_1 / W_2)^2. They go to the branches in turn, the lowest to the branch that lags.
Frequencies are in radians a sample.
"""

import math

import numpy as np
import scipy

from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..graph.pairs import Stage
from ..targets import Array
from .branches import branch_of

__all__ = ["splitter", "splitter_in_z_squared"]


def _corners(order: int, low: float, high: float) -> Array:
    """The poles' distances from 0, ascending."""
    complement = (low / high) ** 2
    arguments = (np.arange(order // 2) + 0.5) / order * scipy.special.ellipkm1(complement)
    sn, cn, _, _ = scipy.special.ellipj(arguments, 1 - complement)
    # The upper half mirrors the lower one about the band's centre, and is more accurate when found that way.
    return np.concatenate([low * sn / cn, [math.sqrt(low * high)] * (order % 2), (high * cn / sn)[::-1]])


def splitter(order: int, band: tuple[float, float]) -> Stage:
    """(A, R) of `order` first-order sections in all, where A is a quarter turn behind R."""
    poles = -_corners(order, math.tan(band[0] / 2), math.tan(band[1] / 2))
    return branch_of(poles[::2]), branch_of(poles[1::2])


def splitter_in_z_squared(order: int, band: tuple[float, float]) -> Stage:
    """The same for the band and its mirror image about pi / 2, with (`order` - 1) / 2 coefficients.

    At an odd order, the poles at z = r and -r are in one branch and make one section, and z = 0 is a delay.
    """
    low = math.tan(min(band[0], math.pi - band[1]) / 2)
    corners = _corners(order, low, 1 / low)[: order // 2]
    sections = [AllPass.from_array([0.0, -(((1 - each) / (1 + each)) ** 2)]) for each in corners]
    lagging, leading = (
        Branch(tuple(sections[first::2][::-1]), delay=int(len(sections) % 2 == first)) for first in (0, 1)
    )
    return lagging, leading
