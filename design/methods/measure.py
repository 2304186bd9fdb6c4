"""What several methods need of a target: an all-pass's error, a start, and its slice at one tuning."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from ..errors import RequirementError
from ..graph.allpass import AllPass
from ..targets import PhaseTarget
from .grid import Scan, delay_error, phase_error, sample
from .poles import outer_poles, within
from .start import starts

__all__ = ["held_at", "peak_error", "start_within"]


def peak_error(target: PhaseTarget, allpass: AllPass, criterion: str | None = None) -> float:
    """The weighted peak over bands and tuning, by the target's criterion unless another is named."""
    error = phase_error if (criterion or target.criterion) == "phase" else delay_error
    return float(np.abs(Scan(target).peaks(partial(error, allpass))[1]).max())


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


def held_at(target: PhaseTarget, mu: float) -> PhaseTarget:
    """The fixed target at one tuning, with every coefficient free."""
    bands = tuple(
        replace(
            band,
            start=band.edges(mu)[0],
            stop=band.edges(mu)[1],
            delay=band.delay + band.delay_shift * mu,
            start_shift=0.0,
            stop_shift=0.0,
            delay_shift=0.0,
        )
        for band in target.bands
    )
    equalities = None
    if target.equalities is not None:
        # Of the equalities, keep the combinations that involve only a_n(mu).
        matrix, values = target.equalities
        at = np.kron(mu ** np.arange(target.degree + 1), np.eye(target.order))
        scale = np.maximum(np.abs(matrix).max(axis=1), 1e-300)
        mix = linalg.null_space((matrix / scale[:, None] @ linalg.null_space(at)).T, 1e-10).T / scale
        equalities = (mix @ matrix @ linalg.pinv(at), mix @ values) if len(mix) else None
    free = np.ones((1, target.order), dtype=bool)
    return replace(target, degree=0, bands=bands, free=free, tune_range=(0.0, 0.0), equalities=equalities)
