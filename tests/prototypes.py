"""Crossovers and notches, written from the equations in `docs/fixed-point.md` and not from the networks."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache

import numpy as np
from scipy import signal

from allpass.design import design_filter, parse_spec, quantise
from allpass.design.core.sized import size_words

RATE, AUDIO = 48000, (20, 20000)


def spec_of(frequency, order=None, width=None, **hardware):
    """A notch if it has a width. Otherwise a crossover, of the family that has this order."""
    family = "butterworth" if order and order % 2 else "linkwitz-riley"
    keys = {"kind": "notch", "width": width} if width else {"kind": "crossover", "family": family}
    keys |= {"sample_rate": RATE, "frequency": frequency} | ({"order": order} if order else {})
    return parse_spec({"filter": keys, "hardware": hardware}, name="tiny")


@cache
def sized(*filter_keys, **keys):
    """A core with its words sized, and no hardware planned."""
    spec = spec_of(*filter_keys, **keys)
    quantised = quantise(design_filter(spec), spec.hardware)
    return size_words(quantised.design, quantised.bits, spec.hardware)


def nearest(value):
    return math.floor(value + Fraction(1, 2))


def weights_at(core, code):
    tables = core.design.prototype.tables
    B, T = tables.segment_bits, core.tune_fraction_bits
    segment, lowest = ((each + (1 << B >> 1)) >> B for each in (code, core.code_range[0]))
    place_bits, weights = max(0, min(B - 1, T)), {}
    for name, rows in tables.rows.items():
        total = 0
        for row in rows[::-1]:
            product = total * (code - (segment << B)) + (1 << place_bits >> 1) >> place_bits
            total = row[segment - lowest if len(row) > 1 else 0] + product
        weights[name] = Fraction(total, 2**core.weight_bits)
    return weights


def step(keys, w, s, x, cut=lambda value: value):
    """One sample: the lanes before their rounding. It updates the states `s`, and rounds words with `cut`."""
    if keys["kind"] == "notch":
        q = w.get("q", 0)
        inner = cut(s["real"] + q * s["imag"])
        drive = cut(w["b"] * (x - inner))
        sheared = cut(inner + 2 * drive + w["g"] * s["imag"])
        s["imag"] = cut(s["imag"] + w["n"] * sheared)
        s["real"] = cut(sheared + (w["g"] - q) * s["imag"])
        return x - inner - drive, inner + drive

    def section(factor, place, x):
        """`low` and `all`."""
        h, one, two = w[f"h{factor}"], (place, factor, 1), (place, factor, 2)
        if factor == 0:
            low = cut(s[one] + h * (x - s[one]))
            s[one] = 2 * low - s[one]
            return low, 2 * low - x
        g, k = w["g"], w[f"k{factor}"]
        band = cut(s[one] + h * cut(x - s[two] - (g + k) * s[one]))
        low = cut(s[two] + g * band)
        s[one], s[two] = 2 * band - s[one], 2 * low - s[two]
        return low, cut(x - 2 * k * band)

    def through(factors, place, x, output):
        for factor in factors:
            x = section(factor, place, x)[output]
        return x

    factors = sorted(int(name[1:]) for name in w if name[0] == "h")
    if keys["family"] == "butterworth":
        halves = sorted((factors[::2], factors[1::2]), key=lambda half: sum(1 + (f > 0) for f in half))
        short, long = (through(half, "all", x, 1) for half in halves)
        return (short + long) / 2, (short - long) / 2
    first, *rest = factors = sorted(factors, key=lambda factor: factor == 0)
    low, allpass = section(first, "shared", x)
    low = through(factors, "second", through(rest, "first", low, 0), 0)
    return low, through(rest, "all", allpass, 1) - low


def by_oracle(core, x, codes):
    """The lanes of one channel, bit for bit, before they saturate."""
    states, unit, rows = defaultdict(Fraction), 2**core.guard_bits, []
    for sample, code in zip(x.tolist(), np.clip(codes, *core.code_range).tolist(), strict=True):
        weights = weights_at(core, code)
        lanes = step(
            core.design.filter, weights, states, Fraction(sample), lambda v: Fraction(nearest(v * unit), unit)
        )
        rows.append([nearest(lane) for lane in lanes])
    return rows


def all_codes(core):
    return np.arange(core.code_range[0], core.code_range[1] + 1)


def systems(core, codes):
    """(a, b, c, d), each with an entry for each code, found by feeding `step` unit vectors."""
    each = [weights_at(core, int(code)) for code in codes]
    w = {name: np.array([[float(at[name])] for at in each]) for name in each[0]}
    step(core.design.filter, w, names := defaultdict(float), 0.0)
    x, *units = np.eye(len(names) + 1)[:, None, :] + np.zeros((len(codes), 1))
    states = dict(zip(names, units, strict=True))
    lanes = np.stack(step(core.design.filter, w, states, x), axis=1)
    after = np.stack(list(states.values()), axis=1)
    return after[..., 1:], after[..., :1], lanes[..., 1:], lanes[..., :1]


def responses(system, w):
    """[lane, code, point], at the frequencies w[code, point] in radians a sample."""
    a, b, c, d = (each[:, None] for each in system)
    z = np.exp(1j * w)[..., None, None]
    return np.moveaxis((c @ np.linalg.solve(z * np.eye(a.shape[-1]) - a, b) + d)[..., 0], -1, 0)


def asked_radians(core, codes):
    """The frequency that the spec gives each code."""
    low, high = np.resize(core.design.filter["frequency"], 2)
    return 2 * np.pi / RATE * np.sqrt(low * high) * (high / low) ** (codes / 2**core.tune_fraction_bits / 2)


def crossover_errors(core, points=41):
    """In dB, over every code: a lane from SciPy's prototype above -60 dB, and the sum from 0 dB."""
    keys, codes = core.design.filter, all_codes(core)
    times = 2 if keys["family"] == "linkwitz-riley" else 1
    ratio = np.geomspace(1 / 998, 998, points) ** (1 / keys["order"])
    prototypes = (signal.butter(keys["order"] // times, 1, band, analog=True) for band in ("low", "high"))
    wanted = np.abs([signal.freqs(*each, ratio)[1] for each in prototypes])[:, None] ** times
    assert wanted.min() > 1e-3
    lanes = responses(
        systems(core, codes), 2 * np.arctan(np.tan(asked_radians(core, codes) / 2)[:, None] * ratio)
    )
    return tuple(np.abs(20 * np.log10(np.abs(each))).max() for each in (lanes / wanted, lanes.sum(axis=0)))


def notch_errors(core):
    """Over every code: the centre's and the width's error as shares of the width, and the null's gain."""
    codes, width = all_codes(core), 2 * np.pi / RATE * core.design.filter["width"]
    system = systems(core, codes)
    # The band lane's phase falls through 45, 0 and -45 degrees at the edges and the centre.
    low, high = np.zeros((len(codes), 3)), np.full((len(codes), 3), np.pi)
    for _ in range(42):
        notch, band = responses(system, middle := (low + high) / 2)
        below = np.angle(band) > np.pi / 4 * np.array([1, 0, -1])
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    centre, span = low[:, 1] - asked_radians(core, codes), low[:, 2] - low[:, 0]
    return np.abs(centre).max() / width, np.abs(span / width - 1).max(), np.abs(notch[:, 1]).max()


def random_keys(seed):
    """Arguments for `sized`: a fixed or tunable crossover or notch, anywhere in the audio band."""
    rng = np.random.default_rng([seed, 12])
    low, high = np.sort(np.round(np.exp(rng.uniform(np.log(15), np.log(22000), 2)), 2)).tolist()
    keys = {"frequency": (low, high) if seed % 4 else low, "order": int(rng.choice([1, 2, 3, 4, 5, 6, 7, 8]))}
    if seed % 3 == 0:
        keys |= {"order": None, "width": round(min(low, RATE / 2 - high) * 10 ** rng.uniform(-1.3, 0.25), 2)}
    choices = {"data_bits": [6, 12, 16, 24, 32], "tune_bits": [3, 6, 8, 9], "interval": [1, 1, 24, 200]}
    return keys | {name: int(rng.choice(each)) for name, each in choices.items()}
