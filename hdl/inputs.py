"""The input stage: from the ports to the words that a datapath takes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..design.network.formats import integer_sums
from ..design.network.sources import Line, Lookup, Remainder
from ..design.network.words import CODE, Network, Word
from .memories import ram
from .parallel.delays import RAM_READ, DelayLines
from .parallel.graph import low_bits, shape_of
from .rom import ROM_LATENCY, Rom
from .timeline import Timeline, count, register

PORTS, CLAMPED, SEGMENT = 1, 2, 3
"""The stages in which the ports, the clamped code and its segment are in registers."""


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
    words = (
        replace(word, products=())
        if _is_sum_of_samples(word, network) and not sums[word.name].shift
        else word
        for word in network.pruned().words
    )
    return replace(network, words=tuple(words))


def windows(words: Sequence[Word], period: int) -> list[tuple[Line, dict[str, int]]]:
    """The words of tuned lines that share a RAM, which gives one older sample in each clock of a period.

    Each window has the line of its newest word, and for each word the clocks by which it comes later.
    """
    lines = [(word.source, word.name) for word in words if isinstance(word.source, Line)]
    found: list[tuple[Line, dict[str, int]]] = []
    for line, name in sorted(lines, key=lambda each: (each[0].word, each[0].bits, each[0].offset)):
        first = found[-1][0] if found else None
        if not first or replace(line, offset=first.offset) != first or line.offset - first.offset >= period:
            found.append((line, {}))
        found[-1][1][name] = line.offset - found[-1][0].offset
    return found


def input_latency(words: Sequence[Word], period: int = 1) -> int:
    """Clocks from a step's last transfer until the input stage has all these words."""
    last_read = max((max(lags.values()) for _, lags in windows(words, period)), default=0)
    sources = {Lookup: SEGMENT + ROM_LATENCY, Line: SEGMENT + 1 + RAM_READ + last_read}
    ready = (PORTS if w.role == "sample" else sources.get(type(w.source), CLAMPED) for w in words)
    return max(ready, default=PORTS)


def segment(code: Value, bits: int, offset: int, width: int) -> Value:
    """round(code / 2^bits) + offset, which must fit `width` unsigned bits."""
    return low_bits((code + ((offset << bits) + (1 << bits >> 1))).shift_right(bits), width)


def tables(words: Sequence[Word]) -> dict[tuple[int, int, int], dict[str, list[int]]]:
    """The integers of the words that are looked up, by the (bits, first, length) that they share."""
    groups: dict[tuple[int, int, int], dict[str, list[int]]] = {}
    for word in words:
        if isinstance(table := word.source, Lookup):
            values = [round(value * 2**word.format.fraction_bits) for value in table.values]
            groups.setdefault((table.bits, table.first, len(values)), {})[word.name] = values
    return groups


