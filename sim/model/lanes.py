"""What the golden model and its floating-point twin share: the checks on their input, and their blocks."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.core.core import Core
from ...design.errors import InputError
from .kernel import Array
from .runner import Runner

BLOCK = 32768
"""Samples that are worth giving to `process` at once."""


class Output(NamedTuple):
    """The outputs for one block of inputs."""

    data: Array
    """A row for each output, and a column for each of `core.output_lanes`, in LSBs."""
    flags: NDArray[np.bool_]
    """For each output, bit 0 of `m_axis_tuser`: it was clipped, or the state overflowed."""


def integers(values: ArrayLike, what: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iu" and not all(isinstance(value, int | np.integer) for value in array.flat):
        raise InputError(f"{what} must be raw integers, not {array.dtype}; scale and round them first")
    return array


class Channel(ABC):
    """One channel of a core."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.reset()

    def reset(self) -> None:
        """Back to the state after `rst`: everything before the next sample is zero."""
        self._stages = self._runners()

    def process(self, x: ArrayLike, codes: ArrayLike | None = None) -> Output:
        """Filter the next samples. The state is kept, so a signal can come in blocks of any size.

        `x` is in LSBs, shaped `[n]`, or `[n, 2]` for a core with two input lanes. `codes` is one tuning code
        or one for each sample, 0 by default; codes beyond `core.code_range` are clamped. A decimator returns
        the outputs of samples 0, M, 2M and so on since the reset, and an interpolator M n; M is the factor.
        """
        samples = self._checked_samples(x)
        tuning = self._checked_codes(0 if codes is None else codes, len(samples))
        overflowed = np.zeros(0, bool)
        for stage in self._stages:
            samples, overflowed = stage.process(samples, tuning)
        return self._output(samples, overflowed)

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
        if tuning.ndim and count and not tuning.strides[0]:
            tuning = tuning[:1]  # One code that was broadcast needs clamping only once.
        tuning = tuning.astype(np.int64 if np.can_cast(tuning.dtype, np.int64) else object, copy=False)
        return np.broadcast_to(np.asarray(np.clip(tuning, *self.core.code_range), dtype=np.int64), count)

    @abstractmethod
    def _runners(self) -> list[Runner]: ...

    @abstractmethod
    def _output(self, data: Array, overflowed: Array) -> Output:
        """The network's outputs as the port has them."""
