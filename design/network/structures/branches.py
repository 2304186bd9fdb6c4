"""A design's branches and lanes as networks: at one rate, or a polyphase one for each stage of a chain."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...filter.design import MIXES, AllPass, Branch, Design
from ...filter.hardware import Rate
from ..words import CODE, Network, Product, Role, Tap, Words
from .allpasses import Section, complex_allpass, direct, gathering
from .sections import section

STRUCTURES: dict[str, Section] = {"gathering": gathering, "direct": direct, "cascade": section}


def networks_of(
    design: Design,
    structure: str,
    rate: Rate = "same",
    input_bands: int = 1,
    rotation: tuple[float, float] | None = None,
) -> tuple[Network, ...]:
    """A network for each stage, in the order of the signal, not yet sized.

    `rotation` replaces a complex all-pass's own (cos, sin).
    """
    if design.is_complex:
        return (_complex(design, rotation),)
    branches = design.stages[:: -1 if rate == "interpolate" else 1]
    stages = [
        _Stage(
            design, STRUCTURES[structure], each, f"_s{number}" * (len(branches) > 1), number == len(branches)
        )
        for number, each in enumerate(branches, 1)
    ]
    if rate == "interpolate":
        return tuple(stage.interpolator(input_bands) for stage in stages)
    return tuple(stage.decimator() if rate == "decimate" else stage.same_rate() for stage in stages)


def lane_name(lane: str) -> str:
    return "out_" + re.sub(r"\W", "_", lane)


def _complex(design: Design, rotation: tuple[float, float] | None) -> Network:
    words, angle = Words(), design.allpasses[0].rotation
    x = words.add("x_real", "sample"), words.add("x_imag", "sample")
    parts = complex_allpass(words, design.allpasses[0], x, rotation or (math.cos(angle), math.sin(angle)))
    lanes = zip(design.lanes, parts, strict=True)
    return words.network([words.add(lane_name(lane), "output", [Product(1.0, y)]) for lane, y in lanes])


def _at_half_rate(branch: Branch) -> Branch:
    """A half-band branch is z^-delay B(z^2). This is B, with the whole steps of that delay."""
    sections = tuple(AllPass((each.c[0][1::2],)) for each in branch.sections)
    return Branch(sections, branch.delay // 2, branch.sign)


@dataclass(frozen=True)
class _Stage:
    design: Design
    structure: Section
    branches: tuple[Branch, Branch]
    """A and R."""
    tag: str
    is_last: bool

    def _cascades(self, words: Words, branches: Sequence[Branch], inputs: Sequence[Tap]) -> list[Tap]:
        outputs = []
        for letter, branch, x in zip("ar", branches, inputs, strict=True):
            y = x.older(branch.delay)
            for number, allpass in enumerate(branch.sections, 1):
                name = f"_{letter}{number}" if self.design.wiring else "_r" * (letter == "r")
                y = self.structure(words, allpass, y, self.tag + name)
            outputs.append(y)
        return outputs

    def _output(self, words: Words, name: str, product: Product) -> Tap:
        """Between two stages a signal keeps its guard bits."""
        role: Role = "output" if self.is_last else "state"
        return words.add(name + self.tag, role, [product])

    def _lanes(self, words: Words, own: Tap, reference: Tap) -> list[Tap]:
        lanes = []
        for lane, (r, a) in zip(self.design.lanes, MIXES[self.design.layout], strict=False):
            r, a = r * self.branches[1].sign, a * self.branches[0].sign
            both = Product(r, reference, own, subtract=a * r < 0)
            alone = Product(r, reference) if r else Product(a, own)
            lanes.append(self._output(words, lane_name(lane), both if r and a else alone))
        return lanes

    def same_rate(self) -> Network:
        words = Words()
        x = words.add("x", "sample")
        if self.design.tunable:
            words.add(CODE, "code")
        return words.network(self._lanes(words, *self._cascades(words, self.branches, (x, x))))

    def decimator(self) -> Network:
        """The branch with the even delay takes the even samples, and the other those before them."""
        words = Words()
        odd, even = (words.add(f"x_{phase}{self.tag}", "sample") for phase in ("odd", "even"))
        inputs = [odd if branch.delay % 2 else even for branch in self.branches]
        outputs = self._cascades(words, list(map(_at_half_rate, self.branches)), inputs)
        return words.network(self._lanes(words, *outputs), takes=2, lead=1)

    def interpolator(self, input_bands: int) -> Network:
        """A takes low + high, and R low - high. The branch with the even delay gives the even outputs."""
        words = Words()
        inputs = [words.add(f"x{self.tag}" if input_bands == 1 else "x_low", "sample")] * 2
        if input_bands == 2:
            difference = Product(1.0, inputs[0], words.add("x_high", "sample"))
            inputs[0] = words.add("x_sum", "signal", [replace(difference, subtract=False)])
            inputs[1] = words.add("x_difference", "signal", [difference])
        outputs = self._cascades(words, list(map(_at_half_rate, self.branches)), inputs)
        phases = {
            each.delay % 2: Product(float(each.sign), y)
            for each, y in zip(self.branches, outputs, strict=True)
        }
        return words.network(
            [self._output(words, f"out_{name}", phases[i]) for i, name in enumerate(("even", "odd"))], gives=2
        )
