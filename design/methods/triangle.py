"""The R of a QR decomposition, which NumPy's types mistake for the whole of it."""

import numpy as np
from numpy.typing import ArrayLike

from ..filter.target import Array


def qr_triangle(matrix: ArrayLike) -> Array:
    return np.asarray(np.linalg.qr(np.asarray(matrix, dtype=float), mode="r"))
