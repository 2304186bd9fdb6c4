"""The solver for a chain. Its stages are designed from the last to the first, each at its lowest order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ...errors import RequirementError
from ...graph.graph import Graph
from ...graph.pairs import Stage
from ...kinds.families import Chain, Stages
from ...methods.local import Minimum, local_minimum
from ...methods.sections.errors import SectionErrors
from ...progress import silent
from ..sizes import Patience, Solver, Task
from ..trials import Size, Trial

__all__ = ["ChainSolver"]

HOPELESS = 100
"""A stage with this many times its tolerance cannot be mended by weighting its error."""


def _stages(graph: Graph) -> list[Stage]:
    return [(own, reference) for own, reference in graph.stages]


class _StageSolver(Solver[Chain, Trial]):
    """Solves the stage ahead of the `later` ones. Its trials are chains that begin with that stage."""

    share = 0.995

    def __init__(self, family: Chain, task: Task, plan: Stages, later: Sequence[Stage]) -> None:
        super().__init__(family, replace(task, progress=silent))
        self._plan = plan
        self._later = later

    def solve(self, size: Size, *, quick: bool = False) -> Trial:
        start = self.task.design(self.keys.changed(**self._plan.start(len(self._later), size.order)))
        graph = self._plan.graph([*_stages(start.graph), *self._later])
        target = self._plan.target(graph, 0)
        errors = SectionErrors(graph, target, self.keys.max_pole_radius)
        x = errors.start
        error = float(errors.peaks(x[None], fine=True)[0])
        if not target.keep_shape and error < HOPELESS * (target.tolerance or 0.0):
            best = local_minimum(errors, x, steps=40, gap=1e-4) or Minimum(x, error)
            x, error = best.x, best.error
        graph = graph.with_allpasses(errors.allpasses(x))
        return Trial(self.keys, graph, tolerance=target.tolerance, estimate=error)

    def meets(self, trial: Trial) -> bool:
        return trial.estimate is not None and trial.estimate <= self.share * (trial.tolerance or 0.0)

    def patience(self, missed: Trial, sizes: Sequence[Size]) -> Patience:
        """The order of a trial counts the later stages too, and a stage's own is seldom high."""
        return Patience()


class ChainSolver(Solver[Chain, Trial]):
    """A chain has no one order. Its sizes are the family's plans, and `Size.order` is the index of one."""

    def solve(self, size: Size, *, quick: bool = False) -> Trial:
        plan = self.family.plans[size.order]
        stages: list[Stage] = []
        for number in range(plan.count, 0, -1):
            self.task.progress(f"designing stage {number} of {plan.count}")
            try:
                stages = _stages(self._with_another_stage(plan, stages))
            except RequirementError as error:
                where = f"stage {number} of {plan.count}, {plan.in_words(len(stages))}"
                raise RequirementError(f"{where}: {error}") from None
        return Trial(self.keys, plan.graph(stages))

    def _with_another_stage(self, plan: Stages, later: Sequence[Stage]) -> Graph:
        if not later:
            return self.task.design(self.keys.changed(**plan.last())).graph
        solver = _StageSolver(self.family, self.task, plan, later)
        for found in solver.smallest(plan.orders, ()):
            return found.graph
        raise RequirementError(solver.refusal or f"no order up to {plan.orders[-1]} will do")

    def candidates(self) -> Iterator[Trial]:
        """Of the plans that take the same multipliers, the first."""
        return (next(same) for _, same in groupby(self._chains(), key=lambda each: each.graph.multipliers))

    def _chains(self) -> Iterator[Trial]:
        yield self.solve(Size(0))
        for index in range(1, len(self.family.plans)):
            try:
                yield self.solve(Size(index))
            except RequirementError:
                return

    def closest(self) -> Trial:
        return self.solve(Size(0))

    def miss(self, reached: Trial) -> str:
        return f"the chain reaches {reached.evaluation.summary()}"

    def cure(self) -> str:
        return "ease the spec"
