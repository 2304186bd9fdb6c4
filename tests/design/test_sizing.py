"""Sizing takes any graph, with no spec, and uses only a proof that applies to it."""

from dataclasses import replace

import numpy as np
import pytest

from allpass.design import AllPass, Design, Hardware, InputError
from allpass.design.graph.builder import INPUT, GraphBuilder
from allpass.design.graph.line import DelayLine
from allpass.design.network.sizing.sizing import size
from allpass.hdl import make_core
from allpass.sim import Model

TUNED = AllPass.from_array([[-0.25], [0.5]])
FIXED = AllPass.from_array([[0.5]])


def pair(source_of_second, second=TUNED):
    builder = GraphBuilder()
    first = builder.branch("A", INPUT, [TUNED])
    loud = builder.mix("loud", (4, INPUT), (4, first))
    other = builder.branch("B", {"input": INPUT, "mix": loud}[source_of_second], [second])
    return builder.graph({"loud": loud, "other": other}, order=2, tune_range=(-1.0, 1.0))


def core_of(graph):
    return make_core(
        Design("any", "pair", graph=graph), 4, Hardware(data_bits=8, tune_bits=6, output_bits="full")
    )


def test_a_fixed_all_pass_may_stand_beside_a_tuned_one():
    assert core_of(pair("input", FIXED)).guarantees.slew_basis == "proven"


def test_an_all_pass_behind_a_mix_is_sized_for_any_sequence():
    """Its input is far above full scale, which the slew proofs do not allow for."""
    core = core_of(pair("mix"))
    assert core.guarantees.slew_basis == "any-sequence" and core.safe_at_any_speed
    random = np.random.default_rng(0)
    output = Model(core).process(random.choice([-128, 127], 20000), random.choice(core.code_range, 20000))
    assert not output.flags.any()
    assert 8 < np.abs(output.data).max() / 128 <= core.guarantees.moving_output_gain


def test_a_plain_section_behind_a_tuned_one_does_not_overflow():
    """It cannot flag an overflow, so a slew limit would not do."""
    builder = GraphBuilder()
    tuned = AllPass(((0.0,), (0.875,)), form="reflection")
    lanes = {"both": builder.branch("A", INPUT, [tuned, FIXED])}
    core = core_of(replace(builder.graph(lanes, order=2, tune_range=(-1.0, 1.0)), factored=True))
    assert core.safe_at_any_speed
    steps = np.arange(500)
    for period in 1, 2, 3, 4:
        samples = np.where(steps // period % 2, 127, -128)
        assert not Model(core).process(samples, np.where(steps % 2, *core.code_range)).flags.any()


def test_a_line_that_only_one_branch_reads_is_refused():
    with pytest.raises(InputError, match="must feed the only branch"):
        size(pair("input").with_line(DelayLine(2, 6, 2**-4), (4.0, 8.0)), 4, Hardware(), demands=None)
