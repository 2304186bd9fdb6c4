"""Inner loops as machine code."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """The loop, compiled on first use and kept on disk. That cache watches only the loop's own file."""

    @cache
    def machine_code() -> Callable[..., Any]:
        from numba import njit  # slow to import, and most commands never need it

        try:
            return njit(cache=True, nogil=True)(loop)
        except RuntimeError:  # no folder for the cache is writable
            return njit(nogil=True)(loop)

    @wraps(loop)
    def call(*arguments: Any) -> Any:
        return machine_code()(*arguments)

    return call
