"""Sharp filters in sections: what they cost, and how long they take to design and to quantise.

The argument `fixed` or `optimised` prints only that table.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import core_of, example, peak_megabytes, table, timed
from scipy import signal

from allpass.design import (
    Design,
    Quantised,
    Spec,
    design_filter,
    evaluate,
    parse_spec,
    quantise,
    round_design,
)
from allpass.design.rounding.digits import count_digits


def pair(passband: float, stopband: float, attenuation_db: float, **more: Any) -> dict[str, Any]:
    return {
        "kind": "pair",
        "passband": passband,
        "stopband": stopband,
        "attenuation_db": attenuation_db,
        **more,
    }


def splitter(band: list[float], sample_rate: float) -> dict[str, Any]:
    return {"kind": "hilbert", "band": band, "sample_rate": sample_rate, "image_rejection_db": 60}


JOBS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "Half-band, 0.45 and 0.55, 100 dB": (pair(0.45, 0.55, 100), {}),
    'The same, `"shift-add"`': (pair(0.45, 0.55, 100), {"multipliers": "shift-add"}),
    'The same, `"shift-add"` and `order = 17`': (
        pair(0.45, 0.55, 100, order=17),
        {"multipliers": "shift-add"},
    ),
    "Half-band, 0.49 and 0.51, 104 dB": (pair(0.49, 0.51, 104), {}),
    "Low-pass, 0.3 and 0.38, 0.1 dB and 60 dB": (pair(0.3, 0.38, 60, ripple_db=0.1), {}),
    "Splitter, 260 to 2800 Hz at 48 kHz, 60 dB": (splitter([260, 2800], 48000), {}),
    "Splitter, 20 Hz to 20 kHz at 44.1 kHz, 60 dB": (splitter([20, 20000], 44100), {}),
    "Decimation by 16, 0.0615 and 0.0635, 80 dB": (
        pair(0.0615, 0.0635, 80),
        {"rate": "decimate", "factor": 16},
    ),
}


def designed_and_quantised(spec: Spec) -> tuple[Design, Quantised]:
    design = design_filter(spec)
    return design, quantise(design, spec.hardware)


def plainly_rounded(design: Design) -> Quantised:
    """The baseline: the fewest bits at which rounding meets the spec."""
    bits = next(bits for bits in range(1, 41) if evaluate(round_design(design, bits)).passed)
    return Quantised(round_design(design, bits), bits)


def rows() -> Iterator[list[object]]:
    signal.ellipap(3, 1, 40)  # Keeps SciPy's imports out of the first row's time.
    for job, (keys, hardware) in JOBS.items():
        spec = parse_spec({"filter": {**keys, "linear_phase": False}, "hardware": hardware})
        (design, ours), seconds = timed(designed_and_quantised, spec)
        plain, baseline = timed(plainly_rounded, design)
        metrics = ours.design.metrics
        yield [
            job,
            ours.design.multipliers,
            f"{metrics.get('attenuation_db') or metrics['image_rejection_db']:.2f}",
            *(f"{each.bits}, {count_digits(each.design, each.bits)}" for each in (ours, plain)),
            f"{seconds:.1f}",
            f"{seconds / baseline:.0f}",
        ]


def equaliser(hertz: float, order: int) -> dict[str, Any]:
    sos = np.asarray(signal.ellip(6, 0.5, 60, hertz, fs=48000, output="sos")).tolist()
    return {"kind": "equalizer", "sample_rate": 48000, "sos": sos, "band": [0, 0.9 * hertz], "order": order}


def optimised_rows() -> Iterator[list[object]]:
    """The filters that have no closed form, from the spec to the core. The baseline has linear phase."""
    jobs = {
        "Paper 1's example 1, 40 dB": pair(0.45, 0.55, 40, tuning=0.05, linear_phase=False),
        "Paper 1's example 2, 40 dB": pair(0.3, 0.5, 40, tuning=0.1, linear_phase=False),
        "Equaliser at 2400 Hz, order 12": equaliser(2400, 12),
        "Equaliser at 200 Hz, order 12": equaliser(200, 12),
        "Equaliser at 2400 Hz, order 64": equaliser(2400, 64),
    }
    _, baseline = timed(core_of, example("pair_example1"))
    for job, keys in jobs.items():
        core, seconds = timed(core_of, parse_spec({"filter": keys, "hardware": {"structure": "cascade"}}))
        metrics = core.design.metrics
        yield [
            job,
            core.design.multipliers,
            f"{metrics['attenuation_db']:.2f} dB"
            if core.tunable
            else f"{metrics['delay_spread']:.3g} samples",
            core.coefficient_bits,
            max(word.format.bits for word in core.network.words),
            f"{seconds:.1f}",
            f"{seconds / baseline:.1f}",
        ]


if __name__ == "__main__":
    if "optimised" not in sys.argv:
        table(
            "Job | Multipliers | dB | Bits, signed digits | By plain rounding | CPU s | Times rounding's",
            rows(),
        )
    if "fixed" not in sys.argv:
        table(
            "Job | Multipliers | Attenuation or spread | Bits | Widest word | CPU s | Times the baseline's",
            optimised_rows(),
        )
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")
