"""Targets, boards, and the runs of Yosys and nextpnr."""

import importlib
from typing import TYPE_CHECKING, Any

from .catalog import BOARDS, Board, find_board
from .targets import TARGETS, Target, find_target

if TYPE_CHECKING:
    from .bitstream import Bitstream, build_bitstream, build_board
    from .cells import netlist
    from .check import BoardCheck, check_board
    from .host import CorruptFrameError, LinkError, SilentPortError, WrongBuildError
    from .link import LinkTop
    from .routing import FitError, Synthesis
    from .synthesis import TimingError, place_and_route, synthesise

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
    "cells": ("netlist",),
    "check": ("BoardCheck", "check_board"),
    "host": ("CorruptFrameError", "LinkError", "SilentPortError", "WrongBuildError"),
    "link": ("LinkTop",),
    "routing": ("FitError", "Synthesis"),
    "synthesis": ("TimingError", "place_and_route", "synthesise"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
