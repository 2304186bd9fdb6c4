"""Warnings for a result that plainly is not the filter asked for, although no requirement says so."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .errors import AllpassError
from .evaluation.evaluation import Evaluation
from .files.phases import doubt
from .filter.design import Design, without_line
from .graph.allpass import AllPass
from .kinds import FilterKeys, keys_of
from .kinds.equalizer import EqualizerKeys
from .kinds.fractional_delay import FractionalDelayKeys
from .kinds.pair import PairKeys
from .kinds.phase import PhaseKeys
from .limits import MAX_ORDER

__all__ = ["coefficient_slip", "doubts"]

GROSS_PHASE_ERROR = 0.5
"""Radians. What is left after subtracting the wanted signal is then only 6 dB down."""
GROSS_DELAY_ERROR = 0.25
"""Samples of phase delay at the passband's edge. Rounding to whole samples is only twice as bad."""
GROSS_ATTENUATION_DB = 10.0
GROSS_RIPPLE_DB = 3.5
GROSS_SPREAD = 0.9
"""The share of the user's delay spread that an equaliser leaves."""
GROSS_UNCERTAINTY = 0.5
"""With this share of a table's delay spread uncertain either way, an equaliser may be following noise."""
AT_THE_LIMIT = 0.99
"""A pole beyond this share of `max_pole_radius` is held there by that limit."""
FLAT_DELAY = 1e-3
"""A group delay that varies by fewer samples than this needs no equaliser."""


def doubts(design: Design, floating: Design | None = None) -> list[str]:
    """Sentences on what looks wrong with a measured design, and the likely cause.

    `floating` is the design that this one was quantised from.
    """
    design = without_line(design)
    keys = keys_of(design)
    slip = _table_slip(keys)
    measured = _advancing_table(keys) + _noisy_table(keys, design.metrics)
    if not (symptom := _symptom(keys, design.metrics)):
        return ([slip] if slip else []) + measured
    if floating and floating.metrics and not _symptom(keys, floating.metrics):
        cause = "too few coefficient_bits; raise that key, or leave it out"
    elif slip:
        cause = f"that {slip}"
    else:
        cause = coefficient_slip(keys) or _other_cause(keys, design.metrics)
    return [
        f"this is not the filter that the spec asks for: {symptom}. The likely cause is {cause}",
        *measured,
    ]


def _symptom(keys: FilterKeys, metrics: Mapping[str, Any]) -> str | None:
    def unrequired(name: str) -> float | None:
        return metrics.get(name) if getattr(keys, name, None) is None else None

    if (error := unrequired("max_phase_error")) is not None and getattr(
        keys, "max_delay_error", None
    ) is None:
        limit = GROSS_PHASE_ERROR
        if isinstance(keys, FractionalDelayKeys):
            limit = min(limit, GROSS_DELAY_ERROR * keys.radians(keys.passband))
        elif isinstance(keys, PhaseKeys):
            error /= max((*row, 1.0)[2] for row in keys.table)
        if error > limit:
            return f"its phase is off by {metrics.get('unweighted_phase_error', error):.2g} rad"
    if (attenuation := unrequired("attenuation_db")) is not None and attenuation < GROSS_ATTENUATION_DB:
        return f"its stopband is only {max(attenuation, 0):.2g} dB down"
    if (ripple := unrequired("ripple_db")) is not None and ripple > GROSS_RIPPLE_DB:
        return f"its passband varies by {ripple:.3g} dB"
    spread, before = metrics.get("delay_spread", 0), metrics.get("delay_spread_before", 0)
    if unrequired("max_delay_error") is not None and spread > max(GROSS_SPREAD * before, FLAT_DELAY):
        return f"the delay varies by {spread:.3g} samples with it, and by {before:.3g} without"
    return None


def _table_slip(keys: FilterKeys) -> str | None:
    if not isinstance(keys, PhaseKeys | EqualizerKeys) or not keys.table:
        return None
    holds_phase = isinstance(keys, PhaseKeys) or keys.quantity != "group-delay"
    if holds_phase and (reason := doubt(np.array(keys.table))):
        return f"the table's columns may not be frequency, phase in radians and weight: {reason}"
    return keys.inverted_polarity() if isinstance(keys, PhaseKeys) else None


def _advancing_table(keys: FilterKeys) -> list[str]:
    """A warning, if an equaliser's table has the output ahead of the input, as one of the wrong sign does."""
    if not isinstance(keys, EqualizerKeys) or not (measured := keys.measurement):
        return []
    band = np.array([measured.start, measured.stop])
    mean = float(-np.diff(measured.phase(band))[0] / np.diff(band)[0])
    if mean >= -FLAT_DELAY - measured.uncertainty:
        return []
    return [
        f"the table's group delay averages {mean:.3g} samples, but a delay is positive, a falling phase: "
        "if the table has the other sign, the core doubles the distortion, so negate it. If the instrument "
        "took a delay off, or the rows are over half a turn apart, the core is right and only its total "
        "delay is not"
    ]


def _noisy_table(keys: FilterKeys, metrics: Mapping[str, Any]) -> list[str]:
    """A warning, if an equaliser's table does not show the delay as closely as the figures suggest."""
    if not isinstance(keys, EqualizerKeys) or (uncertainty := metrics.get("delay_uncertainty")) is None:
        return []
    if keys.max_delay_error is not None and uncertainty > keys.max_delay_error:
        consequence = (
            f"so max_delay_error = {keys.max_delay_error:g} is met only on a smooth curve through it"
        )
    elif uncertainty > max(GROSS_UNCERTAINTY * metrics["delay_spread_before"], FLAT_DELAY):
        consequence = f"and it varies by only {metrics['delay_spread_before']:.3g}"
    else:
        return []
    return [
        f"the table leaves the group delay uncertain by {uncertainty:.2g} samples, {consequence}. "
        "Measure with less noise or more rows, and a little beyond both edges of the band"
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
                if evaluation.stable and evaluation.passed and not _symptom(keys, evaluation.metrics):
                    return f"{cause} the table fits, and gives {evaluation.summary()}"
    return None


def _other_cause(keys: FilterKeys, metrics: Mapping[str, Any]) -> str:
    if keys.coefficients:
        return "that the coefficients were designed for other keys than these; check the edges and the range"
    if isinstance(keys, PairKeys) and keys.own:
        return "that the edges are not those of your filter; correct them, or leave them out"
    if keys.max_pole_radius and metrics.get("max_pole_radius", 0) > AT_THE_LIMIT * keys.max_pole_radius:
        return f"{keys.quote('max_pole_radius')}, which holds the poles in; raise it, or leave it out"
    if keys.order is None:
        return f"that the requirement asks for no more; tighten {' or '.join(keys.requirement_keys)}"
    if keys.order == MAX_ORDER:
        return "that even the highest order is too low; ease the spec"
    if isinstance(keys, PhaseKeys) and keys.delay is None:
        return (
            'a delay that does not suit the order; set delay = "auto" if any will do, or else raise order, '
            "or give max_phase_error and leave it out"
        )
    size = "order or degree" if keys.tunable else "order"
    return f"too low an {size}; raise it, or give {' or '.join(keys.requirement_keys)} and leave it out"
