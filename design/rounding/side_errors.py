"""The errors that a design keeps low although they are not its peak error, and the spec sets them no limit.

A search that looked at the peak error alone would trade them away.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..evaluation.evaluation import Evaluation
from ..graph.graph import Graph
from ..graph.transfer import group_delay, transfers
from ..kinds.common_keys import Method
from ..methods.grid import Points, delay_error, phase_error
from ..methods.sections.errors import SectionErrors
from ..targets import PhaseTarget, SectionTarget

__all__ = ["ALLOWANCE", "NOISE", "SideErrors"]

ALLOWANCE = 0.01
"""The share that quantisation may add to an error on which the spec sets no limit."""
INCIDENTAL_ALLOWANCE = 0.1
"""The same for an error that the method did not look at."""
NOISE = 1e-11
"""Differences of error below this are within the reach of floating-point rounding."""
THIRAN_DRIFT = 1e-4
"""Samples by which quantisation may move Thiran's delay at frequency 0, where it is meant to be exact."""

Load = Callable[[Graph, Evaluation], float]
"""One error of a rounded graph, as a share of its limit."""


class SideErrors:
    """The limits on these errors for the roundings of `graph`, whose own evaluation is `before`."""

    def __init__(self, graph: Graph, before: Evaluation) -> None:
        self._graph = graph
        self._before = before
        self._loads: list[Load] = []
        self.other_limit: float | None = None
        """The limit on whichever of the phase error and the group-delay error is not minimised."""

    def load(self, graph: Graph, evaluation: Evaluation) -> float:
        """The largest of these errors as a share of its limit."""
        return max((load(graph, evaluation) for load in self._loads), default=0.0)

    def keep_fit(self, targets: Sequence[PhaseTarget], method: Method) -> None:
        """Limits the other one of phase and group delay, RMS errors, and Thiran's delay at frequency 0.

        Where a requirement leaves the peak error room to grow by some factor, they may grow alike. Only the
        phase error that a method has weighed against the group delay does not, nor an RMS error that the
        spec asks to be least.
        """
        figures = self._before.figures
        growth = max((targets[0].tolerance or 0) / (self._before.error + NOISE), 1.0)
        by_delay = targets[0].criterion == "group-delay"
        other = "max_phase_error" if by_delay else "max_delay_error"
        if other in figures and targets[0].other_limit is None:
            is_weighed = by_delay and method in ("least-squares", "reweighted")
            factor = 1 + ALLOWANCE if is_weighed else growth * (1 + INCIDENTAL_ALLOWANCE)
            limit = self.other_limit = factor * figures[other] + NOISE
            self._loads.append(lambda _, after: after.figures[other] / limit)
        if targets[0].by_rms:
            least = figures["rms_delay_error"]
            room = ALLOWANCE * least + NOISE
            self._loads.append(lambda _, after: (after.figures["rms_delay_error"] - least) / room)
        if method == "least-squares":
            grids = [_even_grid(target) for target in targets]
            most = growth * (1 + ALLOWANCE) * _rms_error(self._graph, grids, by_delay) + NOISE
            self._loads.append(lambda graph, _: _rms_error(graph, grids, by_delay) / most)
        if method == "thiran":
            exact = _delay_at_zero(self._graph)
            self._loads.append(lambda graph, _: abs(_delay_at_zero(graph) - exact) / THIRAN_DRIFT)

    def keep_curve(self, target: SectionTarget, share: float) -> None:
        """Limits how far the target's error may move at any frequency, to this share of its tolerance."""
        errors = SectionErrors(self._graph, target)

        def curve(graph: Graph) -> np.ndarray:
            return errors(errors.vector(graph.allpasses)[None])[0][0]

        exact = curve(self._graph)
        limit = share * (target.tolerance or float(np.abs(exact).max()))
        self._loads.append(lambda graph, _: float(np.abs(curve(graph) - exact).max()) / limit)


def _delay_at_zero(graph: Graph) -> float:
    mu = float(np.clip(0.0, *graph.tune_range))
    return float(group_delay(*transfers(graph, mu)[0].value_and_slope(np.zeros(1)))[0])


def _rms_error(graph: Graph, grids: Sequence[tuple[Points, np.ndarray]], by_delay: bool) -> float:
    """Over all the branches that have a target, each on its own grid."""
    squares = 0.0
    for branch, (points, widths) in zip(graph.branches, grids, strict=False):
        allpass = branch.multiplied_out()
        error = (
            delay_error(allpass, points) if by_delay else np.angle(np.exp(1j * phase_error(allpass, points)))
        )
        squares += float(np.average((points.weight * error) ** 2, weights=widths))
    return squares**0.5


def _middles(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def _even_grid(target: PhaseTarget) -> tuple[Points, np.ndarray]:
    """The middles of equal cells over each band and the tuning range, and the cells' widths."""
    across = _middles(8 * target.order + 32)
    along = _middles(4 * target.degree + 1)
    mu = np.interp(along, (0, 1), target.tune_range)[:, None]
    parts = [Points.on(band, across, np.broadcast_to(mu, (len(mu), len(across)))) for band in target.bands]
    return Points.join(*parts), np.hstack([np.repeat(np.ptp(each.w, axis=1), len(across)) for each in parts])
