"""Delay lines that are read in an earlier stage than they are written, while the input pauses at random."""

import numpy as np
import pytest
from amaranth import ClockDomain, Module, Signal
from amaranth.sim import Simulator

from allpass.hdl.parallel.delays import DelayLines
from allpass.hdl.timeline import Timeline


@pytest.mark.parametrize("written", range(6))
@pytest.mark.parametrize("busy", [0.3, 0.85, 1.0])
def test_each_tap_is_the_sample_of_its_age(written, busy):
    """The youngest tap is the one that a full pipeline has only just written. A reset comes in between."""
    m, start, x = Module(), Signal(), Signal(12, name="x")
    m.domains.sync = domain = ClockDomain()
    timeline = Timeline(m, start, 1)
    lines = DelayLines(timeline, 1)
    value = Signal(12, name="y")
    m.d.comb += value.eq(timeline.carry(x, 0, written))
    taps = lines.taps(value, written, [(written + more, 0) for more in (1, 2, 4)])
    lines.finish()
    alone = DelayLines(timeline, 1).taps(value, written, [(written + 3, 0)])
    rng = np.random.default_rng(written)

    async def bench(context):
        for _ in range(2):
            past = [0] * 10
            for sample in rng.integers(1, 4096, 150).tolist():
                context.set(x, sample)
                context.set(start, starts := bool(rng.random() < busy))
                if starts:
                    for (age, _), tap in (taps | alone).items():
                        assert context.get(tap) == past[-age]
                    past.append(sample)
                await context.tick()
            context.set(domain.rst, 1)
            await context.tick()
            context.set(domain.rst, 0)

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
