"""Rounding each coefficient up or down, so that the errors of the roundings cancel.

This is the rounder for a filter that must stay itself. It looks for the branch whose phase is nearest to the
unrounded one at every frequency and tuning, with a beam search in a linear model.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..limits import MAX_COEFFICIENT_BITS
from ..measure.poles import poles
from ..methods.grid import tunings
from ..targets import Array
from .judge import Judge
from .plain import rounded
from .rounder import Rounder

__all__ = ["UpOrDownRounder", "up_or_down"]

HOPELESS_LOAD = 32.0
"""If plain rounding is this many times over a limit, no choice of up or down will bring it within."""
WORK = 20_000_000
"""The search's width times the size of its table of slopes: about a tenth of a second."""
NARROWEST = 2
WIDEST = 64
POINTS_A_POLE = 4
"""Evenly spread frequencies. The change of phase has about one ripple for each pole."""
AROUND_A_POLE = (-1.0, -0.4, 0.0, 0.4, 1.0)
"""More frequencies, in units of the pole's distance from the circle, which is the width of its peak."""


def up_or_down(start: Array, errors: Array, slopes: Array, bits: int, width: int) -> Array:
    """Corners of the cell of multiples of 2^-bits around `start`, as rows, the least peak error first.

    The errors are linear: `errors + slopes @ (x - start)`. Unknowns beyond the columns of `slopes` stay as
    they are. The most sensitive one is rounded first, and the best `width` results go on to the next.
    """
    x = start[None]
    values = errors[None]
    for unknown in np.argsort(-np.abs(slopes).max(axis=0), kind="stable"):
        scaled = start[unknown] * 2.0**bits
        choices = np.unique([np.floor(scaled), np.ceil(scaled)]) / 2.0**bits
        x = np.repeat(x, len(choices), axis=0)
        x[:, unknown] = np.resize(choices, len(x))
        change = (x[:, unknown, None] - start[unknown]) * slopes[:, unknown]
        values = np.repeat(values, len(choices), axis=0) + change
        kept = np.argsort(np.abs(values).max(axis=1), kind="stable")[:width]
        x, values = x[kept], values[kept]
    return x


class UpOrDownRounder(Rounder):
    """It has no digits to save, since no coefficient may move by more than one step."""

    shorter_words_compete = False

    @staticmethod
    def applies_to(judge: Judge) -> bool:
        return not judge.graph.weights and judge.leeway.is_one_step

    @cached_property
    def _branches(self) -> list["_NearestBranch"]:
        graph = self.judge.graph
        return [_NearestBranch(branch, graph.tune_range) for branch in graph.branches if branch.allpasses]

    def proposals(self, bits: int) -> Iterator[Graph]:
        allpasses = [section for branch in self._branches for section in branch.sections(bits)]
        yield self.judge.keys.with_allpasses(self.judge.graph, allpasses)

    def lengths(self) -> Iterator[int]:
        """The shortest word that is exact, if there is one. Otherwise all that are not hopeless."""
        changes = {bits: self._largest_change(bits) for bits in range(1, MAX_COEFFICIENT_BITS + 1)}
        if exact := [bits for bits, change in changes.items() if change == 0]:
            yield exact[0]
            return
        for bits, change in changes.items():
            # The response moves about as far as a coefficient does, or further.
            if change <= HOPELESS_LOAD * (self.judge.leeway.distance or 0.0):
                plain = self.judge(self.plain(bits))
                if not plain.is_allowed or plain.load < HOPELESS_LOAD:
                    yield bits
        yield MAX_COEFFICIENT_BITS

    def _largest_change(self, bits: int) -> float:
        """The most by which plain rounding changes an a_n(mu) through one c_pn."""
        reach = max(map(abs, self.judge.graph.tune_range))
        return max(
            np.abs((rounded(each, bits).matrix - each.matrix).T * reach ** np.arange(each.degree + 1)).max()
            for each in self.judge.graph.allpasses
        )


class _NearestBranch:
    """A linear model of the branch's phase in its non-zero c_pn; real and imaginary parts count apart."""

    def __init__(self, branch: Branch, tune_range: tuple[float, float]) -> None:
        self._sections = branch.allpasses
        mus = tunings(tune_range, 2 * max(section.degree for section in branch.allpasses) + 3)
        self._start = np.concatenate([_parts(section)[_parts(section) != 0] for section in self._sections])
        self._slopes = np.vstack([self._slopes_at(mu) for mu in mus])
        self._width = int(np.clip(WORK // max(self._slopes.size, 1), NARROWEST, WIDEST))

    def _slopes_at(self, mu: float) -> Array:
        """A section's phase is -N w - 2 arg C, so c_pn moves it by -2 Im(mu^p z^-n / C)."""
        w = self._frequencies(mu)
        columns = []
        for section in self._sections:
            waves = np.exp(-1j * np.outer(w, np.arange(section.order + 1)))
            by_tap = waves[:, 1:] / (waves @ section.denominator(mu))[:, None]
            by_value = by_tap[:, None, :] * mu ** np.arange(section.degree + 1)[:, None]
            by_part = np.stack([by_value.imag, by_value.real], axis=1)
            columns.append(-2 * by_part[:, _parts(section) != 0])
        return np.hstack(columns)

    def _frequencies(self, mu: float) -> Array:
        roots = np.concatenate([poles(section.denominator(mu)) for section in self._sections])
        is_complex = self._sections[0].c_imag is not None
        even = np.linspace(-np.pi if is_complex else 0.0, np.pi, POINTS_A_POLE * len(roots) + 32)
        roots = roots if is_complex else roots[roots.imag >= 0]
        return np.append(even, np.angle(roots) + np.outer(AROUND_A_POLE, 1 - np.abs(roots)))

    def sections(self, bits: int) -> list[AllPass]:
        """With each c_pn rounded up or down to a multiple of 2^-bits. They may be unstable."""
        x = up_or_down(self._start, np.zeros(len(self._slopes)), self._slopes, bits, self._width)[0]
        sections = []
        for section in self._sections:
            parts = _parts(section)
            values, x = np.split(x, [np.count_nonzero(parts)])
            parts[parts != 0] = values
            whole = AllPass.from_array(parts[0] if section.c_imag is None else parts[0] + 1j * parts[1])
            sections.append(replace(section, c=whole.c, c_imag=whole.c_imag))
        return sections


def _parts(section: AllPass) -> Array:
    """The real and the imaginary parts of c_pn, with the shape (2, P + 1, N)."""
    return np.stack([np.real(section.matrix), np.imag(section.matrix)])
