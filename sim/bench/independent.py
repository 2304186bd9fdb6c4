"""The checks that follow the simulation, and that do not take the golden model's word for what is right."""

from collections.abc import Sequence
from pathlib import Path

from ...design.core.core import Core
from ...design.evaluation.evaluation import evaluate
from ...design.progress import Progress
from .floating import Recording, compare_with_scipy
from .guarantees import check_guarantees, wrong_multipliers
from .mask import audit
from .moving import check_moving
from .silence import check_silence
from .sized_again import edited_figures
from .switching import attack_model
from .tables import check_tables
from .verdict import Check


def _all_passed(checks: dict[str, Check]) -> bool:
    return not any(check.failure for check in checks.values())


class IndependentChecks:
    """For the core in one folder. `edited` is known before any simulation."""

    def __init__(self, folder: Path, core: Core, progress: Progress) -> None:
        self.core = core
        self.progress = progress
        progress("deriving the guarantees again")
        self.evaluation = evaluate(core.design) if core.design.filter else None
        self.edited = [*edited_figures(core, self.evaluation), *wrong_multipliers(folder, core)]
        """A reason for each stored figure that does not follow from the coefficients."""

    def run(
        self, short: Sequence[Recording], streamed: Sequence[Recording], verilog: str
    ) -> dict[str, Check]:
        """The checks by their names, for what the bench recorded in its two kinds of run."""
        core = self.core
        self.progress("comparing with SciPy's response and with the spec")
        checks = {"floating_point": compare_with_scipy(core, [*short, *streamed])}
        # A design that was put together in Python may carry no spec. A stored one always does.
        if core.design.filter:
            figures, failure = audit(core)
            checks["spec"] = Check({"figures": figures}, failure)
        if not _all_passed(checks):
            return checks

        self.progress("checking the tuning, silence and the guarantees")
        if core.tunable and core.design.graph.tables and self.evaluation:
            checks["tables"] = check_tables(core, self.evaluation, verilog)
        if core.tunable:
            checks["moving_tuning"] = check_moving(core, streamed)
        # The guarantees say from when on the output must be zero.
        if not self.edited:
            checks["silence"] = check_silence(core, streamed)
        checks["guarantees"] = check_guarantees(
            core, self.edited, checks["floating_point"].figures["max_error_lsb"]
        )

        if _all_passed(checks) and core.safe_at_any_speed:
            self.progress("attacking every word with a searched sequence of tunings")
            checks["any_sequence"] = Check(*attack_model(core))
        return checks
