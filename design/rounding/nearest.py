"""The rounding of a branch whose phase is nearest to the branch's own, at every frequency and tuning."""

from dataclasses import replace

import numpy as np

from ..graph.allpass import AllPass
from ..graph.blocks import Branch
from ..measure.poles import poles
from ..methods.grid import tunings
from ..targets import Array
from .corners import up_or_down

__all__ = ["NearestBranch"]

WORK = 20_000_000
"""The search's width times the size of its table of slopes: about a tenth of a second."""
NARROWEST, WIDEST = 2, 64
POINTS_A_POLE = 4
"""Evenly spread frequencies. The change of phase has about one ripple for each pole."""
AROUND_A_POLE = (-1.0, -0.4, 0.0, 0.4, 1.0)
"""More frequencies, in units of the pole's distance from the circle, which is the width of its peak."""


class NearestBranch:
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
        rounded = []
        for section in self._sections:
            parts = _parts(section)
            values, x = np.split(x, [np.count_nonzero(parts)])
            parts[parts != 0] = values
            whole = AllPass.from_array(parts[0] if section.c_imag is None else parts[0] + 1j * parts[1])
            rounded.append(replace(section, c=whole.c, c_imag=whole.c_imag))
        return rounded


def _parts(section: AllPass) -> Array:
    """The real and the imaginary parts of c_pn, with the shape (2, P + 1, N)."""
    return np.stack([np.real(section.matrix), np.imag(section.matrix)])
