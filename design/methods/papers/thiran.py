"""Thiran's formula as a method, for the targets that are one fixed delay."""

from ...classical.thiran import thiran_allpass
from ...errors import RequirementError
from ...progress import Progress, silent
from ...targets import PhaseTarget, Solution
from ..grid import peak_error

__all__ = ["applies", "solve"]


def applies(target: PhaseTarget) -> bool:
    """To one fixed delay from frequency 0 on."""
    band, *others = target.bands
    is_delay = not (others or band.curve or band.start or band.offset or target.free_delay)
    return is_delay and not (target.degree or target.is_complex) and bool(target.free.all())


def solve(target: PhaseTarget, *, progress: Progress = silent) -> Solution:
    order, delay = target.order, target.bands[0].delay
    if delay - order <= -1:
        raise RequirementError(
            f"Thiran's all-pass of order {order} is stable only for a delay above {order - 1}, "
            f"and this one is {delay:g}; lower the order"
        )
    allpass = thiran_allpass(order, delay)
    return Solution(allpass, peak_error(target, allpass))
