"""The word lengths of a crossover or a notch, which no sequence of tuning codes overflows."""

import itertools
import math
from dataclasses import replace

from ...errors import InputError, RequirementError
from ...evaluation.evaluation import evaluate
from ...filter.design import Design
from ...hardware import Hardware
from ...limits import MAX_COEFFICIENT_BITS
from ...progress import Progress
from ..core import Core, code_range
from ..formats import Precision, with_fractions
from ..linear import Linear
from ..lower import lower
from ..state_space import added_peaks
from ..transforms.speed import for_speed
from ..words import Format, Network, signed_range
from .assembly import Moving, assemble
from .budget import LANE_ERROR, Bounds, bounds, cheapest_precision
from .cancelling import with_cancelling_counted
from .gains import Gains, worst_case_gains
from .ranges import sized_networks
from .resonant import held_gains
from .switching import any_sequence_bounds
from .weights import tune_fraction_bits

LARGEST_RADIUS = 1 - 1e-10


def size_prototype(design: Design, bits: int, hardware: Hardware, progress: Progress) -> Core:
    """The core for a quantised design. Its weights keep the fraction bits of their tables."""
    code_bits = tune_fraction_bits(design, hardware.tune_bits)
    formats = {
        (each.fraction_bits, each.segments.code_fraction_bits) for each in design.graph.tables.values()
    }
    if formats != {(bits, code_bits)}:
        raise InputError(
            f"the weights are not those for {bits} fraction bits and tune_bits = {hardware.tune_bits}; "
            "quantise the design first, with the same [hardware] keys"
        )
    if not evaluate(design).max_pole_radius < LARGEST_RADIUS:
        raise RequirementError(f"the rounded weights put a pole on the unit circle; {_cure(design)}")
    (plain,) = lower(design.graph, "state-variable")
    least = Precision(
        sample=Format(0, *signed_range(hardware.data_bits)),
        code=Format(code_bits, *code_range(design, code_bits)),
        guard_bits=1,
        weight_bits=bits,
    )
    (network,) = for_speed([plain], hardware, least.code)
    progress("bounding the worst-case gains")
    if design.tunable:
        precision, held = _held(network, least)
        progress("bounding every word for any sequence of tuning codes")
        peaks, moving = _moving(network, precision, held, hardware.tune_bits)
        # A held code is a sequence too, and that bound is at times the tighter one.
        held = replace(held, signal={name: min(x, peaks.get(name, x)) for name, x in held.signal.items()})
    else:
        gains = _fixed_gains(design, network, least)
        precision = cheapest_precision(network, gains, least)
        if network == plain:
            precision = replace(precision, weight_bits=bits)
            held = bounds(network, gains, precision)
        else:
            precision, held = with_cancelling_counted(design, network, gains, precision)
        peaks, moving = held.peaks, None
    networks = sized_networks([network], precision, peaks)
    return assemble(
        design,
        bits,
        hardware,
        structure="state-variable",
        precision=precision,
        held=held,
        networks=networks,
        moving=moving,
    )


def _cure(design: Design) -> str:
    """The changes that take the poles further from the unit circle."""
    wider = "raise width, " if "width" in design.filter else ""
    return f"{wider}move frequency away from 0 and the Nyquist frequency, or run it at a lower sample rate"


def _fixed_gains(design: Design, network: Network, least: Precision) -> Gains:
    try:
        return worst_case_gains(network, least.code)
    except RequirementError as error:
        raise RequirementError(
            f"the filter rings for millions of samples, so its gain has no useful bound; {_cure(design)}"
        ) from error


def _held(network: Network, least: Precision) -> tuple[Precision, Bounds]:
    """The fewest guard bits that keep the outputs within `LANE_ERROR` at every held code."""
    linear, gains = Linear(network), held_gains(with_fractions(network, least))
    for guard_bits in itertools.count(least.guard_bits):
        precision = replace(least, guard_bits=guard_bits)
        roundings = added_peaks(with_fractions(network, precision))
        roundings[linear.samples + linear.outputs] = 0
        if (error := float((gains.to_outputs @ roundings).max())) <= LANE_ERROR:
            signal = dict(zip(linear.index, (gains.from_sample * -least.sample.low).tolist(), strict=True))
            return precision, Bounds(signal, {}, error, leak=0.0)
    raise AssertionError


def _moving(
    network: Network, precision: Precision, held: Bounds, tune_bits: int
) -> tuple[dict[str, float], Moving]:
    proven = any_sequence_bounds(with_fractions(network, precision))
    if proven is None:
        bits = precision.weight_bits
        finer = f", or set coefficient_bits above {bits}" if bits < MAX_COEFFICIENT_BITS else ""
        raise RequirementError(
            "no bound was found on the words under a moving tuning; narrow the range of frequency, or keep "
            f"it further from 0 and the Nyquist frequency{finer}"
        )
    states = max(proven.peaks[word.name] for word in network.words if word.role == "state")
    scale, output = -precision.sample.low, max(proven.peaks[name] for name in network.outputs)
    return proven.peaks, Moving(
        state_bits=math.ceil(math.ldexp(states, precision.guard_bits)).bit_length() + 1,
        max_slew_codes=2.0**tune_bits,
        jump_transient=(output + max(held.signal[name] for name in network.outputs)) / scale,
        settling_samples=proven.settling_samples(0.5 - held.error),
        any_sequence=(states / scale, output / scale),
    )
