"""The errors that a design keeps low although they are not its peak error, and the spec sets them no limit.

A search that looked at the peak error alone would trade them away.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..evaluation.evaluation import Evaluation
from ..filter.design import Design
from ..measure.distance import response_distance
from ..methods.grid import Points, delay_error, phase_error
from ..targets import PhaseTarget

__all__ = ["ALLOWANCE", "CLOSED_FORM_DISTANCE", "NOISE", "SideErrors"]

ALLOWANCE = 0.01
"""The share that quantisation may add to an error on which the spec sets no limit."""
INCIDENTAL_ALLOWANCE = 0.1
"""The same for an error that the method did not look at."""
NOISE = 1e-11
"""Differences of error below this are within the reach of floating-point rounding."""
CLOSED_FORM_DISTANCE = 1e-3
"""How far the response of a classical or a fitted filter may move: 0.009 dB or 0.06 degrees in a passband."""
THIRAN_DRIFT = 1e-4
"""Samples by which quantisation may move Thiran's delay at frequency 0, where it is meant to be exact."""


class SideErrors:
    """The other one of phase and group delay, a least-squares design's RMS error, and Thiran's at DC.

    Where a requirement leaves the peak error room to grow by some factor, they may grow alike. Only
    the phase error that a method has weighed against the group delay does not, nor an RMS error that the
    spec asks to be least. A least-squares design whose flatness is kept exact must also stay near itself.
    """

    def __init__(
        self, design: Design, before: Evaluation, targets: Sequence[PhaseTarget], method: str
    ) -> None:
        growth = max((targets[0].tolerance or 0) / (before.error + NOISE), 1.0)
        by_delay = targets[0].criterion == "group-delay"
        self._error = delay_error if by_delay else phase_error
        self._other = "max_phase_error" if by_delay else "max_delay_error"
        self.other_limit: float | None = None
        if self._other in before.figures and targets[0].other_limit is None:
            weighed = by_delay and method in ("least-squares", "reweighted")
            factor = 1 + ALLOWANCE if weighed else growth * (1 + INCIDENTAL_ALLOWANCE)
            self.other_limit = factor * before.figures[self._other] + NOISE
        self._grids = [_even_grid(target) for target in targets if method == "least-squares"]
        self._flat_delay = float(design.group_delay([0.0])[0]) if method == "thiran" else None
        self._flat_fit = design if method == "least-squares" and targets[0].equalities is not None else None
        self._least_rms = before.figures.get("rms_delay_error")
        self._rms_limit = growth * (1 + ALLOWANCE) * self._rms(design) + NOISE

    def _rms(self, design: Design) -> float:
        squares = 0.0
        for branch, (points, widths) in zip(design.branches, self._grids, strict=False):
            error = self._error(branch.multiplied_out(), points)
            if self._error is phase_error:
                error = np.angle(np.exp(1j * error))
            squares += float(np.average((points.weight * error) ** 2, weights=widths))
        return squares**0.5

    def load(self, design: Design, evaluation: Evaluation) -> float:
        """The largest of these errors as a share of its limit."""
        other = evaluation.figures[self._other] / self.other_limit if self.other_limit else 0.0
        if self._flat_delay is not None:
            other = max(other, abs(float(design.group_delay([0.0])[0]) - self._flat_delay) / THIRAN_DRIFT)
        if self._flat_fit:
            other = max(other, response_distance(design.graph, self._flat_fit.graph) / CLOSED_FORM_DISTANCE)
        if self._least_rms is not None:
            growth = evaluation.figures["rms_delay_error"] - self._least_rms
            other = max(other, growth / (ALLOWANCE * self._least_rms + NOISE))
        return max(other, self._rms(design) / self._rms_limit)

    def limited(self, target: PhaseTarget) -> PhaseTarget:
        return replace(target, other_limit=target.other_limit or self.other_limit)


def _even_grid(target: PhaseTarget) -> tuple[Points, np.ndarray]:
    """The middles of equal cells over each band and the tuning range, and the cells' widths."""
    across, along = (
        (np.arange(count) + 0.5) / count for count in (8 * target.order + 32, 4 * target.degree + 1)
    )
    mu = np.interp(along, (0, 1), target.tune_range)[:, None]
    parts = [Points.on(band, across, np.broadcast_to(mu, (len(mu), len(across)))) for band in target.bands]
    return Points.join(*parts), np.hstack([np.repeat(np.ptp(each.w, axis=1), len(across)) for each in parts])
