"""The words of one section of a cascade."""

import math

from ...graph.allpass import AllPass
from ..words import Product, Tap, Words
from .allpasses import gathering
from .reflection import reflection_section

CROWDED = 2.0**-6
"""Below this |C(1)| or |C(-1)|, the integrator form saves at least three guard bits."""


def integrator(words: Words, allpass: AllPass, x: Tap, tag: str) -> Tap:
    """A second-order section as two integrators, for poles near z = side, which is 1 or -1.

    With C = 1 + a_1 z^-1 + a_2 z^-2, the all-pass is 1 - (1 - a_2) (1 - z^-2) / C. A rounding reaches the
    output through (1 - z^-2) / C, and not through the direct form's 1 / C. The scale is a power of two that
    makes both states about as large as the input.
    """
    a1, a2 = allpass.c[0]
    side = 1.0 if a1 < 0 else -1.0
    damping = 1 - a2
    stiffness = 1 + side * a1 + a2
    scale = 2.0 ** round(math.log2(stiffness / max(damping, math.sqrt(stiffness))))
    band, low = Tap(f"band{tag}"), Tap(f"low{tag}")
    pull = Product(damping, x, band.older(1), subtract=side > 0)
    words.add(
        band.word,
        "state",
        [Product(side, band.older(1)), pull, Product(-side * stiffness / scale, low.older(1))],
    )
    words.add(low.word, "state", [Product(side, low.older(1)), Product(scale, band)])
    return words.add(f"y{tag}", "signal", [Product(1.0, x, band), Product(-side, band.older(1))])


def section(words: Words, allpass: AllPass, x: Tap, tag: str) -> Tap:
    """The direct form, or the integrator form where that has much shorter words."""
    if allpass.form == "reflection":
        return reflection_section(words, allpass, x, tag)
    if allpass.order == 2 and not allpass.degree:
        a1, a2 = allpass.c[0]
        if a1 and a2 and 0 < 1 - abs(a1) + a2 < CROWDED:
            return integrator(words, allpass, x, tag)
    return gathering(words, allpass, x, tag)
