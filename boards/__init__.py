"""Targets, boards, and the runs of Yosys and nextpnr."""

import importlib
from typing import TYPE_CHECKING, Any

from ..design.device import TARGETS, Target, find_target
from .catalog import BOARDS, Board, find_board

if TYPE_CHECKING:
    from .bitstream import Bitstream, build_bitstream, build_board
    from .link.check import BoardCheck, check_board
    from .link.host import CorruptFrameError, LinkError, SilentPortError, WrongBuildError
    from .link.top import LinkTop
    from .toolchain.cells import netlist
    from .toolchain.routing import FitError, Synthesis
    from .toolchain.synthesis import TimingError, place_and_route, synthesise

__all__ = [
    "BOARDS",
    "TARGETS",
    "Bitstream",
    "Board",
    "BoardCheck",
    "CorruptFrameError",
    "FitError",
    "LinkError",
    "LinkTop",
    "SilentPortError",
    "Synthesis",
    "Target",
    "TimingError",
    "WrongBuildError",
    "build_bitstream",
    "build_board",
    "check_board",
    "find_board",
    "find_target",
    "netlist",
    "place_and_route",
    "synthesise",
]

# The names of targets and boards are needed at once; Amaranth and Numba take seconds to import.
_LAZY = {
    "bitstream": ("Bitstream", "build_bitstream", "build_board"),
    "toolchain.cells": ("netlist",),
    "link.check": ("BoardCheck", "check_board"),
    "link.host": ("CorruptFrameError", "LinkError", "SilentPortError", "WrongBuildError"),
    "link.top": ("LinkTop",),
    "toolchain.routing": ("FitError", "Synthesis"),
    "toolchain.synthesis": ("TimingError", "place_and_route", "synthesise"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