class TunedLine(wiring.Component):
    """A delay line for each channel, in one RAM. What came before the reset reads as zero.

    Members
    -------
    write, sample : In
        The next channel's sample.
    delay : In
        With it: how many of that channel's samples to go back, up to `longest`.
    delayed : Out
        That sample, 1 + `RAM_READ` clocks later. In the `further` clocks after that, which must pass
        without a write, it is each older sample in turn.
    """

    def __init__(self, bits: int, longest: int, channels: int, further: int = 0) -> None:
        # The channel's next sample may be written in the clock that reads its oldest.
        self.depth, self.channels = 1 << (longest + further + 1).bit_length(), channels
        self.further = further
        taken = {"write": In(1), "sample": In(signed(bits)), "delay": In(range(self.depth))}
        super().__init__({**taken, "delayed": Out(signed(bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.memory = memory = ram(len(self.sample), self.depth * self.channels)
        write, read = memory.write_port(), memory.read_port()
        channel, head, wrapped = Signal(range(max(2, self.channels))), Signal(range(self.depth)), Signal()
        advance = self.write & (channel == self.channels - 1)
        count(m, channel, self.write, self.channels)
        count(m, head, advance, self.depth)
        m.d.sync += wrapped.eq(wrapped | advance & head.all())
        tail, owner = Signal(signed(len(head) + 1), reset_less=True), Signal.like(channel, reset_less=True)
        is_early = Signal(reset_less=True)
        starts = (tail, head - self.delay, tail - 1), (owner, channel, owner), (is_early, ~wrapped, is_early)
        for signal, first, later in starts:
            m.d.sync += signal.eq(Mux(self.write, first, later) if self.further else first)
        before_reset = register(m, tail[-1] & is_early, name="before_reset")
        m.d.comb += [
            write.addr.eq(Cat(head, channel)),
            write.data.eq(self.sample),
            write.en.eq(self.write),
            read.addr.eq(Cat(tail[:-1], owner)),
            self.delayed.eq(register(m, Mux(before_reset, 0, read.data), name="delayed_word")),
        ]
        return m


class InputStage(wiring.Component):
    """Gives `words` of a network, `input_latency(words, period)` clocks after a step's last transfer.

    Members
    -------
    taken : In(1)
        A sample is transferred. Channels take turns.
    lanes : In
        Its value.
    tune : In
        Its tuning code, not yet clamped.
    words : Out
        A field for each word.
    """

    taken: Signal
    lanes: data.View
    tune: Signal
    words: data.View

    def __init__(
        self, network: Network, words: Sequence[Word], channels: int, tune_bits: int, period: int = 1
    ) -> None:
        self.network, self.given, self.channels, self.period = network, words, channels, period
        lanes = len(network.samples) // network.takes
        super().__init__(
            {
                "taken": In(1),
                "lanes": In(data.ArrayLayout(signed(network.samples[0].format.bits), lanes)),
                "tune": In(signed(tune_bits)),
                "words": Out(data.StructLayout({word.name: shape_of(word.format.range) for word in words})),
            }
        )

    def _samples(self, timeline: Timeline) -> Iterator[tuple[str, Signal]]:
        """Those of a step that anything here needs, in the stage `PORTS`."""
        network, lines = self.network, DelayLines(timeline, self.channels)
        wanted = {
            name for w in self.given for name in (w.name, *(t.word for t in network.named[w.name].taps))
        }
        for index, lane in enumerate(self.lanes):
            names = [word.name for word in network.samples[index :: len(self.lanes)][::-1]]
            places = {name: (age * self.channels, PORTS) for age, name in enumerate(names) if name in wanted}
            taps = lines.taps(register(timeline.m, lane, name=f"{names[0]}_port"), PORTS, places.values())
            yield from ((name, taps[place]) for name, place in places.items())
        lines.finish()

    def _tuned(
        self, timeline: Timeline, samples: dict[str, Signal]
    ) -> Iterator[tuple[str, tuple[Signal, int]]]:
        """The words that follow from the code, each with its stage."""
        m, (low, high) = timeline.m, self.network.named[CODE].format.range
        port = register(m, self.tune, name=f"{CODE}_port")
        code = register(m, Mux(port < low, low, Mux(port > high, high, port)), name=CODE)
        yield CODE, (code, CLAMPED)
        for number, ((bits, first, _), columns) in enumerate(tables(self.given).items()):
            m.submodules[f"table{number}"] = rom = Rom(columns)
            row = segment(code, bits, -first, len(rom.address))
            m.d.comb += rom.address.eq(register(m, row, name=f"table{number}_segment"))
            yield from ((name, (_named(m, rom.row[name], name), SEGMENT + ROM_LATENCY)) for name in columns)
        for word in self.given:
            if isinstance(source := word.source, Remainder):
                value = low_bits(code, source.bits).as_signed() if source.bits else Cat(0)
                yield word.name, (_named(m, value, word.name), CLAMPED)
        for source, lags in windows(self.given, self.period):
            sample, first = timeline.carry(samples[source.word], PORTS, SEGMENT), next(iter(lags))
            line = TunedLine(len(sample), source.delay(high), self.channels, max(lags.values()))
            m.submodules[f"{first}_line"] = line
            delay = segment(code, source.bits, source.offset, len(line.delay))
            m.d.comb += [line.write.eq(timeline.strobe(SEGMENT)), line.sample.eq(sample)]
            m.d.comb += line.delay.eq(register(m, delay, name=f"{first}_delay"))
            # The words pass through one chain of registers, so each is given from its own place in that.
            stage, last = SEGMENT + 1 + RAM_READ, input_latency(self.given, self.period)
            read = _named(m, line.delayed, first)
            yield from ((name, (timeline.carry(read, stage, last - lag), last)) for name, lag in lags.items())

    def elaborate(self, platform: object) -> Module:
        m, sums = Module(), integer_sums(self.network)
        timeline = Timeline(m, self.taken, 1)
        samples = dict(self._samples(timeline))
        values = {name: (sample, PORTS) for name, sample in samples.items()}
        values.update(self._tuned(timeline, samples) if CODE in self.network.named else ())
        for word in self.given:
            if word.name in sums:
                terms = ((samples[tap.word], factor) for factor, _, tap in sums[word.name].terms if tap)
                (a, _), (b, sign) = ((each.shift_left(abs(f).bit_length() - 1), f) for each, f in terms)
                values[word.name] = register(m, a + b if sign > 0 else a - b, name=word.name), CLAMPED
            m.d.comb += self.words[word.name].eq(
                timeline.carry(*values[word.name], input_latency(self.given, self.period))
            )
        return m


def _named(m: Module, value: Value, name: str) -> Signal:
    signal = Signal(value.shape(), name=name)
    m.d.comb += signal.eq(value)
    return signal
