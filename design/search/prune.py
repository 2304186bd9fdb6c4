"""Pruning: the fewest non-zero c_pn with which a filter still meets its target.

A quadratic model of the error picks the few removals that are worth trying (`_Removals`). How they are judged
depends on the filter. One all-pass's error is nearly linear in its coefficients, so `Pruner` judges a set by
one linear programme, and can afford to search among the sets. A cascade's is not, so `thinned` optimises each
set in full. Either way, a result counts only once its true error and its poles have been checked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..errors import RequirementError
from ..graph.allpass import AllPass
from ..methods.grid import sample
from ..methods.lp import minimise_peak, qr_triangle
from ..methods.minimax import attempt
from ..methods.poles import within
from ..methods.polynomial import PolynomialErrors, Scored
from ..methods.sections.tunable import TunablePair, Tuned
from ..progress import Progress
from ..targets import Array, PhaseTarget, Solution

__all__ = ["Pruner", "thinned"]

Mask = NDArray[np.bool_]

_BRANCHES = 4
"""How many removals or additions of one coefficient are judged from each set."""
_MANY = 80
"""With more coefficients than this, the grid is coarser and only the likeliest removal is judged."""
_RESOLUTION = 0.003
"""Scores that differ by less than this count as equal: the linear model is no more exact."""
_FAILING, _NOT_WORTH_EXPANDING = 1.05, 1.5
"""Scores above which a set's programme is not refined, and above which its neighbours are not tried."""
_CASCADE_TRIES = 5
_CASCADE_STEPS = 12
"""This many removals are optimised, for this many steps each, before a cascade is given up."""
_EASY = 0.1
"""A removal that uses less than this share of the room left is taken without a look at the others."""


@dataclass(frozen=True, eq=False)
class _Removals:
    """Hassibi and Stork's "optimal brain surgeon", for a cost that is |factor @ change of x|^2."""

    x: Array
    keep: Mask
    root: Array
    """With a row for each element of x, such that root @ root.T is the inverse of the cost's Hessian."""

    @classmethod
    def of(cls, x: Array, keep: Mask, factor: Array) -> "_Removals":
        size = int(keep.sum())
        root = np.zeros((len(x), size))
        root[keep] = linalg.solve_triangular(qr_triangle(factor[:, keep]), np.eye(size), check_finite=False)
        return cls(x, keep, root)

    def __iter__(self) -> Iterator["_Removals"]:
        """Each has one coefficient less, and the rest moved to make up for it. The least harmful is first."""
        spread = np.maximum((self.root**2).sum(axis=1), 1e-300)
        kept = np.flatnonzero(self.keep)
        for index in kept[np.argsort(self.x[kept] ** 2 / spread[kept], kind="stable")]:
            keep = self.keep.copy()
            keep[index] = False
            response = self.root @ self.root[index] / spread[index]
            moved = (self.x - response * self.x[index]) * keep
            yield _Removals(moved, keep, self.root - np.outer(response, self.root[index]))


def _effort(coefficients: int) -> float:
    """The time of a linear programme, in units of a small one."""
    return 1 + (coefficients / 30) ** 2.3


@dataclass(eq=False)
class _Node:
    """A set of coefficients, with its best values and their score in the linear model."""

    keep: Mask
    x: Array
    score: float
    gradient: Array
    """The score's slope along each coefficient, the removed ones too."""
    expanded: bool = False
    checked: bool = False


