"""Follows each sample through a datapath that never stalls."""

from amaranth import Const, Module, Mux, Signal, Value


def register(m: Module, value: Value, *, name: str, enable: Value | None = None) -> Signal:
    """The value one clock later. Data needs no reset, and packs into DSP and RAM blocks without one."""
    result = Signal(value.shape(), name=name, reset_less=True)
    m.d.sync += result.eq(value if enable is None else Mux(enable, value, result))
    return result


def count(m: Module, counter: Signal, enable: Value, modulus: int) -> Value:
    """Makes `counter` count up and wrap. Returns its next value."""
    if modulus == 1:
        return Const(0)
    wrapped = counter + 1 if modulus == 1 << len(counter) else Mux(counter == modulus - 1, 0, counter + 1)
    following = Mux(enable, wrapped, counter)[: len(counter)]
    m.d.sync += counter.eq(following)
    return following


def select(index: Value, choices: list[Value]) -> Value:
    """`choices[index]`, or any of them beyond the end. Unlike an `Array` it makes no `always @*` block."""
    for bit in range(len(index)):
        pairs = (choices[i : i + 2] for i in range(0, len(choices), 2))
        choices = [Mux(index[bit], pair[1], pair[0]) if len(pair) > 1 else pair[0] for pair in pairs]
    return choices[0]


class Timeline:
    """Stage t of a sample is t clocks after its `start`. Starts are at least `interval` clocks apart."""

    def __init__(self, m: Module, start: Value, interval: int, name: str = "valid") -> None:
        self.m, self.interval, self.name = m, interval, name
        self._strobes = [start]
        self._carried: dict[tuple[int, int], tuple[Signal, list[Signal]]] = {}

    def strobe(self, stage: int) -> Value:
        """High while a sample is in this stage."""
        while len(self._strobes) <= stage:
            strobe = Signal(name=f"{self.name}_stage{len(self._strobes)}")
            self.m.d.sync += strobe.eq(self._strobes[-1])
            self._strobes.append(strobe)
        return self._strobes[stage]

    def offer(self, value: Signal, stage: int, kept: Signal) -> None:
        """Lets `carry` use a register that takes the value in this stage anyway."""
        _, chain = self._carried.setdefault((id(value), stage), (value, [value]))
        if len(chain) == 1:
            chain.append(kept)

    def carry(self, value: Signal, stage: int, to: int) -> Signal:
        """A value of one stage, in a later one. Each register keeps it for a whole interval."""
        assert to >= stage
        _, chain = self._carried.setdefault((id(value), stage), (value, [value]))
        steps = -((stage - to) // self.interval)
        while len(chain) <= steps:
            taken = stage + (len(chain) - 1) * self.interval
            enable = self.strobe(taken) if self.interval > 1 else None
            name = f"{value.name.split('_stage')[0]}_stage{taken + 1}"
            chain.append(register(self.m, chain[-1], name=name, enable=enable))
        return chain[steps]
