"""The keys that every kind has, and the checks that a spec's keys fit each other and its hardware."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from ..errors import InputError
from ..graph.allpass import AllPass
from ..hardware import Hardware
from ..limits import MAX_COEFFICIENTS, MAX_DEGREE, MAX_ORDER, MAX_TUNE_BITS
from ..mistakes import show, validated

__all__ = ["CommonKeys", "Interval", "Positive"]

Method = Literal["minimax", "two-step", "remez", "socp", "least-squares", "reweighted", "thiran"]
Interval = tuple[float, float]
Positive = Annotated[float, Field(gt=0)]

RATE_KEYS = ("rate", "factor", "input_bands")


class CommonKeys(BaseModel):
    """The `[filter]` table. Frequencies are in the units of `sample_rate`; without it, 1.0 is Nyquist."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    frequency_keys: ClassVar[tuple[str, ...]] = ()
    """The keys that may be written with a unit, such as "7.2 kHz"."""
    requirement_keys: ClassVar[tuple[str, ...]]
    """The names of the figures that can be limited. The attribute of the same name is the limit, or None."""
    selected_by: ClassVar[str] = ""
    """If the kind has another class already, the key whose presence selects this one."""
    unused_keys: ClassVar[Mapping[str, Any]] = {}
    """The common keys that mean nothing to this kind, each with the value that asks for nothing."""
    table_is_measured: ClassVar[bool] = False
    """Whether a file named by `table` is an instrument's sweep, and not a phase that is asked for."""
    most_tune_bits: ClassVar[int] = MAX_TUNE_BITS

    kind: str
    sample_rate: Positive | None = None
    order: int | None = Field(default=None, ge=1, le=MAX_ORDER)
    degree: int | None = Field(default=None, ge=0, le=MAX_DEGREE)
    method: Method = "minimax"
    max_pole_radius: float | None = Field(default=None, gt=0, le=1)
    coefficients: tuple[AllPass, ...] | None = None

    # What the keys say

    @property
    def tune_range(self) -> Interval:
        return (0.0, 0.0)

    @property
    def tunable(self) -> bool:
        return self.tune_range[0] < self.tune_range[1]

    @property
    def is_complex(self) -> bool:
        return False

    @property
    def branch_count(self) -> int:
        """How many all-passes the filter has. Each is one order below the one before."""
        return 1

    @property
    def has_requirement(self) -> bool:
        return any(getattr(self, key) is not None for key in self.requirement_keys)

    def required(self, name: str) -> float | None:
        """The limit that these keys set on the figure of this name, if any."""
        return getattr(self, name) if name in (*self.requirement_keys, "max_pole_radius") else None

    @property
    def gives_filter(self) -> bool:
        """Whether the keys give the filter outright: as `coefficients`, or by Thiran's formula."""
        return bool(self.coefficients) or self.method == "thiran"

    @property
    def nyquist(self) -> float:
        return self.sample_rate / 2 if self.sample_rate else 1.0

    def radians(self, frequency: Any) -> Any:
        return np.pi * (frequency / self.nyquist)

    def orders(self) -> Sequence[int]:
        """The orders worth trying, ascending, whatever `order` says."""
        return range(1, MAX_ORDER + 1)

    def degrees(self) -> Sequence[int]:
        """The degrees worth trying, ascending, whatever `degree` says."""
        return range(1, MAX_DEGREE + 1) if self.tunable else (0,)

    def as_json(self) -> dict[str, Any]:
        """These keys as plain JSON values."""
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, **changes: Any) -> Self:
        """A checked copy with other values for some keys. `None` leaves a key out."""
        table = {key: value for key, value in (self.as_json() | changes).items() if value is not None}
        return validated(type(self), table, "filter")

    # Checking the keys

    def check_keys(self) -> None:
        """Raise `InputError` if the kind's keys do not fit together."""
        self.check_unused(dict(self))

    def check_frequencies(self, key: str, *values: float, ends: bool = True) -> None:
        """Refuse frequencies outside 0 to Nyquist; without `ends`, those two as well."""
        for value in values:
            if 0 < value < self.nyquist or (ends and value in (0, self.nyquist)):
                continue
            span = "from 0 to" if ends else "above 0 and below"
            cure = "; to give it in Hz, add sample_rate" if value > 1 and not self.sample_rate else ""
            raise InputError(
                f"{self.quote(key)}: a frequency must be {span} {self.nyquist:g}, the Nyquist frequency{cure}"
            )

    def check_band(self, key: str, band: Interval, *, ends: bool = True) -> None:
        self.check_frequencies(key, *band, ends=ends)
        if band[0] >= band[1]:
            raise InputError(f"{self.quote(key)}: the edges cross; write [from, to] with from below to")

    @classmethod
    def check_unused(cls, table: Mapping[str, Any]) -> None:
        """Refuse `unused_keys`, unless they ask for nothing."""
        for key, harmless in cls.unused_keys.items():
            value = table.get(key)
            if isinstance(value, str):
                value = value.strip().lower()
            if value is not None and not (np.isscalar(value) and value == harmless):
                raise InputError(
                    f'{key}: kind = "{table["kind"]}" has a closed form, whose poles follow from its '
                    "other keys, so leave this key out"
                )

    def quote(self, key: str) -> str:
        return f"{key} = {show(getattr(self, key))}"

    @model_validator(mode="after")
    def _complete(self, info: ValidationInfo) -> Self:
        self.check_keys()
        settled = self._given_size() if self.coefficients else {}
        if not self.tunable:
            if self.degree:
                raise InputError(
                    f"{self.quote('degree')}: this filter is not tunable, so its degree is 0; leave it out"
                )
            settled["degree"] = 0
        elif self.degree == 0:
            raise InputError(f"degree = 0: a tunable filter needs a degree from 1 to {MAX_DEGREE}")
        self._settle(**settled)
        if (info.context or {}).get("sized", True):
            self._check_size()
        return self

    def _settle(self, **values: float) -> None:
        """Fill in keys that follow from the others, while the frozen model is still being made."""
        for key, value in values.items():
            object.__setattr__(self, key, value)

    def _given_size(self) -> dict[str, int]:
        given = list(self.coefficients or ())
        if len(given) != self.branch_count:
            raise InputError(
                f"coefficients: {len(given)} table(s) given, but this filter has {self.branch_count} "
                "all-pass(es); give a list with one table for each"
            )
        order, degree = given[0].order, given[0].degree
        for index, allpass in enumerate(given):
            if (allpass.order, allpass.degree) != (order - index, degree):
                raise InputError(
                    f"coefficients: the second table must have {degree + 1} x {order - 1} values"
                )
            if (allpass.c_imag is not None) != self.is_complex:
                raise InputError('coefficients: complex values need kind = "phase" with complex = true')
        if self.order not in (None, order) or self.degree not in (None, degree):
            key = "order" if self.order not in (None, order) else "degree"
            raise InputError(f"{self.quote(key)}: the coefficients have order {order} and degree {degree}")
        if order > MAX_ORDER or degree > MAX_DEGREE:
            raise InputError(
                f"coefficients: order {order} and degree {degree} are beyond the limits, "
                f"{MAX_ORDER} and {MAX_DEGREE}"
            )
        if self.tunable != (degree > 0):
            raise InputError(
                f"coefficients: the table has {degree + 1} row(s), but a tunable filter needs a row for each "
                f"power of its tuning and a fixed one a single row; this spec is "
                f"{'tunable' if self.tunable else 'fixed'}"
            )
        return {"order": order, "degree": degree}

    def _check_size(self) -> None:
        count = (self.order or 1) * ((self.degree if self.degree is not None else 1) + 1)
        if count > MAX_COEFFICIENTS:
            raise InputError(
                f"order = {self.order}, degree = {self.degree}: that is {count} coefficients, "
                f"and the limit is {MAX_COEFFICIENTS}"
            )
        if self.has_requirement:
            return
        if self.order is None and len(orders := self.orders()) == 1:
            self._settle(order=orders[0])
        if missing := [key for key in ("order", "degree") if getattr(self, key) is None]:
            raise InputError(
                f"{' and '.join(missing)} missing: give the size, or a requirement "
                f"({' or '.join(self.requirement_keys)}) to choose it from"
            )

    # Reading the key `coefficients`

    @property
    def has_zero_row(self) -> bool:
        """Whether the c_pn for p = 0 are all zero, so that a given table may leave that row out."""
        return False

    @property
    def table_counts(self) -> Sequence[int]:
        """How many all-passes `coefficients` may hold, the likelier count first."""
        return (self.branch_count,)

    def implied_by(self, allpasses: Sequence[AllPass]) -> dict[str, Any]:
        """The keys that follow from these given all-passes."""
        return {}

    # Checking the hardware

    def for_hardware(self, hardware: Hardware) -> Self:
        """These keys as a spec with that `[hardware]` table means them, or `InputError` if the two clash."""
        usual = Hardware()
        rate_keys = [key for key in RATE_KEYS if getattr(hardware, key) != getattr(usual, key)]
        if rate_keys:
            raise InputError(
                f"{rate_keys[0]} = {show(getattr(hardware, rate_keys[0]))} needs a fixed half-band pair, not "
                f'{self.quote("kind")}; use kind = "pair", or leave out {" and ".join(rate_keys)}'
            )
        return self

    @property
    def cascade_obstacle(self) -> str | None:
        """A message with its cure, if `structure = "cascade"` cannot be had."""
        cure = 'use structure = "gathering"'
        if self.is_complex:
            return f'structure = "cascade" has real sections, and this filter is complex; {cure}'
        if self.tunable:
            return (
                'structure = "cascade" needs a fixed filter, since the factors of this one are no '
                f"polynomials in its tuning; {cure}"
            )
        return None

    @property
    def can_glide(self) -> bool:
        """Whether the tuning is a total delay, as the key `glide` needs."""
        return False

    def check_hardware(self, hardware: Hardware) -> None:
        """Raise `InputError` if this kind cannot be built with that hardware."""

    def check_tune_bits(self, tune_bits: int) -> None:
        """Refuse a code that is wider than this kind's own limit, if it has a lower one than the others."""
        if self.tunable and self.most_tune_bits < min(tune_bits, MAX_TUNE_BITS):
            raise InputError(
                f'tune_bits = {show(tune_bits)}: kind = "{self.kind}" is checked and proven code by code, '
                f"and allows at most {self.most_tune_bits}"
            )

    def check_codes(self, tune_bits: int) -> None:
        """Warn if the codes of a tunable filter are too coarse for its purpose."""
