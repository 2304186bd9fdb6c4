"""The optimisers. Each is a module with `applies(target)` and `solve(target, *, progress)`."""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType

from ..errors import InputError, RequirementError
from ..progress import Progress, silent
from ..targets import PhaseTarget, Solution
from .poles import within

__all__ = ["METHODS", "applicable", "solve"]

METHODS: Mapping[str, str] = {
    "minimax": "minimax",
    "two-step": "papers.two_step",
    "remez": "papers.remez",
    "socp": "papers.socp",
    "least-squares": "papers.least_squares",
    "reweighted": "papers.reweighted",
    "thiran": "papers.thiran",
}
"""The module of each method. It is imported on first use, so that reading a spec loads no solver."""


def _module(method: str) -> ModuleType:
    return import_module(f".{METHODS[method]}", __name__)


def applicable(target: PhaseTarget) -> list[str]:
    """The names of the methods that can solve `target`."""
    return [method for method in METHODS if _module(method).applies(target)]


def solve(target: PhaseTarget, method: str = "minimax", *, progress: Progress = silent) -> Solution:
    """A stable all-pass that follows `target`, by the named method."""
    if method not in METHODS:
        raise InputError(f'method = "{method}" is unknown; use one of {", ".join(METHODS)}')
    if not _module(method).applies(target):
        raise InputError(
            f'method = "{method}" does not apply to this spec; these do: {", ".join(applicable(target))}'
        )
    solution: Solution = _module(method).solve(target, progress=progress)
    if not within(solution.allpass, target.tune_range):
        raise RequirementError(
            f'method = "{method}" gives an unstable filter at order {target.order}; '
            'try another order, or method = "minimax", which keeps the poles inside the unit circle'
        )
    return solution
