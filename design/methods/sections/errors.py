"""The error model of a graph whose branches are cascades of real sections.

A section's phase is -N w - 2 arg C, and its group delay is N - 2 Re(sum n a_n z^-n / C). The error is a
signed sum of these over the sections, so each coefficient's slope depends only on its own section. The
search for short coefficients tries thousands of filters, so the model also takes many sets of them at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...graph.allpass import AllPass
from ...graph.graph import Graph
from ...measure.poles import poles, rows_within
from ...targets import Array, Band, SectionTarget
from ..grid import Complex, Points, tunings
from ..model import ErrorModel, Limit

__all__ = ["SectionErrors"]

POINTS_A_COEFFICIENT = 4
"""With the peaks of the error added, this many points miss at most a few percent of any ripple."""
FINER = 16
"""How much denser the grid is on which those peaks are found."""
LONGEST_TURN = 0.3
"""A linear model holds while no coefficient's step turns its section's phase by more radians than this."""
_TRIANGLE = np.array([[1.0, 1.0], [-1.0, 1.0], [0.0, -1.0]])
"""A section of order 1 or 2 is stable where each row's product with (a_1, a_2) is above -1."""
_POLE_ROOM = 1e-5
"""Steps aim this share inside the radius."""
_LEAST_UNIT = 1e-3
_NEAR_LIMIT = 0.8
"""A step need not heed a side of the triangle until a section has come this share of the way to it."""
_STILL_HIGH = 0.8
"""A former peak stays on the grid while it has this share of the largest error."""


@dataclass(frozen=True, eq=False)
class _Grid:
    """Points of frequency and tuning. `desired` is less what the delays and the sections' z^-N give."""

    w: Array
    mu_index: NDArray[np.intp]
    desired: Array
    weights: Array
    order: int

    def at(self, kept: NDArray[Any]) -> "_Grid":
        return _Grid(self.w[kept], self.mu_index[kept], self.desired[kept], self.weights[kept], self.order)

    @cached_property
    def waves(self) -> Complex:
        """[n - 1, point]: z^-n."""
        return np.exp(-1j * np.arange(1, self.order + 1)[:, None] * self.w)

    def series(self, a: Array) -> Complex:
        """[set, section, point]: sum_n a_n z^-n, from a[set, section, n - 1, tuning]."""
        if a.shape[-1] == 1:
            return a[..., 0] @ self.waves
        return np.einsum("bsnm,nm->bsm", a[..., self.mu_index], self.waves)


