"""Attacks the guarantee that no input and no sequence of tuning codes overflows a word.

The search shares nothing with the proof but the network. The golden model checks every word against its range
at every step, so it takes the long attacks. The Verilog gets short ones among its stimuli.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...design.core.core import Core
from ...design.errors import InputError
from ..model.runner import Runner
from .stimuli import Stimulus, attack_codes, sample_range
from .verdict import Failure
from .worst_inputs import Attack

NAME = "searched worst tuning sequence"
CODES = 9
"""The search chooses among this many, spread over the range."""
SHORTEST, LONGEST = 64, 2**14
SETTLING_SHARE = 0.25
"""Of `settling_samples`, within which a word comes close to its peak."""


class Found(NamedTuple):
    word: str
    share: float
    """How much of its range the word reaches."""
    stimulus: Stimulus


def worst_sequences(core: Core, length: int) -> list[Found]:
    """For each sum that follows from the samples, what drives it highest. The most dangerous comes first."""
    network, (low, high) = core.network, sample_range(core)
    codes = attack_codes(core, CODES)
    found = []
    for word in (
        each for each in network.words if each.role in ("signal", "state", "output") and each.products
    ):
        shares, choices = Attack(network, word.name, codes).search(length)
        x = np.where(shares < 0, low, high)
        peak = math.ldexp(float((shares * x).sum()), word.format.fraction_bits)
        found.append(Found(word.name, peak / max(word.format.high, 1), Stimulus(x, codes[choices])))
    return sorted(found, key=lambda each: -each.share)


def attack_model(core: Core) -> tuple[dict[str, Any], Failure | None]:
    """The word that comes nearest to the end of its range, and the failure if any word leaves its own."""
    length = min(max(int(SETTLING_SHARE * core.guarantees.settling_samples), SHORTEST), LONGEST)
    attacks = worst_sequences(core, length)
    figures = {"samples": length, "word": attacks[0].word, "share_of_range": attacks[0].share}
    for word, _, (x, codes) in attacks:
        try:
            overflowed = Runner(core.network, exact=True).process(x, codes)[1].any()
        except InputError:
            overflowed = True
        if overflowed:
            reason = f"the attack on the word {word} overflows a word, although core.json says that none can"
            return figures, Failure(reason=reason, stimulus=NAME)
    return figures, None
