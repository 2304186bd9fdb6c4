"""Worst-case (L1) gains of a design over its whole tuning range, with the tuning held."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from ...errors import RequirementError
from ...filter.design import AllPass, Design
from .motion import Motion, motion_bounds
from .response import Response, add, norm

LEAK = 0.004
"""How much of a gain is given away to cover the tunings between two responses."""
MOST_RESPONSES = 1025


@dataclass(frozen=True, eq=False)
class AllPassGains:
    """Bounds for one all-pass, in units of the input's full scale."""

    state: float
    error: float
    """From a rounding error in the loop to the state."""
    rows: NDArray[np.float64]
    """From an error in mu^p to the state."""
    slope: float
    """Bound on sum_n |d a_n / d mu|."""
    motion: Motion | None


@dataclass(frozen=True, eq=False)
class Gains:
    allpasses: tuple[AllPassGains, ...]
    output: float
    slack: float
    """The bounds also hold if rounded weights move the denominator by this much, in the L1 norm."""


def slope_bound(allpass: AllPass, tune_range: tuple[float, float]) -> float:
    mu, step = np.linspace(*tune_range, 2049, retstep=True)
    first = polynomial.polyval(mu, polynomial.polyder(allpass.matrix))
    second = polynomial.polyval(np.abs(mu).max(), polynomial.polyder(np.abs(allpass.matrix), 2))
    return float(np.abs(first).sum(axis=0).max() + second.sum() * step / 2)


def responses(
    design: Design, slopes: list[float], slack: float, low: float, high: float, depth: int = 0
) -> Iterator[list[Response]]:
    """Responses that cover the tunings from low to high, closer together where a pole needs it."""
    found = [
        Response(allpass.denominator((low + high) / 2), slope * (high - low) / 2 + slack)
        for allpass, slope in zip(design.allpasses, slopes, strict=True)
    ]
    if max(response.leak for response in found) < 0.1:
        yield found
    elif depth < 6 and low < high:
        yield from responses(design, slopes, slack, low, (low + high) / 2, depth + 1)
        yield from responses(design, slopes, slack, (low + high) / 2, high, depth + 1)
    else:
        raise RequirementError(
            f"near tuning {low:.4g} the filter's inner gain is too large to bound, since poles crowd "
            "together or near the unit circle; use a lower order, or set max_pole_radius further below 1"
        )


def output_gain(design: Design, found: list[Response]) -> float:
    first = found[0]
    if design.layout in ("allpass", "quadrature"):
        turned = first.allpass * np.exp(1j * design.allpasses[0].rotation)
        return max(1.0, norm(turned) + 2 * first.doubt)
    delay = round(design.delay)
    reference = found[1].allpass if len(found) > 1 else np.eye(1, delay + 1, delay)[0]
    widest = max(norm(add(reference, sign * first.allpass)) for sign in (1, -1))
    return (widest + sum(response.doubt for response in found)) / 2


def worst_case_gains(design: Design) -> Gains:
    """Bounds that hold at every tuning in the range, and that prove the filter stable there."""
    low, high = design.tune_range
    slopes = [slope_bound(allpass, design.tune_range) for allpass in design.allpasses]
    slack, count = 0.0, 1
    if design.tunable:
        rough = max(
            Response(a).error_gain
            for allpass in design.allpasses
            for a in allpass.denominator(np.linspace(low, high, 9))
        )
        slack = LEAK / 2 / rough
        wanted = math.ceil(max(slopes) * (high - low) / 2 * rough / LEAK)
        count = max(1, min(wanted, MOST_RESPONSES, 16 * MOST_RESPONSES // design.order))

    output = 0.0
    peaks = [np.zeros(2 + len(allpass.c)) for allpass in design.allpasses]
    motions: list[Motion | None] = [None] * len(peaks)
    edges = np.linspace(low, high, count + 1)
    for k in range(count):
        for found in responses(design, slopes, slack, edges[k], edges[k + 1]):
            output = max(output, output_gain(design, found))
            for i, (allpass, response) in enumerate(zip(design.allpasses, found, strict=True)):
                rows = [response.row_gain(row) if p > 1 else 0.0 for p, row in enumerate(allpass.matrix)]
                state = norm(response.allpass) + response.doubt
                peaks[i] = np.maximum(peaks[i], [state, response.error_gain, *rows])
                if design.tunable:
                    motions[i] = motion_bounds(response).worst(motions[i])
    return Gains(
        tuple(
            AllPassGains(float(peak[0]), float(peak[1]), peak[2:], slope, motion)
            for peak, slope, motion in zip(peaks, slopes, motions, strict=True)
        ),
        output,
        slack,
    )
