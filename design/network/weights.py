"""The words that follow from the tuning code alone: their values, and how far rounding moves them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .formats import integer_sums
from .sources import Lookup, segment
from .words import CODE, Network, Range, Word

MOST_LISTED_CODES = 2**16
"""Up to this many codes, a weight's range comes from its value at each one."""


def _weights(network: Network) -> list[Word]:
    return [word for word in network.words if word.role == "weight"]


def source_weight(word: Word, codes: NDArray[np.int64], fraction_bits: int) -> NDArray[np.float64]:
    """The real value of a `Lookup` or a `Remainder` at codes with so many fraction bits."""
    assert word.source
    segments = segment(codes, word.source.bits)
    if isinstance(word.source, Lookup):
        return np.array(word.source.values)[segments - word.source.first]
    return np.ldexp(codes - (segments << word.source.bits), -fraction_bits)


def weight_values(network: Network, codes: ArrayLike) -> dict[str, NDArray[Any]]:
    """The integer in each weight word, and in the code's, while the tuning is held at each of `codes`."""
    values = {CODE: np.atleast_1d(codes).astype(object)}
    sums = integer_sums(network)
    for word in _weights(network):
        if word.source:
            real = source_weight(word, np.atleast_1d(codes), network.named[CODE].format.fraction_bits)
            values[word.name] = np.ldexp(real, word.format.fraction_bits).astype(np.int64).astype(object)
            continue
        terms, shift = sums[word.name]
        total = 0 * values[CODE] + (1 << shift >> 1)
        for factor, weight, tap in terms:
            total += factor * (values[weight] if weight else 1) * (values[tap.word] if tap else 1)
        values[word.name] = total >> shift
    return values


def rounded_weights(network: Network, codes: ArrayLike) -> dict[str, NDArray[np.float64]]:
    """The real numbers that `weight_values` stand for."""
    return {
        name: np.ldexp(values.astype(float), -network.named[name].format.fraction_bits)
        for name, values in weight_values(network, codes).items()
    }


def weight_ranges(network: Network) -> dict[str, Range]:
    """The exact range of each weight word of one code, with 0 in it; nothing if the codes are too many."""
    low, high = network.named[CODE].format.range if CODE in network.named else (0, 0)
    if not 0 < high - low < MOST_LISTED_CODES:
        return {}
    values = weight_values(network, np.arange(low, high + 1))
    # A weight that reads another one delayed mixes several codes while the tuning moves.
    for word in _weights(network):
        if any(tap.delay or tap.word not in values for tap in word.taps):
            del values[word.name]
    # The code keeps its own range, which may leave out 0: that range is what the hardware clamps it to.
    del values[CODE]
    return {name: (min(0, each.min()), max(0, each.max())) for name, each in values.items()}


def exact_weights(network: Network, codes: ArrayLike, fraction_bits: int) -> dict[str, NDArray[np.float64]]:
    """The value of each weight word at each held code, with nothing rounded."""
    codes = np.atleast_1d(codes)
    values = {CODE: np.ldexp(codes, -fraction_bits)}
    for word in _weights(network):
        values[word.name] = total = (
            source_weight(word, codes, fraction_bits) if word.source else np.zeros(len(codes))
        )
        for product in word.products:
            operand = sum(sign * values[tap.word] for sign, tap in product.operands) if product.first else 1
            total += operand * (values[product.weight] if isinstance(product.weight, str) else product.weight)
    return values


def filter_weights(network: Network, codes: ArrayLike) -> dict[str, NDArray[np.float64]]:
    """The weights of the filter that a sized network stands for, at each held code."""
    if CODE not in network.named:
        return {}
    if not network.weights_are_filter:
        return exact_weights(network, codes, network.named[CODE].format.fraction_bits)
    return rounded_weights(network, codes)


def weight_errors(exact: Network, sized: Network, peaks: dict[str, float]) -> dict[str, float]:
    """Bounds on how far each weight of `sized` is from that of `exact`, whose size is at most `peaks`."""
    errors = {CODE: 0.0}
    sums = integer_sums(sized)
    for word in _weights(exact):
        rounded = sized.named[word.name]
        error = 2.0 ** -(rounded.format.fraction_bits + 1) if word.products and sums[word.name].shift else 0.0
        if isinstance(word.source, Lookup) and isinstance(rounded.source, Lookup):
            error = float(np.abs(np.subtract(word.source.values, rounded.source.values)).max())
        for product, kept in zip(word.products, rounded.products, strict=True):
            size = sum(peaks[tap.word] for _, tap in product.operands) if product.first else 1.0
            doubt = sum(errors[tap.word] for _, tap in product.operands)
            if isinstance(weight := product.weight, str):
                error += peaks[weight] * doubt + errors[weight] * (size + doubt)
            else:
                error += abs(weight) * doubt + abs(weight - float(kept.weight)) * (size + doubt)
        errors[word.name] = error
    return errors
