"""From floating-point coefficients to dyadic ones. `docs/quantisation.md` describes the search."""

import logging
import math
from copy import deepcopy
from dataclasses import replace

from threadpoolctl import threadpool_limits

from ..errors import InputError, RequirementError
from ..evaluate.evaluation import Evaluation, evaluate
from ..filter.design import Design
from ..filter.hardware import Hardware
from ..kinds import keys_of
from ..kinds.fractional_delay import allpass_of, with_allpass
from ..kinds.prototypes import PrototypeKeys
from ..kinds.total_delay import noting_the_step
from ..limits import MAX_COEFFICIENT_BITS
from ..progress import Progress, silent
from .cascades import in_best_structure
from .result import Quantised
from .sections import Found, SectionWords
from .tables import TableSearch, with_tables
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
    result = keys.with_allpasses(design, [rounded(allpass, bits) for allpass in design.allpasses])
    return replace(result, metrics=evaluate(result).metrics)


def quantise(
    design: Design, hardware: Hardware | None = None, *, check: bool = True, progress: Progress = silent
) -> Quantised:
    """The best coefficients of `hardware.coefficient_bits` fraction bits, or of the fewest that will do.

    The fewest bits are those that meet the design's requirements; an error that has none may grow by 1%.
    A design in sections with `multipliers = "shift-add"` gets the fewest adders that meet them instead.
    With `structure = "cascade"`, or "auto" if that is cheaper, a fixed design is factored into sections.
    The result is stable, keeps its zeros and its `max_pole_radius`, and has its metrics measured again.
    Raises `RequirementError` if it misses a requirement, unless `check` is false.
    """
    if design.line:
        with noting_the_step(design.line.step if keys_of(design).has_requirement else 0):
            allpass = quantise(allpass_of(design), hardware, check=check, progress=progress)
        return replace(allpass, design=with_allpass(design, allpass.design))
    key = repr((replace(design, metrics={}), hardware or Hardware()))
    if (found := _recent.get(key)) is None:
        found = in_best_structure(
            design, hardware or Hardware(), lambda form: _search(form, hardware, check, progress)
        )
        if check or evaluate(found.design).passed:
            _recent[key] = found
        for oldest in list(_recent)[:-REMEMBERED]:
            _recent.pop(oldest, None)
    exact, wanted = (each.metrics.get("zeros_at_nyquist", 0) for each in (found.design, design))
    if exact < wanted:
        log.warning(
            "%d of the %d zeros at Nyquist are exact with %d coefficient bits", exact, wanted, found.bits
        )
    return deepcopy(found)


def _search(design: Design, hardware: Hardware | None, check: bool, progress: Progress) -> Quantised:
    bits = hardware.coefficient_bits if hardware else None
    with threadpool_limits(1):
        if isinstance(keys := keys_of(design), PrototypeKeys):
            progress("fitting the weights' tables")
            return _tabulated(design, keys, hardware or Hardware(), check)
        if not (before := evaluate(design)).stable:
            raise RequirementError(f"cannot quantise this filter: {before.summary()}")
        lengths = (SectionWords if design.wiring else WordLengths)(_with_own_attenuation(design), progress)

        def finished(found: Candidate | Found) -> tuple[Design, Evaluation]:
            result = replace(found.design, filter=design.filter)
            return result, found.evaluation if found.design.filter == design.filter else evaluate(result)

        if isinstance(lengths, SectionWords) and hardware and hardware.multipliers == "shift-add":
            found, needed = lengths.fewest_adders(bits)
            bits, (result, evaluation) = bits or needed, finished(found)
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
                cure = "no word length would do, so raise order or degree"
            raise RequirementError(f"with coefficient_bits = {bits}: {evaluation.summary()}; {cure}")
        return Quantised(replace(result, metrics=evaluation.metrics), bits)


def _tabulated(design: Design, keys: PrototypeKeys, hardware: Hardware, check: bool) -> Quantised:
    """A crossover or a notch, for the tuning code and the interval that `hardware` gives."""
    search = TableSearch(keys, hardware)
    tables = search.cheapest(hardware.coefficient_bits)
    result = with_tables(design, tables)
    if check and not (result.metrics["stable"] and result.metrics["error"] <= 1):
        enough = search.fewest_bits(1.0, every_code=True)
        cure = f"coefficient_bits = {enough} would do" if enough else "no word length would do"
        raise RequirementError(
            f"with coefficient_bits = {tables.fraction_bits}: {evaluate(result).summary()}; {cure}"
        )
    if check and keys.tunable:
        keys.check_codes(hardware.tune_bits)
    return Quantised(result, tables.fraction_bits)


def _with_own_attenuation(design: Design) -> Design:
    """Where the spec asks for all the attenuation that it can get, require what the design has got."""
    keys = keys_of(design)
    if not has_spare_ripple(keys):
        return design
    kept = evaluate(design).metrics["attenuation_db"] - 20 * math.log10(1 + ALLOWANCE)
    return (
        replace(design, filter={**design.filter, "attenuation_db": min(kept, 180.0)}) if kept > 0 else design
    )
