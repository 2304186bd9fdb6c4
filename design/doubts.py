"""Warnings for a result that plainly is not the filter asked for, although no requirement says so."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .errors import AllpassError
from .evaluation.evaluation import Evaluation
from .filter.design import Design, without_line
from .graph.allpass import AllPass
from .kinds import FilterKeys, keys_of

__all__ = ["coefficient_slip", "doubts"]


def doubts(design: Design, floating: Design | None = None) -> list[str]:
    """Sentences on what looks wrong with a measured design, and the likely cause.

    `floating` is the design that this one was quantised from.
    """
    design = without_line(design)
    keys = keys_of(design)
    slip = keys.slip()
    measured = list(keys.warnings(design.metrics))
    if not (symptom := keys.symptom(design.metrics)):
        return ([slip] if slip else []) + measured
    if floating and floating.metrics and not keys.symptom(floating.metrics):
        cause = "too few coefficient_bits; raise that key, or leave it out"
    elif slip:
        cause = f"that {slip}"
    else:
        cause = coefficient_slip(keys) or keys.likely_cause(design.metrics)
    return [
        f"this is not the filter that the spec asks for: {symptom}. The likely cause is {cause}",
        *measured,
    ]


def _other_readings(given: tuple[AllPass, ...]) -> Iterator[tuple[str, list[Any]]]:
    """The usual slips in a table of coefficients, each with the tables that undo it."""
    tables = [each.matrix for each in given]
    yield (
        "the sign convention: here C(z, mu) = 1 + sum c_pn mu^p z^-n, and with the other sign",
        [-c for c in tables],
    )
    if given[0].degree:
        yield (
            "the sign of the tuning: with the other sign on its odd powers",
            [c * (-1) ** np.arange(len(c))[:, None] for c in tables],
        )
        yield "the order of the rows: with the highest power last", [c[::-1] for c in tables]
    leading = f"a leading 1 that is no c_1: with order = {given[0].order - 1}"
    for cause, whole in (
        (leading if given[0].c[0][0] == 1 else "a first value that is not 1: divided by it", tables),
        ("that they are the numerator: in the other order", [c[:, ::-1] for c in tables]),
    ):
        if all(c.shape[1] > 1 and c[0, 0] and not c[1:, 0].any() for c in whole):
            yield cause, [c[:, 1:] / c[0, 0] for c in whole]
    yield "the order of the values: with n = 1 first", [c[:, ::-1] for c in tables]
    yield (
        f"a leading 1 that is c_1: with order = {given[0].order + 1}",
        [np.hstack([np.eye(len(c), 1), c]) for c in tables],
    )


def coefficient_slip(keys: FilterKeys) -> str | None:
    """Another reading of the spec's `coefficients` that gives the filter asked for, if there is one."""
    if not keys.coefficients:
        return None
    for cause, tables in _other_readings(keys.coefficients):
        allpasses = tuple(map(AllPass.from_array, tables))
        other = keys.model_copy(update={"coefficients": allpasses, "order": allpasses[0].order})
        with suppress(AllpassError):
            for evaluation in (Evaluation.of_graph(other, graph) for graph in other.given_graphs()):
                if evaluation.stable and evaluation.passed and not keys.symptom(evaluation.metrics):
                    return f"{cause} the table fits, and gives {evaluation.summary()}"
    return None
