"""The degree below which no order can tune a pair as far as its spec asks.

Take the frequency in the middle of the transition band at mu = 0. It is in the passband at one end of the
tuning range, and in the stopband at the other. There the ratio of the two lanes' gains is a rational function
of mu, of the degree P of the coefficients, which must be small on one interval and large on another. That is
Zolotarev's third problem, so P obeys the degree equation of an elliptic filter.
"""

import math

from ..classical.pairs import elliptic_degree
from ..kinds.base import FilterKeys
from ..kinds.pair import PairKeys

__all__ = ["discrimination", "least_degree"]


def discrimination(keys: PairKeys) -> float:
    """The product of tan(e / 2) for the phase errors e that the two bands allow. 1 if a band has no limit."""
    if keys.attenuation_db is None:
        return 1.0
    stop = 2 * math.asin(10 ** (-keys.attenuation_db / 20))
    return math.tan(stop / 2) * math.tan((keys.ripple_as_phase or stop) / 2)


def least_degree(keys: FilterKeys) -> int:
    """No filter of a lower degree meets the spec. Only a tunable pair has a bound above 0."""
    if not (isinstance(keys, PairKeys) and keys.tunable):
        return 0
    gap = (keys.stopband - keys.passband) / abs(2 * keys.tuning)
    if gap >= 1:
        return 0
    # A Moebius map takes gap <= |mu| <= 1 to the two bands of an elliptic filter of this selectivity.
    selectivity = ((1 - math.sqrt(gap)) / (1 + math.sqrt(gap))) ** 2
    # The phase between two all-passes has twice their degree.
    return math.ceil(elliptic_degree(selectivity, discrimination(keys)) / keys.branch_count - 1e-6)
