"""A graph as equations in plain text, which the Verilog's header and the report both print.

Each node gives one equation, whose left side is the transfer function from the input to that node. The forms
of section that occur are defined after them. With the coefficients in `core.json`, a reader can then work out
each lane's response.
"""

from collections.abc import Iterator, Sequence

from ..graph.allpass import AllPass
from ..graph.analogue import AnalogueSection
from ..graph.blocks import INPUT, Branch, Mix, Node, RateChange
from ..graph.graph import Graph
from ..graph.line import DelayLine

__all__ = ["equations", "named_allpasses"]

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


def equations(graph: Graph) -> Iterator[str]:
    """A line for each node and each lane, and then the definitions of the sections."""
    names = _signal_names(graph)
    stage = 1
    for index, node in enumerate(graph.nodes):
        prefix = f"stage {stage}: " if graph.changes_rate else ""
        if isinstance(node.block, RateChange):
            yield f"{prefix}H{stage} = {names[node.inputs[0]]}"
            stage += 1
        else:
            yield f"{prefix}{names[index]} = {_right_side(node, names[index], names)}"
    yield from _lanes(graph, [names[each] for each in graph.outputs])
    yield from _definitions(graph)


def named_allpasses(graph: Graph) -> Iterator[tuple[int, str, AllPass]]:
    """Each all-pass, after the number of its stage and the name that `equations` gives it."""
    names = _signal_names(graph)
    stage = 1
    for index, node in enumerate(graph.nodes):
        if isinstance(node.block, RateChange):
            stage += 1
        elif isinstance(node.block, Branch):
            for number, allpass in enumerate(node.block.allpasses, 1):
                yield stage, _allpass_name(names[index], number), allpass


def _signal_names(graph: Graph) -> dict[int, str]:
    """A stage's input is 1. A name that its stage has already, or that is another signal's lane, is primed."""
    names = {INPUT: "1"}
    other_lanes = {
        lane
        for lane, output in zip(graph.lanes, graph.outputs, strict=False)
        if graph.nodes[output].name != lane
    }
    taken = set(other_lanes)
    for index, node in enumerate(graph.nodes):
        if isinstance(node.block, RateChange):
            names[index] = "1"
            taken = set(other_lanes)
            continue
        name = node.name
        while name in taken:
            name += "'"
        names[index] = name
        taken.add(name)
    return names


def _allpass_name(branch: str, number: int) -> str:
    return f"{branch}{number}" if len(branch) == 1 else f"{branch}.{number}"


def _right_side(node: Node, name: str, names: dict[int, str]) -> str:
    block = node.block
    sources = [names[each] for each in node.inputs]
    if isinstance(block, Mix):
        return _sum(block.shares, sources)
    if isinstance(block, DelayLine):
        whole = f"M from {block.shortest} to {block.longest}" if block.moves else f"M = {block.shortest}"
        return f"z^-M, a delay line of {whole} samples"
    assert isinstance(block, Branch)
    return _product(block, name, sources[0])


def _sum(shares: Sequence[float], sources: Sequence[str]) -> str:
    """Shares of one size below 1 are written as a division, as in (R - A) / 2."""
    sizes = {abs(share) for share in shares}
    divisor = 1 / min(sizes) if len(sizes) == 1 and min(sizes) < 1 else 1
    if divisor % 1:
        divisor = 1
    text = ""
    for share, source in zip(shares, sources, strict=True):
        factors = [each for each in (f"{abs(share) * divisor:.17g}", source) if each != "1"]
        text += f" {'-' if share < 0 else '+'} {' '.join(factors) or 1}"
    text = text.removeprefix(" + ").strip()
    return text if divisor == 1 else f"({text}) / {divisor:g}"


def _product(branch: Branch, name: str, source: str) -> str:
    factors = [_allpass_name(name, number) for number in range(1, len(branch.allpasses) + 1)]
    if len(factors) > MOST_LISTED_SECTIONS:
        factors = [*factors[:2], "...", factors[-1]]
    factors += [_analogue(each) for each in branch.sections if not isinstance(each, AllPass)]
    if branch.delay:
        factors.insert(0, f"z^-{branch.delay}")
    if source != "1":
        factors.append(source)
    return f"{'-' if branch.sign < 0 else ''}{' '.join(factors) or 1}"


def _analogue(section: AnalogueSection) -> str:
    return f"{ANALOGUE_OUTPUTS[section.output]}({', '.join(section.weights)})"


def _lanes(graph: Graph, signals: Sequence[str]) -> Iterator[str]:
    """The lanes that are not simply a node of the same name."""
    if graph.is_complex:
        yield f"{' + j '.join(graph.lanes)} = {signals[0]} times the complex input"
        return
    last = len(graph.stages)
    for lane, signal in zip(graph.lanes, signals, strict=True):
        if graph.changes_rate:
            later = " ".join(f"H{stage + 1}(z^{2**stage})" for stage in range(1, last))
            yield f"the lane {lane} is H1(z) {later}, where H{last} = {signal} of stage {last}"
        elif lane != signal:
            yield f"{lane} = {signal}"


def _definitions(graph: Graph) -> Iterator[str]:
    if graph.is_complex:
        yield "the section is exp(j r) z^-N D(1/z) / C(z), with C(z) = 1 + sum_n c_n z^-n"
        yield f"D has the conjugates of the complex c_n, and r = {graph.allpasses[0].rotation!r} rad"
        return
    forms = [each.form or "polynomial" for each in graph.allpasses]
    forms += [each.kind for each in graph.analogue_sections]
    yield from dict.fromkeys(line for form in forms for line in FORMS[form])
    if graph.analogue_sections:
        yield "s = (z - 1) / (z + 1), which is the bilinear transform"
