"""The figures of a design in sections from `scipy.signal` and its stored fields alone.

Frequencies are in units of the Nyquist frequency.
"""

import numpy as np
from by_scipy import response
from scipy import signal


def dense(low, high, count=6001):
    """Crowded at both ends, where the ripples of a sharp filter are."""
    return low + (high - low) * np.sin(np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, count)) ** 2) ** 2


def lane_responses(design, f):
    sections, lanes = iter(design.allpasses), np.ones((2, len(f)), dtype=complex)
    for index, stage in enumerate(design.wiring or [None]):
        w = np.pi * f * 2**index
        if stage:
            a, r = (
                np.prod(
                    [
                        each.sign * np.exp(-1j * each.delay * w),
                        *(response(next(sections), 0, w) for _ in range(each.sections)),
                    ],
                    axis=0,
                )
                for each in stage
            )
        else:
            a, r = response(next(sections), 0, w), np.exp(-1j * design.delay * w)
        mixed = {
            "quadrature": [2 * r, 2 * a],
            "sum-difference": [r + a, r - a],
            "difference-sum": [r - a, r + a],
        }
        lanes *= np.array(mixed[design.layout]) / 2
    return lanes


def mask_figures(design, keys, count=6001):
    """The first lane's attenuation and ripple, in dB."""
    passbands = keys.get("passbands") or [[0, keys["passband"]]]
    stopbands = keys.get("stopbands") or [[keys["stopband"], 1]]
    through, stop = (
        np.abs(lane_responses(design, np.hstack([dense(*band, count) for band in bands]))[0])
        for bands in (passbands, stopbands)
    )
    return -20 * np.log10(stop.max()), -20 * np.log10(through.min())


def image_rejection(design, band):
    in_phase, quadrature = lane_responses(design, dense(*band))
    return 20 * np.log10(np.abs((in_phase + 1j * quadrature) / (in_phase - 1j * quadrature)).min())


def held_lanes(design, mu, x):
    """The two lanes of a tunable pair in sections, for the input `x` with the tuning held at `mu`."""
    outputs = []
    for branch in design.branches:
        y = np.pad(np.asarray(x, dtype=float), (branch.delay, 0))[: len(x)]
        for each in branch.sections:
            k = np.polynomial.polynomial.polyval(mu, np.array(each.c))
            assert np.abs(k).max() < 1, "the section is unstable"
            a = np.array([1, k[0] * (1 + k[1]), k[1]] if len(k) == 2 else [1, k[0]])
            y = signal.lfilter(a[::-1], a, y)
        outputs.append(y)
    return np.column_stack([outputs[1] + outputs[0], outputs[1] - outputs[0]]) / 2
