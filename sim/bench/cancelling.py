"""Measures what is left of the poles that look-ahead and several samples a clock add to a filter.

The stored networks, with their weights as the core rounds them and no signal rounded, are compared with
SciPy's response of the stored coefficients.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...design.core.core import Core
from ...design.evaluation.margins import response_span
from ...design.measure.probe import Values
from ..model.runner import Runner
from .floating import exact_outputs, probe_at

FLOAT_ERROR = 1e-9
"""What the measurement itself may be off by."""
MOST_SAMPLES = 2**21
SPANS = 4


def response_distances(core: Core, code: int) -> Values:
    """The L1 norm of the impulse responses' difference, with a row for each output of a network's step."""
    probe, lanes, takes = probe_at(core, code), len(core.input_lanes), core.network.takes
    span = core.span + response_span(core.design.order * core.design.factor, min(probe.pole_radius, 0.99999))
    length = takes * (int(min(SPANS * span, MOST_SAMPLES / takes)) // takes + 2)
    total = np.zeros((core.network.gives, len(core.output_lanes)))
    # A network that takes several samples a step has a response of its own for each of them.
    for place in range(takes * lanes):
        y = x = np.eye(1, length * lanes, place).reshape(length, lanes)
        for network in core.networks:
            runner = Runner(replace(network, weights_are_filter=True), exact=False)
            y, _ = runner.process(y, np.full(len(y), code))
        distances = np.abs(y - exact_outputs(core, probe, x.astype(np.longdouble))).astype(float)
        total += distances.reshape(-1, *total.shape).sum(axis=0)
    return total


def cancelling_error(core: Core, codes: Iterable[float]) -> float:
    """The L1 norm of the impulse responses' difference, which bounds it at every frequency and alias."""
    return max(float(response_distances(core, int(code)).mean(axis=0).max()) for code in codes)
