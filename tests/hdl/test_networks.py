"""Both datapaths on networks that no structure writes."""

import numpy as np
import pytest
from random_networks import assert_equals_interpreter, cascade, random_network

from allpass.hdl.folded.datapath import Folded
from allpass.hdl.folded.microcode import plan_microcode
from allpass.hdl.parallel.lowering import Choices, lower
from allpass.hdl.parallel.pipeline import Pipeline
from allpass.hdl.parallel.schedule import schedule, with_loops_apart

SEEDS = range(20)


def scheduled(network, interval=1, channels=1, style="auto", lead=2, dsp_bits=18):
    choices = Choices(interval=interval, channels=channels, style=style, dsp_bits=dsp_bits, lead=lead)
    return schedule(lower(network, choices), interval, channels)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_in_parallel(seed):
    network = random_network(rng := np.random.default_rng(seed))
    interval, channels = int(rng.choice([1, 1, 2, 3, 5])), int(rng.choice([1, 1, 1, 2, 3, 12]))
    style = rng.choice(["auto", "dsp", "shift-add"])
    plan = scheduled(network, interval, channels, style, int(rng.integers(4)), int(rng.choice([8, 18])))
    assert_equals_interpreter(
        Pipeline(plan), network, period=interval, latency=plan.latency, channels=channels, rng=rng
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_folded(seed):
    network = random_network(rng := np.random.default_rng(seed))
    channels = int(rng.choice([1, 1, 2, 3]))
    code = plan_microcode(network, channels, range(1, int(rng.choice([45, 400]))), int(rng.choice([8, 18])))
    code = code or plan_microcode(network, channels, range(1, 400), 18)
    assert_equals_interpreter(
        Folded(code), network, period=code.period, latency=code.latency, channels=channels, rng=rng
    )


@pytest.mark.parametrize("style", ["dsp", "shift-add"])
def test_a_cascade_has_the_clock_period_of_one_section(style):
    plans = [scheduled(cascade(sections), style=style) for sections in (1, 2, 4, 8)]
    assert {plan.period for plan in plans} == {plans[0].period}
    rng, plan = np.random.default_rng(0), plans[-1]
    assert_equals_interpreter(Pipeline(plan), cascade(8), period=1, latency=plan.latency, channels=1, rng=rng)


@pytest.mark.parametrize(("interval", "channels"), [(2, 1), (3, 2)])
def test_a_register_between_loops_changes_only_the_latency(interval, channels):
    network, rng = cascade(3, branches=2), np.random.default_rng(0)
    plain = scheduled(network, interval, channels, "shift-add")
    plan = with_loops_apart(plain)
    assert plan.period == plain.period and plan.latency > plain.latency
    assert_equals_interpreter(
        Pipeline(plan), network, period=interval, latency=plan.latency, channels=channels, rng=rng
    )


def test_a_folded_cascade_takes_about_a_clock_a_section():
    network = cascade(4, branches=2)
    code = plan_microcode(network, 1, range(1, 11), 18)
    assert code.equipment.multipliers == 1 and code.period <= 10
    rng = np.random.default_rng(0)
    assert_equals_interpreter(
        Folded(code), network, period=code.period, latency=code.latency, channels=1, rng=rng
    )
