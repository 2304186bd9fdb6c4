"""Whether one numerator and one denominator can hold a filter's response in double precision."""

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from .transfer import Transfer

__all__ = ["NOTICEABLE_ERROR", "polynomial_error"]

NOTICEABLE_ERROR = 2.0**-15
"""A response that is off by this much moves a full-scale signal of 16 bits by one LSB."""
EVEN_POINTS = 129
AROUND_A_POLE = np.linspace(-2, 2, 9)
"""Frequencies, in units of a pole's distance from the circle. The digits are lost where poles crowd."""


def polynomial_error(transfer: Transfer, b: NDArray[Any], a: NDArray[Any]) -> float:
    """The largest |b / a - H| on the unit circle, where H is worked out section by section."""
    poles = transfer.poles()
    poles = poles[poles != 0]
    near_poles = np.angle(poles) + np.outer(AROUND_A_POLE, 1 - np.abs(poles))
    w = np.append(np.linspace(-np.pi, np.pi, EVEN_POINTS), near_poles)
    z = np.exp(-1j * w)
    with np.errstate(all="ignore"):
        exact = transfer.value_and_slope(w)[0]
        errors = np.abs(polyval(z, b) / polyval(z, a) - exact)
    # Plain rounding can put a pole on the circle, where no form of the filter has a response.
    return float(np.nan_to_num(errors[np.isfinite(exact)], nan=np.inf, posinf=np.inf).max(initial=0.0))
