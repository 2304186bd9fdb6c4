"""From an Amaranth design to a bitstream, with the platform's own build plan and the YoWASP tools."""

import json
import logging
import math
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from amaranth.hdl import Elaboratable

from ..design.core.core import Core
from ..design.device import Target
from ..design.errors import InputError, RequirementError
from ..design.progress import Progress, silent
from ..design.shell import shell_word
from .catalog import Board, find_board
from .link.protocol import BAUD
from .link.top import LinkTop
from .link.uart import MIN_CLOCKS_PER_BIT
from .platforms import build_plan, family_of, oscillator_mhz
from .toolchain.advice import with_cure
from .toolchain.routing import FitError, Synthesis, route
from .toolchain.synthesis import TimingError, synthesise
from .toolchain.tools import run_yowasp

__all__ = ["Bitstream", "build_bitstream", "build_board"]

log = logging.getLogger(__name__)

MARGIN = 0.8
"""A board's clock is at most this fraction of `Synthesis.safe_mhz`."""
PLACEMENTS = 4
"""How many seeds are tried against a hold violation. If so many fail, the cause is seldom chance."""
SEEDS = 1 << 31
"""nextpnr's seed is below this."""


@dataclass(frozen=True, kw_only=True)
class Bitstream:
    """A bitstream that has been built, and the clock that it runs on."""

    board: Board
    file: str
    """Its name, in the folder that it was built in."""
    clock_mhz: float
    whole: Synthesis
    """The figures of everything on the board."""
    synthesis: Synthesis
    """The figures of the core alone after `build_board` for a board with a `target`; else `whole`."""
    baud: int | None = None

    def command(self, folder: str | Path = ".") -> str:
        """The shell command that programs the board, if the bitstream is in `folder`."""
        return f"{shlex.join(self.board.programmer)} {shell_word(Path(folder) / self.file)}"

    def as_json(self) -> dict[str, Any]:
        board = {"name": self.board.name, "file": self.file, "clock_mhz": self.clock_mhz, "baud": self.baud}
        board["seed"] = self.whole.seed
        area = {key: getattr(self.whole, key) for key in ("luts", "flip_flops", "dsps", "brams")}
        return self.synthesis.as_json() | {"board": board | area | {"program": self.command()}}

    def summary(self, folder: str | Path = ".") -> str:
        link = f", the link at {self.baud} baud" if self.baud else ""
        return (
            f"{self.synthesis.summary()}\n"
            f"{self.board.name}: {self.whole.luts} LUTs in all, clocked at {self.clock_mhz:.4g} MHz{link}\n"
            f"Program it with: {self.command(folder)}"
        )


def build_board(
    folder: str | Path,
    core: Core,
    board: str | Board,
    *,
    baud: int = BAUD,
    seed: int = 1,
    progress: Progress = silent,
) -> Bitstream:
    """Builds the core behind the serial link, as `NAME.bin`, `.bit` or `.fs` in the build's `folder`.

    The clock is the board's oscillator, divided by the least whole number that leaves a safe margin.
    If the board has a `target`, the core alone goes through `synthesise` first.
    """
    board = find_board(board)
    _check_names(core.name, board.name)
    check_transfers(core.samples_per_clock)
    family_of(board)
    oscillator = oscillator_mhz(board)
    alone = synthesise(folder, core, board.target, seed=seed, progress=progress) if board.target else None
    safe = alone.safe_mhz if alone else None
    while True:
        divider = math.ceil(oscillator / (MARGIN * safe)) if safe else 1
        clock_mhz = oscillator / divider
        if divider > 1 and clock_mhz * 1e6 < MIN_CLOCKS_PER_BIT * baud:
            raise RequirementError(
                f"On {board.name} the core is safe only at {clock_mhz:.3g} MHz, too slow for {baud} baud. "
                f"In [hardware], try an interval above {core.max_interval}, which shortens its paths."
            )
        top = LinkTop(core, divider=divider, baud=baud)
        try:
            built = build_bitstream(
                folder, top, board, name=core.name, clock_mhz=clock_mhz, seed=seed, progress=progress
            )
        except FitError as error:
            raise with_cure(
                FitError(f"{error} That includes the serial link.", error.resource), core
            ) from None
        except TimingError as error:
            assert error.synthesis is not None
            safe = error.synthesis.safe_mhz
        else:
            return replace(built, synthesis=alone or built.whole, baud=baud)


