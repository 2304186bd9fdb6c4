"""The quantised filter in floating point: what `allpass run` measures the model's error against."""

from functools import reduce

import numpy as np

from ...design.network.lower import lower
from .kernel import Array
from .lanes import Channel, Output
from .runner import Runner


class Reference(Channel):
    """One channel of a core with no rounding, wrapping or saturation of any signal. Values are in LSBs.

    It has the core's coefficients, and in a direct core its rounded a_n(mu). A flag marks an output that
    is beyond `core.output_bits`.
    """

    def _runners(self) -> list[Runner]:
        core = self.core
        # The exact filter has a complex all-pass's rotation as it is before rounding.
        networks = lower(core.design.graph, core.structure) if core.design.is_complex else core.networks
        return [Runner(network, exact=False) for network in networks]

    def _output(self, data: Array, overflowed: Array) -> Output:
        limit = 2.0 ** (self.core.output_bits - 1)
        return Output(data, reduce(np.logical_or, ((data < -limit - 0.5) | (data >= limit - 0.5)).T))
