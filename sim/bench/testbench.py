"""The cocotb test. It runs inside the simulator, plays `plan.json`, and writes what it saw to `seen.json`.

It is copied beside the plan and imports nothing of `allpass`, so that a simulator starts at once.
Its `dut` is the core inside `player.v.j2`.
"""

import json
import random
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, RisingEdge, Timer, ValueChange

PERIOD = 10
"""Nanoseconds."""
LONGEST_SLEEP = 256
CLOCKS_CHECKED_FOR_X = 8
STREAMED_CLOCKS = 512
"""Between two looks at a run that the player plays."""


class Fault(AssertionError):
    """The core broke a rule. `got` is the transfer that it offered, if that is what was wrong."""

    def __init__(self, reason: str, got: list[int] | None = None) -> None:
        super().__init__(reason)
        self.reason, self.got = reason, got


def read(signal: Any) -> int:
    bits = str(signal.value)
    try:
        return int(bits, 2)
    except ValueError:
        raise Fault(f"{signal._name} is {bits}, with X or Z in it") from None


class Port:
    """An input of the core, written only when it changes."""

    def __init__(self, signal: Any) -> None:
        self.signal, self.value = signal, None

    def set(self, value: int) -> None:
        if value != self.value:
            self.signal.value = self.value = value


class Bench:
    """Values are read at a rising edge, before the core reacts to it, and inputs are changed right after."""

    def __init__(self, dut: Any, plan: dict[str, Any]) -> None:
        for name, width in plan["ports"].items():
            if read(getattr(dut, f"{name}_bits")) != width:
                raise Fault(f"the module has no port {name} of {width} bits, which core.json calls for")
        self.plan, self.dut, self.edge = plan, dut, RisingEdge(dut.clk)
        self.rst, self.valid, self.ready = Port(dut.rst), Port(dut.s_axis_tvalid), Port(dut.m_axis_tready)
        self.inputs = [Port(getattr(dut, name)) for name in plan["inputs"]]
        self.outputs = [getattr(dut, name) for name in plan["outputs"]]
        self.handshake = dut.s_axis_tready, dut.m_axis_tvalid
        self.junk = random.Random(0)
        self.clock, self.reported = 0, 0.0

    def offer(self, words: list[int] | None) -> None:
        """A sample, or junk that the core must ignore."""
        self.valid.set(int(words is not None))
        for i, port in enumerate(self.inputs):
            port.set(words[i] if words else self.junk.getrandbits(len(port.signal)))

    async def tick(self) -> None:
        await self.edge
        self.clock += 1

    async def reset(self, words: list[int]) -> None:
        """For one clock only, with a sample on offer that must not be taken."""
        self.rst.set(1)
        self.offer(words)
        await self.tick()
        self.rst.set(0)

    async def sleep(self, until: int, watch_outputs: bool) -> None:
        """Lets the simulator run alone to just before clock `until`, or until the core stirs."""
        signals = [*self.handshake, *(self.outputs if watch_outputs else ())]
        clocks = min(until - self.clock - 1, LONGEST_SLEEP)
        await First(Timer(clocks * PERIOD + 1, "ns"), *map(ValueChange, signals))
        self.clock = int(get_sim_time("ns") - PERIOD // 2) // PERIOD

    def report(self, done: int) -> None:
        if time.monotonic() > self.reported + 0.5:
            self.reported = time.monotonic()
            Path("progress.txt").write_text(f"{done} {self.clock}")

    def write_words(self, path: str, rows: list[list[int]], ports: list[str]) -> None:
        """A line of hexadecimal digits for each transfer, with the first port highest."""
        words = [0] * len(rows)
        for i, width in enumerate(self.plan["ports"][name] for name in ports):
            words = [word << width | row[i] for word, row in zip(words, rows, strict=True)]
        Path(path).write_text("".join(f"{word:x}\n" for word in words))

    def output_words(self, line: str) -> list[int]:
        try:
            word, words = int(line, 16), []
        except ValueError:
            raise Fault(f"the output is {line}, with X or Z in it") from None
        for name in reversed(self.plan["outputs"]):
            word, low = divmod(word, 1 << self.plan["ports"][name])
            words.append(low)
        return words[::-1]

    async def stream(self, run: dict[str, Any], seen: dict[str, Any], done: int) -> None:
        """Has the player play a run at the full rate, and then compares all that it recorded."""
        dut, samples, expected = self.dut, run["inputs"], run["outputs"]
        self.write_words("inputs.hex", samples, self.plan["inputs"])
        self.write_words("outputs.hex", expected, self.plan["outputs"])
        dut.input_count.value, dut.output_count.value = len(samples), len(expected)
        await self.reset([word ^ 1 for word in samples[0]])
        self.offer(None)
        self.ready.set(1)
        dut.streaming.value = 1
        counts, moved, wait = (0, 0), self.clock, self.plan["patience"]
        # Each look comes just after an edge. A run that ended on one would lose the next run's reset.
        await Timer(1, "ns")
        while self.clock < moved + wait:
            await First(Timer(min(STREAMED_CLOCKS, wait) * PERIOD, "ns"), RisingEdge(dut.differs))
            self.clock = int(get_sim_time("ns") - PERIOD // 2) // PERIOD
            if counts != (counts := (read(dut.taken), read(dut.given))):
                moved = self.clock
            if read(dut.differs):
                break
            wait = self.plan["linger"] if counts == (len(samples), len(expected)) else wait
            self.report(done + counts[1])
        seen["taken"] = counts[0]
        if not read(dut.differs) and counts != (len(samples), len(expected)):
            seen["outputs"] += expected[: counts[1]]
            raise Fault(f"the core hangs: no transfer came in {wait} clocks")
        for index, line in enumerate(Path("seen.hex").read_text().split()):
            got = self.output_words(line)
            if index == len(expected):
                raise Fault("an output came that no input accounts for", got)
            if got != expected[index]:
                raise Fault("the output differs from the golden model", got)
            seen["outputs"].append(got)
        dut.streaming.value = 0

    async def play(self, run: dict[str, Any], seen: dict[str, Any], done: int) -> None:
        samples, gaps, expected, stalls = run["inputs"], run["gaps"], run["outputs"], run["stalls"]
        taken, given, first_output = seen["input_clocks"], seen["outputs"], seen["first_output_clock"]
        cut_after, cut_stall = run["cut"] or (None, 0)
        await self.reset([word ^ 1 for word in samples[0]])
        start = moved = self.clock
        offer_at, offering, waiting = start + 1 + gaps[0], False, None
        self.offer(None)
        # `accept_at` is the clock from which the output is ready; None until a stalled output shows up.
        accept_at = None if stalls[0] else start
        end = start + cut_stall if cut_after == 0 else None

        while end is None or self.clock < end:
            if not offering and len(taken) < len(samples) and self.clock + 1 >= offer_at:
                self.offer(samples[len(taken)])
                offering = True
            ready = len(given) != cut_after and accept_at is not None and self.clock + 1 >= accept_at
            self.ready.set(int(ready))
            await self.tick()
            has_room, has_output = map(read, self.handshake)
            if self.clock - start <= CLOCKS_CHECKED_FOR_X and self.plan["no_x_when_idle"]:
                for signal in self.outputs:
                    read(signal)

            if has_output:
                got = [read(signal) for signal in self.outputs]
                if waiting is not None and got != waiting:
                    raise Fault("the output changed while it was stalled", got)
                if len(given) == len(expected) or run["causes"][len(given)] >= len(taken) + offering:
                    raise Fault("an output came that no input accounts for", got)
                if got != expected[len(given)]:
                    raise Fault("the output differs from the golden model", got)
                if ready:
                    first_output += [] if given else [self.clock]
                    given.append(got)
                    waiting, moved = None, self.clock
                    accept_at = None if len(given) < len(stalls) and stalls[len(given)] else moved
                    end = moved + cut_stall if len(given) == cut_after else end
                else:
                    waiting = got
                    accept_at = self.clock + stalls[len(given)] if accept_at is None else accept_at
            elif waiting is not None:
                raise Fault("m_axis_tvalid fell while the output was stalled")

            if offering and has_room:
                taken.append(self.clock)
                seen["taken"] += 1
                moved, offering = self.clock, False
                offer_at = moved + 1 + (gaps[len(taken)] if len(taken) < len(samples) else 0)
                if len(taken) == len(samples) or offer_at > moved + 1:
                    self.offer(None)
            if end is None and len(taken) == len(samples) and len(given) == len(expected):
                end = self.clock + self.plan["linger"]

            self.report(done + len(given))
            give_up = moved + self.plan["patience"]
            if self.clock >= give_up:
                what = "the output never came" if offering <= has_room else "s_axis_tready stayed low"
                raise Fault(f"the core hangs: {what} in {self.plan['patience']} clocks")
            if self.clock - moved >= self.plan["sleep_after"]:
                until = min(
                    t for t in (offer_at, accept_at, end, give_up) if t is not None and t >= self.clock
                )
                if until - self.clock > 4:
                    await self.sleep(until, waiting is not None)


@cocotb.test()
async def equals_the_golden_model(dut: Any) -> None:
    Path("progress.txt").write_text("0 0")
    plan = json.loads(Path("plan.json").read_text())
    seen: dict[str, Any] = {"runs": [], "fault": None, "clocks": 0}
    bench = None
    try:
        dut.streaming.value = 0
        await Timer(PERIOD, "ns")
        bench = Bench(dut, plan)
        bench.ready.set(0)
        Clock(dut.clk, PERIOD, "ns", impl="gpi").start(start_high=False)
        for run in plan["runs"]:
            done = sum(len(each["outputs"]) for each in seen["runs"])
            seen["runs"].append({"taken": 0, "input_clocks": [], "outputs": [], "first_output_clock": []})
            await (bench.stream if run["streamed"] else bench.play)(run, seen["runs"][-1], done)
    except Fault as fault:
        seen["fault"] = {"reason": fault.reason, "got": fault.got, "time_ns": get_sim_time("ns")}
        # So that the waveform shows the faulty clock whole.
        await Timer(2 * PERIOD, "ns")
        seen["clocks"] = bench.clock if bench else 0
        Path("seen.json").write_text(json.dumps(seen))
        raise
    seen["clocks"] = bench.clock
    Path("seen.json").write_text(json.dumps(seen))
