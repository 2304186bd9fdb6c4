"""Puts a delay line ahead of a sized network, whose tuning code then becomes the total delay.

The line only picks an older sample, so every word keeps its format and every bound for a held tuning holds.
"""

from dataclasses import replace

from ...graph.line import DelayLine
from ..sources import Line, Remainder
from ..words import CODE, Format, Network, Product, Tap, Word

FRACTION = "p"
"""The name of the word that takes the code's place in the arithmetic."""


def with_total_code(network: Network, code: Format, line: DelayLine, order: int, *, glide: bool) -> Network:
    """`code` is the format of the total delay, and `order` that of the all-pass.

    With `glide` each tap of the input is read from the line at the present delay. When the line steps and p
    jumps, the taps and the state then already are those of the new p. Without, the line is read once, and
    the older taps keep the delay that they were read at.
    """
    own = network.named[CODE].format
    (sample,) = network.samples
    total = replace(network.named[CODE], format=code)
    from_line = dict[Tap, Tap]()
    if not line.moves:
        network = network.delayed(line.shortest)
        products = Product(1.0, Tap(CODE)), Product(-float(order + line.shortest), None)
        form = replace(own, low=min(own.low, 0), high=max(own.high, 0))
        added = [total, Word(FRACTION, "weight", products, format=form)]
    else:
        bits = code.fraction_bits
        added = [
            total,
            Word(FRACTION, "weight", format=replace(own, high=own.high - 1), source=Remainder(bits)),
        ]
        ages = sorted({tap.delay for word in network.words for tap in word.taps if tap.word == sample.name})
        names = {age: f"{sample.name}_line{age}" for age in ages} if glide else {0: f"{sample.name}_line"}
        added += [
            Word(name, "signal", format=sample.format, source=Line(sample.name, bits, age - order))
            for age, name in names.items()
        ]
        from_line = {Tap(sample.name, age): Tap(names[age]) if glide else Tap(names[0], age) for age in ages}

    def moved(tap: Tap) -> Tap:
        return replace(tap, word=FRACTION) if tap.word == CODE else from_line.get(tap, tap)

    words = list(network.rewired(moved).words)
    place = list(network.named).index(CODE)
    words[place : place + 1] = added
    return replace(network, words=tuple(words))
