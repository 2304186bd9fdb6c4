"""A graph as equations in plain text, which the Verilog's header and the report both print.

Each node gives one equation, whose left side is the transfer function from the input to that node. The forms
of section that occur are defined after them. With the coefficients in `core.json`, a reader can then work out
each lane's response.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..graph.allpass import AllPass
from ..graph.blocks import INPUT, Branch, Mix, Node, RateChange
from ..graph.graph import Graph
from ..graph.line import DelayLine

__all__ = ["Equations"]

MOST_LISTED_SECTIONS = 4
"""A longer cascade of all-passes is written with an ellipsis."""

ALLPASS = "each section is z^-N C(1/z) / C(z), with its own order N and its own c_pn"
FORMS = {
    "polynomial": (ALLPASS, "C(z) = 1 + sum_n a_n z^-n and a_n = sum_p c_pn mu^p"),
    "reflection": (
        ALLPASS,
        'a section of the form "reflection" has the reflection coefficients k_n = sum_p c_pn mu^p, and',
        "C(z) = 1 + k_1 (1 + k_2) z^-1 + k_2 z^-2, or for N = 1, C(z) = 1 + k_1 z^-1",
    ),
    "one-pole": ("lowpass(h) = D(0) / D(s) and allpass(h) = D(-s) / D(s), with D(s) = (1 - h) s + h",),
    "state-variable": (
        "lowpass(g, h, k) = D(0) / D(s) and allpass(g, h, k) = D(-s) / D(s), with",
        "D(s) = (1 - h (g + k)) s^2 + h k s + h g",
    ),
    "resonator": (
        "notch(g, n, b) = (1 + D(-s) / D(s)) / 2 and bandpass(g, n, b) = (1 - D(-s) / D(s)) / 2, with",
        "D(s) = (2 + g n) (1 - b) s^2 + 2 b s - g n (1 - b)",
    ),
}
"""The lines that define each form of section."""
ANALOGUE_OUTPUTS = {"all": "allpass", "low": "lowpass", "notch": "notch", "band": "bandpass"}


@dataclass
class WrittenStage:
    """The nodes that run at one sample rate. The stage's own input is 1."""

    equations: list[str] = field(default_factory=list)
    allpasses: dict[str, AllPass] = field(default_factory=dict)
    """Under the names that the equations give them."""


class Equations:
    """`stages` has an equation for each node. `lanes` and `definitions` have the lines that go with them."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._names = _signal_names(graph)
        self.outputs = [self._names[each] for each in graph.outputs]
        """The name of each lane's signal."""
        self.stages = [WrittenStage()]
        for index, node in enumerate(graph.nodes):
            self._write(self._names[index], node)

    def _write(self, name: str, node: Node) -> None:
        stage = self.stages[-1]
        sources = [self._names[each] for each in node.inputs]
        match node.block:
            case Branch() as branch:
                joint = "" if len(name) == 1 else "."
                own = {f"{name}{joint}{number}": each for number, each in enumerate(branch.allpasses, 1)}
                stage.allpasses |= own
                stage.equations.append(f"{name} = {_product(branch, list(own), sources[0])}")
            case Mix(shares):
                stage.equations.append(f"{name} = {_sum(shares, sources)}")
            case DelayLine(shortest, longest):
                whole = f"M from {shortest} to {longest}" if shortest < longest else f"M = {shortest}"
                stage.equations.append(f"{name} = z^-M, with {whole} samples")
            case RateChange():
                stage.equations.append(f"H{len(self.stages)} = {sources[0]}")
                self.stages.append(WrittenStage())

    def lanes(self) -> Iterator[str]:
        """A line for each lane that is not simply the signal of the same name."""
        if self._graph.is_complex:
            yield f"{' + j '.join(self._graph.lanes)} = {self.outputs[0]} times the complex input"
            return
        last = len(self.stages)
        for lane, signal in zip(self._graph.lanes, self.outputs, strict=True):
            if last > 1:
                later = " ".join(f"H{stage + 1}(z^{2**stage})" for stage in range(1, last))
                yield f"the lane {lane} is H1(z) {later}, where H{last} = {signal} of stage {last}"
            elif lane != signal:
                yield f"{lane} = {signal}"

    def definitions(self) -> Iterator[str]:
        """What each form of section that occurs is."""
        graph = self._graph
        if graph.is_complex:
            yield "the section is exp(j r) z^-N D(1/z) / C(z), with C(z) = 1 + sum_n c_n z^-n"
            yield f"D has the conjugates of the complex c_n, and r = {graph.allpasses[0].rotation} rad"
            return
        forms = [each.form or "polynomial" for each in graph.allpasses]
        forms += [each.kind for each in graph.analogue_sections]
        yield from dict.fromkeys(line for form in forms for line in FORMS[form])
        if graph.analogue_sections:
            yield "s = (z - 1) / (z + 1), which is the bilinear transform"

    def lines(self) -> Iterator[str]:
        """All of it, from the input to the definitions."""
        for number, stage in enumerate(self.stages, 1):
            if len(self.stages) > 1:
                yield f"stage {number}: {', '.join(stage.equations)}"
            else:
                yield from stage.equations
        yield from self.lanes()
        yield from self.definitions()


def _signal_names(graph: Graph) -> dict[int, str]:
    """The nodes' own names. One that occurs twice in a stage, or that is another signal's lane, is primed."""
    lanes = zip(graph.lanes, graph.outputs, strict=False)
    reserved = {lane for lane, output in lanes if graph.nodes[output].name != lane}
    names = {INPUT: "1"}
    taken = set(reserved)
    for index, node in enumerate(graph.nodes):
        if isinstance(node.block, RateChange):
            names[index] = "1"
            taken = set(reserved)
            continue
        names[index] = node.name
        while names[index] in taken:
            names[index] += "'"
        taken.add(names[index])
    return names


def _sum(shares: Sequence[float], sources: Sequence[str]) -> str:
    """Over the shares' common denominator, which is a power of two, as in (R - A) / 2."""
    divisor = max(Fraction(share).denominator for share in shares)
    terms = []
    for share, source in zip(shares, sources, strict=True):
        factors = [each for each in (f"{abs(share) * divisor:.17g}", source) if each != "1"]
        terms.append(f"{'-' if share < 0 else ''}{' '.join(factors) or 1}")
    text = " + ".join(terms).replace("+ -", "- ")
    return text if divisor == 1 else f"({text}) / {divisor}"


def _product(branch: Branch, allpass_names: list[str], source: str) -> str:
    factors = [f"z^-{branch.delay}"] if branch.delay else []
    if len(allpass_names) > MOST_LISTED_SECTIONS:
        allpass_names = [*allpass_names[:2], "...", allpass_names[-1]]
    factors += allpass_names
    for section in branch.sections:
        if not isinstance(section, AllPass):
            factors.append(f"{ANALOGUE_OUTPUTS[section.output]}({', '.join(section.weights)})")
    if source != "1":
        factors.append(source)
    return f"{'-' if branch.sign < 0 else ''}{' '.join(factors) or 1}"
