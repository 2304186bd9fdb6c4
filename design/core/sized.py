"""Sizes a design's graph, and states the result as a `Core` with its `Guarantees`."""

import math
from dataclasses import replace

from ..errors import RequirementError
from ..filter.design import Design, with_line_of, without_line
from ..hardware import Hardware
from ..kinds import keys_of
from ..limits import MAX_INTERVAL
from ..measure.peaks import Meter
from ..network.choice import structures_for
from ..network.sizing import Settled, Sized, UnboundedGainError, size
from ..network.sizing.budget import output_width
from ..network.sizing.moving import capacity_of
from ..network.transforms.unfolding import merged
from ..progress import Progress, silent
from .core import Core, Guarantees
from .demands import SpecDemands

__all__ = ["size_words"]


def size_words(
    design: Design,
    bits: int,
    hardware: Hardware,
    *,
    settled: Settled | None = None,
    progress: Progress = silent,
) -> Core:
    """The core for a design whose coefficients are multiples of 2^-bits, without its interval and latency.

    With `settled`, it has those word lengths, and only its guarantees are derived.
    """
    if design.graph.delay_line:
        design = replace(design, graph=keys_of(design).for_code(design.graph, hardware))
    sections = without_line(design)
    demands = SpecDemands(sections)
    try:
        sized = size(design.graph, bits, hardware, demands, settled=settled, progress=progress)
    except UnboundedGainError as error:
        raise RequirementError(f"{error}; {_gain_advice(sections, hardware)}") from None
    if sized.structure == "direct" and sized.moving and design.filter:
        # The rounded a_n(mu) are the filter, so the figures are theirs.
        rounded = demands.with_denominators(sized.precision)
        sections = replace(sections, metrics={**sections.metrics, **rounded.metrics})
    return _core(with_line_of(design, sections), bits, hardware, sized)


def _gain_advice(design: Design, hardware: Hardware) -> str:
    """The changes that move the poles apart or inwards. Each is one that this design's spec accepts."""
    cures = []
    if (hardware.look_ahead or 1) > 1:
        cures.append("leave out look_ahead, which adds poles")
    if "cascade" in structures_for(Hardware(structure="auto"), design.graph, may_factor=True)[1:]:
        cures.append('set structure = "cascade", whose sections keep the poles apart')
    cures.append(keys_of(design).pole_advice() if design.filter else "move the poles further inwards")
    return ", or ".join(cures)


def _core(design: Design, bits: int, hardware: Hardware, sized: Sized) -> Core:
    graph = design.graph
    precision = sized.precision
    network = merged(sized.networks)
    any_sequence = sized.moving and sized.moving.any_sequence
    resized_bits = any_sequence and any_sequence.output_bits
    output_bits = hardware.output_bits or hardware.data_bits
    if output_bits == "full":
        output_bits = resized_bits or output_width(max(sized.held.signal[name] for name in network.outputs))
    rotation_words = None
    if graph.is_complex:
        angle = graph.allpasses[0].rotation
        cos, sin = (round(part(angle) * 2**precision.weight_bits) for part in (math.cos, math.sin))
        rotation_words = cos, sin
    glide = None
    if graph.delay_line and graph.delay_line.moves:
        # `verify` holds the Verilog to this, so it is the spec's own word where there is one.
        glide = sized.glide if hardware.glide is None else hardware.glide

    core = Core(
        design=design,
        coefficient_bits=bits,
        data_bits=hardware.data_bits,
        output_bits=output_bits,
        tune_bits=sized.code.port_bits,
        tune_fraction_bits=sized.code.port.fraction_bits,
        guard_bits=precision.guard_bits,
        weight_bits=precision.weight_bits,
        state_bits=sized.state_bits,
        rotation_words=rotation_words,
        structure=sized.structure,
        rate=hardware.rate,
        input_bands=hardware.input_bands,
        channels=hardware.channels,
        max_interval=min(hardware.interval, MAX_INTERVAL),
        multiplier_style=hardware.multipliers,
        dsp_bits=hardware.dsp_bits or 18,
        clock_mhz=hardware.clock_mhz,
        tlast=hardware.tlast,
        samples_per_clock=hardware.samples_per_clock,
        look_ahead=hardware.look_ahead or 1,
        glide=glide,
        guarantees=_guarantees(design, sized),
    )
    follows_from_lengths = core.has_plain_structure and not (sized.is_transformed or resized_bits)
    return core if follows_from_lengths else replace(core, arithmetic=sized.networks)


def _guarantees(design: Design, sized: Sized) -> Guarantees:
    """Sizing's bounds, in units of the input's full scale."""
    network = merged(sized.networks)
    held = sized.held
    scale = -sized.precision.sample.low
    given = Guarantees(
        state_gain=max((held.signal[word.name] for word in network.states), default=0.0) / scale,
        state_capacity=capacity_of(sized.state_bits, sized.precision.guard_bits) / scale,
        output_gain=max(held.signal[name] for name in network.outputs) / scale,
        max_error_lsb=0.5 + held.error,
        max_pole_radius=float(design.metrics.get("max_pole_radius") or Meter(design.graph).pole_radius),
        settling_samples=0,
        max_slew_codes=None,
        slew_basis=None,
        jump_transient=None,
        cancelling_error=held.cancelling_error,
    )
    if not (moving := sized.moving):
        return given
    given = replace(
        given,
        settling_samples=moving.settling_samples,
        max_slew_codes=min(moving.max_slew_codes, 2.0**sized.code.port_bits),
        slew_basis="proven",
        jump_transient=moving.jump_transient,
    )
    if not (any_sequence := moving.any_sequence):
        return given
    return replace(
        given,
        state_gain=min(given.state_gain, any_sequence.state_peak / scale),
        slew_basis="any-sequence" if any_sequence.output_bits else "proven",
        moving_state_gain=any_sequence.state_peak / scale,
        moving_output_gain=any_sequence.output_peak / scale,
    )
