"""A filter's stages as `samples_per_clock` and `look_ahead` want them. The response stays as it is."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ...errors import InputError
from ...hardware import Hardware
from ..words import CODE, Format, Network
from .blocks import in_blocks
from .look_ahead import with_look_ahead
from .unfolding import merged, step_counts, without_lead


def check_samples_per_clock(hardware: Hardware, *, tunable: bool) -> None:
    samples = hardware.samples_per_clock
    key = f"samples_per_clock = {samples}"
    if samples > 1 and tunable:
        raise InputError(f"{key} needs a fixed filter; leave out samples_per_clock, or make the filter fixed")
    if samples > 1 and hardware.rate == "interpolate":
        raise InputError(f'{key} serves rate = "same" and "decimate"; leave it out of an interpolator')
    if samples.bit_count() != 1:
        raise InputError(f"{key}: it must be 1, 2, 4, 8 or 16")


def _widened(stages: Sequence[Network], samples: int) -> list[Network]:
    """The first network takes a whole transfer in a step, and has every stage that this fills."""
    wide = []
    for stage in stages:
        if samples < stage.takes:
            break
        wide.append(in_blocks(without_lead(stage), samples // stage.takes))
        samples = wide[-1].gives
    return [merged(wide), *stages[len(wide) :]]


def for_speed(stages: Sequence[Network], hardware: Hardware, code: Format) -> tuple[Network, ...]:
    """`look_ahead` counts the transfers of one channel, on the side of the core that has more of them."""
    samples = hardware.samples_per_clock
    check_samples_per_clock(hardware, tunable=CODE in stages[0].named)
    if hardware.look_ahead not in (None, 1) and CODE in stages[0].named and stages[0].weights_are_filter:
        raise InputError(
            f"look_ahead = {hardware.look_ahead}: this core's rounded weights are the filter, and are proven "
            'code by code; leave look_ahead out, or for a pair or a delay use structure = "gathering"'
        )
    stages = _widened(stages, samples) if samples > 1 else stages
    counts = step_counts(stages)
    transfers = Fraction(max(counts[0] * stages[0].takes, counts[-1] * stages[-1].gives), samples)
    return tuple(
        with_look_ahead(stage, math.ceil((hardware.look_ahead or 1) * count / transfers), code)
        for stage, count in zip(stages, counts, strict=True)
    )
