"""Inner loops as machine code."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """The loop, compiled on first use and kept on disk. That cache watches only the loop's own file."""
    try:
        return njit(cache=True, nogil=True)(loop)
    except RuntimeError:  # no folder for the cache is writable
        return njit(nogil=True)(loop)
