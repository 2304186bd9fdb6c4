"""Choose every word length of a quantised design, and state what they guarantee."""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError, RequirementError
from ...evaluate.evaluation import evaluate
from ...filter.design import Design
from ...filter.hardware import Hardware
from ...measure.poles import pole_radius
from ...progress import Progress, silent
from ..core import Core, Guarantees, code_range
from ..formats import Precision
from ..structures.branches import network_of
from ..words import Format, Network, signed_range
from .budget import bounds, cheapest_precision
from .gains import Gains, worst_case_gains
from .slew import moving_bounds
from .weights import generated_denominators, tune_fraction_bits

MOST_DIRECT_TUNE_BITS = 16
MOST_AUTO_DIRECT_TAPS = 12
MOST_EXTRA_WEIGHT_BITS = 24
DIRECT_ALLOWANCE = 1.002
"""The factor by which the rounding of a_n(mu) may raise the error."""


def size_words(design: Design, bits: int, hardware: Hardware, *, progress: Progress = silent) -> Core:
    """The core for a design whose coefficients are multiples of 2^-bits."""
    for allpass in design.allpasses:
        scaled = allpass.matrix * 2.0**bits
        if np.any(scaled != np.round(scaled)):
            raise InputError(f"the coefficients are not multiples of 2^-{bits}; quantise the design first")

    progress("bounding the worst-case gains")
    structure = "direct" if _is_direct(design, hardware) else "gathering"
    network = network_of(design, structure, hardware.rate, hardware.input_bands)
    tune_fraction = tune_fraction_bits(design, hardware.tune_bits)
    least = Precision(
        sample=Format(0, *signed_range(hardware.data_bits)),
        code=Format(tune_fraction, *code_range(design, tune_fraction)),
        guard_bits=1,
        weight_bits=max(bits, tune_fraction, hardware.data_bits if network.weights_are_filter else 0),
    )
    gains = worst_case_gains(network, least.code)
    precision = cheapest_precision(network, gains, least)
    if network.weights_are_filter:
        design, precision = _checked_by_code(design, precision, progress)
    return replace(_core(design, bits, hardware, network, gains, precision), structure=structure)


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


def _checked_by_code(design: Design, precision: Precision, progress: Progress) -> tuple[Design, Precision]:
    """The direct structure's rounded a_n(mu) are the filter, so they are what must meet the spec."""
    exact, fraction = evaluate(design), precision.code.fraction_bits
    codes = np.arange(precision.code.low, precision.code.high + 1)
    for width in range(precision.weight_bits, precision.weight_bits + MOST_EXTRA_WEIGHT_BITS):
        progress(f"checking every tuning code with a_n rounded to {width} bits")
        rows = [generated_denominators(allpass, codes, fraction, width) for allpass in design.allpasses]
        rounded = evaluate(design, denominators=(codes / 2**fraction, rows))
        if (rounded.passed or not exact.passed) and rounded.error <= exact.error * DIRECT_ALLOWANCE:
            metrics = {**design.metrics, **rounded.metrics}
            return replace(design, metrics=metrics), replace(precision, weight_bits=width)
    raise RequirementError('no rounding of a_n(mu) meets the spec; use structure = "gathering"')


def _core(
    design: Design, bits: int, hardware: Hardware, network: Network, gains: Gains, precision: Precision
) -> Core:
    held, scale = bounds(network, gains, precision), -precision.sample.low
    states = [word.name for word in network.words if word.role == "state"]
    moving = moving_bounds(design, network, gains, held, precision) if design.tunable else None
    peak = max(held.signal[name] + held.noise[name] for name in states)
    state_bits = moving.state_bits if moving else math.ceil(peak * 2**precision.guard_bits).bit_length() + 1
    output_peak = max(held.signal[name] for name in network.outputs)
    output_bits = hardware.output_bits or hardware.data_bits
    angle = design.allpasses[0].rotation
    cos, sin = (round(part(angle) * 2**precision.weight_bits) for part in (math.cos, math.sin))
    return Core(
        design=design,
        coefficient_bits=bits,
        data_bits=hardware.data_bits,
        output_bits=math.floor(output_peak + 1).bit_length() + 1 if output_bits == "full" else output_bits,
        tune_bits=hardware.tune_bits,
        tune_fraction_bits=precision.code.fraction_bits,
        guard_bits=precision.guard_bits,
        weight_bits=precision.weight_bits,
        state_bits=state_bits,
        rotation_words=(cos, sin) if design.is_complex else None,
        rate=hardware.rate,
        input_bands=hardware.input_bands,
        channels=hardware.channels,
        max_interval=hardware.interval,
        multiplier_style=hardware.multipliers,
        dsp_bits=hardware.dsp_bits or 18,
        clock_mhz=hardware.clock_mhz,
        guarantees=Guarantees(
            state_gain=max(held.signal[name] for name in states) / scale,
            state_capacity=(2 ** (state_bits - 1) - 1) / 2**precision.guard_bits / scale,
            output_gain=output_peak / scale,
            max_error_lsb=0.5 + held.error,
            max_pole_radius=float(design.metrics.get("max_pole_radius") or _radius(design)),
            settling_samples=moving.settling_samples if moving else 0,
            max_slew_codes=moving and moving.max_slew_codes,
            slew_basis="proven" if moving else None,
            jump_transient=moving and moving.jump_transient,
        ),
    )


def _radius(design: Design) -> float:
    return max(pole_radius(allpass, design.tune_range) for allpass in design.allpasses)
