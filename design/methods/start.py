"""Least-squares starting points for the minimax steps."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ..errors import RequirementError
from ..filter import AllPass
from ..target import PhaseTarget
from .grid import sample
from .unknowns import Unknowns

__all__ = ["starts"]


def starts(target: PhaseTarget) -> Iterator[AllPass]:
    """Fits of the target with less and less of a pull towards a pure delay.

    The first has its poles near the origin and the last is the plain least-squares fit. Where the bands
    leave the coefficients ill-determined, the useful ones lie between.
    """
    unknowns = Unknowns(target)
    points = sample(target, 3, target.degree + 3)
    rows = unknowns.error_rows(points) * (points.weight / points.weight.max())[:, None]
    delay = AllPass.from_array(np.zeros(target.free.shape, dtype=complex if target.is_complex else float))
    origin = unknowns.vector(delay)
    if target.is_complex:
        mean = np.angle((rows @ origin).sum())
        origin = unknowns.vector(AllPass(delay.c, delay.c_imag, -2 * float(mean)))
    directions = unknowns.directions(origin)
    if unknowns.span is not None:
        lead = unknowns.span[0]
        if lead @ lead < 1e-24:
            raise RequirementError(f"no all-pass of order {target.order} has the flatness that is asked for")
        origin = unknowns.span @ lead / (lead @ lead)
    if directions.shape[1] == 0:
        yield unknowns.allpass(origin)
        return
    system = rows.imag / np.sqrt(len(points))
    left, values, right = linalg.svd(system @ directions, full_matrices=False, lapack_driver="gesvd")
    misfit = left.T @ (system @ origin)
    for pull in (1e3, 1.0, 0.3, *10.0 ** -np.arange(1, 13)):
        yield unknowns.allpass(origin - directions @ (right.T @ (misfit * values / (values**2 + pull**2))))
        if pull < 0.01 * values[-1]:
            return
