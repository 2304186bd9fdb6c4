"""From floating-point coefficients to dyadic ones. `docs/quantisation.md` describes the search."""

import logging
import math
from copy import deepcopy
from dataclasses import replace

from threadpoolctl import threadpool_limits

from ..errors import InputError, RequirementError
from ..evaluation.evaluation import Evaluation, evaluate
from ..filter.design import Design, with_graph, with_line_of, without_line
from ..hardware import Hardware
from ..kinds import keys_of
from ..kinds.checks import cautious
from ..kinds.prototypes import PrototypeKeys
from ..kinds.total_delay import noting_the_step
from ..limits import MAX_COEFFICIENT_BITS
from ..network.choice import structures_for
from ..progress import Progress, silent
from .cascades import in_best_structure
from .departure import allowed_distance, departure, plain_departure
from .kept import Kept, KeptWords
from .result import Quantised
from .sections import Found, SectionWords
from .side_errors import CLOSED_FORM_DISTANCE
from .tables import TableSearch, fraction_bits, with_tables
from .word_lengths import ALLOWANCE, Candidate, WordLengths, has_spare_ripple, rounded

__all__ = ["Quantised", "quantise", "round_design"]

log = logging.getLogger(__name__)

REMEMBERED = 4
_recent: dict[str, Quantised] = {}
"""The size search quantises its last few candidates, and then its caller asks for the winner again."""


def round_design(design: Design, bits: int) -> Design:
    """Plain rounding of each c_pn to `bits` fraction bits, for comparison. The result may be unstable."""
    if not 1 <= bits <= MAX_COEFFICIENT_BITS:
        raise InputError(f"bits = {bits}: use 1 to {MAX_COEFFICIENT_BITS} fraction bits")
    if isinstance(keys := keys_of(design), PrototypeKeys):
        return with_tables(design, TableSearch(keys, Hardware()).plain(bits))
    result = with_graph(
        design, keys.with_allpasses(design.graph, [rounded(allpass, bits) for allpass in design.allpasses])
    )
    return replace(result, metrics=evaluate(result).metrics)


def quantise(
    design: Design, hardware: Hardware | None = None, *, check: bool = True, progress: Progress = silent
) -> Quantised:
    """The best coefficients of `hardware.coefficient_bits` fraction bits, or of the fewest that will do.

    The fewest bits are those that meet the design's requirements; an error that has none may grow by 1%.
    A filter that the user or a closed form gave stays that filter: it gets the bits that keep its response,
    or the nearest response that `coefficient_bits` allow, with a warning if that is plainly another one.
    Any other design in sections with `multipliers = "shift-add"` gets the fewest adders that meet the spec.
    With `structure = "cascade"`, or "auto" if that is cheaper, a fixed design is factored into sections.
    The result is stable, keeps its zeros and its `max_pole_radius`, and has its metrics measured again.
    Raises `RequirementError` if it misses a requirement, unless `check` is false.
    """
    hardware = hardware or Hardware()
    structures_for(hardware, design.graph, may_factor=True)
    if design.line:
        with noting_the_step(design.line.step if keys_of(design).has_requirement else 0):
            allpass = quantise(without_line(design), hardware, check=check, progress=progress)
        return replace(allpass, design=with_line_of(design, allpass.design))
    key = repr((replace(design, metrics={}), hardware))
    if (found := _recent.get(key)) is None:
        found = in_best_structure(design, hardware, lambda form: _search(form, hardware, check, progress))
        if check or evaluate(found.design).passed:
            _recent[key] = found
        for oldest in list(_recent)[:-REMEMBERED]:
            _recent.pop(oldest, None)
    exact, wanted = (each.metrics.get("zeros_at_nyquist", 0) for each in (found.design, design))
    if exact < wanted:
        log.warning(
            "%d of the %d zeros at Nyquist are exact with %d coefficient bits", exact, wanted, found.bits
        )
    if check:
        _warn_if_another_filter(design, found, hardware, progress)
    return deepcopy(found)


