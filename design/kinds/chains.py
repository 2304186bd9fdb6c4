"""A low-pass that changes the rate by a power of two, as half-band stages: H_0(z) H_1(z^2) H_2(z^4) ...

The last stage, at the lowest rate, makes the transition. Each one before it only has to remove the image of
what the later ones let through, and so has a far wider transition. Frequencies are in radians a sample.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..graph.graph import Graph
from ..graph.pairs import Stage, pair_graph
from ..graph.transfer import transfers
from ..limits import MAX_ORDER
from ..targets import Array, Band, Curve, SectionTarget
from .families import Changes, GraphFamily

__all__ = ["Chain"]

MOST_DB = 200.0
"""The most that `attenuation_db` may be."""


def _half_band(passband: float) -> dict[str, float | None]:
    """What turns a chain's keys into those of one stage, without a size or a requirement."""
    left_out = dict.fromkeys(("sample_rate", "attenuation_db", "ripple_db", "half_band"))
    return left_out | {"passband": passband / math.pi, "stopband": 1 - passband / math.pi}


@dataclass(frozen=True, eq=False)
class Chain(GraphFamily):
    """What the whole chain must do, and each stage's share of it."""

    edges: tuple[float, float]
    """At the highest rate. They lie either side of pi / 2^stages."""
    stages: int
    leakage: float
    """The highest gain in the stopband."""
    droop: float | None
    """The most by which the squared gain may be below 1 in the passband."""
    keep_shape: bool
    linear_phase: bool

    @property
    def orders(self) -> Sequence[int]:
        return range(2 if self.linear_phase else 3, MAX_ORDER + 1, 2)

    def last(self) -> Changes:
        """What turns the chain's keys into those of its last stage."""
        attenuation_db = min(-20 * math.log10(self.mirror_leakage), MOST_DB)
        return _half_band(self.passband()) | {"attenuation_db": attenuation_db}

    def start(self, later: int, order: int) -> Changes:
        """The same for the filter from which the stage ahead of `later` ones is optimised.

        The later stages' gain falls about the middle of their transition, so it has that edge.
        """
        return _half_band(math.pi / 2 ** (later + 1)) | {"order": order}

    def graph(self, stages: Sequence[Stage]) -> Graph:
        delay = sum(reference.delay * 2**index for index, (_, reference) in enumerate(stages))
        return pair_graph(
            stages, "sum-difference", ("low",), delay=float(delay) if self.linear_phase else 0.0
        )

    def passband(self, depth: int = 0) -> float:
        """The passband's edge in the stage that has `depth` later ones.

        The last stage is symmetric about pi / 2, so the nearer of the two edges counts on both sides.
        """
        low, high = (edge * 2 ** (self.stages - 1) for edge in self.edges)
        return max(low, math.pi - high) / 2**depth

    @property
    def mirror_leakage(self) -> float:
        """A stage's highest gain in the passband's mirror image. It loses the square in the passband."""
        return min(self.leakage, math.sqrt((self.droop or math.inf) / self.stages))

    def target(self, graph: Graph, stage: int) -> SectionTarget:
        """What one stage must do, given those after it. `graph` may lack the chain's first stages."""
        later = graph.stages[stage + 1 :]
        mirror = math.pi - self.passband(len(later))
        bands = [Band(mirror, math.pi, 0.0, math.pi, self.leakage / self.mirror_leakage)]
        if later:
            (rest,) = transfers(pair_graph([(a, r) for a, r in later], "sum-difference", ("low",)), 0.0)

            def passed_later(w: Array) -> Array:
                return np.abs(rest.value_and_slope(2 * w)[0])

            image = math.pi - (math.pi - self.passband()) / 2 ** len(later)
            bands.append(
                Band(image, mirror, 0.0, math.pi, curve=Curve(np.zeros_like, np.zeros_like, passed_later))
            )
        tolerance = 2 * (self.leakage if later or self.droop else math.asin(self.leakage))
        return SectionTarget(tuple(bands), tolerance=tolerance, stage=stage, keep_shape=self.keep_shape)
