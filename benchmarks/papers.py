"""The five papers' figures beside ours, measured by the dense evaluation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from common import example, table

from allpass.design import Design, Hardware, Spec, design_filter, quantise, round_design
from allpass.design.rounding.digits import count_digits

Row = list[str]


def figure(spec: Spec, key: str, **keys: Any) -> str:
    value = design_filter(spec.replace(**keys), check=False).metrics[key]
    return f"{value:.2f}" if key == "attenuation_db" else f"{value:.4g}"


def cases() -> Iterator[tuple[str, Spec, str, str, str]]:
    """Title, spec, figure, the paper's value and the paper's method."""
    decibels, phase, delay = "attenuation_db", "max_phase_error", "max_delay_error"
    for number, paper in ((1, "40.02"), (2, "40.35"), (3, "26.52")):
        yield (
            f"Variable pair, example {number}, dB",
            example(f"pair_example{number}"),
            decibels,
            paper,
            "two-step",
        )
    half = example("half_band", max_pole_radius=None)
    yield "Half-band, N 16, dB", half, decibels, "72.47", "socp"
    for squared, paper in ((0.8, "66.94"), (0.78, "60.16")):
        limited = half.replace(max_pole_radius=squared**0.5)
        yield f"The same, radius in z² at most {squared}, dB", limited, decibels, paper, "socp"
    yield "QMF, N 12, dB", half.replace(order=12), decibels, "59", "socp"
    yield "Two all-passes, delay 10.5, dB", example("two_allpasses"), decibels, "36.76", "socp"
    yield (
        "Multiband, N 25, dB",
        example("multiband", order=25, attenuation_db=None),
        decibels,
        "60.41",
        "socp",
    )
    hilbert = example("hilbert", max_phase_error=None, order=6, delay=5)
    yield "Hilbert, N 6, K 5, rad", hilbert, phase, "a plot", "remez"
    long = hilbert.replace(band=(0.08, 0.92), order=30, delay=30)
    yield "Hilbert, N 30, K 30, rad", long, phase, "see below", "least-squares"
    yield "The same, pole radius", long, "max_pole_radius", "0.9217", "least-squares"
    yield "Hilbert, N 30, K 29, rad", long.replace(delay=29), phase, "", "remez"
    yield "Complex, N 9, rad", example("complex_phase"), phase, "0.1013", "remez"
    yield "Equaliser, N 6, spread in samples", example("equalizer"), "delay_spread", "", ""
    fraction = example("stereo_delay", criterion="group-delay")
    for span, squares, least, limit in (
        ((-0.5, 0.5), "0.004137", "0.002966", 8.34e-5),
        ((-0.65, 0.35), "0.001927", "0.001189", 3.65e-5),
    ):
        spec = fraction.replace(range=span, max_phase_error=limit)
        yield f"Delay, p in {list(span)}, samples", spec, delay, least, "reweighted"
        yield "The same, its phase error, rad", spec, phase, f"{limit:.3g}", "reweighted"
        yield "The same by least squares, samples", spec, delay, squares, "least-squares"


def designs() -> Iterator[Row]:
    for title, spec, key, paper, method in cases():
        free = {"max_phase_error": None} if spec.filter.kind == "fractional-delay" else {}
        theirs = figure(spec, key, method=method, **free) if method else ""
        yield [title, paper, method and f"`{method}`", theirs, figure(spec, key)]


def rms_percent(design: Design) -> float:
    """A delay's RMS error over the RMS of p, on an even grid of 1,001 frequencies by 101 delays."""
    frequencies = np.linspace(0, design.filter["passband"], 1001)
    low, high = design.tune_range
    fractions = np.linspace(low, high, 101)
    errors = [design.group_delay(frequencies, p) - design.order - p for p in fractions]
    return 100 * float(np.sqrt(np.mean(np.square(errors)) / np.mean(fractions**2)))


def rms_delays() -> Iterator[Row]:
    for span, paper in (((-0.5, 0.5), "0.1474"), ((-0.65, 0.35), "0.04464")):
        spec = example("stereo_delay", range=span)
        theirs = design_filter(spec.replace(criterion="group-delay", method="least-squares"))
        ours = design_filter(spec.replace(criterion="rms-delay"))
        found = quantise(ours)
        figures = (f"{rms_percent(each):.4g}" for each in (theirs, ours, found.design))
        yield [str(list(span)), paper, *figures, str(found.bits), f"{ours.metrics['max_delay_error']:.3g}"]


def multipliers() -> Iterator[Row]:
    for number, paper in ((1, 35), (2, 32)):
        found = quantise(design_filter(example(f"pair_example{number}", order=None, degree=None)))
        design = found.design
        size = [
            design.multipliers,
            f"{design.order}, {design.degree}",
            found.bits,
            count_digits(design, found.bits),
        ]
        yield [*map(str, (number, paper, *size)), f"{design.metrics['attenuation_db']:.2f}"]


def word_lengths() -> Iterator[Row]:
    for number in (1, 2):
        design, row = design_filter(example(f"pair_example{number}")), [str(number)]
        for bits in (8, 10, 11):
            ours = quantise(design, Hardware(coefficient_bits=bits), check=False).design
            both = (round_design(design, bits), ours)
            row.append(", ".join(f"{each.metrics['attenuation_db']:.2f}" for each in both))
        yield row


if __name__ == "__main__":
    table("Case | Paper | Its method | That method here | Default method", designs())
    table(
        "Range of p | Paper's RMS delay error, % | Its method here | `rms-delay` | Quantised | Fraction bits "
        "| Peak error, samples",
        rms_delays(),
    )
    table("Example | Paper's multipliers | Ours | N, P | Fraction bits | Signed digits | dB", multipliers())
    table("Example | 8 bits: rounded, ours | 10 bits | 11 bits", word_lengths())
