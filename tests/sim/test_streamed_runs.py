"""The runs that the simulator plays by itself."""

import numpy as np
import pytest
from builds import small_core, write

from allpass.hdl import verilog
from allpass.sim import verify
from allpass.sim.bench import stimuli, verification
from allpass.sim.bench.plan import patience
from allpass.sim.bench.scenarios import Segment, streamed


@pytest.mark.slow
@pytest.mark.cocotb
def test_each_run_gets_its_reset_however_long_the_one_before_it_was(tmp_path, monkeypatch):
    core = small_core("half-band")
    # The bench looks at a run once in this many clocks, and these runs end after 7 to 12 looks.
    lengths = [looks * patience(core) for looks in range(5, 11)]
    segments = (Segment("noise", stimuli.noise(core, n, level=0.3), np.zeros(n, int)) for n in lengths)
    monkeypatch.setattr(verification, "silence_scenarios", lambda _: [streamed(core, [x]) for x in segments])
    write(tmp_path / "tiny.v", verilog(core))
    result = verify(tmp_path, core, samples=0)
    assert result.passed and result.samples > sum(lengths)
