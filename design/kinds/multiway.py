"""A loudspeaker's crossover of three ways or more: `kind = "crossover"` with `frequencies`.

    x -- split 1 --+-- low ---- all-pass of split 2 -- band1
                   +-- high --- split 2 --+-- low ---- band2
                                          +-- high --- band3

Each band passes the all-passes of the splits above it. So all bands have the same poles, Linkwitz-Riley bands
are in phase, and the sum of the bands is an all-pass.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import Field

from ..classical.prototypes import Crossover
from ..errors import InputError
from ..graph.builder import INPUT, GraphBuilder
from ..graph.graph import Graph
from ..measure.probe import Values
from ..mistakes import show
from ..targets import Array
from .base import Interval
from .crossover import FLOOR, SplitKeys

__all__ = ["MultiwayKeys"]

MOST_WAYS = 8
FINE_POINTS = 20_001


class MultiwayKeys(SplitKeys):
    """`frequencies` lie between the lanes `band1`, `band2` and so on. All have the same family and order."""

    selected_by = "frequencies"
    frequency_keys = ("frequencies",)

    frequencies: tuple[float, ...] = Field(min_length=1, max_length=MOST_WAYS - 1)

    @property
    def lanes(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return tuple(f"band{number}" for number in range(1, len(self.frequencies) + 2))

    @property
    def ends(self) -> Interval:
        return self.frequencies[0], self.frequencies[-1]

    def check_keys(self) -> None:
        super().check_keys()
        self.check_frequencies("frequencies", *self.frequencies, ends=False)
        if any(low >= high for low, high in pairwise(self.frequencies)):
            rising = sorted(set(self.frequencies))
            raise InputError(f"{self.quote('frequencies')}: they must rise; write {show(rising)}")

    @property
    def splits(self) -> list[Crossover]:
        relative = (frequency / self.nyquist for frequency in self.frequencies)
        return [
            Crossover(self.family, self.split_order, (frequency, frequency), tag=f"_{number}")
            for number, frequency in enumerate(relative, 1)
        ]

    def closed_form(self) -> Graph:
        builder = GraphBuilder()
        bands: list[int] = []
        rest = INPUT
        for split in self.splits:
            lower = zip(self.lanes, bands, strict=False)
            bands = [split.allpass(builder, band, f"{lane}{split.tag}") for lane, band in lower]
            low, rest = split.split(builder, rest)
            bands.append(low)
        return builder.graph(dict(zip(self.lanes, [*bands, rest], strict=True)), order=self.split_order)

    def wanted_gains(self, warped: Array, mus: Array) -> Sequence[Array]:
        bands = []
        rest = np.ones_like(warped)
        for split in self.splits:
            low, high = split.gains(warped, mus)
            bands.append(rest * low)
            rest = rest * high
        return [*bands, rest]

    def checked_points(self, mus: Array) -> Array:
        """Also where each band falls to the floor, since its error in dB is often largest there."""
        points = super().checked_points(mus)
        fine = np.geomspace(points.min(), points.max(), FINE_POINTS)
        heard = (fine[gain >= FLOOR] for gain in self.wanted_gains(fine, mus))
        ends = [end for band in heard for end in (*band[:1], *band[-1:])]
        return np.vstack([points, *ends])

    def audited_corners(self, mu: float) -> Sequence[float]:
        return self.frequencies

    def audited_gains(self, f: Values, mu: float) -> Sequence[Values]:
        """Band k is the high-passes below it times its own low-pass, each as SciPy designs it."""
        lows = [self.scipy_gain(f, corner, "lowpass") for corner in self.frequencies]
        highs = [self.scipy_gain(f, corner, "highpass") for corner in self.frequencies]
        return [np.prod([*highs[:k], *lows[k : k + 1]], axis=0) for k in range(len(self.lanes))]

    def in_words(self, graph: Graph, metrics: Mapping[str, Any]) -> str:
        where = self.words.listed([self.words.frequency(each) for each in self.frequencies])
        return f"A fixed {len(self.lanes)}-way {self.name_in_words}, at {where}."
