"""The golden model: every output bit of a core, from the equations in `docs/fixed-point.md`."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...design.errors import InputError
from ...design.filter.design import AllPass
from ...design.network.core import Core
from ...design.network.sizing.weights import integer_rows
from .headroom import widths
from .lanes import Array, Channel, DelayLine, Output, integers, running_allpasses
from .loops import Loop, Mix, compiled, complex_loop, lane_loop, real_loop
from .vector_loop import GROUP, vector_loop

LONG_RUN = 2**15
"""Samples from which a loop compiled for the filter's own size pays. Shorter runs share one general loop."""
MOST_UNROLLED = 256
"""Coefficients."""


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
        self.widths = widths(core, allpass)
        self.direct = core.tunable and core.structure == "direct"
        self.state = DelayLine((2, allpass.order) if core.design.is_complex else allpass.order, dtype)
        self.hold = 0

    def run_real(self, x: Array, codes: Array, flags: Array, long_run: bool) -> Array:
        core, y = self.core, self.state.extended(len(codes))
        if long_run and self.c.size <= MOST_UNROLLED:
            loop = _loop(
                self.dtype, real_loop, direct=self.direct, wide=self.widths.total > 64, shape=self.c.shape
            )
        else:
            loop = _loop(self.dtype, real_loop, direct=self.direct, wide=True)
        words = (core.weight_bits, core.tune_fraction_bits, core.state_bits, *core.code_range)
        codes, powers = codes.astype(self.dtype, copy=False), np.empty(len(self.c), dtype=self.dtype)
        self.hold = loop(x[-len(y) :], y, codes, flags, self.c, powers, words, self.hold)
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

    def process(self, x: ArrayLike, codes: ArrayLike | None = None) -> Output:
        # A sample out of range is found only when its block's turn comes, and must not leave a trace.
        before = self._count, self._inputs.past, [(each.state.past, each.hold) for each in self._recursions]
        try:
            return super().process(integers(x, "samples"), codes)
        except InputError:
            self._count, self._inputs.past, states = before
            for each, state in zip(self._recursions, states, strict=True):
                each.state.past, each.hold = state
            raise

    def _block(self, samples: Array, codes: Array, data: Array, flags: Array) -> None:
        if self._count >= LONG_RUN and self._vector_block(samples, codes, data, flags):
            return
        limit = 1 << (self.core.data_bits - 1)
        for end in samples.min(), samples.max():
            if not -limit <= int(end) < limit:
                raise InputError(
                    f"the sample {end} does not fit data_bits = {self.core.data_bits}, "
                    f"which allows {-limit} to {limit - 1}"
                )
        super()._block(samples, codes, data, flags)

    @cached_property
    def _vector_loop(self) -> Callable[..., bool] | None:
        each = self._recursions[0]
        return (
            vector_loop(self.core, each.c, each.widths, self._delay) if each.c.size <= MOST_UNROLLED else None
        )

    def _vector_block(self, samples: Array, codes: Array, data: Array, flags: Array) -> bool:
        """The fastest way, where it applies. False leaves the state as it was."""
        each = self._recursions[0]
        if (
            not self._vector_loop
            or each.hold
            or len(codes) % GROUP
            or not np.can_cast(samples.dtype, np.int64)
        ):
            return False
        x, y = self._inputs.extended(len(codes)), each.state.extended(len(codes))
        if not self._vector_loop(
            np.require(samples[:, 0], np.int64, ["C", "W"]), codes, x[0], y, data.ravel(), flags
        ):
            flags[:] = False
            return False
        self._inputs.keep(x)
        each.state.keep(y)
        return True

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
