"""The clockwork of the folded datapath: the place in the schedule, and the samples under way."""

from amaranth import Cat, Module, Mux, Signal, Value

from ..timeline import Timeline, register
from .microcode import FETCH


class Sequencer(Timeline):
    """A `Timeline` for samples that start whole periods apart, with no register for each clock.

    The instruction of stage t is at `address` t - FETCH, modulo the period, two clocks earlier.
    """

    def __init__(self, m: Module, start: Value, period: int, overlap: int) -> None:
        super().__init__(m, start, period)
        self.address = Signal(range(period), name="address")
        m.d.sync += self.address.eq(Mux(start | (self.address == period - 1), 0, self.address + 1))
        fetched = register(m, self.address, name="address_fetched")
        self._executing = register(m, fetched, name="address_executed")
        self.turn = register(m, self.address == 0, name="turn")
        """High in the last clock of a period."""
        self.entering = super().strobe(FETCH - 1)
        self.active = Signal(overlap, name="active")
        """Bit i: a sample is in its period i."""
        m.d.sync += self.active.eq(Mux(self.turn, Cat(self.entering, self.active), self.active))
        self._decoded: dict[int, Value] = {}

    def strobe(self, stage: int) -> Value:
        if stage <= FETCH:
            return super().strobe(stage)
        if stage not in self._decoded:
            periods, row = divmod(stage - 1 - FETCH, self.interval)
            self._decoded[stage] = strobe = Signal(name=f"valid_stage{stage}")
            self.m.d.sync += strobe.eq(self.active[periods] & (self._executing == row))
        return self._decoded[stage]

    def follow(self, newest: Signal, following: Value) -> list[Value]:
        """Sets `newest` to `following` for each new sample. Returns it for each sample under way."""
        self.m.d.sync += newest.eq(Mux(self.entering, following, newest))
        values: list[Value] = [newest]
        while len(values) < len(self.active):
            values.append(
                register(self.m, values[-1], name=f"{newest.name}_period{len(values)}", enable=self.turn)
            )
        return values
