"""Several samples a step, at a cost that grows as their number does.

Unfolding alone leaves every sample's product inside the loop. Here only the words that the next step needs
stay in it, each written directly from the last step's. The other samples follow from them outside
the loop, by the plain recursion. See Parhi and Messerschmitt, "Pipeline Interleaving and Parallelism in
Recursive Digital Filters, Part II: Pipelined Incremental Block Filtering".
"""

from dataclasses import replace
from fractions import Fraction

from ..words import Network, Tap, Word
from .combinations import products_of, solved, with_words
from .unfolding import unfolded

RADIX = 4
"""A longer block is made of blocks of this many steps. The plain recursion is then never longer than this,
so the registers that delay its inputs and outputs do not grow as the square of the block."""


def _advanced_at_once(network: Network) -> Network:
    replacements: dict[str, list[Word]] = {}
    for loop in network.loops:
        words = [network.named[name] for name in loop]
        rows = solved(words)
        stored = {tap.word for word in words for tap in word.taps if tap.delay}
        for word in words:
            if word.name in stored and any(tap.word in loop and not tap.delay for tap in word.taps):
                row = rows[word.name]
                outside = {tap: weight for tap, weight in row.items() if tap.word not in loop}
                inside = {tap: weight for tap, weight in row.items() if tap.word in loop}
                # The inputs' share is a word of its own, which a longer block and look-ahead use again.
                forced = [Word(f"{word.name}_forced", "signal", products_of(outside))] if outside else []
                inside |= {Tap(each.name): Fraction(1) for each in forced}
                replacements[word.name] = [*forced, replace(word, products=products_of(inside))]
    return with_words(network, replacements)


def in_blocks(network: Network, count: int) -> Network:
    """The fixed network whose one step is `count` steps of this one; `count` is a power of two."""
    while count > 1:
        radix = min(count, RADIX)
        network = _advanced_at_once(unfolded(network, radix))
        count = count // radix
    return network
