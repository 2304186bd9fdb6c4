"""Whether a filter can change the sample rate as `[hardware]` asks."""

from ..errors import InputError
from ..hardware import Hardware
from ..kinds import FilterKeys
from ..kinds.pair import PairKeys
from ..mistakes import show, validated

__all__ = ["for_rate"]

RATE_KEYS = ("rate", "factor", "input_bands")


def for_rate(keys: FilterKeys, hardware: Hardware) -> FilterKeys:
    """Check that the filter has a polyphase form if the rate changes, and pin it to that form."""
    rate, factor = f"rate = {show(hardware.rate)}", hardware.factor
    _check_kind(keys, hardware)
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
        return keys
    assert isinstance(keys, PairKeys)
    needs = f"{rate} needs a fixed half-band pair"
    for key in ("tuning", "delay"):
        if getattr(keys, key):
            raise InputError(f"{needs}{' of one all-pass' * keys.linear_phase}; leave out {keys.quote(key)}")
    if factor > 2:
        _check_chain(keys, hardware)
    else:
        _check_half_band(keys, needs)
    if hardware.rate == "interpolate" and hardware.input_bands == 1 and keys.masked_lane:
        raise InputError(
            f"{rate} fills in samples with the pair's low-pass, and your own filter is its high-pass; "
            "give the low-pass, or set input_bands = 2, whose second input goes through yours"
        )
    if keys.family.startswith("chebyshev"):
        raise InputError(f'{needs}, which {keys.quote("family")} never is; use "elliptic" or "butterworth"')
    if factor > 2 or (keys.ripple_db is None and keys.linear_phase):
        return keys
    written = {key: getattr(keys, key) for key in keys.model_fields_set}
    return validated(PairKeys, {**written, "half_band": True}, "filter")


def _check_kind(keys: FilterKeys, hardware: Hardware) -> None:
    """This comes first, so that no other message asks for a `rate` that the kind then refuses."""
    defaults = Hardware()
    used = [key for key in RATE_KEYS if getattr(hardware, key) != getattr(defaults, key)]
    if used and not isinstance(keys, PairKeys):
        raise InputError(
            f"{used[0]} = {show(getattr(hardware, used[0]))} needs a fixed half-band pair, not "
            f'{keys.quote("kind")}; use kind = "pair", or leave out {" and ".join(used)}'
        )


def _check_half_band(keys: PairKeys, needs: str) -> None:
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


def _check_chain(keys: PairKeys, hardware: Hardware) -> None:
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
