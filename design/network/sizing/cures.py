"""What the user can change when the gains inside a filter cannot be bounded."""

from ...filter.design import Design
from ...hardware import Hardware


def gain_cure(design: Design, hardware: Hardware) -> str:
    """The changes that move the poles apart or inwards. Each is one that this design's spec accepts."""
    keys = design.filter
    cures = []
    if (hardware.look_ahead or 1) > 1:
        cures.append("leave out look_ahead, which adds poles")
    if not (design.tunable or design.is_complex or design.wiring):
        cures.append('set structure = "cascade", whose sections keep the poles apart')
    if {"coefficients", "b", "sos"} & keys.keys() and design.kind != "equalizer":
        cures.append("give a filter of your own whose poles lie further inside the unit circle")
    elif keys.get("linear_phase") is False:
        cures.append("move the edges further from one another, from 0 and from the Nyquist frequency")
    else:
        cures.append("use a lower order" if "order" in keys else "ease the requirement")
        if keys.get("method") not in ("remez", "thiran"):  # These two cannot move their poles.
            cures.append("set max_pole_radius further below 1")
    return ", or ".join(cures)
