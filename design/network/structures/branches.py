"""A design's branches and lanes as a network, at one rate or in polyphase form."""

import math
import re
from dataclasses import replace

from ...filter.design import MIXES, AllPass, Design
from ...filter.hardware import Rate
from ..words import CODE, Network, Product, Tap, Words
from .allpasses import Section, complex_allpass, direct, gathering

STRUCTURES: dict[str, Section] = {"gathering": gathering, "direct": direct}


def network_of(
    design: Design,
    structure: str,
    rate: Rate = "same",
    input_bands: int = 1,
    rotation: tuple[float, float] | None = None,
) -> Network:
    """The design's network, not yet sized. `rotation` replaces a complex all-pass's own (cos, sin)."""
    words = Words()
    if design.is_complex:
        x = words.add("x_real", "sample"), words.add("x_imag", "sample")
        angle = design.allpasses[0].rotation
        parts = complex_allpass(words, design.allpasses[0], x, rotation or (math.cos(angle), math.sin(angle)))
        return words.network(_lanes(words, design, [Product(1.0, part) for part in parts]))
    section, delay = STRUCTURES[structure], round(design.delay)
    if rate == "same":
        x = words.add("x", "sample")
        if design.tunable:
            words.add(CODE, "code")
        own, *second = (section(words, each, x, "_r" * i) for i, each in enumerate(design.allpasses))
        return words.network(
            _lanes(words, design, _mixed(design, second[0] if second else x.older(delay), own))
        )
    # A half-band all-pass is B(z^2), and its reference branch an odd delay: each takes every second sample.
    halved = AllPass((design.allpasses[0].c[0][1::2],))
    if rate == "decimate":
        odd, even = words.add("x_odd", "sample"), words.add("x_even", "sample")
        mixed = _mixed(design, odd.older(delay // 2), section(words, halved, even, ""))
        return words.network(_lanes(words, design, mixed), takes=2, lead=1)
    total = difference = words.add("x" if input_bands == 1 else "x_low", "sample")
    if input_bands == 2:
        both = Product(1.0, total, words.add("x_high", "sample"))
        total = words.add("x_sum", "signal", [replace(both, subtract=False)])
        difference = words.add("x_difference", "signal", [both])
    phases = {"out_even": section(words, halved, total, ""), "out_odd": difference.older(delay // 2)}
    return words.network(
        [words.add(name, "output", [Product(1.0, y)]) for name, y in phases.items()], gives=2
    )


def _mixed(design: Design, reference: Tap, own: Tap) -> list[Product]:
    return [
        Product(r, reference, own, subtract=a < 0) if r and a else Product(r or a, reference if r else own)
        for r, a in MIXES[design.layout]
    ]


def _lanes(words: Words, design: Design, products: list[Product]) -> list[Tap]:
    names = ("out_" + re.sub(r"\W", "_", lane) for lane in design.lanes)
    return [words.add(name, "output", [product]) for name, product in zip(names, products, strict=True)]
