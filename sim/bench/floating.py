"""The second check: with the tuning held, the Verilog is within 1 LSB of SciPy's response.

The golden model and the hardware follow the same network, so their agreement says nothing about that network.
Nothing here uses it, or `Reference`, or the sizing's coefficient generator.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...design.core.core import Core
from ...design.graph.allpass import AllPass
from ...design.measure.probe import Probe, Values
from .equations import direct_denominators
from .verdict import Failure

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
    """The filter that `core` is at this code. A direct core rounds each power of mu, and each a_n(mu)."""
    graph = core.design.graph
    nyquist = core.design.filter.get("sample_rate", 2.0) / 2
    if not core.tunable:
        return Probe(graph, graph.tune_range[0], nyquist)
    unit = 2**core.tune_fraction_bits
    own_code = round(graph.mu(code / unit) * unit)

    def generated(section: AllPass) -> Values:
        (integers,) = direct_denominators(core, section, np.array([own_code]))
        return np.array([np.longdouble(each) / 2**core.weight_bits for each in integers])

    return Probe(graph, code / unit, nyquist, generated if core.structure == "direct" else None)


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
    probe = probe_at(core, int(codes[0]))
    limit = 2 ** (core.output_bits - 1)
    # A second run, whose roundings fall differently, shows how exact the first one is.
    exact, again = (exact_outputs(core, probe, k * x)[: len(recording.outputs)] / k for k in (1, 3))
    allowed = ALLOWED_LSB + 4 * np.abs(exact - again).max(initial=0)
    exact = np.clip(exact, -limit, limit - 1)
    return exact, np.abs(recording.outputs[: len(exact)] - exact).max(axis=1, initial=0), allowed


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


def compare_with_scipy(core: Core, recordings: Iterable[Recording]) -> tuple[int, float, Failure | None]:
    """How many outputs were compared, their largest distance in LSBs, and the first that is too far."""
    count = 0
    largest = 0.0
    for recording in recordings:
        exact, distances, allowed = _distances(core, recording)
        count += len(exact)
        largest = max(largest, float(distances.max(initial=0)))
        if (too_far := np.flatnonzero(~(distances <= allowed))).size:
            sample = int(too_far[0])
            reason = (
                f"the output is {distances[sample]:.4g} LSB from SciPy's response of the stored "
                "coefficients, although it equals the golden model"
            )
            return count, largest, failure_at(core, recording, sample, exact[sample], reason)
    return count, largest, None
