"""Rounds a design in each structure that it may have, keeps the cheapest, and warns of what was lost."""

import logging
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from ..core.sized import size_words
from ..errors import InputError, RequirementError
from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, with_graph, with_line_of, without_line
from ..graph.line import noting_the_step
from ..hardware import Hardware
from ..kinds import keys_of
from ..limits import MAX_COEFFICIENT_BITS
from ..mistakes import cautious
from ..progress import Progress, silent
from .cascades import forms_of
from .judge import Candidate, Judge
from .plain import rounded_graph
from .search import WordSearch
from .side_errors import ALLOWANCE

__all__ = ["Quantised", "find_words", "judged", "quantise", "round_design"]

log = logging.getLogger(__name__)

CHEAPER = 0.8
"""A cascade has more adders and registers, so it must bring the multipliers' area down to this share."""


@dataclass(frozen=True)
class Quantised:
    """A design whose every c_pn is a multiple of 2^-bits."""

    design: Design
    bits: int


def round_design(design: Design, bits: int) -> Design:
    """Plain rounding of each c_pn to `bits` fraction bits, for comparison. The result may be unstable."""
    if not 1 <= bits <= MAX_COEFFICIENT_BITS:
        raise InputError(f"bits = {bits}: use 1 to {MAX_COEFFICIENT_BITS} fraction bits")
    keys = keys_of(design)
    graph = rounded_graph(keys, design.graph, bits, Hardware().tune_bits)
    return replace(design, graph=graph, metrics=Evaluation.of_graph(keys, graph).metrics)


def quantise(
    design: Design,
    hardware: Hardware | None = None,
    *,
    check: bool = True,
    progress: Progress = silent,
    found: Quantised | None = None,
) -> Quantised:
    """The best coefficients of `hardware.coefficient_bits` fraction bits, or of the fewest that will do.

    The fewest bits are those that meet the design's requirements; an error that has none may grow by 1%.
    A filter that the user or a closed form gave stays that filter: it gets the bits that keep its response,
    or the nearest response that `coefficient_bits` allow, with a warning if that is plainly another one.
    Any other design in sections with `multipliers = "shift-add"` gets the fewest adders that meet the spec.
    With `structure = "cascade"`, or "auto" if that is cheaper, a fixed design is factored into sections.
    The result is stable, keeps its zeros and its `max_pole_radius`, and has its metrics measured again.
    Raises `RequirementError` if it misses a requirement, unless `check` is false.

    `found` is an earlier result for the same design and hardware. It saves the search, but no warning.
    """
    hardware = hardware or Hardware()
    keys = keys_of(design)
    if found is None or (check and not evaluate(found.design).passed):
        found = find_words(design, hardware, check=check, progress=progress)
    exact = keys.exact_zeros(found.design.graph)
    if exact < (wanted := keys.exact_zeros(design.graph)):
        log.warning(
            "%d of the %d zeros at Nyquist are exact with %d coefficient bits", exact, wanted, found.bits
        )
    if check:
        _warn_if_another_filter(design, found, hardware, progress)
        if design.tunable:
            keys.check_codes(hardware.tune_bits)
    return found


def find_words(
    design: Design, hardware: Hardware, *, check: bool = False, progress: Progress = silent
) -> Quantised:
    """`quantise` without its warnings, for a caller that compares designs and will keep only one."""
    keys = keys_of(design)
    keys.check_hardware(hardware)
    line = design.graph.delay_line
    with threadpool_limits(1), noting_the_step(line.step if line and keys.has_requirement else 0.0):
        found = _in_best_structure(without_line(design), hardware, check, progress)
    return replace(found, design=with_line_of(design, found.design))


def judged(design: Design, rounded: Design) -> Candidate:
    """How `rounded` stands against the design that it was made from."""
    sections = without_line(design)
    keys = keys_of(sections)
    return Judge(keys, sections.graph, keys.leeways(sections.graph)[0])(rounded.graph.without_line)


