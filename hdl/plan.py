"""A core's units and its timing, chosen before anything is elaborated."""

import math
from dataclasses import dataclass, replace

from ..design.core.core import Core
from ..design.errors import InputError
from ..design.network.words import Network
from .chain import plan_chain
from .fitting import folded, parallel
from .unit import UnitPlan


@dataclass(frozen=True)
class Plan:
    units: tuple[UnitPlan, ...]
    """In the order of the signal's flow."""

    @property
    def interval(self) -> int:
        return self.units[0].timing.interval

    @property
    def latency(self) -> int:
        return sum(unit.timing.latency for unit in self.units)


def _single(core: Core, network: Network) -> Plan:
    """Folded if the interval has room for it, else parallel."""
    # With several channels, steps come as close together as samples. With one, they have all the time.
    stride = network.takes if core.channels == 1 else 1
    shortest = math.ceil(network.gives / stride)
    longest = max(core.interval or core.max_interval, shortest)
    periods = range((longest if core.interval else shortest) * stride, longest * stride + 1, stride)
    latency = core.latency or math.inf
    unit = folded(core, network, periods, latency) or parallel(core, network, periods, latency)
    return Plan((replace(unit, timing=replace(unit.timing, interval=unit.timing.period // stride)),))


def _chain(core: Core) -> Plan:
    found = Plan(tuple(plan_chain(core, core.max_interval)))
    if core.interval and found.interval != core.interval:
        first, *others = plan_chain(core, core.interval)
        found = Plan((replace(first, timing=replace(first.timing, interval=core.interval)), *others))
    return found


def plan(core: Core, network: Network | None = None) -> Plan:
    """A core that has an interval and a latency gets exactly those. `network` replaces the core's own."""
    core = core.in_transfers
    found = _single(core, network or core.networks[0]) if network or len(core.networks) == 1 else _chain(core)
    if not core.latency:
        return found
    if (padding := core.latency - found.latency) < 0:
        raise InputError(
            f"The core's latency of {core.latency} clocks is too short for its arithmetic, which needs "
            f"{found.latency}. Build the core again from its spec."
        )
    *others, last = found.units
    datapath = replace(last.datapath, latency=last.datapath.latency + padding)
    timing = replace(last.timing, delay=last.timing.delay + padding)
    return Plan((*others, replace(last, datapath=datapath, timing=timing)))
