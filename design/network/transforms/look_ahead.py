"""Look-ahead: the same response from loops that have several steps of time for their arithmetic."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...errors import RequirementError
from ..weights import exact_weights
from ..words import CODE, Format, Network, Word
from .clustered import Clustered, clustered
from .combinations import with_words
from .scattered import scattered

EASY_RADIUS = 0.85
"""Added poles that are this far in cost few guard bits, and no other form is looked for."""
LARGEST_RADIUS = 0.998
LAST_FACTORS = tuple(1 - 2.0**-bits for bits in range(1, 8))
"""The values of q_M that are tried for a tuned loop. Each costs at most one adder."""
SAMPLED_CODES = 129
TYPICAL_WEIGHT_BITS = 22

Replacements = Mapping[str, Sequence[Word]]


def newest_tap(network: Network, loop: Sequence[str]) -> int:
    """The shortest delay with which a word of the loop reads one."""
    return min(t.delay for name in loop for t in network.named[name].taps if t.delay and t.word in loop)


def _added_radius(network: Network, form: Clustered, code: Format) -> float:
    """At a few codes, to choose a form by. Sizing proves the chosen one stable at every code."""
    codes = np.unique(np.linspace(*code.range, SAMPLED_CODES).astype(int))
    values = exact_weights(with_words(network, form.replacements), codes, code.fraction_bits)
    q = [values[each] if isinstance(each, str) else np.full(len(codes), float(each)) for each in form.q]
    return max(float(np.abs(np.roots(row)).max(initial=0)) for row in np.transpose(q))


def _forms(network: Network, loop: Sequence[str], steps: int, code: Format) -> Iterator[Replacements]:
    plain = clustered(network, loop, steps)
    is_easy = plain and _added_radius(network, plain, code) <= EASY_RADIUS
    if plain and is_easy:
        yield plain.replacements
    # The bounds under a moving tuning know only the clustered form, also for a section of constants.
    if CODE not in network.named:
        yield from filter(None, [scattered(network, loop, steps)])
    elif plain and not is_easy:
        forms = [plain, *filter(None, (clustered(network, loop, steps, last) for last in LAST_FACTORS))]
        radii = [_added_radius(network, each, code) for each in forms]
        if min(radii) < LARGEST_RADIUS:
            yield forms[int(np.argmin(radii))].replacements


def _adders(replacements: Replacements) -> int:
    weights = (each.weight for words in replacements.values() for word in words for each in word.products)
    constants = (round(abs(each) * 2**TYPICAL_WEIGHT_BITS) for each in weights if not isinstance(each, str))
    # n ^ 3n has a one for each of the fewest signed digits that make n.
    return sum((each ^ 3 * each).bit_count() for each in constants)


def with_look_ahead(network: Network, steps: int, code: Format) -> Network:
    """The network with no loop shorter than `steps`. Each loop takes the cheapest form that suits it."""
    replacements: dict[str, Sequence[Word]] = {}
    for loop in network.loops:
        if newest_tap(network, loop) < steps:
            if not (forms := list(_forms(network, loop, steps, code))):
                raise RequirementError(
                    f"look_ahead: the poles that it would add to the loop of {loop[-1]} are not stable at "
                    "every tuning; use less look_ahead, or a narrower tuning"
                )
            replacements |= min(forms, key=_adders)
    return with_words(network, replacements) if replacements else network
