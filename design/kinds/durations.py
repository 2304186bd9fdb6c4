"""A delay in samples, which a spec may also write as text with a unit, such as "2.5 ms"."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import ValidationInfo, ValidatorFunctionWrapHandler, WrapValidator

from ..errors import InputError
from ..mistakes import show
from ..units import SECONDS, typed_quantity

__all__ = ["Samples"]

_UNITS = SECONDS | {"sample": 1.0, "samples": 1.0}
_EXPECTED = 'a number of samples, or text such as "2.5 ms"; the units are s, ms, us, ns, ps and samples'


class _Timed(float):
    """Samples that were written as a time. A copy of the spec at another sample rate reads `text` again."""

    text: str


def _from_text(key: str, text: str, sample_rate: float | None) -> float:
    number, unit = typed_quantity(key, text, _UNITS, _EXPECTED)
    if unit not in SECONDS:
        return float(number)
    if sample_rate is None:
        raise InputError(
            f"{key} = {show(text)}: a time needs sample_rate in [filter]; add that, or give {key} in samples"
        )
    # As decimals, 2.5 ms at 48 kHz is exactly 120 samples.
    samples = _Timed(number * Decimal(repr(sample_rate)))
    samples.text = text
    return samples


def _in_samples(value: Any, check: ValidatorFunctionWrapHandler, info: ValidationInfo) -> float:
    text = value.text if isinstance(value, _Timed) else value
    if not isinstance(text, str):
        return check(value)
    if "sample_rate" not in info.data:
        return 0.0  # That key is wrong, so the spec is refused with its error alone.
    samples = _from_text(info.field_name or "delay", text, info.data["sample_rate"])
    check(samples)
    return samples


Samples = Annotated[float, WrapValidator(_in_samples)]
"""The type of a `[filter]` key that is a delay. Text that is no duration raises `InputError`."""
