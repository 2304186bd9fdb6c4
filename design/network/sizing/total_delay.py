"""The core of a total delay, from that of its all-pass."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError, RequirementError
from ...evaluation.evaluation import evaluate
from ...filter.design import Design, with_line_of, without_line
from ...hardware import Hardware
from ...kinds.fractional_delay import delay_keys
from ...kinds.total_delay import code_step, too_few_bits
from ...limits import MAX_TUNE_BITS
from ..core import Core, code_range
from ..transforms.delay_line import with_fixed_line, with_total_code
from ..words import Format
from .any_speed import at_any_speed
from .switching import any_sequence_peaks
from .weights import tune_fraction_bits
from .window import window_peaks

log = logging.getLogger(__name__)

GLIDE_BITS = 2**16
"""Unless the spec says, a delay glides if the further copies of its line take no more memory than this."""
SMALLEST_RAM_BITS = 4096


def size_total_delay(design: Design, hardware: Hardware, size: Callable[[Design, Hardware], Core]) -> Core:
    """`size` makes the core of the all-pass alone."""
    assert design.line
    if not design.tunable:
        core = size(without_line(design), hardware)
        network = with_fixed_line(core.network, design.line.shortest)
        return replace(core, design=with_line_of(design, core.design), arithmetic=(network,))

    tune_bits = hardware.given("tune_bits")
    design = _with_step(design, hardware) if tune_bits else design
    assert design.line
    line, allpass = design.line, without_line(design)
    fraction_bits = round(-math.log2(line.step))
    # Each bit of a code adds one fraction bit.
    own_bits = MAX_TUNE_BITS + fraction_bits - tune_fraction_bits(allpass, MAX_TUNE_BITS)
    own = hardware.model_copy(update={"tune_bits": max(2, own_bits)})
    core = size(allpass, own.model_copy(update={"any_speed": False}) if line.moves else own)
    assert core.tune_fraction_bits == fraction_bits
    glide = line.moves and _glides(design, hardware)
    if line.moves:
        core = _across_whole_samples(core, own, glide)

    code = Format(fraction_bits, *code_range(design, fraction_bits))
    total = replace(
        core,
        design=with_line_of(design, core.design),
        tune_bits=tune_bits or code.bits,
        # `verify` holds the Verilog to this, so it is the spec's own word where there is one.
        glide=(glide if hardware.glide is None else hardware.glide) if line.moves else None,
        arithmetic=(with_total_code(core.network, code, line, design.order, glide=glide),),
    )
    return _with_guarantees(total, core.safe_at_any_speed)


def _with_step(design: Design, hardware: Hardware) -> Design:
    """The design with the step of a code of this width, which may not be the one that it was made for."""
    assert design.line
    keys, before = delay_keys(design), evaluate(design)
    tune_bits = hardware.tune_bits
    step = code_step(
        design.tune_range, keys.requirements, tune_bits, is_direct=hardware.structure == "direct"
    )
    stepped = replace(design, line=replace(design.line, step=step))
    if step > design.line.step and before.passed and not evaluate(stepped).passed:
        raise too_few_bits(design.tune_range, tune_bits, round(-math.log2(design.line.step)))
    if (
        not keys.has_requirement
        and step / 2 * keys.radians(keys.passband) > before.figures["max_phase_error"]
    ):
        log.warning(
            "tune_bits = %d is too small for this filter: rounding a delay to a step of %g samples adds more "
            "error than the filter has; raise tune_bits",
            tune_bits,
            step,
        )
    return stepped


def _glides(design: Design, hardware: Hardware) -> bool:
    """Whether each tap is read from the line. One RAM gives a tap a clock."""
    assert design.line
    if (hardware.look_ahead or 1) > 1:
        if hardware.glide:
            raise InputError(
                f"glide = true, look_ahead = {hardware.look_ahead}: a loop that looks ahead has taps of "
                "earlier delays, so it cannot glide; leave one of them out"
            )
        return False
    copies = design.order // hardware.interval
    bits = hardware.channels * hardware.data_bits << (design.line.longest + design.order + 1).bit_length()
    is_cheap = copies * max(bits, SMALLEST_RAM_BITS) <= GLIDE_BITS
    return is_cheap if hardware.glide is None else hardware.glide


def _across_whole_samples(core: Core, hardware: Hardware, glide: bool) -> Core:
    """Where the line steps, p jumps from one end of its range to the other, although the code moves by 1.

    A code that dithers there makes that jump on every sample. So no slew limit is true unless there is none,
    and the words are sized for any sequence of codes unless the spec says `any_speed = false`.
    """
    only_held = replace(
        core.guarantees,
        max_slew_codes=0.0,
        slew_basis="proven",
        moving_state_gain=None,
        moving_output_gain=None,
    )
    core, bound = replace(core, guarantees=only_held), window_peaks if glide else any_sequence_peaks
    if hardware.given("any_speed") is not None:
        return at_any_speed(core, hardware, bound)
    with suppress(RequirementError):
        return at_any_speed(core, hardware.model_copy(update={"any_speed": True}), bound)
    return core


def _with_guarantees(core: Core, safe_at_any_speed: bool) -> Core:
    """`core` still has the guarantees of its all-pass, which hold for any input, and so for the line's."""
    given = core.guarantees
    if safe_at_any_speed:
        given = replace(given, max_slew_codes=2.0**core.tune_bits)
    if core.design.line and core.design.line.moves:
        given = replace(
            given,
            # The all-pass may remember this many samples that the line gave at an earlier delay.
            settling_samples=given.settling_samples + max(core.network.memory.values()),
            # After a jump the state belongs to another part of the signal, so only its size is known.
            jump_transient=(given.moving_output_gain or given.state_capacity) + given.output_gain,
        )
    return replace(core, guarantees=given)
