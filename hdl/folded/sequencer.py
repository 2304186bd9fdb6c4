"""The clockwork of the folded datapath: the place in the schedule, and the steps under way."""

from amaranth import Cat, Module, Mux, Signal, Value

from ..timeline import Timeline, register
from .placement import FETCH

AHEAD = FETCH - 1
"""The stage in which a step's first period begins: a clock before its first instruction, so that what an
instruction needs to know of its step can wait for it in a register."""


class Sequencer(Timeline):
    """A `Timeline` for steps that start whole periods apart, with no register for each clock.

    The instruction of stage t is at `address` t - FETCH, modulo the period, two clocks earlier. With no step
    under way the address waits at the last row, and the next step may start in any clock.
    """

    def __init__(self, m: Module, start: Value, period: int, overlap: int) -> None:
        super().__init__(m, start, period)
        self.address = Signal(range(period), name="address", init=period - 1)
        self.active = Signal(overlap, name="active")
        """Bit i: a step is in its period i."""
        ending, goes_on = Signal(name="last_row", init=1), start | self.active[:-1].any()
        m.d.sync += [
            self.address.eq(Mux(ending, Mux(goes_on, 0, period - 1), self.address + 1)),
            ending.eq(Mux(ending, ~goes_on, self.address == period - 2)),
        ]
        self._fetched = register(m, self.address, name="address_fetched")
        self.turn = register(m, ending, name="turn")
        """High in the last clock of a period."""
        self.entering = super().strobe(AHEAD - 1)
        m.d.sync += self.active.eq(Mux(self.turn, Cat(self.entering, self.active), self.active))
        self._decoded: dict[int, Value] = {}

    def strobe(self, stage: int) -> Value:
        if stage <= FETCH:
            return super().strobe(stage)
        if stage not in self._decoded:
            periods, row = divmod(stage - 1 - AHEAD, self.interval)
            self._decoded[stage] = strobe = Signal(name=f"valid_stage{stage}")
            self.m.d.sync += strobe.eq(self.active[periods] & (self._fetched == row))
        return self._decoded[stage]

    def follow(self, newest: Signal, following: Value) -> list[Value]:
        """Sets `newest` to `following` for each new step. Returns it for each step under way."""
        self.m.d.sync += newest.eq(Mux(self.entering, following, newest))
        values: list[Value] = [newest]
        while len(values) < len(self.active):
            values.append(
                register(self.m, values[-1], name=f"{newest.name}_period{len(values)}", enable=self.turn)
            )
        return values
