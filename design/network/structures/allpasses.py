"""The words of one all-pass. Each function takes its input and returns its output.

`docs/fixed-point.md` has the equations. `tag` ends the name of each word, to tell all-passes apart.
"""

from collections.abc import Callable, Iterable

from ...graph.allpass import AllPass
from ..words import Product, Tap, Words
from .controls import weight_of

AllPassWriter = Callable[[Words, AllPass, Tap, str], Tap]


def _weighted_differences(weights: Iterable[float | str], x: Tap, y: Tap, order: int) -> list[Product]:
    """sum_n weight_n d_n, where d_n = x[k-N+n] - y[k-n]."""
    return [Product(weight, x.older(order - n), y.older(n)) for n, weight in enumerate(weights, 1)]


def _state(words: Words, allpass: AllPass, x: Tap, y: Tap, products: list[Product]) -> Tap:
    products = [Product(1.0, x.older(allpass.order)), *products]
    return words.add(y.word, "state", products, hold=allpass.order if allpass.degree else 0)


def gathering(words: Words, allpass: AllPass, x: Tap, tag: str) -> Tap:
    """y = x[k-N] + sum_p mu^p v_p, where v_p = sum_n c_pn d_n: a constant multiplier for each c_pn."""
    y = Tap(f"y{tag}")
    rows = [_weighted_differences(row, x, y, allpass.order) for row in allpass.c]
    powers = {p: words.power(p) for p, row in enumerate(allpass.c) if p and any(row)}
    tuned = [Product(power, words.add(f"v{p}{tag}", "signal", rows[p])) for p, power in powers.items()]
    return _state(words, allpass, x, y, rows[0] + tuned)


def direct(words: Words, allpass: AllPass, x: Tap, tag: str) -> Tap:
    """y = x[k-N] + sum_n a_n d_n, where each a_n = sum_p c_pn mu^p is formed outside the loop."""
    y = Tap(f"y{tag}")
    words.weights_are_filter = allpass.degree > 0
    a = [weight_of(words, f"a{n}{tag}", control) for n, control in enumerate(allpass.controls, 1)]
    return _state(words, allpass, x, y, _weighted_differences(a, x, y, allpass.order))


def complex_allpass(
    words: Words, allpass: AllPass, x: tuple[Tap, Tap], rotation: tuple[float, float]
) -> tuple[Tap, Tap]:
    """The real and the imaginary part of the output, turned by the angle whose (cos, sin) is `rotation`."""
    assert allpass.c_imag
    order = allpass.order
    y = (Tap("y_real"), Tap("y_imag"))
    (cos, sin) = rotation
    for own, other, sign in (0, 1, 1), (1, 0, -1):
        straight = _weighted_differences(allpass.c[0], x[own], y[own], order)
        crossed = (
            Product(sign * c, x[other].older(order - n), y[other].older(n), subtract=False)
            for n, c in enumerate(allpass.c_imag[0], 1)
        )
        _state(
            words, allpass, x[own], y[own], [p for pair in zip(straight, crossed, strict=True) for p in pair]
        )
    return (
        words.add("turned_real", "signal", [Product(cos, y[0]), Product(-sin, y[1])]),
        words.add("turned_imag", "signal", [Product(sin, y[0]), Product(cos, y[1])]),
    )