class SectionErrors(ErrorModel):
    """The weighted errors of one target, as a function of x.

    x holds the non-zero c_pn of the target's sections, and then the added delay if the target leaves that
    free. `errors`, `slopes`, `limits` and `allows` take one x; `peaks`, `inside` and a call take one x a row.

    The model makes its own grid, which suits filters near the graph's. An optimiser that starts far from the
    answer gives `points` instead. Whole turns of phase then count as errors, or they would be false minima.
    """

    def __init__(
        self,
        graph: Graph,
        target: SectionTarget,
        max_pole_radius: float | None = None,
        *,
        points: Points | None = None,
        thinning: int = 1,
    ) -> None:
        """Of `points`, the grid always holds one in every `thinning`, and the others only at peaks."""
        self._graph = graph
        self._target = target
        self._radius = max_pole_radius or 1.0
        self._counts_turns = points is not None
        self._branches = list(zip(target.signs, graph.stages[target.stage], strict=False))

        first = sum(len(branch.allpasses) for stage in graph.stages[: target.stage] for branch in stage)
        signs = np.array([sign for sign, branch in self._branches for _ in branch.allpasses], dtype=float)
        self._indices = [first + int(index) for index in np.flatnonzero(signs)]
        """Where the target's sections are among the graph's."""
        self._signs = signs[signs != 0]
        self._sections = [graph.allpasses[index] for index in self._indices]
        self._order = max([2, *(each.order for each in self._sections)])
        self._is_lattice = np.array([bool(each.form) for each in self._sections], dtype=bool)
        self._has_lattice = bool(self._is_lattice.any())

        c = self._padded(self._sections)
        self._places = np.nonzero(c)
        """The section, p and n - 1 of each coefficient."""
        self.count = len(self._places[0])
        """How many of the unknowns are coefficients."""
        self.start = np.append(c[self._places], [0.0] * target.free_delay)
        """The graph's own x."""
        self.taps = self._places[2] + 1
        """The n of each coefficient."""

        if points is None:
            points, run = self._own_points()
            self._permanent = np.arange(len(points)) % run % FINER == 0
        else:
            self._permanent = np.arange(len(points)) % thinning == 0
        self._mus, mu_index = np.unique(points.mu, return_inverse=True)
        self._pole_mus = tunings(graph.tune_range, 4 * graph.degree + 5) if self._counts_turns else self._mus
        self._fine = _Grid(points.w, mu_index, self._desired(points), points.weight, self._order)
        self._kept = self._permanent
        self._grid = self._fine.at(self._kept)
        self.refit(self.start)

    # Between x and the sections

    def _padded(self, sections: Sequence[AllPass]) -> Array:
        """c[section, p, n - 1], with zeros beyond a section's own degree and order."""
        c = np.zeros((len(sections), self._graph.degree + 1, self._order))
        for own, section in zip(c, sections, strict=True):
            own[: section.degree + 1, : section.order] = section.matrix
        return c

    def _coefficients(self, x: Array) -> Array:
        """c[set, section, p, n - 1], from one x a row."""
        c = np.zeros((len(x), len(self._sections), self._graph.degree + 1, self._order))
        c[(slice(None), *self._places)] = x[:, : self.count]
        return c

    def allpasses(self, x: Array, others: Sequence[AllPass] = ()) -> tuple[AllPass, ...]:
        """All the graph's sections, or else `others`, with the coefficients of one x in the target's."""
        allpasses = list(others or self._graph.allpasses)
        for index, section, c in zip(
            self._indices, self._sections, self._coefficients(x[None])[0], strict=True
        ):
            allpasses[index] = replace(
                section, c=AllPass.from_array(c[: section.degree + 1, : section.order]).c
            )
        return tuple(allpasses)

    def vector(self, allpasses: Sequence[AllPass]) -> Array:
        """The x of other values for all the graph's sections: the inverse of `allpasses`."""
        c = self._padded([allpasses[index] for index in self._indices])
        return np.append(c[self._places], self.start[self.count :])

    def _denominators(self, x: Array, mus: Array) -> tuple[Array, Array]:
        """The polynomials' values, and the a_n that they give, as [set, section, n - 1, tuning]."""
        powers = mus ** np.arange(self._graph.degree + 1)[:, None]
        values = self._coefficients(x).swapaxes(2, 3) @ powers
        if not self._has_lattice:
            return values, values
        a = values.copy()
        a[:, self._is_lattice, 0] *= 1 + values[:, self._is_lattice, 1]
        return values, a

    def _by_coefficient(self, by_a: Array, values: Array, mus: Array, mu_index: NDArray[np.intp]) -> Array:
        """Slopes [set, coefficient, point], from those by each a_n: [set, section, n - 1, point]."""
        if self._has_lattice:
            # There a_1 = k_1 (1 + k_2) and a_2 = k_2.
            k = values[..., mu_index] * self._is_lattice[:, None, None]
            by_a[:, :, 1] += by_a[:, :, 0] * k[:, :, 0]
            by_a[:, :, 0] *= 1 + k[:, :, 1]
        sections, powers, taps = self._places
        return by_a[:, sections, taps] * (mus ** powers[:, None])[:, mu_index]

    # The errors

    def _errors(self, x: Array, grid: _Grid, criterion: str, *, slopes: bool) -> tuple[Array, Array]:
        """Unweighted errors [set, point], and if asked their slopes [set, point, unknown]."""
        is_phase = criterion == "phase"
        n = np.arange(1, self._order + 1)[:, None]
        values, a = self._denominators(x, self._mus)
        denominators = 1 + grid.series(a)
        own = np.angle(denominators) if is_phase else grid.series(a * n) / denominators
        errors = -2 * self._signs @ own.real - grid.desired
        by_added_delay = grid.w if is_phase else -np.ones_like(grid.w)
        if self._target.free_delay:
            errors += x[:, -1:] * by_added_delay
        if is_phase and not self._counts_turns:
            errors -= 2 * np.pi * np.rint(errors / (2 * np.pi))
        jacobian = np.empty((len(x), x.shape[1] * slopes, len(grid.w)))
        if slopes:
            shares = grid.waves * (-2 * self._signs[:, None] / denominators)[:, :, None]
            by_a = shares.imag if is_phase else (shares * (n - own[:, :, None])).real
            jacobian[:, : self.count] = self._by_coefficient(by_a, values, self._mus, grid.mu_index)
            jacobian[:, self.count :] = by_added_delay
        return errors, jacobian.transpose(0, 2, 1)

    def _weighted(self, x: Array, grid: _Grid) -> Array:
        return self._errors(x, grid, self._target.criterion, slopes=False)[0] * grid.weights

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """The errors at each point of the grid, and their derivatives by each unknown."""
        errors, slopes = self._errors(x, self._grid, self._target.criterion, slopes=True)
        return errors * self._grid.weights, slopes * self._grid.weights[:, None]

    def errors(self, x: Array) -> Array:
        return self._weighted(x[None], self._grid)[0]

    def slopes(self, x: Array) -> Array:
        return self(x[None])[1][0]

    def peaks(self, x: Array, *, fine: bool = False) -> Array:
        """The largest error. It is infinite where a pole is beyond the radius limit."""
        errors = np.abs(self._weighted(x, self._fine if fine else self._grid))
        return np.where(self.inside(x), np.nan_to_num(errors.max(axis=1), nan=np.inf), np.inf)

    def reach(self, x: Array) -> Array:
        """For one x, the step of each unknown over which the errors are about linear."""
        turns = np.abs(self._errors(x[None], self._grid, "phase", slopes=True)[1][0]).max(axis=0)
        return np.append(
            LONGEST_TURN / np.maximum(turns[: self.count], 1.0), [np.inf] * (len(x) - self.count)
        )

    # The poles

    def inside(self, x: Array) -> NDArray[np.bool_]:
        """Whether every pole is within the radius limit."""
        a = self._denominators(x, self._pole_mus)[1].swapaxes(2, 3)
        rows = np.concatenate([np.ones_like(a[..., :1]), a], axis=-1)
        return np.asarray(rows_within(rows, self._radius).all(axis=(1, 2)))

    def allows(self, x: Array) -> bool:
        return bool(self.inside(x[None])[0])

    def limits(self, x: Array) -> list[Limit]:
        """The sides of the triangle of stability, scaled to the radius. Above order 2 there are none."""
        if self._order > 2:
            return []
        mus = self._pole_mus
        values, a = self._denominators(x[None], mus)
        sides = -_TRIANGLE / (self._radius * (1 - _POLE_ROOM)) ** np.array([1, 2])
        loads = sides @ a[0]
        section, side, tuning = np.nonzero(loads > _NEAR_LIMIT)
        if not len(section):
            return []

        # An excess is measured against the radius's own distance from the circle, which sets a pole's Q.
        unit = max(1 - self._radius, _LEAST_UNIT)

        def slopes() -> Array:
            by_a = np.zeros((1, len(self._sections), 2, len(section)))
            by_a[0, section, :, np.arange(len(section))] = sides[side] / unit
            rows = self._by_coefficient(by_a, values, mus, tuning)[0].T
            return np.pad(rows, [(0, 0), (0, len(x) - self.count)])

        return [Limit(1 + (loads[section, side, tuning] - 1) / unit, slopes, slack=0.0)]

    # The grid

    def refit(self, x: Array) -> None:
        size = np.abs(self._weighted(x[None], self._fine)[0])
        padded = np.pad(size, 1)
        peaks = (size > padded[:-2]) & (size >= padded[2:]) & (size > max(0.3 * size.max(), 1e-11))
        self._kept = self._permanent | peaks | (self._kept & (size > _STILL_HIGH * size.max()))
        self._grid = self._fine.at(self._kept)

    def _desired(self, points: Points) -> Array:
        delay = sum(sign * branch.order for sign, branch in self._branches)
        if self._target.criterion == "group-delay":
            return points.delay - delay
        turn = np.pi * sum(sign for sign, branch in self._branches if branch.sign < 0)
        return points.phase + delay * points.w - turn

    def _own_points(self) -> tuple[Points, int]:
        """The fine grid, and how many of its points each band has at each tuning."""
        bands = self._target.bands
        columns = sum(int(section.matrix.any(axis=0).sum()) for section in self._sections)
        run = FINER * (POINTS_A_COEFFICIENT * columns // len(bands) + 4) + 1
        parts = []
        for mu in tunings(self._graph.tune_range, 2 * self._graph.degree + 5):
            roots = np.concatenate([[0j], *(poles(section.denominator(mu)) for section in self._sections)])
            for band in bands:
                w = _spread(band, mu, roots, run)
                parts.append(
                    Points(w, mu, band.desired_phase(w, mu), band.desired_delay(w, mu), band.weights(w))
                )
        return Points.join(*parts), run


def _spread(band: Band, mu: float, roots: Complex, count: int) -> Array:
    """Frequencies that crowd as the error's ripples do: towards the band's edges, and near the poles."""
    start, stop = band.edges(mu)
    angle = np.linspace(0, np.pi, 4 * count)
    w = start + (stop - start) * (1 - np.cos(angle)) / 2
    # The integral of 1 / (the distance to each pole).
    widths = np.maximum(1 - np.abs(roots), 1e-9)[:, None]
    near = np.arcsinh((w - np.abs(np.angle(roots))[:, None]) / widths).sum(axis=0)
    share = angle / np.pi + 2 * (near - near[0]) / max(near[-1] - near[0], 1e-300)
    return np.interp(np.linspace(0, share[-1], count), share, w)
