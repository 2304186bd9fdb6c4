"""The curves that show a design, ready for Matplotlib or for the report. Its kind says which they are."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..filter.design import AllPass, Design
from ..kinds import keys_of
from ..measure.view import Panel, View

__all__ = ["Curves", "with_denominators"]

LOWEST_LINEAR_EDGE = np.pi / 16
"""A band edge below this would be lost in the corner of a linear axis."""


def with_denominators(design: Design, denominators: Sequence[NDArray[Any]]) -> Design:
    """`design` held at one tuning, at which its all-passes have these rows [1, a_1, ..., a_N]."""
    rows = zip(denominators, design.allpasses, strict=True)
    return replace(design, allpasses=tuple(AllPass.from_array(a[1:], rotation=x.rotation) for a, x in rows))


class Curves:
    """One design's panels at any tuning."""

    def __init__(self, design: Design) -> None:
        self.design, self.keys = design, keys_of(design)
        followed = self.keys.plotted_bands(design)
        edges = np.array([band.edges(mu) for band in followed[0] for mu in design.tune_range])
        lowest = float(edges[edges > 0].min(initial=np.pi))
        self.logarithmic = lowest < LOWEST_LINEAR_EDGE and not design.is_complex
        first = followed[0][0].start if design.is_complex else lowest / 10 if self.logarithmic else 0.0
        depth = design.metrics.get("attenuation_db", design.metrics.get("image_rejection_db", 70))
        self.floor = -10.0 * np.ceil(min(depth, 250) / 10 + 2.5)
        self._view = view = View(
            design=design,
            mu=0.0,
            followed=followed,
            nyquist=self.keys.nyquist,
            span=(first, first + 2 * np.pi if design.is_complex else np.pi),
            logarithmic=self.logarithmic,
            points=min(200 + 6 * design.order * design.factor, 1500),
            floor=self.floor,
        )
        self.span = view.frequency(view.span[0]), view.frequency(view.span[1])
        self.axis = "frequency (Hz)" if self.keys.sample_rate else "frequency (1 = Nyquist)"

    def at(self, mu: float, denominators: Sequence[NDArray[Any]] | None = None) -> list[Panel]:
        """The panels at `mu`, with each all-pass's [1, a_1, ..., a_N] in place of the design's if given."""
        design = self.design if denominators is None else with_denominators(self.design, denominators)
        return list(self.keys.panels(replace(self._view, design=design, mu=mu)))
