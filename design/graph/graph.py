"""A filter as a graph. Every kind of filter has this one form, from the optimiser to the hardware.

The papers' low-pass and high-pass pair is one section beside a delay:

    x --+--[ A: one all-pass ]--+--( low  = (R + A) / 2 )
        +--[ R: z^-(N-1)     ]--+--( high = (R - A) / 2 )

The graph has no loops: all feedback is inside the sections. `builder.py` writes graphs, and `transfer.py`
gives their responses.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .allpass import AllPass
from .analogue import AnalogueSection, analogue_poles
from .blocks import INPUT, Branch, Mix, Node, RateChange
from .controls import Control, Table
from .line import DelayLine

__all__ = ["Graph"]

Array = NDArray[np.float64]
Signal = TypeVar("Signal")

UNROUNDED_CODE_BITS = 6
"""Weights that are still formulas are smooth, so they are looked at as if mu had this many fraction bits."""


@dataclass(frozen=True, kw_only=True)
class Graph:
    """Nodes, and the named lanes that they give."""

    nodes: tuple[Node, ...]
    """Each comes after those that it reads. A `DelayLine` can only be the first."""
    lanes: tuple[str, ...]
    outputs: tuple[int, ...]
    """The signal of each lane. A complex filter has one signal, whose two parts are its two lanes."""
    order: int
    """The filter's order, as the spec's key of that name counts it."""
    weights: Mapping[str, Control] = field(default_factory=dict)
    """The controls of the weights that analogue sections name. An `AllPass` holds its own."""
    tune_range: tuple[float, float] = (0.0, 0.0)
    """The range of mu, of p or of a total delay. Equal ends mean a fixed filter."""
    delay: float = 0.0
    """The delay in samples that the lanes are meant to have. It is 0 where the phase is free."""
    factored: bool = False
    """Whether each branch is a cascade of all-passes, rather than one all-pass of the whole order."""

    # What the graph holds

    @cached_property
    def stages(self) -> tuple[tuple[Branch, ...], ...]:
        """The branches that run at each sample rate, from the highest rate down."""
        stages: list[list[Branch]] = [[]]
        for node in self.nodes:
            if isinstance(node.block, RateChange):
                stages.append([])
            elif isinstance(node.block, Branch):
                stages[-1].append(node.block)
        return tuple(map(tuple, stages))

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        return tuple(branch for stage in self.stages for branch in stage)

    @cached_property
    def allpasses(self) -> tuple[AllPass, ...]:
        """The sections that are polynomials in z, branch by branch."""
        return tuple(allpass for branch in self.branches for allpass in branch.allpasses)

    @cached_property
    def analogue_sections(self) -> tuple[AnalogueSection, ...]:
        """One section for each distinct analogue recursion."""
        sections = (section for branch in self.branches for section in branch.sections)
        return tuple({each.weights: each for each in sections if not isinstance(each, AllPass)}.values())

    @property
    def tables(self) -> dict[str, Table]:
        """The weights that have been rounded to tables."""
        return {name: each for name, each in self.weights.items() if isinstance(each, Table)}

    @property
    def delay_line(self) -> DelayLine | None:
        """The line that takes the whole samples of a total delay."""
        first = self.nodes[0].block
        return first if isinstance(first, DelayLine) else None

    @property
    def tunable(self) -> bool:
        return self.tune_range[0] < self.tune_range[1]

    @property
    def changes_rate(self) -> bool:
        """Whether it is a chain of stages, which only a decimator or an interpolator can be built from."""
        return len(self.stages) > 1

    @property
    def is_complex(self) -> bool:
        return any(allpass.c_imag is not None for allpass in self.allpasses)

    @property
    def degree(self) -> int:
        """The highest power of mu in an all-pass's coefficients."""
        return max((allpass.degree for allpass in self.allpasses), default=0)

    @property
    def is_half_band(self) -> bool:
        """Whether each stage has a polyphase form: two branches in z^2, with an odd and an even delay."""
        if self.analogue_sections or any(len(stage) != 2 for stage in self.stages):
            return False
        in_z_squared = all(each.order % 2 == 0 and not each.matrix[:, ::2].any() for each in self.allpasses)
        return in_z_squared and all((one.delay + other.delay) % 2 for one, other in self.stages)

    @property
    def factor(self) -> int:
        """What a decimator or an interpolator would change the rate by: two for each stage of all-passes."""
        return 2 ** len(self.stages) if self.allpasses else 1

    @property
    def multipliers(self) -> int:
        """The count of non-zero c_pn, and of the analogue sections' products of a signal and a weight."""
        products = {}
        for node in self.nodes:
            sections = node.block.sections if isinstance(node.block, Branch) else ()
            for place, section in enumerate(sections):
                if not isinstance(section, AllPass):
                    # Branches that begin alike share those sections, whichever outputs they then take.
                    source = (node.inputs, sections[:place])
                    products[source, section.weights], products[source, section] = section.products
        return sum(products.values()) + sum(allpass.multipliers for allpass in self.allpasses)

    @property
    def largest_share(self) -> float:
        """The most by which any mix multiplies a signal, or 1 if there is no mix."""
        mixes = (node.block for node in self.nodes if isinstance(node.block, Mix))
        return max((abs(share) for mix in mixes for share in mix.shares), default=1.0)

    def follow(
        self,
        x: Signal,
        through: Callable[[Signal, Branch, int], Signal],
        mixed: Callable[[Sequence[float], Sequence[Signal]], Signal],
    ) -> list[Signal]:
        """Takes something that stands for the input through the nodes, and returns it at each output.

        `through(signal, branch, stride)` passes it through a branch whose z is z^stride, and
        `mixed(shares, signals)` mixes. A delay line is passed as if it had no delay.
        """
        signals = {INPUT: x}
        stride = 1
        for index, node in enumerate(self.nodes):
            inputs = [signals[each] for each in node.inputs]
            if isinstance(node.block, Branch):
                signals[index] = through(inputs[0], node.block, stride)
            elif isinstance(node.block, Mix):
                signals[index] = mixed(node.block.shares, inputs)
            else:
                signals[index] = inputs[0]
            if isinstance(node.block, RateChange):
                stride *= node.block.factor
        return [signals[each] for each in self.outputs]

    # The graph at some tunings

    def mu(self, tune: Any) -> Any:
        """What the controls take at one tuning or an array of them: the tuning, less a line's samples."""
        return self.delay_line.fraction(self.order, tune) if self.delay_line else tune

    @property
    def mu_range(self) -> tuple[float, float]:
        return self.without_line.tune_range

    def tuning_for(self, mu: Any) -> Any:
        """Undoes `mu`: the lowest tuning that gives it, or else the nearest end of the range."""
        low, high = self.tune_range
        return np.clip(self.delay_line.total(self.order, mu, low) if self.delay_line else mu, low, high)

    def shown_tunings(self, count: int) -> Array:
        """Tunings that are spread over the range, and whose mu are spread over theirs; or a fixed one."""
        tunings = np.linspace(*self.tune_range, count if self.tunable else 1)
        if (line := self.delay_line) and line.longest - line.shortest > 1:
            # Evenly spaced total delays could all be whole, and show no error. The middle one is shown
            # first, so p = 0 is moved away from there.
            p = np.roll(np.linspace(-0.5, 0.5, count - 2), -(count // 4))
            tunings[1:-1] = line.total(self.order, p, np.linspace(tunings[0], tunings[-1] - 1, count - 2))
        return tunings

    @property
    def tunings(self) -> Array:
        """The mu at which to look at `weights`: that of every code once they are tables, and else a grid."""
        if not self.tunable:
            return np.zeros(1)
        tables = self.tables.values()
        bits = max((each.segments.code_fraction_bits for each in tables), default=UNROUNDED_CODE_BITS)
        return np.linspace(-1, 1, 2 ** (bits + 1) + 1)

    def weight_values(self, mus: ArrayLike) -> dict[str, Array]:
        """Each of `weights` at these tunings."""
        return {name: control.values(mus) for name, control in self.weights.items()}

    @np.errstate(all="ignore")  # Plain rounding can put a pole on the unit circle.
    def analogue_denominators(self, mus: ArrayLike) -> dict[tuple[str, ...], Array]:
        """D(s) for each analogue recursion, under the names of its weights, with a column for each tuning."""
        values = self.weight_values(mus)
        return {section.weights: section.denominator(values) for section in self.analogue_sections}

    def analogue_poles(self, mus: ArrayLike) -> NDArray[np.complex128]:
        """[tuning, pole]: the poles in z of each analogue recursion."""
        count = np.size(mus)
        poles = [analogue_poles(each) for each in self.analogue_denominators(mus).values()]
        rows = (np.broadcast_to(each, (count, each.shape[1])) for each in poles)
        return np.hstack([np.zeros((count, 0), dtype=np.complex128), *rows])

    # Changed copies

    def with_branches(self, branches: Iterable[Branch], **changes: Any) -> "Graph":
        """With these in place of `branches`, and with other values for any fields that are named."""
        others = iter(branches)
        nodes = (
            Node(node.name, next(others), node.inputs) if isinstance(node.block, Branch) else node
            for node in self.nodes
        )
        return replace(self, nodes=tuple(nodes), **changes)

    def with_allpasses(self, allpasses: Iterable[AllPass]) -> "Graph":
        """With these in place of `allpasses`."""
        others = iter(allpasses)

        def changed(branch: Branch) -> Branch:
            sections = (next(others) if isinstance(each, AllPass) else each for each in branch.sections)
            return Branch(tuple(sections), branch.delay, branch.sign)

        return self.with_branches([changed(branch) for branch in self.branches])

    def with_line(self, line: DelayLine, tune_range: tuple[float, float]) -> "Graph":
        """With a line ahead of the first branch. The tuning becomes the total delay, within `tune_range`."""
        first, *others = (
            replace(node, inputs=tuple(INPUT if each == INPUT else each + 1 for each in node.inputs))
            for node in self.nodes
        )
        nodes = Node("line", line, (INPUT,)), replace(first, inputs=(0,)), *others
        outputs = tuple(each + 1 for each in self.outputs)
        return replace(self, nodes=nodes, outputs=outputs, tune_range=tune_range, delay=tune_range[0])

    @cached_property
    def without_line(self) -> "Graph":
        """The filter that the sections alone are, whose tuning is mu. Most graphs are that already."""
        if not (line := self.delay_line):
            return self
        nodes = tuple(
            replace(node, inputs=tuple(max(each - 1, INPUT) for each in node.inputs))
            for node in islice(self.nodes, 1, None)
        )
        ends = line.fraction_range(self.order, self.tune_range)
        delay = self.order + (0.0 if self.tunable else ends[0])
        outputs = tuple(each - 1 for each in self.outputs)
        return replace(self, nodes=nodes, outputs=outputs, tune_range=ends, delay=delay)

    def held_at(self, tune: float) -> tuple["Graph", float]:
        """The graph at one tuning, with a line's samples as a part of the first branch; and its mu there."""
        if not (line := self.delay_line):
            return self, tune
        whole = int(line.whole(self.order, tune))
        first, *others = self.branches
        held = self.without_line.with_branches([first.delayed(whole), *others], order=self.order + whole)
        return held, float(self.mu(tune))
