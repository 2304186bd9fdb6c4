"""The static schedule of the folded datapath: which product each lane takes in each clock.

The schedule repeats every `period` clocks, and one sample's work may spread over several periods.
"""

from dataclasses import dataclass

from ..parallel.graph import Node
from ..parallel.lowering import Graph
from ..parallel.overflow import guard
from ..parallel.schedule import Schedule, schedule
from ..program import Product, Program, Tap, Word, signed_range
from .mac import Mac, plan_mac

FETCH = 3
"""Clocks from a sample's start until its first instruction is in the instruction register."""
READ = 3
"""Clocks from an instruction until its operands are in registers."""
PRODUCTS_A_LANE = 8
"""With fewer, a lane and its RAMs cost more than the parallel datapath would."""


@dataclass(frozen=True)
class Step:
    """One word's products, in consecutive clocks from `time`. An input is loaded as a product too."""

    word: Word
    time: int
    rows: list[list[Product]]

    @property
    def last(self) -> int:
        return self.time + len(self.rows) - 1


@dataclass(frozen=True)
class Microcode:
    program: Program
    mac: Mac
    guards: dict[Word, Schedule]
    lanes: int
    period: int
    steps: list[Step]
    write_back: int
    """Clocks from a word's last instruction until its value is in the write register."""

    @property
    def latency(self) -> int:
        return max(step.last for step in self.steps) + self.write_back

    @property
    def overlap(self) -> int:
        """The most samples that are under way together."""
        return (self.latency - FETCH) // self.period + 1


def _place(
    program: Program, lanes: int, period: int, write_back: int, known: dict[Word, int], packed: bool
) -> list[Step]:
    """Each word as early as it fits, or nothing. `known` is when words can be read, and is updated.

    If `packed`, a word starts only where another ends. That leaves no gaps, but can cost it a period.
    """

    def ready(product: Product) -> int:
        waits = (known.get(tap.word, 0) - tap.delay * program.channels * period for tap in product.taps)
        return max(waits, default=0)

    free = [True] * period
    steps = []
    for word in program.inputs + program.words:
        # Before a state's time is known, its newest taps are the ones to put last.
        products = sorted(word.products, key=lambda p: (ready(p), -p.second.delay if p.second else 0))
        products = products or [Product(1 << program.fraction_bits, Tap(word))]
        rows = [products[max(0, end - lanes) : end] for end in range(len(products), 0, -lanes)][::-1]
        waits = [ready(p) - index for index, row in enumerate(rows) for p in row] if word.products else []
        earliest = max([FETCH, *waits])
        run = 0
        for time in range(earliest, earliest + period + len(rows)):
            may_start = not (packed and steps and free[(time - 1) % period])
            run = run + 1 if free[time % period] and (run or may_start) else 0
            if run == len(rows):
                break
        else:
            return []
        steps.append(step := Step(word, time + 1 - run, rows))
        for taken in range(step.time, step.last + 1):
            free[taken % period] = False
        known[word] = step.last + write_back
    return steps


def _fit(program: Program, lanes: int, period: int, write_back: int, *, packed: bool = False) -> list[Step]:
    known: dict[Word, int] = {}
    for _ in range(4):
        steps = _place(program, lanes, period, write_back, known, packed)
        if all(
            known[tap.word] <= step.time + index + tap.delay * program.channels * period
            for step in steps
            if step.word.products
            for index, row in enumerate(step.rows)
            for product in row
            for tap in product.taps
        ):
            return steps
    return []


def _guards(program: Program, mac: Mac) -> dict[Word, Schedule]:
    guards = {}
    for word in program.words:
        if word.hold:
            total = Node(signed_range(mac.result_bits))
            # Every period has room for the guard's own short loop.
            guards[word] = schedule(
                Graph((total,), guard(total, word, program.channels)), 1, program.channels
            )
    return guards


def plan_microcode(program: Program, longest: int, multiple: int, dsp_bits: int) -> Microcode | None:
    """The fewest lanes, and then the shortest period: at most `longest`, and a multiple of `multiple`."""
    for lanes in range(1, max(1, len(program.products) // PRODUCTS_A_LANE) + 1):
        slots = len(program.inputs) + sum(-(-len(word.products) // lanes) for word in program.words)
        if slots > longest:
            continue
        mac = plan_mac(program, lanes, dsp_bits)
        guards = _guards(program, mac)
        write_back = READ + mac.latency + max((each.latency for each in guards.values()), default=0) + 1
        period = max(slots, FETCH)
        while True:
            period = min(period + -period % multiple, longest)
            steps = _fit(program, lanes, period, write_back)
            if not steps and period == longest:
                steps = _fit(program, lanes, period, write_back, packed=True)
            if steps:
                return Microcode(program, mac, guards, lanes, period, steps, write_back)
            if period == longest:
                break
            period += 1 + period // 64
    return None
