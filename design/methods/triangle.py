"""The R of a QR decomposition."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from ..targets import Array

_BLOCK = 32


def qr_triangle(matrix: ArrayLike) -> Array:
    """By LAPACK's recursive routine, which is several times quicker than NumPy's on tall, narrow matrices."""
    tall = np.asarray(matrix, dtype=float)
    if not (size := min(tall.shape)):
        return tall[:0]
    return np.triu(lapack.dgeqrt(min(size, _BLOCK), tall)[0][:size])  # pyright: ignore[reportAttributeAccessIssue]
