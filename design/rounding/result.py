"""What quantisation gives."""

from dataclasses import dataclass

from ..filter.design import Design

__all__ = ["Quantised"]


@dataclass(frozen=True)
class Quantised:
    """A design whose every c_pn is a multiple of 2^-bits."""

    design: Design
    bits: int
