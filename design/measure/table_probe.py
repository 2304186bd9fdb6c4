"""What the raw rows of a measurement show of an equaliser's error.

The design and its figures follow a smooth curve through the rows. This uses neither that curve nor its
unwrapping, so `verify` notices if they are wrong.
"""

from collections.abc import Sequence

import numpy as np

from .probe import Probe, Values

__all__ = ["least_delay_error"]

PARTS = 6
"""The band's rows are judged in this many runs: long enough to average the noise, and yet local."""
FEWEST_ROWS = 12
"""A shorter run says nothing with confidence."""
STANDARD_ERRORS = 6.0
"""Noise alone does not take a run's mean this many standard errors from the truth."""


def _mean_delay(w: Values, phase: Values) -> tuple[float, float]:
    """The delay of the straight line through these phases, and its standard error."""
    w = w - w.mean()
    slope = (w @ phase) / (w @ w)
    return -float(slope), float(np.std(phase - slope * w) / np.sqrt(w @ w))


def least_delay_error(
    probe: Probe, table: Sequence[Sequence[float]], band: tuple[float, float], *, is_delay: bool
) -> float:
    """A lower bound, in samples, on the total group delay's largest distance from the design's `delay`.

    The mean of an error over a run of rows is no larger than its peak.
    """
    rows = {row[0]: row[1] for row in table if band[0] <= row[0] <= band[1] and (*row, 1)[2]}
    if len(rows) < FEWEST_ROWS:
        return 0.0
    f, values = np.array(sorted(rows.items())).T
    w = probe.radians(f)
    if is_delay:
        errors = values + probe.delay(f) - probe.graph.delay
    else:
        errors = np.angle(probe.responses(f)[0] * np.exp(1j * (values + probe.graph.delay * w)))
    bound = 0.0
    for run in np.array_split(np.arange(len(f)), min(PARTS, len(f) // FEWEST_ROWS)):
        if is_delay:
            mean, standard_error = errors[run].mean(), errors[run].std() / np.sqrt(len(run))
        else:
            mean, standard_error = _mean_delay(w[run], np.unwrap(errors[run]))
        bound = max(bound, abs(mean) - STANDARD_ERRORS * standard_error)
    return float(bound)
