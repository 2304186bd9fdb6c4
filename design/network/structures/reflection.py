"""The words of a tunable section whose reflection coefficients are polynomials in mu.

    t = k_1 (x[k-1] - y[k-1])        y = x[k-2] + t + k_2 (x[k] - y[k-2] + t)

This is the direct form's recursion with a_1 = k_1 (1 + k_2) and a_2 = k_2, in two products. Unlike a lattice
it has one state word, so that an overflow can clear the whole section. A first-order section is
y = x[k-1] + k_1 (x[k] - y[k-1]).
"""

from ...graph.allpass import AllPass
from ..words import Product, Tap, Words
from .controls import weight_of


def reflection_section(words: Words, allpass: AllPass, x: Tap, tag: str) -> Tap:
    """Takes the section's input and returns its output. `tag` ends the name of each word."""
    y = Tap(f"y{tag}")
    order = allpass.order
    k = [weight_of(words, f"k{n}{tag}", control) for n, control in enumerate(allpass.controls, 1)]
    products = [Product(1.0, x.older(order))]
    operand = (x, y.older(order))
    if order == 2 and k[0]:
        t = words.add(f"t{tag}", "signal", [Product(k[0], x.older(1), y.older(1))])
        products.append(Product(1.0, t))
        operand = words.add(f"d{tag}", "signal", [Product(1.0, *operand), Product(1.0, t)]), None
    return words.add(y.word, "state", [*products, Product(k[-1], *operand)], hold=order)
