"""The signs that a table is not what it is taken for: other columns, another sign, or too much noise."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..targets import Array
from .measurement import Measurement
from .table import TURN, Rows

__all__ = ["FEW_WEIGHTS", "FLAT", "FLAT_DELAY", "advancing_table", "doubt", "misread_columns", "noisy_table"]

FLAT = 0.1
"""A phase falls by more radians than this across a table. A column that does not is a level."""
FEW_WEIGHTS = 3
"""Weights by band have about this many values. A column with more could as well be a measurement."""
FLAT_DELAY = 1e-3
"""A group delay that varies by fewer samples than this needs no equaliser."""
GROSS_UNCERTAINTY = 0.5
"""With this share of a table's delay spread uncertain either way, an equaliser may be following noise."""


def doubt(table: Array, *, columns_known: bool = False, unit_known: bool = False) -> str | None:
    """Why these rows can't be frequency, phase in radians and weight. None if they can."""
    frequency, phase, *rest = table[np.argsort(table[:, 0])].T
    if rest and not columns_known:
        (weight,) = rest
        used = phase[weight != 0]
        if weight.min() < 0:
            return f"its third column has {weight.min():g}, so it is no weight, and may be the phase"
        if frequency[0] >= 0 and used.size and used.min() > TURN:
            return f"its second column is never below {used.min():g}, so it is no phase, and may be a level"
        is_curve = len(set(weight)) > max(FEW_WEIGHTS, len(weight) / 2)
        if is_curve and np.diff(weight).max() > 270 and weight.max() <= 360:
            return "its third column wraps from 0 to 360, so it may be the phase in degrees"
        if np.ptp(phase) < FLAT and is_curve and np.ptp(weight) > FLAT:
            return "its second column is flat and its third is not, so they may be a level and the phase"
    phase = phase[rest[0] != 0] if rest else phase
    if unit_known or len(phase) < 2:
        return None
    # A phase in degrees wraps by nearly 360, or begins above a turn in radians, or ends on a half turn.
    wraps = np.diff(phase).max() > 180 and np.ptp(phase) <= 360.01
    begins_high = frequency[0] >= 0 and 4 * TURN < phase[0] <= 360 and np.abs(phase).max() <= 360
    ends_round = phase[-1] != 0 and phase[-1] % 180 == 0
    if wraps or begins_high or ends_round:
        return f"its phase runs between {phase.min():g} and {phase.max():g}, which looks like degrees"
    return None


def misread_columns(table: Rows) -> str | None:
    """A clause that says so, if a spec's table has such a sign."""
    reason = doubt(np.array(table))
    return reason and f"the table's columns may not be frequency, phase in radians and weight: {reason}"


def advancing_table(measured: Measurement) -> list[str]:
    """A warning, if an equaliser's table has the output ahead of the input, as one of the wrong sign does."""
    band = np.array([measured.start, measured.stop])
    mean = float(-np.diff(measured.phase(band))[0] / np.diff(band)[0])
    if mean >= -FLAT_DELAY - measured.uncertainty:
        return []
    return [
        f"the table's group delay averages {mean:.3g} samples, but a delay is positive, a falling phase: "
        "if the table has the other sign, the core doubles the distortion, so negate it. If the instrument "
        "took a delay off, or the rows are over half a turn apart, the core is right and only its total "
        "delay is not"
    ]


def noisy_table(metrics: Mapping[str, Any], max_delay_error: float | None) -> list[str]:
    """A warning, if an equaliser's table does not show the delay as closely as the figures suggest."""
    if (uncertainty := metrics.get("delay_uncertainty")) is None:
        return []
    if max_delay_error is not None and uncertainty > max_delay_error:
        consequence = f"so max_delay_error = {max_delay_error:g} is met only on a smooth curve through it"
    elif uncertainty > max(GROSS_UNCERTAINTY * metrics["delay_spread_before"], FLAT_DELAY):
        consequence = f"and it varies by only {metrics['delay_spread_before']:.3g}"
    else:
        return []
    return [
        f"the table leaves the group delay uncertain by {uncertainty:.2g} samples, {consequence}. "
        "Measure with less noise or more rows, and a little beyond both edges of the band"
    ]
