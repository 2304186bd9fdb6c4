"""What a build needs of an Amaranth platform, with an error of our own where the platform can't give it."""

import contextlib
import re
from collections.abc import Generator
from typing import Any

from amaranth.hdl import Elaboratable, Fragment

from ..design.device import FAMILIES, ICE40, Family
from ..design.errors import AllpassError, InputError
from .catalog import Board
from .link.companions import KeepAlive


@contextlib.contextmanager
def _explained(board: Board) -> Generator[None]:
    """A platform is other people's code, and may raise anything."""
    try:
        yield
    except AllpassError:
        raise
    except Exception as error:
        raise InputError(
            f"The Amaranth platform of {board.name} can't be used here: {type(error).__name__}: {error}. "
            "Correct that in a subclass of the platform, or add the core's Verilog to a project in the "
            "vendor's tools."
        ) from error


def _platform(board: Board) -> Any:
    with _explained(board):
        return board.platform()


def family_of(board: Board) -> Family:
    with _explained(board):
        needed = board.platform().required_tools
    for family in FAMILIES:
        if family.nextpnr in needed:
            return family
    raise InputError(
        f"{board.name} needs {', '.join(needed)}, and only the open ECP5, iCE40 and Gowin tools are built "
        "in. Call its platform's own build(LinkTop(core)) instead."
    )


def oscillator_mhz(board: Board) -> float:
    with _explained(board):
        try:
            return board.platform().default_clk_frequency / 1e6
        except AttributeError as error:
            raise InputError(f"{board.name} needs a default clock with a known frequency: {error}") from None


def build_plan(top: Elaboratable, board: Board) -> Any:
    """The platform's `BuildPlan` for a top level, with the pins that the board itself needs driven."""
    platform = _platform(board)
    has_dsp = family_of(board) is ICE40 and re.match("iCE40UP|iCE5LP", platform.device)
    # A mistake in the user's own top level is not the platform's, and keeps its traceback.
    fragment = Fragment.get(top, platform)
    with _explained(board):
        fragment.add_subfragment(Fragment.get(KeepAlive(), platform))
        return platform.prepare(fragment, "top", emit_src=False, synth_opts="-dsp" if has_dsp else "")
