"""Puts the report's parts into one HTML file."""

from collections.abc import Mapping, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from threadpoolctl import threadpool_limits

from ...design.core.core import Core
from ...design.doubts import doubts
from ...design.evaluation.equations import Equations
from ...design.evaluation.wording import stated_keys
from ...design.filter.design import Design
from ...design.kinds import keys_of
from ...design.kinds.words import Wording
from ...design.plain_words import core_in_plain_words, in_plain_words
from . import coefficients, facts
from .charts import SIDE
from .datapath import draw_datapath
from .measured import measure
from .moving import moving_errors
from .response import Response


def render_report(
    design: Design | None,
    core: Core,
    *,
    verification: Mapping[str, Any] | None = None,
    synthesis: Mapping[str, Any] | None = None,
    warnings: Sequence[str] = (),
) -> str:
    """A build's report: one HTML page that loads nothing else.

    `design` is the floating-point filter; without it, only the quantised one is shown. `verification` and
    `synthesis` hold the keys of `verification.json` and `synthesis.json`. `warnings` open the page.
    """
    environment = Environment(
        loader=PackageLoader(__package__ or __name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shows_guarantees, guarantee_note = facts.guarantee_note(core, verification)
    keys = keys_of(core.design)
    equations = Equations(core.design.graph)
    with threadpool_limits(1):
        evaluation = facts.evaluate_core(core)
        response = Response(design, core, keys, evaluation.metrics)
        return environment.get_template("report.html.j2").render(
            core=core,
            side=SIDE,
            subject=facts.subject(core, keys),
            plain_words=[in_plain_words(core.design), core_in_plain_words(core)],
            remarks=keys.remarks(evaluation.metrics),
            verdicts=list(facts.verdicts(core, keys, evaluation, verification, synthesis)),
            has_requirement=keys.has_requirement,
            doubts=[*warnings, *doubts(core.design, design)],
            run_warnings=facts.run_warnings(verification),
            keys=list(stated_keys(keys)),
            figures=facts.figures(design, keys, evaluation),
            symbol=response.symbol,
            start=response.start,
            readouts=response.readouts() if core.tunable else [],
            frequency_charts=response.frequency_charts(),
            pole_charts=response.pole_charts(),
            measurement=measure(core, response.curves, verification),
            moving_errors=moving_errors(core),
            diagram=draw_datapath(core, response.symbol),
            words=list(facts.words(core)),
            lane_signals=Wording.listed(equations.outputs),
            definitions=coefficients.typeset([*equations.lanes(), *equations.definitions()]),
            listings=list(coefficients.listings(core, equations)),
            guarantees=list(facts.guarantees(core)) if shows_guarantees else [],
            guarantee_note=guarantee_note,
            synthesis=synthesis,
            resources=facts.resources(synthesis) if synthesis else [],
            coverage=facts.coverage(core, verification, synthesis),
        )
