"""The `[hardware]` table of a spec."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from .limits import (
    MAX_CHANNELS,
    MAX_COEFFICIENT_BITS,
    MAX_DATA_BITS,
    MAX_FACTOR,
    MAX_LOOK_AHEAD,
    MAX_SAMPLES_PER_CLOCK,
    MAX_TUNE_BITS,
)

__all__ = ["Hardware"]

Rate = Literal["same", "decimate", "interpolate"]
Tlast = Literal["packet", "channel"]
MultiplierStyle = Literal["auto", "dsp", "shift-add"]


class Hardware(BaseModel):
    """What the user asks of the core. `docs/spec.md` explains each key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    data_bits: int = Field(default=16, ge=2, le=MAX_DATA_BITS)
    output_bits: Annotated[int, Field(ge=2, le=48)] | Literal["full"] | None = None
    coefficient_bits: int | None = Field(default=None, ge=1, le=MAX_COEFFICIENT_BITS)
    tune_bits: int = Field(default=12, ge=2, le=MAX_TUNE_BITS)
    structure: Literal["gathering", "direct", "cascade", "auto"] = "gathering"
    any_speed: bool = False
    """Size a tunable core's words for any sequence of tuning codes, or fail."""
    glide: bool | None = None
    """Read each tap of a total delay from its line, so that it moves without clicks. Default: if cheap."""
    channels: int = Field(default=1, ge=1, le=MAX_CHANNELS)
    interval: int = Field(default=1, ge=1)
    multipliers: MultiplierStyle = "auto"
    rate: Rate = "same"
    factor: int = Field(default=2, ge=2, le=MAX_FACTOR)
    """What `rate` changes the sample rate by: a power of two."""
    input_bands: int = Field(default=1, ge=1, le=2)
    """2 makes an interpolator take the low and the high band, as a QMF synthesis bank."""
    dsp_bits: int | None = Field(default=None, ge=8, le=32)
    """The signed operand width of the device's multiplier. Default: the target's, or 18."""
    clock_mhz: float | None = Field(default=None, gt=0)
    tlast: Tlast | None = None
    """Adds `s_axis_tlast`, which ends a packet or marks the last channel."""
    samples_per_clock: int = Field(default=1, ge=1, le=MAX_SAMPLES_PER_CLOCK)
    """The samples of one channel in each input transfer: a power of two."""
    look_ahead: int | None = Field(default=None, ge=1, le=MAX_LOOK_AHEAD)
    """The shortest loop, in transfers. Default: 1, or what `structure = "auto"` needs for `clock_mhz`."""
