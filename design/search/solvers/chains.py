"""The solver for a chain. Its stages are designed from the last to the first, each at its lowest order."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import groupby

from ...errors import RequirementError
from ...graph.graph import Graph
from ...graph.pairs import Stage
from ...kinds.chains import Chain
from ...kinds.families import Changes
from ...methods.local import Minimum, local_minimum
from ...methods.sections.errors import SectionErrors
from ..sizes import Solver
from ..trials import Size, Trial

__all__ = ["ChainSolver"]

SPARE_DB = (6, 12, 24)
"""More attenuation than is asked for leaves room for short words, and for fewer adders."""
HOPELESS = 100
"""A stage with this many times its tolerance cannot be mended by weighting its error."""


class ChainSolver(Solver[Chain, Trial]):
    """A chain has no one order to choose. Its candidates differ in the attenuation that they spare."""

    share = 0.995

    def solve(self, size: Size, *, quick: bool = False) -> Trial:
        return self._with_spare(0)

    def closest(self) -> Trial:
        return self._with_spare(0)

    def candidates(self) -> Iterator[Trial]:
        """Of the chains that take the same multipliers, the first."""

        def chains() -> Iterator[Trial]:
            yield self._with_spare(0)
            with suppress(RequirementError):
                yield from map(self._with_spare, SPARE_DB)

        return (next(same) for _, same in groupby(chains(), key=lambda each: each.graph.multipliers))

    def _with_spare(self, spare_db: float) -> Trial:
        chain = replace(self.family, leakage=self.family.leakage / 10 ** (spare_db / 20))
        stages: list[Stage] = []
        for number in range(chain.stages, 0, -1):
            self.task.progress(f"designing stage {number} of {chain.stages}")
            try:
                graph = self._ahead_of(stages, chain) if stages else self._part(chain.last())
            except RequirementError as error:
                edge = chain.passband(len(stages)) / math.pi
                raise RequirementError(
                    f"stage {number} of {chain.stages}, a half-band filter that passes {edge:.6g} of its own "
                    f"Nyquist frequency: {error}"
                ) from None
            stages = [(own, reference) for own, reference in graph.stages]
        return Trial(self.keys, chain.graph(stages))

    def _part(self, changes: Changes) -> Graph:
        return self.task.design(self.keys.changed(**changes)).graph

    def _ahead_of(self, later: Sequence[Stage], chain: Chain) -> Graph:
        """The `later` stages, after the stage of the lowest order that removes their image."""

        @cache
        def passing(size: Size) -> Graph | None:
            ((own, reference),) = self._part(chain.start(len(later), size.order)).stages
            graph = chain.graph([(own, reference), *later])
            target = chain.target(graph, 0)
            tolerance = target.tolerance or 0.0
            errors = SectionErrors(graph, target, self.keys.max_pole_radius)
            best = Minimum(errors.start, float(errors.peaks(errors.start[None], fine=True)[0]))
            if not target.keep_shape and best.error < HOPELESS * tolerance:
                best = local_minimum(errors, best.x, steps=40, gap=1e-4) or best
            return (
                graph.with_allpasses(errors.allpasses(best.x))
                if best.error <= self.share * tolerance
                else None
            )

        sizes = [Size(order) for order in chain.orders]
        index = self.lowest(sizes, passes=lambda size: passing(size) is not None)
        if index is None or (graph := passing(sizes[index])) is None:
            raise RequirementError(f"no order up to {sizes[-1].order} will do")
        return graph
