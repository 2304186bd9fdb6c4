"""The golden model's inputs and outputs, as words for `$readmemh`."""

from dataclasses import dataclass

from ...design.core.core import Core
from ...sim.bench.framing import with_misplaced
from ...sim.bench.plan import INPUT_PORTS, OUTPUT_PORTS, bench_run, patience, port_widths
from ...sim.bench.scenarios import fill_clocks, main_scenario, overflow_segments


@dataclass(frozen=True)
class Side:
    """The transfers on one stream."""

    ports: list[str]
    """Highest bits first."""
    width: int
    words: list[int]


@dataclass(frozen=True)
class Vectors:
    inputs: Side
    outputs: Side
    fill: int
    """Clocks of stall that fill the core."""
    patience: int

    @property
    def width(self) -> int:
        """Of a word in the file, without its top digit, which is 1 so that a missing word shows."""
        return -(-max(self.inputs.width, self.outputs.width) // 4) * 4

    @property
    def lines(self) -> list[str]:
        return [f"1{word:0{self.width // 4}x}" for word in self.inputs.words + self.outputs.words]


def _side(core: Core, names: tuple[str, ...], transfers: list[tuple[int, ...]]) -> Side:
    widths = {name: width for name in names if (width := port_widths(core).get(name))}
    words, shift = [0] * len(transfers), 0
    for i, width in enumerate(widths.values()):
        words = [word | transfer[i] << shift for word, transfer in zip(words, transfers, strict=True)]
        shift += width
    return Side(list(reversed(widths)), shift, words)


def bench_vectors(core: Core) -> Vectors:
    scenario = main_scenario(core, overflow_segments(core))
    run = bench_run(core, with_misplaced(core, scenario) if core.tlast == "channel" else scenario)
    inputs, outputs = _side(core, INPUT_PORTS, run["inputs"]), _side(core, OUTPUT_PORTS, run["outputs"])
    return Vectors(inputs, outputs, fill_clocks(core), patience(core))
