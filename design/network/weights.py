"""The values of the words that follow from the tuning code alone."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .formats import integer_sums
from .words import CODE, Network, Range

MOST_LISTED_CODES = 2**16
"""Up to this many codes, a weight's range comes from its value at each one."""


def weight_values(network: Network, codes: ArrayLike) -> dict[str, NDArray[Any]]:
    """The integer in each weight word, and in the code's, while the tuning is held at each of `codes`."""
    values = {CODE: np.atleast_1d(codes).astype(object)}
    for name, (terms, shift) in integer_sums(network).items():
        if network.named[name].role == "weight":
            total = 0 * values[CODE] + (1 << shift >> 1)
            for factor, weight, tap in terms:
                total += factor * (values[weight] if weight else 1) * (values[tap.word] if tap else 1)
            values[name] = total >> shift
    return values


def weight_ranges(network: Network) -> dict[str, Range]:
    """The exact range of each weight word, with 0 in it; or nothing, if the codes are too many to list."""
    low, high = network.named[CODE].format.range if CODE in network.named else (0, 0)
    if not 0 < high - low < MOST_LISTED_CODES:
        return {}
    values = weight_values(network, np.arange(low, high + 1))
    return {name: (min(0, each.min()), max(0, each.max())) for name, each in values.items()}
