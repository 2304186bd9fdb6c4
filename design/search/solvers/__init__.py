"""A solver for each type of family in `kinds/families.py`. Each gives its family's best graph of one size."""

from collections.abc import Mapping
from typing import Any

from ...kinds import families
from ...kinds.chains import Chain
from ..sizes import Solver, Task
from .chains import ChainSolver
from .closed_forms import ClosedFormSolver
from .poles import PoleSolver
from .polynomials import PolynomialSolver
from .scanned import ScanSolver
from .symmetric import SymmetricSolver
from .tunable import TunableSolver

__all__ = ["SOLVERS", "solver_for"]

SOLVERS: Mapping[type[families.GraphFamily], type[Solver[Any, Any]]] = {
    families.ClosedForm: ClosedFormSolver,
    families.Polynomials: PolynomialSolver,
    families.SymmetricPolynomials: SymmetricSolver,
    families.ScannedPolynomials: ScanSolver,
    families.PlacedPoles: PoleSolver,
    families.TunableSections: TunableSolver,
    Chain: ChainSolver,
}


def solver_for(family: families.GraphFamily, task: Task) -> Solver[Any, Any]:
    return SOLVERS[type(family)](family, task)
