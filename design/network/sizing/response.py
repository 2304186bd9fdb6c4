"""Impulse responses with a proven bound on everything that they leave out.

Let h be the first samples of 1/C. Then C h = 1 + r for a small residue r, and for any C' with
|C' - C| <= distance, C' h = 1 + r' with |r'| <= |r| + distance |h|. Here |.| is the L1 norm. If |r'| < 1
then C' is stable and 1/C' = h / (1 + r'). One response so bounds the infinite tail, the floating-point
error, and every tuning near its own.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import convolve, lfilter

from ...errors import RequirementError

Signal = NDArray[Any]

LONGEST = 2**22
RESIDUE = 1e-9


def norm(signal: Signal) -> float:
    """The L1 norm. Real and imaginary parts count apart, since each has its own word."""
    return float(
        np.abs(np.real(signal)).sum() + (np.abs(np.imag(signal)).sum() if np.iscomplexobj(signal) else 0)
    )


def add(*signals: Signal) -> Signal:
    """The sum of signals of different lengths."""
    total = np.zeros(max(map(len, signals)), dtype=np.result_type(*signals))
    for signal in signals:
        total[: len(signal)] += signal
    return total


@dataclass(frozen=True, eq=False)
class Response:
    """Stands for every all-pass whose denominator is within `distance` of `a` in the L1 norm."""

    a: Signal
    distance: float = 0.0

    @cached_property
    def h(self) -> Signal:
        """The start of the impulse response of 1/C."""
        length = 8 * len(self.a) + 64
        while length <= LONGEST:
            h = np.asarray(lfilter([1.0], self.a, np.eye(1, length)[0]))
            rest = norm(h[-len(self.a) :]) * norm(self.a)
            if rest < RESIDUE:
                return h
            if not rest < 1e30:
                break
            length *= 2
        raise RequirementError(
            "the filter is unstable, or so close to it that its gain has no useful bound; "
            "set max_pole_radius further below 1"
        )

    @cached_property
    def residue(self) -> Signal:
        return add(np.convolve(self.a, self.h), -np.ones(1))

    @cached_property
    def leak(self) -> float:
        """The bound on |r'|."""
        rounding = 4 * np.finfo(float).eps * len(self.a) * norm(self.a)
        return norm(self.residue) + (self.distance + float(rounding)) * norm(self.h)

    @property
    def error_gain(self) -> float:
        """Bound on the L1 norm of 1/C."""
        return norm(self.h) / (1 - self.leak)

    @cached_property
    def allpass(self) -> Signal:
        """The start of the impulse response of A."""
        return np.convolve(self.a[::-1].conj(), self.h)

    @property
    def doubt(self) -> float:
        """Bound on the L1 distance of the true A from `allpass`."""
        return (self.leak * norm(self.allpass) + self.distance * norm(self.h)) / (1 - self.leak)

    def row_gain(self, row: Signal) -> float:
        """Bound on the L1 norm of V_p / C, where V_p = sum_n c_pn d_n."""
        taps = np.concatenate([[0.0], row])
        v = add(taps[::-1], -np.convolve(taps, self.allpass))
        return norm(convolve(v, self.h)) / (1 - self.leak) + norm(row) * self.doubt * self.error_gain
