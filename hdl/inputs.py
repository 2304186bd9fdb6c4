"""The input stage: from a core's ports to the words that its datapath takes."""

from dataclasses import replace

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..design.network.formats import integer_sums
from ..design.network.words import Network, Word
from .parallel.delays import DelayLines
from .parallel.graph import shape_of
from .timeline import Timeline, register


def _is_sum_of_samples(word: Word, network: Network) -> bool:
    """One adder on the ports costs less than a pass through a datapath."""
    return (
        word.role == "signal"
        and [(each.weight, len(list(each.operands))) for each in word.products] == [(1, 2)]
        and all(network.named[tap.word].role == "sample" and not tap.delay for tap in word.taps)
    )


def after_inputs(network: Network) -> Network:
    """The network that is left for a datapath. Its words with no products come from the input stage."""
    sums = integer_sums(network)
    words = [
        replace(word, products=())
        if _is_sum_of_samples(word, network) and not sums[word.name].shift
        else word
        for word in network.pruned().words
    ]
    read = {tap.word for word in words for tap in word.taps} | set(network.outputs)
    return replace(network, words=tuple(word for word in words if word.name in read))


def input_latency(network: Network) -> int:
    """A clock for the ports' registers, and one more if anything is computed from them."""
    return 1 + any(not word.products and word.role != "sample" for word in after_inputs(network).words)


class InputStage(wiring.Component):
    """Gives the inputs of `after_inputs(network)`, `input_latency(network)` clocks after a transfer.

    Members
    -------
    taken : In(1)
        A sample is transferred. Channels take turns.
    lanes : In
        Its value.
    tune : In
        Its tuning code, not yet clamped.
    words : Out
        A field for each of the datapath's inputs.
    """

    taken: Signal
    lanes: data.View
    tune: Signal
    words: data.View

    def __init__(self, network: Network, channels: int, tune_bits: int) -> None:
        self.network, self.channels = network, channels
        self.given = [word for word in after_inputs(network).words if not word.products]
        lanes = len(network.samples) // network.takes
        super().__init__(
            {
                "taken": In(1),
                "lanes": In(data.ArrayLayout(signed(network.samples[0].format.bits), lanes)),
                "tune": In(signed(tune_bits)),
                "words": Out(data.StructLayout({w.name: shape_of(w.format.range) for w in self.given})),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, network = Module(), self.network
        lines = DelayLines(Timeline(m, self.taken, 1), self.channels)
        values: dict[str, Value] = {}
        for index, lane in enumerate(self.lanes):
            newest_first = network.samples[index :: len(self.lanes)][::-1]
            newest = register(m, lane, name=f"{newest_first[0].name}_port")
            taps = lines.taps(newest, 1, [(age * self.channels, 1) for age in range(network.takes)])
            values.update(zip((word.name for word in newest_first), taps.values(), strict=True))
        lines.finish()
        sums = integer_sums(network)
        for word in self.given:
            if word.role == "code":
                code, (low, high) = register(m, self.tune, name=f"{word.name}_port"), word.format.range
                value = Mux(code < low, low, Mux(code > high, high, code))
            elif word.name in sums:
                terms = ((values[tap.word], f) for f, _, tap in sums[word.name].terms if tap)
                (a, first), (b, second) = ((v.shift_left(abs(f).bit_length() - 1), f) for v, f in terms)
                value = a + b if first * second > 0 else a - b
            else:
                value = values[word.name]
            late = input_latency(network) > 1
            m.d.comb += self.words[word.name].eq(register(m, value, name=word.name) if late else value)
        return m
