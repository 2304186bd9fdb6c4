"""How near a design's branches are to those of the user's own filter."""

import numpy as np

from ..classical.split import Split
from ..graph.blocks import Branch
from ..measure.peaks import Meter
from ..targets import Array, Band, Curve, SectionTarget
from .phases import unwrapped_phase

__all__ = ["response_error", "split_targets"]


def _band(branch: Branch) -> Band:
    """All frequencies, with the branch's own phase."""

    def phase(w: Array) -> Array:
        return sum((unwrapped_phase(section, w, 0.0) for section in branch.allpasses), np.zeros_like(w))

    return Band(0.0, np.pi, branch.delay, curve=Curve(phase, np.zeros_like))


def split_targets(split: Split) -> tuple[SectionTarget, ...]:
    """Each branch that has sections keeps its phase."""
    return tuple(
        SectionTarget((_band(branch),), signs, split.drift, keep_shape=True)
        for branch, signs in zip(split.stage, ((1, 0), (0, 1)), strict=True)
        if branch.sections
    )


def response_error(split: Split, meter: Meter) -> float:
    """A bound on |H - the user's H|. Each branch is half of H."""
    return split.mismatch + sum(meter.phase(each.bands[0], each.signs) for each in split_targets(split)) / 2
