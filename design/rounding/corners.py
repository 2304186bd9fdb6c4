"""Rounding each coefficient up or down, so that the errors of the roundings cancel."""

import numpy as np

from ..targets import Array

__all__ = ["up_or_down"]


def up_or_down(start: Array, errors: Array, slopes: Array, bits: int, width: int) -> Array:
    """Corners of the cell of multiples of 2^-bits around `start`, as rows, the least peak error first.

    The errors are linear: `errors + slopes @ (x - start)`. Unknowns beyond the columns of `slopes` stay as
    they are. The most sensitive one is rounded first, and the best `width` results go on to the next.
    """
    x = start[None]
    values = errors[None]
    for unknown in np.argsort(-np.abs(slopes).max(axis=0), kind="stable"):
        scaled = start[unknown] * 2.0**bits
        choices = np.unique([np.floor(scaled), np.ceil(scaled)]) / 2.0**bits
        x = np.repeat(x, len(choices), axis=0)
        x[:, unknown] = np.resize(choices, len(x))
        change = (x[:, unknown, None] - start[unknown]) * slopes[:, unknown]
        values = np.repeat(values, len(choices), axis=0) + change
        kept = np.argsort(np.abs(values).max(axis=1), kind="stable")[:width]
        x, values = x[kept], values[kept]
    return x
