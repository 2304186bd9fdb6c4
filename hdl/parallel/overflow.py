"""The guard that flags an overflow of the state and clears the state afterwards."""

from amaranth import Mux, Value

from ...design.network.words import Network, Range, Word
from .graph import LOGIC_DELAY, Node, operation, split

BIT = (0, 1)


def overflows(value: Value, bits: int) -> Value:
    """Whether the value does not fit a signed word of this width."""
    top = value.shift_right(bits - 1)
    return top.any() & ~top.all() if top.shape().signed else top.any()


def ranges_with_zero(network: Network) -> dict[str, Range]:
    """All that a tap of each word can be: before the first sample it is 0."""
    return {word.name: (min(word.format.low, 0), max(word.format.high, 0)) for word in network.words}


def guard(total: Node, word: Word, channels: int) -> tuple[Node, Node]:
    """(Y, flag) from U. The hold starts from registers, so that no gate follows U in the loop."""
    bits = word.format.bits
    counts = (0, word.hold)
    _, top = split(total, bits - 1)
    was_top, was_left = Node(top.range, source=top, age=channels), Node(counts, age=channels)
    was_over, over = (
        operation(BIT, lambda value: overflows(value, 1), each, delay=LOGIC_DELAY, name="over")
        for each in (was_top, top)
    )
    # `left` is the hold that the sample before this one found, so at 1 that sample was the last one held.
    was_left.source = operation(
        counts,
        lambda over, left: Mux(left.any(), left - 1, Mux(over, word.hold, 0)),
        was_over,
        was_left,
        delay=2 * LOGIC_DELAY,
        name=f"{word.name}_hold",
    )
    held = operation(
        BIT,
        lambda over, left: (left >> 1).any() | over & ~left[0],
        was_over,
        was_left,
        delay=LOGIC_DELAY,
        name="held",
    )
    wrapped = operation(word.format.range, lambda value: value, total, name="wrapped")
    state = operation(word.format.range, lambda held, value: Mux(held, 0, value), held, wrapped)
    state.is_mask = True
    return state, operation(BIT, lambda held, over: held | over, held, over, delay=LOGIC_DELAY, name="flag")
