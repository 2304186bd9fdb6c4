"""Sharp filters in sections: what they cost, and how long they take to design and to quantise."""

from collections.abc import Iterator
from typing import Any

from common import peak_megabytes, table, timed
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
from allpass.design.quantise.digits import count_digits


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


if __name__ == "__main__":
    table(
        "Job | Multipliers | dB | Bits, signed digits | By plain rounding | CPU s | Times rounding's", rows()
    )
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")
