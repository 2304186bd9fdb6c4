"""The error of a cascade on a fixed grid, for optimisers that start far from the answer.

A section's phase lies within one turn, so the sum over the sections is unwrapped however large the error is.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...graph.allpass import AllPass
from ...targets import Array
from ..grid import Complex, Points

__all__ = ["UnwrappedErrors"]

_TAPS = np.array([1, 2])


class UnwrappedErrors:
    """The weighted error at `points`, as a function of c[p, section, n - 1], flattened.

    `sections` gives only the shapes; a first-order section leaves its second coefficient at 0. The error is
    the sum of their phases, each times its sign, less `points.phase`; with `of_delay`, that of their delays.
    """

    def __init__(
        self, sections: Sequence[AllPass], points: Points, signs: Sequence[int], *, of_delay: bool = False
    ) -> None:
        self._sections, self._signs, self._of_delay = sections, np.array(signs, dtype=float), of_delay
        self._reflection = sections[0].form == "reflection"
        self._shape = (sections[0].degree + 1, len(sections), 2)
        orders = np.array([each.order for each in sections])
        self.present = np.broadcast_to(orders[:, None] >= _TAPS, self._shape).ravel()
        """Which elements of c are coefficients of a section."""
        self.weight = points.weight
        self._waves = np.exp(-1j * points.w[:, None, None] * _TAPS)
        self._powers = points.mu[:, None] ** np.arange(self._shape[0])
        total = self._signs @ orders
        self._rest = total - points.delay if of_delay else -total * points.w - points.phase

    def sections(self, c: Array) -> tuple[AllPass, ...]:
        return tuple(
            replace(each, c=AllPass.from_array(c.reshape(self._shape)[:, index, : each.order]).c)
            for index, each in enumerate(self._sections)
        )

    def _held(self, c: Array, powers: Array) -> tuple[Array, Array]:
        """The polynomials' values, and the denominator's (a_1, a_2), for each row of `powers` and section."""
        powers = powers if self._shape[0] > 1 else powers[:1]
        values = (powers @ c.reshape(self._shape[0], -1)).reshape(len(powers), -1, 2)
        a = values.copy()
        if self._reflection:
            a[..., 0] *= 1 + values[..., 1]
        return values, a

    def _by_coefficient(self, by_a: Array, values: Array, powers: Array) -> Array:
        """Slopes in each c_pn, from those in (a_1, a_2)."""
        if self._reflection:
            by_k1 = by_a[..., 0] * (1 + values[..., 1])
            by_a = np.stack([by_k1, by_a[..., 0] * values[..., 0] + by_a[..., 1]], axis=-1)
        return (powers[:, :, None, None] * by_a[:, None]).reshape(len(powers), -1)

    def _denominators(self, a: Array) -> tuple[Complex, Complex | None]:
        """C, and for a delay also j C' / C."""
        first, second = a[..., 0] * self._waves[..., 0], a[..., 1] * self._waves[..., 1]
        total = np.asarray(1 + first + second, complex)
        return total, np.asarray((first + 2 * second) / total, complex) if self._of_delay else None

    def errors(self, c: Array) -> Array:
        total, ratio = self._denominators(self._held(c, self._powers)[1])
        return self.weight * (
            self._rest - 2 * (np.angle(total) if ratio is None else ratio.real) @ self._signs
        )

    def slopes(self, c: Array) -> Array:
        """A row for each point, and a column for each element of c."""
        values, a = self._held(c, self._powers)
        total, ratio = self._denominators(a)
        shares = self._waves / total[..., None]
        by_a = shares.imag if ratio is None else (shares * (_TAPS - ratio[..., None])).real
        by_a = by_a * (-2 * self.weight[:, None] * self._signs)[..., None]
        return self._by_coefficient(by_a, values, self._powers)

    def margins(self, c: Array, radius: float, mus: Array) -> tuple[Array, Array]:
        """Values that are all positive where every pole is within `radius` at `mus`, and their slopes.

        They are the three sides of each section's triangle of stability, scaled to that radius.
        """
        powers = mus[:, None] ** np.arange(self._shape[0])
        values, a = self._held(c, powers)
        sides = np.array([[1.0, 1.0], [-1.0, 1.0], [0.0, -1.0]])[:, None, None] / radius**_TAPS
        alone = np.eye(self._shape[1])[:, None, :, None] * np.ones_like(a)
        rows = [self._by_coefficient(side * each, values, powers) for side in sides for each in alone]
        return 1 + (sides * a).sum(axis=-1).transpose(0, 2, 1).ravel(), np.vstack(rows)
