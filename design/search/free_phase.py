"""The classical filter of the lowest order that meets a spec with free phase."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from heapq import merge

from ..errors import InputError, RequirementError
from ..evaluation.evaluation import evaluate
from ..filter.design import Design, design_of
from ..hardware import Hardware
from ..kinds.checks import cautious
from ..kinds.free_phase import Form, FreePhaseKeys
from ..progress import Progress
from ..rounding import quantise
from ..rounding.digits import count_section_adders

__all__ = ["cheapest_in_hardware", "free_phase_design", "lowest_orders"]

MOST_EXTRA_ORDERS = 4
"""How many orders above the lowest may be tried, for short words or for fewer adders."""


def _meets_requirements(design: Design) -> bool:
    return all(check.passed for check in evaluate(design).checks if check.name != "max_pole_radius")


def _forms(keys: FreePhaseKeys) -> list[Form]:
    """Without a lowest order whose one pole is at z = 0, since a pure delay has nothing to build."""

    def is_delay(form: Form) -> bool:
        return not any(branch.sections for branch in form.stage(form.orders[0]))

    return [replace(form, orders=form.orders[is_delay(form) :]) for form in keys.forms()]


def _enough(keys: FreePhaseKeys, name: str, form: Form) -> Iterator[Design]:
    """The form's designs from the lowest order that meets the requirements."""

    @cache
    def design(index: int) -> Design:
        return design_of(name, keys, keys.in_sections([form.stage(form.orders[index])], form.layout))

    def meets(index: int) -> bool:
        return _meets_requirements(design(index))

    # From below, since far too high an order puts poles closer to the circle than doubles can tell.
    high, last = 0, len(form.orders) - 1
    while high < last and not meets(high):
        high = min(2 * high + 1, last)
    first = bisect_left(range(high + 1), True, high // 2, key=meets)
    return map(design, range(first, min(first + MOST_EXTRA_ORDERS, last) + 1))


def lowest_orders(keys: FreePhaseKeys, name: str) -> Iterator[Design]:
    """Fixed designs that meet the requirements, whatever `order` says, the fewest multipliers first."""
    designs = [_enough(keys, name, form) for form in _forms(keys)]
    return merge(*designs, key=lambda design: (design.multipliers, design.order))


def cheapest_in_hardware(designs: Iterable[Design], hardware: Hardware, progress: Progress) -> Design | None:
    """The first that still passes with the spec's word length; for shifts and adders, the one with fewest.

    If none survives quantisation it is the first, so that `quantise` can say what word length would do.
    """
    first, best = None, None
    for design in designs:
        first = first or design
        if hardware.coefficient_bits is None and hardware.multipliers != "shift-add":
            break
        quantised = quantise(design, hardware, check=False, progress=progress)
        if not evaluate(quantised.design).passed:
            continue
        adders = count_section_adders(quantised.design, quantised.bits)
        if best and adders >= best[0]:
            break
        best = adders, design
        if hardware.multipliers != "shift-add":
            break
    return best[1] if best else first


def free_phase_design(
    keys: FreePhaseKeys, name: str, hardware: Hardware, *, check: bool, progress: Progress
) -> Design:
    """The best filter of the spec's order, or the cheapest that meets its requirement. It has no metrics."""
    if keys.order is None:
        within_radius = (design for design in lowest_orders(keys, name) if evaluate(design).passed)
        if design := cheapest_in_hardware(within_radius, hardware, progress):
            return design
        form = keys.forms()[-1]
        lowest = next(lowest_orders(keys, name), None)
        raise _out_of_reach(
            keys,
            lowest or design_of(name, keys, keys.in_sections([form.stage(form.orders[-1])], form.layout)),
        )
    if not (forms := [form for form in _forms(keys) if keys.order in form.orders]):
        enough = min(form.orders[0] for form in _forms(keys))
        raise InputError(
            f"at order {keys.order} this filter is only a delay of one sample; use a higher order, "
            f"such as order = {enough}"
        )
    designs = [
        design_of(name, keys, keys.in_sections([form.stage(keys.order)], form.layout)) for form in forms
    ]
    passing = [design for design in designs if keys.has_requirement and evaluate(design).passed]
    design = passing[0] if passing else min(designs, key=lambda each: float(f"{evaluate(each).error:.6g}"))
    evaluation = evaluate(design)
    if not evaluation.stable or (check and not evaluation.passed):
        raise _out_of_reach(keys, design)
    return design


def _out_of_reach(keys: FreePhaseKeys, reached: Design) -> RequirementError:
    enough = next(lowest_orders(keys, reached.name), None) if keys.has_requirement else None
    if not evaluate(reached).stable:
        smaller = "lower order" if keys.order else "ease the requirement"
        cure = f"its poles are too near the unit circle for double precision, so {smaller} or ease the edges"
    elif _meets_requirements(reached):
        cure = "the edges fix a classical filter's poles, so raise max_pole_radius or ease the edges"
    elif enough:
        cure = f"order = {enough.order} would do"
        if not (needed := evaluate(enough)).passed and needed.stable:
            cure += f", with max_pole_radius = {cautious(needed.max_pole_radius, digits=3)} or more"
    elif keys.error_limit:
        cure = "that is what your own filter gives, so ease the requirement or move the edges"
    else:
        cure = "no order within the limit would do, so ease the spec"
        cure += ', or use family = "elliptic"' * (reached.filter.get("family", "elliptic") != "elliptic")
    return RequirementError(f"order = {reached.order} reaches {evaluate(reached).summary()}; {cure}")
