"""Least-squares starting points for the minimax steps."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg

from ..errors import RequirementError
from ..graph.allpass import AllPass
from ..targets import Array, PhaseTarget
from .grid import Complex, Points, chebyshev, delay_error, phase_error, sample, tunings
from .lp import qr_triangle
from .poles import outer_poles, within
from .unknowns import Unknowns

__all__ = ["bridged_starts", "placed_starts", "start_within", "starts"]


def _plainest(unknowns: Unknowns, rows: Complex, scale: Array) -> tuple[Array, Array]:
    """The vector nearest to a pure delay that keeps the equalities, and orthonormal steps from it.

    Lengths are measured in units of `scale`, which has a value for each unknown.
    """
    target = unknowns.target
    delay = AllPass.from_array(np.zeros(target.free.shape, dtype=complex if target.is_complex else float))
    origin = unknowns.vector(delay)
    if target.is_complex:
        origin = unknowns.vector(AllPass(delay.c, delay.c_imag, -2 * float(np.angle((rows @ origin).sum()))))
    if unknowns.span is None:
        return origin, scale[:, None] * unknowns.directions(origin)
    span = np.linalg.qr(unknowns.span / scale[:, None])[0]
    lead = span[0]
    if lead @ lead < 1e-24:
        raise RequirementError(f"no all-pass of order {target.order} has the flatness that is asked for")
    origin, steps = (
        scale * (span @ lead) / (lead @ lead),
        scale[:, None] * (span @ linalg.null_space(lead[None])),
    )
    # The scaling costs digits, which this projection gives back to the equalities.
    return unknowns.span @ (unknowns.span.T @ origin), unknowns.span @ (unknowns.span.T @ steps)


def _fits(unknowns: Unknowns, points: Points, radius: float, ridges: Iterable[float]) -> Iterator[AllPass]:
    rows = unknowns.error_rows(points) * (points.weight / points.weight.max())[:, None]
    scale = np.abs(unknowns.denominator_rows(np.zeros(1), np.ones(1), 1 / radius)[0]).clip(1e-14)
    origin, directions = _plainest(unknowns, rows, scale)
    if directions.shape[1] == 0:
        yield unknowns.allpass(origin)
        return
    system = rows.imag / np.sqrt(len(points))
    square = qr_triangle(np.column_stack([system @ directions, system @ origin]))
    left, values, right = linalg.svd(square[:, :-1], full_matrices=False, lapack_driver="gesvd")
    misfit = left.T @ square[:, -1]
    for ridge in ridges:
        yield unknowns.allpass(origin - directions @ (right.T @ (misfit * values / (values**2 + ridge**2))))
        if ridge < 0.01 * values[-1]:
            return


def starts(target: PhaseTarget, radius: float = 1.0) -> Iterator[AllPass]:
    """Fits of the target with a weaker and weaker ridge penalty on each c_pn / radius^n.

    The first has its poles near the origin and the last is the plain least-squares fit. Where the bands
    leave the coefficients ill-determined, the useful ones lie between.
    """
    ridges = (1e3, 1.0, 0.3, *10.0 ** -np.arange(1, 13))
    return _fits(Unknowns(target), sample(target, 3, target.degree + 3), radius, ridges)


def _gaps(target: PhaseTarget) -> Points:
    """Points between the bands, on straight lines that bring the phase to a stable all-pass's total."""
    parts: list[Points] = []
    total = target.order * np.pi
    for mu in tunings(target.tune_range, target.degree + 3):
        edges = sorted(
            (w, float(b.desired_phase(np.array([w]), mu)[0])) for b in target.bands for w in b.edges(mu)
        )
        if target.is_complex:
            edges = [*edges[1:], (edges[0][0] + 2 * np.pi, edges[0][1] - 2 * total)]
        else:
            edges = [(0.0, 0.0), *edges, (np.pi, -total)]
        for (start, first), (stop, last) in zip(edges[::2], edges[1::2], strict=True):
            share = chebyshev(int(3 * target.order * max(stop - start, 0) / np.pi) + 5)[1:-1]
            ones = np.ones_like(share)
            parts.append(
                Points(start + (stop - start) * share, mu * ones, first + (last - first) * share, ones, ones)
            )
    return Points.join(*parts)


def bridged_starts(target: PhaseTarget, radius: float) -> Iterator[AllPass]:
    """Fits that also follow a line across each gap, less and less closely.

    An all-pass that is within half a turn of such a phase all round the circle is stable.
    """
    unknowns, bands, gaps = Unknowns(target), sample(target, 3, target.degree + 3), _gaps(target)
    for weight in bands.weight.max() * 10.0 ** -np.arange(0, 9, 1 if unknowns.size < 300 else 2):
        points = Points.join(bands, replace(gaps, weight=gaps.weight * weight))
        yield from _fits(
            unknowns, points, radius, (1e-1, 1e-2, 1e-3, 1e-5, 1e-12) if radius < 1 else (1e-12,)
        )


def placed_starts(target: PhaseTarget, radius: float) -> Iterator[AllPass]:
    """Fixed all-passes with a pole wherever the phase has fallen by another turn: coarse, but stable."""
    if target.degree or target.equalities is not None:
        return
    bands = sample(target, 3, 1)
    points = Points.join(bands, _gaps(target))
    w, fall = points.w, -points.phase
    if not target.is_complex:
        w, fall = np.concatenate([-w, w]), np.concatenate([-fall, fall])
    order = np.argsort(w)
    laps = np.repeat([-2 * np.pi, 0, 2 * np.pi], len(w))
    w, fall = (
        np.tile(w[order], 3) + laps,
        np.maximum.accumulate(np.tile(fall[order], 3) + target.order * laps),
    )
    for first in (0.0, np.pi):
        levels = first + 2 * np.pi * (np.arange(target.order) + np.rint(fall[len(order)] / (2 * np.pi)))
        before, angles, after = (np.interp(levels + step, fall, w) for step in (-np.pi, 0, np.pi))
        for depth in (0.25, 0.5, 1.0):
            roots = np.minimum(np.exp(-depth * (after - before)), 0.999 * radius) * np.exp(1j * angles)
            # Multiplying the factors out would lose every digit at a high order.
            z = np.exp(-2j * np.pi * np.arange(target.order + 1) / (target.order + 1))
            c = np.fft.ifft(np.prod(1 - np.outer(z, roots), axis=1))[1:] * target.free
            if not target.is_complex:
                yield AllPass.from_array(c.real)
                continue
            error = phase_error(AllPass.from_array(c), bands)
            yield AllPass.from_array(c, rotation=-2 * float(np.angle(np.exp(0.5j * error).sum())))


def start_within(target: PhaseTarget, radius: float, wanted: AllPass | None = None) -> AllPass:
    """The best start with its poles within `radius`: a damped fit, or `wanted` with its poles drawn in."""
    choices = list(starts(target))
    if wanted is not None:
        choices.append(wanted)
        outermost = outer_poles(target, wanted, radius).radius
        if outermost > radius and target.equalities is None:
            shrink = (0.99 * radius / outermost) ** np.arange(1, target.order + 1)
            choices.append(AllPass.from_array(wanted.matrix * shrink, rotation=wanted.rotation))
    points = sample(target, 4, target.degree + 3)
    error = phase_error if target.criterion == "phase" else delay_error
    choices.sort(key=lambda allpass: np.abs(points.weight * error(allpass, points)).max())
    for allpass in choices:
        if within(allpass, target.tune_range, radius):
            return allpass
    raise RequirementError(f"found no all-pass of order {target.order} with its poles within {radius:.4g}")
