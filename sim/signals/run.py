"""Filter a signal file with the golden model."""

import logging
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.errors import InputError
from ...design.files.text import FilePath
from ...design.files.writing import refuse_overwrite
from ...design.progress import Progress, silent
from ..model.golden import Model
from ..model.lanes import BLOCK, Output
from ..model.reference import Reference
from .raw import rescale
from .reading import open_signal
from .recordings import files_of, moved
from .source import VALUES_A_BLOCK, Array, Signal
from .tuning import Tune, open_tuning, parse_tune
from .writing import Contents, check_output_name, open_output, written_columns

__all__ = ["Run", "run_file"]

log = logging.getLogger(__name__)

COMPARED_VALUES = 1 << 18
"""The floating-point reference costs more than the model, so it stops after this many input values."""
COMPLEX_LANES = (("real", "imaginary"), ("in-phase", "quadrature"))
"""Lanes of these names are the parts of one complex signal, in a file that can hold such."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """What `run_file` did. Counts are over all channels."""

    samples: int
    """Input samples in each channel."""
    channels: int
    columns: tuple[str, ...]
    """What the output's columns hold."""
    clipped_inputs: int
    """Input values beyond full scale."""
    clipped: int
    """Outputs with the flag set and a lane at the limit of `output_bits`."""
    overflowed: int
    """Other outputs with the flag set: the tuning moved so fast that the state overflowed."""
    max_error_lsb: float | None
    """The largest distance of an unflagged output from the same filter in floating point. None if none."""
    rms_error_lsb: float | None
    compared_samples: int = 0
    """How many input samples of each channel, from the first, those two errors were measured on."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> str:
        lines = [
            f"{self.samples:,} samples in {self.channels} channel(s); columns: {', '.join(self.columns[:8])}"
            + (", ..." if len(self.columns) > 8 else ""),
            f"clipped: {self.clipped:,} outputs, {self.clipped_inputs:,} inputs; overflowed: "
            f"{self.overflowed:,}",
        ]
        if self.max_error_lsb is not None:
            part = f" over the first {self.compared_samples:,} samples"
            lines.append(
                f"error against floating point{part if 0 < self.compared_samples < self.samples else ''}: "
                f"peak {self.max_error_lsb:.3f} LSB, "
                f"RMS {self.rms_error_lsb:.3f} LSB"
            )
        return "\n".join(lines)


class _Tally:
    def __init__(self, core: Core) -> None:
        self.limit = 1 << (core.output_bits - 1)
        self.clipped = self.overflowed = self.compared = 0
        self.peak = self.squares = 0.0

    def count_flags(self, output: Output) -> None:
        if output.flags.any():
            flagged = output.data[output.flags]
            clipped = int(((flagged == -self.limit) | (flagged == self.limit - 1)).any(axis=1).sum())
            self.clipped += clipped
            self.overflowed += len(flagged) - clipped

    def compare(self, output: Output, exact: Array) -> None:
        error = output.data - exact
        if output.flags.any():
            error = error[~output.flags]
        if error.size:
            # Fast tuning can make the unbounded reference grow without end, and then there is no figure.
            error = np.nan_to_num(np.abs(error), nan=np.inf, posinf=np.inf)
            self.peak = max(self.peak, float(error.max()))
            self.squares += float(np.square(error).sum())
            self.compared += error.size


def run_file(
    core: Core,
    source: FilePath,
    output: FilePath,
    *,
    tune: Tune = None,
    full_scale: float | None = None,
    progress: Progress = silent,
) -> Run:
    """Filter each channel of `source` on its own, bit for bit as the hardware does, and write `output`.

    `tune` is mu, p or a total delay: a number, `(first, last)` or "FROM:TO" for a ramp over the whole file,
    or a file with a value a sample. By default it is 0, or the nearest end of the range. `full_scale` is the
    value in the file, such as 5 for 5 V, that becomes the core's full scale. Without it that is 1, and
    integers are raw codes. Memory does not grow with the file. `docs/signals.md` has the formats.
    """
    source, output, tuning = Path(source), Path(output), parse_tune(tune)
    inputs = [source, *([tuning] if isinstance(tuning, Path) else [])]
    refuse_overwrite(files_of(output), [each for path in inputs for each in files_of(path)])
    check_output_name(output)
    if full_scale is not None and not 0 < full_scale < math.inf:
        raise InputError(f"--full-scale {full_scale:g}: give a number above 0, such as 5 for 5 V")
    with open_signal(source, core.data_bits) as read:
        signal = read if full_scale is None else _scaled(read, full_scale)
        refuse_overwrite(files_of(output), signal.files)
        if signal.units - {"v"}:
            log.warning("%s: a column in dB, hertz or seconds is taken as a channel of samples", source)
        channels = _channel_names(core, signal)
        contents = _contents(core, signal, channels)
        columns = written_columns(output, core, contents)
        models = [(Model(core), Reference(core)) for _ in channels]
        size = max(BLOCK // 2, VALUES_A_BLOCK // signal.columns)
        parts = 2 if signal.is_complex and not core.design.is_complex else 1
        tally, clipped_inputs, done, compared, to_compare = _Tally(core), 0, 0, 0, COMPARED_VALUES
        with (
            open_tuning(core, tuning, signal.length, len(channels) // parts, size) as tunings,
            open_output(output, core, contents, columns) as write,
            np.errstate(over="ignore", invalid="ignore"),
        ):
            for block, codes in zip(signal.blocks(size), tunings, strict=True):
                progress(f"filtering {source.name}: {100 * done // signal.length}%")
                samples, beyond = _raw_codes(core, signal, _by_channel(core, block, len(channels)), done)
                lanes = []
                for index, (model, reference) in enumerate(models):
                    arguments = samples[:, index], codes[:, index // parts % codes.shape[1]]
                    result = model.process(*arguments)
                    tally.count_flags(result)
                    if to_compare > 0:
                        tally.compare(result, reference.process(*arguments).data)
                    lanes.append(result.data)
                write(np.hstack(lanes) if len(lanes) > 1 else lanes[0])
                clipped_inputs, done = clipped_inputs + beyond, done + len(block)
                if to_compare > 0:
                    # Silence has no error, so it does not count.
                    compared, to_compare = done, to_compare - (samples.size if samples.any() else 0)
    if clipped_inputs:
        unit = " V" if "v" in signal.units else ""
        log.warning(
            "%s: %d value(s) beyond full scale, -%s to %s, are clipped; --full-scale sets another%s",
            source,
            clipped_inputs,
            f"{full_scale or 1.0}{unit}",
            f"{full_scale or 1.0}{unit}",
            "" if unit or full_scale else ", and only integers are raw codes",
        )
    measured = tally.compared and math.isfinite(tally.squares)
    return Run(
        samples=signal.length,
        channels=len(channels),
        columns=tuple(contents.names[column] for column in columns),
        clipped_inputs=clipped_inputs,
        clipped=tally.clipped,
        overflowed=tally.overflowed,
        max_error_lsb=tally.peak if measured else None,
        rms_error_lsb=math.sqrt(tally.squares / tally.compared) if measured else None,
        compared_samples=compared,
    )


def _scaled(signal: Signal, full_scale: float) -> Signal:
    """The signal's numbers as fractions of `full_scale`."""
    return replace(
        signal,
        raw=False,
        bits=None,
        blocks=lambda size: (signal.numbers(block) / full_scale for block in signal.blocks(size)),
    )


