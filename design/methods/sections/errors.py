"""A target's errors on a grid, and their slopes, for many sets of coefficients at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...graph.allpass import AllPass
from ...graph.graph import Graph
from ...measure.poles import poles, rows_within
from ...targets import Array, Band, SectionTarget

__all__ = ["SectionErrors"]

POINTS_A_COEFFICIENT = 4
"""With the peaks of the error added, this many points miss at most a few percent of any ripple."""
FINER = 16
"""How much denser the grid is on which those peaks are found."""
LONGEST_TURN = 0.3
"""A linear model holds while no coefficient's step turns its section's phase by more radians than this."""


def _taps(allpass: AllPass, values: Array) -> tuple[Array, Array | None]:
    """a_1..a_N from the values of a section's polynomials in mu, and d a / d values if they differ."""
    if not allpass.form or allpass.order == 1:
        return values, None
    k1, k2 = values[..., 0], values[..., 1]
    chain = np.stack([1 + k2, k1, 0 * k1, 0 * k1 + 1], axis=-1).reshape(*values.shape, 2)
    return np.stack([k1 * (1 + k2), k2], axis=-1), chain


@dataclass(frozen=True, eq=False)
class _Section:
    """One section, and where its non-zero c_pn are among the unknowns."""

    allpass: AllPass
    index: int
    sign: int
    unknowns: slice
    powers: NDArray[np.intp]
    taps: NDArray[np.intp]

    def denominators(self, x: Array, mus: Array) -> tuple[Array, Array | None]:
        """`_taps` with the axes: set of coefficients, mu, n."""
        c = np.zeros((len(x), self.allpass.degree + 1, self.allpass.order))
        c[:, self.powers, self.taps] = x[:, self.unknowns]
        return _taps(self.allpass, mus[:, None] ** np.arange(c.shape[1]) @ c)


@dataclass(frozen=True, eq=False)
class _Grid:
    """Points of frequency and tuning. `desired` is less what the delays and the sections' z^-N give."""

    w: Array
    mu_index: NDArray[np.intp]
    desired: Array
    weights: Array

    def at(self, kept: NDArray[Any]) -> "_Grid":
        return _Grid(self.w[kept], self.mu_index[kept], self.desired[kept], self.weights[kept])


