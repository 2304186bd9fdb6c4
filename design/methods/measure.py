"""An optimiser's own view of how good an all-pass is."""

from functools import partial

import numpy as np

from ..errors import RequirementError
from ..filter import AllPass
from ..target import PhaseTarget
from .grid import Scan, delay_error, phase_error, sample
from .local_poles import outer_poles
from .poles import within
from .start import starts

__all__ = ["peak_error", "start_within"]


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
