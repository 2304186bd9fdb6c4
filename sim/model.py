"""The golden model: every output bit of a core, from the equations in `docs/fixed-point.md`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..design.core import Core
from ..design.errors import InputError
from ..design.filter import AllPass
from ..design.words.weights import integer_rows
from .headroom import widths
from .lanes import BLOCK, Array, Channel, DelayLine, integers, running_allpasses
from .loops import Loop, compiled, complex_loop, lane_loop, real_loop

UNROLL_AFTER = 4 * BLOCK
"""Samples after which a loop is compiled for the filter's own size. Short runs share one general loop."""
MOST_UNROLLED = 256


class _Recursion:
    """The coefficients and the state of one all-pass."""

    def __init__(self, core: Core, allpass: AllPass, dtype: Any) -> None:
        rows = allpass.c + (allpass.c_imag or ())
        self.c = np.array(integer_rows(rows, core.weight_bits), dtype=dtype)
        self.wide = widths(core, allpass)[1] > 64
        shape = (2, allpass.order) if core.design.is_complex else allpass.order
        self.x, self.y = DelayLine(shape, dtype), DelayLine(shape, dtype)
        self.hold = 0


class Model(Channel):
    """One channel of a core, bit for bit. Samples are raw integers of `core.data_bits` bits.

    It shares nothing with the hardware but `core`, and is exact at any word length.
    """

    _output_type = np.int64

    def __init__(self, core: Core) -> None:
        widest = max(widths(core, allpass)[0] for allpass in running_allpasses(core))
        self._state_type = np.int64 if max(widest, core.output_bits + 1) <= 64 else object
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
        self._unroll = self._count + len(samples) >= UNROLL_AFTER
        return samples

    def _loop(self, maker: Callable[..., Loop], **options: Any) -> Loop:
        if self._state_type is object:
            return maker(**{key: value for key, value in options.items() if key != "wide"})
        return compiled(maker, **options)

    def _scaled(self, x: Array) -> Array:
        return np.ascontiguousarray(x, np.int64).astype(self._state_type, copy=False) << self.core.guard_bits

    def _allpasses(self, x: Array, codes: Array, flags: Array) -> Sequence[Array]:
        core, outputs = self.core, []
        words = (core.weight_bits, core.tune_fraction_bits, core.state_bits, *core.code_range)
        direct = core.tunable and core.structure == "direct"
        codes = codes.astype(self._state_type, copy=False)
        for each in self._recursions:
            if self._unroll and each.c.size <= MOST_UNROLLED:
                loop = self._loop(real_loop, direct=direct, wide=each.wide, shape=each.c.shape)
            else:
                loop = self._loop(real_loop, direct=direct, wide=True)
            y, powers = each.y.extended(len(x)), np.empty(len(each.c), dtype=self._state_type)
            each.hold = loop(each.x.push(x), y, codes, flags, each.c, powers, words, each.hold)
            if not core.tunable and flags.any():
                raise self._too_narrow()
            each.y.keep(y)
            outputs.append(y[-len(x) :])
        return outputs

    def _complex_allpass(self, x: Array) -> Array:
        core, each = self.core, self._recursions[0]
        words = (core.weight_bits, core.state_bits, *(core.rotation_words or (1 << core.weight_bits, 0)))
        y, turned = each.y.extended(x.shape[1]), np.empty_like(x)
        if not self._loop(complex_loop, wide=True)(
            np.ascontiguousarray(each.x.push(x)), y, turned, each.c, words
        ):
            raise self._too_narrow()
        each.y.keep(y)
        return turned

    def _lane(self, values: Array, halvings: int, lane: Array, flags: Array) -> None:
        self._loop(lane_loop)(values, self.core.guard_bits + halvings, self.core.output_bits, lane, flags)

    def _too_narrow(self) -> InputError:
        return InputError(
            f"state_bits = {self.core.state_bits} cannot hold this fixed filter's state, so its words were "
            "not sized for these coefficients; build the core again"
        )
