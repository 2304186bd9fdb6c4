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
from ..network.sizing.gains import UnboundedGainError
from ..network.sizing.sizing import Settled, Sized, size
from ..progress import Progress, silent
from .core import Core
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
    if sized.structure == "direct" and design.tunable and design.filter:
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
    output_bits = sized.output_bits if hardware.output_bits == "full" else hardware.output_bits
    radius = float(design.metrics.get("max_pole_radius") or Meter(graph).pole_radius)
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
        output_bits=output_bits or hardware.data_bits,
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
        guarantees=replace(sized.guarantees, max_pole_radius=radius),
    )
    is_resized = sized.guarantees.slew_basis == "any-sequence"
    follows_from_lengths = core.has_plain_structure and not (sized.is_transformed or is_resized)
    return core if follows_from_lengths else replace(core, arithmetic=sized.networks)
