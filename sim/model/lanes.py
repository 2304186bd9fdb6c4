"""What the model and its floating-point reference share: checks, delay lines, layouts and rates."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.errors import InputError
from ...design.filter.design import AllPass, Layout
from ...design.network.core import Core
from .loops import Mix

Array = NDArray[Any]

BLOCK = 32768
"""Samples at a time, so that every temporary array stays in the processor's cache."""

MIXES: dict[Layout, Mix] = {
    "allpass": ((0, 1),),
    "sum-difference": ((1, 1), (1, -1)),
    "difference-sum": ((1, -1), (1, 1)),
    "quadrature": ((1, 0), (0, 1)),
}


class Output(NamedTuple):
    """The outputs for one block of inputs."""

    data: Array
    """A row for each output, and a column for each of `core.output_lanes`, in LSBs."""
    flags: NDArray[np.bool_]
    """For each output, bit 0 of `m_axis_tuser`: it was clipped, or the state overflowed."""


class DelayLine:
    """The last samples of a signal, whose last axis is time."""

    def __init__(self, shape: int | tuple[int, ...], dtype: Any) -> None:
        self.past = np.zeros(shape, dtype=dtype)

    def extended(self, count: int) -> Array:
        """The past, followed by room for `count` samples."""
        length = self.past.shape[-1]
        signal = np.empty((*self.past.shape[:-1], length + count), dtype=self.past.dtype)
        signal[..., :length] = self.past
        return signal

    def keep(self, signal: Array) -> None:
        self.past = signal[..., signal.shape[-1] - self.past.shape[-1] :]


def running_allpasses(core: Core) -> tuple[AllPass, ...]:
    """The all-passes at the input's rate: an interpolator runs B, where B(z^2) = A(z)."""
    allpasses = core.design.allpasses
    return (AllPass((allpasses[0].c[0][1::2],)),) if core.rate == "interpolate" else allpasses


def integers(values: ArrayLike, what: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iu" and not all(isinstance(value, int | np.integer) for value in array.flat):
        raise InputError(f"{what} must be raw integers, not {array.dtype}; scale and round them first")
    return array


class Channel(ABC):
    """One channel of a core. A subclass gives the arithmetic."""

    _state_type: Any
    _output_type: Any

    def __init__(self, core: Core) -> None:
        self.core = core
        self.reset()

    def reset(self) -> None:
        """Back to the state after `rst`: everything before the next sample is zero."""
        design = self.core.design
        self._delay = 0 if design.layout == "allpass" else round(design.delay)
        if self.core.rate == "interpolate":
            self._delay = design.order // 2 - 1
        memory = max(self._delay, *(allpass.order for allpass in design.allpasses))
        self._inputs = DelayLine((len(self.core.input_lanes), memory), self._state_type)
        self._count = 0

    def process(self, x: ArrayLike, codes: ArrayLike | None = None) -> Output:
        """Filter the next samples. The state is kept, so a signal can come in blocks of any size.

        `x` is in LSBs, shaped `[n]`, or `[n, 2]` for a core with two input lanes. `codes` is one tuning code
        or one for each sample, 0 by default; codes beyond `core.code_range` are clamped. A decimator returns
        the outputs of the even samples since the reset, and an interpolator 2n.
        """
        samples = self._checked_samples(x)
        tuning = self._checked_codes(0 if codes is None else codes, len(samples))
        growth = 2 if self.core.rate == "interpolate" else 1
        data = np.empty((growth * len(samples), len(self.core.output_lanes)), dtype=self._output_type)
        flags = np.zeros(len(data), dtype=bool)
        first = self._count % 2
        self._count += len(samples)
        for start in range(0, len(samples), BLOCK):
            block, out = slice(start, start + BLOCK), slice(growth * start, growth * (start + BLOCK))
            self._block(
                samples[block], np.require(tuning[block], np.int64, ["C", "W"]), data[out], flags[out]
            )
        if self.core.rate == "decimate":
            return Output(data[first::2].copy(), flags[first::2].copy())
        return Output(data, flags)

    def _block(self, samples: Array, codes: Array, data: Array, flags: Array) -> None:
        layout, count = self.core.design.layout, len(codes)
        x = self._inputs.extended(count)
        self._scale(samples.T, x[:, -count:])
        self._inputs.keep(x)
        delayed = slice(x.shape[1] - count - self._delay, x.shape[1] - self._delay)
        if self.core.design.is_complex:
            real, imaginary = self._complex_allpass(x, count)
            self._lanes(real, imaginary, MIXES["quadrature"], 0, data, flags)
        elif self.core.rate == "interpolate":
            low, high = x if len(x) == 2 else (x[0], 0)
            phase_data, phase_flags = np.empty((2, count, 1), data.dtype), np.zeros((2, count), bool)
            phases = self._allpasses(low + high, codes, phase_flags[0])[0], (low - high)[delayed]
            for phase, y in enumerate(phases):
                self._lanes(y, y, MIXES["allpass"], 0, phase_data[phase], phase_flags[phase])
                data[phase::2], flags[phase::2] = phase_data[phase], phase_flags[phase]
        else:
            y, *second = self._allpasses(x[0], codes, flags)
            r = second[0] if second else x[0, delayed]
            self._lanes(r, y, MIXES[layout], int("difference" in layout), data, flags)

    def _checked_samples(self, x: ArrayLike) -> Array:
        samples, lanes = np.asarray(x), self.core.input_lanes
        if samples.ndim == 1 and (len(lanes) == 1 or not samples.size):
            samples = samples.reshape(-1, len(lanes))
        if samples.ndim != 2 or samples.shape[1] != len(lanes):
            raise InputError(
                f"the samples have the shape {samples.shape}; this core takes a row a sample, "
                f"with the columns: {', '.join(lanes)}"
            )
        return samples

    def _checked_codes(self, codes: ArrayLike, count: int) -> Array:
        tuning = integers(codes, "tuning codes")
        if tuning.shape not in ((), (count,)):
            raise InputError(f"the tuning codes have the shape {tuning.shape}; give one code, or {count}")
        if not np.can_cast(tuning.dtype, np.int64):
            tuning = np.asarray(np.clip(tuning.astype(object), *self.core.code_range), dtype=np.int64)
        return tuning if tuning.ndim else np.broadcast_to(tuning, count)

    @abstractmethod
    def _scale(self, x: Array, scaled: Array) -> None:
        """Writes X from x. Both have a row for each input lane."""

    @abstractmethod
    def _allpasses(self, x: Array, codes: Array, flags: Array) -> Sequence[Array]:
        """Y of each all-pass, a sample for each code. `x` starts at least N samples earlier."""

    @abstractmethod
    def _complex_allpass(self, x: Array, count: int) -> Array:
        """The real and the imaginary part of the rotated Y, for the last `count` samples of `x`."""

    @abstractmethod
    def _lanes(self, r: Array, y: Array, mix: Mix, halvings: int, data: Array, flags: Array) -> None:
        """Writes the output lanes, and adds to the flags."""
