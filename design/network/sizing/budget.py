"""How far rounding can take the datapath from the exact filter, for given word lengths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...filter.design import AllPass, Design
from ...filter.hardware import Hardware
from .gains import AllPassGains, Gains
from .weights import power_errors


@dataclass(frozen=True, eq=False)
class Budget:
    """Error bounds in LSBs of the input, as functions of the guard bits G and the weight bits F."""

    design: Design
    hardware: Hardware
    gains: Gains
    tune_fraction: int
    direct: bool

    @property
    def full_scale(self) -> float:
        """The largest input of the all-pass; an interpolator adds its two bands first."""
        return 2.0 ** (self.hardware.data_bits - 1) * self.hardware.input_bands

    @property
    def lane_share(self) -> float:
        """How much of an all-pass reaches an output lane."""
        halved = "difference" in self.design.layout and self.hardware.rate != "interpolate"
        return 0.5 if halved else 1.0

    def _row_sums(self, allpass: AllPass) -> NDArray[np.float64]:
        return np.abs(allpass.matrix).sum(axis=1)

    def weight_error(self, weight_bits: int) -> float:
        """Bound on the L1 distance between the denominator in use and the polynomial's."""
        errors = power_errors(self.design, self.tune_fraction, weight_bits)
        rounding = self.design.order * 2.0 ** -(weight_bits + 1) if self.direct else 0.0
        return max(float(errors @ self._row_sums(allpass)) for allpass in self.design.allpasses) + rounding

    def rounding_noise(
        self, allpass: AllPass, gains: AllPassGains, guard_bits: int, weight_bits: int
    ) -> float:
        """In the state, from the roundings of U and of each V_p."""
        roundings = 1.0
        if not self.direct:
            reach = max(map(abs, self.design.tune_range)) ** np.arange(allpass.degree + 1)
            reach += power_errors(self.design, self.tune_fraction, weight_bits)
            roundings += float(reach[1:] @ (self._row_sums(allpass)[1:] > 0))
        return gains.error * roundings * 2.0 ** -(guard_bits + 1)

    def state_error(self, allpass: AllPass, gains: AllPassGains, guard_bits: int, weight_bits: int) -> float:
        noise = self.rounding_noise(allpass, gains, guard_bits, weight_bits)
        if self.direct:
            return noise
        errors = power_errors(self.design, self.tune_fraction, weight_bits)
        # A rounded power scales the state's own error too, which feeds back.
        feedback = gains.error * float(errors @ self._row_sums(allpass))
        return (noise + float(errors @ gains.rows) * self.full_scale) / (1 - feedback)

    def lane_error(self, guard_bits: int, weight_bits: int) -> float:
        """In an output lane, before its own rounding."""
        pairs = zip(self.design.allpasses, self.gains.allpasses, strict=True)
        error = sum(self.state_error(allpass, gains, guard_bits, weight_bits) for allpass, gains in pairs)
        if not self.design.is_complex:
            return error * self.lane_share
        state = self.gains.allpasses[0].state * self.full_scale + error
        return error * np.sqrt(2) + 2.0 ** -(guard_bits + 1) + state * 2.0**-weight_bits