def _search(design: Design, hardware: Hardware, check: bool, progress: Progress) -> Quantised:
    with threadpool_limits(1):
        if isinstance(keys := keys_of(design), PrototypeKeys):
            progress("fitting the weights' tables")
            return _tabulated(design, keys, hardware, check)
        if not (before := evaluate(design)).stable:
            raise RequirementError(f"cannot quantise this filter: {before.summary()}")
        required = _with_own_attenuation(design)
        lengths = (SectionWords if design.wiring else WordLengths)(required, progress)
        limit = allowed_distance(design)
        zeros = before.metrics["zeros_at_nyquist"] if design.filter.get("flatness") else 0
        if limit is None or (zeros and not keys.coefficients):
            found = _chosen(design, lengths, hardware, check)
            if found.design.metrics.get("zeros_at_nyquist", 0) >= zeros:
                return found
            # Where the zeros cannot be exact, only staying near keeps the filter flat.
        kept = KeptWords(required, limit or CLOSED_FORM_DISTANCE, lengths, progress)
        return _chosen(design, kept, hardware, check)


def _chosen(
    design: Design, lengths: WordLengths | SectionWords | KeptWords, hardware: Hardware, check: bool
) -> Quantised:
    """What `lengths` finds for this hardware, measured against the spec of `design`."""

    def finished(found: Candidate | Found | Kept) -> tuple[Design, Evaluation]:
        result = replace(found.design, filter=design.filter)
        return result, found.evaluation if found.design.filter == design.filter else evaluate(result)

    bits = hardware.coefficient_bits
    if isinstance(lengths, SectionWords) and hardware.multipliers == "shift-add":
        found, needed = lengths.fewest_adders(bits)
        bits = bits or needed
        result, evaluation = finished(found)
    elif bits is None:
        bits = lengths.fewest_bits()
        result, evaluation = finished(lengths.cheapest(bits))
    else:
        result, evaluation = finished(lengths.best(bits))
    if check and not evaluation.passed:
        enough = lengths.fewest_bits()
        if finished(lengths.best(enough))[1].passed:
            cure = f"coefficient_bits = {enough} would do"
        else:
            cure = "no word length would do, so ease the requirement"
            keys = keys_of(design)
            if not (keys.coefficients or keys.error_limit or design.is_chain):
                cure += ", or raise order or degree" if design.tunable else ", or raise order"
        raise RequirementError(f"with coefficient_bits = {bits}: {evaluation.summary()}; {cure}")
    return Quantised(replace(result, metrics=evaluation.metrics), bits)


def _warn_if_another_filter(design: Design, found: Quantised, hardware: Hardware, progress: Progress) -> None:
    """Bits that the user chose may move the filter a little. Bits that were left to us may not."""
    is_chosen = hardware.coefficient_bits is not None
    distance = (plain_departure if is_chosen else departure)(design, found.design)
    if distance is None:
        return
    free = hardware.model_copy(update={"coefficient_bits": None})
    enough = quantise(design, free, check=False, progress=progress) if is_chosen else found
    if departure(design, enough.design) is None:
        cure = f"coefficient_bits = {enough.bits} keeps the filter, as does leaving that key out"
    else:
        cure = "its poles crowd so closely that no word length keeps it"
        if not (design.wiring or enough.design.wiring or design.tunable or design.is_complex):
            cure += ', so try structure = "cascade"'
    log.warning(
        "with %d coefficient bits this is another filter: its response is up to %s from the unrounded one, "
        "where full gain is 1; %s",
        found.bits,
        cautious(distance, digits=2),
        cure,
    )


def _tabulated(design: Design, keys: PrototypeKeys, hardware: Hardware, check: bool) -> Quantised:
    """A crossover or a notch, for the tuning code and the interval that `hardware` gives."""
    search = TableSearch(keys, hardware)
    tables = search.cheapest(hardware.coefficient_bits)
    result = with_tables(design, tables)
    if check and not (result.metrics["stable"] and result.metrics["error"] <= 1):
        enough = search.fewest_bits(1.0, every_code=True)
        cure = f"coefficient_bits = {enough} would do" if enough else "no word length would do"
        raise RequirementError(
            f"with coefficient_bits = {fraction_bits(tables)}: {evaluate(result).summary()}; {cure}"
        )
    if check and keys.tunable:
        keys.check_codes(hardware.tune_bits)
    return Quantised(result, fraction_bits(tables))


def _with_own_attenuation(design: Design) -> Design:
    """Where the spec asks for all the attenuation that it can get, require what the design has got."""
    keys = keys_of(design)
    if not has_spare_ripple(keys):
        return design
    kept = evaluate(design).metrics["attenuation_db"] - 20 * math.log10(1 + ALLOWANCE)
    return (
        replace(design, filter={**design.filter, "attenuation_db": min(kept, 180.0)}) if kept > 0 else design
    )
