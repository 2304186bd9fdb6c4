"""Several steps of a fixed network as one, and a chain of networks as one. No bit of the output changes.

See Parhi and Messerschmitt, "Static Rate-Optimal Scheduling of Iterative Data-Flow Programs via Optimum
Unfolding".
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from ..words import CODE, Network, Tap


def copy_name(name: str, copy: int, count: int) -> str:
    """What a word is called in one of the `count` steps that `unfolded` joins."""
    return f"{name}_p{copy}" if count > 1 else name


def unfolded(network: Network, count: int) -> Network:
    """The network whose one step is `count` steps of this one."""
    assert count == 1 or CODE not in network.named, "a step has one tuning code"

    def moved(copy: int, tap: Tap) -> Tap:
        steps, source = divmod(copy - tap.delay, count)
        return Tap(copy_name(tap.word, source, count), -steps)

    words = [
        replace(word.rewired(partial(moved, copy)), name=copy_name(word.name, copy, count))
        for copy in range(count)
        for word in network.words
    ]
    return replace(
        network,
        words=tuple(sorted(words, key=lambda word: word.role != "sample")),
        outputs=tuple(copy_name(name, copy, count) for copy in range(count) for name in network.outputs),
        takes=count * network.takes,
        gives=count * network.gives,
    )


def without_lead(network: Network) -> Network:
    """The same network with its steps starting on sample 0. It reads the earlier samples delayed."""
    return replace(network.delayed(network.lead * len(network.samples) // network.takes), lead=0)


def step_counts(stages: Sequence[Network]) -> list[int]:
    """How many steps each stage of a chain takes in one step of the whole."""
    rates = [Fraction(1)]
    for stage, following in pairwise(stages):
        rates.append(rates[-1] * stage.gives / following.takes)
    scale = math.lcm(*(rate.denominator for rate in rates))
    return [int(rate * scale) for rate in rates]


def merged(stages: Sequence[Network]) -> Network:
    """The stages of a chain, each feeding the next, as one network at the slowest rate."""
    if len(stages) == 1:
        return stages[0]
    parts = [unfolded(stage, count) for stage, count in zip(stages, step_counts(stages), strict=True)]
    if all(stage.gives == 1 for stage in stages):
        lead = sum(part.lead * parts[0].takes // part.takes for part in parts)
    else:
        parts = list(map(without_lead, parts))
        lead = 0
    words = list(parts[0].words)
    for before, part in pairwise(parts):
        sources = dict(zip((word.name for word in part.samples), before.outputs, strict=True))
        moved = partial(lambda names, tap: Tap(names.get(tap.word, tap.word), tap.delay), sources)
        words += [word.rewired(moved) for word in part.words if word.name not in sources]
    return Network(tuple(words), parts[-1].outputs, parts[0].takes, parts[-1].gives, lead)
