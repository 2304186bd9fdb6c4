"""The delays of an FPGA family, from which a core's clock rate is estimated."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Delays:
    """In ns, with typical routing."""

    register: float
    """Clock to output, and set-up."""
    gate: float
    adder: float
    """Into a carry chain and out of it."""
    carry: float
    """For each bit. The carries of adders in a row ripple together, so only the widest counts."""
    multiplier: float
    """Through a DSP block."""
    spread: float = 0.0
    """What each further DSP block adds to the wires of all."""


ECP5_DELAYS = Delays(register=1.4, gate=1.0, adder=2.3, carry=0.02, multiplier=6.0, spread=0.15)
