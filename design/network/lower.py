"""From a graph to networks that are not yet sized: one at the same rate, or a polyphase one for each stage.

The nodes are written in turn. A signal is kept as a list of products until a section needs it as a word, so
that a lane's last mix is rounded only once.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..graph.allpass import AllPass
from ..graph.blocks import INPUT, Branch, Mix, RateChange
from ..graph.graph import Graph
from ..hardware import Rate
from .structures.allpasses import AllPassWriter, complex_allpass, direct, gathering
from .structures.analogue import AnalogueWriter
from .structures.sections import section
from .words import CODE, Network, Product, Role, Tap, Words

STRUCTURES: dict[str, AllPassWriter] = {
    "gathering": gathering,
    "direct": direct,
    "cascade": section,
    "state-variable": section,
}
"""For each value of `Core.structure`, what writes an `AllPass`. Analogue sections have one form each."""

Sum = list[Product]
"""A signal that is not yet a word. Its weights are constants."""


def lower(
    graph: Graph,
    structure: str,
    rate: Rate = "same",
    input_bands: int = 1,
    rotation: tuple[float, float] | None = None,
) -> tuple[Network, ...]:
    """A network for each stage, in the order of the signal. They leave out a delay line.

    `rotation` replaces a complex all-pass's own (cos, sin).
    """
    graph = graph.without_line
    if graph.is_complex:
        return (_complex(graph, rotation),)
    parts = list(_at_each_rate(graph))[:: -1 if rate == "interpolate" else 1]
    stages = [
        _Stage(part, structure, f"_s{number}" if len(parts) > 1 else "", number == len(parts))
        for number, part in enumerate(parts, 1)
    ]
    if rate == "interpolate":
        return tuple(stage.interpolator(input_bands) for stage in stages)
    return tuple(stage.decimator() if rate == "decimate" else stage.same_rate() for stage in stages)


def lane_name(lane: str) -> str:
    """The name of the word that holds a lane."""
    return "out_" + re.sub(r"\W", "_", lane)


def _complex(graph: Graph, rotation: tuple[float, float] | None) -> Network:
    words = Words()
    (allpass,) = graph.allpasses
    x = words.add("x_real", "sample"), words.add("x_imag", "sample")
    turn = rotation or (math.cos(allpass.rotation), math.sin(allpass.rotation))
    lanes = zip(graph.lanes, complex_allpass(words, allpass, x, turn), strict=True)
    return words.network([words.add(lane_name(lane), "output", [Product(1.0, y)]) for lane, y in lanes])


def _at_each_rate(graph: Graph) -> Iterator[Graph]:
    """The graph cut at each change of rate. What passes through the change is the one lane before it."""
    first = 0

    def part(end: int, lanes: tuple[str, ...], outputs: tuple[int, ...]) -> Graph:
        def renumbered(signals: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(max(each - first, INPUT) for each in signals)

        nodes = tuple(replace(node, inputs=renumbered(node.inputs)) for node in graph.nodes[first:end])
        return replace(graph, nodes=nodes, lanes=lanes, outputs=renumbered(outputs))

    for index, node in enumerate(graph.nodes):
        if isinstance(node.block, RateChange):
            yield part(index, graph.lanes[:1], node.inputs)
            first = index + 1
    yield part(len(graph.nodes), graph.lanes, graph.outputs)


def _at_half_rate(branch: Branch) -> Branch:
    """A half-band branch is z^-delay B(z^2). This is B, with the whole steps of that delay."""
    sections = tuple(AllPass((each.c[0][1::2],)) for each in branch.allpasses)
    return Branch(sections, branch.delay // 2, branch.sign)


def _scaled(share: float, signal: Sum) -> Sum:
    return [replace(each, weight=share * float(each.weight)) for each in signal]


def _as_word(words: Words, name: str, signal: Sum) -> Tap:
    """The signal's own word, which is added the first time that it is needed."""
    first = signal[0]
    if len(signal) == 1 and first.weight == 1 and first.first and not first.second:
        return first.first
    return Tap(name) if name in words.named else words.add(name, "signal", signal)


def _joined(total: Sum) -> Sum:
    """Two words with shares of the same size as one product, a (x + y) or a (x - y)."""
    if len(total) != 2 or any(each.second for each in total):
        return total
    one, other = (float(each.weight) for each in total)
    if abs(one) != abs(other):
        return total
    return [Product(one, total[0].first, total[1].first, subtract=one != other)]


