"""Plans a chain of networks as a row of units, each with the clocks that its rate leaves.

Neighbouring stages share one folded datapath where that is smaller. A unit's period divides the time between
its steps, so at the full rate every frame meets the same schedule, and channel 0 has one latency.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from ..design.core.core import Core
from ..design.network.transforms.unfolding import merged
from ..design.network.words import Network
from .fitting import folded, parallel
from .unit import UnitPlan

UNIT_LUTS = 150
"""About what a unit's flow control and buffer take."""
INTERVAL_BITS = 4
"""The interval is rounded down to this many significant bits, so that it has many divisors."""


def _divisors(number: int) -> list[int]:
    """In rising order. The factors of two are taken out first, since a long interval is mostly those."""
    if not number:
        return []
    twos = (number & -number).bit_length() - 1
    odd = number >> twos
    low = [each for each in range(1, math.isqrt(odd) + 1) if odd % each == 0]
    odd_divisors = {*low, *(odd // each for each in low)}
    return sorted(each << shift for each in odd_divisors for shift in range(twos + 1))


def _growth(networks: Sequence[Network]) -> Fraction:
    return math.prod((Fraction(each.gives, each.takes) for each in networks), start=Fraction(1))


def _periods(core: Core, network: Network, spacing: Fraction, *, queued: bool) -> list[int]:
    """Those that keep up with a sample every `spacing` clocks, which if `queued` waits in a buffer."""
    channels, takes = core.channels, network.takes
    # The channels' steps end in one frame. Without a queue they come as close together as its samples.
    step = spacing * (takes if queued or channels == 1 else 1)

    def keeps_up(period: int) -> bool:
        # While a step waits for its turn, no sample enters. Those of the other frames enter afterwards.
        periods = channels - 1 + math.ceil(((takes - 1) * channels + 1) / period)
        return period >= network.gives and (not queued or periods * period <= channels * step)

    return list(filter(keeps_up, _divisors(int(step)))) if step.denominator == 1 else []


def _queue(core: Core) -> UnitPlan:
    """A unit that only buffers the input."""
    network = core.networks[0]
    samples = network.samples[: len(network.samples) // network.takes]
    return parallel(core, Network(samples, tuple(word.name for word in samples)), [1])


def _area(units: Sequence[UnitPlan]) -> float:
    return sum(UNIT_LUTS + unit.datapath.area for unit in units)


def _smallest(core: Core, interval: int) -> list[UnitPlan]:
    networks = core.networks

    def options(first: int, end: int, *, queued: bool) -> list[list[UnitPlan]]:
        """Each way to run these stages as one unit."""
        network = merged(networks[first:end])
        if not (periods := _periods(core, network, interval / _growth(networks[:first]), queued=queued)):
            return []
        units = folded(core, network, periods), parallel(core, network, periods) if end == first + 1 else None
        return [[unit] for unit in units if unit]

    @cache
    def best(end: int) -> list[UnitPlan]:
        """For the stages before `end`, by dynamic programming."""
        found = options(0, end, queued=False)
        if core.channels > 1 and networks[0].takes > 1:
            found += [[_queue(core), *units] for units in options(0, end, queued=True)]
        for first in range(1, end):
            found += [best(first) + units for units in options(first, end, queued=True)]
        return min(found, key=_area)

    return best(len(networks))


def _keeps_up(core: Core, units: Sequence[UnitPlan], interval: int) -> bool:
    spacings = (interval / _growth([each.network for each in units[:index]]) for index in range(len(units)))
    return all(
        unit.timing.period in _periods(core, unit.network, spacing, queued=index > 0)
        for index, (unit, spacing) in enumerate(zip(units, spacings, strict=True))
    )


def plan_chain(core: Core, longest: int) -> list[UnitPlan]:
    """The smallest units for an interval of at most `longest`. The first has the shortest that they allow."""
    dropped = max(0, longest.bit_length() - INTERVAL_BITS)
    fewest = math.ceil(core.growth)
    interval = max(fewest, (longest >> dropped << dropped) // fewest * fewest)
    units = _smallest(core, interval)
    interval = next(each for each in _divisors(interval) if _keeps_up(core, units, each))
    timings = [unit.timing for unit in units]
    timings[0] = replace(timings[0], interval=interval)
    for index, timing in enumerate(timings):
        # A unit's results pile up while the next one works through its channels.
        frames = timings[index + 1].takes if index + 1 < len(units) else 0
        frames += 2 * (timing.gives > 1)
        timings[index] = replace(
            timing, backlog=frames * core.channels if core.channels > 1 else min(frames, 2)
        )
    return [replace(unit, timing=timing) for unit, timing in zip(units, timings, strict=True)]
