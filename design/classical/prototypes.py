"""Crossovers and notches as graphs: analogue prototypes under the bilinear transform.

Frequencies are pairs, at mu = -1 and at mu = 1, in units of the Nyquist frequency.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..graph.analogue import OnePole, Resonator, StateVariable
from ..graph.blocks import INPUT
from ..graph.builder import GraphBuilder
from ..graph.controls import Constant, Formula, frequency_at
from ..graph.graph import Graph

__all__ = ["Crossover", "CrossoverFamily", "crossover_graph", "notch_graph"]

Array = NDArray[np.float64]
Interval = tuple[float, float]
CrossoverFamily = Literal["linkwitz-riley", "butterworth"]


@dataclass(frozen=True)
class Crossover:
    """A low-pass and a high-pass whose sum is an all-pass.

    After Linkwitz, "Active Crossover Networks for Noncoincident Drivers".
    """

    family: CrossoverFamily
    order: int
    frequencies: Interval
    tag: str = ""
    """Ends the name of each weight and each signal, to tell the crossovers of one graph apart."""

    @property
    def _butterworth_order(self) -> int:
        return self.order // 2 if self.family == "linkwitz-riley" else self.order

    @property
    def _dampings(self) -> dict[int, float]:
        """k of each factor s^2 + k s + 1 of the Butterworth polynomial, numbered from the most damped."""
        n = self._butterworth_order
        return {i: 2 * math.cos(math.pi * (2 * i - 1 + n % 2) / (2 * n)) for i in range(1, n // 2 + 1)}

    @property
    def weights(self) -> dict[str, Constant | Formula]:
        weights: dict[str, Constant | Formula] = {}
        if self._dampings:
            weights["g"] = Formula("tangent", self.frequencies)
        for number, k in self._dampings.items():
            weights[f"h{number}"] = Formula("state-variable", self.frequencies, k)
            weights[f"k{number}"] = Constant(k)
        if self._butterworth_order % 2:
            weights["h0"] = Formula("one-pole", self.frequencies)
        return {name + self.tag: control for name, control in weights.items()}

    def _sections(self, output: Literal["all", "low"]) -> tuple[list[OnePole], list[StateVariable]]:
        """The section of the real pole, if there is one, and those of the complex poles."""
        tag = self.tag
        real = [OnePole(f"h0{tag}", output)] if self._butterworth_order % 2 else []
        return real, [StateVariable(f"g{tag}", f"h{i}{tag}", f"k{i}{tag}", output) for i in self._dampings]

    def _allpasses(self) -> list[list[OnePole | StateVariable]]:
        """The sections of the all-pass that the lanes add up to, and for Butterworth those of the other."""
        real, others = self._sections("all")
        if self.family == "linkwitz-riley":
            return [[*others, *real]]
        # The poles go to two all-passes in turn. The lanes add up to the one of lower order.
        poles = [*real, *others]
        return sorted([poles[1::2], poles[::2]], key=lambda sections: sum(each.order for each in sections))

    def allpass(self, builder: GraphBuilder, source: int, name: str = "R") -> int:
        """Adds the all-pass that the lanes add up to, which gives another signal their phase."""
        builder.weights |= self.weights
        return builder.branch(name, source, self._allpasses()[0])

    def split(self, builder: GraphBuilder, source: int) -> tuple[int, int]:
        """Adds the crossover, and returns its low and its high signal."""
        tag = self.tag
        if self.family == "linkwitz-riley":
            real, others = self._sections("low")
            low = builder.branch(f"low{tag}", source, 2 * [*others, *real])
            whole = self.allpass(builder, source, f"A{tag}")
            return low, builder.mix(f"high{tag}", (1, whole), (-1, low))
        short = self.allpass(builder, source, f"R{tag}")
        long = builder.branch(f"A{tag}", source, self._allpasses()[1])
        low = builder.mix(f"low{tag}", (0.5, short), (0.5, long))
        return low, builder.mix(f"high{tag}", (0.5, short), (-0.5, long))

    def warped(self, mus: Array) -> Array:
        """tan(w / 2) at the crossover frequency of each tuning."""
        return np.tan(np.pi / 2 * frequency_at(self.frequencies, mus))

    def gains(self, warped: Array, mus: Array) -> tuple[Array, Array]:
        """The low and the high lane's ideal gain at tan(w / 2) = `warped`."""
        power = (warped / self.warped(mus)) ** self.order
        low = 1 / (1 + power) if self.family == "linkwitz-riley" else 1 / np.hypot(1, power)
        return low, low * power

    def weight_scales(self, mus: Array) -> dict[str, Array]:
        """For each weight, an error that moves the poles about as far as those of the others do."""
        # The first integrator's gain, h / (1 - h (g + k)), has g / h times the relative error of h.
        g = self.warped(mus)
        values = {name: control.values(mus) for name, control in self.weights.items()}
        return {name: each * each / g if name[0] == "h" else each for name, each in values.items()}


def _tune_range(frequencies: Interval) -> Interval:
    return (-1.0, 1.0) if frequencies[0] < frequencies[1] else (0.0, 0.0)


def crossover_graph(crossover: Crossover) -> Graph:
    """The lanes `low` and `high`."""
    builder = GraphBuilder()
    low, high = crossover.split(builder, INPUT)
    lanes = {"low": low, "high": high}
    return builder.graph(lanes, order=crossover.order, tune_range=_tune_range(crossover.frequencies))


def notch_graph(frequencies: Interval, width: float) -> Graph:
    """The lanes `notch` and `band`. `width` is between the -3 dB points."""
    builder = GraphBuilder()
    builder.weights["g"] = Formula("tangent", frequencies)
    builder.weights["n"] = Formula("shear", frequencies)
    builder.weights["b"] = Formula("notch-damping", frequencies, width)
    skew = "q" if frequencies[0] < frequencies[1] else None
    if skew:
        builder.weights[skew] = Formula("skew", frequencies, width)
    lanes = {
        "notch": builder.branch("notch", INPUT, [Resonator("g", "n", "b", skew, "notch")]),
        "band": builder.branch("band", INPUT, [Resonator("g", "n", "b", skew, "band")]),
    }
    return builder.graph(lanes, order=2, tune_range=_tune_range(frequencies))
