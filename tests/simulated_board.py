"""A board's top level in Amaranth's simulator, seen only at the pins that its platform gives it."""

from collections import deque
from types import SimpleNamespace

from amaranth.hdl import Fragment
from amaranth.lib import io
from amaranth.sim import Simulator


class SimulatedPlatform:
    """The real platform's resources and clock, with each port simulated. `pins` has them by package pin."""

    def __init__(self, platform):
        self._platform = platform
        self.pins = {}

    def __getattr__(self, name):
        if name.startswith("get_"):
            raise AttributeError(f"{name} would give a vendor's cell, which can't be simulated")
        return getattr(self._platform, name)

    def request(self, *args, **kwargs):
        return self._simulated(self._platform.request(*args, **kwargs))

    def _simulated(self, port):
        if not isinstance(port, io.SingleEndedPort):
            return SimpleNamespace(**{name: self._simulated(each) for name, each in vars(port).items()})
        pin = port.io.metadata[0].name
        self.pins[pin] = io.SimulationPort(port.direction, len(port), invert=port.invert, name=f"pin_{pin}")
        return self.pins[pin]


def simulate_top(top, platform):
    """(a simulator that runs the board's oscillator, its ports by package pin)."""
    platform = SimulatedPlatform(platform)
    simulator = Simulator(Fragment.get(top, platform))
    simulator.add_clock(1 / platform.default_clk_frequency)
    return simulator, platform.pins


class SimulatedSerial:
    """Stands in for a pyserial port. Its UART keeps its own time, and the board runs while it is read.

    `to_board` and `from_board` may damage a byte, given its index.
    """

    name = "the simulated port"
    timeout = None

    def __init__(self, top, platform, *, baud, to_board=None, from_board=None):
        self._simulator, pins = simulate_top(top, platform)
        uart = {signal.name: signal.ios[0].names[0] for signal in platform.lookup("uart", 0).ios}
        rx, tx = pins[uart["rx"]].i, pins[uart["tx"]].o
        self._sending, self._heard = deque(), bytearray()
        self._silence = self._sent_count = self._heard_count = 0
        bit = 1 / baud

        async def send(ctx):
            ctx.set(rx, 1)
            await ctx.delay(120e-6)
            while True:
                if not self._sending:
                    await ctx.delay(10 * bit)
                    self._silence += 1
                    continue
                byte = self._sending.popleft()
                byte = to_board(self._sent_count, byte) if to_board else byte
                self._sent_count += 1
                for level in (0, *(byte >> n & 1 for n in range(8)), 1):
                    ctx.set(rx, level)
                    await ctx.delay(bit)
                self._silence = 0

        async def listen(ctx):
            while True:
                await ctx.negedge(tx)
                await ctx.delay(bit / 2)
                levels = []
                for _ in range(9):
                    await ctx.delay(bit)
                    levels.append(ctx.get(tx))
                assert levels.pop() == 1, "no stop bit"
                byte = sum(level << n for n, level in enumerate(levels))
                self._heard.append(from_board(self._heard_count, byte) if from_board else byte)
                self._heard_count += 1

        self._simulator.add_testbench(send)
        self._simulator.add_testbench(listen)
        # In bytes: the board is quiet for longest while it resets.
        self._patience = 3 + 150e-6 / (10 * bit)

    @property
    def in_waiting(self):
        return len(self._heard)

    def write(self, data):
        self._sending.extend(data)

    def read(self, size=1):
        self._silence = 0
        while not self._heard and self._silence < self._patience:
            self._simulator.advance()
        data, self._heard[:] = bytes(self._heard[:size]), self._heard[size:]
        return data