def build_bitstream(
    folder: str | Path,
    top: Elaboratable,
    board: str | Board,
    *,
    name: str = "top",
    clock_mhz: float | None = None,
    seed: int = 1,
    progress: Progress = silent,
) -> Bitstream:
    """Builds any Amaranth design as `folder/NAME.bin`, `.bit` or `.fs`, with logs in `synthesis/BOARD/`.

    `clock_mhz` is the design's clock, by default the board's oscillator. Raises `TimingError`, and writes
    no bitstream, unless that leaves a safe margin. Raises `FitError` too. If the placement has a hold
    violation, the next seeds are tried; `whole.seed` is the one that was used.
    """
    board = find_board(board)
    _check_names(name, board.name)
    clock_mhz = clock_mhz or oscillator_mhz(board)
    family, plan = family_of(board), build_plan(top, board)
    work = Path(folder) / "synthesis" / board.name
    plan.extract(work)
    yosys, nextpnr, pack = json.loads(plan.files["build_top.json"])["commands"]

    progress(f"Synthesising for {board.name} with Yosys")
    run_yowasp("yosys", [yosys[-1]], work, log="yosys.log", progress=progress)
    cells_file = work / nextpnr[nextpnr.index("--json") + 1]
    cells = json.loads(cells_file.read_text(encoding="utf-8"))["modules"]["top"]["cells"]
    target = Target(name=board.name, device=board.name, family=family)
    options = _nextpnr_options(nextpnr)
    try:
        whole = _route_without_hold_violation(work, target, cells, options, seed, progress)
    finally:
        cells_file.unlink()
    if whole.safe_mhz and whole.critical_path and clock_mhz > MARGIN * whole.safe_mhz:
        path = whole.critical_path
        raise TimingError(
            f"A clock of {clock_mhz:.4g} MHz leaves no safe margin on {board.name}: the path from "
            f"{path.start} to {path.end} is too slow. In [hardware], try a larger interval.",
            whole,
        )

    progress(f"Packing the bitstream for {board.name}")
    run_yowasp(pack[0], pack[1:], work, log="pack.log", progress=progress)
    product = next(Path(argument) for argument in pack if re.fullmatch(r"top\.(bin|bit|fs)", argument))
    file = name + product.suffix
    (work / product).replace(Path(folder) / file)
    for bulky in ("top.asc", "top.config", "top.svf", "top.pnr.json"):
        (work / bulky).unlink(missing_ok=True)
    return Bitstream(board=board, file=file, clock_mhz=clock_mhz, whole=whole, synthesis=whole)


def _route_without_hold_violation(
    work: Path, target: Target, cells: dict[str, Any], options: list[str], seed: int, progress: Progress
) -> Synthesis:
    """nextpnr does not repair a hold time, but another placement seldom misses the same one."""
    pin = None
    for attempt in range(PLACEMENTS):
        tried = (seed + attempt) % SEEDS
        whole = route(work, target, cells, options, seed=tried, clock_mhz=None, progress=progress)
        pin = whole.hold_violation
        if pin is None:
            return whole
        log.info("%s: the placement with seed %d misses the hold time of %s", target.name, tried, pin)
    raise RequirementError(
        f"Each of {PLACEMENTS} placements on {target.name} has a hold violation, the last at {pin}, and no "
        f"clock rate cures that. Try the next ones with --seed {(seed + PLACEMENTS) % SEEDS}. In a top level "
        "of your own, put each clock on a clock pin or through a global buffer, such as Gowin's BUFG."
    )


def check_transfers(samples_per_clock: int) -> None:
    if samples_per_clock > 1:
        raise InputError(
            f"samples_per_clock = {samples_per_clock}: a board's link carries one sample at a time; "
            "use --target in place of --board, or leave that key out"
        )


def _check_names(*names: str) -> None:
    for name in names:
        if not re.fullmatch(r"\w[\w$.+ -]*", name):
            raise InputError(f"name = {name!r} names a file; use letters, digits, '-' and '_'")


def _nextpnr_options(command: list[str]) -> list[str]:
    """Amaranth's options, with the log left to us, and Gowin's as today's nextpnr spells them."""
    options: list[str] = []
    words = iter(command[1:])
    for word in words:
        if word in ("--family", "--cst"):
            options += ["--vopt", f"{word[2:]}={next(words)}"]
        elif word == "--log":
            next(words)
        elif word != "--quiet":
            options.append(word)
    return options
