"""A design's figures from `scipy.signal` and the spec's keys, sharing no code with the package.

Frequencies are in units of the Nyquist frequency.
"""

import numpy as np
from scipy import signal

from allpass.design import design_filter, parse_spec


def designed(keys, *, check=True, **more):
    return design_filter(parse_spec({"filter": {**keys, **more}}), check=check)


def tunings(design, count):
    low, high = design.tune_range
    return np.linspace(low, high, count if low < high else 1)


def ba(allpass, mu):
    c = np.array(allpass.c) + (1j * np.array(allpass.c_imag) if allpass.c_imag else 0)
    a = np.append(1, np.polynomial.polynomial.polyval(mu, c))
    return a[::-1].conj() * (np.exp(1j * allpass.rotation) if allpass.c_imag else 1), a


def response(allpass, mu, w):
    return signal.freqz(*ba(allpass, mu), worN=w)[1]


def grid(band, count=2001):
    return np.pi * np.linspace(*band, count)


def pole_radius(design):
    rows = [ba(allpass, mu)[1] for allpass in design.allpasses for mu in tunings(design, 101)]
    return max(np.abs(np.roots(a)).max(initial=0) for a in rows)


def lanes(design, mu, w):
    first, *second = (response(allpass, mu, w) for allpass in design.allpasses)
    reference = second[0] if second else np.exp(-1j * design.delay * w)
    both = np.abs([reference + first, reference - first]) / 2
    return both if design.layout == "sum-difference" else both[::-1]


def band_figures(design, keys):
    """The attenuation and the ripple of the first lane, and the attenuation of the second, in dB."""
    stop = through = 0
    for mu in tunings(design, 101):
        shift = keys.get("tuning", 0) * mu
        for band in keys.get("passbands") or [[0, keys["passband"] + shift]]:
            through = max(through, lanes(design, mu, grid(band))[1].max())
        for band in keys.get("stopbands") or [[keys["stopband"] + shift, 1]]:
            stop = max(stop, lanes(design, mu, grid(band))[0].max())
    return -20 * np.log10(stop), -10 * np.log10(max(1 - through**2, 1e-30)), -20 * np.log10(through)


def attenuation(design, keys):
    first, _, second = band_figures(design, keys)
    return first if "ripple_db" in keys or "weights" in keys else min(first, second)


def delay_figures(design, keys):
    """Of a fractional delay on 1001 frequencies by 101 delays: RMS delay error in %, and both peak errors."""
    w, ps = grid([0, keys["passband"]], 1001), tunings(design, 101)
    (allpass,) = design.allpasses
    delay = np.array([signal.group_delay(ba(allpass, p), w)[1] - design.order - p for p in ps])
    phase = np.array([np.angle(response(allpass, p, w) * np.exp(1j * (design.order + p) * w)) for p in ps])
    return 100 * np.sqrt(np.mean(delay**2) / np.mean(ps**2)), np.abs(delay).max(), np.abs(phase).max()


def hilbert_error(design, keys):
    w = grid(keys["band"], 8001)
    return np.abs(np.angle(1j * response(design.allpasses[0], 0, w) * np.exp(1j * design.delay * w))).max()


def table_error(design, keys):
    table = np.array(keys["table"])
    f = np.union1d(table[:, 0], np.linspace(table[0, 0], table[-1, 0], 8001))
    wanted = np.exp(1j * np.interp(f, table[:, 0], table[:, 1]))
    weight = np.interp(f, table[:, 0], table[:, 2]) if table.shape[1] == 3 else 1
    return np.abs(weight * np.angle(response(design.allpasses[0], 0, np.pi * f) / wanted)).max()


def delay_spread(design, keys):
    """Of the user's filter with the equaliser, or alone if `design` is None."""
    w = grid(keys["band"])
    parts = [(row[:3], row[3:]) for row in keys["sos"]] + ([ba(design.allpasses[0], 0)] if design else [])
    return np.ptp(sum(signal.group_delay(part, w)[1] for part in parts))


def figures(design, keys):
    """What the design reaches, under the names of the kind's requirements."""
    if design.kind in ("pair", "multiband"):
        return {"attenuation_db": attenuation(design, keys), "ripple_db": band_figures(design, keys)[1]}
    if design.kind == "fractional-delay":
        _, delay, phase = delay_figures(design, keys)
        return {"max_delay_error": delay, "max_phase_error": phase}
    if design.kind == "equalizer":
        return {"max_delay_error": delay_spread(design, keys) / 2}
    return {"max_phase_error": (hilbert_error if design.kind == "hilbert" else table_error)(design, keys)}
