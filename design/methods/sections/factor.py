"""A fixed, real all-pass as a cascade of sections, in an order that keeps the words short."""

from collections.abc import Sequence

import numpy as np
import scipy

from ...graph.allpass import AllPass
from ...graph.blocks import Branch

__all__ = ["factored", "in_good_order", "stride"]

_LONGEST = 2**17
"""Samples of an impulse response. Orders are only compared, so a longer one may be cut off."""


def stride(allpass: AllPass) -> int:
    """2 if the denominator is a function of z^2, else 1."""
    return 2 if allpass.order > 1 and not allpass.matrix[:, ::2].any() else 1


def factored(allpass: AllPass) -> Branch:
    """A section for each real pole and each complex pair, and a pure delay for the poles at the origin.

    A function of z^2 is factored in z^2, and so keeps its zero coefficients.
    """
    step = stride(allpass)
    roots = np.roots(np.trim_zeros(allpass.denominator()[::step], "b"))
    sections = []
    for pole in roots[roots.imag >= 0]:
        a = [-2 * pole.real, abs(pole) ** 2] if pole.imag else [-pole.real]
        sections.append(AllPass.from_array(np.kron(a, np.eye(step)[-1])))
    if not sections:
        return Branch((AllPass(((0.0,) * step,)),), allpass.order - step)
    return Branch(in_good_order(sections), allpass.order - step * len(roots))


def _word_growth(sections: Sequence[AllPass], length: int) -> float:
    """The largest L1 gain from the input to a section, times that from all the roundings to the output."""
    peak, noise = 1.0, 0.0
    forward = backward = scipy.signal.unit_impulse(length)
    for early, late in zip(sections, sections[::-1], strict=True):
        a, b = early.denominator(), late.denominator()
        forward = np.asarray(scipy.signal.lfilter(a[::-1], a, forward))
        peak = max(peak, float(np.abs(forward).sum()))
        noise += float(np.abs(scipy.signal.lfilter([1.0], b, backward)).sum())
        backward = np.asarray(scipy.signal.lfilter(b[::-1], b, backward))
    return peak * noise


def in_good_order(sections: Sequence[AllPass]) -> tuple[AllPass, ...]:
    """The order with the least word growth, of those by the poles' frequency and by their radius."""
    poles = np.array([max(np.roots(each.denominator()[:: stride(each)]), key=abs) for each in sections])
    lifetimes = np.array([stride(each) for each in sections]) / np.maximum(1 - np.abs(poles), 1e-9)
    length = int(min(8 * lifetimes.max() + 4 * lifetimes.sum() + 16, _LONGEST))
    keys = np.abs(np.angle(poles)), np.abs(poles)
    orders = [
        tuple(sections[index] for index in np.argsort(sign * key, kind="stable"))
        for key in keys
        for sign in (1, -1)
    ]
    return min(orders, key=lambda order: _word_growth(order, length))
