"""The degree below which no order can tune a pair as far as its spec asks.

Take the frequency in the middle of the transition band at mu = 0. It is in the passband at one end of the
tuning range, and in the stopband at the other. There the ratio of the two lanes' gains is a rational function
of mu, of the degree P of the coefficients, which must be small on one interval and large on another. That is
Zolotarev's third problem, so P obeys the degree equation of an elliptic filter.
"""

import math

from ..classical.pairs import elliptic_degree

__all__ = ["least_degree"]


def least_degree(gap: float, discrimination: float, allpasses: int) -> int:
    """No pair of a lower degree meets the spec.

    `gap` is the transition's width over that of the tuning range, and `discrimination` is the product of
    tan(e / 2) for the phase errors e that the two bands allow.
    """
    if gap >= 1:
        return 0
    # A Moebius map takes gap <= |mu| <= 1 to the two bands of an elliptic filter of this selectivity.
    selectivity = ((1 - math.sqrt(gap)) / (1 + math.sqrt(gap))) ** 2
    # The phase between two all-passes has twice their degree.
    return math.ceil(elliptic_degree(selectivity, discrimination) / allpasses - 1e-6)
