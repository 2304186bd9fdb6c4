"""One network with its state, which takes samples in blocks of any size."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ...design.errors import InputError
from ...design.network.formats import integer_sums
from ...design.network.sources import Line
from ...design.network.weights import MOST_LISTED_CODES, filter_weights, source_weight
from ...design.network.words import CODE, Network
from .program import ONE, Array, float_sums, groups_of, program_of, sum_bits
from .steps import compiled_steps, run_steps

BLOCK_VALUES = 2**16
"""Of all words together, so that a block stays in the processor's cache."""


class Runner:
    """With `exact`, values are the words' integers. Without, they are real, and no signal is rounded."""

    def __init__(self, network: Network, *, exact: bool) -> None:
        self.network, self.exact = network, exact
        self.sums = integer_sums(network) if exact else float_sums(network)
        bits = sum_bits(network, self.sums) if exact else 0
        self.dtype = np.float64 if not exact else np.int64 if bits <= 128 else object
        self.wide = True if 64 < bits <= 128 else None
        self.past = max(*network.memory.values(), network.longest_line)
        self.block = max(256, self.past, BLOCK_VALUES // len(network.words))
        self.rows = {name: row for row, name in enumerate([ONE, *network.named])}
        places = {name: row * (self.past + self.block) + self.past for name, row in self.rows.items()}
        self.program = program_of(network, self.sums, places, self.dtype, wide=bool(self.wide))
        self.values = np.zeros((len(self.rows), self.past + self.block), self.dtype)
        self.values[self.rows[ONE]] = 1
        self.order = [name for group in groups_of(network, self.sums) for name in group]
        self.held = np.zeros(len(self.sums), np.int64)
        self.waiting = np.zeros((network.lead, len(network.samples) // network.takes), self.dtype)
        """The samples of a step that is not yet whole."""

    def process(self, x: Array, codes: Array) -> tuple[Array, Array]:
        """The outputs, a row each, and whether a word overflowed. `codes` are within the range."""
        takes, gives, lead = self.network.takes, self.network.gives, self.network.lead

        def due(samples: int) -> int:
            """Output j of a step belongs to its sample lead + j takes / gives, and needs no later one."""
            return -((lead - samples) * gives // takes)

        given = max(0, due(len(self.waiting)))
        x = np.vstack([self.waiting, x]) if len(self.waiting) else x
        steps, rest = divmod(len(x), takes)
        self.waiting = x[len(x) - rest :].astype(self.dtype)
        data = np.empty((steps + 1, len(self.network.outputs)), self.dtype)
        flags = np.zeros(steps + 1, bool)
        whole = x[: len(x) - rest].reshape(steps, takes * x.shape[1])
        for start in range(0, steps, self.block):
            part = slice(start, min(start + self.block, steps))
            self._steps(whole[part], codes[part], data[part], flags[part])
            self.values[:, : self.past] = self.values[:, len(flags[part]) :][:, : self.past]
        if early := max(0, due(rest)):
            padded = np.vstack([self.waiting, np.zeros((takes - rest, x.shape[1]), self.dtype)])
            self._steps(padded.reshape(1, -1), codes[-1:], data[-1:], flags[-1:])
        kept = slice(given, steps * gives + early)
        return data.reshape(len(data) * gives, -1)[kept], (np.repeat(flags, gives) if gives > 1 else flags)[
            kept
        ]

    def is_held(self, name: str) -> bool:
        """Whether this word has overflowed, and is still being cleared."""
        return bool(self.held[self.order.index(name)])

    def _steps(self, x: Array, codes: Array, data: Array, flags: Array) -> None:
        now = self.values[:, self.past : self.past + len(x)]
        for word, column in zip(self.network.samples, x.T, strict=True):
            now[self.rows[word.name]] = column
        if CODE in self.rows:
            for name, column in (self._integers(codes) if self.exact else self._weights(codes)).items():
                now[self.rows[name]] = column
        for word in self.network.words:
            if isinstance(line := word.source, Line):
                places = self.past + np.arange(len(x)) - line.delay(codes)
                now[self.rows[word.name]] = self.values[self.rows[line.word], places]
        loop = run_steps if self.dtype is object else compiled_steps
        if (word := loop(tuple(self.program), self.values.reshape(-1), self.held, flags, self.wide)) >= 0:
            name = self.order[word]
            raise InputError(
                f"the word {name} overflows its {self.network.named[name].format.bits} bits, so state_bits "
                "was not sized for these coefficients; build the core again"
            )
        for column, name in enumerate(self.network.outputs):
            data[:, column] = now[self.rows[name]]

    def _integers(self, codes: Array) -> Mapping[str, Array]:
        """The code, and the weights that are no sums."""
        bits, integers = self.network.named[CODE].format.fraction_bits, {CODE: codes}
        for word in self.network.words:
            if word.source and word.role == "weight":
                real = source_weight(word, codes, bits)
                integers[word.name] = np.ldexp(real, word.format.fraction_bits).astype(np.int64)
        return integers

    @cached_property
    def _weight_table(self) -> Mapping[str, Array]:
        low, high = self.network.named[CODE].format.range
        return filter_weights(self.network, np.arange(low, high + 1))

    def _weights(self, codes: Array) -> Mapping[str, Array]:
        low, high = self.network.named[CODE].format.range
        if high - low < MOST_LISTED_CODES and len(codes) == self.block:
            return {name: values[codes - low] for name, values in self._weight_table.items()}
        used, rows = np.unique(codes, return_inverse=True)
        return {name: values[rows] for name, values in filter_weights(self.network, used).items()}
