"""The work of a sweep that runs in other processes: one design, and one point."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...design.core.core import Core
from ...design.core.sized import size_words
from ...design.device import Target, find_target
from ...design.errors import AllpassError, InputError, RequirementError
from ...design.evaluation.evaluation import evaluate
from ...design.filter.design import Design, with_graph
from ...design.hardware import Hardware
from ...design.rounding import Quantised, quantise, round_design
from ...design.rounding.cascades import as_cascade
from ...design.rounding.digits import count_adders
from ...design.rounding.quantiser import judged
from ...design.rounding.side_errors import ALLOWANCE
from ...design.search.optimise import design_filter
from ...design.spec.parse import Spec

Row = dict[str, Any]

RESOURCES = ("luts", "flip_flops", "dsps", "brams", "fmax_mhz")


@dataclass(frozen=True)
class Outcome:
    """A task's result. Errors come back as text, since not every exception survives a pickle."""

    row: Row
    design: Design | None = None
    lasting: bool = True
    """Another try would end the same way."""


def failure(error: BaseException, row: Row | None = None) -> Outcome:
    """A row with the reason. Only a verdict on the point itself is kept for the next run."""
    reason = str(error) if isinstance(error, AllpassError) else f"{type(error).__name__}: {error}"
    row = {**(row or {}), "passed": False, "reason": " ".join(reason.split())}
    return Outcome(row, lasting=isinstance(error, InputError | RequirementError))


def design_point(spec: Spec) -> Outcome:
    try:
        return Outcome({}, design_filter(spec, check=False))
    except Exception as error:
        return failure(error)


def measure_point(spec: Spec, design: Design, target: str | None) -> Outcome:
    row: Row = {"order": design.order, "degree": design.degree}
    try:
        _measure(row, spec, design, target)
    except Exception as error:
        return failure(error, row)
    return Outcome(row)


def _shortfall(design: Design, quantised: Design) -> str | None:
    """Why a rounding does not pass, for a spec that has no requirement to miss."""
    candidate = judged(design, quantised)
    if candidate.evaluation.error > candidate.judge.error_limit:
        if limit := candidate.judge.leeway.error:
            return f"quantisation takes the error above {limit:.3g}"
        return f"quantisation adds more than {ALLOWANCE:.0%} to the error"
    return f"quantisation moves the response by {candidate.departure:.2g}" if candidate.departure else None


def _measure(row: Row, spec: Spec, design: Design, target: str | None) -> None:
    quantised = quantise(design, spec.hardware, check=False)
    # Plain rounding is compared in the same structure.
    if quantised.design.graph.factored and not design.graph.factored:
        design = with_graph(design, as_cascade(design.graph))
    bits = quantised.bits
    rounded = round_design(design, bits)
    exact, ours, plain = (evaluate(each) for each in (design, quantised.design, rounded))
    row |= {
        "coefficient_bits": bits,
        "error": ours.error,
        "rounded_error": plain.error,
        "float_error": exact.error,
        "max_pole_radius": ours.max_pole_radius,
        "multipliers": quantised.design.multipliers,
        "adders": count_adders(quantised.design, bits),
        "rounded_multipliers": rounded.multipliers,
        "rounded_adders": count_adders(rounded, bits),
        "rounded_stable": plain.stable,
        "passed": True,
    }
    if "attenuation_db" in ours.metrics:
        row["attenuation_db"] = ours.metrics["attenuation_db"]
        row["rounded_attenuation_db"] = plain.metrics["attenuation_db"]
    if "response_error" in ours.metrics:
        row["response_error"] = ours.metrics["response_error"]
    if not ours.passed:
        row |= {"passed": False, "reason": "; ".join(str(check) for check in ours.checks if not check.passed)}
    elif not spec.filter.has_requirement and (reason := _shortfall(design, quantised.design)):
        row |= {"passed": False, "reason": reason}

    if target is None and not (spec.hardware.structure == "auto" and spec.hardware.clock_mhz):
        row |= _word_lengths(size_words(quantised.design, bits, spec.hardware))
    else:
        _build(row, quantised, spec.hardware, find_target(target) if target else None)


def _word_lengths(core: Core) -> Row:
    row: Row = {"state_bits": core.state_bits, "weight_bits": core.weight_bits}
    if core.tunable:
        row |= {"tune_bits": core.tune_bits, "tune_step": 2.0**-core.tune_fraction_bits}
    return row


def _build(row: Row, quantised: Quantised, hardware: Hardware, target: Target | None) -> None:
    """Adds the figures of the core that `allpass build` would choose, and with a target its resources."""
    # Amaranth takes a while to import, and most sweeps never need it.
    from ...boards import TimingError, synthesise
    from ...hdl import verilog
    from ...hdl.choices import cores_for
    from ..builds.choices import first_to_pass

    def attempt(core: Core) -> None:
        row.update(_word_lengths(core))
        if target is None:
            return
        with tempfile.TemporaryDirectory(prefix="allpass-") as folder:
            Path(folder, f"{core.name}.v").write_text(verilog(core), encoding="utf-8")
            try:
                synthesis = synthesise(folder, core, target.name)
            except TimingError as error:
                row.update({key: getattr(error.synthesis, key, None) for key in RESOURCES})
                raise
        row.update({key: getattr(synthesis, key) for key in RESOURCES})

    first_to_pass(cores_for(quantised, hardware, target), attempt)
