"""The units of frequency and of time, and a quantity as a spec writes it, such as "7,2 kHz" or "2.5 ms"."""

import re
from collections.abc import Mapping
from decimal import Decimal

from .errors import InputError
from .mistakes import show

__all__ = ["HERTZ", "SECONDS", "any_case", "typed_hertz", "typed_quantity"]

HERTZ = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
LONGEST_TEXT = 60
"""Characters. No quantity needs more, and a longer number would only be slow to convert."""

_QUANTITY = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?)\s*(\S*)")


def any_case(units: Mapping[str, float]) -> dict[str, float]:
    """The units by their names in lower case, since people write "KHz" and "mhz" too."""
    return {name.lower(): size for name, size in units.items()}


def typed_quantity(key: str, text: str, units: Mapping[str, float], expected: str) -> tuple[Decimal, str]:
    """The exact value of a number times its unit, and that unit, which is "" if the text has none.

    `expected` is what a refusal says that the text must be.
    """
    sizes = any_case(units) | {"": 1.0}
    # Case folding turns the micro sign into the Greek letter.
    found = _QUANTITY.fullmatch(text.strip().casefold().replace("\u2212", "-").replace("\u03bc", "u"))
    if len(text) > LONGEST_TEXT or not found or found[2] not in sizes:
        raise InputError(f"{key} = {show(text)}: it must be {expected}")
    digits, unit = found.groups()
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{key} = {show(text)}: that comma could mark thousands or decimals; drop it, or use a point"
        )
    return Decimal(digits.replace(",", ".")) * Decimal(repr(sizes[unit])), unit


def typed_hertz(key: str, text: str, *, has_sample_rate: bool = True) -> float:
    """A frequency. Its text may name a unit only if the spec has a sample rate."""
    value, unit = typed_quantity(key, text, HERTZ, 'a finite number, or text such as "7.2 kHz"')
    if unit and not has_sample_rate:
        raise InputError(
            f"{key} = {show(text)}: a frequency in Hz needs sample_rate in [filter]; "
            "without it, 1.0 is the Nyquist frequency"
        )
    return float(value)