@dataclass(frozen=True)
class _Stage:
    """The part of a graph that runs at one rate."""

    graph: Graph
    structure: str
    tag: str
    """Ends the name of each word, to tell the stages of a chain apart."""
    is_last: bool

    def _section_tag(self, place: int, number: int) -> str:
        """For the section of this number, from 1, in the branch at this place, from 0."""
        branch = "ar"[place] if place < 2 else f"b{place}_"
        if self.graph.factored or place > 1 or number > 1:
            return f"{self.tag}_{branch}{number}"
        return f"{self.tag}_r" if place else self.tag

    def _cascade(self, words: Words, analogue: AnalogueWriter, place: int, branch: Branch, x: Tap) -> Sum:
        signal = [Product(1.0, x.older(branch.delay))]
        for number, each in enumerate(branch.sections, 1):
            tag = self._section_tag(place, number)
            x = _as_word(words, f"in{tag}", signal)
            if isinstance(each, AllPass):
                signal = [Product(1.0, STRUCTURES[self.structure](words, each, x, tag))]
            else:
                signal = analogue.write(each, x)
        return _scaled(branch.sign, signal)

    def _lanes(self, words: Words, graph: Graph, inputs: Sequence[Tap]) -> list[Tap]:
        """Writes every node. `inputs` has, for each branch, the word that stands for the graph's input."""
        analogue = AnalogueWriter(words, graph.weights)
        signals: dict[int, Sum] = {INPUT: [Product(1.0, inputs[0])]}
        place = 0
        for index, node in enumerate(graph.nodes):
            if isinstance(node.block, Branch):
                (source,) = node.inputs
                name = f"mix{source}{self.tag}"
                x = inputs[place] if source == INPUT else _as_word(words, name, signals[source])
                signals[index] = self._cascade(words, analogue, place, node.block, x)
                place += 1
            elif isinstance(node.block, Mix):
                terms = zip(node.block.shares, node.inputs, strict=True)
                total = [p for share, each in terms for p in _scaled(share, signals[each])]
                # Behind analogue sections the products stay apart: each is added when it is ready.
                signals[index] = total if graph.analogue_sections else _joined(total)
        lanes = zip(graph.lanes, graph.outputs, strict=True)
        return [self._output(words, lane_name(lane), signals[output]) for lane, output in lanes]

    def _output(self, words: Words, name: str, signal: Sum) -> Tap:
        """Between two stages a signal keeps its guard bits."""
        role: Role = "output" if self.is_last else "state"
        return words.add(name + self.tag, role, signal)

    def same_rate(self) -> Network:
        words = Words()
        x = words.add("x", "sample")
        if self.graph.tunable:
            words.add(CODE, "code")
        return words.network(self._lanes(words, self.graph, [x] * len(self.graph.branches)))

    def decimator(self) -> Network:
        """The branch with the even delay takes the even samples, and the other those before them."""
        words = Words()
        odd, even = (words.add(f"x_{phase}{self.tag}", "sample") for phase in ("odd", "even"))
        inputs = [odd if branch.delay % 2 else even for branch in self.graph.branches]
        halved = self.graph.with_branches(map(_at_half_rate, self.graph.branches))
        return words.network(self._lanes(words, halved, inputs), takes=2, lead=1)

    def interpolator(self, input_bands: int) -> Network:
        """A takes low + high, and R low - high. The branch with the even delay gives the even outputs."""
        words = Words()
        inputs = [words.add(f"x{self.tag}" if input_bands == 1 else "x_low", "sample")] * 2
        if input_bands == 2:
            difference = Product(1.0, inputs[0], words.add("x_high", "sample"))
            inputs[0] = words.add("x_sum", "signal", [replace(difference, subtract=False)])
            inputs[1] = words.add("x_difference", "signal", [difference])
        analogue = AnalogueWriter(words, {})
        phases = {
            branch.delay % 2: self._cascade(words, analogue, place, _at_half_rate(branch), inputs[place])
            for place, branch in enumerate(self.graph.branches)
        }
        outputs = [self._output(words, "out_even", phases[0]), self._output(words, "out_odd", phases[1])]
        return words.network(outputs, gives=2)
