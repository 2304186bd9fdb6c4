"""From a spec to its floating-point design."""

from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from ..doubts import coefficient_slip
from ..errors import RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, design_of
from ..kinds.base import FilterKeys
from ..kinds.fractional_delay import FractionalDelayKeys
from ..kinds.free_phase import FreePhaseKeys
from ..kinds.hilbert import HilbertKeys
from ..kinds.pair import PairKeys
from ..kinds.prototypes import PrototypeKeys
from ..progress import Progress, silent
from ..spec.parse import Spec
from .advice import with_advice
from .best_delay import with_best_delay
from .chains import chain_design
from .cheapest import cheapest, out_of_reach
from .free_phase import free_phase_design
from .in_poles import in_best_form
from .mirrored import cheapest_with_mirror
from .ripple import spend_ripple
from .sizes import Sizes
from .total_delay import delay_design
from .tunable_pairs import tunable_pair

__all__ = ["design_filter"]


def design_filter(spec: Spec, *, check: bool = True, progress: Progress = silent) -> Design:
    """The best filter of the spec's size or, where that is left out, the cheapest that meets its requirement.

    The metrics come from `evaluate`. They also hold `lower_bound`, below which the error of no filter of this
    structure lies; it is None where the method or the criterion gives none.

    Raises `RequirementError`, with what was reached and what size would do, if the requirement is missed.
    If `check` is false, a stable filter of a given size is returned all the same.
    Where free phase would meet a missed requirement, or halve the multipliers, the error or the log says so.
    """
    with threadpool_limits(1):
        return with_advice(spec, lambda: _design(spec, check, progress), _design)


def _design(spec: Spec, check: bool = True, progress: Progress = silent) -> Design:
    spec = with_best_delay(spec, check=check, progress=progress)
    if isinstance(spec.filter, FractionalDelayKeys):
        return delay_design(spec, lambda own, check: _without_line(own, check, progress), check)
    return _without_line(spec, check, progress)


def _without_line(spec: Spec, check: bool, progress: Progress) -> Design:
    keys = spec.filter
    if isinstance(keys, PrototypeKeys):
        return _measured(design_of(spec.name, keys, keys.closed_form()))
    if spec.hardware.factor > 2:
        return _measured(chain_design(spec, _design, progress))
    if isinstance(keys, PairKeys) and keys.tunable and not keys.linear_phase:
        return _measured(tunable_pair(keys, spec.name, spec.hardware, check=check, progress=progress))
    if isinstance(keys, FreePhaseKeys) and not keys.linear_phase:
        return _measured(free_phase_design(keys, spec.name, spec.hardware, check=check, progress=progress))
    if keys.coefficients:
        return _given(keys, spec.name, check)
    return in_best_form(spec, partial(_polynomial, spec, progress=progress), check=check, progress=progress)


def _polynomial(spec: Spec, check: bool, progress: Progress) -> Design:
    """The design whose all-passes are each one polynomial, as in the papers."""
    keys = spec.filter
    sizes = Sizes(keys, spec.name, progress)
    free_size = keys.order is None and keys.method == "minimax"
    if isinstance(keys, HilbertKeys) and free_size and keys.delay is None and keys.mirrored_band:
        solved = cheapest_with_mirror(spec, spec.replace(band=keys.mirrored_band), sizes, progress)
    elif keys.order is None or keys.degree is None:
        solved = cheapest(spec, sizes, progress)
    else:
        solved = sizes.solve(keys.order, keys.degree)
        if not solved.evaluation.stable or (check and not solved.evaluation.passed):
            raise out_of_reach(keys, sizes, solved)
        if keys.has_spare_ripple and solved.evaluation.passed:
            solved = spend_ripple(keys, solved, progress)
    # A bound holds for the turns of phase that the target asks for; the evaluation forgives whole turns.
    bound = solved.lower_bound if (solved.lower_bound or 0) <= solved.evaluation.error else None
    return replace(solved.design, metrics={**solved.evaluation.metrics, "lower_bound": bound})


def _measured(design: Design) -> Design:
    return replace(design, metrics={**evaluate(design).metrics, "lower_bound": None})


def _given(keys: FilterKeys, name: str, check: bool) -> Design:
    """The filter that the spec's `coefficients` make."""
    design, evaluation = min(
        (
            (design, evaluate(design))
            for design in (design_of(name, keys, each) for each in keys.given_graphs())
        ),
        key=lambda entry: (not entry[1].passed, entry[1].error),
    )
    if evaluation.stable and (evaluation.passed or not check):
        return replace(design, metrics={**evaluation.metrics, "lower_bound": None})
    slip = coefficient_slip(keys)
    raise RequirementError(
        f"coefficients: {evaluation.summary()}" + (f". The likely cause is {slip}" if slip else "")
    )
