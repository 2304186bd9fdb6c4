"""How wide the model's integers can get, whatever the input and the tuning do."""

from collections.abc import Sequence
from typing import NamedTuple

from ...design.filter.design import AllPass
from ...design.network.core import Core
from ...design.network.sizing.weights import integer_rows


class Widths(NamedTuple):
    """Signed widths."""

    value: int
    """Of any one factor or rounded result, with room to add two."""
    total: int
    """Of any sum of products before its rounding."""


def _weight(rows: Sequence[Sequence[int]]) -> int:
    return sum(abs(value) for row in rows for value in row)


def widths(core: Core, allpass: AllPass) -> Widths:
    """These rest only on the state's fitting `state_bits`, which the loops check at each sample."""
    F = core.weight_bits
    c = integer_rows(allpass.c, F)
    x = core.input_bands << (core.data_bits - 1 + core.guard_bits)
    y = 1 << (core.state_bits - 1)
    d = x + y
    mu = max(map(abs, core.code_range)) << (F - core.tune_fraction_bits)
    powers = [1 << F]
    for _ in c[1:]:
        powers.append((powers[-1] * mu >> F) + 1)

    sums = [power * mu for power in powers[:-1]]
    if allpass.c_imag is not None:
        cos, sin = core.rotation_words or (0, 0)
        sums += [_weight(c + integer_rows(allpass.c_imag, F)) * d, (abs(cos) + abs(sin)) * y]
    elif core.structure == "direct":
        taps = [
            sum(abs(value) * m for value, m in zip(tap, powers, strict=True)) for tap in zip(*c, strict=True)
        ]
        sums += [*taps, sum((tap >> F) + 1 for tap in taps) * d]
    else:
        rows = [_weight([row]) * d for row in c]
        sums += [*rows, rows[0] + sum(((v >> F) + 1) * m for v, m in zip(rows[1:], powers[1:], strict=True))]

    total = max(sums) + (1 << F)
    value = max((total >> F) + 2 * d, *powers, mu, _weight(c + integer_rows(allpass.c_imag or (), F)))
    return Widths(value.bit_length() + 2, total.bit_length() + 1)
