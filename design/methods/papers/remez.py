"""The exchange of Zhang and Iwakura, "Design of IIR Digital Allpass Filters Based on Eigenvalue Problem".

An error that alternates, W tan(e / 2) = (-1)^i delta at as many frequencies as there are unknowns, is the
eigenvalue problem P a = delta Q a. The frequencies then move to the error's peaks.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ...errors import RequirementError
from ...graph.allpass import AllPass
from ...measure.poles import poles
from ...progress import Progress, silent
from ...targets import Array, PhaseTarget, Solution
from ..grid import Complex, Points, Scan, phase_error, sample
from ..minimax.correction import FLOOR
from ..unknowns import Unknowns

__all__ = ["applies", "solve"]


def _is_in_z_squared(target: PhaseTarget) -> bool:
    even = np.arange(1, target.order + 1) % 2 == 0
    return not target.is_complex and target.order > 1 and np.array_equal(target.free[0], even)


def applies(target: PhaseTarget) -> bool:
    """To the phase of a fixed filter in z or z^2. With other zeros, the best error need not alternate."""
    return bool(
        target.criterion == "phase" and target.degree == 0 and (target.free.all() or _is_in_z_squared(target))
    )


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    """The equiripple phase. The level of the last reference is a lower bound."""
    best = equiripple(target, target.order, progress)
    radius = float(np.abs(poles(best.allpass.denominator())).max())
    # An order far above the need leaves some poles to rounding noise; put those at the origin instead.
    taps = target.order
    while radius >= 0.999 and (best.lower_bound or 0) < FLOOR and (taps := int(0.9 * taps)) > 1:
        shorter = equiripple(target, taps, progress)
        if shorter.error > max(best.error, 100 * FLOOR):
            break
        best = Solution(shorter.allpass, shorter.error, 0.0)
        radius = float(np.abs(poles(best.allpass.denominator())).max())
    if np.abs(phase_error(best.allpass, sample(target, 8, 1))).max() >= np.pi and radius < 1:
        raise RequirementError(
            f'method = "remez" finds no equiripple phase at order {target.order}; try method = "minimax"'
        )
    if target.max_pole_radius is not None and radius > target.max_pole_radius:
        raise RequirementError(
            f'method = "remez" cannot move poles, and gives a radius of {radius:.5g}, over max_pole_radius = '
            f"{target.max_pole_radius:g}; these methods can: minimax, two-step, socp, least-squares"
        )
    return best


def equiripple(target: PhaseTarget, taps: int, progress: Progress = silent) -> Solution:
    """The exchange itself, on a_1 to a_taps, wherever it puts the poles."""
    bold = _exchange(target, taps, progress, cautious=False)
    if bold.error <= max(1.001 * (bold.lower_bound or 0), 100 * FLOOR):
        return bold
    # Where the target itself ripples, the highest peaks crowd together and leave the rest of the band bare.
    cautious = _exchange(target, taps, progress, cautious=True)
    return min(bold, cautious, key=lambda solution: solution.error)


def _exchange(target: PhaseTarget, taps: int, progress: Progress, *, cautious: bool) -> Solution:
    """If `cautious`, a frequency moves only within its own ripple, or to the highest peak of all."""
    unknowns = Unknowns(replace(target, free=target.free & (np.arange(target.order) < taps)))
    scan = Scan(target, 16)
    span = np.eye(unknowns.size) if unknowns.span is None else unknowns.span
    count = span.shape[1]
    if count == 0 or (unknowns.span is not None and np.linalg.norm(span[0]) < 1e-12):
        raise RequirementError(f"no all-pass of order {target.order} has the flatness that is asked for")

    def fold(points: Points) -> tuple[Array, Array]:
        """Place and sign. The error of a filter in z^2 is odd about half the Nyquist frequency."""
        mirrored = _is_in_z_squared(target) & (points.w > np.pi / 2)
        return np.where(mirrored, np.pi - points.w, points.w), np.where(mirrored, -1.0, 1.0)

    # Evenly spaced frequencies give a level below the noise at high orders; pivoting spreads them as needed.
    grid = sample(target, 8, 1)
    waves = linalg.qr((unknowns.error_rows(grid) @ span).imag, mode="economic")[0]
    reference = grid[linalg.qr(waves.T, mode="r", pivoting=True)[-1][:count]]
    reference = reference[np.argsort(fold(reference)[0])]

    tried: list[tuple[float, AllPass]] = []
    level = bound = 0.0
    sound: Array | None = None
    for step in range(100 if cautious else 40):
        half = np.clip(level / (2 * reference.weight), 1e-9, 1.5)
        weight = reference.weight * half / np.tan(half)  # So that W e is levelled, and not W tan(e / 2).
        signs = fold(reference)[1] * (-1.0) ** np.arange(count)
        vector = span @ _interpolate(unknowns.error_rows(reference) @ span, weight * signs)
        halvings = 0
        while True:
            allpass = unknowns.allpass(vector)
            peaks, heights = scan.peaks(partial(phase_error, allpass))
            if (np.abs(heights) < np.pi * peaks.weight).all():
                sound = vector
            if sound is None or sound is vector or halvings == 7:
                break
            # A pole has crossed the circle between two reference points. Half the step still alternates.
            vector, halvings = (vector + sound) / 2, halvings + 1
        at_reference = reference.weight * phase_error(allpass, reference)
        error, level = float(np.abs(heights).max()), float(np.abs(at_reference).min())
        if abs(np.sign(at_reference) @ signs) == count:
            bound = max(bound, level)
        tried.append((error, allpass))
        progress(f"exchange {step + 1}: error {error:.5g}, level {level:.5g}")
        if error <= max(level * (1 + 1e-6) + 1e-13, FLOOR):
            break
        high = np.abs(heights) >= level
        choices, heights = Points.join(peaks[high], reference), np.append(heights[high], at_reference)
        place, sign = fold(choices)
        order = np.argsort(place)
        if cautious:
            ripple = np.cumsum(np.diff((sign * heights)[order] > 0, prepend=False))
            held = (order >= high.sum()) | (order == np.abs(heights).argmax())
            order = order[np.isin(ripple, ripple[held])]
        chosen = order[_alternating((sign * heights)[order], count)]
        if len(chosen) < count:
            break
        reference = choices[chosen]
    error, allpass = min(tried, key=lambda entry: entry[0])
    return Solution(allpass, error, min(bound, error))


def _interpolate(rows: Complex, signed_weight: Array) -> Array:
    """The eigenvector of the smallest real |delta| whose denominator keeps its sign."""
    (top, bottom), vectors = linalg.eig(
        signed_weight[:, None] * rows.imag, rows.real, homogeneous_eigvals=True
    )
    denominators = rows.real @ vectors.real
    crossings = np.minimum((denominators > 0).sum(axis=0), (denominators <= 0).sum(axis=0))
    best = np.lexsort((np.arctan2(np.abs(top), np.abs(bottom)), crossings, top.imag != 0))[0]
    return vectors.real[:, best] * np.copysign(1, denominators[:, best].sum())


def _alternating(heights: Array, count: int) -> NDArray[np.intp]:
    """The indices of at most `count` of the largest heights that alternate in sign."""
    size = np.abs(heights)
    runs = np.split(np.arange(len(heights)), np.flatnonzero(np.diff(heights > 0)) + 1)
    kept = [run[size[run].argmax()] for run in runs]
    while len(kept) > count:
        low = int(size[kept].argmin())
        if len(kept) == count + 1 or low in (0, len(kept) - 1):
            del kept[0 if size[kept[0]] < size[kept[-1]] else -1]
        else:
            first = low - 1 if size[kept[low - 1]] < size[kept[low + 1]] else low
            del kept[first : first + 2]
    return np.array(kept)
