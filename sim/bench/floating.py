"""The second check: with the tuning held, the Verilog is within 1 LSB of SciPy's response.

The golden model and the hardware follow the same network, so their agreement says nothing about that network.
Nothing here uses it, or `Reference`, or the sizing's coefficient generator.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...design.core.core import Core
from ...design.measure.probe import Probe, Values
from .equations import core_denominators
from .verdict import Check, Failure

ALLOWED_LSB = 1.0


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel from a reset on: a row of `x`, a code and a name for each input, and the outputs seen."""

    channel: int
    x: Values
    codes: Values
    names: Sequence[str] | Values
    outputs: Values


def probe_at(core: Core, code: int) -> Probe:
    """The filter that `core` is at this code."""
    graph = core.design.graph
    nyquist = core.design.filter.get("sample_rate", 2.0) / 2
    if not core.tunable:
        return Probe(graph, graph.tune_range[0], nyquist)
    unit = 2**core.tune_fraction_bits
    own_codes = np.array([round(graph.mu(code / unit) * unit)])
    return Probe(graph, code / unit, nyquist, lambda section: core_denominators(core, section, own_codes)[0])


def exact_outputs(core: Core, probe: Probe, x: Values) -> Values:
    """A row for each output, and a column for each of its lanes."""
    if core.design.is_complex:
        (y,) = probe.outputs(x[:, 0] + 1j * x[:, 1])
        return np.column_stack([np.real(y), np.imag(y)])
    factor = core.design.factor
    if core.rate == "interpolate":
        # Zeros between the samples divide the gain. The high band is subtracted, which cancels its aliases.
        spread = factor * np.eye(factor)[0]
        bands = [probe.outputs(np.kron(band, spread))[lane] for lane, band in enumerate(x.T)]
        return (bands[0] - sum(bands[1:]))[:, None]
    return np.column_stack(probe.outputs(x[:, 0]))[:: factor if core.rate == "decimate" else 1]


Expected = Callable[[Recording], tuple[Values, Values]]
"""Gives a recording's first outputs as they should be before they saturate, and how far off they may be."""


def failure_at(core: Core, recording: Recording, sample: int, exact: Values, reason: str) -> Failure:
    """The failure of one output of a recording, whose lanes should have been near `exact`."""
    return Failure(
        reason=reason,
        stimulus=str(recording.names[int(sample / core.growth)]),
        sample=sample,
        channel=recording.channel if core.channels > 1 else None,
        expected=dict(zip(core.output_lanes, (round(float(value)) for value in exact), strict=True)),
        got=dict(zip(core.output_lanes, recording.outputs[sample].tolist(), strict=True)),
    )


def compare(core: Core, recordings: Iterable[Recording], expected: Expected, reason: str) -> Check:
    """Holds each output to what is expected. `reason` words a failure, with `{}` for its distance in LSBs."""
    limit = 2 ** (core.output_bits - 1)
    figures: dict[str, Any] = {"samples": 0, "max_error_lsb": 0.0}
    for recording in recordings:
        exact, allowed = expected(recording)
        exact = np.clip(exact[: len(recording.outputs)], -limit, limit - 1)
        distances = np.abs(recording.outputs[: len(exact)] - exact).max(axis=1, initial=0)
        figures["samples"] += len(exact)
        figures["max_error_lsb"] = float(distances.max(initial=figures["max_error_lsb"]))
        if (too_far := np.flatnonzero(~(distances <= allowed))).size:
            sample = int(too_far[0])
            text = reason.format(f"{distances[sample]:.4g}") + ", although it equals the golden model"
            return Check(figures, failure_at(core, recording, sample, exact[sample], text))
    return Check(figures)


def compare_with_scipy(core: Core, recordings: Iterable[Recording]) -> Check:
    """Compares each recording for as long as its first code is held."""

    def expected(recording: Recording) -> tuple[Values, Values]:
        codes = np.clip(recording.codes, *core.code_range)
        x = recording.x[: np.argmax(np.append(codes != codes[0], True))].astype(np.longdouble)
        probe = probe_at(core, int(codes[0]))
        # A second run, whose roundings fall differently, shows how exact the first one is.
        exact, again = (exact_outputs(core, probe, k * x) / k for k in (1, 3))
        return exact, ALLOWED_LSB + 4 * np.abs(exact - again).max(initial=0)

    reason = "the output is {} LSB from SciPy's response of the stored coefficients"
    return compare(core, recordings, expected, reason)
