"""A core from its sized words."""

import math
from dataclasses import dataclass

from ...filter.design import Design
from ...hardware import Hardware
from ...limits import MAX_INTERVAL
from ...measure.peaks import Meter
from ..core import Core, Guarantees, Structure
from ..formats import Precision
from ..transforms.unfolding import merged
from ..words import Network
from .budget import Bounds


@dataclass(frozen=True)
class Moving:
    """What holds while the tuning moves. `Guarantees` explains the figures."""

    state_bits: int
    max_slew_codes: float
    jump_transient: float
    settling_samples: int
    any_sequence: tuple[float, float] | None = None
    """`moving_state_gain` and `moving_output_gain`, if the words are sized by them."""


def assemble(
    design: Design,
    bits: int,
    hardware: Hardware,
    *,
    structure: Structure,
    precision: Precision,
    held: Bounds,
    networks: tuple[Network, ...],
    moving: Moving | None = None,
    stored: bool = True,
) -> Core:
    """`networks` are sized, and `held` bounds their merged words.

    Without `stored`, the core keeps only its word lengths, from which it makes its network again.
    """
    network, scale = merged(networks), -precision.sample.low
    states = [word for word in network.words if word.role == "state"]
    state_bits = moving.state_bits if moving else max((word.format.bits for word in states), default=0)
    state_bits = max(state_bits, hardware.data_bits + precision.guard_bits)
    output_peak = max(held.signal[name] for name in network.outputs)
    moving_state, moving_output = (moving and moving.any_sequence) or (None, None)
    full_bits = math.floor(max(output_peak, scale * (moving_output or 0)) + 1).bit_length() + 1
    output_bits = hardware.output_bits or hardware.data_bits
    angle = design.allpasses[0].rotation if design.is_complex else 0.0
    cos, sin = (round(part(angle) * 2**precision.weight_bits) for part in (math.cos, math.sin))
    return Core(
        design=design,
        coefficient_bits=bits,
        data_bits=hardware.data_bits,
        output_bits=full_bits if output_bits == "full" else output_bits,
        tune_bits=hardware.tune_bits,
        tune_fraction_bits=precision.code.fraction_bits,
        guard_bits=precision.guard_bits,
        weight_bits=precision.weight_bits,
        state_bits=state_bits,
        rotation_words=(cos, sin) if design.is_complex else None,
        structure=structure,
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
        guarantees=Guarantees(
            state_gain=max((held.signal[word.name] for word in states), default=0.0) / scale,
            state_capacity=(2 ** (state_bits - 1) - 1) / 2**precision.guard_bits / scale,
            output_gain=output_peak / scale,
            max_error_lsb=0.5 + held.error,
            max_pole_radius=float(design.metrics.get("max_pole_radius") or _radius(design)),
            settling_samples=moving.settling_samples if moving else 0,
            max_slew_codes=moving and moving.max_slew_codes,
            slew_basis="any-sequence" if moving_state else "proven" if moving else None,
            jump_transient=moving and moving.jump_transient,
            moving_state_gain=moving_state,
            moving_output_gain=moving_output,
            cancelling_error=held.cancelling_error,
        ),
        arithmetic=networks if stored else (),
    )


def _radius(design: Design) -> float:
    return Meter(design.graph).pole_radius
