"""What the sections of one stage must do: the problem that their optimiser and their quantiser share."""

from dataclasses import dataclass
from typing import Literal

from .target import Band

__all__ = ["SectionTarget"]


@dataclass(frozen=True, eq=False)
class SectionTarget:
    """A signed sum of the two branches' phases, or of their group delays, must follow some bands.

    The error is the peak of weight * |difference| over the bands and the tuning range. Whole turns of phase
    are no error. The targets of one design have no section in common.
    """

    bands: tuple[Band, ...]
    signs: tuple[int, int] = (1, -1)
    """Of A and of R, each with its pure delay. The sections of a branch with sign 0 are left alone."""
    tolerance: float | None = None
    """The largest error that meets the spec. Without one, quantisation may add a small share."""
    stage: int = 0
    criterion: Literal["phase", "group-delay"] = "phase"
    free_delay: bool = False
    """Any constant may be added to the desired group delay."""
    keep_shape: bool = False
    """Each coefficient is only rounded up or down, so that the filter stays the one that was chosen."""
