"""Choose every word length of a quantised design, and state what they guarantee."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, RequirementError
from ...evaluation.evaluation import evaluate
from ...filter.design import Design
from ...hardware import Hardware
from ...limits import MAX_TUNE_BITS
from ...measure.distance import GIVEN_DISTANCE
from ...progress import Progress, silent
from ..core import Core, code_range
from ..formats import Precision
from ..lower import lower
from ..transforms.speed import for_speed
from ..transforms.unfolding import merged
from ..words import Format, Network, signed_range
from .any_speed import at_any_speed
from .assembly import Moving, assemble
from .budget import bounds, cheapest_precision
from .cancelling import with_cancelling_counted
from .code_width import with_fitting_code
from .cures import gain_cure
from .gains import UnboundedGainError, worst_case_gains
from .prototypes import size_prototype
from .ranges import sized_networks
from .slew import moving_bounds
from .total_delay import size_total_delay
from .tunable_sections import tunable_sections
from .weights import generated_denominators, tune_fraction_bits

MOST_DIRECT_TUNE_BITS = 16
MOST_AUTO_DIRECT_TAPS = 12
MOST_EXTRA_WEIGHT_BITS = 24
DIRECT_ALLOWANCE = 1.002
"""The factor by which the rounding of a_n(mu) may raise the error."""


def size_words(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """The core for a design whose coefficients are multiples of 2^-bits."""
    if design.line:
        return size_total_delay(
            design, hardware, lambda own, keys: size_words(own, bits, keys, progress=progress)
        )
    if design.graph.analogue_sections:
        return size_prototype(design, bits, hardware, progress)
    for allpass in design.allpasses:
        scaled = allpass.matrix * 2.0**bits
        if np.any(scaled != np.round(scaled)):
            raise InputError(f"the coefficients are not multiples of 2^-{bits}; quantise the design first")
    if hardware.structure == "cascade" and not design.wiring:
        raise InputError(
            'structure = "cascade" needs a design in sections; quantise it with this hardware first'
        )
    try:
        return _size_allpasses(design, bits, hardware, progress)
    except UnboundedGainError as error:
        raise RequirementError(f"{error}; {gain_cure(design, hardware)}") from None


def _size_allpasses(design: Design, bits: int, hardware: Hardware, progress: Progress) -> Core:
    most_bits = MOST_DIRECT_TUNE_BITS if hardware.structure == "direct" else MAX_TUNE_BITS
    hardware = with_fitting_code(design, hardware, most_bits)
    progress("bounding the worst-case gains")
    structure = "cascade" if design.wiring else "direct" if _is_direct(design, hardware) else "gathering"
    tune_fraction = tune_fraction_bits(design, hardware.tune_bits)
    code = Format(tune_fraction, *code_range(design, tune_fraction))
    plain = lower(design.graph, structure, hardware.rate, hardware.input_bands)
    stages = for_speed(plain, hardware, code)
    network = merged(stages)
    least = Precision(
        sample=Format(0, *signed_range(hardware.data_bits)),
        code=code,
        guard_bits=1,
        weight_bits=max(bits, tune_fraction, hardware.data_bits if network.weights_are_filter else 0),
    )
    gains = worst_case_gains(network, least.code)
    precision = cheapest_precision(network, gains, least)
    if network.weights_are_filter:
        design, precision = _checked_by_code(design, precision, progress)
    if stages == plain:
        held = bounds(network, gains, precision)
    else:
        precision, held = with_cancelling_counted(design, network, gains, precision)
    if design.tunable and design.wiring:
        networks, moving = tunable_sections(design, network, gains, held, precision)
    else:
        moving = moving_bounds(design, network, gains, held, precision) if design.tunable else None
        networks = sized_networks(stages, precision, held.peaks | _capacities(network, moving, precision))
    core = assemble(
        design,
        bits,
        hardware,
        structure=structure,
        precision=precision,
        held=held,
        networks=networks,
        moving=moving,
        stored=bool(design.wiring) or stages != plain,
    )
    return at_any_speed(core, hardware)


def _capacities(network: Network, moving: Moving | None, precision: Precision) -> dict[str, float]:
    """What each state of a tunable network can hold, in LSBs of the input."""
    if moving is None:
        return {}
    capacity = (2 ** (moving.state_bits - 1) - 1) / 2**precision.guard_bits
    return {word.name: capacity for word in network.words if word.role == "state"}


def _is_direct(design: Design, hardware: Hardware) -> bool:
    checkable = hardware.tune_bits <= MOST_DIRECT_TUNE_BITS
    if hardware.structure == "direct" and design.tunable and not checkable:
        raise InputError(
            f'structure = "direct" is checked code by code, and allows a code of at most '
            f"{MOST_DIRECT_TUNE_BITS} bits, where this all-pass's has {hardware.tune_bits}; "
            'use structure = "gathering"'
        )
    if hardware.structure != "auto":
        return hardware.structure == "direct"
    # The direct loop is shorter, which pays only where the loop has one clock, and costs a multiplier a tap.
    taps = sum(allpass.order for allpass in design.allpasses)
    tight = hardware.channels * hardware.interval * (hardware.look_ahead or 1) == 1
    return design.tunable and tight and checkable and taps <= MOST_AUTO_DIRECT_TAPS


def _checked_by_code(design: Design, precision: Precision, progress: Progress) -> tuple[Design, Precision]:
    """The direct structure's rounded a_n(mu) are the filter, so they are what must meet the spec."""
    exact, fraction = evaluate(design), precision.code.fraction_bits
    codes = np.arange(precision.code.low, precision.code.high + 1)
    # A filter that the spec gives outright must also stay as near to itself as it was.
    distance = max(exact.response_error * DIRECT_ALLOWANCE, GIVEN_DISTANCE)
    for width in range(precision.weight_bits, precision.weight_bits + MOST_EXTRA_WEIGHT_BITS):
        progress(f"checking every tuning code with a_n rounded to {width} bits")
        rows = [generated_denominators(allpass, codes, fraction, width) for allpass in design.allpasses]
        rounded = evaluate(design, denominators=(codes / 2**fraction, rows))
        is_near = rounded.error <= exact.error * DIRECT_ALLOWANCE and rounded.response_error <= distance
        if (rounded.passed or not exact.passed) and is_near:
            metrics = {**design.metrics, **rounded.metrics}
            return replace(design, metrics=metrics), replace(precision, weight_bits=width)
    raise RequirementError('no rounding of a_n(mu) meets the spec; use structure = "gathering"')
