"""Whether a pair can change the sample rate as `[hardware]` asks."""

from ..errors import InputError
from ..hardware import Hardware
from ..mistakes import show
from .pair_keys import PairFields

__all__ = ["check_rate"]


def check_rate(keys: PairFields, hardware: Hardware) -> None:
    """Raise `InputError` if the rate changes and the pair has no polyphase form."""
    rate = f"rate = {show(hardware.rate)}"
    factor = hardware.factor
    if factor.bit_count() != 1:
        raise InputError(
            f"factor = {factor}: each half-band stage changes the rate by two, so it must be a power of two; "
            f"use {2 ** (factor.bit_length() - 1)} or {2 ** factor.bit_length()}"
        )
    if hardware.input_bands == 2 and hardware.rate != "interpolate":
        raise InputError(
            f'input_bands = 2 with {rate}: only rate = "interpolate" takes two bands; leave it out'
        )
    if hardware.rate == "same":
        if factor != 2:
            raise InputError(f'factor = {factor} with {rate}: add rate = "decimate" or rate = "interpolate"')
        return
    needs = f"{rate} needs a fixed half-band pair"
    for key in ("tuning", "delay"):
        if getattr(keys, key):
            raise InputError(f"{needs}{' of one all-pass' * keys.linear_phase}; leave out {keys.quote(key)}")
    if factor > 2:
        _check_chain(keys, hardware)
    else:
        _check_half_band(keys, needs)
    if keys.family.startswith("chebyshev"):
        raise InputError(f'{needs}, which {keys.quote("family")} never is; use "elliptic" or "butterworth"')


def _check_half_band(keys: PairFields, needs: str) -> None:
    if keys.own and keys.order == 1:
        raise InputError(
            f"{needs} of order 3 or more, and your own filter has order 1; give passband, stopband and "
            "attenuation_db in its place"
        )
    if keys.own and not keys.half_band:
        raise InputError(
            f"{needs}, whose poles are all on the imaginary axis; your own filter's are not, so give "
            "passband, stopband and attenuation_db in its place"
        )
    if not keys.symmetric or keys.half_band is False:
        total = keys.passband + keys.stopband
        cause = "half_band is false" if keys.symmetric else f"here it is {total:.12g}"
        raise InputError(
            f"{needs}, whose passband + stopband is {show(keys.nyquist)}, the Nyquist frequency; {cause}"
        )
    if keys.linear_phase and keys.order and keys.order % 2:
        raise InputError(f"{needs} of even order, not {keys.quote('order')}; use {keys.order + 1}")
    if keys.coefficients and keys.coefficients[0].matrix[:, ::2].any():
        raise InputError(f"{needs}, whose coefficients are zero for every odd n; the table's are not")


def _check_chain(keys: PairFields, hardware: Hardware) -> None:
    chain = f"factor = {hardware.factor} makes a chain of half-band stages"
    if hardware.input_bands == 2:
        raise InputError(f"{chain}, which has one lane; input_bands = 2 needs factor = 2")
    for key in ("sos", "b", "coefficients", "order", "flatness"):
        if getattr(keys, key):
            named = "b and a" if key == "b" and keys.a else key
            raise InputError(f"{chain}, each designed for attenuation_db; leave out {named}")
    if keys.half_band is False:
        raise InputError(f"{chain}; leave out half_band = false")
    if keys.attenuation_db is None:
        raise InputError(f"{chain}, each designed for attenuation_db; add that key")
    middle = keys.nyquist / hardware.factor
    if not keys.passband < middle * (1 - 1e-12) < middle * (1 + 1e-12) < keys.stopband:
        raise InputError(
            f"{keys.quote('passband')}, {keys.quote('stopband')}: {chain}, whose transition is centred on "
            f"{middle:g}, the lower rate's Nyquist frequency. Put one edge on each side of that, such as "
            f"{0.9 * middle:g} and {1.1 * middle:g}; they and sample_rate are at the higher rate"
        )
