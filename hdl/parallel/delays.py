"""Delay lines that count samples, not clocks, between any two stages of a pipeline.

The pipeline runs on when the input pauses, so a line that is read in an earlier stage than it is written
holds a varying number of samples. In registers a multiplexer follows that number; in RAM two pointers do.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from amaranth import Cat, Mux, Signal, Value

from ..memories import ram
from ..timeline import Timeline, count, select

RAM_DEPTH = 12
"""Lines of at least this many samples go into RAM."""
EARLY_RAM_DEPTH = 32
"""The same for a line that must end in registers, with their multiplexer."""
RAM_READ = 2
"""Clocks from a RAM's address to its data in a register."""


@dataclass(frozen=True, eq=False)
class _Point:
    """Where a signal's value of `age` samples ago is at hand."""

    word: str
    value: Signal
    age: int
    stage: int


class DelayLines:
    """Ask for all `taps`, then call `finish`. After a reset, every earlier sample reads as zero."""

    def __init__(self, timeline: Timeline, channels: int) -> None:
        self.m, self.timeline, self.channels = timeline.m, timeline, channels
        self._names: set[str] = set()
        self._shifts: dict[tuple[_Point, int], list[Signal]] = {}
        self._under_way: dict[tuple[int, int], Signal] = {}
        self._rams: dict[tuple[int, int, int], list[tuple[Signal, Signal]]] = {}
        self._masks: dict[int, tuple[Value, Value]] = {}

    def mask(self, value: Value, clear: Value, unmasked: Value) -> None:
        """Says that `value` is Mux(clear, 0, unmasked), so that its line can use a register's reset."""
        self._masks[id(value)] = clear, unmasked

    def taps(
        self, value: Signal, stage: int, wanted: Iterable[tuple[int, int]]
    ) -> dict[tuple[int, int], Signal]:
        """For each (age, stage) wanted, what `value` was that many samples ago."""
        points = [_Point(value.name, value, 0, stage)]
        taps = {}
        for age, to in sorted(set(wanted)):
            points += self._early_ram(points[-1], age, to)
            source = min(reversed(points), key=lambda point: self._cost(point, age - point.age, to))
            taps[age, to] = self._line(source, age - source.age, to)
            if age > source.age:
                points.append(_Point(value.name, taps[age, to], age, to))
        return taps

    def _early_ram(self, source: _Point, age: int, to: int) -> list[_Point]:
        """A RAM cannot be read for the first stages. So a long line leaves it a few samples early."""
        length = age - source.age - (RAM_READ + 1)
        if to >= RAM_READ or length < EARLY_RAM_DEPTH or not self._in_ram(source, length, RAM_READ):
            return []
        return [_Point(source.word, self._line(source, length, RAM_READ), source.age + length, RAM_READ)]

    def _in_ram(self, source: _Point, length: int, to: int) -> bool:
        in_time = source.stage + RAM_READ < to + length * self.timeline.interval
        return length >= RAM_DEPTH and to >= RAM_READ and in_time

    def _cost(self, source: _Point, length: int, to: int) -> float:
        """In words of registers."""
        interval = self.timeline.interval
        carried = max(0, to - source.stage) / interval
        if length == 0:
            return carried if to >= source.stage else float("inf")
        if source.stage - to >= length * interval:
            return float("inf")
        if self._in_ram(source, length, to):
            return carried + 3 + length / 16
        built = len(self._shifts.get((source, max(to, source.stage)), ()))
        return carried + max(0, length - built) + 3 * (max(0, source.stage - to) // interval)

    def _past(self, source: _Point, length: int, stage: int, *, reset: bool = True) -> Signal:
        """`y_z2` is y[k-2], and `y_z2_next1` is that of the channel whose turn comes 1 later."""
        delay, ahead = divmod(-source.age - length, self.channels)
        name = f"{source.word}_z{-delay}" + (f"_next{ahead}" if ahead else "")
        name += f"_stage{stage}" if name in self._names else ""
        self._names.add(name)
        return Signal(source.value.shape(), name=name, reset_less=not reset)

    def _line(self, source: _Point, length: int, to: int) -> Signal:
        timeline = self.timeline
        if length == 0:
            return timeline.carry(source.value, source.stage, to)
        if self._in_ram(source, length, to):
            written = max(source.stage, to - 1)
            result = self._past(source, length, to, reset=False)
            line = timeline.carry(source.value, source.stage, written), result
            self._rams.setdefault((length, written, to), []).append(line)
            return result

        written = max(source.stage, to)
        most = (written - to) // timeline.interval
        assert most < length, "the schedule reads a value before it exists"
        if most == 0:
            return self._shift_register(source, length, written)[-1]
        if (to, written) not in self._under_way:
            between = Signal(range(most + 1), name=f"samples_in_stage{to + 1}_to{written}")
            self._under_way[to, written] = between
            self.m.d.sync += between.eq(between + timeline.strobe(to) - timeline.strobe(written))
        prefetches = most > 1 and timeline.interval == 1
        choices: list[Value] = [*reversed(self._shift_register(source, length - prefetches, written))]
        result, under_way = self._past(source, length, to), self._under_way[to, written]
        if prefetches:
            value = self._prefetched(result, choices[: most + 1], under_way, most, timeline.strobe(to))
        else:
            value = select(under_way, choices[: most + 1])
        self.m.d.comb += result.eq(value)
        return result

    def _shift_register(self, source: _Point, length: int, written: int) -> list[Signal]:
        """The last `length` values that have passed the stage `written`, the newest first."""
        timeline, shift = self.timeline, self._shifts.setdefault((source, written), [])
        while len(shift) < length:
            newer = shift[-1] if shift else timeline.carry(source.value, source.stage, written)
            shift.append(word := self._past(source, len(shift) + 1, written))
            clear, unmasked = self._masks.get(id(newer), (None, newer))
            kept = Mux(timeline.strobe(written), unmasked, word)
            self.m.d.sync += word.eq(
                kept if clear is None else Mux(timeline.strobe(written) & clear, 0, kept)
            )
            if len(shift) == 1:
                timeline.offer(newer, written, word)
        return shift[:length]

    def _prefetched(
        self, tap: Signal, choices: list[Value], under_way: Signal, most: int, leaves: Value
    ) -> Value:
        """A tap whose multiplexer comes before a register, and so is off the path to its reader.

        As one sample `leaves` the reading stage, the register takes the next one's `choices[under_way]`.
        """
        fetched = Signal(tap.shape(), name=f"{tap.name}_prefetched")
        if len(choices) > most:
            self.m.d.sync += fetched.eq(Mux(leaves, select(under_way, choices), fetched))
            return fetched
        # In a full pipeline that value is only now being written. It bypasses the register for a clock.
        bypass = Signal(name=f"{tap.name}_bypass")
        index = Mux(leaves, under_way, most - 1)[: (most - 1).bit_length()]
        self.m.d.sync += bypass.eq(leaves & (under_way == most))
        self.m.d.sync += fetched.eq(Mux(leaves | bypass, select(index, choices), fetched))
        return Mux(bypass, choices[-1], fetched)

    def finish(self) -> None:
        """Builds the RAMs. Lines with the same timing lie side by side in one."""
        m, strobe = self.m, self.timeline.strobe
        for (length, written, to), lines in self._rams.items():
            data, results = Cat(value for value, _ in lines), Cat(result for _, result in lines)
            depth = 1 << (length - 1).bit_length()
            name = f"{lines[0][1].name}_line"
            m.submodules[name] = memory = ram(len(data), depth)
            write, read = memory.write_port(), memory.read_port()
            read.data.name = f"{name}_data"
            head = Signal(range(depth), name=f"{name}_head")
            tail = Signal(range(depth), init=depth - length, name=f"{name}_tail")
            count(m, head, strobe(written), depth)
            count(m, tail, strobe(to - RAM_READ), depth)
            m.d.comb += [write.addr.eq(head), write.data.eq(data), write.en.eq(strobe(written))]
            m.d.comb += read.addr.eq(tail)
            # Until the tail first wraps, it reads what was there before the reset.
            wrapped, filled = Signal(name=f"{name}_wrapped"), Signal(name=f"{name}_filled")
            m.d.sync += [wrapped.eq(wrapped | strobe(to - RAM_READ) & tail.all()), filled.eq(wrapped)]
            m.d.sync += results.eq(Mux(filled, read.data, 0))
