"""What a kind lets rounding do to its filter.

An optimiser's filter is only a means to its target, and any other that meets the target is as good. A filter
that the user or a closed form gave is not: a few bits can give one that is nearer to the target, and yet is
quite another filter. So such a filter is also judged by its distance from the unrounded response.
"""

from dataclasses import dataclass

__all__ = ["Leeway"]


@dataclass(frozen=True, kw_only=True)
class Leeway:
    """The limits that a rounded filter must keep, besides the spec's requirements."""

    error: float | None = None
    """The largest error, if the kind sets one."""
    distance: float | None = None
    """How far any lane's response may move at any frequency and tuning, where full gain is 1."""
    drift: float | None = None
    """How far the error's curve may move, as a share of its limit. It protects a deep stopband's shape."""
    zeros: int = 0
    """How many zeros must stay exactly where they are, as `FilterKeys.exact_zeros` counts them."""

    @property
    def is_one_step(self) -> bool:
        """Whether each coefficient may only be rounded up or down. Exact zeros can take longer steps."""
        return self.distance is not None and not self.zeros
