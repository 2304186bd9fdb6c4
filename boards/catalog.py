"""The boards that a bitstream can be built for."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from ..design.mistakes import look_up

__all__ = ["BOARDS", "Board", "find_board"]


@dataclass(frozen=True, kw_only=True)
class Board:
    """An ECP5, iCE40 or Gowin board, as Amaranth describes it."""

    name: str
    platform: Callable[[], Any]
    """Makes a fresh `amaranth.build.Platform`; its class will do."""
    target: str | None = None
    """The name of its device in `TARGETS`, if it is there."""
    programmer: tuple[str, ...] = ("openFPGALoader",)
    """The command that programs the board, without the bitstream's path at its end."""


def _platform(module: str, name: str) -> Callable[[], Any]:
    return lambda: getattr(importlib.import_module(f"amaranth_boards.{module}"), name)()


_BOARDS = (
    Board(
        name="icebreaker",
        platform=_platform("icebreaker", "ICEBreakerPlatform"),
        target="ice40-up5k",
        programmer=("iceprog",),
    ),
    Board(
        name="ulx3s-85f",
        platform=_platform("ulx3s", "ULX3S_85F_Platform"),
        target="ecp5-85k",
        programmer=("openFPGALoader", "-b", "ulx3s"),
    ),
    Board(
        name="tang-nano-9k",
        platform=_platform("tang_nano_9k", "TangNano9kPlatform"),
        target="gowin-9k",
        programmer=("openFPGALoader", "-b", "tangnano9k"),
    ),
)
BOARDS: Mapping[str, Board] = MappingProxyType({board.name: board for board in _BOARDS})
"""Every board, by name."""


def find_board(board: str | Board) -> Board:
    """The board of that name, in any letter case."""
    return board if isinstance(board, Board) else look_up("board", board, BOARDS)
