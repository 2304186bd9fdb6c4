"""The `[hardware]` table of a spec."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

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

OPEN_KEYS = ("tune_bits", "structure", "any_speed", "factor")
"""Where one of these is left out, the filter may settle it. So its default, written out, asks for more."""


class Hardware(BaseModel):
    """What the user asks of the core. `docs/spec.md` explains each key.

    Equal values give the same core. Whether each of `OPEN_KEYS` was given is therefore a part of the value.
    One that is left out, or given as None, reads as its default, and is None in `repr` and `model_dump`.
    """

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

    def given(self, key: str) -> Any:
        """The key's value, or None if it is one of `OPEN_KEYS` and was left out."""
        is_open = key in OPEN_KEYS and key not in self.model_fields_set
        return None if is_open else getattr(self, key)

    def __iter__(self) -> Iterator[tuple[str, Any]]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return ((key, self.given(key)) for key in type(self).model_fields)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return iter(self)

    def __eq__(self, other: object) -> bool:
        return tuple(self) == tuple(other) if isinstance(other, Hardware) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    @model_validator(mode="before")
    @classmethod
    def _leave_out_none(cls, keys: Any) -> Any:
        if not isinstance(keys, Mapping):
            return keys
        return {key: value for key, value in keys.items() if value is not None or key not in OPEN_KEYS}

    @model_serializer(mode="wrap")
    def _dump_as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: self.given(key) for key in dump(self)}
