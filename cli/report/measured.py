"""The response of the simulated Verilog, from the impulse responses that verification recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.core.denominators import denominators
from ...design.measure.view import decibels
from ...design.mistakes import cautious
from ...design.plots.curves import Curves, with_denominators
from .charts import Axis, Chart, colour

PASSED_GAIN = 0.7
"""Below this gain a lane stops the signal, and its phase is not shown."""


@dataclass(frozen=True)
class Measurement:
    charts: list[Chart]
    note: str


def _spectra(core: Core, impulse: Mapping[str, Any], w: np.ndarray) -> np.ndarray:
    from scipy.signal import freqz  # It is slow to import, and an unverified build does not need it.

    taps = [np.array(impulse["lanes"][lane]) / impulse["height"] for lane in core.output_lanes]
    if core.design.is_complex:
        taps = [taps[0] + 1j * taps[1]]
    return np.array([freqz(each, worN=w)[1] for each in taps])


def measure(core: Core, curves: Curves, verification: Mapping[str, Any] | None) -> Measurement:
    """Gain and phase of each recorded response, as dots on the lines that the coefficients predict."""
    recorded = (verification or {}).get("impulse_responses") or []
    impulses = [each for each in recorded if each["complete"]]
    if not impulses:
        return Measurement([], _absence(verification, bool(recorded)))
    design = core.design
    x = (np.geomspace if curves.logarithmic else np.linspace)(
        *curves.span, 8 * min(40 + 3 * design.order, 200) + 1
    )
    w = np.pi * x / curves.keys.nyquist
    measured = np.array([_spectra(core, each, w) for each in impulses])
    predicted = np.zeros_like(measured)
    for index, each in enumerate(impulses):
        fixed = replace(
            design,
            graph=with_denominators(design.graph, [rows[0] for rows in denominators(core, each["code"])]),
        )
        predicted[index] = [
            fixed.frequency_response(x, each["tune"], lane) for lane in range(measured.shape[1])
        ]

    axis = Axis(curves.axis, *curves.span, curves.logarithmic)
    splits = np.abs(predicted).min() < PASSED_GAIN
    floor = curves.floor if splits else min(-1.0, 1.2 * decibels(measured).min())
    gain = Chart("Measured magnitude", axis, Axis("dB", floor, -floor * (0.06 if splits else 1)))
    # Without the nominal delay, the phase shows what the filter adds to it. An equaliser's `delay` includes
    # that of the user's filter, so the order limits it; and a delay line adds its whole samples.
    graph = design.graph
    wholes = np.array([graph.held_at(each["tune"])[0].order - graph.order for each in impulses])
    level = np.exp(1j * w * (min(graph.delay, graph.order * graph.factor) + wholes[:, None, None]))
    turned = [
        np.where(np.abs(predicted) > PASSED_GAIN, np.angle(each * level), np.nan)
        for each in (predicted, measured)
    ]
    phases = [_joined(turned[0], turned[0]), _joined(turned[1], turned[0])]
    phase = Chart("Measured phase, less the nominal delay", axis, Axis.around("rad", phases))
    names = ("complex",) if design.is_complex else core.output_lanes
    for chart, (lines, dots) in ((gain, map(decibels, (predicted, measured))), (phase, phases)):
        for lane in range(measured.shape[1]):
            chart.add(f"thin {colour(lane)}", ["".join(chart.line(x, each) for each in lines[:, lane])])
            path = "".join(chart.dots(x[::8], each[::8]) for each in dots[:, lane])
            chart.add(f"beads {colour(lane)}", [path], names[lane])
    codes = (
        f" at the tuning codes {', '.join(str(each['code']) for each in impulses)}" if core.tunable else ""
    )
    note = (
        f"Dots are the spectrum of the impulse response that the simulated Verilog gave{codes}. Lines are "
        f"computed from the quantised coefficients. They differ by at most "
        f"{cautious(np.abs(measured - predicted).max(), digits=2)} of unit gain, which comes from rounding "
        f"the response to the LSB of {core.data_bits}-bit data."
    )
    return Measurement([gain, phase], note)


def _joined(phase: np.ndarray, guide: np.ndarray) -> np.ndarray:
    """`phase` on the branch that follows `guide` without jumps."""
    unwrapped = np.unwrap(np.nan_to_num(guide))
    return phase + 2 * np.pi * np.round((unwrapped - phase) / (2 * np.pi))


def _absence(verification: Mapping[str, Any] | None, recorded: bool) -> str:
    if not verification:
        return "The Verilog has not been simulated. Run allpass verify on this folder to add its response."
    if not verification.get("passed"):
        return "Verification failed, so no response was recorded."
    reason = "was clipped, or outlasted the simulation" if recorded else "was not recorded"
    return f"The impulse response {reason}, so it gives no spectrum."
