"""The one problem under every kind: an all-pass that follows a phase on some bands.

Frequencies here are in radians a sample. Kinds make targets and methods solve them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from .graph.allpass import AllPass
from .graph.pairs import Layout

__all__ = ["Band", "Curve", "PhaseTarget", "Problem", "SectionTarget", "Solution"]

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Curve:
    """The part of a desired phase that is not a straight line, and its group delay."""

    phase: Callable[[Array], Array]
    delay: Callable[[Array], Array]
    weight: Callable[[Array], Array] | None = None
    knots: Array | None = None
    """Frequencies between which `phase` is linear, if it is piecewise linear."""


@dataclass(frozen=True, eq=False)
class Band:
    """theta_d(w, mu) = offset - (delay + delay_shift mu) w + curve(w), between edges that move with mu.

    The phase is unwrapped: a stable real all-pass starts at 0 and reaches -N pi at w = pi.
    """

    start: float
    stop: float
    delay: float
    offset: float = 0.0
    weight: float = 1.0
    start_shift: float = 0.0
    stop_shift: float = 0.0
    delay_shift: float = 0.0
    curve: Curve | None = None

    def edges(self, mu: float) -> tuple[float, float]:
        return self.start + self.start_shift * mu, self.stop + self.stop_shift * mu

    def desired_phase(self, w: Array, mu: Array | float) -> Array:
        line = self.offset - (self.delay + self.delay_shift * mu) * w
        return line + self.curve.phase(w) if self.curve else line

    def desired_delay(self, w: Array, mu: Array | float) -> Array:
        line = self.delay + self.delay_shift * mu + np.zeros_like(w)
        return line + self.curve.delay(w) if self.curve else line

    def weights(self, w: Array) -> Array:
        if self.curve and self.curve.weight:
            return self.weight * self.curve.weight(w)
        return np.full_like(w, self.weight)


@dataclass(frozen=True, eq=False)
class PhaseTarget:
    """What one all-pass must do. Its error is the peak of weight * |error| over bands and tuning.

    The error is in radians for the criterion "phase", and in samples for "group-delay".
    """

    order: int
    degree: int
    bands: tuple[Band, ...]
    free: NDArray[np.bool_]
    """Shape (P + 1, N): which c_pn may be non-zero."""
    tune_range: tuple[float, float] = (0.0, 0.0)
    criterion: Literal["phase", "group-delay"] = "phase"
    tolerance: float | None = None
    """The largest error that meets the spec's requirement, if it has one."""
    other_limit: float | None = None
    """A bound on the peak error of the criterion that is not minimised."""
    free_delay: bool = False
    """The optimiser may add any constant to the desired group delay."""
    is_complex: bool = False
    """Complex coefficients and a free rotation, on bands within one whole turn. Never tunable."""
    equalities: tuple[Array, Array] | None = None
    """(E, f) with E @ c.ravel() == f, such as flatness."""
    max_pole_radius: float | None = None
    by_rms: bool = False
    """Least squares minimises the RMS of the group-delay error itself. The limits are still on peaks."""

    def held_at(self, mu: float) -> "PhaseTarget":
        """The fixed target at one tuning, with every coefficient free."""
        bands = tuple(
            replace(
                band,
                start=band.edges(mu)[0],
                stop=band.edges(mu)[1],
                delay=band.delay + band.delay_shift * mu,
                start_shift=0.0,
                stop_shift=0.0,
                delay_shift=0.0,
            )
            for band in self.bands
        )
        equalities = None
        if self.equalities is not None:
            # Of the equalities, keep the combinations that involve only a_n(mu).
            matrix, values = self.equalities
            at = np.kron(mu ** np.arange(self.degree + 1), np.eye(self.order))
            scale = np.maximum(np.abs(matrix).max(axis=1), 1e-300)
            mix = (
                scipy.linalg.null_space((matrix / scale[:, None] @ scipy.linalg.null_space(at)).T, 1e-10).T
                / scale
            )
            equalities = (mix @ matrix @ scipy.linalg.pinv(at), mix @ values) if len(mix) else None
        free = np.ones((1, self.order), dtype=bool)
        return replace(self, degree=0, bands=bands, free=free, tune_range=(0.0, 0.0), equalities=equalities)


@dataclass(frozen=True, eq=False)
class Problem:
    """A spec at one size: a target for each all-pass, and how their outputs are combined."""

    targets: tuple[PhaseTarget, ...]
    layout: Layout
    delay: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's answer to one target."""

    allpass: AllPass
    error: float
    """The optimiser's own estimate; reported figures come from the evaluation instead."""
    lower_bound: float | None = None
    """No all-pass of this structure has a smaller error. None for a local optimum."""
    added_delay: float = 0.0
    """The constant chosen under `free_delay`."""


@dataclass(frozen=True, eq=False)
class SectionTarget:
    """A signed sum of the two branches' phases, or of their group delays, must follow some bands.

    The error is the peak of weight * |difference| over the bands and the tuning range. Whole turns of phase
    are no error. The targets of one design have no section in common.
    """

    bands: tuple[Band, ...]
    signs: tuple[int, int] = (1, -1)
    """Of A and of R, each with its pure delay. The sections of a branch with sign 0 are left alone."""
    tolerance: float | None = None
    """The largest error that meets the spec. Without one, quantisation may add a small share."""
    stage: int = 0
    criterion: Literal["phase", "group-delay"] = "phase"
    free_delay: bool = False
    """Any constant may be added to the desired group delay."""
    keep_shape: bool = False
    """Each coefficient is only rounded up or down, so that the filter stays the one that was chosen."""
