"""What a small change of a lane's response does to the figures that a spec can require."""

import math

UNMOVED = ("max_pole_radius", "stable")


def response_span(order: int, pole_radius: float) -> float:
    """Samples within which nearly all of an impulse response lies, generously."""
    return 2 * order + 4 / (1 - pole_radius)


def worsened(name: str, value: float, distance: float, span: float, *, more_is_better: bool) -> float:
    """A figure, once the response has moved by `distance` in the direction that harms it most.

    A group delay follows the response's slope, which is estimated as `span` times the distance.
    """
    if more_is_better:
        return -20 * math.log10(10 ** (-value / 20) + distance + 1e-300)
    if name in UNMOVED:
        return value
    # Two lanes, or a passband's top and its bottom, can move in opposite directions.
    unit = 10.0 if name.endswith("_db") else 100.0 if name.endswith("_percent") else 1.0
    return value + 2 * distance * (span if "delay" in name else unit)
