"""Puts the report's parts into one HTML file."""

from collections.abc import Iterator, Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from threadpoolctl import threadpool_limits

from ...design.doubts import doubts
from ...design.filter.design import Design
from ...design.mistakes import show
from ...design.network.core import Core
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
) -> str:
    """A build's report: one HTML page that loads nothing else.

    `design` is the floating-point filter; without it, only the quantised one is shown. `verification` and
    `synthesis` hold the keys of `verification.json` and `synthesis.json`.
    """
    environment = Environment(
        loader=PackageLoader(__package__ or __name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    with threadpool_limits(1):
        response, evaluation = Response(design, core), facts.evaluate_core(core)
        return environment.get_template("report.html.j2").render(
            core=core,
            side=SIDE,
            subject=facts.subject(core),
            free_phase=facts.free_phase(core, evaluation),
            verdicts=list(facts.verdicts(core, evaluation, verification, synthesis)),
            has_requirement=response.curves.keys.has_requirement,
            doubts=doubts(core.design, design),
            keys=list(_keys(core.design)),
            figures=facts.figures(design, evaluation),
            symbol=response.symbol,
            start=response.start,
            readouts=response.readouts() if core.tunable else [],
            frequency_charts=response.frequency_charts(),
            pole_charts=response.pole_charts(),
            measurement=measure(core, response.curves, verification),
            moving_errors=moving_errors(core),
            diagram=draw_datapath(core, response.symbol),
            words=list(facts.words(core)),
            tables=list(coefficients.tables(core)),
            guarantees=list(facts.guarantees(core)),
            synthesis=synthesis,
            resources=facts.resources(synthesis) if synthesis else [],
            coverage=facts.coverage(core, verification, synthesis),
        )


def _keys(design: Design) -> Iterator[tuple[str, str]]:
    for key, value in design.filter.items():
        if key == "coefficients":
            yield key, "given"
        elif key in ("table", "sos", "b", "a") and len(show(value)) > 40:
            yield key, f"{len(value)} {'values' if key in ('b', 'a') else 'rows'}"
        elif key == "method" and design.filter.get("linear_phase") is False:
            continue  # Free phase takes no method, so this is only the key's default.
        elif (value or key == "linear_phase") and key != "kind":
            yield key, show(value)
