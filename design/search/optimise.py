"""From a spec to its floating-point design."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from ..filter.design import Design, design_of, with_line_of
from ..hardware import Hardware
from ..kinds import FilterKeys
from ..progress import Progress, silent
from ..rounding import Quantised, quantise
from ..spec.parse import Spec
from .cheapest import best_filter
from .sizes import Task
from .trials import Trial

__all__ = ["design_and_quantise", "design_filter"]


def design_filter(spec: Spec, *, check: bool = True, progress: Progress = silent) -> Design:
    """The best filter of the spec's size or, where that is left out, the cheapest that meets its requirement.

    The metrics come from `evaluate`. They also hold `lower_bound`, below which the error of no filter of this
    structure lies; it is None where the method or the criterion gives none.

    Raises `RequirementError`, with what was reached and what size would do, if the requirement is missed.
    If `check` is false, a stable filter of a given size is returned all the same.
    Where free phase would meet a missed requirement, or halve the multipliers, the error or the log says so.
    """
    return _designed(spec, check, progress)[0]


def design_and_quantise(spec: Spec, *, progress: Progress = silent) -> tuple[Design, Quantised]:
    """`design_filter` and then `quantise`, which need not round again what the search has rounded."""
    design, rounded = _designed(spec, True, progress)
    if rounded:
        rounded = replace(rounded, design=with_line_of(design, rounded.design))
    return design, quantise(design, spec.hardware, progress=progress, found=rounded)


def _designed(spec: Spec, check: bool, progress: Progress) -> tuple[Design, Quantised | None]:
    def design_part(keys: FilterKeys) -> Trial:
        return best_filter(Task(spec.name, keys, Hardware(), silent, design_part), True)

    def search(keys: FilterKeys, hardware: Hardware, check: bool) -> Trial:
        return best_filter(Task(spec.name, keys, hardware, progress, design_part), check)

    with threadpool_limits(1):
        found = spec.filter.found_by(search, spec.hardware, check)
        # A bound holds for the turns of phase that the target asks for; the evaluation forgives whole turns.
        bound = found.lower_bound if (found.lower_bound or 0) <= found.error else None
        metrics = {**found.evaluation.metrics, "lower_bound": bound}
    return replace(design_of(spec.name, found.keys, found.graph), metrics=metrics), found.rounded
