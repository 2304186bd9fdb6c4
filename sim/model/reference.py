"""The quantised filter in floating point: what the model's error is measured against."""

from collections.abc import Sequence

import numpy as np

from ...design.network.sizing.weights import denominators
from .lanes import Array, Channel, DelayLine, running_allpasses
from .loops import Mix, compiled, float_loop


class Reference(Channel):
    """One channel of a core with no rounding, wrapping or saturation of any signal. Values are in LSBs.

    It has the core's coefficients, and in a direct core its rounded a_n(mu). A flag marks an output that
    is beyond `core.output_bits`.
    """

    _state_type = _output_type = np.float64

    def reset(self) -> None:
        super().reset()
        dtype = np.complex128 if self.core.design.is_complex else np.float64
        self._states = [DelayLine(allpass.order, dtype) for allpass in running_allpasses(self.core)]
        self._every_code: list[Array] | None = None

    def _scale(self, x: Array, scaled: Array) -> None:
        scaled[:] = x

    def _denominators(self, codes: Array) -> tuple[Array, list[Array]]:
        """A table of denominators for each all-pass, and each sample's row in it."""
        core = self.core
        if not core.tunable:
            return np.zeros_like(codes), [each.denominator([0.0]) for each in running_allpasses(core)]
        lowest, highest = core.code_range
        codes = np.clip(codes, lowest, highest)
        if self._every_code is None and highest - lowest < min(self._count, 2**16):
            self._every_code = denominators(core, np.arange(lowest, highest + 1))
        if self._every_code is not None:
            return codes - lowest, self._every_code
        used, rows = np.unique(codes, return_inverse=True)
        return rows, denominators(core, used)

    def _allpasses(self, x: Array, codes: Array, flags: Array) -> Sequence[Array]:
        rows, tables = self._denominators(codes)
        outputs = []
        for state, a in zip(self._states, tables, strict=True):
            y = state.extended(len(codes))
            compiled(float_loop, dtype=y.dtype.name)(x[-len(y) :], y, rows, np.ascontiguousarray(a))
            state.keep(y)
            outputs.append(y[-len(codes) :])
        return outputs

    def _complex_allpass(self, x: Array, count: int) -> Array:
        codes = np.zeros(count, dtype=np.int64)
        y = self._allpasses(x[0] + 1j * x[1], codes, codes)[0]
        turned = y * np.exp(1j * self.core.design.allpasses[0].rotation)
        return np.array([turned.real, turned.imag])

    def _lanes(self, r: Array, y: Array, mix: Mix, halvings: int, data: Array, flags: Array) -> None:
        limit = 2.0 ** (self.core.output_bits - 1)
        for lane, (r_sign, y_sign) in enumerate(mix):
            data[:, lane] = values = (r_sign * r + y_sign * y) / 2**halvings
            flags |= (values < -limit - 0.5) | (values >= limit - 0.5)
