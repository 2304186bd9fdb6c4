"""The golden model: every output bit of a core."""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ...design.errors import InputError
from ...design.network.words import signed_range
from .kernel import Array
from .lanes import Channel, Output, integers
from .runner import Runner


class Model(Channel):
    """One channel of a core, bit for bit. Samples are raw integers of `core.data_bits` bits.

    It runs the core's network in integer arithmetic, and is exact at any word length and on any run.
    """

    def _runners(self) -> list[Runner]:
        return [Runner(network, exact=True) for network in self.core.networks]

    def _checked_samples(self, x: ArrayLike) -> Array:
        samples, (low, high) = (
            super()._checked_samples(integers(x, "samples")),
            signed_range(self.core.data_bits),
        )
        for end in (samples.min(), samples.max()) if samples.size else ():
            if not low <= int(end) <= high:
                raise InputError(
                    f"the sample {end} does not fit data_bits = {self.core.data_bits}, "
                    f"which allows {low} to {high}"
                )
        return samples.astype(np.int64, copy=False)

    def _output(self, data: Array, overflowed: Array) -> Output:
        low, high = signed_range(self.core.output_bits)
        if low <= data.min(initial=0) and data.max(initial=0) <= high:
            return Output(data.astype(np.int64, copy=False), overflowed)
        saturated = np.clip(data, low, high)
        flags = reduce(np.logical_or, (saturated != data).T, overflowed)
        return Output(saturated.astype(np.int64, copy=False), flags)
