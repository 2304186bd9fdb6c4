"""Where an all-pass's poles are, over its whole tuning range."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.allpass import AllPass

__all__ = ["pole_radius", "poles", "rows_radius", "rows_within", "stays_within"]

Rows = NDArray[Any]

MOST_WORK = 2**28
MOST_FREQUENCIES = 2**20


def poles(rows: Rows) -> NDArray[np.complex128]:
    """The N roots of each row [1, a_1, ..., a_N]."""
    order = rows.shape[-1] - 1
    companion = np.zeros((*rows.shape[:-1], order, order), dtype=rows.dtype)
    companion[..., 0, :] = -rows[..., 1:]
    companion[..., np.arange(1, order), np.arange(order - 1)] = 1
    return np.linalg.eigvals(companion).astype(complex)


def _radii(rows: Rows) -> NDArray[np.float64]:
    return np.abs(poles(rows)).max(axis=-1)


def rows_within(rows: Rows, radius: float = 1.0) -> NDArray[np.bool_]:
    """The Schur-Cohn test of each row: are all its roots strictly inside `radius`?"""
    inside = np.ones(rows.shape[:-1], dtype=bool)
    with np.errstate(all="ignore"):
        a = rows / radius ** np.arange(rows.shape[-1])
        while a.shape[-1] > 1:
            reflection = a[..., -1:]
            inside &= np.abs(reflection[..., 0]) < 1
            a = (a[..., :-1] - reflection * a[..., :0:-1].conj()) / (1 - np.abs(reflection) ** 2)
    return inside


def rows_radius(rows: Rows) -> float:
    """The largest root of any row. Most rows need only the test, which is far cheaper than their roots."""
    radius = 0.0
    while len(rows):
        sample = np.unique(np.linspace(0, len(rows) - 1, 17).astype(int))
        radius = max(radius, float(_radii(rows[sample]).max()))
        rows = np.delete(rows, sample, axis=0)
        rows = rows[~rows_within(rows, max(radius, 0.1) * (1 + 1e-12))]
    return radius


def stays_within(allpass: AllPass, tune_range: tuple[float, float], radius: float = 1.0) -> bool:
    """True if every pole is shown to be inside `radius` at every real mu of the range.

    The range is cut into intervals on which C(mu) moves by less than |C| at their centre, all round the
    circle. By Rouche's theorem no pole crosses the circle there.
    """
    low, high = tune_range
    if not rows_within(allpass.denominator(np.linspace(low, high, 33 if low < high else 1)), radius).all():
        return False
    if low == high or allpass.degree == 0:
        return True
    allpass = allpass.expanded()
    c = np.column_stack([np.eye(allpass.degree + 1, 1), allpass.matrix])
    c = c / radius ** np.arange(allpass.order + 1)
    width = (high - low) / 16
    points = 2 ** math.ceil(math.log2(16 * allpass.order + 16))
    pending = [(low + (2 * index + 1) * width, width, points) for index in range(8)]
    work = 0
    while pending and work < MOST_WORK:
        centre, width, points = pending.pop()
        work += max(points, 4096) * len(c)
        proven, narrow_enough = _rouche(_taylor(c, centre, width), points)
        if proven:
            continue
        if narrow_enough:
            pending.append((centre, width, 4 * points))
        else:
            pending += [(centre + side * width / 2, width / 2, points) for side in (-1, 1)]
        if pending[-1][2] > MOST_FREQUENCIES or width < 1e-9 * (high - low):
            break
    return not pending


def _taylor(c: Rows, centre: float, width: float) -> Rows:
    """The rows of C(centre + width t) by powers of t."""
    powers = range(len(c))
    shift = [[math.comb(p, k) * centre ** max(p - k, 0) * width**k for p in powers] for k in powers]
    return np.array(shift) @ c


def _rouche(terms: Rows, points: int) -> tuple[bool, bool]:
    """Whether |term 0| > sum |other terms| all round the circle, and whether a finer grid would show it."""
    n = np.arange(terms.shape[1])
    step = np.pi / points
    size = np.abs(np.fft.fft(terms, points))
    slope = np.abs(np.fft.fft(terms * n, points)).sum(axis=0)
    rest = (np.abs(terms) * (n**2 * step**2 / 2 + 1e-14)).sum()
    margin = size[0] - size[1:].sum(axis=0)
    return bool((margin - slope * step).min() > rest), bool((margin > 0.3 * size[0]).all())


def pole_radius(allpass: AllPass, tune_range: tuple[float, float]) -> float:
    """The largest pole radius over the range. It is below 1 only if `stays_within` shows stability."""
    low, high = tune_range
    if low == high or allpass.degree == 0:
        radius = float(_radii(allpass.denominator(low)))
    else:
        radius = _tuned_radius(allpass, low, high)
    return radius if radius >= 1 or stays_within(allpass, tune_range) else 1.0


def _tuned_radius(allpass: AllPass, low: float, high: float) -> float:
    mus = np.linspace(low, high, 8 * allpass.degree + 17)
    radii = _radii(allpass.denominator(mus))
    padded = np.pad(radii, 1)
    peaks = (radii >= padded[:-2]) & (radii >= padded[2:])
    centres, heights, step = mus[peaks], radii[peaks], mus[1] - mus[0]
    for index in range(10):
        near = heights >= heights.max() - 0.02 / 2**index
        step /= 2
        sides = np.clip(centres[near, None] + [-step, step], low, high)
        tried = np.column_stack([centres[near], sides])
        found = np.column_stack([heights[near], _radii(allpass.denominator(sides))])
        centres, heights = tried[np.arange(len(tried)), found.argmax(axis=1)], found.max(axis=1)
    # A pole that peaks between two samples, behind another one, shows up in the cheap test.
    dense = allpass.denominator(np.linspace(low, high, 1025))
    radius = float(heights.max())
    return max(radius, rows_radius(dense[~rows_within(dense, max(radius, 0.1) * (1 + 1e-12))]))
