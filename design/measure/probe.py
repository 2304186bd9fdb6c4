"""A graph's stored weights at one tuning, put through SciPy section by section.

This is what `verify` judges a core by. On purpose it repeats what `graph/`, `measure/peaks.py` and the
network also know, such as how signals pass through the nodes, so that a fault there does not reach it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..graph.allpass import AllPass
from ..graph.blocks import INPUT, Branch, Mix, RateChange, Section
from ..graph.graph import Graph
from .section_probes import RatioInZ, Values, analogue_ratio, plain_denominator, table_entries

__all__ = ["Probe", "Values", "through_nodes"]

POINTS_A_POLE = 12
SAME_RESPONSE = 1e-6
"""Two ways to work out one response differ by less than this. A wrong share of a mix moves it by far more."""
ZOOMS = 3
ZOOM_POINTS = 17
"""Each zoom spreads this many points between the neighbours of the highest one."""


def through_nodes(graph: Graph, x: Values, through: Callable[[Branch, Values, int], Values]) -> list[Values]:
    """What the input `x` becomes at each output. Every check of `verify` walks the graph by this function.

    `through(branch, signal, stride)` passes a signal through a branch whose z is z^stride. A delay line is
    passed over, so the caller must make it a part of the first branch.
    """
    signals = {INPUT: x}
    stride = 1
    for index, node in enumerate(graph.nodes):
        signal = signals[node.inputs[0]]
        if isinstance(node.block, Branch):
            signal = through(node.block, signal, stride)
        elif isinstance(node.block, Mix):
            terms = zip(node.block.shares, node.inputs, strict=True)
            signal = np.sum([share * signals[each] for share, each in terms], axis=0)
        elif isinstance(node.block, RateChange):
            stride *= node.block.factor
        signals[index] = signal
    return [signals[each] for each in graph.outputs]


class Probe:
    """`graph` at one tuning, or at the nearest code if it has tables. Frequencies are in the spec's units.

    A chain is taken as the one full-rate filter that equals it, in which stage k has z^(2^k) for z.
    `denominator` gives an all-pass's [1, a_1, ..., a_N], if those are not the plain sums of c_pn mu^p.
    """

    def __init__(
        self,
        graph: Graph,
        tune: float,
        nyquist: float,
        denominator: Callable[[AllPass], Values] | None = None,
    ) -> None:
        self.graph, self.mu = graph.held_at(tune)
        self.nyquist = nyquist
        self._denominator = denominator or (lambda section: plain_denominator(section, self.mu))
        self._weights = {}
        for name, table in graph.tables.items():
            unit = 2**table.segments.code_fraction_bits
            code = round(self.mu * unit)
            self.mu = code / unit
            self._weights[name] = (
                np.longdouble(table_entries(table, np.array([code]))[0]) / 2**table.fraction_bits
            )
        self._ratios = {each: self._ratio(each) for branch in self.graph.branches for each in branch.sections}
        self.noise = 0.0
        """About the largest floating-point error of any response that has been asked for."""

    def _ratio(self, section: Section) -> RatioInZ:
        if not isinstance(section, AllPass):
            return analogue_ratio(section, self._weights)
        a = self._denominator(section)
        return RatioInZ(a[::-1].conj() * (np.exp(1j * section.rotation) if section.rotation else 1), a)

    def _filtered(self, branch: Branch, x: Values, stride: int) -> Values:
        columns = np.pad(x, (branch.delay * stride, -len(x) % stride)).reshape(-1, stride)
        for section in branch.sections:
            columns = self._ratios[section].filtered(columns)
        return branch.sign * columns.ravel()[: len(x)]

    def outputs(self, x: Values) -> list[Values]:
        """Each lane's answer to the samples `x`, at the full rate and in the platform's longest float."""
        return through_nodes(self.graph, x, self._filtered)

    def radians(self, f: Values) -> Values:
        return np.pi * f / self.nyquist

    def _response(self, branch: Branch, w: Values) -> Values:
        response = branch.sign * np.exp(-1j * branch.delay * w)
        self.noise = max(self.noise, np.finfo(float).eps * branch.delay * bool(branch.sections))
        for section in branch.sections:
            own, noise = self._ratios[section].response(w)
            self.noise = max(self.noise, noise)
            response = response * own
        return response

    def responses(self, f: Values) -> list[Values]:
        """Each lane's complex response. `f` is in the spec's units, as its keys are."""
        w = self.radians(f)
        return through_nodes(
            self.graph, np.ones(len(f)), lambda branch, x, stride: x * self._response(branch, stride * w)
        )

    def branch_responses(self, f: Values) -> list[list[Values]]:
        """For each stage, the response of each of its branches alone."""
        w = self.radians(f)
        stages = enumerate(self.graph.stages)
        return [[self._response(branch, 2**number * w) for branch in stage] for number, stage in stages]

    @property
    def spread_frequencies(self) -> Values:
        """Some that are evenly spaced, and those of the poles, around which the responses change."""
        return np.append(np.linspace(0, 1, 33), np.abs(np.angle(self._poles)) / np.pi) * self.nyquist

    @staticmethod
    def agree(responses: Sequence[ArrayLike], others: Sequence[ArrayLike]) -> bool:
        """Whether they are the same but for floating-point error."""
        return np.allclose(np.array(responses), np.array(others), rtol=0, atol=SAME_RESPONSE)

    def delay(self, f: Values) -> Values:
        """The group delay of the first lane, in samples."""
        w = self.radians(f)

        def through(branch: Branch, signal: Values, stride: int) -> Values:
            value, slope = signal
            delay = branch.delay + sum(self._ratios[each].delay(stride * w) for each in branch.sections)
            return self._response(branch, stride * w) * np.array([value, slope + stride * delay * value])

        # A signal is H and j dH/dw, which mixes add up alike.
        value, slope = through_nodes(self.graph, np.array([np.ones(len(w)), np.zeros(len(w))]), through)[0]
        return np.real(slope / value)

    @cached_property
    def _stage_poles(self) -> list[Values]:
        stages = (
            [self._ratios[x].poles() for each in stage for x in each.sections] for stage in self.graph.stages
        )
        return [np.hstack([[], *poles]).astype(complex) for poles in stages]

    @property
    def pole_radius(self) -> float:
        """The largest, with each stage at its own rate."""
        return float(np.abs(np.hstack(self._stage_poles)).max(initial=0))

    @cached_property
    def _poles(self) -> Values:
        """At the full rate."""
        turns = (np.exp(2j * np.pi * np.arange(2**k) / 2**k) for k in range(len(self._stage_poles)))
        pairs = zip(self._stage_poles, turns, strict=True)
        return np.hstack([np.outer(poles ** (1 / len(turn)), turn).ravel() for poles, turn in pairs])

    @property
    def time_constant(self) -> float:
        """The samples, at the full rate, in which the slowest pole decays by e. Infinite if it does not."""
        radius = float(np.abs(self._poles).max(initial=0))
        if radius >= 1:
            return math.inf
        return -1 / math.log(radius) if radius else 0.0

    def peak(self, value: Callable[[Values], Values], low: float, high: float) -> float:
        """The largest |value(f)| from `low` to `high`, on a grid that crowds at the ends and the poles."""
        count = POINTS_A_POLE * (len(self._poles) + 8)
        at_poles = np.abs(np.angle(self._poles)) + np.outer(np.linspace(-3, 3, 13), 1 - np.abs(self._poles))
        f = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        f = np.unique(np.clip(np.append(f, at_poles * self.nyquist / np.pi), low, high))
        highest = 0.0
        for _ in range(ZOOMS):
            heights = np.abs(value(f))
            top = int(heights.argmax())
            highest = float(np.max(heights, initial=highest))
            f = np.linspace(f[max(top - 1, 0)], f[min(top + 1, len(f) - 1)], ZOOM_POINTS)
        return highest