def _contents(core: Core, signal: Signal, channels: list[str]) -> Contents:
    names = tuple(f"{channel} {lane}".strip() for channel in channels for lane in core.output_lanes)
    lanes, pairs = len(core.output_lanes), []
    if signal.is_complex and not core.design.is_complex:
        pairs = [(column, column + lanes) for column in range(len(names)) if column // lanes % 2 == 0]
    elif core.design.lanes in COMPLEX_LANES:
        pairs = [(column, column + 1) for column in range(0, len(names), 2)]
    growth = float(core.growth)
    return Contents(
        names=names,
        pairs=tuple(pairs),
        length=math.ceil(signal.length * growth),
        sample_rate=_output_rate(core, signal, growth),
        metadata=moved(signal.metadata, core.growth),
    )


def _channel_names(core: Core, signal: Signal) -> list[str]:
    count, lanes = signal.columns, core.input_lanes
    if core.design.is_complex and (signal.is_complex or count % 2):
        pass  # Each column is one complex signal, or the real part of one.
    elif count % len(lanes):
        raise InputError(
            f"{signal.path} has {count} column(s), but {core.name} takes two for each channel: "
            f"{', '.join(lanes)}"
        )
    elif len(lanes) == 2:
        log.info("%s: each two columns are taken as one channel's %s", signal.path, " and ".join(lanes))
        count //= 2
    names = [f"ch{index}" if count > 1 else "" for index in range(count)]
    if signal.is_complex and not core.design.is_complex:
        return [f"{name} {part}" for name in names for part in ("real", "imaginary")]
    return names


def _by_channel(core: Core, block: Array, channels: int) -> Array:
    """A block as [sample, channel, input lane]."""
    lanes, has_parts = len(core.input_lanes), block.ndim == 3
    if core.design.is_complex and block.shape[1] == channels:
        return block if has_parts else np.stack([block, np.zeros_like(block)], axis=2)
    if has_parts:
        block = block.reshape(len(block), -1, lanes, 2).swapaxes(2, 3)
    return block.reshape(len(block), channels, lanes)


def _raw_codes(core: Core, signal: Signal, values: Array, start: int) -> tuple[Array, int]:
    """The samples as the core takes them, and how many were beyond full scale."""
    limit = 1 << (core.data_bits - 1)
    if signal.bits:
        return rescale(values, signal.bits, core.data_bits), 0
    if not signal.raw:
        scaled = np.multiply(values, limit, dtype=np.float64)
        beyond = np.count_nonzero(scaled > limit) + np.count_nonzero(scaled < -limit)
        scaled += 0.5
        return np.clip(np.floor(scaled, out=scaled), -limit, limit - 1, out=scaled).astype(np.int64), int(
            beyond
        )
    if values.min().item() < -limit or values.max().item() >= limit:
        outside = np.argwhere((values < -limit) | (values >= limit))
        raise InputError(
            f"{signal.path}, sample {start + outside[0, 0] + 1}: integers are raw codes, and "
            f"{values[tuple(outside[0])]:.15g} does not fit data_bits = {core.data_bits} ({-limit} to "
            f"{limit - 1}); "
            "give --full-scale the value that is to be full scale, or give floats from -1.0 to 1.0"
        )
    return values if values.dtype.kind in "iu" else values.astype(np.int64), 0


def _output_rate(core: Core, signal: Signal, growth: float) -> float | None:
    # A spec's sample rate is the full rate, which is an interpolator's output.
    designed = core.design.filter.get("sample_rate")
    expected = designed and designed / max(1, growth)
    if expected and signal.sample_rate and abs(signal.sample_rate - expected) <= signal.rate_error:
        return expected * growth
    if expected and signal.sample_rate and abs(signal.sample_rate - expected) >= 1:
        log.warning(
            "%s has a sample rate of %.10g Hz, but the spec's sample_rate asks for %.10g Hz; "
            "every frequency of the filter moves by a factor of %.4g",
            signal.path,
            signal.sample_rate,
            expected,
            signal.sample_rate / expected,
        )
    rate = signal.sample_rate or expected
    return rate * growth if rate else None
