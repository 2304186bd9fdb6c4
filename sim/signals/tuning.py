"""The tuning of a run: a number, a ramp or a file, as codes a block at a time."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...design.core.core import Core
from ...design.errors import InputError
from ...design.files.cells import number, tidy
from ...design.kinds import keys_of
from ...design.units import typed_hertz
from .reading import open_signal
from .source import Signal

log = logging.getLogger(__name__)

Tune = float | tuple[float, float] | str | Path | None
Codes = NDArray[np.int64]


def parse_tune(tune: Tune) -> tuple[float, float] | str | Path | None:
    """The two ends of a ramp, which are equal for a number, or a file's name. Frequencies stay text."""
    if tune is None or isinstance(tune, Path):
        return tune
    if not isinstance(tune, str):
        return tune if isinstance(tune, tuple) else (tune, tune)
    if re.search(r"\d\s*[kmg]?hz\s*(:|$)", tune, re.I) and not Path(tune).exists():
        return tune
    ends = [number(tidy(part).strip()) for part in tune.split(":")]
    values = [float(end) for end in ends if isinstance(end, int | float)]
    if len(values) == len(ends) <= 2:
        return values[0], values[-1]
    if not Path(tune).exists():
        raise InputError(
            f"--tune {tune}: this is no number, no FROM:TO such as -1:1 or 80Hz:8kHz, and no file that exists"
        )
    return Path(tune)


def _from_hertz(core: Core, tune: str) -> tuple[float, float]:
    """The tunings of a frequency with its unit, or of the two in FROM:TO."""
    scale, (low, high) = keys_of(core.design).tuning_scale(core.design.graph), core.design.tune_range
    if scale.unit != "Hz":
        cause = "has no sample_rate in its spec" if scale.unit == "Nyquist" else "tunes a delay"
        raise InputError(f"--tune {tune}: {core.name} {cause}; give a number from {low:g} to {high:g}")
    ends = [typed_hertz("--tune", end) for end in tune.split(":", 1)]
    least, most = sorted(map(scale.value, (low, high)))
    if not all(least * (1 - 1e-9) <= end <= most * (1 + 1e-9) for end in ends):
        raise InputError(f"--tune {tune}: the tuning range of {core.name} is {least:g} Hz to {most:g} Hz")
    first, last = (min(max(scale.tuning(end), low), high) for end in (ends[0], ends[-1]))
    return first, last


@contextmanager
def open_tuning(
    core: Core, tune: tuple[float, float] | str | Path | None, length: int, channels: int, size: int
) -> Iterator[Iterator[Codes]]:
    """Yield the blocks of codes for `length` samples, each with one column or one for each channel."""
    low, high = core.design.tune_range
    if not core.tunable and tune not in (None, (low, high)):
        raise InputError(f"--tune: {core.name} is a fixed filter; leave --tune out, or build a tunable one")
    if isinstance(tune, str):
        tune = _from_hertz(core, tune)
    if isinstance(tune, Path):
        with open_signal(tune, core.tune_bits) as signal:
            yield _from_file(core, signal, length, channels, size)
        return
    first, last = tune or (min(max(0.0, low), high),) * 2
    for end in (first, last):
        if not (math.isfinite(end) and low <= end <= high):
            in_hertz = keys_of(core.design).tuning_scale(core.design.graph).unit == "Hz" and end > high
            hint = f"; for a frequency, write {end:g}Hz" if in_hertz else ""
            raise InputError(f"--tune {end:g}: the tuning range of {core.name} is {low:g} to {high:g}{hint}")
    if first == last:
        yield _held(_codes(core, np.full((1, 1), float(first)), raw=False), length, size)
        return
    step = (last - first) / max(1, length - 1)
    yield (_ramp(core, first, step, start, min(start + size, length)) for start in range(0, length, size))


def _ramp(core: Core, first: float, step: float, start: int, stop: int) -> Codes:
    """The model clamps the codes, which can be one beyond the range where its end lies between two."""
    values, unit = np.arange(start, stop, dtype=float)[:, None], 2.0**core.tune_fraction_bits
    values *= step * unit
    values += first * unit
    values += 0.5
    return np.floor(values, out=values).astype(np.int64)


def _codes(core: Core, values: NDArray[np.floating], *, raw: bool) -> Codes:
    if raw:
        return np.clip(values, *core.code_range).astype(np.int64)
    scaled = np.multiply(values, 2.0**core.tune_fraction_bits, dtype=np.float64)
    scaled += 0.5
    return np.floor(np.clip(scaled, *core.code_range, out=scaled), out=scaled).astype(np.int64)


def _from_file(core: Core, signal: Signal, length: int, channels: int, size: int) -> Iterator[Codes]:
    if signal.is_complex:
        raise InputError(f"{signal.path} has complex values; the tuning is real")
    if signal.units - {"v"}:
        low, high = core.design.tune_range
        raise InputError(
            f"{signal.path} has a column in hertz, seconds or dB, but a file of tunings has no unit; "
            f"give values from {low:g} to {high:g} under a header such as tune"
        )
    is_held = signal.length != length and signal.length * signal.columns == channels
    if not is_held and (signal.length != length or signal.columns not in (1, channels)):
        raise InputError(
            f"{signal.path} has {signal.length:,} rows of {signal.columns} tuning value(s), but the input "
            f"has {length:,} samples in {channels} channel(s); give a row a sample, with one value or one a "
            "channel, or just one value for each channel"
        )
    if is_held:
        log.info("%s: each value is held on one channel", signal.path)
    low, high = core.code_range if signal.raw else core.design.tune_range
    start, outside, peak = 0, 0, 0.0
    for block in signal.blocks(channels if is_held else size):
        values = signal.numbers(block)
        outside += int(np.count_nonzero((values < low) | (values > high)))
        peak, start = max(peak, np.abs(values).max()), start + len(block)
        if start == signal.length and outside:
            log.warning("%s: %d value(s) beyond %g to %g are clamped", signal.path, outside, low, high)
        if start == signal.length and signal.raw and 0 < peak <= max(map(abs, core.design.tune_range)):
            log.warning(
                "%s has only integers, so they are raw codes of 2^-%d each; write 1.0 for a tuning of 1",
                signal.path,
                core.tune_fraction_bits,
            )
        codes = _codes(core, values, raw=signal.raw)
        yield from _held(codes.reshape(1, -1), length, size) if is_held else [codes]


def _held(row: Codes, length: int, size: int) -> Iterator[Codes]:
    return (np.broadcast_to(row, (min(size, length - start), row.size)) for start in range(0, length, size))
