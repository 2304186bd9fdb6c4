"""Choose every word length of a quantised design, and state what they guarantee."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...errors import InputError, RequirementError
from ...evaluate.evaluation import evaluate
from ...filter.design import Design
from ...filter.hardware import Hardware
from ...measure.poles import pole_radius
from ...progress import Progress, silent
from ..core import Core, Guarantees
from .budget import Budget
from .gains import worst_case_gains
from .motion import jump_transient
from .weights import denominators, tune_fraction_bits

LANE_ERROR = 0.495
"""Below half an LSB, so that the output's own rounding stays within 1 LSB and silence gives zero."""
MOST_DIRECT_TUNE_BITS = 16
MOST_AUTO_DIRECT_TAPS = 12


def size_words(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """The core for a design whose coefficients are multiples of 2^-bits."""
    for allpass in design.allpasses:
        scaled = allpass.matrix * 2.0**bits
        if np.any(scaled != np.round(scaled)):
            raise InputError(f"the coefficients are not multiples of 2^-{bits}; quantise the design first")
    progress("bounding the worst-case gains")
    direct = _is_direct(design, hardware)
    tune_fraction = tune_fraction_bits(design, hardware.tune_bits)
    budget = Budget(design, hardware, worst_case_gains(design), tune_fraction, direct and design.tunable)
    guard_bits, weight_bits = _fraction_bits(budget, bits)
    if not budget.direct:
        return _core(budget, bits, guard_bits, weight_bits, direct)

    # The rounded a_n(mu) are the filter now, so they are what must meet the spec.
    exact = evaluate(design)
    for width in range(weight_bits, weight_bits + 24):
        progress(f"checking every tuning code with a_n rounded to {width} bits")
        core = _core(budget, bits, guard_bits, width, direct)
        codes = np.arange(core.code_range[0], core.code_range[1] + 1)
        rounded = evaluate(design, denominators=(codes / 2**tune_fraction, denominators(core, codes)))
        if (rounded.passed or not exact.passed) and rounded.error <= exact.error * 1.002:
            return replace(core, design=replace(design, metrics={**design.metrics, **rounded.metrics}))
    raise RequirementError('no rounding of a_n(mu) meets the spec; use structure = "gathering"')


def _is_direct(design: Design, hardware: Hardware) -> bool:
    checkable = hardware.tune_bits <= MOST_DIRECT_TUNE_BITS
    if hardware.structure == "direct" and design.tunable and not checkable:
        raise InputError(
            f'tune_bits = {hardware.tune_bits}: structure = "direct" is checked code by code, '
            f'and allows at most {MOST_DIRECT_TUNE_BITS}; use "gathering" for more'
        )
    if hardware.structure != "auto":
        return hardware.structure == "direct"
    # The direct loop is shorter, which pays only where the loop has one clock, and costs a multiplier a tap.
    taps = sum(allpass.order for allpass in design.allpasses)
    tight = hardware.channels * hardware.interval == 1
    return design.tunable and tight and checkable and taps <= MOST_AUTO_DIRECT_TAPS


def _fraction_bits(budget: Budget, bits: int) -> tuple[int, int]:
    """The cheapest (G, F) within the error budget."""
    least = max(bits, budget.tune_fraction, budget.hardware.data_bits if budget.direct else 0)
    least = next(f for f in itertools.count(least) if budget.weight_error(f) <= budget.gains.slack)
    first = next(g for g in itertools.count(1) if budget.lane_error(g, least + 200) < 0.99 * LANE_ERROR)
    choices = [
        (g, next(f for f in itertools.count(max(least, g + 1)) if budget.lane_error(g, f) <= LANE_ERROR))
        for g in (first, first + 1)
    ]
    # A guard bit widens every adder and delay line, a weight bit only the multipliers.
    return min(choices, key=lambda choice: 2.5 * choice[0] + choice[1])


def _slew(budget: Budget, noises: list[float], capacity: float) -> float:
    """The proven slew limit in codes a sample; `docs/fixed-point.md` has the argument."""
    limits = []
    for gains, noise in zip(budget.gains.allpasses, noises, strict=True):
        assert gains.motion
        code = max(gains.slope, 1e-9) * 2.0**-budget.tune_fraction
        room = (capacity - gains.state - noise) / (1 + capacity)
        room -= (code + 2 * budget.gains.slack) * gains.error
        limits.append(room / (code * gains.motion.moment))
    return float(max(0.0, min(*limits, 2.0**budget.hardware.tune_bits)))


def _core(budget: Budget, bits: int, guard_bits: int, weight_bits: int, direct: bool) -> Core:
    design, hardware, gains = budget.design, budget.hardware, budget.gains
    scale = budget.full_scale
    noises = [
        budget.rounding_noise(allpass, each, guard_bits, weight_bits) / scale
        for allpass, each in zip(design.allpasses, gains.allpasses, strict=True)
    ]
    peak = max(
        max(each.state, each.motion.restart_gain if each.motion else 0.0) + noise
        for each, noise in zip(gains.allpasses, noises, strict=True)
    )
    state_bits = math.ceil(peak * scale * 2**guard_bits).bit_length() + 1

    def capacity(width: int) -> float:
        return (2 ** (width - 1) - 1) / 2**guard_bits / scale

    error = budget.lane_error(guard_bits, weight_bits)
    slew, jump, settling = None, None, 0
    if design.tunable:
        if _slew(budget, noises, capacity(state_bits)) == 0 < _slew(budget, noises, capacity(state_bits + 1)):
            state_bits += 1
        slew = _slew(budget, noises, capacity(state_bits))
        jump = budget.lane_share * sum(jump_transient(each, design.tune_range) for each in design.allpasses)
        shrink = 2 * capacity(state_bits) * scale * len(design.allpasses) / (0.5 - error)
        # At worst one transient runs, overflows at its end, and a second follows the clearing.
        decay = max(each.motion.settling_samples(shrink) for each in gains.allpasses if each.motion)
        settling = 2 * decay + design.order

    output_gain = gains.output
    if hardware.rate == "interpolate":
        output_gain = max(1.0, gains.allpasses[0].state) * hardware.input_bands
    output_bits = hardware.output_bits or hardware.data_bits
    if output_bits == "full":
        output_bits = math.floor(output_gain * 2 ** (hardware.data_bits - 1) + 1).bit_length() + 1

    angle = design.allpasses[0].rotation
    cos, sin = (round(part(angle) * 2**weight_bits) for part in (math.cos, math.sin))
    return Core(
        design=design,
        coefficient_bits=bits,
        data_bits=hardware.data_bits,
        output_bits=output_bits,
        tune_bits=hardware.tune_bits,
        tune_fraction_bits=budget.tune_fraction,
        guard_bits=guard_bits,
        weight_bits=weight_bits,
        state_bits=state_bits,
        rotation_words=(cos, sin) if design.is_complex else None,
        structure="direct" if direct else "gathering",
        rate=hardware.rate,
        input_bands=hardware.input_bands,
        channels=hardware.channels,
        max_interval=hardware.interval,
        multiplier_style=hardware.multipliers,
        dsp_bits=hardware.dsp_bits or 18,
        clock_mhz=hardware.clock_mhz,
        guarantees=Guarantees(
            state_gain=max(each.state for each in gains.allpasses) * hardware.input_bands,
            state_capacity=capacity(state_bits) * hardware.input_bands,
            output_gain=float(output_gain),
            max_error_lsb=0.5 + float(error),
            max_pole_radius=float(design.metrics.get("max_pole_radius") or _radius(design)),
            settling_samples=settling,
            max_slew_codes=slew,
            slew_basis="proven" if design.tunable else None,
            jump_transient=jump,
        ),
    )


def _radius(design: Design) -> float:
    return max(pole_radius(allpass, design.tune_range) for allpass in design.allpasses)
