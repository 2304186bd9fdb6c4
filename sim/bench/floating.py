"""The second check: with the tuning held, the Verilog is within 1 LSB of SciPy's response.

The golden model and the hardware follow the same network, so their agreement says nothing about that network.
Nothing here uses it, or `Reference`, or the sizing's coefficient generator.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor

import numpy as np

from ...design.filter.design import AllPass
from ...design.measure.probe import Probe, Values
from ...design.measure.prototype_probe import probe_of
from ...design.network.core import Core
from .verdict import Failure

ALLOWED_LSB = 1.0


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel from a reset on: a row of `x`, a code and a name for each input, and the outputs seen."""

    channel: int
    x: Values
    codes: Values
    names: Sequence[str]
    outputs: Values


def probe_at(core: Core, code: int) -> Probe:
    """The filter that `core` is at this code. A direct core rounds each power of mu, and each a_n(mu)."""
    mu, step = Fraction(code) / Fraction(2) ** core.tune_fraction_bits, Fraction(1, 2**core.weight_bits)

    def rounded(value: Fraction) -> Fraction:
        return floor(value / step + Fraction(1, 2)) * step

    def generated(section: AllPass) -> Values:
        powers = [Fraction(1)]
        while len(powers) <= section.degree:
            powers.append(rounded(powers[-1] * mu))
        sums = (sum(map(Fraction.__mul__, powers, map(Fraction, c)), Fraction()) for c in section.matrix.T)
        return np.array([1, *(np.longdouble(a.numerator) / a.denominator for a in map(rounded, sums))])

    if core.tunable and core.structure == "direct":
        held, own = core.design.held_at(float(mu))
        mu = Fraction(own)
        return Probe(held, own, generated)
    return probe_of(core.design, float(mu) if core.tunable else core.design.tune_range[0])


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


def _distances(core: Core, recording: Recording) -> tuple[Values, Values, Values]:
    """While the first code is held: the exact outputs, the distances from them, and the allowance."""
    codes = np.clip(recording.codes, *core.code_range)
    x = recording.x[: np.argmax(np.append(codes != codes[0], True))].astype(np.longdouble)
    probe, limit = probe_at(core, int(codes[0])), 2 ** (core.output_bits - 1)
    # A second run, whose roundings fall differently, shows how exact the first one is.
    exact, again = (exact_outputs(core, probe, k * x)[: len(recording.outputs)] / k for k in (1, 3))
    allowed = ALLOWED_LSB + 4 * np.abs(exact - again).max(initial=0)
    exact = np.clip(exact, -limit, limit - 1)
    return exact, np.abs(recording.outputs[: len(exact)] - exact).max(axis=1, initial=0), allowed


def compare_with_scipy(core: Core, recordings: Iterator[Recording]) -> tuple[int, float, Failure | None]:
    """How many outputs were compared, their largest distance in LSBs, and the first that is too far."""
    count, largest = 0, 0.0
    for recording in recordings:
        exact, distances, allowed = _distances(core, recording)
        count, largest = count + len(exact), max(largest, float(distances.max(initial=0)))
        for sample in np.flatnonzero(~(distances <= allowed))[:1].tolist():
            source = int(sample / core.growth)
            failure = Failure(
                reason=f"the output is {distances[sample]:.4g} LSB from SciPy's response of the stored "
                "coefficients, although it equals the golden model",
                stimulus=recording.names[source],
                sample=sample,
                channel=recording.channel if core.channels > 1 else None,
                expected=dict(zip(core.output_lanes, (round(float(v)) for v in exact[sample]), strict=True)),
                got=dict(zip(core.output_lanes, recording.outputs[sample].tolist(), strict=True)),
            )
            return count, largest, failure
    return count, largest, None
