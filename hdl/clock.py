"""An estimate of a plan's clock rate."""

from ..design.device import Delays
from .parallel.schedule import Schedule
from .parallel.timing import period_on
from .plan import Plan

CONTROL_GATES = 4
"""The longest path of the flow control."""


def estimated_mhz(plan: Plan, delays: Delays) -> float:
    """Placement moves the real figure by about a tenth either way."""
    folded = delays.register + delays.multiplier
    datapaths = (unit.datapath for unit in plan.units)
    periods = (period_on(each, delays) if isinstance(each, Schedule) else folded for each in datapaths)
    return 1000 / max(delays.register + CONTROL_GATES * delays.gate, *periods)
