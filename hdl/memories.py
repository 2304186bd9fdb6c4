"""A RAM that needs no power-up values."""

from amaranth.lib.memory import Memory


def ram(width: int, depth: int, *, block: bool = False) -> Memory:
    """A RAM whose user never needs a word in the clock that writes it, or one that it has not written."""
    style = {"ram_style": "block"} if block else {}
    return Memory(shape=width, depth=depth, init=[], attrs={"no_rw_check": 1, **style})
