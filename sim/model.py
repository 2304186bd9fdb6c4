"""The golden model: every output bit of a core, from the equations in `docs/fixed-point.md`."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..design.core import Core
from ..design.errors import InputError
from ..design.filter import AllPass
from ..design.words.weights import integer_rows
from .headroom import widths
from .lanes import Array, Channel, DelayLine, integers, running_allpasses
from .loops import Loop, Mix, compiled, complex_loop, lane_loop, real_loop
from .vector_loop import MOST_SUM_BITS, power_table, vector_loop, vector_taps

LONG_RUN = 2**15
"""Samples from which a loop compiled for the filter's own size pays. Shorter runs share one general loop."""
MOST_UNROLLED = 256
"""Coefficients."""
MOST_TABLED_TUNE_BITS = 16


def _loop(dtype: Any, maker: Callable[..., Loop], **options: Any) -> Loop:
    """Machine code for 64-bit words, and the plain Python function for wider ones."""
    if dtype is object:
        return maker(**{key: value for key, value in options.items() if key != "wide"})
    return compiled(maker, **options)


class _Recursion:
    """One all-pass: its coefficients, its state, and the choice of a loop for it."""

    def __init__(self, core: Core, allpass: AllPass, dtype: Any) -> None:
        self.core, self.dtype = core, dtype
        self.c = np.array(integer_rows(allpass.c + (allpass.c_imag or ()), core.weight_bits), dtype=dtype)
        self.sum_bits = widths(core, allpass)[1]
        self.direct = core.tunable and core.structure == "direct"
        self.state = DelayLine((2, allpass.order) if core.design.is_complex else allpass.order, dtype)
        self.hold = 0

    @cached_property
    def _vector_arguments(self) -> tuple[Any, ...] | None:
        core, (rows, order) = self.core, self.c.shape
        fits = self.sum_bits <= MOST_SUM_BITS and core.tune_bits <= MOST_TABLED_TUNE_BITS
        if self.direct or rows < 2 or order < 2 or not fits:
            return None
        taps = vector_taps(self.c, core.weight_bits)
        return taps, tuple(self.c[:, 0].tolist()), power_table(core, rows - 1), *core.code_range

    def run_real(self, x: Array, codes: Array, flags: Array, long_run: bool) -> Array:
        core, done = self.core, 0
        y = self.state.extended(len(codes))
        x = x[-len(y) :]
        options = {"direct": self.direct, "wide": True}
        if long_run and self.dtype is not object and self.c.size <= MOST_UNROLLED:
            if self._vector_arguments is None:
                options |= {"wide": self.sum_bits > 64, "shape": self.c.shape}
            elif self.hold == 0:
                loop = compiled(vector_loop, shape=self.c.shape, words=(core.weight_bits, core.state_bits))
                done = loop(x, y, codes, *self._vector_arguments)
        if done < len(codes):
            words = (core.weight_bits, core.tune_fraction_bits, core.state_bits, *core.code_range)
            rest = x[done:], y[done:], codes[done:].astype(self.dtype, copy=False), flags[done:]
            powers = np.empty(len(self.c), dtype=self.dtype)
            self.hold = _loop(self.dtype, real_loop, **options)(*rest, self.c, powers, words, self.hold)
        if not core.tunable and flags.any():
            raise self._too_narrow()
        self.state.keep(y)
        return y[-len(codes) :]

    def run_complex(self, x: Array, count: int) -> Array:
        core = self.core
        words = (core.weight_bits, core.state_bits, *(core.rotation_words or (1 << core.weight_bits, 0)))
        y, turned = self.state.extended(count), np.empty((2, count), dtype=self.dtype)
        x = np.ascontiguousarray(x[:, -y.shape[1] :])
        if not _loop(self.dtype, complex_loop, wide=True)(x, y, turned, self.c, words):
            raise self._too_narrow()
        self.state.keep(y)
        return turned

    def _too_narrow(self) -> InputError:
        return InputError(
            f"state_bits = {self.core.state_bits} cannot hold this fixed filter's state, so its words were "
            "not sized for these coefficients; build the core again"
        )


class Model(Channel):
    """One channel of a core, bit for bit. Samples are raw integers of `core.data_bits` bits.

    It shares nothing with the hardware but `core`, and is exact at any word length.
    """

    _output_type = np.int64

    def __init__(self, core: Core) -> None:
        value_bits, sum_bits = np.max([widths(core, allpass) for allpass in running_allpasses(core)], axis=0)
        self._state_type = (
            np.int64 if max(value_bits, core.output_bits + 1) <= 64 and sum_bits <= 128 else object
        )
        super().__init__(core)

    def reset(self) -> None:
        super().reset()
        core = self.core
        self._recursions = [_Recursion(core, each, self._state_type) for each in running_allpasses(core)]

    def _checked_samples(self, x: ArrayLike) -> Array:
        samples = super()._checked_samples(integers(x, "samples"))
        limit = 1 << (self.core.data_bits - 1)
        for end in (samples.min(), samples.max()) if samples.size else ():
            if not -limit <= int(end) < limit:
                raise InputError(
                    f"the sample {end} does not fit data_bits = {self.core.data_bits}, "
                    f"which allows {-limit} to {limit - 1}"
                )
        return samples

    def _scale(self, x: Array, scaled: Array) -> None:
        whole = x.astype(np.int64, copy=False).astype(self._state_type, copy=False)
        np.left_shift(whole, self.core.guard_bits, out=scaled)

    def _allpasses(self, x: Array, codes: Array, flags: Array) -> Sequence[Array]:
        return [each.run_real(x, codes, flags, self._count >= LONG_RUN) for each in self._recursions]

    def _complex_allpass(self, x: Array, count: int) -> Array:
        return self._recursions[0].run_complex(x, count)

    def _lanes(self, r: Array, y: Array, mix: Mix, halvings: int, data: Array, flags: Array) -> None:
        loop = _loop(self._state_type, lane_loop, mix=mix)
        loop(r, y, self.core.guard_bits + halvings, self.core.output_bits, data.reshape(-1), flags)