def _in_best_structure(design: Design, hardware: Hardware, check: bool, progress: Progress) -> Quantised:
    first, *others = (with_graph(design, graph) for graph in forms_of(design.graph, hardware))
    # Rounded factors cannot keep the zeros that `flatness` asks for.
    if not others or keys_of(design).exact_zeros(design.graph):
        return _searched(first, hardware, check, progress)

    (cascade,) = others
    whole = _priced(design, hardware, check, progress)
    if isinstance(whole.result, Quantised) and whole.departure == 0:
        if whole.result.design.graph.allpasses == design.graph.allpasses:
            return whole.result  # It is exact, which its factors would not be.
        # The search for a cascade's coefficients takes seconds, and plain rounding shows its width at once.
        bits = whole.result.bits
        rough = rounded_graph(keys_of(design), cascade.graph, bits, hardware.tune_bits)
        with suppress(RequirementError):
            if _area(Quantised(with_graph(design, rough), bits), hardware) > whole.area:
                return whole.result
    factored = _priced(cascade, hardware, check, progress)
    is_better = (factored.departure, factored.area) < (whole.departure, CHEAPER * whole.area)
    if isinstance(chosen := (factored if is_better else whole).result, RequirementError):
        raise chosen
    return chosen


class _Priced(NamedTuple):
    """A design's rounding in one structure. Both figures are infinite if it cannot meet the spec."""

    result: Quantised | RequirementError
    area: float = math.inf
    departure: float = math.inf


def _area(found: Quantised, hardware: Hardware) -> float:
    """The area of the multipliers, in bits times bits."""
    state_bits = size_words(found.design, found.bits, hardware).state_bits
    return found.design.multipliers * (found.bits + 1) * state_bits


def _priced(design: Design, hardware: Hardware, check: bool, progress: Progress) -> _Priced:
    try:
        found = _searched(design, hardware, check, progress)
        candidate = judged(design, found.design)
        if not candidate.evaluation.passed:
            return _Priced(found)
        return _Priced(found, _area(found, hardware), candidate.departure)
    except RequirementError as error:
        return _Priced(error)


def _searched(design: Design, hardware: Hardware, check: bool, progress: Progress) -> Quantised:
    """The design's own graph, rounded within the first of its kind's leeways that can be kept."""
    keys = keys_of(design)
    before = Evaluation.of_graph(keys, design.graph)
    if not before.stable:
        raise RequirementError(f"cannot quantise this filter: {before.summary()}")
    required = keys.with_reached(before.figures, 1 + ALLOWANCE)
    given = hardware.coefficient_bits

    def measured(candidate: Candidate) -> Evaluation:
        return candidate.evaluation if required is keys else Evaluation.of_graph(keys, candidate.graph)

    searches: list[WordSearch] = []
    results: list[tuple[Candidate, int]] = []
    for leeway in keys.leeways(design.graph):
        searches.append(WordSearch(Judge(required, design.graph, leeway), hardware, progress))
        results.append(searches[-1].cheapest(given))
        if results[-1][0].keeps_leeway(is_length_given=given is not None):
            break
    # The requirements count for more than any leeway.
    best, bits = next((each for each in reversed(results) if each[0].evaluation.passed), results[-1])
    evaluation = measured(best)
    if check and not evaluation.passed:
        fewest = ((search, search.fewest_bits()) for search in searches)
        if enough := [length for search, length in fewest if measured(search.best(length)).passed]:
            cure = f"coefficient_bits = {min(enough)} would do"
        else:
            cure = f"no word length would do, so {keys.rounding_advice(design.graph)}"
        raise RequirementError(f"with coefficient_bits = {bits}: {evaluation.summary()}; {cure}")
    return Quantised(replace(design, graph=best.graph, metrics=evaluation.metrics), bits)


def _warn_if_another_filter(design: Design, found: Quantised, hardware: Hardware, progress: Progress) -> None:
    """Bits that the user chose may move the filter a little. Bits that were left to us may not."""
    is_chosen = hardware.coefficient_bits is not None
    candidate = judged(design, found.design)
    if not candidate.departure or (is_chosen and not candidate.is_another_filter):
        return
    free = hardware.model_copy(update={"coefficient_bits": None})
    enough = find_words(design, free, progress=progress) if is_chosen else found
    if not judged(design, enough.design).departure:
        cure = f"coefficient_bits = {enough.bits} keeps the filter, as does leaving that key out"
    else:
        cure = "its poles crowd so closely that no word length keeps it"
        if len(forms_of(enough.design.graph, Hardware(structure="auto"))) > 1:
            cure += ', so try structure = "cascade"'
    log.warning(
        "with %d coefficient bits this is another filter: its response is up to %s from the unrounded one, "
        "where full gain is 1; %s",
        found.bits,
        cautious(candidate.departure, digits=2),
        cure,
    )
