"""Tables, the code's remainder and the tuned delay line, in both datapaths."""

import numpy as np
import pytest
from cores import assert_matches_model, with_sources

from allpass.hdl.folded.microcode import Microcode
from allpass.hdl.plan import plan


@pytest.mark.parametrize(
    ("segment_bits", "offset", "hardware"),
    [
        (3, 0, {}),
        (0, 0, {}),
        (4, 10, {"channels": 3}),
        (3, 6, {"interval": 2, "channels": 2}),
        (0, 1, {"interval": 12}),
        (4, 0, {"interval": 12, "channels": 3}),
    ],
    ids=str,
)
def test_words_that_follow_from_the_ports(segment_bits, offset, hardware):
    core = with_sources(np.random.default_rng(0), segment_bits, offset, **hardware)
    assert isinstance(plan(core).units[0].datapath, Microcode) == (core.max_interval == 12)
    assert_matches_model(core, frames=2 * core.network.longest_line + 12)