class Pruner:
    """Prunes `start`, which meets `target`, while its errors stay within the `share` of their limits."""

    def __init__(self, target: PhaseTarget, start: AllPass, share: float, progress: Progress) -> None:
        self._target = target
        self._share = share
        self._progress = progress
        limited = replace(target, other_limit=target.other_limit and 0.995 * target.other_limit)
        self._errors = PolynomialErrors(limited, target.tolerance and share * target.tolerance)
        small = target.free.sum() <= _MANY
        self._grid = sample(target, *((6, 3 * target.degree + 3) if small else (3, 2 * target.degree + 3)))
        self._nodes: dict[bytes, _Node] = {}
        self._optima: dict[bytes, tuple[Scored, float | None] | None] = {}
        self._recent: list[Scored] = []
        self._spent = 0.0
        self.best = self._errors.measure(self._errors.vector(start), start.rotation)
        """The fewest coefficients so far that pass, and the lowest score among equals."""
        self._anchor(self.best)

    @property
    def _count(self) -> int:
        return int(np.count_nonzero(self.best.x))

    def _anchor(self, seen: Scored) -> None:
        self._recent = [*self._recent[-3:], seen]
        self._model = self._errors.linearise(self.best, *self._recent, grid=self._grid)

    def _errors_at(self, x: Array) -> Array:
        errors = self._model.residual + self._model.rows @ (x - self._model.x)
        offset = self._model.offset
        if offset is None:
            return errors
        high, low = errors.argmax(), errors.argmin()
        return errors - offset * (errors[high] + errors[low]) / max(offset[high] + offset[low], 1e-300)

    def _judge(self, keep: Mask, guess: Array) -> _Node:
        """The best values for this set, by a linear programme that takes in the rows it is found to break."""
        key = keep.tobytes()
        if key in self._nodes:
            return self._nodes[key]
        node = self._nodes[key] = _Node(keep, guess * keep, np.inf, np.zeros(len(keep)))
        matrix, values = self._errors.equalities()
        span = np.eye(len(keep))[:, keep]
        if len(values):
            node.x[keep] += np.linalg.lstsq(matrix[:, keep], values - matrix @ node.x, rcond=1e-10)[0]
            if np.abs(matrix @ node.x - values).max() > 1e-10:
                return node
            span = span @ linalg.null_space(matrix[:, keep], rcond=1e-10)
        rows = self._model.rows
        offset = self._model.offset
        columns = rows @ span if len(values) else rows[:, keep]
        columns = columns if offset is None else np.column_stack([columns, offset])
        size = columns.shape[1]
        start = errors = self._errors_at(node.x)
        used = np.zeros((2, len(rows)), dtype=bool)
        used[:, :: max(len(rows) // (2 * size + 2), 1)] = True
        for most in (4, 2, 2, 2):
            worst = np.argsort(-np.abs(errors), kind="stable")[: most * size + 20]
            used[(errors[worst] < 0).astype(int), worst] = True
            side, index = np.nonzero(used)
            signs = 1.0 - 2 * side
            step = minimise_peak(
                columns[index] * signs[:, None], start[index] * signs, damping=1e-3, accuracy=1e-4
            )
            self._spent += _effort(size)
            errors = start + columns @ step.x
            if np.abs(errors).max() <= (1 + _RESOLUTION) * step.peak or step.peak > _FAILING:
                break
        node.x += span @ step.x[: span.shape[1]]
        node.score = step.peak
        node.gradient = (step.duals * signs) @ rows[index]
        return node

    def _curvature(self, node: _Node) -> Array:
        """A factor J of the Hessian J'J of a logarithmic barrier on the errors, about the node."""
        errors = np.abs(self._errors_at(node.x))
        weights = 1 / (max(1.15 * errors.max(), 1.0) - errors)
        rows = self._model.rows * weights[:, None]
        if self._model.offset is not None:
            offset = self._model.offset * weights
            rows -= np.outer(offset, offset @ rows / (offset @ offset))
        scale = np.abs(rows).max()
        return np.vstack(
            [1e3 * scale * self._errors.equalities()[0], rows, 1e-6 * scale * np.eye(len(node.x))]
        )

    def _without(self, node: _Node, count: int) -> list[_Node]:
        """The likeliest sets with `count` fewer: several if `count` is 1."""
        removals = _Removals.of(node.x, node.keep, self._curvature(node))
        for _ in range(count - 1):
            removals = next(iter(removals))
        tries = _BRANCHES if count == 1 and node.keep.sum() <= _MANY else 1
        return [self._judge(each.keep, each.x) for each in islice(removals, tries)]

    def _with_another(self, node: _Node) -> list[_Node]:
        """The likeliest sets with one more."""
        rows = self._curvature(node)
        others = np.flatnonzero(~node.keep)
        basis = np.linalg.qr(rows[:, node.keep])[0]
        new = rows[:, others] - basis @ (basis.T @ rows[:, others])
        gain = np.abs(node.gradient[others]) / np.linalg.norm(new, axis=0)
        chosen = others[np.argsort(-gain, kind="stable")[:_BRANCHES]]
        return [self._judge(node.keep | (np.arange(len(node.x)) == j), node.x) for j in chosen]

    def _passes(self, measured: Scored) -> bool:
        radius = (self._target.max_pole_radius or 1.0) * (1 - 1e-6)
        return measured.score <= 1 and within(measured.allpass, self._target.tune_range, radius)

    def _solved(self, keep: Mask, near: AllPass) -> Scored | None:
        """The true optimum of this set, of which `near` is an estimate."""
        key = keep.tobytes()
        if key not in self._optima:
            free = self._target.free.copy()
            free[free] = keep
            self._spent += 8 * _effort(keep.sum())
            try:
                found = attempt(
                    replace(self._target, free=free),
                    self._share * (self._target.tolerance or np.inf),
                    near=near,
                )
            except RequirementError:
                self._optima[key] = None
            else:
                self._optima[key] = (
                    self._errors.measure(self._errors.vector(found.allpass)),
                    found.lower_bound,
                )
        optimum = self._optima[key]
        return optimum and optimum[0]

    def _accept(self, nodes: list[_Node]) -> bool:
        """Make the first of these that truly passes, and does better, the best."""
        for node in sorted(nodes, key=lambda node: node.score):
            count = int(node.keep.sum())
            if (
                node.checked
                or node.score > 1
                or (count, node.score + _RESOLUTION) >= (self._count, self.best.score)
            ):
                continue
            node.checked = True
            measured = seen = self._errors.measure(node.x)
            if not self._passes(measured) or count == self._count:
                measured = self._solved(node.keep, seen.allpass)
            better = (
                measured
                and self._passes(measured)
                and (count, measured.score) < (self._count, self.best.score)
            )
            if measured and better:
                self.best = measured
                self._progress(
                    f"order {self._target.order}, degree {self._target.degree}: {count} multipliers"
                )
            self._anchor(seen)
            if better:
                return True
        return False

    def descend(self) -> None:
        """Remove coefficients for as long as the rest pass: many at a time at first, if there are many."""
        batch = max(self._count // 8, 1) if self._count > 40 else 1
        budget = self._spent + max(4000, 30 * (_effort(self._count) - 1))
        while self._count > 1 and self.best.score <= 1 and self._spent < budget:
            keep = self.best.x != 0
            node = self._nodes.get(keep.tobytes()) or _Node(
                keep, self.best.x, self.best.score, 0 * self.best.x
            )
            node.expanded = True
            if not self._accept(self._without(node, min(batch, self._count - 1))):
                if batch == 1:
                    return
                batch //= 2

    def exchange(self, effort: float) -> None:
        """Look further, to and fro between the fewest that pass and one fewer. `effort` is in small LPs."""
        budget = self._spent + effort
        while self._spent < budget and self._count > 1:
            stuck = True
            for count in (self._count, self._count - 1):
                waiting = [n for n in self._nodes.values() if not n.expanded and n.keep.sum() == count]
                node = min(waiting, key=lambda node: node.score, default=None)
                if node is None or node.score > _NOT_WORTH_EXPANDING:
                    continue
                node.expanded = True
                stuck = False
                if self._accept(self._without(node, 1) if count == self._count else self._with_another(node)):
                    break
            if stuck:
                return

    def result(self) -> Solution:
        """The best set with its true optimum."""
        keep = self.best.x != 0
        solved = self._solved(keep, self.best.allpass)
        if solved and self._passes(solved) and solved.score < self.best.score:
            self.best = solved
        optimum = self._optima[keep.tobytes()]
        error = self.best.score * self._share * (self._target.tolerance or 0.0)
        return Solution(self.best.allpass, error, optimum and optimum[1], self.best.added_delay)


def _thinner(pair: TunablePair, at: Tuned, easy: float) -> Iterator[Tuned]:
    """The optima with one coefficient less, from the likeliest on. Each may stop at an error of `easy`."""
    model = pair.model
    model.refit(at.c)
    slopes = model.slopes(at.c)
    # Coefficients that can stand in for each other would otherwise move beyond the reach of the slopes.
    ridge = np.diag(1e-3 * np.linalg.norm(slopes, axis=0) + 1e-6)
    for each in _Removals.of(at.c, at.free, np.vstack([slopes, ridge])):
        if starts := [c for c in (each.x, at.c * each.keep) if model.allows(c)]:
            start = min(starts, key=lambda c: np.abs(model.errors(c)).max())
            yield pair.solve(start, each.keep, steps=_CASCADE_STEPS, enough=easy)


def thinned(pair: TunablePair, start: Tuned, tolerance: float) -> list[Tuned]:
    """`start`, and then filters within `tolerance` that each have one coefficient less."""
    trail = [start]
    while trail[-1].count > 1:
        easy = trail[-1].error + _EASY * (tolerance - trail[-1].error)
        found = []
        for each in islice(_thinner(pair, trail[-1], easy), _CASCADE_TRIES):
            found.append(each)
            if each.error <= easy:
                break
        best = min(found, key=lambda each: each.error, default=None)
        if best is None or best.error > tolerance:
            break
        trail.append(best)
    return trail