class SectionErrors:
    """The weighted errors of one target, as a function of x.

    x holds the non-zero c_pn of the target's sections, and then the added delay if the target leaves that
    free. Every method takes one x a row.
    """

    def __init__(self, graph: Graph, target: SectionTarget, max_pole_radius: float | None = None) -> None:
        self._graph, self._target, self._radius = graph, target, max_pole_radius or 1.0
        low, high = graph.tune_range
        count = 2 * graph.degree + 5 if graph.tunable else 1
        self._mus = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        self._sections: list[_Section] = []
        values: list[float] = []
        index = sum(len(branch.allpasses) for stage in graph.stages[: target.stage] for branch in stage)
        for sign, branch in zip(target.signs, graph.stages[target.stage], strict=False):
            for allpass in branch.allpasses:
                powers, taps = np.nonzero(allpass.matrix)
                if sign:
                    unknowns = slice(len(values), len(values) + len(taps))
                    self._sections.append(_Section(allpass, index, sign, unknowns, powers, taps))
                    values += list(allpass.matrix[powers, taps])
                index += 1
        self.count = len(values)
        """How many of the unknowns are coefficients."""
        self.start = np.array(values + [0.0] * target.free_delay)
        """The design's own x."""
        self.taps = np.concatenate([section.taps + 1 for section in self._sections] or [[]])
        """The n of each coefficient."""
        self._fine = self._fine_grid()
        self._grid = self._fine
        self.refit(self.start)

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """The errors at each point of the grid, and their derivatives by each unknown."""
        errors, slopes = self._errors(x, self._grid, self._target.criterion, slopes=True)
        return errors * self._grid.weights, slopes * self._grid.weights[:, None]

    def peaks(self, x: Array, *, fine: bool = False) -> Array:
        """The largest error. It is infinite where a pole is beyond the radius limit."""
        grid = self._fine if fine else self._grid
        errors = np.abs(self._errors(x, grid, self._target.criterion, slopes=False)[0]) * grid.weights
        return np.where(self.inside(x), np.nan_to_num(errors.max(axis=1), nan=np.inf), np.inf)

    def inside(self, x: Array) -> NDArray[np.bool_]:
        """Whether every pole is within the radius limit."""
        inside = np.ones(len(x), dtype=bool)
        for section in self._sections:
            a = section.denominators(x, self._mus)[0].reshape(-1, section.allpass.order)
            within = rows_within(np.column_stack([np.ones(len(a)), a]), self._radius)
            inside &= within.reshape(len(x), len(self._mus)).all(axis=1)
        return inside

    def reach(self, x: Array) -> Array:
        """For one x, the step of each unknown over which the errors are about linear."""
        turns = np.abs(self._errors(x[None], self._grid, "phase", slopes=True)[1][0]).max(axis=0)
        return np.append(
            LONGEST_TURN / np.maximum(turns[: self.count], 1.0), [np.inf] * (len(x) - self.count)
        )

    def refit(self, x: Array) -> None:
        """Make the grid hold the peaks that the error has at this x."""
        fine = self._fine
        size = np.abs(self._errors(x[None], fine, self._target.criterion, slopes=False)[0][0]) * fine.weights
        padded = np.pad(size, 1)
        peaks = (size > padded[:-2]) & (size >= padded[2:]) & (size > max(0.3 * size.max(), 1e-11))
        self._grid = fine.at(peaks | (np.arange(len(size)) % self._run % FINER == 0))

    def allpasses(self, x: Array, others: Sequence[AllPass] = ()) -> tuple[AllPass, ...]:
        """All the design's sections, or else `others`, with the coefficients of one x in the target's."""
        allpasses = list(others or self._graph.allpasses)
        for section in self._sections:
            c = np.zeros_like(section.allpass.matrix)
            c[section.powers, section.taps] = x[section.unknowns]
            allpasses[section.index] = replace(section.allpass, c=AllPass.from_array(c).c)
        return tuple(allpasses)

    def vector(self, allpasses: Sequence[AllPass]) -> Array:
        """The x of other values for all the design's sections: the inverse of `allpasses`."""
        values = (allpasses[each.index].matrix[each.powers, each.taps] for each in self._sections)
        return np.concatenate([*values, self.start[self.count :]])

    def _fine_grid(self) -> _Grid:
        target = self._target
        columns = sum(len(set(section.taps)) for section in self._sections)
        self._run = FINER * (POINTS_A_COEFFICIENT * columns // len(target.bands) + 4) + 1
        branches = list(zip(target.signs, self._graph.stages[target.stage], strict=False))
        delay = sum(sign * branch.order for sign, branch in branches)
        turn = np.pi * sum(sign for sign, branch in branches if branch.sign < 0)
        parts = []
        for index, mu in enumerate(self._mus):
            roots = [poles(section.allpass.denominator(mu)) for section in self._sections]
            for band in target.bands:
                w = _spread(band, mu, np.concatenate([[0j], *roots]), self._run)
                if target.criterion == "phase":
                    desired = band.desired_phase(w, mu) + delay * w - turn
                else:
                    desired = band.desired_delay(w, mu) - delay
                parts.append((w, np.full(len(w), index), desired, band.weights(w)))
        return _Grid(*map(np.concatenate, zip(*parts, strict=True)))

    def _errors(self, x: Array, grid: _Grid, criterion: str, *, slopes: bool) -> tuple[Array, Array]:
        """A section's phase is -N w - 2 arg C, and its group delay N - 2 Re(sum n a_n z^-n / C)."""
        is_phase = criterion == "phase"
        mu = self._mus[grid.mu_index]
        product = np.ones((len(x), len(mu)), dtype=complex)
        errors = np.zeros(product.shape) - grid.desired
        jacobian = np.zeros((len(x), x.shape[1] * slopes, len(mu)))
        for section in self._sections:
            n = np.arange(1, section.allpass.order + 1)
            z = np.exp(-1j * n[:, None] * grid.w)
            a, chain = section.denominators(x, self._mus)
            value = 1 + _series(a, z, grid)
            ramp = np.zeros((1, 1)) if is_phase else _series(a * n, z, grid) / value
            if is_phase:
                product *= value.conj() if section.sign > 0 else value
                product /= np.abs(value)
            else:
                errors -= 2 * section.sign * np.real(ramp)
            if slopes:
                used = section.taps if chain is None else n - 1
                by_tap = z[used] * (-2 * section.sign / value)[:, None]
                by_tap = by_tap.imag if is_phase else (by_tap * (n[used, None] - ramp[:, None])).real
                if chain is not None:
                    by_tap = np.einsum("bnm,bmnk->bkm", by_tap, chain[:, grid.mu_index])[:, section.taps]
                jacobian[:, section.unknowns] = by_tap * mu ** section.powers[:, None]
        if self._target.free_delay:
            shape = grid.w if is_phase else -np.ones_like(grid.w)
            errors += x[:, -1:] * shape
            jacobian[:, self.count :] = shape
        if is_phase:
            errors = np.angle(product**2 * np.exp(1j * errors))
        return errors, jacobian.transpose(0, 2, 1)


def _series(a: Array, z: NDArray[np.complex128], grid: _Grid) -> NDArray[np.complex128]:
    """sum_n a_n z^-n at each point, with the a_n of the point's own mu."""
    return a[:, 0] @ z if a.shape[1] == 1 else np.einsum("bmn,nm->bm", a[:, grid.mu_index], z)


def _spread(band: Band, mu: float, roots: NDArray[np.complex128], count: int) -> Array:
    """Frequencies that crowd as the error's ripples do: towards the band's edges, and near the poles."""
    start, stop = band.edges(mu)
    angle = np.linspace(0, np.pi, 4 * count)
    w = start + (stop - start) * (1 - np.cos(angle)) / 2
    # The integral of 1 / (the distance to each pole).
    widths = np.maximum(1 - np.abs(roots), 1e-9)[:, None]
    near = np.arcsinh((w - np.abs(np.angle(roots))[:, None]) / widths).sum(axis=0)
    share = angle / np.pi + 2 * (near - near[0]) / max(near[-1] - near[0], 1e-300)
    return np.interp(np.linspace(0, share[-1], count), share, w)
