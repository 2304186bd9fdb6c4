"""A tunable delay's error while it moves, against the rate of change, from the golden model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...design.core.core import Core
from ...design.kinds import keys_of
from ...design.tuning import tuning_map
from ...sim.model.golden import Model

Array = NDArray[np.float64]

RATES = (1e-4, 1e-3, 1e-2, 1 - 44.1 / 48)
"""In samples of delay for each sample. The last is that of a conversion from 44.1 to 48 kHz."""
TONES = 16
SAMPLES = 2000
"""The fewest that are measured."""
HELD_DELAYS = 16
LEVEL = 0.25
"""The signal's peak over full scale, which leaves room for a transient."""
WIDEST_SWEEP = 2.0
"""Samples. A total delay's error repeats with every whole one."""


@dataclass(frozen=True)
class MovingError:
    """In dB against the signal: the error's RMS value over the signal's, and its peak over the signal's."""

    motion: str
    rate: float
    rms_db: float
    peak_db: float


class _Bench:
    """Equal tones across the passband. A sum of tones is known exactly between its samples."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.scale = tuning_map(core)
        passband = keys_of(core.design).plotted_bands(core.design.graph)[0][0]
        self.w = np.linspace(passband.start, passband.stop, TONES + 1)[1:]
        # Schroeder's phases keep the sum's peak low.
        self.phases = np.pi * np.arange(TONES) ** 2 / TONES
        self.height = LEVEL * 2 ** (core.data_bits - 1) / np.abs(self._tones(np.arange(SAMPLES) / 4)).max()
        self.lead = core.span + min(max(core.guarantees.settling_samples, 0), 20 * SAMPLES)

    def _tones(self, times: Array) -> Array:
        return np.cos(np.outer(times, self.w) + self.phases).sum(axis=1)

    def errors(self, delays: Array) -> tuple[Array, Array]:
        """The error, and the exact signal, at the codes nearest to `delays`. The first is held before."""
        codes = np.rint(self.scale.tuning(delays))  # pyright: ignore[reportArgumentType]
        codes = np.pad(np.clip(codes, *self.core.code_range).astype(np.int64), (self.lead, 0), mode="edge")
        times = np.arange(len(codes), dtype=float)
        x = np.rint(self.height * self._tones(times)).astype(np.int64)
        exact = self.height * self._tones(times[self.lead :] - delays)
        return Model(self.core).process(x, codes).data[self.lead :, 0] - exact, exact

    def figures(self, motion: str, rate: float, *paths: Array) -> MovingError:
        error, exact = (np.hstack(each) for each in zip(*map(self.errors, paths), strict=True))
        ratios = np.linalg.norm(error) / np.linalg.norm(exact), np.abs(error).max() / np.abs(exact).max()
        return MovingError(motion, rate, *(20 * np.log10(np.maximum(ratios, 1e-15))).tolist())


def moving_errors(core: Core) -> list[MovingError]:
    """Held, then sweeping up and down at each rate; without a delay line, also as a sawtooth.

    It is empty unless the tuning sets a delay.
    """
    if not (core.tunable and tuning_map(core).quantity == "delay"):
        return []
    bench = _Bench(core)
    low, high = map(bench.scale.value, core.code_range)
    width = min(high - low, WIDEST_SWEEP)
    held = low + min(width, 1.0) * (np.arange(HELD_DELAYS) + 0.5) / HELD_DELAYS
    rows = [bench.figures("held", 0.0, *(np.full(SAMPLES // 8, each) for each in held))]
    travels = [rate * np.arange(max(SAMPLES, 2 * width / rate)) for rate in RATES]
    for rate, travel in zip(RATES, travels, strict=True):
        rows.append(bench.figures("up and down", rate, low + width - np.abs(travel % (2 * width) - width)))
    if not core.design.graph.delay_line:
        for rate, travel in zip(RATES, travels, strict=True):
            rows.append(bench.figures("sawtooth", rate, low + travel % width))
    return rows
